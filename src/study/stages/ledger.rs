//! The `[ledger]` section and its tables.

use crate::settings::settings;
use crate::study::section::{Section, SectionSpec, TableSpec, Topic};
use crate::study::snapshot::Named;

pub const SECTION: SectionSpec = SectionSpec::of::<LedgerFile>();

settings! {
    pub struct LedgerFile {
        /// The file.
        path: Vec<crate::settings::FilePath> = Vec::new(),
    }
}

impl Named for LedgerFile {
    const NAME: &str = "ledger";
}

impl Section for LedgerFile {
    const HELP: &str = "Yearly reserves and surrenders, in amounts.";
    const TOPIC: Topic = Topic::Data;
    const TABLES: &[TableSpec] = &[];
}
