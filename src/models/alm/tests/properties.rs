//! Identities that hold for any fund.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::super::reinvestment::Reinvestment;
use super::super::settings::{Accounting, Corridor, Imposed, Rebalance};
use super::super::units::UnitMix;
use super::*;
use crate::base::settings::{Key, Setting};

prop_compose! {
    fn any_point()(
        reserve in 100.0..2000.0, lapse in prop_oneof![Just(0.0), 0.0..0.6], partial in 0.0..0.3,
        rate in 0.0..0.045, premium in prop_oneof![Just(0.0), 0.0..300.0], term in 1..25usize,
        units in prop_oneof![Just(0.0), 0.0..1000.0],
    ) -> Point {
        Point { reserve, lapse, partial, rate, premium, term, units }
    }
}

prop_compose! {
    fn any_terms()(
        target_share in 0.0..2.0, guaranteed_rate in 0.0..0.03, loading in 0.0..0.01, law in 0..4,
        guaranteed_share in prop_oneof![Just(0.0), 0.0..1.0],
        mix in [0.0..0.6, 0.0..0.2, 0.0..0.2],
    ) -> Terms {
        let dynamic_lapse = match law {
            1 => Some(Ramp::default()),
            2 => Some(Ramp { start: 0.0, end: 0.0, maximum: 1.0 }),
            _ => None,
        };
        let corridor = (law == 3).then(Corridor::default);
        let [equity, property, bond_fund] = mix;
        let units = Some(UnitMix { equity, property, bond_fund, cash: None });
        Terms {
            target_share, guaranteed_rate, guaranteed_share, loading, dynamic_lapse, corridor, units
        }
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
                let market_value = priced.then_some(book * markup);
                Line { market_value, ..bond(class, book, coupon, maturity) }
            }
            Class::BondFund => Line { maturity, ..Line::plain(class, book, book * markup) },
            _ => Line::plain(class, book, book * markup),
        }
    }
}

prop_compose! {
    fn any_rules()(
        margin in 0.0..0.02, tax in prop_oneof![9 => 0.0..0.4, 1 => Just(1.0)],
        contractual_share in 0.0..1.0, fund_years in 0..10usize, years in 1..12usize,
        allocation_band in prop_oneof![Just(0.0), 0.0..0.2], budget in 0.0..30.0,
        switches in any::<[bool; 7]>(), catch_up_rising in 1.0..9.0, catch_up_falling in 1.0..9.0,
    ) -> Rules {
        let weights = [("bond", 0.5), ("linker", 0.1), ("property", 0.2), ("bond_fund", 0.2)];
        let weights = weights.map(|(class, weight)| (class.to_owned(), weight));
        let ladder = format!("{{ {years} = 0.3, 15 = 0.7 }}").parse().unwrap();
        let ladder = Reinvestment::read(&ladder, &Key::default()).unwrap();
        Rules {
            margin, tax, contractual_share, fund_years, allocation_band,
            catch_up_rising, catch_up_falling,
            allocation: if switches[0] { weights.into() } else { Default::default() },
            sales: if switches[1] { Sales::LeastGain } else { Sales::Proportional },
            bond_funds_pay_out: switches[2],
            gains_budget: if switches[3] { vec![budget] } else { Vec::new() },
            reinvestment: if switches[4] { ladder } else { Reinvestment::at(years) },
            rebalance: if switches[5] { Rebalance::Always } else { Rebalance::OnDeficit },
            accounting: if switches[6] { Accounting::French } else { Accounting::Thesis },
            ..Rules::default()
        }
    }
}

