//! Aggregation, the summary and the shocks, worked by hand.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::aggregation::aggregate;
use super::balance_sheet::UnitLinked;
use super::imported::shocked_flows;
use super::*;
use crate::base::settings::{Fields, Key, Setting};
use crate::models::runoff::{Flows, Stress, Year};
use crate::models::scenarios::{Curve, extrapolate};

fn read<T: Setting>(text: &str) -> T {
    T::read(&text.parse::<Fields>().unwrap().into(), &Key::new("capital")).unwrap()
}

fn run(module: Module, gross: f64, net: f64) -> Run {
    Run { loss: Charge { gross, net }, ..Run::without_effect(module) }
}

fn tree(runs: &[Run], given: &Given) -> Node {
    aggregate(runs, given, &Regulation::default().correlations, &InternalModel::default()).unwrap()
}

#[track_caller]
fn assert_close(found: f64, expected: f64) {
    assert!(
        (found - expected).abs() <= 1e-10 * expected.abs().max(1.0),
        "found {found}, expected {expected}"
    );
}

#[test]
fn the_published_parameters_pass_their_own_checks() {
    let published: Regulation = read(include_str!("regulation.toml"));
    assert_eq!(published, Regulation::default());
    assert_eq!(Regulation::read(&published.write().unwrap(), &Key::default()).unwrap(), published);
}

#[test]
fn every_module_can_be_given_under_its_own_name() {
    for &module in Module::ALL {
        let given: Given = read(&format!("{module} = 7"));
        let found = tree(&[], &given);
        assert_eq!(found.find(module).unwrap().source, Provenance::Given, "{module}");
        assert_eq!(found.charge, Some(Charge::unabsorbed(7.0)), "{module}");
        assert_eq!(Given::read(&given.write().unwrap(), &Key::default()).unwrap(), given);
    }
}

#[test]
fn each_pair_of_modules_has_the_regulations_correlation() {
    let lower_triangles: [(Module, &[f64]); 4] = [
        (Module::Bscr, &[0.25, 0.25, 0.25, 0.25, 0.25, 0.25, 0.25, 0.5, 0., 0.]),
        (
            Module::Market,
            &[0.5, 0.5, 0.75, 0.5, 0.75, 0.5, 0.25, 0.25, 0.25, 0.25, 0., 0., 0., 0., 0.],
        ),
        (Module::Equity, &[0.75]),
        (
            Module::Life,
            &[
                -0.25, 0.25, 0., 0.25, 0.25, 0.5, 0., 0.25, 0., 0.5, 0., 0.25, 0., 0.5, 0., 0.25,
                0., 0.25, 0.25, 0., 0.25,
            ],
        ),
    ];
    for (whole, triangle) in lower_triangles {
        let parts = whole.parts();
        let pairs: Vec<_> = (0..parts.len())
            .flat_map(|row| (0..row).map(move |to| (parts[row], parts[to])))
            .collect();
        assert_eq!(pairs.len(), triangle.len());
        for ((one, other), correlation) in pairs.into_iter().zip(triangle) {
            let found =
                tree(&[], &read(&format!("{one} = 3\n{other} = 4"))).charge_of(whole).unwrap();
            assert_close(found.gross, (25.0 + 24.0 * correlation).sqrt());
        }
    }
}

#[test]
fn net_charges_choose_the_scenarios_and_the_correlation_of_rates() {
    let runs = [
        run(Module::RateUp, 30.0, 6.0),
        run(Module::RateDown, 90.0, 5.0),
        run(Module::EquityType1, 40.0, 8.0),
        run(Module::LapseUp, 50.0, 1.0),
        run(Module::LapseDown, -9.0, 2.0),
        run(Module::LapseMass, 70.0, -3.0),
    ];
    let found = tree(&runs, &Given::default());
    assert_eq!(found.charge_of(Module::Market), Some(Charge { gross: 50.0, net: 10.0 }));
    assert_eq!(
        found.find(Module::Market).unwrap().diversification(),
        Some(Charge { gross: -20.0, net: -4.0 })
    );
    assert_eq!(found.charge_of(Module::Lapse), Some(Charge { gross: 0.0, net: 2.0 }));

    let fall_is_worse =
        tree(&runs, &read("net.market.rate_down = 7")).charge_of(Module::Market).unwrap();
    assert_close(fall_is_worse.gross, (8100.0f64 + 1600.0 + 3600.0).sqrt());
    assert_close(fall_is_worse.net, (49.0f64 + 64.0 + 56.0).sqrt());
}

/// A basic SCR of 100 gross and 40 net, all of it life.
fn solvency(sheet: &BalanceSheet, given: &str, regulation: &str) -> Solvency {
    company_solvency(sheet, "", given, regulation)
}

