//! The settings of `[backtest]`.

use std::collections::BTreeMap;

use crate::base::calendar::Date;
use crate::base::settings::{choices, settings};
use crate::engine::{Context, Named};
use crate::law::LawSource;
use crate::sections::experience::observation::Risk;

choices! {
    pub enum Decrement { Surrender = "surrender", Death = "death", Partial = "partial" }
}

settings! {
    pub struct Backtest {
        /// The first day tested; by default, the first issue.
        from: Option<Date> = None,
        /// The last day tested; by default, the extract's own date.
        to: Option<Date> = None,
        /// The law under test.
        law: LawSource = LawSource::Fitted,
        /// Several laws to test, by name, such as { production = "old.csv", proposed = "fitted" }.
        laws: BTreeMap<String, LawSource> = BTreeMap::new(),
        /// The name of the law that the tables show; by default, the first in backtest.verdict.
        show: Option<String> = None,
        /// How close to 100% the ratio's interval must lie for a law to hold; 0 asks only that it
        /// include 100%.
        tolerance: f64 = 0.1 => 0..=1,
        /// The rows: any columns or bands, "duration", "age", "year", "quarter" and "month"; by
        /// default, the law's segments.
        by: Option<Vec<String>> = None,
        /// The bands that a column of `by` is cut into if it has over 100 numbers; 0 for none.
        bands: u32 = 8 => 0..=100,
        /// What the law predicts. Partial surrenders are only tested in amounts.
        decrement: Decrement = Decrement::Surrender,
        /// Totals of the accounts, to measure how much of them the ledger covers.
        accounts: Accounts = Accounts::default(),
    }
}

settings! {
    pub struct Accounts {
        /// The full surrenders paid, by year, such as { 2012 = 1.5e6 }.
        surrender: BTreeMap<String, f64> = BTreeMap::new() => 0.0..=1e15,
        /// The partial surrenders paid, by year.
        partial: BTreeMap<String, f64> = BTreeMap::new() => 0.0..=1e15,
        /// The deaths paid, by year.
        death: BTreeMap<String, f64> = BTreeMap::new() => 0.0..=1e15,
        /// The reserves on 1 January, by year.
        opening_reserve: BTreeMap<String, f64> = BTreeMap::new() => 0.0..=1e15,
    }
}

impl Named for Backtest {
    const NAME: &str = "backtest";
}

pub fn decrement(cx: &Context) -> Decrement {
    cx.read(|backtest: &Backtest| backtest.decrement)
}

impl Decrement {
    pub fn plural(self) -> &'static str {
        match self {
            Decrement::Surrender => "surrenders",
            Decrement::Death => "deaths",
            Decrement::Partial => "partial surrenders",
        }
    }

    /// The section whose window a fitted law of this decrement comes from.
    pub fn risk(self) -> Risk {
        if self == Decrement::Death { Risk::Mortality } else { Risk::Lapse }
    }
}