prop_compose! {
    fn any_fund()(
        points in vec((any_point(), any_terms()), 1..4), lines in vec(any_line(), 1..9),
        rules in any_rules(), years in 1..20usize, rates in [-0.01..0.06, -0.005..0.06],
        provisions in [0.0..100.0, 0.0..20.0, 0.0..20.0],
        mass in prop_oneof![Just(0.0), 0.0..1.0, Just(1.0)],
        adjustment in proptest::option::of(0.0..0.005),
    ) -> Model {
        let product = |(point, terms): &(Point, Terms)| {
            Product::new("p", project(*point, years, 0.0, 0.0), terms.clone()).unwrap()
        };
        let products = points.iter().map(product).collect();
        let [fund, capitalisation_reserve, liquidity_provision] = provisions;
        let provisions = Provisions { fund, capitalisation_reserve, liquidity_provision };
        let economy = adjusted(economy(rates[0], rates[1]), adjustment);
        let model = Model::new(products, &lines, true, &provisions, &rules, &economy).unwrap();
        let flows = points.iter().map(|(point, _)| after_mass_lapse(*point, years, mass));
        model.with_flows(flows).unwrap()
    }
}

fn adjusted(basic: Economy, adjustment: Option<f64>) -> Economy {
    let Some(adjustment) = adjustment else { return basic };
    let curve = basic.curve().with_rates(&|_, rate| rate + adjustment);
    basic.with_curve(&curve.adjusted_from(basic.curve().clone()))
}

fn assert_losses_conserve_value(model: &Model, factors: &[f64]) {
    let lines = model.valued_lines(&scenarios(model, 0));
    let lost = lines.iter().zip(factors).map(|(line, left)| line.market_value * (1.0 - left));
    let left = valued(model, 0).assets - lost.sum::<f64>();
    let shocked = model.with_line_factors(factors);
    let value = valued(&shocked, 0);
    assert_close(value.assets, left);
    assert_close(value.leakage.mean(), 0.0);
    assert_books_balance(&shocked, &replay(&shocked, &scenarios(&shocked, 2), 1));
}

