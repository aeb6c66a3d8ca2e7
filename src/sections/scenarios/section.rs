//! The `[scenarios]` section and its tables.

use super::settings::Scenarios;
use super::tables;
use crate::engine::{Section, SectionSpec, TableSpec, Topic};

pub const SECTION: SectionSpec = SectionSpec::of::<Scenarios>();

impl Section for Scenarios {
    const HELP: &str = "The yield curve and the economic scenarios.";
    const TOPIC: Topic = Topic::Alm;
    const TABLES: &[TableSpec] = tables::TABLES;
}
