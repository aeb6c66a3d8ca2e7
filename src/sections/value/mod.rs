//! The `[value]` section: the embedded value of traditional business.

mod files;
mod listings;
mod portfolio;
mod tables;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

pub(super) use files::{checked_ids, optional_numbers, require_law_columns, segments_of};
pub(super) use tables::old_beside_current;

use crate::base::settings::{FilePath, Flat, Overrides, settings};
use crate::engine::{Named, Role, Section, SectionSpec, TableSpec, Topic};
use crate::models::value::{Assumptions, Design, Steps};

pub const SECTION: SectionSpec = SectionSpec::of::<Value>();

settings! {
    pub struct ProductSettings {
        /// What the product promises.
        design: Flat<Design> = Flat::default(),
        /// The assumptions in which it differs from the section.
        own: Flat<Overrides<Assumptions>> = Flat::default(),
    }
}

settings! {
    pub struct Value {
        /// The file of contracts: id, product, issue_age, term, duration, sum_assured and count.
        policies: Option<FilePath> = None,
        /// The assumptions of any product that has none of its own.
        assumptions: Flat<Assumptions> = Flat::default(),
        /// The shareholders' net assets, which the embedded value adds to the value in force.
        net_assets: f64 = 0.0 => -1e18..=1e18,
        /// The id of the contract that value.contract projects.
        contract: Option<String> = None,
        /// How far value.sensitivity moves each assumption.
        sensitivity: Steps = Steps::default(),
        /// The products, under the names that the file gives them.
        products: BTreeMap<String, ProductSettings> = BTreeMap::new(),
    }
}

impl Named for Value {
    const NAME: &str = "value";
}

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
            build: tables::sensitivity,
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
