//! The `[backtest]` section and its tables.

use crate::settings::settings;
use crate::study::section::{Section, SectionSpec, TableSpec, Topic};
use crate::study::snapshot::Named;

pub const SECTION: SectionSpec = SectionSpec::of::<Backtest>();

settings! {
    pub struct Backtest {
        /// The columns or bands that make the segments.
        by: Vec<String> = Vec::new(),
    }
}

impl Named for Backtest {
    const NAME: &str = "backtest";
}

impl Section for Backtest {
    const HELP: &str = "A law against what happened.";
    const TOPIC: Topic = Topic::Backtest;
    const TABLES: &[TableSpec] = &[];
}
