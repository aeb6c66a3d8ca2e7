use super::settings::{Equity, Index, Rates, Turbulence};
use super::*;
use crate::base::math::sample::{deviation, mean};
use crate::base::progress::Progress;
use crate::base::settings::Flat;

fn rates(speed_short: f64, speed_long: f64) -> Rates {
    Rates {
        speed_short,
        speed_long,
        volatility_short: 0.01,
        volatility_long: 0.008,
        level: 0.045,
        short: 0.024,
        long: 0.035,
    }
}

fn own_curve(rates: Rates) -> Curve {
    Economy::new(&Dynamics { rates, ..Dynamics::default() }, None).unwrap().curve().clone()
}

fn humped() -> Curve {
    Curve::from_rates([(1.0, -0.006), (5.0, 0.012), (12.0, 0.03), (30.0, 0.022)])
}

fn drawn(dynamics: &Dynamics, count: usize, years: usize) -> (Economy, Scenarios) {
    let economy = Economy::new(dynamics, Some(humped())).unwrap();
    let scenarios =
        Scenarios::new(&economy, &Sampling { count, ..Sampling::default() }, years).unwrap();
    (economy, scenarios)
}

/// A figure at one step of each scenario.
fn sample(
    (economy, scenarios): &(Economy, Scenarios),
    step: usize,
    figure: impl Fn(&Moment) -> f64 + Sync,
) -> Vec<f64> {
    let market = scenarios.market(economy);
    let mut all = Vec::new();
    let visit = |own: &mut Vec<f64>, _, path: &Path| own.push(figure(&market.at(path, step)));
    scenarios.sweep("", &Progress::default(), Vec::new, visit, |own| all.extend(own)).unwrap();
    all
}

fn correlation(a: &[f64], b: &[f64]) -> f64 {
    let products: Vec<_> = a.iter().zip(b).map(|(a, b)| a * b).collect();
    (mean(&products) - mean(a) * mean(b)) / (deviation(a) * deviation(b))
}

#[test]
fn prices_match_the_closed_form() {
    // The thesis's A(s), with its two misprints corrected.
    let (a1, a2, v1, v2) = (0.35, 0.08, 0.01f64.powi(2), 0.008f64.powi(2));
    for s in [0.5, 7.0, 40.0, 150.0] {
        let f = |speed: f64| (1.0 - (-speed * s).exp()) / speed;
        let (b1, b2, gap) = (f(a1), a1 / (a1 - a2) * (f(a2) - f(a1)), f64::powi(a1 - a2, 2));
        let bracket = (s - 2.0 * (b1 + b2)) / (a2 * a2) + f(2.0 * a1) / gap
            - 2.0 * a1 / (a2 * gap) * f(a1 + a2)
            + a1 * a1 / (a2 * a2 * gap) * f(2.0 * a2);
        let a = (b1 - s) * (0.045 - v1 / (2.0 * a1 * a1)) + b2 * 0.045 - v1 * b1 * b1 / (4.0 * a1)
            + v2 / 2.0 * bracket;
        let wanted = (a - b1 * 0.024 - b2 * 0.035).exp();
        assert!((own_curve(rates(a1, a2)).price(s) / wanted - 1.0).abs() < 1e-12, "at {s}");
    }
}

#[test]
fn equal_speeds_are_the_limit_of_close_ones() {
    let [below, equal, above] =
        [0.2 - 1e-6, 0.2, 0.2 + 1e-6].map(|long| own_curve(rates(0.2, long)).price(30.0));
    assert!(((below + above) / 2.0 - equal).abs() < 1e-11 && below != above);
}

#[test]
fn deflated_prices_are_martingales_whatever_the_parameters() {
    let turbulent = Some(Turbulence { probability: 0.2, volatility: 0.35, premium: None });
    let index =
        Index { correlation_short: -0.6, correlation_long: 0.8, turbulent, ..Index::default() };
    let equity = Equity { index: Flat(index), dividend: 0.03 };
    let still_short = Rates { volatility_short: 0.0, ..rates(5.0, 0.001) };
    for (rates, measure) in
        [(rates(0.2, 0.2), Measure::RiskNeutral), (still_short, Measure::RealWorld)]
    {
        let (economy, scenarios) = drawn(
            &Dynamics { rates, measure, equity: equity.clone(), ..Dynamics::default() },
            3000,
            6,
        );
        for test in martingale_tests(&economy, &scenarios, &Progress::default()).unwrap() {
            assert!(
                !test.fails() && test.found.error() < 0.02,
                "{} in year {}",
                test.asset,
                test.year
            );
        }
    }
}

