//! The `[mortality]` section and its tables.

use crate::settings::settings;
use crate::study::section::{Section, SectionSpec, TableSpec, Topic};
use crate::study::snapshot::Named;

pub const SECTION: SectionSpec = SectionSpec::of::<Mortality>();

settings! {
    pub struct Mortality {
        /// The columns or bands that make the segments.
        by: Vec<String> = Vec::new(),
    }
}

impl Named for Mortality {
    const NAME: &str = "mortality";
}

impl Section for Mortality {
    const HELP: &str = "The law of deaths, by age.";
    const TOPIC: Topic = Topic::Laws;
    const TABLES: &[TableSpec] = &[];
}
