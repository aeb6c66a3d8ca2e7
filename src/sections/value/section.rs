//! The `[value]` section and its tables.

use super::settings::Value;
use super::{listings, tables, trials};
use crate::engine::{Role, Section, SectionSpec, TableSpec, Topic};

pub const SECTION: SectionSpec = SectionSpec::of::<Value>();

impl Section for Value {
    const HELP: &str = "The embedded value of traditional business.";
    const TOPIC: Topic = Topic::Value;
    const TABLES: &[TableSpec] = &[
        TableSpec {
            name: "value.summary",
            help: "Each product's value in force.",
            role: Role::Main,
            build: tables::summary,
        },
        TableSpec {
            name: "value.total",
            help: "The embedded value: net assets and the value in force.",
            role: Role::Result,
            build: tables::total,
        },
        TableSpec {
            name: "value.flows",
            help: "Each product's yearly accounts, from premiums down to profit.",
            role: Role::Result,
            build: tables::flows,
        },
        TableSpec {
            name: "value.sensitivity",
            help: "The change in value when one assumption moves.",
            role: Role::Result,
            build: trials::sensitivity,
        },
        TableSpec {
            name: "value.grid",
            help: "The value in force at several points of each assumption.",
            role: Role::Extra,
            build: trials::grid,
        },
        TableSpec {
            name: "value.new_business",
            help: "The value of the contracts at duration 0: one year's new business.",
            role: Role::Extra,
            build: trials::new_business,
        },
        TableSpec {
            name: "value.laws",
            help: "The value in force under the old laws, beside that under the current ones.",
            role: Role::Result,
            build: tables::laws,
        },
        TableSpec {
            name: "value.policies",
            help: "The totals of the policies file, by product.",
            role: Role::Result,
            build: tables::policies,
        },
        TableSpec {
            name: "value.pricing",
            help: "Each row's premiums and opening reserve.",
            role: Role::Listing,
            build: listings::pricing,
        },
        TableSpec {
            name: "value.contract",
            help: "The projection of the contract that value.contract names.",
            role: Role::Result,
            build: listings::contract,
        },
    ];
}
