//! The `[alm]` section and its tables.

use crate::settings::settings;
use crate::study::section::{Section, SectionSpec, TableSpec, Topic};
use crate::study::snapshot::Named;

pub const SECTION: SectionSpec = SectionSpec::of::<Alm>();

settings! {
    pub struct Alm {
        /// The file of assets.
        assets: Option<crate::settings::FilePath> = None,
    }
}

impl Named for Alm {
    const NAME: &str = "alm";
}

impl Section for Alm {
    const HELP: &str = "Assets and liabilities, projected together.";
    const TOPIC: Topic = Topic::Alm;
    const TABLES: &[TableSpec] = &[];
}