fn company_solvency(sheet: &BalanceSheet, company: &str, given: &str, rules: &str) -> Solvency {
    let formula = Formula {
        company: &Company { surplus: 50.0, ..read(company) },
        given: &read(given),
        internal: &InternalModel::default(),
        regulation: &read::<Rulebook>(rules).in_force,
    };
    formula.solvency(&[run(Module::Expense, 100.0, 40.0)], Some(sheet)).unwrap()
}

fn sheet() -> BalanceSheet {
    BalanceSheet {
        best_estimate: 2000.0,
        future_bonuses: 300.0,
        pvfp: 70.0,
        tax: 20.0,
        tax_rate: 0.25,
        premiums: 100.0,
        profit_fund: 200.0,
        unit_linked: UnitLinked::default(),
        outlook: vec![(2000.0, 0.98), (1000.0, 0.95), (500.0, 0.9)],
        halves: Vec::new(),
    }
}

#[test]
fn a_summary_by_hand() {
    // Operational: max(4, 9). Absorption: 60. Tax relief: 25% of 49. Margin: 6% × 49 × (0.98 +
    // 0.475 + 0.225).
    let found = solvency(&sheet(), "", "");
    let items = [
        found.operational,
        found.adjustment,
        found.scr,
        found.risk_margin,
        found.own_funds,
        found.ratio,
    ];
    for (found, expected) in
        items.into_iter().zip([9.0, -72.25, 36.75, 4.9392, 115.0608, 115.0608 / 36.75])
    {
        assert_close(found.unwrap(), expected);
    }
    let tapered = solvency(&sheet(), "", "cost_of_capital = 0.0475\ntaper = 0.6");
    assert_close(tapered.risk_margin.unwrap(), 0.0475 * 49.0 * (0.98 + 0.6 * 0.475 + 0.5 * 0.225));
}

#[test]
fn each_cap_of_the_summary_binds() {
    let poor = solvency(
        &BalanceSheet { future_bonuses: 25.0, tax: 3.0, premiums: 500.0, ..sheet() },
        "",
        "",
    );
    assert_eq!(
        (poor.operational, poor.absorption, poor.tax_relief),
        (Some(20.0), Some(25.0), Some(3.0))
    );
    assert_eq!((poor.unabsorbed(), solvency(&sheet(), "", "").unabsorbed()), (Some(35.0), None));
    assert_eq!(
        solvency(&BalanceSheet { premiums: 5000.0, ..sheet() }, "", "").operational,
        Some(30.0)
    );
    assert_eq!(solvency(&sheet(), "net.life = 120", "").absorption, Some(0.0));
}

#[test]
fn a_given_item_carries_into_those_that_follow() {
    let found = solvency(&sheet(), "operational = 20\nrisk_margin = 30", "");
    assert_eq!((found.scr, found.own_funds, found.ratio), (Some(45.0), Some(90.0), Some(2.0)));
}

#[test]
fn what_is_undefined_stays_empty() {
    assert_eq!(solvency(&sheet(), "bscr = 0", "").ratio, None);
    let negative = solvency(&BalanceSheet { best_estimate: -5.0, ..sheet() }, "", "");
    assert_eq!(
        (negative.operational, negative.risk_margin, negative.ratio),
        (Some(4.0), None, None)
    );
}

#[test]
fn rates_move_by_the_regulations_percentages() {
    let shocks = Regulation::default().shocks.rates;
    // At 55 years, halfway from 20 to 90, the moves are 23% and 24.5%.
    let cases = [
        (0.05, 0.5, 0.085, 0.0125),
        (0.05, 7.0, 0.0745, 0.0305),
        (0.05, 20.0, 0.063, 0.0355),
        (0.05, 55.0, 0.0615, 0.03775),
        (0.06, 140.0, 0.072, 0.048),
        (0.01, 10.0, 0.02, 0.0069),
        (-0.004, 3.0, 0.006, -0.004),
    ];
    for (rate, maturity, up, down) in cases {
        let curve = Curve::from_rates([(1.0, rate)]);
        assert_close(shocks.curves(&curve).up.rate(maturity), up);
        assert_close(shocks.curves(&curve).down.rate(maturity), down);
    }
}

#[test]
fn operational_risk_counts_growth_and_sets_unit_linked_business_apart() {
    let operational = |sheet: &BalanceSheet, company| {
        company_solvency(sheet, company, "", "").operational.unwrap()
    };
    // 4% of 300, and again of the 60 beyond 120% of 200.
    assert_close(operational(&sheet(), "premiums = 300\nprevious_premiums = 200"), 14.4);
    assert_close(operational(&sheet(), "premiums = 300\nprevious_premiums = 260"), 12.0);
    let unit_linked = UnitLinked { provisions: 800.0, expenses: 8.0 };
    let mixed = BalanceSheet { unit_linked, ..sheet() };
    assert_close(operational(&mixed, ""), 0.0045 * 1200.0 + 2.0);
    assert_close(operational(&mixed, "premiums = 5000"), 30.0 + 2.0);
}

