//! The `[runoff]` section and its tables.

use crate::settings::settings;
use crate::study::section::{Section, SectionSpec, TableSpec, Topic};
use crate::study::snapshot::Named;

pub const SECTION: SectionSpec = SectionSpec::of::<Runoff>();

settings! {
    pub struct Runoff {
        /// The number of years projected.
        years: Option<usize> = None => 1..=150,
    }
}

impl Named for Runoff {
    const NAME: &str = "runoff";
}

impl Section for Runoff {
    const HELP: &str = "The central projection of savings and pensions.";
    const TOPIC: Topic = Topic::Value;
    const TABLES: &[TableSpec] = &[];
}
