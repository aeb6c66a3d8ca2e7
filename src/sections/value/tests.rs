//! What only the workbench can reach of `[value]` and `[runoff]`: drill-downs, and what a change
//! recomputes.

use std::fmt::Write;
use std::sync::Arc;

use crate::base::progress::Progress;
use crate::base::table::Table;
use crate::study::{Files, Study};

const STUDY: &str = "format = 1
[extract]
path = 'extract.csv'
columns = { issue_date = 'issue', exit_date = 'exit', cause = 'cause', issue_age = 'age', reserve = 'pm' }
causes = { surrender = ['S'], in_force = ['F'] }
[lapse]
by = ['network']
[runoff]
points = 'extract'
lapse = 'fitted'
margin = 0.01
years = 5
[value]
policies = 'policies.csv'
lapse = 'fitted'
products.cover = { kind = 'term', table = 'TD88-90', technical_rate = 0.02 }
products.saver = { kind = 'endowment', table = 'TD88-90', technical_rate = 0.02 }
";
const POLICIES: &str = "id,product,issue_age,term,duration,sum_assured,network
a,saver,30,10,8,1000,web
b,cover,40,10,2,9000,web
c,saver,30,10,1,2000,bank
d,saver,30,10,1,3000,bank
";

fn study() -> Study {
    let mut extract = String::from("issue,exit,cause,age,pm,network\n");
    for row in 0..300 {
        let exit = if row % 4 == 0 {
            format!("{}-09-01,S", 2020 - row % 11 % (row % 7 + 1))
        } else {
            ",F".into()
        };
        let network = ["bank", "web", "web"][row % 3];
        writeln!(
            extract,
            "{}-03-01,{exit},{},{},{network}",
            2020 - row % 7,
            40 + row % 9,
            100 + row
        )
        .unwrap();
    }
    let files = [("extract.csv", extract.as_str()), ("policies.csv", POLICIES)];
    let embedded = files
        .into_iter()
        .map(|(name, text)| (name.to_owned(), Arc::from(text.as_bytes())))
        .collect();
    Study::from_text(STUDY, Files { embedded: Arc::new(embedded), ..Files::default() }).unwrap()
}

fn drill(table: &Table, row: usize) -> Table {
    table.drill(row, &Progress::default()).unwrap()
}

fn sum(table: &Table, column: &str) -> f64 {
    (0..table.len()).map(|row| table.text(row, column).unwrap().parse::<f64>().unwrap()).sum()
}

#[test]
fn a_product_opens_on_its_years_their_contracts_and_one_projection() {
    let years = drill(&study().run("value.summary").unwrap(), 1);
    let contracts = drill(&years, 2);
    assert_eq!((contracts.len(), contracts.text(1, "id").as_deref()), (2, Some("d")));
    assert!((sum(&contracts, "reserve") - years.number(2, "reserve").unwrap()).abs() < 1e-9);
    assert_eq!(drill(&contracts, 1).number(2, "reserve"), contracts.number(1, "reserve"));
}

#[test]
fn a_model_point_opens_on_its_contracts_or_its_flows() {
    let study = study();
    let points = study.run("runoff.points").unwrap();
    let last = points.len() - 1;
    assert_eq!(Some(sum(&drill(&points, last), "pm")), points.number(last, "reserve"));
    let flows = drill(&drill(&study.run("runoff.summary").unwrap(), 0), last);
    assert_eq!(flows.number(0, "reserve"), points.number(last, "reserve"));
}

#[test]
fn a_new_smoothing_moves_the_values_and_regroups_nothing() {
    let mut study = study();
    let values = |study: &Study| {
        [
            sum(&study.run("value.summary").unwrap(), "pvfp"),
            sum(&study.run("runoff.summary").unwrap(), "value"),
        ]
    };
    let crude = values(&study);
    study.set("lapse.smooth.method", "weibull").unwrap();
    assert!(values(&study).iter().zip(crude).all(|(smooth, crude)| *smooth != crude));
    study.set("value.discount", "0.07").unwrap();
    values(&study);
    let stages = ["runoff.groups", "runoff.contracts", "value.groups", "value.movements"];
    assert_eq!(stages.map(|stage| study.runs(stage)), [1, 0, 1, 2]);
}
