//! Embedded value and the savings run-off, through a study.

mod runoff;
mod traditional;

use std::fmt::Write;

use lapselab::Study;

use crate::support::{Scratch, assert_close, assert_refused, numbers, texts, with};

const HEADER: &str = "id,product,issue_age,term,duration,sum_assured,count\n";
const POLICIES: &str =
    "a,saver,30,20,0,10000,40\nb,saver,45,16,7,15000,\nc,funeral,60,,3,4000,80\n";
const SECTION: &str = "[value]
policies = 'policies.csv'
lapse = [0.12, 0.08]
mortality_factor = 0.7
commissions = 0.05
expenses = 0.08
investment_return = 0.04
discount = 0.06
solvency_margin = 0.04
tax = 0.25
products.saver = { kind = 'endowment', table = 'TD88-90', technical_rate = 0.02, acquisition_loading = 0.15, zillmer = 0.03 }
products.funeral = { kind = 'whole-life', table = 'TD88-90', technical_rate = 0.01, acquisition_loading = 0.2 }
";

fn study_of(file: &str) -> (Scratch, Study) {
    let scratch = Scratch::new();
    scratch.write("policies.csv", file);
    let study = scratch.study(SECTION);
    (scratch, study)
}

fn book() -> (Scratch, Study) {
    study_of(&format!("{HEADER}{POLICIES}"))
}

fn column(study: &Study, table: &str, column: &str) -> Vec<f64> {
    numbers(&study.run(table).unwrap(), column)
}

fn in_force(study: &Study, settings: &[&str]) -> f64 {
    column(&with(study, settings), "value.total", "in_force")[0]
}

#[test]
fn a_last_year_worked_by_hand() {
    // Nobody dies and the technical rate is 0, so P = 500, P″ = 625 and the reserve is 500. A tenth
    // surrender for 1,000.
    // Underwriting = 625 − 100 − 900 + 500 = 125, technical = 125 − 13% × 625 = 43.75, income = 4%
    // × 900 = 36.
    let (_scratch, study) = study_of(&format!("{HEADER}a,saver,30,2,1,1000,1\n"));
    let product = "value.products.saver={ kind = 'endowment', table = 0, technical_rate = 0, acquisition_loading = 0.2 }";
    let total = with(&study, &[product, "value.lapse=0.1", "value.net_assets=100"])
        .run("value.total")
        .unwrap();
    let (profit, capital_cost) = ((4.375 + 0.15 * 36.0) * 0.75, 0.04 * 500.0 * (0.06 - 0.03));
    assert_close(numbers(&total, "pvfp")[0], profit / 1.06, 1e-9);
    assert_close(
        numbers(&total, "embedded_value")[0],
        100.0 + (profit - capital_cost) / 1.06,
        1e-9,
    );
}

#[test]
fn contracts_add_up_to_their_product() {
    let (_scratch, study) = book();
    let of = |id: &str| {
        column(&with(&study, &[&format!("value.contract={id}")]), "value.contract", "technical")
    };
    let (flows, a, b) = (study.run("value.flows").unwrap(), of("a"), of("b"));
    let first = texts(&flows, "product").iter().position(|product| product == "saver").unwrap();
    assert_eq!((a.len(), b.len(), flows.len() - first), (20, 9, 20));
    for (year, technical) in numbers(&flows, "technical")[first..].iter().enumerate() {
        assert_close(*technical, a[year] + b.get(year).unwrap_or(&0.0), 1e-7);
    }
    assert_refused(&with(&study, &["value.contract=z"]), "value.contract", &["no id \"z\""]);
}

#[test]
fn a_product_overrides_only_itself() {
    let (_scratch, study) = book();
    let values = |settings: &[&str]| column(&with(&study, settings), "value.summary", "in_force");
    for setting in
        ["lapse=0.3", "tax=0.4", "years=3", "reserve_rule=95-percent", "discount=[0.01, 0.09]"]
    {
        let (own, all) = (format!("value.products.saver.{setting}"), format!("value.{setting}"));
        assert_eq!(values(&[&own]), [values(&[])[0], values(&[&all])[1]], "{setting}");
        assert_ne!(values(&[&own]), values(&[]), "{setting}");
    }
}

#[test]
fn a_curve_discounts_each_year_at_its_own_rate() {
    let (_scratch, study) = study_of(&format!("{HEADER}a,saver,30,10,7,1000,1\n"));
    let study = with(&study, &["value.discount=[0.1, 0.2]"]);
    let profit = column(&study, "value.flows", "profit");
    let expected = profit[0] / 1.1 + profit[1] / 1.32 + profit[2] / 1.584;
    assert_close(column(&study, "value.summary", "pvfp")[0], expected, 1e-9);
}

#[test]
fn premiums_follow_the_file() {
    let header = HEADER.replace('\n', ",premium,premium_term\n");
    let (_scratch, study) =
        study_of(&format!("{header}a,saver,30,10,1,1000,2,150,3\nb,saver,30,10,4,1000,1,,1\n"));
    let study = with(&study, &["value.lapse=0", "value.mortality=0"]);
    assert_eq!(column(&study, "value.flows", "premiums")[..4], [300.0, 300.0, 0.0, 0.0]);
    let gross = column(&study, "value.pricing", "gross");
    assert!(gross[0] == 0.15 && gross[1] > 1.02f64.powi(-10) / 0.85);
}