#[test]
fn the_mcr_is_linear_within_its_corridor_and_above_its_floor() {
    let unit_linked = UnitLinked { provisions: 1000.0, expenses: 0.0 };
    let mixed = BalanceSheet { unit_linked, ..sheet() };
    let mcr = |company, given| company_solvency(&mixed, company, given, "").minimum.unwrap().mcr;
    // 3.7% of 700 − 5.2% of 300 + 0.7% of 1,000 = 17.3.
    assert_close(mcr("mcr_floor = 0", "scr = 50"), 17.3);
    assert_close(mcr("mcr_floor = 0\nat_risk = 1000", "scr = 50"), 18.0);
    assert_close(mcr("mcr_floor = 0", "scr = 100"), 25.0);
    assert_close(mcr("mcr_floor = 0", "scr = 20"), 9.0);
    assert_close(mcr("mcr_floor = 11", "scr = 20"), 11.0);
}

#[test]
fn surplus_funds_move_from_the_best_estimate_and_debt_counts_within_limits() {
    let company = "surplus_funds = 0.7\nsubordinated = 30\nmcr_floor = 0";
    let found = company_solvency(&sheet(), company, "scr = 40\nrisk_margin = 10", "");
    let obligations = found.obligations.unwrap();
    assert_eq!([obligations.total(), obligations.discretionary], [1860.0, 160.0]);
    // 50 + 70 − 10 + 140, then debt up to half of the SCR, or a fifth of the MCR of 18.
    assert_close(found.own_funds.unwrap(), 250.0 + 20.0);
    assert_close(found.mcr_ratio.unwrap(), (250.0 + 3.6) / 18.0);
    let drained =
        company_solvency(&BalanceSheet { future_bonuses: 150.0, ..sheet() }, company, "", "");
    assert_close(drained.absorption.unwrap(), 10.0);
}

#[test]
fn the_risk_margin_joins_health_to_life_and_leaves_out_the_market() {
    let margin = |given| solvency(&sheet(), given, "").risk_margin.unwrap();
    assert_close(margin("market = 500"), margin(""));
    let joined = f64::sqrt(1600.0 + 900.0 + 400.0 + 0.5 * 40.0 * 30.0);
    assert_close(margin("health = 30\nnon_life = 20"), 0.06 * (joined + 9.0) * 1.68);
}

#[test]
fn the_rules_of_2027_are_defaults_that_a_study_can_override() {
    let rulebook: Rulebook = read("rules = 2027\ntaper = 0.9");
    let Regulation { cost_of_capital, taper, .. } = rulebook.in_force;
    assert_eq!([cost_of_capital, taper], [0.0475, 0.9]);
    let steps = rulebook.reform().unwrap();
    assert_eq!(steps[0].regulation, read::<Rulebook>("taper = 0.9").in_force);
    assert_eq!(steps.last().unwrap().regulation, rulebook.in_force);
}

#[test]
fn rates_of_2027_move_whatever_their_sign_down_to_a_floor() {
    let shocks = read::<Rulebook>("rules = '2027'").in_force.shocks.rates;
    // At 55 years the relative parts are 20.875% and 59.375%, and the added ones are halved.
    let cases = [
        (0.03, 10.0, 0.0495, 0.0119),
        (-0.01, 1.0, 0.0053, -0.0125),
        (-0.01, 20.0, -0.0037, -0.00893),
        (0.04, 55.0, 0.052, 0.01535),
        (0.04, 100.0, 0.048, 0.032),
    ];
    for (rate, maturity, up, down) in cases {
        let shocked = shocks.curves(&Curve::from_rates([(1.0, rate)]));
        assert_close(shocked.up.rate(maturity), up);
        assert_close(shocked.down.rate(maturity), down);
    }
}

#[test]
fn a_shocked_curve_is_extrapolated_again_towards_a_moved_ultimate_rate() {
    let shocks = read::<Rulebook>("rules = '2027'").in_force.shocks.rates;
    let liquid = Curve::from_rates([(1.0, 0.03), (20.0, 0.03)]);
    let (curve, _) = extrapolate(&liquid, &read("method = 'forward'\nufr = 0.033")).unwrap();
    let shocked = shocks.curves(&curve);
    assert_close(shocked.up.rate(20.0), 0.03 * 1.25 + 0.0088);
    assert_close(shocked.up.forward(290.0), 0.0345);
    assert_close(shocked.down.forward(290.0), 0.0315);
}

