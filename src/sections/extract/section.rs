//! The `[extract]` section and its tables.

use crate::book::extract::Extract;
use crate::engine::{Section, SectionSpec, TableSpec, Topic};
use crate::sections::data;

pub const SECTION: SectionSpec = SectionSpec::of::<Extract>();

impl Section for Extract {
    const HELP: &str = "The policy extract: one row for each contract.";
    const TOPIC: Topic = Topic::Data;
    const TABLES: &[TableSpec] = &[
        data::FINDINGS,
        data::ROWS,
        data::COLUMNS,
        data::CLEANING,
        data::REJECTED,
        data::MOVEMENTS,
        data::CHANGES,
    ];
}
