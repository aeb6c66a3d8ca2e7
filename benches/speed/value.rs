//! Speed of the `value` stages.

use std::fmt::Write;
use std::path::PathBuf;

use lapselab::Study;

use crate::support::{folder, measure, ratio};

const POLICIES: u64 = 1_000_000;
const PRODUCTS: [&str; 5] = ["endowment", "term", "whole-life", "pure-endowment", "fixed-term"];
const SECTION: &str = "format = 1
[value]
policies = 'policies.csv'
years = 25
lapse = [0.15, 0.11, 0.10]
mortality_factor = 0.64
investment_return = 0.05
discount = 0.05
";

/// Synthetic policies spread evenly over 46 ages, 36 terms and every duration: far more tariffs
/// than a real book has.
fn write_study() -> PathBuf {
    let mut rows = String::from("id,product,issue_age,term,duration,sum_assured\n");
    let mut state = 1u64;
    let mut below = |limit: u64| {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (state >> 33) % limit
    };
    for id in 0..POLICIES {
        let (product, age, term) = (PRODUCTS[below(5) as usize], 20 + below(46), 5 + below(36));
        let shown = if product == "whole-life" { String::new() } else { term.to_string() };
        writeln!(rows, "C{id},{product},{age},{shown},{},{}", below(term), 1000 + below(99_000))
            .unwrap();
    }
    let product = |kind| {
        format!(
            "products.{kind} = {{ kind = '{kind}', table = 'TD88-90', technical_rate = 0.02 }}\n"
        )
    };
    let folder = folder("policies");
    std::fs::write(folder.join("policies.csv"), rows).unwrap();
    std::fs::write(folder.join("study.toml"), SECTION.to_owned() + &PRODUCTS.map(product).concat())
        .unwrap();
    folder.join("study.toml")
}

pub fn run() {
    let path = write_study();
    let cold = |table| Study::open(&path).unwrap().run(table).unwrap();
    let load = measure("load 1,000,000 policies (value.policies)", |_| cold("value.policies"));
    let whole =
        measure("load and value them over 25 years (value.summary)", |_| cold("value.summary"));
    ratio("valuing ÷ loading", whole - load, load);
    ratio("loading and valuing ÷ loading", whole, load);

    let mut study = Study::open(&path).unwrap();
    study.run("value.summary").unwrap();
    for (key, table) in
        [("lapse", "value.summary"), ("discount", "value.summary"), ("tax", "value.sensitivity")]
    {
        measure(&format!("{table} after a change of {key}"), |run| {
            study.set(&format!("value.{key}"), &format!("0.0{}1", run + 1)).unwrap();
            study.run(table).unwrap()
        });
    }
}
