//! Identities that hold for any fund, and shocks worked by hand.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::distribution::ReplayedYear;
use super::settings::{Corridor, Imposed, Ramp, Sales};
use super::*;
use crate::base::progress::Progress;
use crate::models::runoff::{Flows, Year};
use crate::models::scenarios::{Curve, Dynamics, Economy, Sampling, Scenarios};

/// One model point: yearly rates of surrender and partial surrender, a technical rate, a premium
/// and a term.
#[derive(Clone, Copy, Debug)]
struct Point {
    reserve: f64,
    lapse: f64,
    partial: f64,
    rate: f64,
    premium: f64,
    term: usize,
}

const PLAIN: Point =
    Point { reserve: 1000.0, lapse: 0.05, partial: 0.0, rate: 0.01, premium: 0.0, term: 99 };

/// A direct projection, with dynamic lapses and a bonus rate that are the same each year.
fn project(point: Point, years: usize, dynamic: f64, bonus: f64) -> Flows {
    let mut flows = vec![Year { reserve: point.reserve, count: 10.0, ..Year::default() }];
    for year in 1..=years {
        let Year { reserve, count, .. } = flows[year - 1];
        let lapse = point.lapse
            + if year < point.term { dynamic.min(1.0 - point.lapse - point.partial) } else { 0.0 };
        let maturing = if year >= point.term { 1.0 - lapse - point.partial } else { 0.0 };
        let count = if year >= point.term { 0.0 } else { count * (1.0 - lapse) };
        let (left, premiums) =
            (reserve * (1.0 - lapse - point.partial - maturing), point.premium * count / 10.0);
        let (paid, base) = (reserve * (1.0 + point.rate / 2.0), left + premiums / 2.0);
        flows.push(Year {
            premiums,
            deaths: 0.0,
            surrenders: paid * lapse,
            partials: paid * point.partial,
            maturities: paid * maturing,
            expenses: 0.002 * reserve,
            interest_on_exits: (reserve - left) * point.rate / 2.0,
            interest_on_stock: point.rate * base,
            reserve: left + premiums + (point.rate + bonus) * base,
            count,
        });
    }
    flows
}

fn economy(short: f64, long: f64) -> Economy {
    Economy::new(&Dynamics::default(), Some(Curve::from_rates([(1.0, short), (15.0, long)])))
        .unwrap()
}

fn bond(class: Class, amount: f64, coupon: f64, maturity: usize) -> Line {
    Line {
        market_value: None,
        nominal: amount,
        coupon,
        maturity,
        ..Line::plain(class, amount, 0.0)
    }
}

fn model(points: &[(Point, Terms)], years: usize, lines: &[Line], rules: &Rules) -> Model {
    let product = |(point, terms): &(Point, Terms)| {
        Product::new("p", project(*point, years, 0.0, 0.0), terms.clone())
    };
    let products = points.iter().map(product).collect::<Result<_, _>>().unwrap();
    Model::new(products, lines, true, &Provisions::default(), rules, &economy(0.03, 0.03)).unwrap()
}

fn mixed_fund() -> Model {
    let terms = Terms { loading: 0.005, dynamic_lapse: Some(Ramp::default()), ..Terms::default() };
    let lines = [
        bond(Class::Bond, 600.0, 0.03, 8),
        Line { market_value: Some(110.0), ..bond(Class::Linker, 100.0, 0.01, 6) },
        Line { maturity: 4, ..Line::plain(Class::BondFund, 100.0, 100.0) },
        Line::plain(Class::Equity, 150.0, 200.0),
        Line::plain(Class::Cash, 50.0, 50.0),
    ];
    model(&[(PLAIN, terms)], 12, &lines, &Rules { margin: 0.005, tax: 0.25, ..Rules::default() })
}

fn scenarios(model: &Model, count: usize) -> Scenarios {
    Scenarios::new(model.economy(), &Sampling { count, seed: 5, antithetic: true }, model.years())
        .unwrap()
}

