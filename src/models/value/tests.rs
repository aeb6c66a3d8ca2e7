use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::policies::Size;
use super::projection::Cohort;
use super::tariff::Tariff;
use super::*;
use crate::law::{Axis, Law, Rates};

/// Death rates by policy year, rising fast enough for every reserve to be positive.
fn deaths(term: usize) -> Vec<f64> {
    (0..term).map(|k| 0.004 * 1.09f64.powi(k as i32)).collect()
}

fn product(kind: ProductKind, technical_rate: f64, design: Design) -> Product {
    let law = Law::yearly("unused", Axis::Age, &[0.0]);
    Product {
        name: String::new(),
        kind,
        technical_rate,
        design,
        reserve_rule: ReserveRule::Zillmer,
        years: 150,
        table: law.clone(),
        lapse: law.clone(),
        paid_up: None,
        mortality: law,
        mortality_factor: 1.0,
        commissions: no_commissions(),
    }
}

fn no_commissions() -> std::sync::Arc<Commissions> {
    Commissions { rates: PolicyYearRate::flat(0.0), clawback: Vec::new() }.into()
}

fn endowment(
    design: Design,
    reserve_rule: ReserveRule,
    term: usize,
    premium_term: usize,
) -> Tariff {
    let product = Product { reserve_rule, ..product(ProductKind::Endowment, 0.03, design) };
    Tariff::new(&product, &deaths(term), premium_term).unwrap()
}

#[track_caller]
fn assert_close(found: f64, expected: f64) {
    assert!((found - expected).abs() < 1e-12, "found {found}, expected {expected}");
}

#[test]
fn a_two_year_endowment_worked_by_hand() {
    // At 21%, √v = 1/1.1. With q = 0.1 then 0.2: Π₁ = 0.2/1.1 + 0.8/1.21, Π₀ = 0.1/1.1 + 0.9
    // Π₁/1.21, ä₀ = 1 + 0.9/1.21.
    let design = Design {
        management_loading: 0.01,
        acquisition_loading: 0.2,
        penalty: 0.05,
        ..Design::default()
    };
    let tariff =
        Tariff::new(&product(ProductKind::Endowment, 0.21, design), &[0.1, 0.2], 2).unwrap();
    let last = 0.2 / 1.1 + 0.8 / 1.21;
    let pure = (0.1 / 1.1 + 0.9 * last / 1.21) / (1.0 + 0.9 / 1.21);
    assert_close(tariff.pure, pure);
    assert_close(tariff.gross, (pure + 0.01) / 0.8);
    assert_close(tariff.years[1].opening_reserve, last - pure);
    assert_close(tariff.years[1].surrender_value, (1.0 - 0.05 * 0.9) * (last + 0.01));
}

#[test]
fn stages_round_half_up_and_never_fall_on_the_day_of_issue() {
    let design =
        Design { stages: Some(vec![[0.01, 0.1], [0.58, 0.3], [1.0, 0.6]]), ..Design::default() };
    let years = endowment(design, ReserveRule::Zillmer, 25, 25).years;
    let paid: Vec<_> = (1..)
        .zip(years)
        .filter(|(_, year)| year.survival_benefit > 0.0)
        .map(|(end, _)| end)
        .collect();
    assert_eq!(paid, [1, 15, 25]);
}

#[test]
fn a_surrender_pays_after_two_premiums_or_15_per_cent_of_them() {
    let pays = |premiums, k: usize| {
        endowment(Design::default(), ReserveRule::Zillmer, 20, premiums).years[k].surrender_value
            > 0.0
    };
    assert_eq!([pays(7, 0), pays(7, 1), pays(6, 0), pays(1, 0)], [false, true, true, true]);
}

#[test]
fn a_single_premium_pays_for_every_year_of_management() {
    // With no interest and no deaths: 1 at the term, and ten years at 0.5%.
    let design = Design { management_loading: 0.005, ..Design::default() };
    let tariff = Tariff::new(&product(ProductKind::Endowment, 0.0, design), &[0.0; 10], 1).unwrap();
    assert_close(tariff.pure, 1.0);
    assert_close(tariff.inventory, 1.05);
    assert_close(tariff.years[6].opening_reserve, 1.02);
}

#[test]
fn the_three_reserve_rules() {
    let reserves = |zillmer, rule| {
        let years = endowment(Design { zillmer, ..Design::default() }, rule, 25, 25).years;
        years.iter().map(|year| year.opening_reserve).collect::<Vec<_>>()
    };
    let full = reserves(0.0, ReserveRule::Zillmer);
    let deduction = |rule, k: usize| full[k] - reserves(0.03, rule)[k];
    assert!(deduction(ReserveRule::Zillmer, 9) > 0.6 * deduction(ReserveRule::Zillmer, 1));
    assert!(deduction(ReserveRule::Smooth, 9) < 0.15 * deduction(ReserveRule::Smooth, 1));
    assert!(
        (1..10).all(|k| deduction(ReserveRule::Smooth, k) > deduction(ReserveRule::Smooth, k + 1))
    );
    assert_eq!(
        (deduction(ReserveRule::Zillmer, 10), deduction(ReserveRule::Smooth, 10)),
        (0.0, 0.0)
    );
    assert_close(deduction(ReserveRule::Abated, 15), 0.05 * full[15]);
}

