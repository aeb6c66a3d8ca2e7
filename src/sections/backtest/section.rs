//! The `[backtest]` section and its tables.

use super::settings::Backtest;
use super::{amounts, counts, coverage, gap, remedies, timeline, verdict};
use crate::engine::{Role, Section, SectionSpec, TableSpec, Topic};

pub const SECTION: SectionSpec = SectionSpec::of::<Backtest>();

impl Section for Backtest {
    const HELP: &str = "A law against what happened.";
    const TOPIC: Topic = Topic::Backtest;
    const TABLES: &[TableSpec] = &[
        TableSpec {
            name: "backtest.verdict",
            help: "Whether each law is still right, over the whole book.",
            role: Role::Extra,
            build: verdict::verdict,
        },
        TableSpec {
            name: "backtest.summary",
            help: "Actual against expected exits, in number.",
            role: Role::Main,
            build: counts::summary,
        },
        TableSpec {
            name: "backtest.drift",
            help: "Actual less expected exits, cumulated month by month.",
            role: Role::Extra,
            build: timeline::drift,
        },
        TableSpec {
            name: "backtest.gap",
            help: "Which variables explain the gap between the law and the facts.",
            role: Role::Extra,
            build: gap::gap,
        },
        TableSpec {
            name: "backtest.spikes",
            help: "The cohorts that left together.",
            role: Role::Extra,
            build: timeline::spikes,
        },
        TableSpec {
            name: "backtest.remedies",
            help: "Laws that could replace it, scored on the last year and priced.",
            role: Role::Extra,
            build: remedies::remedies,
        },
        TableSpec {
            name: "backtest.amounts",
            help: "Actual against expected amounts, from the ledger.",
            role: Role::Result,
            build: amounts::amounts,
        },
        TableSpec {
            name: "backtest.heatmap",
            help: "Actual over expected exits, by calendar year and duration or age.",
            role: Role::Result,
            build: counts::heat_map,
        },
        TableSpec {
            name: "backtest.rolling",
            help: "Each year against the law fitted on the years before it.",
            role: Role::Result,
            build: counts::rolling,
        },
        TableSpec {
            name: "backtest.coverage",
            help: "How much of the accounts' totals the ledger covers.",
            role: Role::Result,
            build: coverage::coverage,
        },
    ];
}
