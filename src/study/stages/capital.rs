//! The `[capital]` section and its tables.

use crate::settings::settings;
use crate::study::section::{Section, SectionSpec, TableSpec, Topic};
use crate::study::snapshot::Named;

pub const SECTION: SectionSpec = SectionSpec::of::<Capital>();

settings! {
    pub struct Capital {
        /// Cash outside the fund.
        surplus: f64 = 0.0,
    }
}

impl Named for Capital {
    const NAME: &str = "capital";
}

impl Section for Capital {
    const HELP: &str = "The capital requirement and the solvency ratio.";
    const TOPIC: Topic = Topic::Capital;
    const TABLES: &[TableSpec] = &[];
}