fn valued(model: &Model, count: usize) -> Valuation {
    value(model, &scenarios(model, count), &Progress::default()).unwrap()
}

fn central(model: &Model) -> Vec<ReplayedYear> {
    replay(model, &scenarios(model, 0), 0).years
}

#[track_caller]
fn assert_close(found: f64, expected: f64) {
    assert!((found - expected).abs() < 1e-8, "found {found}, expected {expected}");
}

prop_compose! {
    fn any_point()(
        reserve in 100.0..2000.0, lapse in prop_oneof![Just(0.0), 0.0..0.6], partial in 0.0..0.3,
        rate in 0.0..0.045, premium in prop_oneof![Just(0.0), 0.0..300.0], term in 1..25usize,
    ) -> Point {
        Point { reserve, lapse, partial, rate, premium, term }
    }
}

prop_compose! {
    fn any_terms()(target_share in 0.0..2.0, guaranteed_rate in 0.0..0.03, loading in 0.0..0.01, law in 0..4) -> Terms {
        let ramps = [None, Some(Ramp::default()), Some(Ramp { start: 0.0, end: 0.0, maximum: 1.0 }), None];
        let corridor = (law == 3).then(Corridor::default);
        Terms { target_share, guaranteed_rate, loading, dynamic_lapse: ramps[law as usize].clone(), corridor }
    }
}

prop_compose! {
    fn any_line()(
        class in proptest::sample::select(Class::ALL), book in 10.0..500.0f64, markup in 0.6..1.6,
        coupon in 0.0..0.06, maturity in 1..30usize, priced in any::<bool>(),
    ) -> Line {
        match class {
            Class::Cash => Line::plain(class, book, book),
            Class::Bond | Class::Linker => {
                Line { market_value: priced.then_some(book * markup), ..bond(class, book, coupon, maturity) }
            }
            Class::BondFund => Line { maturity, ..Line::plain(class, book, book * markup) },
            _ => Line::plain(class, book, book * markup),
        }
    }
}

prop_compose! {
    fn any_rules()(
        margin in 0.0..0.02, tax in 0.0..0.4, contractual_share in 0.0..1.0, fund_years in 0..10usize,
        reinvestment in 1..12usize, switches in any::<[bool; 4]>(), budget in 0.0..30.0,
    ) -> Rules {
        let weights = [("bond", 0.5), ("linker", 0.1), ("property", 0.2), ("bond_fund", 0.2)];
        let allocation = weights.into_iter().filter(|_| switches[0]).map(|(class, weight)| (class.to_owned(), weight));
        Rules {
            margin, tax, contractual_share, fund_years, reinvestment,
            allocation: allocation.collect(),
            sales: if switches[1] { Sales::LeastGain } else { Sales::Proportional },
            bond_funds_pay_out: switches[2],
            gains_budget: if switches[3] { vec![budget] } else { Vec::new() },
            ..Rules::default()
        }
    }
}

prop_compose! {
    fn any_fund()(
        points in proptest::collection::vec((any_point(), any_terms()), 1..4),
        lines in proptest::collection::vec(any_line(), 1..9), rules in any_rules(), years in 1..20usize,
        provisions in [0.0..100.0, 0.0..20.0, 0.0..20.0], rates in [-0.01..0.06, -0.005..0.06],
        mass in prop_oneof![Just(0.0), 0.0..1.0, Just(1.0)],
    ) -> Model {
        let product = |(point, terms): &(Point, Terms)| Product::new("p", project(*point, years, 0.0, 0.0), terms.clone());
        let products = points.iter().map(product).collect::<Result<_, _>>().unwrap();
        let [fund, capitalisation_reserve, liquidity_provision] = provisions;
        let provisions = Provisions { fund, capitalisation_reserve, liquidity_provision };
        let model = Model::new(products, &lines, true, &provisions, &rules, &economy(rates[0], rates[1])).unwrap();
        model.with_flows(points.iter().map(|(point, _)| after_mass_lapse(*point, years, mass))).unwrap()
    }
}

