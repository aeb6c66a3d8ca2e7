//! The book's deaths against a reference table.

use super::{RISK, references};
use crate::base::calendar::Step;
use crate::base::error::{Error, Result};
use crate::base::table::{Chart, Lines, Table};
use crate::engine::Context;
use crate::law::{Axis, Curve, Law, Rates};
use crate::models::backtest::breakdown::{Breakdown, SegmentRates};
use crate::models::backtest::outcome::compare;
use crate::models::experience::cells::Cell;
use crate::models::experience::count::Basis;
use crate::sections::experience::fitted::Recipe;
use crate::sections::experience::observation::kept_cells;
use crate::sections::experience::outcomes::Comparison;

/// Deaths against the reference's, over the ages of each segment's range.
pub fn against_reference(cx: &Context, name: &str, by_age: bool) -> Result<Table> {
    let segments = RISK.segments(cx)?;
    let curves = references(cx, &segments)?.ok_or_else(|| {
        Error::missing("mortality.reference", "a table to compare with, such as \"TH00-02\"")
    })?;
    let own_basis = RISK.basis(cx)?;
    let curves =
        curves.into_iter().map(|curve| curve.unwrap_or_else(|| Curve::Period(Rates::new([]))));
    let law = Law {
        columns: segments.columns.clone(),
        curves: segments.labels.iter().cloned().zip(curves).collect(),
        ..Law::yearly("mortality.reference", Axis::Age, &[])
    };
    let breakdown = Breakdown::of_columns(&segments.columns);
    let breakdown = if by_age { breakdown.with("age") } else { breakdown };
    let grid = breakdown.grid(Basis { step: Step::Year, ..own_basis }, &law);
    let rows = breakdown.rows(&segments);
    let ages = |range: Option<[usize; 2]>| {
        range.unwrap_or([0, usize::MAX]).map(|step| step / own_basis.step.per_year())
    };
    let ranges: Vec<[usize; 2]> = Recipe::new(cx, RISK, own_basis.window, &segments.columns)?
        .smoothings
        .iter()
        .map(|smoothing| ages(smoothing.range))
        .collect();
    let in_range = move |cell: &Cell| {
        let [first, last] = ranges[usize::from(cell.place.segment)];
        (first..=last).contains(&cell.step)
    };
    let cells = kept_cells(cx, RISK, &segments.columns, grid)?;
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
