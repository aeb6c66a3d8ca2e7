//! What the tables of rates share: their keys, their charts and the way to their contracts.

use std::sync::Arc;

use super::fitted::{Fitted, SegmentLaw};
use super::observation::{DrillDown, counts_file, step_word};
use super::risk::Risk;
use crate::base::error::Result;
use crate::base::segments::Segments;
use crate::base::table::{Builder, Chart, Lines, Table};
use crate::base::text::same_name;
use crate::engine::Context;
use crate::models::experience::cells::{Cell, Grid};
use crate::models::experience::count::Basis;
use crate::models::experience::goodness::residual;

/// A thin step's rate or band may reach 100%. Charts cut them at this multiple of the highest rate
/// that the law or the data vouch for.
const CEILING: f64 = 1.25;
pub const EVENTS_HELP: &str = "The exits by the cause studied.";
pub const EXPOSURE_HELP: &str = "The time observed, with each event run on to the end of its step.";
pub const LOWER_HELP: &str = "The lower end of the law's pointwise 95% band.";
pub const UPPER_HELP: &str = "The upper end of that band.";

/// The columns that say which segment and step a row is.
pub fn keyed<'a, R>(
    table: Builder<'a, R>,
    segments: &Segments,
    basis: Basis,
    place: fn(&R) -> (usize, usize),
) -> Builder<'a, R> {
    let help = format!("In whole {}s.", step_word(basis.step));
    let table = table.segments(&segments.columns, |row| &segments.labels[place(row).0]);
    table.index(basis.axis.word(), &help, |row| place(row).1)
}

/// The name of a column, which gives way to a segment variable that has it.
pub fn spare(name: &str, segments: &Segments) -> String {
    let is_taken = segments.columns.iter().any(|column| same_name(column, name));
    if is_taken { format!("law_{name}") } else { name.to_owned() }
}

/// The highest rate to draw for a law up to the step `end`.
fn ceiling(law: &SegmentLaw, end: usize) -> f64 {
    let fitted = (0..end).filter_map(|step| law.fit.rate(step));
    let vouched = law.crude.iter().filter(|it| law.fit.covers(it.step)).map(|point| point.lower);
    let highest = fitted.chain(vouched).fold(0.0, f64::max);
    if highest > 0.0 { CEILING * highest } else { 1.0 }
}

/// Each law in its band, over these steps of it. `title` says which they are.
pub fn law_chart(
    fitted: &Fitted,
    title: &str,
    steps: &dyn Fn(&SegmentLaw) -> std::ops::Range<usize>,
    has_points: bool,
) -> Result<Chart> {
    let mut rows = Vec::new();
    for (segment, law) in fitted.laws.iter().enumerate() {
        let ceiling = ceiling(law, steps(law).end);
        rows.extend(steps(law).map(|step| (segment, step, law, ceiling)));
    }
    let [law, crude, lower, upper, exposure] =
        ["law", "crude", "lower", "upper", "exposure"].map(|name| spare(name, &fitted.segments));
    let name = fitted.risk.key("law");
    let data = keyed(Table::of(&name, &rows), &fitted.segments, fitted.basis, |row| (row.0, row.1))
        .rate(&law, "The fitted rate.", |row| row.2.fit.rate(row.1))
        .rate(&crude, "The crude rate, cut at the top of the chart.", |row| {
            Some(row.2.point(row.1)?.rate.min(row.3))
        })
        .rate(&lower, LOWER_HELP, |row| Some(row.2.fit.banded(row.1)?.band?[0]))
        .rate(&upper, "The upper end, cut at the top of the chart.", |row| {
            Some(row.2.fit.banded(row.1)?.band?[1].min(row.3))
        })
        .count(&exposure, EXPOSURE_HELP, |row| row.2.support(row.1))
        .done()?;
    let lines = Lines::against(fitted.basis.axis.word()).line(&law).band(&lower, &upper);
    let lines = if has_points { lines.points(&crude).volume(&exposure) } else { lines };
    Ok(Chart::new(title, lines.supported(&exposure)).data(data).by(&fitted.segments.columns))
}

/// The law among the crude rates, with the start of its tail; and the residuals.
pub fn fit_charts(fitted: &Fitted) -> Result<[Chart; 2]> {
    let with_some_tail = |law: &SegmentLaw| {
        let [first, last] = law.fit.range.unwrap_or([1, 0]);
        let tail = if fitted.risk == Risk::Lapse { (last + 1 - first).div_ceil(4) } else { 0 };
        first..(last + 1 + tail).min(law.fit.rates.len())
    };
    let rates = law_chart(fitted, "The law, its 95% band and crude rates", &with_some_tail, true)?;

    let mut rows = Vec::new();
    for (segment, law) in fitted.laws.iter().enumerate() {
        let points = law.crude.iter().filter(|point| law.fit.covers(point.step));
        rows.extend(points.map(|point| (segment, point, law.fit.rate(point.step))));
    }
    let name = fitted.risk.key("law");
    let column = spare("residual", &fitted.segments);
    let data =
        keyed(Table::of(&name, &rows), &fitted.segments, fitted.basis, |row| (row.0, row.1.step))
            .number(&column, "Crude less law, in standard deviations.", |row| {
                row.2.map(|rate| residual(row.1, rate))
            })
            .number("-2", "About 95% of the residuals of a true law are above this.", |_| -2)
            .number("+2", "And below this.", |_| 2)
            .done()?;
    let lines = Lines::against(fitted.basis.axis.word()).points(&column).band("-2", "+2");
    let residuals = Chart::new("Residuals, in standard deviations", lines);
    Ok([rates, residuals.data(data).by(&fitted.segments.columns)])
}

/// Leads from each row to the contracts of its segment and, if it has one, of its step.
pub fn with_contracts(
    cx: &Context,
    table: Table,
    (risk, basis, segments): (Risk, Basis, &Arc<Segments>),
    place: impl Fn(usize) -> (usize, Option<usize>) + Send + Sync + 'static,
) -> Result<Table> {
    if counts_file(cx, risk)?.is_some() {
        return Ok(table);
    }
    let trail = DrillDown::kept(cx, risk, segments, Grid::of(basis))?;
    Ok(table.with_drill(move |row, progress| {
        let (segment, step) = place(row);
        let has_cell = |cell: &Cell| step.is_none_or(|step| cell.step == step);
        trail.follow(|own| own == segment, has_cell, progress)
    }))
}