#[test]
fn rate_shocks_move_the_basic_curve_and_keep_the_volatility_adjustment() {
    let flat = |rate| Curve::from_rates([(1.0, rate)]);
    let shocked = Regulation::default().shocks.rates.curves(&flat(0.054).adjusted_from(flat(0.05)));
    assert_close(shocked.up.rate(7.0), 0.0745 + 0.004);
    assert_close(shocked.down.rate(7.0), 0.0305 + 0.004);
}

#[test]
fn a_change_is_major_when_any_item_passes_its_threshold() {
    let standard = solvency(&sheet(), "life.lapse = 0", "");
    let changes_to = |lapse: f64, thresholds: &str| {
        changes(
            &standard,
            &solvency(&sheet(), &format!("life.lapse = {lapse}"), ""),
            &read(thresholds),
        )
    };
    assert_eq!(overall(&changes_to(1.0, "")), Some(Significance::Minor));
    assert_eq!(overall(&changes_to(30.0, "")), Some(Significance::Major));
    let from_nothing = changes_to(1.0, "lapse = 1")[0];
    assert_eq!(
        (from_nothing.relative(), from_nothing.verdict()),
        (None, Some(Significance::Major))
    );
}

/// One savings point with dependent decrements, premiums, 2% of interest, and a term in year 4.
fn savings(surrender: f64, partial: f64, share_left: f64) -> Flows {
    let (death, mut count) = (0.01, 10.0 * share_left);
    let mut flows = vec![Year {
        surrenders: 1000.0 * (1.0 - share_left),
        reserve: 1000.0 * share_left,
        count,
        ..Year::default()
    }];
    for year in 1..=5 {
        let (opening, expenses, rest) =
            (flows[year - 1].reserve, 3.0 * count, 1.0 - death - surrender - partial);
        let (maturing, left) = if year == 4 { (rest, 0.0) } else { (0.0, opening * rest) };
        count *= if year == 4 { 0.0 } else { 1.0 - death - surrender };
        let [deaths, surrenders, partials, maturities] =
            [death, surrender, partial, maturing].map(|x| x * opening * 1.01);
        let (premiums, interest_on_exits) = (5.0 * count, 0.01 * (opening - left));
        let interest_on_stock = 0.02 * (left + premiums / 2.0);
        let reserve = left + premiums + interest_on_stock;
        flows.push(Year {
            premiums,
            deaths,
            surrenders,
            partials,
            maturities,
            expenses,
            interest_on_exits,
            interest_on_stock,
            reserve,
            count,
            ..Year::default()
        });
    }
    flows
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 48,
        rng_seed: RngSeed::Fixed(35),
        ..ProptestConfig::default()
    })]

    #[test]
    fn shocked_flows_of_one_point_are_its_projection_under_the_shock(
        surrender in 0.0..0.3, partial in 0.0..0.1, lapse in -1.0..1.4, mass in 0.0..1.0,
    ) {
        let stress = Stress { lapse, mass, partials: true, ..Stress::NONE };
        let found = shocked_flows(&savings(surrender, partial, 1.0), &stress);
        let expected = savings(surrender * (1.0 + lapse), partial * (1.0 + lapse), 1.0 - mass);
        for (found, expected) in found.iter().zip(&expected) {
            for (found, expected) in figures(found).into_iter().zip(figures(expected)) {
                assert_close(found, expected);
            }
        }
    }

    #[test]
    fn the_basic_scr_is_homogeneous_and_at_most_the_sum(
        amounts in prop::collection::vec(0.0..1e6, Module::ALL.len()),
    ) {
        let bscr = |scale| tree(&leaf_runs(&amounts, scale), &Given::default()).charge.unwrap();
        let once = bscr(1.0);
        assert_close(bscr(3.0).gross, 3.0 * once.gross);
        assert_close(once.net, once.gross / 2.0);
        let sum: f64 = leaf_runs(&amounts, 1.0).iter().map(|run| run.loss.gross).sum();
        prop_assert!(once.gross <= sum);
    }
}

fn figures(year: &Year) -> [f64; 7] {
    let Year { premiums, surrenders, expenses, reserve, count, .. } = *year;
    [premiums, surrenders, year.benefits(), expenses, year.interest(), reserve, count]
}

fn leaf_runs(amounts: &[f64], scale: f64) -> Vec<Run> {
    let leaves = Module::ALL.iter().zip(amounts).filter(|(module, _)| module.parts().is_empty());
    leaves.map(|(&module, amount)| run(module, scale * amount, scale * amount / 2.0)).collect()
}
