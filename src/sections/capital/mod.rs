//! The `[capital]` section and its tables.

mod charges;
mod impact;
mod modules;
mod runs;
mod summary;
#[cfg(test)]
mod tests;

use crate::base::settings::{Flat, choices, settings};
use crate::engine::{Named, Role, Section, SectionSpec, TableSpec, Topic};
use crate::models::capital::{
    Company, Dotted, Given, LapseOptions, LapseShock, Regulation, Thresholds,
};

pub const SECTION: SectionSpec = SectionSpec::of::<Capital>();

choices! {
    pub enum Basis { Alm = "alm", Runoff = "runoff" }
}

settings! {
    pub struct Capital {
        /// The lapse shocks: the regulation's, those of [shocks], or your own.
        lapse_shock: LapseShock = LapseShock::Standard,
        /// What lies outside the model.
        company: Flat<Company> = Flat::default(),
        /// What is added to the fall in equities, as EIOPA publishes it each month.
        symmetric_adjustment: f64 = 0.0 => -0.13..=0.13,
        /// The model whose value is shocked; by default the first that the study has.
        basis: Option<Basis> = None,
        /// How the lapse shocks apply.
        lapse: Flat<LapseOptions> = Flat::default(),
        /// The regulation's parameters.
        regulation: Flat<Regulation> = Flat::default(),
        /// The relative changes above which `capital.impact` calls a change of model major.
        major: Thresholds = Thresholds::default(),
        /// Modules and items of the summary that are supplied, in place of any computed ones.
        given: Dotted<Given> = Dotted::default(),
    }
}

impl Named for Capital {
    const NAME: &str = "capital";
}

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
            name: "capital.impact",
            help: "The standard lapse shocks against the calibrated ones.",
            role: Role::Result,
            build: impact::impact,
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
    ];
}
