//! Unit-linked savings and the options of annuities, from the run-off to the capital charges.

use lapselab::Study;

use super::{cash_fund, figure};
use crate::support::{Scratch, assert_close, assert_refused, numbers, texts, with};

const HEADER: &str = "id,reserve,count,duration,age,technical_rate,in_units";

/// The fees of 1% a year on 1,000 of units, of which a tenth leave each year.
fn fees(years: i32) -> f64 {
    (1..=years).map(|year| 1000.0 * 0.9f64.powi(year) * 0.99f64.powi(year - 1) * 0.01).sum()
}

fn study(scratch: &Scratch, point: &str, runoff: &str, alm: &str) -> Study {
    scratch.write("points.csv", format!("{HEADER}\n{point}\n"));
    scratch.write("cash.csv", "class,book_value,market_value\ncash,1,1\n");
    let text = format!(
        "format = 2\n[runoff]\npoints = 'points.csv'\n{runoff}\n\
         [scenarios]\ncurve = 0.03\ncount = 0\n[alm]\n{alm}"
    );
    Study::open(scratch.write("study.toml", text)).unwrap()
}

fn units(scratch: &Scratch) -> Study {
    let runoff = "kind = 'unit-linked'\nyears = 10\nlapse = 0.1\nmargin = 0.01\ndiscount = 0.05";
    study(scratch, "u,1000,10,0,50,,", runoff, "units = { equity = 0.5, bond_fund = 0.3 }")
}

#[test]
fn fees_have_one_value_whatever_the_units_earn() {
    let scratch = Scratch::new();
    let study = with(&units(&scratch), &["alm.tax=0.25"]);
    assert_close(figure(&study, "runoff.summary", "value"), fees(10), 1e-9);
    assert_close(figure(&study, "alm.value", "pvfp"), 0.75 * fees(10), 1e-9);
    assert_close(figure(&study, "alm.value", "best_estimate"), 1000.0 - fees(10), 1e-9);
    let drawn = with(&study, &["scenarios.count=256"]);
    let error = figure(&drawn, "alm.value", "pvfp_error");
    assert!(error > 0.0 && error < 0.01 * fees(10));
    assert_close(figure(&drawn, "alm.value", "pvfp"), 0.75 * fees(10), 5.0 * error);
}

#[test]
fn shocks_reach_the_fees_and_gross_charges_equal_net_ones() {
    let scratch = Scratch::new();
    let study = with(&units(&scratch), &["capital.surplus=0"]);
    let charges = |study: &Study, module: &str| {
        let table = study.run("capital.modules").unwrap();
        let row = texts(&table, "module").iter().position(|name| name == module).unwrap();
        ["amount", "net"].map(|column| numbers(&table, column)[row])
    };
    // The 5-year rate rises from 3% by 55% of itself.
    let bonds = 1.0 - (1.03f64 / 1.0465).powi(5);
    let falls =
        [("market.equity", 0.5 * 0.39), ("market.rate_up", 0.3 * bonds), ("life.lapse_mass", 0.4)];
    for (module, fall) in falls {
        charges(&study, module)
            .iter()
            .for_each(|&found| assert_close(found, fall * fees(10), 1e-9));
    }
    let [gross, net] = charges(&with(&study, &["scenarios.count=32"]), "market.equity");
    assert_close(gross, net, 1e-9);
}

#[test]
fn a_contract_that_holds_both_is_the_sum_of_its_parts() {
    let laws = "years = 10\nlapse = 0.1\nmargin = 0.01\nexpense_per_contract = 0.2\n\
                premium = 3\ndiscount = 0.02";
    let alm = "assets = 'cash.csv'\nscale_assets = true\nmargin = 0.005\nunits = { equity = 1 }";
    let figures = |point: &str, terms: &str, alm: &str| {
        let scratch = Scratch::new();
        let study = study(&scratch, point, &format!("{laws}\n{terms}"), alm);
        [figure(&study, "runoff.summary", "value"), figure(&study, "alm.value", "pvfp")]
    };
    let both = figures("a,1000,10,0,50,0.01,400", "unit_linked = 'in_units'", alm);
    let fund = figures("a,600,6,0,50,0.01,", "", alm);
    let units = figures("a,400,4,0,50,0.01,", "kind = 'unit-linked'", "units = { equity = 1 }");
    (0..2).for_each(|place| assert_close(both[place], fund[place] + units[place], 1e-9));
}

#[test]
fn what_cannot_be_in_units_is_refused() {
    let scratch = Scratch::new();
    let named = "unit_linked = 'in_units'\nannuity_table = 0.1";
    let too_much = study(&scratch, "a,1000,10,0,50,0,1200", named, "");
    assert_refused(&too_much, "runoff.value", &["1200", "whole reserve"]);
    let annuity = study(&scratch, "a,1000,10,0,50,0,200", &format!("{named}\nkind = 'rvd'"), "");
    assert_refused(&annuity, "runoff.value", &["cannot be in units"]);
    let study = units(&scratch);
    assert_refused(&with(&study, &["alm.units.cash=0.1"]), "alm.value", &["alm.units", "0.9"]);
    let flows = scratch.lapselab(&["run", "study.toml", "runoff.flows", "--format", "csv"]).stdout;
    scratch.write("flows.csv", flows);
    assert_refused(&with(&study, &["alm.liabilities=flows.csv"]), "alm.value", &["unit-linked"]);
}

