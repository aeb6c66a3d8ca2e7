//! The `[extract]` section and its tables.

use crate::settings::settings;
use crate::study::section::{Section, SectionSpec, TableSpec, Topic};
use crate::study::snapshot::Named;

pub const SECTION: SectionSpec = SectionSpec::of::<Extract>();

settings! {
    pub struct Extract {
        /// The file.
        path: Vec<crate::settings::FilePath> = Vec::new(),
    }
}

impl Named for Extract {
    const NAME: &str = "extract";
}

impl Section for Extract {
    const HELP: &str = "The policy extract: one row for each contract.";
    const TOPIC: Topic = Topic::Data;
    const TABLES: &[TableSpec] = &[];
}