#[test]
fn a_sensitivity_equals_the_changed_study() {
    let (_scratch, study) = book();
    let table = study.run("value.sensitivity").unwrap();
    let changes = [
        ("discount", "discount=0.07"),
        ("investment_return", "investment_return=0.05"),
        ("commissions", "commissions=0.06"),
        ("expenses", "expenses=0.09"),
        ("solvency_margin", "solvency_margin=0.05"),
        ("lapse", "lapse=[0.132, 0.088]"),
        ("mortality", "mortality_factor=0.77"),
    ];
    for (assumption, setting) in changes {
        let row = texts(&table, "assumption").iter().position(|name| name == assumption).unwrap();
        let change = in_force(&study, &[&format!("value.{setting}")]) - in_force(&study, &[]);
        assert_close(numbers(&table, "up")[row], change, 1e-6);
    }
}

#[test]
fn an_old_law_stands_beside_the_current_one() {
    let (_scratch, study) = book();
    assert_refused(&study, "value.laws", &["value.old_lapse"]);
    let table = with(&study, &["value.old_lapse=0.2"]).run("value.laws").unwrap();
    assert_eq!(numbers(&table, "current"), column(&study, "value.summary", "in_force"));
    assert_eq!(
        numbers(&table, "old"),
        column(&with(&study, &["value.lapse=0.2"]), "value.summary", "in_force")
    );
}

#[test]
fn laws_apply_by_segment_and_a_segment_without_one_is_named() {
    let header = HEADER.replace('\n', ",network\n");
    let (scratch, study) =
        study_of(&format!("{header}a,saver,30,20,3,1000,1,bank\nc,funeral,60,,3,4000,1,web\n"));
    scratch.write("law.csv", "network,duration,rate\nbank,0,0.05\nweb,0,0.2\n");
    scratch.write("bank.csv", "network,duration,rate\nbank,0,0.05\n");
    let by_product = in_force(&study, &["value.lapse=0.05", "value.products.funeral.lapse=0.2"]);
    assert_eq!(in_force(&study, &["value.lapse=law.csv"]), by_product);
    assert_refused(
        &with(&study, &["value.lapse=bank.csv"]),
        "value.summary",
        &["line 3", "\"c\"", "\"web\""],
    );
}

#[test]
fn bad_rows_are_refused_with_their_line() {
    let rows = [
        ("x,savr,30,20,0,1000,1", "\"savr\" is unknown"),
        ("x,saver,30,20,20,1000,1", "past the term"),
        ("x,saver,30,,0,1000,1", "term is empty"),
        ("x,saver,100,20,0,1000,1", "past the table"),
        ("x,funeral,90,,20,1000,1", "age 110 is past the table"),
        ("x,saver,30.5,20,0,1000,1", "whole number"),
        ("x,saver,30,20,-1,1000,1", "duration is -1"),
        ("x,saver,30,20,0,-5,1", "negative"),
    ];
    for (row, words) in rows {
        let (_scratch, study) = study_of(&format!("{HEADER}{POLICIES}{row}\n"));
        assert_refused(&study, "value.summary", &["line 5", words]);
    }
}

#[test]
fn bad_settings_are_refused_by_name() {
    let (_scratch, study) = book();
    for key in ["lapse", "discount", "products.saver.technical_rate", "products.saver.tax"] {
        let message = study.clone().set(&format!("value.{key}"), "15").unwrap_err().to_string();
        assert!(message.contains(key) && message.contains("0.15"), "{message}");
    }
    assert_refused(
        &with(&study, &["value.products.funeral.stages=[[1, 1]]"]),
        "value.summary",
        &["funeral.stages"],
    );
}

#[test]
fn doubtful_rows_get_a_warning() {
    let (_scratch, study) = study_of(&format!("{HEADER}{POLICIES}a,funeral,90,10,0,1000,1\n"));
    let warnings =
        with(&study, &["value.mortality=0.1"]).run("value.summary").unwrap().warnings().join("\n");
    for words in ["also an earlier row's", "its term is not used", "outlive the table"] {
        assert!(warnings.contains(words), "{words} is not in {warnings}");
    }
}

#[test]
fn the_flows_are_the_same_on_any_number_of_threads() {
    let mut file = HEADER.to_owned();
    for row in 0..9000 {
        writeln!(
            file,
            "{row},saver,{},{},{},{}.37,1",
            20 + row % 41,
            14 + row % 17,
            row % 13,
            1000 + row
        )
        .unwrap();
    }
    let (scratch, _) = study_of(&file);
    let flows = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| {
            column(
                &Study::open(scratch.path().join("study.toml")).unwrap(),
                "value.flows",
                "profit",
            )
        })
    };
    assert_eq!(flows(1), flows(5));
}
