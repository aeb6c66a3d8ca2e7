//! The `[scenarios]` section and its tables.

use crate::settings::settings;
use crate::study::section::{Section, SectionSpec, TableSpec, Topic};
use crate::study::snapshot::Named;

pub const SECTION: SectionSpec = SectionSpec::of::<Scenarios>();

settings! {
    pub struct Scenarios {
        /// The number of years projected.
        years: Option<usize> = None => 1..=150,
    }
}

impl Named for Scenarios {
    const NAME: &str = "scenarios";
}

impl Section for Scenarios {
    const HELP: &str = "The yield curve and the economic scenarios.";
    const TOPIC: Topic = Topic::Alm;
    const TABLES: &[TableSpec] = &[];
}
