//! Back-tests in number: where the law fails.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::failures::where_it_fails;
use super::grouping::{Grouping, breakdown, regroup_switch};
use super::laws::{self, NamedLaw, with_law_switch};
use super::tested::{self, BookOutcome, basis_note, risk, tolerance, trial, window};
use super::timeline::CENTRAL_NOTE;
use crate::base::calendar::{Date, Step};
use crate::base::error::{Error, Result};
use crate::base::segments::Segments;
use crate::base::table::{Chart, Plot, Table};
use crate::base::text::grouped;
use crate::engine::Context;
use crate::law::Law;
use crate::models::backtest::breakdown::{Breakdown, SegmentRates, Time};
use crate::models::backtest::dispersion::{Dispersion, interval};
use crate::models::backtest::heat::{LEAST_EXPECTED, merged};
use crate::models::backtest::outcome::{Outcome, Outcomes, compare};
use crate::models::backtest::periods::PeriodRows;
use crate::models::backtest::pieces::Trial;
use crate::models::experience::cells::{Cell, Grid};
use crate::models::experience::count::Basis;
use crate::models::experience::lives::Window;
use crate::sections::experience::fitted::refit;
use crate::sections::experience::observation::{cells, lives, span};
use crate::sections::experience::outcomes::{Comparison, Line};
use crate::sections::{extract, ledger};

pub fn summary(cx: &Context) -> Result<Table> {
    risk(cx)?;
    let law = laws::shown(cx)?.in_number(cx)?;
    let (comparison, table) = test(cx, "backtest.summary", &law, breakdown(cx, &law))?;
    Ok(comparison.with_charts(table, "exposure"))
}

pub fn heat_map(cx: &Context) -> Result<Table> {
    risk(cx)?;
    let law = laws::shown(cx)?.in_number(cx)?;
    let columns = breakdown(cx, &law).columns;
    let axis = law.axis.word();
    let breakdown =
        Breakdown { in_years: true, ..Breakdown::of_columns(&columns).with("year").with(axis) };
    let (comparison, mut table) = test(cx, "backtest.heatmap", &law, breakdown)?;
    let map = |title: &str, columns: &[String]| {
        let plot =
            Plot::HeatMap { x: axis.into(), y: "year".into(), value: "ratio".into(), centre: 1.0 };
        merged_cells(&comparison, columns)
            .map(|data| Chart::new(title, plot).data(data).by(columns))
    };
    if !columns.is_empty() {
        table = table.with_chart(map("Actual over expected, whole book", &[])?);
    }
    let note = format!("The picture merges cells until each expects {LEAST_EXPECTED} exits.");
    let table = table.with_chart(map("Actual over expected, by year", &columns)?).with_note(note);
    Ok(comparison.with_charts(table, "exposure"))
}

/// The heat map's cells for each segment of `columns`, each with the ratio of its block.
fn merged_cells(comparison: &Comparison, columns: &[String]) -> Result<Table> {
    let mut maps = BTreeMap::<usize, BTreeMap<(i32, i32), Outcome>>::new();
    for Line { key, outcome, .. } in &comparison.lines {
        let map = maps.entry(if columns.is_empty() { 0 } else { key.segment }).or_default();
        *map.entry((key.times[0], key.times[1])).or_default() += *outcome;
    }
    let of_map = |(&segment, map)| {
        merged(map).into_iter().map(move |(place, block)| (segment, place, block))
    };
    let cells: Vec<(usize, (i32, i32), Outcome)> = maps.iter().flat_map(of_map).collect();
    Table::of("backtest.blocks", &cells)
        .segments(columns, |cell| &comparison.segments.labels[cell.0])
        .index("year", "The calendar year.", |cell| cell.1.0)
        .index(comparison.axis.word(), "In whole years.", |cell| cell.1.1)
        .rate("ratio", "Actual ÷ expected in the cell's block.", |cell| cell.2.ratio())
        .done()
}

fn test(
    cx: &Context,
    name: &str,
    law: &Arc<Law>,
    breakdown: Breakdown,
) -> Result<(Comparison, Table)> {
    let risk = risk(cx)?;
    let window = window(cx)?;
    if window == Window::UNDATED && breakdown.has(Time::Year) {
        return Err(Error::missing("counts with a year", "the rows are by calendar year"));
    }
    let grid = breakdown.grid(Basis { window, axis: law.axis, step: law.step }, law);
    let grouping = Grouping::of(cx, &breakdown, law)?;
    let segments = grouped_segments(cx, &grouping)?;
    let rows = breakdown.rows(&segments);
    let by_period = match breakdown.short_period().and_then(Time::months) {
        Some(months) => {
            let trial = Trial {
                segments: segments.clone(),
                ..trial(cx, law, &grouping.plain_columns(), grid.needs_birth())?
            };
            Some(PeriodRows { trial, rows: rows.clone(), months })
        }
        None => None,
    };
    let outcomes = match &by_period {
        Some(by_period) => by_period.outcomes(cx.progress())?,
        None => {
            let cells = grouped_cells(cx, &grouping, &segments, grid)?;
            compare(cells.iter(), grid, &rows, &SegmentRates::new(law, &segments))?
        }
    };
    let comparison = Comparison {
        tolerance: tolerance(cx),
        ..Comparison::in_number(segments, rows, grid, outcomes)
    };
    let dispersion = BookOutcome::of(cx, law, window)?.dispersion();
    let note = basis_note(cx, &laws::shown(cx)?, window)?;
    let table =
        laid_out(cx, name, &comparison, dispersion, note)?.with_switch(regroup_switch(cx, law)?);
    let table = match by_period {
        Some(_) if ledger::is_by_size(cx, &grouping.columns) => table,
        Some(by_period) => {
            let contracts = extract::contracts(cx)?;
            let keys: Vec<_> = comparison.lines.iter().map(|line| line.key).collect();
            table.with_drill(move |row, progress| {
                contracts.listing(&by_period.contracts(keys[row]), progress)
            })
        }
        None => comparison.with_contracts(cx, table, (risk, grid), |_| true)?,
    };
    Ok((comparison, with_law_switch(cx, table)))
}

