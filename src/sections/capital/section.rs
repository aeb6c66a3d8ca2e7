//! The `[capital]` section and its tables.

use super::settings::Capital;
use super::{assets, basis, impact, modules, rules, runs, summary, templates};
use crate::engine::{Role, Section, SectionSpec, TableSpec, Topic};

pub const SECTION: SectionSpec = SectionSpec::of::<Capital>();

impl Section for Capital {
    const HELP: &str = "The capital requirement and the solvency ratio.";
    const TOPIC: Topic = Topic::Capital;
    const TABLES: &[TableSpec] = &[
        TableSpec {
            name: "capital.summary",
            help: "The solvency ratio, own funds and the SCR.",
            role: Role::Main,
            build: summary::summary,
        },
        TableSpec {
            name: "capital.modules",
            help: "The tree of the SCR, gross and net, and where each figure comes from.",
            role: Role::Result,
            build: modules::modules,
        },
        TableSpec {
            name: "capital.basis",
            help: "The assumptions that the ratio rests on, and which are still defaults.",
            role: Role::Extra,
            build: basis::basis,
        },
        TableSpec {
            name: "capital.reform",
            help: "From the ratio under the rules of 2016 to that of 2027, rule by rule.",
            role: Role::Extra,
            build: rules::reform,
        },
        TableSpec {
            name: "capital.impact",
            help: "The standard lapse shocks against the calibrated ones.",
            role: Role::Result,
            build: impact::impact,
        },
        TableSpec {
            name: "capital.assets",
            help: "What each shock takes from each line of assets.",
            role: Role::Extra,
            build: assets::assets,
        },
        TableSpec {
            name: "capital.curves",
            help: "The yield curve before and after the rate shocks.",
            role: Role::Extra,
            build: rules::curves,
        },
        TableSpec {
            name: "capital.lapse",
            help: "The three lapse charges of each model point.",
            role: Role::Result,
            build: runs::lapse,
        },
        TableSpec {
            name: "capital.runs",
            help: "What each shock takes from the value, and how many points it hurts.",
            role: Role::Result,
            build: runs::runs,
        },
        TableSpec {
            name: "capital.risk_margin",
            help: "The risk margin, year by year.",
            role: Role::Result,
            build: summary::risk_margin,
        },
        TableSpec {
            name: "capital.templates",
            help: "The figures under their codes in the supervisor's forms.",
            role: Role::Extra,
            build: templates::templates,
        },
    ];
}
