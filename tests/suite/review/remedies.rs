//! Remedies are fitted without the year that scores them, and priced as adopting them would be.

use lapselab::{Study, Table};

use super::books::{Book, FLAT_RATE, Hazard, flat};
use crate::support::{Scratch, assert_close, numbers, texts, with};

fn study(folder: &Scratch, hazard: Hazard) -> Study {
    let study = Book::new(10_000, 7).study(folder, hazard);
    let runoff = "runoff={ points = 'extract', years = 10, margin = 0.01, lapse = 0.02 }";
    with(&study, &["extract.columns.reserve=premium", "lapse.smooth.method=weibull", runoff])
}

fn best(remedies: &Table) -> String {
    let row = texts(remedies, "verdict").iter().position(|verdict| verdict.starts_with("best"));
    remedies.text(row.unwrap(), "remedy").unwrap()
}

fn figure(remedies: &Table, remedy: &str, column: &str) -> f64 {
    let row = texts(remedies, "remedy").iter().position(|name| name.starts_with(remedy));
    numbers(remedies, column)[row.unwrap()]
}

#[test]
fn the_simplest_remedy_that_works_is_preferred() {
    let folder = Scratch::new();
    let preferred =
        |hazard: Hazard| best(&study(&folder, hazard).run("backtest.remedies").unwrap());
    assert_eq!(preferred(&flat), "as it is");
    assert!(preferred(&|_, _| 0.08).starts_with("scaled"));
    assert!(preferred(&|contract, _| if contract.paper { 0.1 } else { 0.03 }).ends_with("+ paper"));
}

#[test]
fn the_last_year_is_held_out_and_the_prices_are_those_of_the_chain() {
    let folder = Scratch::new();
    let study = study(&folder, &|_, (year, _)| if year == 2024 { 0.15 } else { 0.075 });
    let remedies = study.run("backtest.remedies").unwrap();
    let ratio = |settings: &[&str]| {
        numbers(&with(&study, settings).run("backtest.verdict").unwrap(), "ratio")[0]
    };
    let factor = figure(&remedies, "scaled", "factor");
    assert_close(factor, ratio(&["backtest.to=2023-12-31"]), 5e-4);
    let last_year = ratio(&["backtest.from=2024-01-01"]);
    assert_close(figure(&remedies, "as it is", "ratio"), last_year, 1e-9);
    assert_close(figure(&remedies, "scaled", "ratio"), last_year / factor, 1e-9);
    let refit = ["lapse.to=2023-12-31", "backtest.law=fitted", "backtest.from=2024-01-01"];
    assert_close(figure(&remedies, "refit", "ratio"), ratio(&refit), 1e-9);

    let value = |settings: &[&str]| -> f64 {
        numbers(&with(&study, settings).run("runoff.summary").unwrap(), "value").iter().sum()
    };
    let before = value(&[&format!("runoff.lapse={FLAT_RATE}")]);
    let after = value(&["lapse.to=2023-12-31", "runoff.lapse=fitted"]);
    assert_close(figure(&remedies, "refit", "runoff_change"), after - before, 1e-6);
    assert!(after < before);

    // A setting that only the prices read must not leave them stale.
    let richer = with(&study, &["runoff.margin=0.02"]).run("backtest.remedies").unwrap();
    assert!(figure(&richer, "refit", "runoff") > 1.5 * after);

    // Nor may a law that was fitted on the last year be scored as it stands.
    let seen = with(&study, &["backtest.law=fitted", "lapse.to=2024-12-31"]);
    assert_close(
        figure(&seen.run("backtest.remedies").unwrap(), "as it is", "ratio"),
        ratio(&refit),
        1e-9,
    );
}

#[test]
fn a_window_past_the_data_is_scored_on_their_last_year() {
    let folder = Scratch::new();
    let study = study(&folder, &|_, _| 0.08);
    let remedies = with(&study, &["backtest.to=2027-12-31"]).run("backtest.remedies").unwrap();
    assert!(best(&remedies).starts_with("scaled"));
    assert_close(figure(&remedies, "scaled", "ratio"), 1.0, 0.15);
}

#[test]
fn counts_have_remedies_too() {
    let folder = Scratch::new();
    let mut counts = "year,duration,events,exposure\n".to_owned();
    for (year, duration) in (0..40).map(|cell| (2020 + cell / 10, cell % 10)) {
        counts += &format!("{year},{duration},150,1000\n");
    }
    folder.write("counts.csv", counts);
    let study = folder.study("[lapse]\ncounts = 'counts.csv'\n[backtest]\nlaw = 0.1");
    let remedies = study.run("backtest.remedies").unwrap();
    assert_eq!(best(&remedies), "scaled × 1.50");
    // The binomial deviance of 1,500 exits in 10,000, at 10%.
    let deviance = 2.0 * (1500.0 * 1.5f64.ln() + 8500.0 * (0.85f64 / 0.9).ln());
    assert_close(figure(&remedies, "scaled", "gain"), deviance, 1e-6);
}