/// Plan A4 in 2009, in Andriamitantsoa's thesis.
#[test]
fn the_published_financial_result_and_cost_of_capital() {
    let assumptions = Assumptions {
        investment_return: Some(YearlyRate::flat(0.05)),
        solvency_margin: 0.05,
        tax: 0.3443,
        funds: Funds::Average,
        ..Assumptions::default()
    };
    let movements = Movements {
        opening_reserve: 16_817_965.56,
        reserve: 18_560_226.87,
        ..Movements::default()
    };
    let accounts = Economics::new(0.0325, assumptions).accounts(1, movements, Pooling::NONE);
    assert_eq!(accounts.financial.round(), 132_668.0);
    assert_eq!((accounts.capital_cost / 0.017215).round(), 840_898.0);
}

/// The first year of the thesis's annex 2, with its products in two groups, one of them at a loss.
#[test]
fn the_published_sharing_of_the_company_s_result_net_of_reinsurance() {
    let assumptions = Assumptions { expenses: 0.2, ..Assumptions::default() };
    let year = |premiums: f64, underwriting: f64| {
        let surrenders = premiums - underwriting;
        vec![Movements {
            premiums,
            surrenders,
            commissions: 0.1 * premiums,
            ..Movements::default()
        }]
    };
    let company = Company {
        economics: vec![Economics::new(0.0, assumptions); 2],
        reinsurance: vec![-524_587.0],
        sharing: Sharing::Company,
    };
    let products = [year(20_000_000.0, 8_500_000.0), year(1_218_058.0, 61_311.0)];
    let shared = |company: &Company| -> f64 {
        company.value(&products).iter().map(|value| value.accounts[0].shared).sum()
    };
    assert!((shared(&company) - 1_504_178.0).abs() < 3.0);
    assert!(shared(&Company { sharing: Sharing::Product, ..company }) > 1_800_000.0);
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn the_pricing_basis_leaves_no_underwriting_result(
        (kind, rate, term) in (0..5usize, 0.0..0.06, 1..40usize),
        (premiums, duration, returns) in (0..40usize, 0..40usize, any::<bool>()),
        (is_paid_up, stopping) in (any::<bool>(), 0.0..0.5),
    ) {
        let kind = ProductKind::ALL[kind];
        let design = Design { return_premiums: returns && kind == ProductKind::PureEndowment, ..Design::default() };
        let tariff = Tariff::new(&product(kind, rate, design), &deaths(term), 1 + premiums % term).unwrap();
        let cohort = Cohort {
            product: 0,
            tariff: tariff.into(),
            issue_age: 0,
            duration: duration % term,
            years: term - duration % term,
            is_paid_up,
            commissions: no_commissions(),
            lapse: Ahead::new(Rates::new([Some(0.0)]), 0),
            // Before the third premium, a contract that stops may keep nothing.
            paid_up: (kind != ProductKind::Term && duration % term >= 2)
                .then(|| Ahead::new(Rates::new([Some(stopping)]), 0)),
            mortality: Ahead::new(Rates::new(deaths(term).into_iter().map(Some)), duration % term),
            mortality_factor: 1.0,
        };
        let mut years = Vec::new();
        cohort.add_to(&mut years, Size { count: 1.0, sum_assured: 1.0, at_tariff: 1.0, given_premiums: 0.0 }, Scaling::NONE);
        let accounts = Economics::new(rate, Assumptions::default()).alone(&years);
        prop_assert!(accounts.iter().all(|year| year.underwriting.abs() < 1e-12));
        prop_assert!(years.windows(2).all(|pair| (pair[0].reserve - pair[1].opening_reserve).abs() < 1e-15));
    }

    /// The tariff works backwards by recursion; this sums future payments one by one.
    #[test]
    fn recursive_reserves_equal_prospective_ones(term in 2..40usize, premiums in 0..40usize, k in 0..40usize) {
        let (premiums, k, q, v) = (1 + premiums % term, k % term, deaths(term), 1.0 / 1.03f64);
        let tariff = endowment(Design { management_loading: 0.004, ..Design::default() }, ReserveRule::Zillmer, term, premiums);
        let alive = |to: usize| q[k..to].iter().map(|q| (1.0 - q) * v).product::<f64>();
        let due = |j: usize| q[j] * v.sqrt() + 0.004 - if j < premiums { tariff.inventory } else { 0.0 };
        let prospective = (k..term).map(|j| alive(j) * due(j)).sum::<f64>() + alive(term);
        prop_assert!((tariff.years[k].opening_reserve - prospective).abs() < 1e-12);
    }
}
