//! The back-testing review, on books worked by hand and books drawn from known laws.

mod books;
mod gap;
mod note;
mod remedies;

use books::{Book, FLAT_RATE, flat};

use crate::support::{Scratch, assert_close, assert_refused, numbers, texts, with};

/// 1,000 contracts issued on each 1 January from 2020, of which these many leave on 31 December,
/// and the others die that day. Each year so has an exposure of 1,000.
fn years(folder: &Scratch, exits: &[usize]) -> lapselab::Study {
    let mut rows = "issue_date,exit_date,cause\n".to_owned();
    for (year, &exits) in (2020..).zip(exits) {
        for contract in 0..1000 {
            let cause = if contract < exits { "surrender" } else { "death" };
            rows += &format!("{year}-01-01,{year}-12-31,{cause}\n");
        }
    }
    folder.write("book.csv", rows);
    folder.study("[extract]\npath = \"book.csv\"\n[backtest]\nlaw = 0.1\ntolerance = 0.1")
}

#[test]
fn years_that_vary_widen_the_interval() {
    let folder = Scratch::new();
    // R = 1.2, so each year is due 120: φ = (60² + 0 + 60²) ÷ 120 ÷ 2 = 30. With t = 4.302653 on 2
    // degrees, the interval is 1.2 × exp(±t × √(30 ÷ 360)).
    let verdict = years(&folder, &[60, 120, 180]).run("backtest.verdict").unwrap();
    let reach = (4.302_652_73 * (30.0f64 / 360.0).sqrt()).exp();
    for (column, value) in [("dispersion", 30.0), ("lower", 1.2 / reach), ("upper", 1.2 * reach)] {
        assert_close(numbers(&verdict, column)[0], value, 1e-6);
    }
    assert_eq!(texts(&verdict, "verdict"), ["inconclusive"]);

    let steady = years(&folder, &[118, 120, 122]).run("backtest.verdict").unwrap();
    assert_eq!(texts(&steady, "verdict"), ["law too low"]);
    // Garwood's interval for 100 events starts at 81.364.
    let single = years(&folder, &[100]).run("backtest.verdict").unwrap();
    assert_close(numbers(&single, "lower")[0], 0.81364, 1e-5);
    assert_eq!(single.number(0, "dispersion"), None);
}

#[test]
fn a_ledger_alone_is_judged_by_its_years() {
    let folder = Scratch::new();
    // The amounts are those counts × 1,000, and the interval has no unit.
    let rows = "year,opening_reserve,surrendered\n2020,1e6,6e4\n2021,1e6,12e4\n2022,1e6,18e4\n";
    folder.write("ledger.csv", rows);
    let study = folder.study("[ledger]\npath = \"ledger.csv\"\n[backtest]\nlaw = 0.1");
    let upper = numbers(&study.run("backtest.verdict").unwrap(), "upper")[0];
    assert_close(upper, 1.2 * (4.302_652_73 * (30.0f64 / 360.0).sqrt()).exp(), 1e-6);
}

#[test]
fn no_evidence_is_not_a_pass() {
    let folder = Scratch::new();
    let verdict = |exits: &[usize], setting| {
        let table = with(&years(&folder, exits), &[setting]).run("backtest.verdict").unwrap();
        texts(&table, "verdict").remove(0)
    };
    assert_eq!(verdict(&[0], "backtest.law=0.001"), "inconclusive");
    assert_eq!(verdict(&[0], "backtest.law=0"), "inconclusive");
    assert_eq!(verdict(&[100], "backtest.tolerance=0.1"), "inconclusive");
    assert_eq!(verdict(&[100], "backtest.tolerance=0"), "law holds");
    // 104%, from 101.3% to 106.7%: not 100%, but close enough.
    assert_eq!(verdict(&[832; 7], "backtest.law=0.8"), "law holds");
}

#[test]
fn one_of_several_laws_is_shown() {
    let folder = Scratch::new();
    let study = with(&years(&folder, &[100]), &["backtest.laws={ high = 0.2, low = 0.05 }"]);
    let verdict = study.run("backtest.verdict").unwrap();
    assert_eq!(texts(&verdict, "law"), ["0.1", "high", "low"]);
    assert_eq!(texts(&verdict, "verdict"), ["inconclusive", "law too high", "law too low"]);
    let low = with(&study, &["backtest.show=low"]).run("backtest.summary").unwrap();
    assert_close(numbers(&low, "ratio")[0], 2.0, 1e-12);
    assert_refused(
        &with(&study, &["backtest.show=lo"]),
        "backtest.gap",
        &["backtest.show", "\"low\""],
    );
}