#[test]
fn the_units_of_a_pension_buy_an_annuity_in_the_fund() {
    let scratch = Scratch::new();
    let runoff = "kind = 'rpd'\nunit_linked = 1\nterm = 2\nannuity_table = 0.2\nmortality = 0\n\
                  years = 6\nmargin = 0.01";
    let study = study(&scratch, "a,1000,10,0,60,0,", runoff, "units = { equity = 1 }");
    let flows = study.run("alm.flows").unwrap();
    assert_close(numbers(&flows, "reserve")[1], 1000.0 * (1.03f64 * 0.99).powi(2), 1e-9);
    assert_eq!(numbers(&flows, "units")[1], 0.0);
    assert_close(figure(&study, "alm.value", "leakage"), 0.0, 1e-9);
}

/// The payments of an annuity bought for 1,000 at no interest, by someone who lives one year in
/// two.
fn payments(options: &str) -> (Vec<f64>, f64) {
    let scratch = Scratch::new();
    let runoff = format!("kind = 'annuity'\nannuity_table = 0.5\nyears = 60\n{options}");
    let study = study(&scratch, "a,1000,1,0,60,0,", &runoff, "");
    let payments = numbers(&study.run("runoff.flows").unwrap(), "maturities")[1..].to_vec();
    (payments, figure(&study, "runoff.summary", "value"))
}

#[test]
fn annuity_options_worked_by_hand() {
    let assert_pays = |options, first: [f64; 3], price: f64| {
        let (found, value) = payments(options);
        found
            .iter()
            .zip(first)
            .for_each(|(&found, due)| assert_close(found, 1e3 * due / price, 1e-9));
        assert_close(value + found.iter().sum::<f64>(), 1000.0, 1e-9);
        value
    };
    // 3/4 are alive at the first payment, then 3/8 and 3/16, which add up to 3/2.
    assert_close(assert_pays("", [0.75, 0.375, 0.1875], 1.5), 0.0, 1e-9);
    assert_pays("guaranteed_years = 2", [1.0, 1.0, 0.1875], 2.375);
    assert_pays("annuity_years = 2", [0.75, 0.375, 0.0], 1.125);
    assert_pays("guaranteed_years = 5\nannuity_years = 2", [1.0, 1.0, 0.0], 2.0);
    // A spouse is alone with chance p(1 − p), and the squares of p add up to 3/4.
    let with_spouse = [0.75, 0.375, 0.1875].map(|p| p + 0.6 * p * (1.0 - p));
    assert_pays("reversion = 0.6", with_spouse, 1.5 + 0.6 * 0.75);
    let fees = assert_pays("annuity_fee = 0.03", [0.75, 0.375, 0.1875], 1.5 * 1.03);
    assert_close(fees, 1000.0 * 0.03 / 1.03, 1e-9);
}

#[test]
fn a_younger_spouse_lowers_the_annuity_and_its_table_makes_no_result() {
    let scratch = Scratch::new();
    let runoff = "kind = 'annuity'\nannuity_table = 'TH00-02'\nspouse_table = 'TF00-02'\n\
                  reversion = 0.6\nguaranteed_years = 5\nyears = 70";
    let study = study(&scratch, "a,1000,1,0,65,0.02,", runoff, "");
    let first = |gap: &str| {
        let study = with(&study, &[&format!("runoff.spouse_age_gap={gap}")]);
        assert_close(figure(&study, "runoff.summary", "value"), 0.0, 1e-9);
        numbers(&study.run("runoff.flows").unwrap(), "maturities")[1]
    };
    assert!(first("-10") < first("0") && first("0") < first("10"));
}

#[test]
fn a_law_of_retirement_mixes_the_dates() {
    let scratch = Scratch::new();
    scratch.write("retirement.csv", "age,rate\n62,0.25\n63,0\n64,0.5\n");
    let runoff =
        "kind = 'rpd'\nannuity_table = 'TH00-02'\nlapse = 0.03\nmargin = 0.01\npremium = 5";
    let study = study(&scratch, "a,1000,4,0,60,0.01,", runoff, "");
    let value = |setting| figure(&with(&study, &[setting]), "runoff.summary", "value");
    let mixed = 0.25 * value("runoff.retirement_age=62") + 0.75 * value("runoff.retirement_age=64");
    assert_close(value("runoff.retirement=retirement.csv"), mixed, 1e-9);
    assert_refused(&with(&study, &["runoff.retirement=0.2"]), "runoff.value", &["age and rate"]);
}

#[test]
fn the_guarantee_and_the_reference_follow_the_ten_year_rate() {
    // The curve is flat at 5%, and the technical rate 3.5%.
    let scratch = Scratch::new();
    let study = cash_fund(&scratch, "years = 2", "reference_rate = 0.01\ntarget_share = 1");
    let target = |setting| figure(&with(&study, &[setting]), "alm.flows", "target_rate");
    assert_close(target("alm.catch_up_rising=1.25"), 0.01 + 0.04 / 1.25, 1e-12);
    assert_close(target("alm.guaranteed_share=0.9"), 0.045, 1e-12);
}

#[test]
fn a_term_that_cannot_reach_its_product_is_named() {
    let scratch = Scratch::new();
    let runoff = "product = 'id'\nyears = 5\nunit_linked = 'in_units'";
    let alm = "assets = 'cash.csv'\nscale_assets = true\nunits = { equity = 1 }";
    let study = study(&scratch, "euro,600,6,0,50,0,\nunits,400,4,0,50,0,400", runoff, alm);
    let said = |setting| with(&study, &[setting]).run("alm.value").unwrap().warnings().join("\n");
    assert_eq!(said("alm.products.euro.loading=0.01"), "");
    assert_eq!(said("alm.products.units.units.equity=0.5"), "");
    assert!(said("alm.products.units.loading=0.01").contains("the fee on units is runoff.margin"));
    assert!(said("alm.products.euro.units.equity=0.5").contains("euro.units is not used"));
}
