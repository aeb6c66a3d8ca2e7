//! The `[lapse]` section and its tables.

use crate::settings::settings;
use crate::study::section::{Section, SectionSpec, TableSpec, Topic};
use crate::study::snapshot::Named;

pub const SECTION: SectionSpec = SectionSpec::of::<Lapse>();

settings! {
    pub struct Lapse {
        /// The columns or bands that make the segments.
        by: Vec<String> = Vec::new(),
    }
}

impl Named for Lapse {
    const NAME: &str = "lapse";
}

impl Section for Lapse {
    const HELP: &str = "The law of full surrenders, by duration.";
    const TOPIC: Topic = Topic::Laws;
    const TABLES: &[TableSpec] = &[];
}
