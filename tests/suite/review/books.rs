//! Synthetic books, drawn month by month from a known hazard.

use jiff::civil::{Date, date};
use lapselab::Study;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::support::Scratch;

pub const FLAT_RATE: f64 = 0.048_770_575_499_286;
const FIRST_YEAR: i16 = 2010;
const LAST_YEAR: i16 = 2024;

pub type Month = (i16, i8);
pub type Hazard<'a> = &'a dyn Fn(&Contract, Month) -> f64;

pub struct Contract {
    pub issue_month: Month,
    pub branch: u32,
    pub agent: u32,
    pub paper: bool,
    pub premium: f64,
}

/// The yearly hazard behind [`FLAT_RATE`].
pub fn flat(_: &Contract, _: Month) -> f64 {
    0.05
}

/// A contract's cell, given its exit.
type CellOf = fn(&Contract, Option<Date>) -> String;

pub struct Book {
    pub holders: usize,
    pub seed: u64,
    /// Each holder has from one to this many contracts, which leave together.
    pub most_each: usize,
    /// More columns, from a contract and its exit date if it has left.
    pub extra: (&'static str, CellOf),
}

pub fn stream(seed: u64) -> Xoshiro256PlusPlus {
    Xoshiro256PlusPlus::seed_from_u64(seed)
}

impl Book {
    pub fn new(holders: usize, seed: u64) -> Book {
        Book { holders, seed, most_each: 1, extra: ("company", |_, _| "ours".to_owned()) }
    }

    /// A format 2 study that tests the flat law on 2020 to 2024. A branch lies in one region.
    pub fn study(&self, folder: &Scratch, hazard: Hazard) -> Study {
        let mut random = stream(self.seed);
        let mut rows = format!(
            "id,birth_date,issue_date,exit_date,cause,branch,region,agent,paper,premium,{}\n",
            self.extra.0
        );
        for holder in 0..self.holders {
            let contract = Contract {
                issue_month: (
                    random.random_range(FIRST_YEAR..=LAST_YEAR),
                    random.random_range(1..=12),
                ),
                branch: random.random_range(0..12),
                agent: random.random_range(100..160),
                paper: random.random(),
                premium: (random.random::<f64>() * 4.0).exp() * 100.0,
            };
            let (year, month) = contract.issue_month;
            let issue = date(year, month, random.random_range(1..=28));
            let birth = date(year - random.random_range(20..70), random.random_range(1..=12), 9);
            let exit = exit_date(&contract, issue, -random.random::<f64>().ln(), hazard);
            let end = exit.map_or(",in force".to_owned(), |exit| format!("{exit},surrender"));
            let Contract { branch, agent, paper, premium, .. } = contract;
            for own in 0..random.random_range(1..=self.most_each) {
                rows += &format!(
                    "K{holder}-{own},{birth},{issue},{end},B{branch:02},R{},{agent},{paper},{premium:.2},{}\n",
                    branch / 3,
                    self.extra.1(&contract, exit)
                );
            }
        }
        folder.write("book.csv", rows);
        let study = format!(
            "format = 2\n[extract]\npath = \"book.csv\"\n[lapse]\nto = 2019-12-31\n\
             [backtest]\nlaw = {FLAT_RATE}\nfrom = 2020-01-01\nto = {LAST_YEAR}-12-31\n"
        );
        Study::open(folder.write("study.toml", study)).unwrap()
    }
}

/// The day on which the cumulated hazard reaches `threshold`.
fn exit_date(contract: &Contract, issue: Date, mut threshold: f64, hazard: Hazard) -> Option<Date> {
    let mut first_day = issue.day();
    for year in issue.year()..=LAST_YEAR {
        for month in (if year == issue.year() { issue.month() } else { 1 })..=12 {
            let daily = hazard(contract, (year, month)) / 365.25;
            let days = f64::from(date(year, month, 1).days_in_month() - first_day + 1);
            if threshold < daily * days {
                return Some(date(year, month, first_day + (threshold / daily) as i8));
            }
            threshold -= daily * days;
            first_day = 1;
        }
    }
    None
}
