//! The settings of `[backtest]`.

use std::collections::BTreeMap;

use crate::base::calendar::Date;
use crate::base::settings::{choices, settings};
use crate::engine::Named;
use crate::law::LawSource;
use crate::sections::experience::observation::Risk;

choices! {
    pub enum Decrement { Surrender = "surrender", Death = "death", Partial = "partial" }
}

settings! {
    pub struct Backtest {
        /// The first day tested; by default, the first issue.
        from: Option<Date> = None,
        /// The last day tested; by default, the last issue or exit.
        to: Option<Date> = None,
        /// The law under test.
        law: LawSource = LawSource::Fitted,
        /// The rows: any columns or bands, "duration", "age" and "year"; by default, the law's segments.
        by: Option<Vec<String>> = None,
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

impl Decrement {
    /// The section whose window a fitted law of this decrement comes from.
    pub fn risk(self) -> Risk {
        if self == Decrement::Death { Risk::Mortality } else { Risk::Lapse }
    }
}
