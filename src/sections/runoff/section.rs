//! The `[runoff]` section and its tables.

use super::settings::Runoff;
use super::tables;
use crate::engine::{Role, Section, SectionSpec, TableSpec, Topic};

pub const SECTION: SectionSpec = SectionSpec::of::<Runoff>();

impl Section for Runoff {
    const HELP: &str = "The central projection of savings and pensions.";
    const TOPIC: Topic = Topic::Value;
    const TABLES: &[TableSpec] = &[
        TableSpec {
            name: "runoff.summary",
            help: "Each product's opening reserve and value.",
            role: Role::Result,
            build: tables::summary,
        },
        TableSpec {
            name: "runoff.flows",
            help: "The yearly flows of all points, with the opening position as year 0.",
            role: Role::Main,
            build: tables::flows,
        },
        TableSpec {
            name: "runoff.value",
            help: "Each point's margins less expenses, discounted.",
            role: Role::Result,
            build: tables::value,
        },
        TableSpec {
            name: "runoff.laws",
            help: "The value under the old laws, beside that under the current ones.",
            role: Role::Result,
            build: tables::laws,
        },
        TableSpec {
            name: "runoff.points",
            help: "The model points, in the form of a points file.",
            role: Role::Listing,
            build: tables::points,
        },
        TableSpec {
            name: "runoff.reconciliation",
            help: "The totals of the extract and of the model points made from it.",
            role: Role::Result,
            build: tables::reconciliation,
        },
        TableSpec {
            name: "runoff.grouping",
            help: "The error from grouping: model points against a projection of each contract.",
            role: Role::Result,
            build: tables::grouping,
        },
    ];
}
