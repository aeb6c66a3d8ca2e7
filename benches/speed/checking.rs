//! Speed of the findings and of the reconciliation, against the time to load one extract.

use std::io::{BufWriter, Write};
use std::path::Path;

use lapselab::Study;

use crate::support::{demo, measure, ratio};

const CONTRACTS: usize = 4_845_250;
const PREVIOUS_DATE: &str = "2024-12-31";

pub fn run() {
    let study = demo(CONTRACTS).with_file_name("checking.toml");
    std::fs::write(&study, STUDY).unwrap();
    let contracts = std::fs::read_to_string(study.with_file_name("contracts.csv")).unwrap();
    // Both steps are primes that do not divide the number of rows, so each visits every row once.
    for (order, step, previous_step) in
        [("sorted by id", 1, 1), ("in no order", 1_000_003, 700_001)]
    {
        write_extract(&contracts, step, "9999", &study.with_file_name("now.csv"));
        write_extract(
            &contracts,
            previous_step,
            PREVIOUS_DATE,
            &study.with_file_name("before.csv"),
        );
        let open = || Study::open(&study).unwrap();
        let load = measure(&format!("load and clean 4,845,250 contracts, {order}"), |_| {
            open().run("data.cleaning").unwrap()
        });
        let checked =
            measure("load them with every finding", |_| open().run("data.findings").unwrap());
        ratio("  added, over the load time (target: at most 0.5)", checked - load, load);
        let reconciled = measure("load both extracts, with movements and changes", |_| {
            let mut both = open();
            both.set("extract.previous", "before.csv").unwrap();
            ["data.movements", "data.changes"].map(|table| both.run(table).unwrap())
        });
        ratio("  over the load time (target: at most 3)", reconciled, load);
    }
}

/// The book as it stood on `date`, taking every `step`-th row until all are taken.
fn write_extract(contracts: &str, step: usize, date: &str, path: &Path) {
    let (header, body) = contracts.split_once('\n').unwrap();
    let place = |name| header.split(',').position(|column| column == name).unwrap();
    let [issue, exit, cause] = ["issue_date", "exit_date", "cause"].map(place);
    let rows: Vec<&str> = body.lines().collect();
    let mut out = BufWriter::new(std::fs::File::create(path).unwrap());
    writeln!(out, "{header}").unwrap();
    for row in (0..rows.len()).map(|row| rows[row * step % rows.len()]) {
        let mut cells: Vec<&str> = row.split(',').collect();
        if cells[exit] > date {
            cells[exit] = "";
            cells[cause] = "in force";
        }
        if cells[issue] <= date {
            writeln!(out, "{}", cells.join(",")).unwrap();
        }
    }
}

const STUDY: &str = r#"
format = 2

[extract]
path = "now.csv"

[lapse]
by = ["network"]
"#;
