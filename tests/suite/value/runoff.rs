//! The run-off of savings and pensions, from a file or from the extract.

use std::fmt::Write;

use lapselab::Study;

use super::column;
use crate::support::{Scratch, assert_close, assert_refused, numbers, texts, with};

const HEADER: &str = "id,reserve,count,duration,age,technical_rate";
const LAWS: &str = "years = 20
lapse = [0.02, 0.03, 0.04, 0.05, 0.2, 0.06]
partial = 0.02
mortality = 'TH00-02'
margin = 0.007
expense_per_contract = 5
discount = 0.02
";
const EXTRACT: &str = "[extract]
path = 'extract.csv'
columns = { id = 'id', issue_date = 'issue', exit_date = 'exit', cause = 'cause', birth_date = 'birth', reserve = 'pm' }
causes = { surrender = ['S'], in_force = ['F'] }
[lapse]
by = ['network']
[runoff]
points = 'extract'
valuation_date = 2020-12-31
technical_rate = 'rate'
";

fn study_of(columns: &str, rows: &str) -> (Scratch, Study) {
    let scratch = Scratch::new();
    scratch.write("points.csv", format!("{HEADER}{columns}\n{rows}"));
    let study = scratch.study(&format!("[runoff]\npoints = 'points.csv'\n{LAWS}"));
    (scratch, study)
}

/// 600 synthetic contracts, of which a third have surrendered; and `each.csv`, with one point for
/// each of the rest.
fn extract() -> (Scratch, Study) {
    let mut extract = String::from("id,issue,exit,cause,birth,pm,network,rate\n");
    let mut points = format!("{HEADER}\n");
    for id in 0..600 {
        let (duration, age, reserve, rate) =
            (id % 7, 35 + id % 41, 1000 + 37 * id, [0.0, 0.01][id % 5 / 4]);
        let exit = if id % 3 == 0 {
            format!("{}-09-01,S", 2020 - id % 11 % (duration + 1))
        } else {
            ",F".into()
        };
        let (issue, birth, network) = (2020 - duration, 2020 - age, ["bank", "web"][id % 2]);
        writeln!(extract, "{id},{issue}-03-01,{exit},{birth}-06-15,{reserve},{network},{rate}")
            .unwrap();
        if id % 3 != 0 {
            writeln!(points, "{id},{reserve},1,{duration},{age},{rate}").unwrap();
        }
    }
    let scratch = Scratch::new();
    scratch.write("extract.csv", extract + "last,2020-01-01,,F,1970-01-01,,web,0\n");
    scratch.write("each.csv", points);
    let study = scratch.study(&format!("{EXTRACT}{LAWS}"));
    (scratch, study)
}

fn value(study: &Study, settings: &[&str]) -> f64 {
    column(&with(study, settings), "runoff.value", "value").iter().sum()
}

fn assert_rolls_forward(study: &Study) {
    let flows = study.run("runoff.flows").unwrap();
    let at = |name, year| flows.number(year, name).unwrap();
    for year in 1..flows.len() {
        let added: f64 = ["premiums", "interest_on_exits", "interest_on_stock"]
            .map(|name| at(name, year))
            .iter()
            .sum();
        let paid: f64 = ["deaths", "surrenders", "partials", "maturities"]
            .map(|name| at(name, year))
            .iter()
            .sum();
        assert_close(at("reserve", year), at("reserve", year - 1) + added - paid, 1e-7);
    }
}

#[test]
fn a_point_matures_at_its_term() {
    let (_scratch, study) = study_of(",premium,term", "a,1000,2,3,50,0.02,100,2\n");
    let (reserve, maturities) =
        (column(&study, "runoff.flows", "reserve"), column(&study, "runoff.flows", "maturities"));
    assert_eq!((reserve.len(), reserve[0], reserve[2], maturities[1]), (21, 1000.0, 0.0, 0.0));
    assert!(maturities[2] > 700.0);
    assert_rolls_forward(&study);
}

#[test]
fn pensions_follow_their_generation_and_cannot_lapse_once_paid() {
    let rows =
        "a,1000,1,5,62,0.01,rpd,50\nb,1000,1,5,63,0.01,rvd,50\nc,1000,1,5,80,0.01,annuity,0\n";
    let (_scratch, study) = study_of(",kind,premium", rows);
    let study = with(&study, &["runoff.annuity_table=TGF05"]);
    assert_refused(&study, "runoff.flows", &["\"a\"", "birth_year"]);
    let dated = |year: i32| with(&study, &[&format!("runoff.valuation_date={year}-12-31")]);
    assert_rolls_forward(&dated(2020));
    for flow in ["surrenders", "partials", "premiums", "deaths"] {
        let flows = column(&dated(2020), "runoff.flows", flow);
        assert!(flows[3] > 0.0 && flows[4..].iter().all(|&flow| flow == 0.0), "{flow}");
    }
    // A later generation lives longer, so the same reserve buys a smaller annuity.
    let first_payment = |year| column(&dated(year), "runoff.flows", "maturities")[1];
    assert!(first_payment(2040) < 0.95 * first_payment(2020));
}

