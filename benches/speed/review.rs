//! Speed of the back-testing review, on a book as large as the largest in the literature.

use std::fs::File;
use std::io::{BufRead, BufReader, BufWriter, Write};
use std::path::{Path, PathBuf};

use lapselab::Study;

use crate::support::{demo, measure, measure_prepared, ratio};

const CONTRACTS: usize = 4_845_250;
/// With the demo's network, region, sex and reserve, they make ten columns to search.
const MORE_COLUMNS: &str = "branch,product,payment,agent,premium,fee";

pub fn run() {
    let path = widened(&demo(CONTRACTS));
    let open = || Study::open(&path).unwrap();
    let load =
        measure("load and clean 4,845,250 contracts", |_| open().run("data.cleaning").unwrap());
    // No table only reads every column: this one also checks them, which is taken off.
    let shown =
        measure("load them with every column and finding", |_| open().run("data.rows").unwrap());
    let profiled = |_| {
        let study = open();
        study.run("data.columns").unwrap();
        study.run("data.cleaning").unwrap();
        study
    };
    let findings = measure_prepared("  of which the findings", profiled, |study| {
        study.run("data.findings").unwrap()
    });
    let whole = shown - findings;

    // Each run has a study of its own, so that it reads its columns from the file.
    let first_time = |what: &str, table: &str, by: &str| {
        let loaded = |_| {
            let mut study = open();
            study.run("backtest.verdict").unwrap();
            study.set("backtest.by", by).unwrap();
            study
        };
        measure_prepared(what, loaded, |study| study.run(table).unwrap())
    };
    for by in ["year", "quarter", "month", "age", "branch", "premium"] {
        first_time(&format!("regroup by {by} (target: under 500 ms)"), "backtest.summary", by);
    }
    first_time("the drift, by month", "backtest.drift", "[]");
    let cold = first_time("read ten columns and search them", "backtest.gap", "[]");
    ratio("  over the load time with those columns", cold, whole);
    ratio("  over the load time without them", cold, load);
    let loaded = |_| {
        let study = open();
        study.run("data.rows").unwrap();
        study.run("backtest.verdict").unwrap();
        study
    };
    let search = measure_prepared("search them once they are loaded", loaded, |study| {
        study.run("backtest.gap").unwrap()
    });
    ratio("  over the load time with them (target: at most 2)", search, whole);
    ratio("  over the load time without them", search, load);
}

/// Writes the demo's contracts with more columns, and a study of them.
fn widened(demo: &Path) -> PathBuf {
    let mut lines =
        BufReader::new(File::open(demo.with_file_name("contracts.csv")).unwrap()).lines();
    let mut out = BufWriter::new(File::create(demo.with_file_name("wide.csv")).unwrap());
    writeln!(out, "{},{MORE_COLUMNS}", lines.next().unwrap().unwrap()).unwrap();
    let mut state = 1u64;
    let mut draw = |values: u64| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (state >> 33) % values
    };
    for line in lines {
        let [branch, product, payment, agent, premium, fee] =
            [40, 15, 3, 2_000, 900_000, 5].map(&mut draw);
        let premium = premium as f64 / 100.0;
        writeln!(out, "{},B{branch},P{product},M{payment},A{agent},{premium},{fee}", line.unwrap())
            .unwrap();
    }
    out.flush().unwrap();
    let path = demo.with_file_name("review.toml");
    std::fs::write(&path, STUDY).unwrap();
    path
}

const STUDY: &str = r#"
format = 2

[extract]
path = "wide.csv"
bands.age_band = { of = "issue_age", breaks = [35, 65], labels = ["<35", "35-64", "65+"] }

[backtest]
from = 2023-01-01
to = 2025-12-31
law = "old-law.csv"
by = ["network", "age_band"]
"#;
