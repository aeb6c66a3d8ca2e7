//! Small funds, and shocks worked by hand.

mod properties;

use super::distribution::ReplayedYear;
use super::settings::Ramp;
use super::*;
use crate::base::progress::Progress;
use crate::models::runoff::{Flows, UnitYear, Year};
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
    /// The opening value of its units. A third of them buy an annuity in year 3.
    units: f64,
}

const PLAIN: Point = Point {
    reserve: 1000.0,
    lapse: 0.05,
    partial: 0.0,
    rate: 0.01,
    premium: 0.0,
    term: 99,
    units: 0.0,
};

/// A direct projection, with dynamic lapses and a bonus rate that are the same each year.
fn project(point: Point, years: usize, dynamic: f64, bonus: f64) -> Flows {
    let mut flows = vec![Year { reserve: point.reserve, count: 10.0, ..Year::default() }];
    flows[0].units.reserve = point.units;
    for year in 1..=years {
        let Year { reserve, count, units, .. } = flows[year - 1];
        let units = unit_year(point, units.reserve, year == 3);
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
            reserve: left + premiums + (point.rate + bonus) * base + units.converted,
            count,
            units,
        });
    }
    flows
}

fn unit_year(point: Point, opening: f64, converts: bool) -> UnitYear {
    let premiums = 0.02 * point.units;
    let before_fees = opening * (1.0 - point.lapse) + premiums;
    let converted = if converts { 0.33 * before_fees } else { 0.0 };
    UnitYear {
        premiums,
        surrenders: opening * point.lapse,
        exits: opening * point.lapse,
        expenses_per_contract: 0.001 * point.units,
        expenses_on_reserve: 0.002 * opening,
        fees: 0.01 * before_fees,
        converted,
        reserve: 0.99 * before_fees - converted,
        ..UnitYear::default()
    }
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
    Scenarios::new(
        model.economy(),
        &Sampling { count, seed: 5, ..Sampling::default() },
        model.years(),
    )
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
    let Replay { outcome, indicator, .. } = replay(&model, &scenarios(&model, 2), 1);
    assert_close(indicator, outcome.pvfp);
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
