//! The `[lapse]` section and its tables.

use super::settings::Lapse;
use super::{dynamic_tables, partial, trend};
use crate::engine::{Role, Section, SectionSpec, TableSpec, Topic};
use crate::sections::experience::observation::Risk;
use crate::sections::experience::{choosing, drivers, rates, summary, surface};

pub const SECTION: SectionSpec = SectionSpec::of::<Lapse>();

impl Section for Lapse {
    const HELP: &str = "The law of full surrenders, by duration.";
    const TOPIC: Topic = Topic::Laws;
    const TABLES: &[TableSpec] = &[
        TableSpec {
            name: "lapse.summary",
            help: "Each segment's mean surrender rate, its law and the state of its fit.",
            role: Role::Result,
            build: |cx| summary::summary(cx, Risk::Lapse),
        },
        TableSpec {
            name: "lapse.crude",
            help: "Surrenders, exposure and crude rates by duration.",
            role: Role::Result,
            build: |cx| rates::crude(cx, Risk::Lapse),
        },
        TableSpec {
            name: "lapse.law",
            help: "The fitted surrender rates, for 40 years.",
            role: Role::Main,
            build: |cx| rates::law(cx, Risk::Lapse),
        },
        TableSpec {
            name: "lapse.fit",
            help: "The parameters of each lapse law, and tests of its fit.",
            role: Role::Result,
            build: |cx| choosing::fit(cx, Risk::Lapse),
        },
        TableSpec {
            name: "lapse.factors",
            help: "How much each level of a segment variable multiplies the hazard of surrender.",
            role: Role::Extra,
            build: |cx| summary::factors(cx, Risk::Lapse),
        },
        TableSpec {
            name: "lapse.methods",
            help: "Every method, ranked on a held-out last year and by AIC.",
            role: Role::Result,
            build: |cx| choosing::methods(cx, Risk::Lapse),
        },
        TableSpec {
            name: "lapse.compare",
            help: "The surrender rates of two windows, overlaid.",
            role: Role::Result,
            build: |cx| rates::compare(cx, Risk::Lapse),
        },
        TableSpec {
            name: "lapse.surface",
            help: "Surrender rates smoothed by duration and by year or age.",
            role: Role::Extra,
            build: |cx| surface::table(cx, Risk::Lapse),
        },
        TableSpec {
            name: "lapse.drivers",
            help: "Which variables have an effect on surrenders.",
            role: Role::Result,
            build: |cx| drivers::tests(cx, Risk::Lapse),
        },
        TableSpec {
            name: "lapse.coefficients",
            help: "How much each level of a driver lengthens a contract's life.",
            role: Role::Result,
            build: |cx| drivers::coefficients(cx, Risk::Lapse),
        },
        TableSpec {
            name: "lapse.partial",
            help: "Partial surrenders by duration, from the ledger.",
            role: Role::Result,
            build: partial::table,
        },
        TableSpec {
            name: "lapse.trend",
            help: "Surrender rates by calendar year, in number and in amount.",
            role: Role::Result,
            build: trend::table,
        },
        TableSpec {
            name: "lapse.dynamic",
            help: "How surrenders rise with the gap of rates, and whether the history can tell.",
            role: Role::Extra,
            build: dynamic_tables::law,
        },
        TableSpec {
            name: "lapse.dynamic_years",
            help: "Each year's excess of surrenders against its gap, beside the ALM model's law.",
            role: Role::Extra,
            build: dynamic_tables::years,
        },
    ];
}
