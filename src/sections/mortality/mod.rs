//! The `[mortality]` section and its tables.

use std::collections::BTreeMap;

use crate::base::calendar::{Date, Step};
use crate::base::error::{Error, Result};
use crate::base::segments::Segments;
use crate::base::settings::{Key, settings};
use crate::base::table::{Chart, Lines, Table};
use crate::base::text::same_name;
use crate::engine::{Context, Named, Role, Section, SectionSpec, TableSpec, Topic};
use crate::law::{Axis, Curve, Law, LawSource, Rates};
use crate::models::experience::backtest::compare;
use crate::models::experience::breakdown::{Breakdown, SegmentRates};
use crate::models::experience::cells::Cell;
use crate::models::experience::completion::Closing;
use crate::models::experience::count::Basis;
use crate::models::experience::crude::Estimator;
use crate::models::experience::smooth::{Smooth, by_segment};
use crate::sections::experience::fitted::smoothings;
use crate::sections::experience::observation::{Period, Risk, cells};
use crate::sections::experience::outcomes::Comparison;
use crate::sections::experience::{choosing, drivers, rates};
use crate::sections::given_laws::given;

pub const SECTION: SectionSpec = SectionSpec::of::<Mortality>();
const RISK: Risk = Risk::Mortality;

settings! {
    pub struct Mortality {
        /// The first day observed; by default, the first issue.
        from: Option<Date> = None,
        /// The last day observed; by default, the last issue or exit.
        to: Option<Date> = None,
        /// The columns or bands that make the segments.
        by: Vec<String> = Vec::new(),
        /// The unit of age.
        step: Step = Step::Year,
        /// How the crude rates are estimated.
        estimator: Estimator = Estimator::KaplanMeier,
        /// The table to compare with, which also supplies the ages below the range.
        reference: Option<LawSource> = None,
        /// How the law goes on from the end of the range to age 110.
        closing: Closing = Closing::None,
        /// How the crude rates become a law.
        smooth: Smooth = Smooth::default(),
        /// The reference of a segment that has its own, under its labels joined by commas.
        references: BTreeMap<String, LawSource> = BTreeMap::new(),
        /// The columns or bands whose effect on deaths is tested.
        drivers: Vec<String> = Vec::new(),
        /// A second window, to overlay on the first.
        compare: Period = Period::default(),
    }
}

impl Named for Mortality {
    const NAME: &str = "mortality";
}

impl Section for Mortality {
    const HELP: &str = "The law of deaths, by age.";
    const TOPIC: Topic = Topic::Laws;
    const TABLES: &[TableSpec] = &[
        TableSpec {
            name: "mortality.summary",
            help: "Each segment's mean death rate, its law and the state of its fit.",
            role: Role::Result,
            build: |cx| rates::summary(cx, RISK),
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

/// Each segment's reference in years, if it has one; nothing if the study names none.
pub fn references(cx: &Context) -> Result<Option<Vec<Option<Curve>>>> {
    let (common, own) = cx
        .read(|mortality: &Mortality| (mortality.reference.clone(), mortality.references.clone()));
    if common.is_none() && own.is_empty() {
        return Ok(None);
    }
    let segments = RISK.segments(cx)?;
    let read =
        |key: &str, source: &LawSource| given(cx, key, source, Axis::Age).map(|law| law.in_years());
    let common = common.map(|source| read("mortality.reference", &source)).transpose()?;
    let curve = |(segment, own): (usize, Option<(Key, &LawSource)>)| {
        let own = own.map(|(key, source)| read(&key.to_string(), source)).transpose()?;
        own.as_ref().or(common.as_ref()).map(|law| curve_of(law, &segments, segment)).transpose()
    };
    let own = by_segment(&own, &segments.labels, &Key::new("mortality.references"))?;
    own.into_iter().enumerate().map(curve).collect::<Result<_>>().map(Some)
}

fn curve_of(law: &Law, segments: &Segments, segment: usize) -> Result<Curve> {
    let fault = |message: String| Error::new(message).within(&law.name);
    if law.axis != Axis::Age {
        return Err(fault("a reference is by age, and this law is by duration".into()));
    }
    let label = |name: &String| {
        let place = segments.columns.iter().position(|column| same_name(column, name));
        let place = place.ok_or_else(|| {
            fault(format!("this table is by \"{name}\": add that to mortality.by"))
        })?;
        Ok(segments.labels[segment][place].clone())
    };
    match &law.curves[..] {
        [(labels, curve)] if labels.is_empty() => Ok(curve.clone()),
        _ => law
            .rates(&law.columns.iter().map(label).collect::<Result<Vec<_>>>()?, None)
            .cloned()
            .map(Curve::Period),
    }
}

/// Deaths against the reference's, over the ages of each segment's range.
fn against_reference(cx: &Context, name: &str, by_age: bool) -> Result<Table> {
    let curves = references(cx)?.ok_or_else(|| {
        Error::missing("mortality.reference", "a table to compare with, such as \"TH00-02\"")
    })?;
    let (segments, own_basis) = (RISK.segments(cx)?, RISK.basis(cx)?);
    let curves =
        curves.into_iter().map(|curve| curve.unwrap_or_else(|| Curve::Period(Rates::new([]))));
    let law = Law {
        columns: segments.columns.clone(),
        curves: segments.labels.iter().cloned().zip(curves).collect(),
        ..Law::yearly("mortality.reference", Axis::Age, &[])
    };
    let breakdown = Breakdown::of_columns(&segments.columns);
    let breakdown = if by_age { breakdown.with("age") } else { breakdown };
    let (grid, rows) =
        (breakdown.grid(Basis { step: Step::Year, ..own_basis }, &law), breakdown.rows(&segments));
    let ages = |range: Option<[usize; 2]>| {
        range.unwrap_or([0, usize::MAX]).map(|step| step / own_basis.step.per_year())
    };
    let ranges: Vec<[usize; 2]> =
        smoothings(cx, RISK)?.iter().map(|smoothing| ages(smoothing.range)).collect();
    let in_range = move |cell: &Cell| {
        let [first, last] = ranges[usize::from(cell.place.segment)];
        (first..=last).contains(&cell.step)
    };
    let cells = cells(cx, RISK, &segments.columns, grid)?;
    let outcomes = compare(
        cells.iter().filter(|cell| in_range(cell)),
        grid,
        &rows,
        &SegmentRates::new(&law, &segments),
    )?;
    let comparison = Comparison::in_number(segments.clone(), rows, grid, outcomes);
    comparison.warn_of_unrated(cx, name, "an exposure");
    let mut table = comparison
        .counts(name)
        .rate("rate", "Actual ÷ exposure.", |line| line.outcome.shown().1 / line.outcome.shown().0)
        .rate("reference", "Expected ÷ exposure: the reference's rate.", |line| {
            line.outcome.expected / line.outcome.exposure
        })
        .done()?
        .with_note(format!(
            "{}, over the ages of the range; the law is the reference table.",
            own_basis.window
        ));
    if by_age {
        let lines = Lines::against("age").line("reference").points("rate").volume("exposure");
        table = table
            .with_chart(Chart::new("Crude rates and the reference", lines).by(&segments.columns));
    }
    comparison.with_contracts(cx, comparison.with_charts(table, "exposure"), (RISK, grid), in_range)
}