fn grouped_segments(cx: &Context, grouping: &Grouping) -> Result<Arc<Segments>> {
    if !grouping.has_bands() {
        return tested::segments(cx, &grouping.columns);
    }
    grouping.banded_segments(extract::contracts(cx)?.len(), &|by| extract::segments(cx, by), &Some)
}

fn grouped_cells(
    cx: &Context,
    grouping: &Grouping,
    segments: &Segments,
    grid: Grid,
) -> Result<Arc<Vec<Cell>>> {
    let risk = risk(cx)?;
    if !grouping.has_bands() {
        return cells(cx, risk, &grouping.columns, grid);
    }
    grid.count(&*lives(cx, risk, grid.needs_birth())?, segments, cx.progress()).map(Arc::new)
}

fn laid_out(
    cx: &Context,
    name: &str,
    comparison: &Comparison,
    dispersion: Option<Dispersion>,
    note: String,
) -> Result<Table> {
    if comparison.lines.is_empty() {
        cx.warn(format!("{name}: no contract is in force from {}", window(cx)?));
    }
    comparison.warn_of_unrated(cx, name, "an exposure");
    let total = comparison.total(|total| Some(interval(total, dispersion)));
    let mut table = comparison.counts(name).done()?.with_total(total.counts(name).done()?);
    let dispersion = dispersion.filter(Dispersion::is_beyond_chance);
    table = table.with_lead(where_it_fails(comparison, dispersion.is_some()));
    if comparison.rows.breakdown.short_period().is_some() {
        table = table.with_note(CENTRAL_NOTE);
    }
    if let Some(dispersion) = dispersion {
        table = table.with_note(format!(
            "The years vary {} times more than chance. Only the total's interval allows for that.",
            grouped(dispersion.factor, 0)
        ));
    }
    table = table.with_note(note);
    if comparison.step == Step::Month {
        table = table.with_note("The law is monthly, so exposure is in months.");
    }
    Ok(table)
}

pub fn rolling(cx: &Context) -> Result<Table> {
    let risk = risk(cx)?;
    NamedLaw::fitted(risk).check_in_number(cx)?;
    let basis = risk.basis(cx)?;
    let own_segments = risk.segments(cx)?;
    if basis.window == Window::UNDATED {
        return Err(Error::missing("counts with a year", "each year is tested on those before"));
    }
    let asked = window(cx)?;
    let first_year = basis.window.from.max(span(cx, risk)?.from).year() + 1;
    let Some(window) = asked.overlap(Window { from: Date::first_of(first_year), ..asked }) else {
        let purpose = format!(
            "each year is tested on a law fitted from {} to the year before",
            risk.key("from")
        );
        return Err(Error::missing(
            &format!("a back-test window that reaches {first_year}"),
            purpose,
        ));
    };
    let shape = Law { columns: own_segments.columns.clone(), ..Law::yearly("", basis.axis, &[]) };
    let breakdown = breakdown(cx, &shape).in_whole_years().with("year");
    let grid = breakdown.grid(Basis { window, ..basis }, &shape);
    let grouping = Grouping::of(cx, &breakdown, &shape)?;
    let segments = grouped_segments(cx, &grouping)?;
    let rows = breakdown.rows(&segments);
    let cells = grouped_cells(cx, &grouping, &segments, grid)?;
    let mut totals = Vec::new();
    let mut outcomes = Outcomes::new();
    for year in window.from.year()..=window.to.year() {
        let before = Window { to: Date::last_of(year - 1), ..basis.window };
        let fitted = refit(cx, risk, before, &own_segments.columns)?;
        fitted.warn(cx, &format!("backtest.rolling, the law before {year}"));
        let law = fitted.law();
        let of_year = cells.iter().filter(|cell| i32::from(cell.place.year) == year);
        let of_year = compare(of_year, grid, &rows, &SegmentRates::new(&law, &segments))?;
        totals.push(of_year.values().sum());
        outcomes.extend(of_year);
    }
    let comparison = Comparison {
        tolerance: tolerance(cx),
        ..Comparison::in_number(segments, rows, grid, outcomes)
    };
    let note = format!(
        "{window}: each year against [{}] fitted from {} to the year before.",
        risk.section(),
        basis.window.from
    );
    let table = laid_out(cx, "backtest.rolling", &comparison, Dispersion::between(&totals), note)?;
    let table = comparison.with_contracts(cx, table, (risk, grid), |_| true)?;
    Ok(comparison.with_charts(table.with_switch(regroup_switch(cx, &shape)?), "exposure"))
}
