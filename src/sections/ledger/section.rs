//! The `[ledger]` section and its tables.

use super::totals::totals;
use crate::book::ledger::LedgerFile;
use crate::engine::{Role, Section, SectionSpec, TableSpec, Topic};
use crate::sections::data;

pub const SECTION: SectionSpec = SectionSpec::of::<LedgerFile>();

impl Section for LedgerFile {
    const HELP: &str = "Yearly reserves and surrenders, in amounts.";
    const TOPIC: Topic = Topic::Data;
    const TABLES: &[TableSpec] = &[
        TableSpec {
            name: "ledger.totals",
            help: "The ledger's amounts by year, to reconcile with the accounts.",
            role: Role::Main,
            build: totals,
        },
        TableSpec { role: Role::Result, ..data::CLEANING },
        data::REJECTED,
    ];
}
