//! Paid-up contracts, commissions, reinsurance and new business.

use super::*;

/// Nobody dies, nothing earns interest or is loaded: a sum of 1,000 over four years costs 250 a
/// year.
const PLAIN: [&str; 5] = [
    "value.products.saver={ kind = 'endowment', table = 0, technical_rate = 0 }",
    "value.lapse=0",
    "value.expenses=0",
    "value.commissions=0",
    "value.investment_return=0",
];

fn plain(file: &str, settings: &[&str], name: &str) -> Vec<f64> {
    let (_scratch, study) = study_of(file);
    column(&with(&with(&study, &PLAIN), settings), "value.flows", name)
}

#[track_caller]
fn assert_all_close(found: &[f64], expected: &[f64]) {
    assert_eq!(found.len(), expected.len(), "{found:?}");
    found.iter().zip(expected).for_each(|(found, expected)| assert_close(*found, *expected, 1e-9));
}

/// Andriamitantsoa (2008), annex 2.1.
#[test]
fn the_published_level_premium() {
    let (_scratch, study) = study_of(&format!("{HEADER}a,saver,40,5,0,100,1\n"));
    let product =
        "value.products.saver={ kind = 'term', table = 'TD88-90', technical_rate = 0.035 }";
    assert_close(
        100.0 * column(&with(&study, &[product]), "value.pricing", "pure")[0],
        0.3347,
        5e-5,
    );
}

#[test]
fn those_who_stop_paying_keep_what_they_paid_for() {
    // Half stop before the third premium with 500, and half of the rest before the fourth with 750.
    let file = format!("{HEADER}a,saver,30,4,2,1000,1\n");
    let flows = |name| plain(&file, &["value.paid_up=0.5"], name);
    assert_all_close(&flows("premiums"), &[125.0, 62.5]);
    assert_all_close(&flows("maturities"), &[0.0, 0.5 * 500.0 + 0.25 * 750.0 + 0.25 * 1000.0]);
    assert_all_close(&flows("underwriting"), &[0.0, 0.0]);
    assert_all_close(&flows("paid_up"), &[0.5, 0.0]);
}

#[test]
fn a_paid_up_row_pays_no_premium_and_gets_no_stage() {
    let file = "id,product,issue_age,term,duration,sum_assured,status,reduced_sum_assured
a,saver,30,4,1,1000,Réduit,200
b,saver,30,4,1,100,paid-up,
";
    let flows = |name| plain(file, &["value.products.saver.stages=[[0.5, 0.5], [1, 0.5]]"], name);
    assert_all_close(&flows("premiums"), &[0.0; 3]);
    assert_all_close(&flows("maturities"), &[0.0, 0.0, 300.0]);
    let (_scratch, study) = study_of(&file.replace("Réduit", "R"));
    let warnings = study.run("value.summary").unwrap().warnings().to_vec();
    assert!(warnings[0].contains("\"R\" is not known"));
    assert!(warnings[1].contains("line 3: a paid-up contract has no reduced_sum_assured"));
}

#[test]
fn a_premium_of_zero_is_the_tariff_s_with_a_warning() {
    let summary = |premium: &str| {
        let header = "id,product,issue_age,term,duration,sum_assured,premium";
        let (_scratch, study) = study_of(&format!("{header}\na,saver,45,16,7,15000,{premium}\n"));
        study.run("value.summary").unwrap()
    };
    assert_eq!(numbers(&summary("0"), "pvfp"), numbers(&summary(""), "pvfp"));
    assert!(summary("0").warnings()[0].contains("line 2") && summary("").warnings().is_empty());
}

#[test]
fn commissions_follow_the_policy_year_and_are_clawed_back() {
    // A fifth lapse each year. The first commission is 100: all of it comes back, then half.
    let settings = ["value.commissions=[0.4, 0.1]", "value.clawback=[1, 0.5]", "value.lapse=0.2"];
    let commissions = plain(&format!("{HEADER}a,saver,30,4,0,1000,1\n"), &settings, "commissions");
    assert_all_close(&commissions, &[100.0 - 20.0, 0.8 * (25.0 - 10.0), 0.64 * 25.0, 0.512 * 25.0]);
}

