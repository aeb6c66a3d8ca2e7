use std::sync::Arc;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;
use crate::law::Rates;
use crate::models::value::{Ahead, YearlyRate};

fn rates(rates: &[f64]) -> Ahead {
    Ahead::new(Rates::new(rates.iter().copied().map(Some)), 0)
}

/// 1,000 of savings at 4% on 10 contracts, with these constant rates.
fn savings(lapse: f64, partial: f64, mortality: f64) -> Point {
    let holding = Holding {
        kind: PointKind::Savings,
        reserve: 1000.0,
        count: 10.0,
        duration: 0,
        age: 0,
        birth_year: None,
        technical_rate: 0.04,
        premium: 0.0,
        term: None,
        margin: 0.0,
        units: UnitHolding::default(),
    };
    let laws =
        Laws { lapse: rates(&[lapse]), partial: rates(&[partial]), mortality: rates(&[mortality]) };
    Point {
        id: String::new(),
        segment: 0,
        product: 0,
        holding,
        laws,
        second_laws: None,
        cohorts: Vec::new(),
    }
}

fn pension(mut point: Point, kind: PointKind, deferral: usize) -> Point {
    point.holding.kind = kind;
    let deaths: Vec<f64> = (0..150).map(|age| point.laws.mortality.after(age)).collect();
    let annuity = Annuity::new(&deaths, Vec::new(), deferral, 0.04, AnnuityOptions::default());
    point.cohorts = vec![Cohort { share: 1.0, annuity: Arc::new(annuity) }];
    point
}

fn book(basis: Basis) -> Book {
    Book {
        basis,
        columns: Vec::new(),
        segments: vec![Vec::new()],
        products: vec!["all".into()],
        points: Vec::new(),
    }
}

fn flows(point: &Point, stress: Stress) -> Flows {
    book(Basis::default()).flows(point, &stress)
}

#[track_caller]
fn assert_close(found: f64, expected: f64) {
    assert!((found - expected).abs() < 1e-8, "found {found}, expected {expected}");
}

#[test]
fn a_year_worked_by_hand() {
    // q′ = 0.1 × 0.9 = 0.09 and s′ = 0.2 × 0.95 = 0.19, so 72% of the contracts stay and 67% of the
    // reserve.
    let mut point = savings(0.2, 0.05, 0.1);
    point.holding = Holding { premium: 100.0, margin: 0.01, ..point.holding };
    let discount = YearlyRate::flat(0.25);
    let book = book(Basis {
        years: 1,
        expense_rate: 0.002,
        expense_per_contract: 0.3,
        discount,
        ..Basis::default()
    });
    let year = book.flows(&point, &Stress::NONE)[1];
    assert_close(year.deaths, 91.8);
    assert_close(year.surrenders, 193.8);
    assert_close(year.partials, 51.0);
    assert_close(year.premiums, 72.0);
    assert_close(year.interest_on_exits, 6.6);
    assert_close(year.reserve, 670.0 + 72.0 + 0.04 * (670.0 + 36.0));
    assert_close(book.value(&point, &Stress::NONE), (7.7024 - 5.0) / 1.25);
}

/// Annex 3 of the ALM thesis.
#[test]
fn the_published_central_projection() {
    let mut point = savings(0.02, 0.04, 0.0);
    point.holding.technical_rate = 0.035;
    point.laws.mortality =
        rates(&[0.034, 0.036, 0.038, 0.040, 0.042, 0.044, 0.046, 0.048, 0.050, 0.052]);
    let flows = book(Basis { decrements: Decrements::Dependent, ..Basis::default() })
        .flows(&point, &Stress::NONE);
    let published =
        [937.71, 877.36, 819.08, 762.97, 709.13, 657.62, 608.49, 561.77, 517.47, 475.60];
    assert!(
        flows[1..]
            .iter()
            .zip(published)
            .all(|(year, reserve)| (year.reserve - reserve).abs() < 0.006)
    );
}

#[test]
fn lapse_shocks_keep_to_their_limits() {
    let first_rate = |rate, stress| flows(&savings(rate, 0.0, 0.0), stress)[1].surrenders / 1020.0;
    let down = Stress { lapse: -0.5, largest_lapse_fall: 0.2, ..Stress::NONE };
    assert_close(first_rate(0.1, down), 0.05);
    assert_close(first_rate(0.6, down), 0.4);
    assert_close(first_rate(0.8, Stress { lapse: 0.5, ..Stress::NONE }), 1.0);
    assert_close(
        first_rate(0.1, Stress { mass: 0.27, mass_timing: MassTiming::FirstYear, ..Stress::NONE }),
        0.37,
    );
    let partials =
        |partials| flows(&savings(0.0, 0.1, 0.0), Stress { partials, ..down })[1].partials;
    assert_close(partials(true), partials(false) / 2.0);
}

#[test]
fn a_mass_lapse_scales_everything_after_time_0() {
    let mut point = savings(0.05, 0.02, 0.01);
    point.holding.premium = 50.0;
    let (base, shocked) =
        (flows(&point, Stress::NONE), flows(&point, Stress { mass: 0.4, ..Stress::NONE }));
    assert_close(shocked[0].surrenders, 400.0);
    assert_close(shocked[7].reserve, 0.6 * base[7].reserve);
    assert_close(shocked[7].premiums, 0.6 * base[7].premiums);
}

