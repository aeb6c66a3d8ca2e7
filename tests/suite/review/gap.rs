//! The search for a cause: it finds those that were planted, and no others.

use lapselab::Table;
use rand::RngExt;

use super::books::{Book, Contract, Hazard, Month, flat, stream};
use crate::support::{Scratch, assert_close, numbers, texts, with};

fn search(book: &Book, hazard: Hazard) -> Table {
    book.study(&Scratch::new(), hazard).run("backtest.gap").unwrap()
}

/// Each variable that explains, with its level.
fn causes(gap: &Table) -> Vec<String> {
    let explains = (0..gap.len()).filter(|&row| gap.text(row, "verdict").unwrap() == "explains");
    explains
        .map(|row| ["variable", "level"].map(|it| gap.text(row, it).unwrap()).join(" "))
        .collect()
}

#[test]
fn causes_come_in_order_and_their_proxies_get_no_credit() {
    let folder = Scratch::new();
    let study = Book::new(15_000, 3).study(&folder, &|contract, _| {
        0.05 * if contract.branch == 7 { 3.0 } else { 1.0 }
            * if contract.agent == 131 { 3.0 } else { 1.0 }
    });
    let gap = study.run("backtest.gap").unwrap();
    // The region holds the branch, and the agent is a number that no band would single out.
    assert_eq!(causes(&gap), ["branch B07", "agent 131"]);

    // The deviance, the ratio and the excess follow from the table by branch.
    let branches = with(&study, &["backtest.by=branch"]).run("backtest.summary").unwrap();
    let [actual, expected] = ["actual", "expected"].map(|column| numbers(&branches, column));
    let overall = actual.iter().sum::<f64>() / expected.iter().sum::<f64>();
    let deviance = actual.iter().zip(&expected).map(|(a, e)| 2.0 * a * (a / (overall * e)).ln());
    assert_close(numbers(&gap, "deviance")[0], deviance.sum(), 1e-6);
    assert_close(numbers(&gap, "ratio")[0], actual[7] / expected[7], 1e-6);
    assert_close(numbers(&gap, "excess")[0], actual[7] - overall * expected[7], 1e-6);
}

#[test]
fn amounts_are_banded_and_times_are_tried() {
    let book = Book::new(8_000, 4);
    let by_size = search(&book, &|contract, _| if contract.premium < 160.0 { 0.12 } else { 0.05 });
    assert!(causes(&by_size)[0].starts_with("premium <1"), "{:?}", causes(&by_size));
    let by_year = search(&book, &|_, (year, _)| if year == 2022 { 0.1 } else { 0.05 });
    assert_eq!(causes(&by_year), ["year 2022"]);
}

#[test]
fn what_records_the_outcome_is_left_out() {
    let mut book = Book::new(4_000, 5);
    book.extra = ("reason,reserve,status,last_premium,number", |contract, exit| {
        let some_reason = if exit.is_some() && contract.paper { "asked" } else { "" };
        let (reserve, status) = match exit {
            Some(_) => (0.0, ["closed", "paid"][contract.branch as usize % 2]),
            None => (contract.premium, ["open", "paid-up"][contract.branch as usize % 2]),
        };
        let last_year = exit.map_or(2024, |exit| exit.year());
        let number = contract.premium.to_bits() % (1 << 40);
        format!("{some_reason},{reserve:.2},{status},{last_year}-01-15,{number}")
    });
    let mut tried = texts(&search(&book, &flat), "variable");
    tried.sort();
    let kept = "age agent branch duration issue_age issue_year paper premium region year";
    assert_eq!(tried.join(" "), kept);
}

#[test]
fn a_product_that_cannot_be_surrendered_is_a_cause() {
    let gap = search(&Book::new(4_000, 6), &|contract, _| if contract.paper { 0.0 } else { 0.05 });
    assert_eq!(causes(&gap), ["paper true"]);
}

/// The share of books with no effect in which something explains, the calendar year aside if the
/// years do differ.
fn false_discoveries(books: u64, holders: usize, most_each: usize, noise: Noise) -> f64 {
    let is_fooled = |&seed: &u64| {
        let mut random = stream(seed + 1_000_000);
        let factors: Vec<f64> = (0..180).map(|_| 0.4 + 1.2 * random.random::<f64>()).collect();
        let hazard = |contract: &Contract, (year, _): Month| {
            let (issue_year, issue_month) = contract.issue_month;
            0.05 * match noise {
                Noise::None => 1.0,
                Noise::Years => factors[year as usize - 2010],
                Noise::Cohorts => {
                    factors[(issue_year as usize - 2010) * 12 + issue_month as usize - 1]
                }
            }
        };
        let causes = causes(&search(&Book { most_each, ..Book::new(holders, seed) }, &hazard));
        causes.iter().any(|cause| noise != Noise::Years || !cause.starts_with("year "))
    };
    (0..books).filter(is_fooled).count() as f64 / books as f64
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Noise {
    None,
    Years,
    Cohorts,
}

const BOOKS_WITH_NO_EFFECT: [(usize, Noise); 4] =
    [(1, Noise::None), (5, Noise::None), (1, Noise::Years), (1, Noise::Cohorts)];

#[test]
fn chance_explains_nothing() {
    let rates = BOOKS_WITH_NO_EFFECT.map(|(each, noise)| false_discoveries(8, 1_500, each, noise));
    assert!(rates.iter().sum::<f64>() / 4.0 <= 0.125, "{rates:?}");
}

#[test]
#[ignore = "draws thousands of books, which takes minutes"]
fn false_discovery_rates() {
    for (holders, books) in [(1_000, 1_000), (20_000, 500)] {
        for (most_each, noise) in BOOKS_WITH_NO_EFFECT {
            let rate = false_discoveries(books, holders, most_each, noise);
            println!("{holders} holders, up to {most_each} each, noise {noise:?}: {rate}");
            assert!(rate <= 0.05 + 2.0 * (0.05 / books as f64).sqrt());
        }
    }
    let hazard = |contract: &Contract, _| if contract.branch == 7 { 0.08 } else { 0.05 };
    let finds = |&seed: &u64| {
        causes(&search(&Book::new(10_000, seed), &hazard)).contains(&"branch B07".to_owned())
    };
    let found = (0..200).filter(finds).count();
    println!("one branch at 1.6 times the hazard is found in {found} books of 200");
    assert!(found >= 140);
}
