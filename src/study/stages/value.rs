//! The `[value]` section and its tables.

use crate::settings::settings;
use crate::study::section::{Section, SectionSpec, TableSpec, Topic};
use crate::study::snapshot::Named;

pub const SECTION: SectionSpec = SectionSpec::of::<Value>();

settings! {
    pub struct Value {
        /// The number of years projected.
        years: Option<usize> = None => 1..=150,
    }
}

impl Named for Value {
    const NAME: &str = "value";
}

impl Section for Value {
    const HELP: &str = "The embedded value of traditional business.";
    const TOPIC: Topic = Topic::Value;
    const TABLES: &[TableSpec] = &[];
}