#[test]
fn death_and_expense_shocks() {
    let stress = Stress {
        mortality: -0.2,
        catastrophe: 0.0015,
        expenses: 0.1,
        expense_inflation: 0.01,
        ..Stress::NONE
    };
    let shocked = book(Basis { expense_per_contract: 1.0, ..Basis::default() })
        .flows(&savings(0.0, 0.0, 0.1), &stress);
    assert_close(shocked[2].count, 10.0 * (1.0 - 0.0815) * (1.0 - 0.08));
    assert_close(shocked[2].expenses, 1.1 * 1.01 * shocked[1].count);
    assert_eq!(flows(&savings(0.0, 0.0, 1.0), stress)[1].count, 0.0);
}

#[test]
fn an_annuity_worked_by_hand() {
    // Half die in the first year and the rest in the second: 0.75 then 0.25 of the annuity is paid.
    let mut point = savings(0.3, 0.3, 0.0);
    point.laws.mortality = rates(&[0.5, 1.0]);
    let flows = flows(&pension(point, PointKind::Annuity, 0), Stress { mass: 0.4, ..Stress::NONE });
    let annuity = 1000.0 / (0.75 / 1.02 + 0.25 / 1.02 / 1.04);
    assert_close(flows[1].maturities, 0.75 * annuity);
    assert_close(flows[2].maturities, 0.25 * annuity);
    assert!(flows.iter().all(|year| year.surrenders + year.partials + year.deaths == 0.0));
    assert_eq!(flows[2].reserve, 0.0);
}

#[test]
fn only_savings_pay_on_death_before_retirement() {
    let of = |kind| flows(&pension(savings(0.0, 0.0, 0.1), kind, 2), Stress::NONE);
    let (converting, deferred) = (of(PointKind::Rpd), of(PointKind::Rvd));
    assert_close(converting[2].reserve, 1000.0 * (0.9f64 * 1.04).powi(2));
    assert_close(deferred[2].reserve, 1000.0 * 1.04f64.powi(2));
    assert_eq!((deferred[1].deaths, deferred[2].maturities), (0.0, 0.0));
    assert_close(converting[3].maturities, 0.81 * deferred[3].maturities);
}

#[test]
fn pensions_break_even_on_their_table_and_lose_on_longer_lives() {
    for kind in [PointKind::Rpd, PointKind::Rvd] {
        let mut point = pension(savings(0.0, 0.0, 0.1), kind, 5);
        point.holding.premium = 30.0;
        let book = book(Basis::default());
        assert_close(book.value(&point, &Stress::NONE), 0.0);
        assert!(book.value(&point, &Stress { mortality: -0.2, ..Stress::NONE }) < -50.0);
    }
}

#[test]
fn a_pensions_value_less_its_mortality_result_is_its_margins() {
    let mut point = pension(savings(0.0, 0.0, 0.1), PointKind::Annuity, 0);
    (point.laws.mortality, point.holding.margin) = (rates(&[0.07]), 0.01);
    let margins: f64 =
        flows(&point, Stress::NONE)[1..].iter().map(|year| 0.01 * year.reserve).sum();
    let book = Book { points: vec![point], ..book(Basis::default()) };
    let result = book.mortality_result().unwrap();
    assert!(result < -50.0);
    assert_close(book.value_by_product()[0] - result, margins);
}

fn assert_rolls_forward(flows: &[Year]) {
    for pair in flows.windows(2) {
        let gap = pair[1].rolled_from(pair[0].reserve) - pair[1].reserve;
        assert!(gap.abs() <= 1e-11 * (1000.0 + pair[1].reserve) && pair[1].reserve >= 0.0);
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn reserves_roll_forward_and_stay_positive(
        (lapse, partial, mortality) in (0.0..1.0, 0.0..1.0, 0.0..0.7),
        (kind, term, decrements) in (0..3usize, 1..20usize, 0..2usize),
        (change, mass, in_units) in (-1.0..1.0, 0.0..1.0, prop_oneof![Just(0.0), 0.0..1.0]),
    ) {
        let mut point = savings(lapse, partial, mortality);
        let share = if PointKind::ALL[kind] == PointKind::Rvd { 0.0 } else { in_units };
        let units = UnitHolding { reserve: 1e3 * share, count: 10.0 * share, premium: 8.0 * share };
        let term_left = Some(term);
        point.holding =
            Holding { premium: 80.0, term: term_left, margin: 0.01, units, ..point.holding };
        if kind > 0 {
            point = pension(point, PointKind::ALL[kind], term);
        }
        let decrements = Decrements::ALL[decrements];
        let book = book(Basis { decrements, discount: YearlyRate::flat(0.03), ..Basis::default() });
        let stress = Stress { lapse: change, mortality: change, mass, ..Stress::NONE };
        let flows = book.flows(&point, &stress);
        let whole: Flows = flows.iter().map(Year::whole).collect();
        assert_rolls_forward(&flows);
        assert_rolls_forward(&whole);
        prop_assert!(whole.windows(2).all(|pair| pair[1].count <= pair[0].count * (1.0 + 1e-12)));
    }
}
