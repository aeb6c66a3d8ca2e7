//! The `[alm]` section and its tables.

use super::settings::Alm;
use super::{accounts, spread, values};
use crate::base::error::Result;
use crate::base::table::Table;
use crate::engine::{Context, Role, Section, SectionSpec, TableSpec, Topic};

pub const SECTION: SectionSpec = SectionSpec::of::<Alm>();

pub const fn result(
    name: &'static str,
    help: &'static str,
    build: fn(&Context) -> Result<Table>,
) -> TableSpec {
    TableSpec { name, help, role: Role::Result, build }
}

impl Section for Alm {
    const HELP: &str = "Assets and liabilities, projected together.";
    const TOPIC: Topic = Topic::Alm;
    const TABLES: &[TableSpec] = &[
        TableSpec {
            role: Role::Main,
            ..result("alm.value", "Where the assets' value goes.", values::value)
        },
        result("alm.flows", "The mean accounts by year, and their quantiles.", accounts::flows),
        result(
            "alm.indicator",
            "The shareholders' value at the assets' own return.",
            spread::indicator,
        ),
        result("alm.worst", "The scenarios with the lowest indicator.", spread::worst),
        result(
            "alm.accounts",
            "The balance sheet and accounts of the scenario `alm.scenario`.",
            accounts::chosen,
        ),
        result(
            "alm.sensitivity",
            "The value by lapse law and opening wealth.",
            values::sensitivity,
        ),
        result("alm.stress", "The value along deterministic stress paths.", values::stress),
        result("alm.products", "What each product is served, by year.", accounts::products),
        result("alm.assets", "The opening assets by class.", values::assets),
        result(
            "alm.coverage",
            "Bond flows against benefits, and their durations.",
            values::coverage,
        ),
    ];
}