fn after_mass_lapse(point: Point, years: usize, mass: f64) -> Flows {
    let mut flows = project(
        Point {
            reserve: point.reserve * (1.0 - mass),
            premium: point.premium * (1.0 - mass),
            ..point
        },
        years,
        0.0,
        0.0,
    );
    flows[0].surrenders = point.reserve * mass;
    flows
}

fn cases(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(6),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

proptest! {
    #![proptest_config(cases(150))]

    #[test]
    fn the_deterministic_run_conserves_value(model in any_fund(), rate in -0.01..0.08) {
        for model in [model.with_curve(&Curve::from_rates([(1.0, rate)])).with_market_values(|_| 0.8), model] {
            let value = valued(&model, 0);
            prop_assert!(value.leakage.mean().abs() < 1e-10 * value.assets, "{:?}", value.leakage);
        }
    }

    #[test]
    fn the_books_balance_in_every_scenario_and_year(model in any_fund()) {
        let scenarios = scenarios(&model, 4);
        for number in 0..4 {
            let run = replay(&model, &scenarios, number);
            let mut reserve: f64 = model.products().iter().map(|product| product.flows[0].reserve).sum();
            for ReplayedYear { accounts, .. } in &run.years {
                prop_assert!((accounts.book_value - accounts.liabilities()).abs() < 1e-7, "{accounts:?}");
                prop_assert!((accounts.flows.rolled_from(reserve) + accounts.bonus - accounts.flows.reserve).abs() < 1e-7);
                reserve = accounts.flows.reserve;
                let never_negative = [reserve, accounts.bonus, accounts.fund, accounts.capitalisation_reserve,
                    accounts.liquidity_provision, accounts.flows.surrenders, accounts.flows.count];
                prop_assert!(never_negative.iter().all(|&amount| amount > -1e-9), "{accounts:?}");
            }
            let last = run.years[run.years.len() - 1].accounts;
            prop_assert!((run.settlement.policyholders + run.settlement.shareholders - last.market_value).abs() < 1e-7);
            prop_assert!(run.outcome.indicator.abs() < 1e6 && run.outcome.pvfp.abs() < 1e6, "{:?}", run.outcome);
        }
    }

    #[test]
    fn flexing_one_point_is_a_direct_projection(point in any_point(), dynamic in 0.0..0.9, bonus in 0.0..0.05) {
        let imposed = Imposed { bonus_rate: vec![bonus], dynamic_lapse: vec![dynamic] };
        let cash = [Line::plain(Class::Cash, 1.0, 1.0)];
        let flexed = central(&model(&[(point, Terms::default())], 8, &cash, &Rules { imposed, ..Rules::default() }));
        for (found, direct) in flexed.iter().zip(&project(point, 8, dynamic, bonus)[1..]) {
            let figures = |y: &Year| [y.premiums, y.surrenders, y.partials, y.maturities, y.interest(), y.reserve];
            let gaps = figures(&found.accounts.flows).into_iter().zip(figures(direct)).map(|(a, b)| (a - b).abs());
            prop_assert!(gaps.fold(0.0, f64::max) < 1e-8, "{:?} is not {direct:?}", found.accounts.flows);
        }
    }

    #[test]
    fn keeping_the_bonus_rates_changes_nothing_by_itself(model in any_fund()) {
        let kept = [Variant { model: model.clone(), bonuses: Bonuses::Kept }];
        let (own, kept) = compare(&model, &kept, &scenarios(&model, 2), "", &Progress::default()).unwrap();
        prop_assert!((own.best_estimate.mean() - kept[0].best_estimate.mean()).abs() < 1e-7);
    }
}

proptest! {
    #![proptest_config(cases(16))]

    #[test]
    fn risk_neutral_runs_conserve_value_within_their_error(model in any_fund()) {
        let value = valued(&model, 400);
        prop_assert!(!value.leaks() && value.leakage.error() < 0.05 * value.assets, "{:?}", value.leakage);
    }
}

#[test]
fn a_shocked_curve_reprices_bonds_and_keeps_their_flows() {
    let zero = Line { market_value: Some(900.0), ..bond(Class::Bond, 800.0, 0.0, 6) };
    let fund = Line { maturity: 4, ..Line::plain(Class::BondFund, 200.0, 210.0) };
    let model = model(&[(PLAIN, Terms::default())], 10, &[zero, fund], &Rules::default());
    let shocked = model.with_curve(&Curve::from_rates([(1.0, 0.05)]));
    let fall: f64 = 1.03 / 1.05;
    assert_close(valued(&shocked, 0).assets, 900.0 * fall.powf(5.5) + 210.0 * fall.powi(4));
}

#[test]
fn fixed_bonus_rates_pass_a_fall_in_equity_to_the_shareholders() {
    let model = mixed_fund();
    let fallen =
        model.with_market_values(|line| if line.class == Class::Equity { 0.61 } else { 1.0 });
    let variants =
        [Bonuses::Managed, Bonuses::Kept].map(|bonuses| Variant { model: fallen.clone(), bonuses });
    let (own, shocked) =
        compare(&model, &variants, &scenarios(&model, 200), "", &Progress::default()).unwrap();
    assert_close(own.assets - shocked[0].assets, 0.39 * 200.0);
    assert!(
        own.pvfp.mean() > shocked[0].pvfp.mean() && shocked[0].pvfp.mean() > shocked[1].pvfp.mean()
    );
}

#[test]
fn with_guarantees_alone_the_best_estimate_is_the_central_flows_on_the_curve() {
    let model = model(
        &[(PLAIN, Terms::default())],
        3,
        &[Line::plain(Class::Equity, 1.0, 1.5)],
        &Rules::default(),
    );
    let variants = [Variant { model: model.clone(), bonuses: Bonuses::Guaranteed }];
    let (_, found) =
        compare(&model, &variants, &scenarios(&model, 0), "", &Progress::default()).unwrap();
    let flows = project(PLAIN, 3, 0.0, 0.0);
    let from = |time: usize| {
        let paid = |year: usize| {
            (flows[year].benefits() + flows[year].expenses)
                / 1.03f64.powf((year - time) as f64 - 0.5)
        };
        (time + 1..=3).map(paid).sum::<f64>() + flows[3].reserve / 1.03f64.powi(3 - time as i32)
    };
    assert_close(found[0].best_estimate.mean(), from(0));
    found[0]
        .outstanding()
        .into_iter()
        .enumerate()
        .for_each(|(time, found)| assert_close(found, from(time)));
}

#[test]
fn a_shortfall_is_shared_by_what_each_product_hoped_for_above_its_guarantee() {
    let still = Point { lapse: 0.0, rate: 0.0, ..PLAIN };
    let terms = |target_share, guaranteed_rate| {
        (still, Terms { target_share, guaranteed_rate, ..Terms::default() })
    };
    let model = model(
        &[terms(2.0, 0.02), terms(1.0, 0.0)],
        1,
        &[Line::plain(Class::Cash, 1.0, 1.0)],
        &Rules::default(),
    );
    let shared =
        distribution(&model, &scenarios(&model, 0), &Progress::default()).unwrap().product_means;
    // The targets are 60 and 30, of which 20 is guaranteed. The cash earns 60, less expenses of 4
    // and their interest.
    let above_guarantees = 60.0 - 4.0 * 1.03f64.sqrt() - 20.0;
    assert_close(shared[0].bonus, 20.0 + above_guarantees * 40.0 / 70.0);
    assert_close(shared[1].bonus, above_guarantees * 30.0 / 70.0);
}

#[test]
fn the_liquidity_provision_takes_three_years_to_cover_a_loss() {
    // Never sold, and growing at 3%, the holding is 400 short of its book value, then 382, 363.46
    // and 344.36.
    let lines = [Line::plain(Class::StrategicEquity, 1000.0, 600.0)];
    let years = central(&model(&[(PLAIN, Terms::default())], 4, &lines, &Rules::default()));
    let loss = |year: i32| 1000.0 - 600.0 * 1.03f64.powi(year);
    let wanted = [loss(1) / 3.0, (loss(1) + loss(2)) / 3.0, loss(3), loss(4)];
    years
        .iter()
        .zip(wanted)
        .for_each(|(year, wanted)| assert_close(year.accounts.liquidity_provision, wanted));
    assert_eq!(years[3].others, 1000.0);
}

#[test]
fn gains_on_bonds_fill_the_capitalisation_reserve_and_losses_beyond_it_are_income() {
    let first_year = |market_value: f64| {
        let zero = Line { market_value: Some(market_value), ..bond(Class::Bond, 1000.0, 0.0, 6) };
        let accounts = central(&model(&[(PLAIN, Terms::default())], 2, &[zero], &Rules::default()))
            [0]
        .accounts;
        // The bond's one flow gives its purchase yield. At mid-year 52.25 is raised to pay benefits
        // and expenses.
        let half_year = (market_value * 1.03f64.powf(5.5) / 1000.0).powf(1.0 / 11.0);
        let (book, sold) = (1000.0 * half_year, 52.25 / (market_value * 1.03f64.sqrt()));
        let accrued = book - 1000.0 + (1.0 - sold) * book * (half_year - 1.0);
        (accounts.capitalisation_reserve, accounts.income - accrued, 52.25 - sold * book)
    };
    let (reserve, in_income, gain) = first_year(1100.0);
    assert!(gain > 4.0 && (reserve - gain).abs() < 1e-8 && in_income.abs() < 1e-8);
    let (reserve, in_income, loss) = first_year(900.0);
    assert!(loss < -4.0 && reserve == 0.0 && (in_income - loss).abs() < 1e-8);
}

#[test]
fn a_budget_realises_gains_each_year_while_there_are_any() {
    let idle = Point { lapse: 0.0, rate: 0.0, ..PLAIN };
    let rules = Rules { gains_budget: vec![70.0], ..Rules::default() };
    let lines = [Line::plain(Class::EquityFund, 1000.0, 1100.0)];
    let years = central(&model(
        &[(idle, Terms { target_share: 0.0, ..Terms::default() })],
        4,
        &lines,
        &rules,
    ));
    assert_close(years[0].accounts.income, 70.0);
    assert!((30.0..40.0).contains(&years[3].accounts.income), "only the year's own 3% is left");
}

#[test]
fn the_indicator_of_a_fund_in_cash_with_no_flows_is_its_pvfp() {
    let mut flows = project(Point { lapse: 0.0, ..PLAIN }, 5, 0.0, 0.0);
    flows.iter_mut().for_each(|year| year.expenses = 0.0);
    let products = vec![Product::new("p", flows, Terms::default()).unwrap()];
    let (cash, rules) =
        ([Line::plain(Class::Cash, 1.0, 1.0)], Rules { margin: 0.003, ..Rules::default() });
    let model =
        Model::new(products, &cash, true, &Provisions::default(), &rules, &economy(0.02, 0.04))
            .unwrap();
    let outcome = replay(&model, &scenarios(&model, 2), 1).outcome;
    assert_close(outcome.indicator, outcome.pvfp);
    assert!(outcome.pvfp.abs() > 1.0);
}

#[test]
fn a_long_run_reports_its_estimate_and_can_be_cancelled() {
    let (model, progress) = (mixed_fund(), Progress::default());
    let stopped = std::thread::scope(|scope| {
        let run = scope.spawn(|| value(&model, &scenarios(&model, 1_000_000), &progress));
        while progress.status().estimate.is_none() && !run.is_finished() {
            std::thread::sleep(std::time::Duration::from_millis(5));
        }
        progress.cancel();
        run.join().unwrap()
    });
    assert!(stopped.is_err() && progress.status().estimate.unwrap().starts_with("pvfp "));
}
