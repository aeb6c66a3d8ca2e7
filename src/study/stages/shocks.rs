//! The `[shocks]` section and its tables.

use crate::settings::settings;
use crate::study::section::{Section, SectionSpec, TableSpec, Topic};
use crate::study::snapshot::Named;

pub const SECTION: SectionSpec = SectionSpec::of::<Shocks>();

settings! {
    pub struct Shocks {
        /// The columns or bands that make the segments.
        by: Vec<String> = Vec::new(),
    }
}

impl Named for Shocks {
    const NAME: &str = "shocks";
}

impl Section for Shocks {
    const HELP: &str = "The company's own one-in-200 lapse shocks.";
    const TOPIC: Topic = Topic::Shocks;
    const TABLES: &[TableSpec] = &[];
}
