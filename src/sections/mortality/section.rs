//! The `[mortality]` section and its tables.

use super::RISK;
use super::reference::against_reference;
use super::settings::Mortality;
use crate::engine::{Role, Section, SectionSpec, TableSpec, Topic};
use crate::sections::experience::{choosing, drivers, rates, summary, surface};

pub const SECTION: SectionSpec = SectionSpec::of::<Mortality>();

impl Section for Mortality {
    const HELP: &str = "The law of deaths, by age.";
    const TOPIC: Topic = Topic::Laws;
    const TABLES: &[TableSpec] = &[
        TableSpec {
            name: "mortality.summary",
            help: "Each segment's mean death rate, its law and the state of its fit.",
            role: Role::Result,
            build: |cx| summary::summary(cx, RISK),
        },
        TableSpec {
            name: "mortality.crude",
            help: "Deaths, exposure and crude rates by age.",
            role: Role::Result,
            build: |cx| rates::crude(cx, RISK),
        },
        TableSpec {
            name: "mortality.law",
            help: "The fitted death rates, from age 0 to 110.",
            role: Role::Main,
            build: |cx| rates::law(cx, RISK),
        },
        TableSpec {
            name: "mortality.fit",
            help: "The parameters of each mortality law, and tests of its fit.",
            role: Role::Result,
            build: |cx| choosing::fit(cx, RISK),
        },
        TableSpec {
            name: "mortality.factors",
            help: "How much each level of a segment variable multiplies the hazard of death.",
            role: Role::Extra,
            build: |cx| summary::factors(cx, RISK),
        },
        TableSpec {
            name: "mortality.methods",
            help: "Every method, ranked on a held-out last year and by AIC.",
            role: Role::Result,
            build: |cx| choosing::methods(cx, RISK),
        },
        TableSpec {
            name: "mortality.ratio",
            help: "The standardised mortality ratio against the reference table.",
            role: Role::Result,
            build: |cx| against_reference(cx, "mortality.ratio", false),
        },
        TableSpec {
            name: "mortality.reference",
            help: "Deaths against those of the reference table, by age.",
            role: Role::Result,
            build: |cx| against_reference(cx, "mortality.reference", true),
        },
        TableSpec {
            name: "mortality.compare",
            help: "The death rates of two windows, overlaid.",
            role: Role::Result,
            build: |cx| rates::compare(cx, RISK),
        },
        TableSpec {
            name: "mortality.surface",
            help: "Death rates smoothed by age and by year or duration.",
            role: Role::Extra,
            build: |cx| surface::table(cx, RISK),
        },
        TableSpec {
            name: "mortality.drivers",
            help: "Which variables have an effect on deaths.",
            role: Role::Result,
            build: |cx| drivers::tests(cx, RISK),
        },
        TableSpec {
            name: "mortality.coefficients",
            help: "The odds ratios of age and of each level of a driver.",
            role: Role::Result,
            build: |cx| drivers::coefficients(cx, RISK),
        },
    ];
}