#[test]
fn without_a_surrender_value_the_reserve_is_forfeited_and_that_is_said() {
    let (_scratch, study) = book();
    let flows =
        with(&study, &["value.products.saver.surrender_value=false"]).run("value.flows").unwrap();
    let paid = texts(&flows, "product").into_iter().zip(numbers(&flows, "surrenders"));
    assert!(paid.filter(|(_, paid)| *paid > 0.0).all(|(product, _)| product == "funeral"));
    assert!(flows.warnings().iter().any(|warning| warning.contains("forfeit")));
}

#[test]
fn reinsurance_is_counted_once_whatever_the_products() {
    let (_scratch, study) = book();
    let study = with(&study, &["value.technical_share=0"]);
    let cost = in_force(&study, &[]) - in_force(&study, &["value.reinsurance=[-106, -112.36]"]);
    assert_close(cost, 0.75 * 200.0, 1e-6);
}

#[test]
fn the_grid_passes_through_the_study_s_value_and_the_sensitivities() {
    let (_scratch, study) = book();
    let grid = study.run("value.grid").unwrap();
    assert_eq!(grid.len(), 7 * 9);
    assert_close(numbers(&grid, "in_force")[4], in_force(&study, &[]), 1e-6);
    assert_close(numbers(&grid, "in_force")[8], in_force(&study, &["value.discount=0.08"]), 1e-6);
    assert_close(
        numbers(&grid, "in_force")[18],
        in_force(&study, &["value.commissions=0.03"]),
        1e-6,
    );
}

#[test]
fn new_business_is_what_the_book_would_lose_without_it() {
    let (_scratch, study) = book();
    let (new, earlier) = POLICIES.split_once('\n').unwrap();
    let value_of = |rows: &str| {
        let (_scratch, study) = study_of(&format!("{HEADER}{rows}\n"));
        in_force(&study, &[])
    };
    let table = study.run("value.new_business").unwrap();
    assert_close(numbers(&table, "value")[0], value_of(POLICIES) - value_of(earlier), 1e-6);
    assert_close(numbers(&table, "alone")[0], value_of(new), 1e-6);
}

#[test]
fn what_would_be_misread_in_a_file_of_policies_is_named() {
    // The tariff's premium is 250.
    const FILE: &str = "\
id,product,issue_age,term,duration,sum_assured,count,premium,status,reduced_sum_assured
a,saver,30,4,1,1000,2,260,,
b,saver,30,4,2,1000,3,9,paid-up,500
";
    let said = |file: &str, settings: &[&str]| {
        let (_scratch, study) = study_of(file);
        with(&with(&study, &PLAIN), settings).run("value.summary").unwrap().warnings().join("\n")
    };
    assert_eq!(said(FILE, &["value.reinsurance=[-5]"]), "");
    assert!(said(FILE, &["value.reinsurance=-5"]).contains("year 1 only"));
    let slips = [
        ("260", "21", "line 2: the premium is far from the tariff's (1 row"),
        ("up,500", "up,0", "line 3: a paid-up contract has a reduced_sum_assured of 0"),
        ("up,500", "up,1500", "line 3: reduced_sum_assured is more than"),
        ("status", "position", "line 3: reduced_sum_assured is not used"),
        ("paid-up", "", "line 3: reduced_sum_assured is not used"),
        ("260,,", "260,#N/A,", "line 2: column \"status\" is \"#N/A\""),
        ("count", "counts", "\"counts\" is not read"),
    ];
    for (right, wrong, expected) in slips {
        let said = said(&FILE.replace(right, wrong), &[]);
        assert!(said.contains(expected), "{wrong}: {said}");
    }
}
