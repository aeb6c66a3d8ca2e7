//! Prices against the simulated scenarios, and known laws recovered.

use super::super::settings::{Index, Turbulence};
use super::super::{Curve, Draws, Economy, Measure, Moment, Sampling, Scenarios};
use super::*;
use crate::base::progress::Progress;
use crate::book::market_data::{EquityOption, MarketHistory, Swaption};

fn known() -> Dynamics {
    let rates = Rates {
        speed_short: 0.6,
        speed_long: 0.1,
        volatility_short: 0.012,
        volatility_long: 0.009,
        ..Rates::default()
    };
    let mut dynamics = Dynamics { rates, ..Dynamics::default() };
    dynamics.equity.index.0 = Index {
        volatility: 0.12,
        premium: 0.08,
        correlation_short: -0.3,
        correlation_long: 0.4,
        turbulent: Some(Turbulence { probability: 0.2, volatility: 0.35, premium: Some(-0.2) }),
    };
    dynamics.property.correlation_equity = 0.5;
    dynamics
}

/// It starts below zero, where a swap's coupons are negative.
fn curve() -> Curve {
    Curve::from_rates([(1.0, -0.008), (4.0, -0.004), (12.0, 0.025), (30.0, 0.03)])
}

/// A figure at each of these steps, scenario after scenario.
fn observed(
    economy: &Economy,
    scenarios: &Scenarios,
    steps: &[usize],
    figure: &(dyn Fn(&Moment) -> f64 + Sync),
) -> Vec<f64> {
    let market = scenarios.market(economy);
    let mut all = Vec::new();
    let swept = scenarios.sweep(
        "",
        &Progress::default(),
        Vec::new,
        |block, _, path| block.extend(steps.iter().map(|&step| figure(&market.at(path, step)))),
        |block| all.extend(block),
    );
    swept.unwrap();
    all
}

/// The mean of a deflated payoff at a year's end, and its standard error.
fn simulated(
    dynamics: &Dynamics,
    year: usize,
    payoff: &(dyn Fn(&Moment) -> f64 + Sync),
) -> [f64; 2] {
    let economy = Economy::new(dynamics, Some(curve())).unwrap();
    let sampling = Sampling { count: 4096, ..Sampling::default() };
    let scenarios = Scenarios::new(&economy, &sampling, year).unwrap();
    let mut estimate = scenarios.estimate();
    let values = observed(&economy, &scenarios, &[2 * year], &|now| now.deflator() * payoff(now));
    values.into_iter().for_each(|value| estimate.push(value));
    [estimate.mean(), estimate.error()]
}

#[track_caller]
fn assert_reprices([mean, error]: [f64; 2], price: f64) {
    assert!(
        (mean - price).abs() < 5.0 * error && error < 0.02 * price,
        "{mean} ± {error}, {price}"
    );
}

fn value_of(fit: &Calibration, key: &str) -> f64 {
    fit.parameters.iter().find(|parameter| parameter.key == key).unwrap().value
}

#[track_caller]
fn assert_recovers(fit: &Calibration, expected: &[(&str, f64, f64)]) {
    for &(key, value, tolerance) in expected {
        let found = value_of(fit, key);
        assert!((found - value).abs() < tolerance, "{key} is {found}, and should be {value}");
    }
}

#[test]
fn the_scenarios_reprice_swaptions() {
    for (expiry, tenor) in [(1, 2), (5, 10), (12, 20)] {
        let price = |year: usize| curve().price((expiry + year) as f64);
        let annuity: f64 = (1..=tenor).map(price).sum();
        let strike = (price(0) - price(tenor)) / annuity;
        let payer = |now: &Moment| {
            let coupons: f64 = (1..=tenor).map(|year| strike * now.price(2 * year)).sum();
            (1.0 - now.price(2 * tenor) - coupons).max(0.0)
        };
        let quote = Swaption { expiry: expiry as f64, tenor, volatility: 0.01 };
        let volatility = reprice_swaptions(&known(), &curve(), &[quote])[0].model;
        let bachelier = annuity * volatility * (expiry as f64 / std::f64::consts::TAU).sqrt();
        assert_reprices(simulated(&known(), expiry, &payer), bachelier);
    }
}

#[test]
fn the_scenarios_reprice_equity_options() {
    for expiry in [1, 10] {
        let quote = EquityOption { expiry: expiry as f64, volatility: 0.2 };
        let deviation = reprice_equity_options(&known(), &[quote])[0].model * quote.expiry.sqrt();
        let black = 2.0 * crate::base::math::distributions::normal_cdf(deviation / 2.0) - 1.0;
        let forward = 1.0 / curve().price(quote.expiry);
        assert_reprices(
            simulated(&known(), expiry, &|now| (forward - now.equity()).max(0.0)),
            black,
        );
    }
}

fn surface(volatility: &dyn Fn(Swaption) -> f64) -> Vec<Swaption> {
    let quote = |(expiry, tenor)| {
        let unquoted = Swaption { expiry, tenor, volatility: 0.0 };
        Swaption { volatility: volatility(unquoted), ..unquoted }
    };
    [0.25, 2.0, 10.0].iter().flat_map(|&at| [(at, 1), (at, 4), (at, 15)]).map(quote).collect()
}

