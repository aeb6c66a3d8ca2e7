//! The `[shocks]` section and its tables.

mod book;
mod evidence;
mod governance;
mod large;
mod results;
mod sources;

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::base::error::Result;
use crate::base::settings::{Flat, Overrides, choices, settings};
use crate::base::table::Table;
use crate::engine::{Context, Named, Role, Section, SectionSpec, TableSpec, Topic};
use crate::models::shocks::method::Method;

pub const SECTION: SectionSpec = SectionSpec::of::<Shocks>();

choices! {
    pub enum Window { All = "all", Lapse = "lapse" }
}

settings! {
    pub struct Shocks {
        /// The columns or bands that make the segments.
        by: Vec<String> = Vec::new(),
        /// "lapse" calibrates on the whole years of the lapse law's window, unless from and to say otherwise.
        window: Window = Window::All,
        /// How every segment is calibrated.
        method: Flat<Method> = Flat::default(),
        /// The amounts that shocks.thresholds compares; by default, from a fifth of `large` to five times it.
        thresholds: Vec<f64> = Vec::new() => 1.0..=1e15,
        /// The year at which the age of the calibration is judged; by default, the latest with data.
        as_of: Option<i32> = None => 1800..=2200,
        /// Settings that differ for one segment, named by its labels joined with commas.
        segments: BTreeMap<String, Overrides<Method>> = BTreeMap::new(),
    }
}

impl Named for Shocks {
    const NAME: &str = "shocks";
}

const fn table(
    name: &'static str,
    help: &'static str,
    build: fn(&Context) -> Result<Table>,
) -> TableSpec {
    TableSpec { name, help, role: Role::Result, build }
}

impl Section for Shocks {
    const HELP: &str = "The company's own one-in-200 lapse shocks.";
    const TOPIC: Topic = Topic::Shocks;
    const TABLES: &[TableSpec] = &[
        table(
            "shocks.summary",
            "Each segment's rounded shocks, its law, and what needs a review.",
            results::summary,
        ),
        TableSpec {
            role: Role::Main,
            ..table(
                "shocks.result",
                "Estimation error, process error and the shocks that follow.",
                results::result,
            )
        },
        table(
            "shocks.steps",
            "Each step from the best estimate to the shocked rate.",
            results::steps,
        ),
        table("shocks.rates", "The yearly surrender rates.", sources::rates),
        table("shocks.trend", "The Mann-Kendall test of a trend in the rates.", evidence::trend),
        table("shocks.tests", "Three tests of the normal and the lognormal law.", evidence::tests),
        table("shocks.laws", "The shocks under each law, side by side.", evidence::laws),
        table(
            "shocks.bootstrap",
            "The estimation error from resampled means.",
            evidence::bootstrap,
        ),
        table(
            "shocks.coverage",
            "How often the calibrated quantiles are really exceeded.",
            evidence::coverage,
        ),
        table("shocks.bands", "The bands of a year's rate and of the mean.", governance::bands),
        table("shocks.monitor", "Each year against the annual band.", governance::monitor),
        table("shocks.large", "The simulated rate of large lapses.", large::simulated),
        table(
            "shocks.counts",
            "The yearly counts of large lapses, observed and restated.",
            large::counts,
        ),
        table(
            "shocks.frequency",
            "The fit of three laws to the restated counts.",
            large::frequency,
        ),
        table(
            "shocks.independence",
            "Spearman's test between large and ordinary rates.",
            large::independence,
        ),
        table(
            "shocks.thresholds",
            "What the threshold of large lapses does to the shocks.",
            large::thresholds,
        ),
    ];
}

/// The shocks that the capital charge applies.
pub struct Calibrated {
    /// The names of the segment variables.
    pub columns: Vec<String>,
    pub segments: Vec<SegmentShocks>,
}

pub struct SegmentShocks {
    /// One for each segment variable.
    pub labels: Vec<String>,
    pub rounded_up: f64,
    /// From −1 to 0.
    pub rounded_down: f64,
}

pub fn calibrated(cx: &Context) -> Result<Arc<Calibrated>> {
    cx.require::<Shocks>("it calibrates the company's own lapse shocks")?;
    let (book, calibrations) = (book::book(cx)?, book::calibrations(cx)?);
    let segments = calibrations.iter().map(|row| SegmentShocks {
        labels: row.segment.labels.clone(),
        rounded_up: row.shocks.up.rounded(),
        rounded_down: row.shocks.down.rounded(),
    });
    Ok(Arc::new(Calibrated { columns: book.columns.clone(), segments: segments.collect() }))
}