#[test]
fn a_period_expects_its_days_times_the_hazard() {
    let folder = Scratch::new();
    // The first contract turns one on 15 February 2023; the second leaves on 10 April.
    folder.write(
        "book.csv",
        "issue_date,exit_date,cause,month\n2022-02-15,,in \
         force,a\n2023-01-01,2023-04-10,surrender,b\n",
    );
    let study = folder.study(
        "[extract]\npath = \"book.csv\"\n[backtest]\nlaw = [0.1, 0.3]\nfrom = 2023-01-01\n\
         to = 2023-06-30\nby = [\"year\", \"quarter\"]",
    );
    let [first, second] = [0.9f64, 0.7].map(|stays| -stays.ln() / 365.0);
    let table = study.run("backtest.summary").unwrap();
    assert_eq!(texts(&table, "quarter"), ["2023Q1", "2023Q2"]);
    assert_eq!(numbers(&table, "year"), [2023.0; 2]);
    assert_eq!(numbers(&table, "actual"), [0.0, 1.0]);
    let expected = [(45.0 + 90.0) * first + 45.0 * second, 10.0 * first + 91.0 * second];
    for (found, expected) in numbers(&table, "expected").into_iter().zip(expected) {
        assert_close(found, expected, 1e-12);
    }
    let drift = study.run("backtest.drift").unwrap();
    assert_close(numbers(&drift, "cumulative")[5], 1.0 - expected[0] - expected[1], 1e-12);
    // A column keeps its name, as it did before there were months.
    let by_column = with(&study, &["backtest.by=month"]).run("backtest.summary").unwrap();
    assert_eq!(texts(&by_column, "month"), ["a", "b"]);
}

#[test]
fn every_regrouping_adds_up_to_the_book() {
    let folder = Scratch::new();
    let study = Book::new(3_000, 1).study(&folder, &flat);
    let sums = |by: &str| {
        let table = with(&study, &[&format!("backtest.by={by}")]).run("backtest.summary").unwrap();
        (table.len(), ["actual", "expected"].map(|it| numbers(&table, it).iter().sum::<f64>()))
    };
    let (_, [actual, expected]) = sums("[]");
    let (_, [_, by_month]) = sums("month");
    assert_close(by_month / expected, 1.0, FLAT_RATE / 2.0);
    for (by, expected) in [
        ("branch", expected),
        ("['premium', 'paper', 'year']", expected),
        ("['quarter', 'age', 'duration']", by_month),
        ("['premium', 'month']", by_month),
    ] {
        let (_, found) = sums(by);
        assert_eq!(found[0], actual, "{by}");
        assert_close(found[1], expected, 1e-7);
    }
    assert_eq!(sums("premium").0, 8);
}

#[test]
fn the_drift_dates_a_change_and_a_cohort_is_a_spike() {
    let folder = Scratch::new();
    let book = Book::new(12_000, 2);
    let steady = book.study(&folder, &flat);
    assert!(numbers(&steady.run("backtest.drift").unwrap(), "level")[0].is_nan());
    assert!(steady.run("backtest.spikes").unwrap().is_empty());

    let study = book.study(&folder, &|contract, month| match (contract.issue_month, month) {
        ((2015, 3), (2021, 6)) => 10.0,
        (_, month) if month >= (2023, 4) => 2.0 * flat(contract, month),
        _ => flat(contract, month),
    });
    let drift = study.run("backtest.drift").unwrap();
    let levels = numbers(&drift, "level");
    let onset = &texts(&drift, "month")[levels.iter().position(|it| *it != levels[0]).unwrap()];
    assert!(("2023-02"..="2023-06").contains(&onset.as_str()), "{onset}");
    let spikes = study.run("backtest.spikes").unwrap();
    assert_eq!(texts(&spikes, "issue_month"), ["2015-03"]);
    assert_eq!(texts(&spikes, "exit_month"), ["2021-06"]);
}