#[test]
fn option_prices_give_back_the_laws_that_made_them() {
    let quotes = surface(&|quote| reprice_swaptions(&known(), &curve(), &[quote])[0].model);
    let fit = fit_swaptions(&curve(), &quotes).unwrap();
    assert!(fit.parameters.iter().all(|parameter| !parameter.is_on_bound));
    assert_eq!(fit.applied_to(&known()).unwrap(), known());

    let quote = |expiry| {
        let unquoted = EquityOption { expiry, volatility: 0.0 };
        EquityOption { expiry, volatility: reprice_equity_options(&known(), &[unquoted])[0].model }
    };
    let fit = fit_equity_options(&known(), &[1.0, 5.0, 20.0].map(quote));
    assert_recovers(&fit, &[("equity.volatility", 0.12, 1e-6)]);
}

#[test]
fn a_surface_that_nothing_damps_ends_on_a_bound_and_fits_badly() {
    // Reversion can only bend a volatility down, and this one bends up.
    let quotes = surface(&|quote| 0.002 + 0.00002 * (quote.expiry + quote.tenor as f64).powi(2));
    let fit = fit_swaptions(&curve(), &quotes).unwrap();
    assert!(fit.parameters.iter().any(|parameter| parameter.is_on_bound), "{fit:?}");
    assert!(value_of(&fit, "rates.speed_short") >= value_of(&fit, "rates.speed_long"));
    let fitted = fit.applied_to(&known()).unwrap();
    assert!(Misfit::of(&reprice_swaptions(&fitted, &curve(), &quotes)).is_poor());
}

/// Real-world paths, one after another with a hole between them, seen every `stride` half-years.
fn history(dynamics: Dynamics, sampling: Sampling, years: usize, stride: usize) -> MarketHistory {
    let dynamics = Dynamics { measure: Measure::RealWorld, ..dynamics };
    let economy = Economy::new(&dynamics, Some(Curve::from_rates([(1.0, 0.03)]))).unwrap();
    let sampling = Sampling { draws: Draws::Random, ..sampling };
    let scenarios = Scenarios::new(&economy, &sampling, years).unwrap();
    let steps: Vec<usize> = (0..=2 * years).step_by(stride).collect();
    let series = |figure: fn(&Moment) -> f64| {
        let values = observed(&economy, &scenarios, &steps, &figure);
        let with_hole =
            |path: &[f64]| path.iter().copied().map(Some).chain([None]).collect::<Vec<_>>();
        values.chunks(steps.len()).flat_map(with_hole).collect()
    };
    MarketHistory {
        step: STEP * stride as f64,
        short_rate: series(|now| now.short_rate()),
        long_rate: series(|now| now.rate(10).ln_1p()),
        equity: series(|now| now.equity()),
        property: series(|now| now.property()),
        price_index: series(|now| now.price_index()),
        inflation_rate: Vec::new(),
    }
}

#[test]
fn a_long_history_gives_back_the_laws_that_made_it() {
    for stride in [1, 2] {
        let options = HistoryOptions { long_maturity: Some(10) };
        let history = history(known(), Sampling { count: 20, ..Sampling::default() }, 150, stride);
        let fit = fit_history(&history, &options, 0.0).unwrap();
        assert_eq!(fit.doubts, [""; 0]);
        assert_recovers(
            &fit,
            &[
                ("rates.speed_short", 0.6, 0.08),
                ("rates.speed_long", 0.1, 0.03),
                ("rates.volatility_short", 0.012, 0.0007),
                ("rates.volatility_long", 0.009, 0.0007),
                ("equity.volatility", 0.12, 0.015),
                ("equity.premium", 0.08, 0.02),
                ("equity.turbulent.probability", 0.2, 0.06),
                ("equity.turbulent.volatility", 0.35, 0.04),
                ("equity.turbulent.premium", -0.2, 0.1),
                ("equity.correlation_short", -0.3, 0.06),
                ("equity.correlation_long", 0.4, 0.06),
                ("property.volatility", 0.1, 0.005),
                ("property.premium", 0.02, 0.007),
                ("property.correlation_equity", 0.5, 0.06),
                ("inflation.mean", 0.02, 0.002),
                ("inflation.speed", 0.3, 0.08),
                ("inflation.volatility", 0.008, 0.0015),
            ],
        );
    }
}

#[test]
fn fifty_years_with_one_regime_give_sound_laws_on_every_path() {
    let truth = Dynamics::default();
    for seed in 1..=12 {
        let history =
            history(truth.clone(), Sampling { count: 1, seed, ..Sampling::default() }, 50, 1);
        let fit = fit_history(&history, &HistoryOptions { long_maturity: Some(10) }, 0.0).unwrap();
        assert!(fit.parameters.iter().all(|parameter| !parameter.is_on_bound), "{fit:?}");
        assert_recovers(
            &fit,
            &[
                ("rates.speed_short", truth.rates.speed_short, 0.3),
                ("rates.volatility_short", truth.rates.volatility_short, 0.002),
            ],
        );
    }
}

#[test]
fn a_chance_cluster_of_returns_is_not_a_regime() {
    let is_mostly_turbulent = |&seed: &u64| {
        let sampling = Sampling { count: 1, seed, ..Sampling::default() };
        let history = history(Dynamics::default(), sampling, 50, 1);
        let fit = fit_history(&history, &HistoryOptions::default(), 0.0).unwrap();
        let fitted = fit.applied_to(&Dynamics::default()).unwrap().equity.index.0;
        fitted.turbulent.is_some_and(|regime| regime.probability > 0.5)
    };
    // By chance alone, about one history in twenty passes for having two.
    assert!((1..=20).filter(is_mostly_turbulent).count() <= 3);
}
