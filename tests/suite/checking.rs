//! Checking an extract: its findings, what changed since the last one, and its other shapes.

mod findings;
mod guessing;
mod shapes;
mod since;

use jiff::ToSpan;
use jiff::civil::{Date, date};
use lapselab::{Study, Table};
use rand::{RngExt, SeedableRng};

use crate::support::*;

const END: Date = date(2024, 12, 31);

/// One row of a synthetic extract, as text so that any fault can be planted in it.
#[derive(Clone)]
struct Row {
    id: String,
    network: String,
    birth: String,
    issue: String,
    exit: String,
    cause: String,
    reserve: String,
}

impl Row {
    fn is_in_force(&self) -> bool {
        self.cause == "in force"
    }
}

/// A clean book issued over the ten years to 2024, of which a tenth leaves each year.
fn book(contracts: usize, seed: u64) -> Vec<Row> {
    let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(seed);
    let row = |number: usize| {
        let issue = END - random.random_range(0..3652).days();
        let exit = issue + ((-3652.5 * (1.0 - random.random::<f64>()).ln()) as i64).days();
        let size: f64 = (0..12).map(|_| random.random::<f64>()).sum();
        Row {
            id: format!("C{number:05}"),
            network: ["Agency", "Broker", "Web"][number % 3].to_owned(),
            birth: (issue - random.random_range(7000..28_000).days()).to_string(),
            issue: issue.to_string(),
            exit: if exit <= END { exit.to_string() } else { String::new() },
            cause: if exit <= END { "surrender" } else { "in force" }.to_owned(),
            reserve: format!("{:.0}", (3.5 + size).exp()),
        }
    };
    (0..contracts).map(row).collect()
}

/// The book, with the first `count` contracts in force changed.
fn planted(mut book: Vec<Row>, count: usize, plant: impl Fn(&mut Row)) -> Vec<Row> {
    book.iter_mut().filter(|row| row.is_in_force()).take(count).for_each(plant);
    book
}

fn csv(book: &[Row]) -> String {
    let line = |row: &Row| {
        let Row { id, network, birth, issue, exit, cause, reserve } = row;
        format!("{id},{network},{birth},{issue},{exit},{cause},{reserve}\n")
    };
    "id,network,birth_date,issue_date,exit_date,cause,reserve\n".to_owned()
        + &book.iter().map(line).collect::<String>()
}

fn study_of(text: &str) -> (Scratch, Study) {
    let scratch = Scratch::new();
    scratch.write("book.csv", text);
    let study = scratch.study("[extract]\npath = \"book.csv\"\n[lapse]\nestimator = \"hoem\"\n");
    (scratch, study)
}

/// `name count` for each row of a table.
fn counts(table: &Table, name: &str, count: &str) -> Vec<String> {
    let rows = texts(table, name).into_iter().zip(texts(table, count));
    rows.map(|(name, count)| format!("{name} {count}")).collect()
}

fn findings(study: &Study) -> Vec<String> {
    counts(&study.run("data.findings").unwrap(), "finding", "rows")
}

fn warns(study: &Study, table: &str, words: &str) -> bool {
    study.run(table).unwrap().warnings().iter().any(|warning| warning.contains(words))
}

/// The events and the years observed.
fn observed(study: &Study) -> (f64, f64) {
    let crude = study.run("lapse.crude").unwrap();
    (numbers(&crude, "events").iter().sum(), numbers(&crude, "central_exposure").iter().sum())
}