#[test]
fn the_short_rate_has_its_variance_and_its_correlation_with_equity() {
    let (speed, volatility) = (0.35, 0.01);
    let equity = Equity {
        index: Flat(Index { correlation_short: -0.5, ..Index::default() }),
        dividend: 0.0,
    };
    let rates = Rates { volatility_long: 0.0, ..rates(speed, 0.08) };
    let set = drawn(&Dynamics { rates, equity, ..Dynamics::default() }, 6000, 2);
    let (short, returns) = (
        sample(&set, 4, |now| now.short_rate()),
        sample(&set, 4, |now| (now.deflator() * now.equity()).ln()),
    );
    // With one factor, Var r = σ² f(2α) and Cov(r, z) = σ f(α).
    let f = |speed: f64| (1.0 - (-2.0 * speed).exp()) / speed;
    assert!((deviation(&short) / (volatility * f(2.0 * speed).sqrt()) - 1.0).abs() < 0.03);
    assert!(
        (correlation(&short, &returns) + 0.5 * f(speed) / (2.0 * f(2.0 * speed)).sqrt()).abs()
            < 0.03
    );
}

#[test]
fn inflation_has_the_law_that_linkers_are_priced_with() {
    let set = drawn(&Dynamics::default(), 4000, 5);
    let (opening, logs) =
        (set.0.uncertain.opening(), sample(&set, 10, |now| now.price_index().ln()));
    assert!((deviation(&logs) / opening.index_variance(10).sqrt() - 1.0).abs() < 0.04);
    let forwards = sample(&set, 4, |now| now.forward_index(6));
    assert!(
        (mean(&forwards) - 1.02f64.powi(5)).abs() < 4.0 * deviation(&forwards) / 4000f64.sqrt()
    );
}

#[test]
fn antithetic_scenarios_mirror_each_other() {
    let economy = Economy::new(&Dynamics::default(), None).unwrap();
    let sampling = Sampling { count: 4, antithetic: true, seed: 3, draws: Draws::Random };
    let set = (economy.clone(), Scenarios::new(&economy, &sampling, 3).unwrap());
    let rates = sample(&set, 6, |now| now.short_rate());
    assert!((rates[0] + rates[1] - rates[2] - rates[3]).abs() < 1e-15 && rates[0] != rates[2]);
    assert!(Scenarios::new(&economy, &Sampling { count: 5, ..sampling }, 3).is_err());
}

#[test]
fn the_same_draws_serve_on_another_curve() {
    let (economy, scenarios) = drawn(&Dynamics::default(), 3, 4);
    let flat = Curve::from_rates([(1.0, 0.05)]);
    let refitted = Economy::new(&Dynamics::default(), Some(flat.clone())).unwrap();
    let redrawn =
        Scenarios::new(&refitted, &Sampling { count: 3, ..Sampling::default() }, 4).unwrap();
    let bond = |now: &Moment| now.deflator() * now.price(7);
    assert_eq!(
        sample(&(economy.with_curve(&flat), scenarios), 5, bond),
        sample(&(refitted, redrawn), 5, bond)
    );
}

#[test]
fn a_stress_moves_the_whole_curve_and_lasts() {
    let economy =
        Economy::new(&Dynamics::default(), Some(Curve::from_rates([(1.0, 0.03)]))).unwrap();
    let moves =
        MarketMoves { rates: vec![0.0, 0.01], equity: vec![-0.3], ..MarketMoves::default() };
    let path = stressed_path(&economy, &moves, 3);
    let (before, after, growth) =
        (economy.certain.at(&path, 2), economy.certain.at(&path, 6), 1.03 * 0.01f64.exp());
    let pairs = [
        (before.rate(10), 0.03),
        (after.rate(1), growth - 1.0),
        (after.rate(25), growth - 1.0),
        (after.equity(), 0.7 * 1.03 * growth * growth),
    ];
    assert!(pairs.iter().all(|(found, wanted)| (found - wanted).abs() < 1e-12), "{pairs:?}");
}

#[test]
fn smith_wilson_gives_the_published_euro_curve() {
    // EIOPA, 31 December 2025, without the volatility adjustment. From unrounded rates it finds
    // alpha = 0.073632.
    let liquid = [
        0.02076, 0.02163, 0.02283, 0.02386, 0.02479, 0.02565, 0.02651, 0.02724, 0.02793, 0.02863,
        0.02921, 0.02975, 0.03033, 0.03076, 0.03107, 0.03133, 0.03156, 0.03176, 0.03194, 0.03209,
    ];
    let given = Curve::from_rates((1..).map(f64::from).zip(liquid));
    let (curve, alpha) = extrapolate(&given, &Extrapolation::default()).unwrap();
    assert!((alpha - 0.073632).abs() < 2e-3, "{alpha}");
    let intensity = (curve.price(59.0) / curve.price(61.0)).ln() / 2.0;
    assert!(((intensity - 1.033f64.ln()).abs() - 1e-4).abs() < 1e-6, "{intensity}");
    assert!((curve.rate(13.0) - liquid[12]).abs() < 1e-12);
    for (maturity, rate) in [(30.0, 0.03285), (60.0, 0.03311), (100.0, 0.03308), (150.0, 0.03305)] {
        assert!((curve.rate(maturity) - rate).abs() < 5e-5, "at {maturity}");
    }
}
