//! The `[shocks]` section and its tables.

use super::settings::Shocks;
use super::{evidence, governance, large, rates, results};
use crate::base::error::Result;
use crate::base::table::Table;
use crate::engine::{Context, Role, Section, SectionSpec, TableSpec, Topic};

pub const SECTION: SectionSpec = SectionSpec::of::<Shocks>();

pub const fn table(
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
        table("shocks.rates", "The yearly surrender rates.", rates::rates),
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