fn after_mass_lapse(point: Point, years: usize, mass: f64) -> Flows {
    let kept = 1.0 - mass;
    let left = Point {
        reserve: point.reserve * kept,
        premium: point.premium * kept,
        units: point.units * kept,
        ..point
    };
    let mut flows = project(left, years, 0.0, 0.0);
    flows[0].surrenders = point.reserve * mass;
    flows[0].units.surrenders = point.units * mass;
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

fn assert_books_balance(model: &Model, run: &Replay) {
    let mut reserve: f64 = model.products().iter().map(|product| product.flows[0].reserve).sum();
    for ReplayedYear { accounts, .. } in &run.years {
        let Accounts { flows, bonus, fund, capitalisation_reserve, .. } = *accounts;
        assert!((accounts.book_value - accounts.liabilities()).abs() < 1e-7, "{accounts:?}");
        assert!(
            (flows.rolled_from(reserve) + bonus + accounts.converted - flows.reserve).abs() < 1e-7
        );
        reserve = flows.reserve;
        let provisions = [reserve, fund, capitalisation_reserve, accounts.liquidity_provision];
        let mut never_negative =
            provisions.into_iter().chain([bonus, flows.surrenders, flows.count]);
        assert!(never_negative.all(|amount| amount > -1e-9), "{accounts:?}");
    }
    let last = run.years[run.years.len() - 1].accounts;
    let settled = run.outcome.to_policyholders + run.outcome.to_shareholders;
    assert!((settled - last.market_value - last.units).abs() < 1e-7);
    assert!(run.indicator.abs() < 1e6 && run.outcome.pvfp.abs() < 1e6, "{:?}", run.outcome);
}

/// The lanes then differ in their sales, their purchases and their year-end situations.
fn assert_trials_are_whole_runs(model: &Model, mass: f64) {
    let first = &model.products()[0];
    let point = Point { reserve: first.opening_reserve(), units: first.opening_units(), ..PLAIN };
    let changed = |trial: u32| {
        let trial = f64::from(trial);
        let point = Point { lapse: 0.05 * trial, premium: 300.0 * (trial % 2.0), ..point };
        (0, after_mass_lapse(point, model.years(), mass * (trial % 3.0) / 2.0))
    };
    let losses = Trials::new(model, model.years()).losses((0..10).map(changed).collect()).unwrap();
    for trial in [0, 4, 9] {
        let others = model.products()[1..].iter().map(|product| product.flows.clone());
        let alone = model.with_flows([changed(trial).1].into_iter().chain(others)).unwrap();
        let rise = valued(&alone, 0).best_estimate.mean() - valued(model, 0).best_estimate.mean();
        assert!((losses[trial as usize] - rise).abs() < 1e-6, "{losses:?} lacks {rise}");
    }
}

fn assert_flexing_is_direct(point: Point, dynamic: f64, bonus: f64) {
    let point = Point { units: 0.0, ..point };
    let imposed = Imposed { bonus_rate: vec![bonus], dynamic_lapse: vec![dynamic] };
    let rules = Rules { imposed, ..Rules::default() };
    let cash = [Line::plain(Class::Cash, 1.0, 1.0)];
    let flexed = central(&model(&[(point, Terms::default())], 8, &cash, &rules));
    let figures =
        |y: &Year| [y.premiums, y.surrenders, y.partials, y.maturities, y.interest(), y.reserve];
    for (found, direct) in flexed.iter().zip(&project(point, 8, dynamic, bonus)[1..]) {
        for (found, direct) in figures(&found.accounts.flows).into_iter().zip(figures(direct)) {
            assert_close(found, direct);
        }
    }
}

proptest! {
    #![proptest_config(cases(150))]

    #[test]
    fn the_deterministic_run_conserves_value(model in any_fund(), rate in -0.01..0.08) {
        let shocked = model.with_curve(&Curve::from_rates([(1.0, rate)]));
        for model in [shocked.with_market_values(|_| 0.8).with_unit_factors(|_| 0.7), model] {
            let value = valued(&model, 0);
            prop_assert!(value.leakage.mean().abs() < 1e-10 * value.assets, "{:?}", value.leakage);
            prop_assert!(value.means().unit_leakage.abs() < 1e-10 * value.assets);
        }
    }

    #[test]
    fn an_instant_loss_on_any_lines_conserves_what_is_left(
        model in any_fund(), factors in vec(prop_oneof![Just(1.0), Just(1e-9), 0.1..1.25], 9),
    ) {
        assert_losses_conserve_value(&model, &factors);
    }

    #[test]
    fn the_books_balance_in_every_scenario_and_year(model in any_fund(), number in 0..16usize) {
        assert_books_balance(&model, &replay(&model, &scenarios(&model, 16), number));
    }

    #[test]
    fn flexing_one_point_is_a_direct_projection(
        point in any_point(), dynamic in 0.0..0.9, bonus in 0.0..0.05,
    ) {
        assert_flexing_is_direct(point, dynamic, bonus);
    }

    #[test]
    fn a_trial_in_a_lane_is_a_run_of_the_whole_fund(model in any_fund(), mass in 0.0..1.0) {
        assert_trials_are_whole_runs(&model, mass);
    }

    #[test]
    fn keeping_the_bonus_rates_changes_nothing_by_itself(model in any_fund()) {
        let kept = [Variant { model: model.clone(), bonuses: Bonuses::Kept }];
        let scenarios = scenarios(&model, 2);
        let (own, kept) = compare(&model, &kept, &scenarios, "", &Progress::default()).unwrap();
        prop_assert!((own.best_estimate.mean() - kept[0].best_estimate.mean()).abs() < 1e-7);
    }
}

proptest! {
    #![proptest_config(cases(16))]

    #[test]
    fn risk_neutral_runs_conserve_value_within_their_error(model in any_fund()) {
        let value = valued(&model, 256);
        prop_assert!(!value.leaks(), "{:?}", value.leakage);
        prop_assert!(value.leakage.error() < 0.02 * value.assets, "{:?}", value.leakage);
    }
}
