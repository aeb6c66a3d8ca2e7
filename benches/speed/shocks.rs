//! Speed of the `shocks` stages.

use std::path::PathBuf;

use lapselab::Study;

use crate::support::{folder, measure};

const CONTRACTS: usize = 2_000;
const EVIDENCE: [&str; 8] =
    ["tests", "laws", "bootstrap", "coverage", "monitor", "large", "frequency", "independence"];

pub fn run() {
    let path = write_study();
    let opened = || Study::open(&path).unwrap();
    measure("shocks with large lapses, 20,000 draws, from the file", |_| {
        opened().run("shocks.result").unwrap()
    });
    measure("the same, with its tests, bootstrap and coverage", |_| {
        let study = opened();
        (
            study.run("shocks.result").unwrap(),
            EVIDENCE.map(|table| study.run(&format!("shocks.{table}")).unwrap()),
        )
    });
    let mut study = opened();
    for (what, table) in [
        ("shocks after a change of seed", "shocks.result"),
        ("five thresholds", "shocks.thresholds"),
    ] {
        measure(what, |run| {
            study.set("shocks.seed", &run.to_string()).unwrap();
            study.run(table).unwrap()
        });
    }
}

/// A synthetic ledger shaped like the published one: eight years, about 140 large contracts, 3
/// large lapses a year.
fn write_study() -> PathBuf {
    let mut ledger = String::from("id,year,opening_reserve,surrendered\n");
    for year in 2006..=2013 {
        for id in 1..=CONTRACTS {
            let reserve = 7e8 / id as f64;
            let lapses = (id * 31 + year * 17) % (40 + year % 7) == 0;
            ledger +=
                &format!("{id},{year},{reserve:.2},{:.2}\n", if lapses { reserve } else { 0.0 });
        }
    }
    let folder = folder("shocks");
    let study = "format = 1\n[ledger]\npath = 'ledger.csv'\n[shocks]\nlarge = 5e6\ndraws = 20000\n";
    std::fs::write(folder.join("ledger.csv"), ledger).unwrap();
    std::fs::write(folder.join("study.toml"), study).unwrap();
    folder.join("study.toml")
}
