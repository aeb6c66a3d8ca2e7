//! The `[lapse]` section and its tables.

mod partial;
mod trend;

pub use partial::partial_law;
pub use trend::yearly_counts;

use super::experience::observation::{Period, Risk};
use super::experience::{choosing, drivers, rates};
use crate::base::calendar::{Date, Step};
use crate::base::settings::settings;
use crate::engine::{Named, Role, Section, SectionSpec, TableSpec, Topic};
use crate::models::experience::crude::Estimator;
use crate::models::experience::smooth::Smooth;

pub const SECTION: SectionSpec = SectionSpec::of::<Lapse>();

settings! {
    pub struct Lapse {
        /// The first day observed; by default, the first issue.
        from: Option<Date> = None,
        /// The last day observed; by default, the last issue or exit.
        to: Option<Date> = None,
        /// The columns or bands that make the segments.
        by: Vec<String> = Vec::new(),
        /// The unit of duration.
        step: Step = Step::Year,
        /// How the crude rates are estimated.
        estimator: Estimator = Estimator::KaplanMeier,
        /// How the crude rates become a law.
        smooth: Smooth = Smooth::default(),
        /// The columns or bands whose effect on surrenders is tested.
        drivers: Vec<String> = Vec::new(),
        /// A second window, to overlay on the first.
        compare: Period = Period::default(),
    }
}

impl Named for Lapse {
    const NAME: &str = "lapse";
}

impl Section for Lapse {
    const HELP: &str = "The law of full surrenders, by duration.";
    const TOPIC: Topic = Topic::Laws;
    const TABLES: &[TableSpec] = &[
        TableSpec {
            name: "lapse.summary",
            help: "Each segment's mean surrender rate, its law and the state of its fit.",
            role: Role::Result,
            build: |cx| rates::summary(cx, Risk::Lapse),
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
    ];
}