#[test]
fn a_fitted_law_that_is_left_unused_gives_a_warning() {
    let scratch = Scratch::new();
    scratch.write("points.csv", format!("{HEADER}\na,1000,1,3,50,0.02\n"));
    let alone = scratch.study("[runoff]\npoints = 'points.csv'");
    let beside_laws = scratch.study("[lapse]\n[mortality]\n[runoff]\npoints = 'points.csv'");
    let with_own = with(&beside_laws, &["runoff.lapse=0.05", "runoff.mortality=0"]);
    let warnings = |study: Study| study.run("runoff.flows").unwrap().warnings().len();
    assert_eq!([alone, beside_laws, with_own].map(warnings), [0, 2, 0]);
}

#[test]
fn a_table_of_mortality_that_ends_young_gives_a_warning() {
    let (scratch, study) = extract();
    let warns = |name: &str, last: &str| {
        let ages: String = (0..17).map(|age| format!("{age},0.001\n")).collect();
        scratch.write(name, format!("age,rate\n{ages}17,{last}\n"));
        let study = with(&study, &[&format!("runoff.mortality={name}")]);
        let summary = study.run("runoff.summary").unwrap();
        summary.warnings().iter().any(|warning| warning.contains("ends at age 17"))
    };
    assert!(warns("open.csv", "0.002") && !warns("closed.csv", "1"));
}

#[test]
fn a_product_has_its_own_laws_and_terms() {
    let (_scratch, study) = study_of(",fund", "a,1000,1,3,50,0.02,euro\nb,1000,1,3,50,0.02,plan\n");
    let values = |settings: &[&str]| column(&with(&study, settings), "runoff.value", "value");
    let own =
        values(&["runoff.product=fund", "runoff.products.plan={ lapse = 0.01, kind = 'rpd' }"]);
    assert_eq!(own, [values(&[])[0], values(&["runoff.lapse=0.01", "runoff.kind=rpd"])[1]]);
    assert_refused(
        &with(&study, &["runoff.products.plan.lapse=0"]),
        "runoff.value",
        &["runoff.product "],
    );
}

#[test]
fn bad_points_are_refused() {
    let rows = [
        ("x,1000,1,3,50,2.5,", "1.5% is 0.015"),
        ("x,1000,1,3,50,,", "no technical_rate"),
        ("x,-1,1,3,50,0,", "reserve is -1"),
        ("x,1000,1,3,50,0,0", "matured"),
        ("x,1000,1,3,125,0,", "past the table"),
    ];
    for (row, words) in rows {
        let (_scratch, study) = study_of(",term", &format!("{row}\n"));
        assert_refused(&study, "runoff.flows", &[words]);
    }
}

#[test]
fn grouping_keeps_the_totals_and_shows_its_error() {
    let (_scratch, study) = extract();
    let reconciliation = study.run("runoff.reconciliation").unwrap();
    assert_eq!(numbers(&reconciliation, "count"), [401.0, 1.0, 400.0, 0.0]);
    assert!(reconciliation.warnings().join("").contains("empty or negative reserve"));
    let each = with(&study, &["runoff.points=each.csv", "runoff.technical_rate=0"]);
    assert_eq!(
        column(&study, "runoff.flows", "reserve")[0],
        column(&each, "runoff.flows", "reserve")[0]
    );

    let grouping = study.run("runoff.grouping").unwrap();
    assert_close(numbers(&grouping, "contracts")[0], value(&each, &[]), 1e-6);
    assert_close(numbers(&grouping, "points")[0], value(&study, &[]), 1e-6);
    let error = |band: &str| column(&with(&study, &[band]), "runoff.grouping", "error")[0].abs();
    assert!(
        error("runoff.age_band=1") < 1e-12
            && error("runoff.age_band=5") < error("runoff.age_band=100")
    );
}

#[test]
fn contracts_are_taken_as_they_stood_on_the_valuation_date() {
    let (_scratch, study) = extract();
    let earlier = with(&study, &["runoff.valuation_date=2017-12-31"]).run("runoff.points").unwrap();
    assert_eq!(numbers(&earlier, "duration").into_iter().fold(0.0, f64::max), 3.0);
    assert!(earlier.warnings().join("").contains("left after 2017-12-31"));
    assert_refused(
        &with(&study, &["runoff.valuation_date=1990-01-01"]),
        "runoff.flows",
        &["no contract"],
    );
}

#[test]
fn fitted_laws_flow_in_by_segment() {
    let (scratch, study) = extract();
    let fitted = with(&study, &["runoff.lapse=fitted"]);
    assert!(texts(&fitted.run("runoff.points").unwrap(), "network").contains(&"web".to_owned()));
    assert_ne!(
        value(&fitted, &["lapse.smooth.method=none"]),
        value(&fitted, &["lapse.smooth.method=weibull"])
    );

    scratch.write("post.csv", format!("{HEADER},network\nfar,1000,1,3,50,0,post\n"));
    let elsewhere = with(&fitted, &["runoff.points=post.csv", "runoff.technical_rate=0"]);
    assert_refused(&elsewhere, "runoff.flows", &["\"far\"", "\"post\""]);
    assert_refused(
        &with(&elsewhere, &["runoff.points=each.csv"]),
        "runoff.flows",
        &["\"network\"", "each.csv"],
    );
}

#[test]
fn an_old_law_stands_beside_the_current_one() {
    let (_scratch, study) = extract();
    let table = with(&study, &["runoff.old_lapse=0.1"]).run("runoff.laws").unwrap();
    assert_close(numbers(&table, "old")[0], value(&study, &["runoff.lapse=0.1"]), 1e-6);
    assert_close(numbers(&table, "current")[0], value(&study, &[]), 1e-6);
}
