//! Back-tests in number.

use super::settings::Decrement;
use super::{basis_note, breakdown, decrement, law, period};
use crate::base::calendar::{Date, Step};
use crate::base::error::{Error, Result};
use crate::base::table::{Chart, Plot, Table};
use crate::engine::Context;
use crate::law::Law;
use crate::models::backtest::breakdown::{Breakdown, SegmentRates};
use crate::models::backtest::outcome::{Outcomes, compare};
use crate::models::experience::cells::Grid;
use crate::models::experience::count::{Basis, count_steps};
use crate::models::experience::lives::Window;
use crate::sections::experience::fitted::Fitted;
use crate::sections::experience::observation::{Risk, cells, estimate, lives};
use crate::sections::experience::outcomes::Comparison;
use crate::sections::extract;

fn risk(cx: &Context) -> Result<Risk> {
    match decrement(cx) {
        Decrement::Partial => Err(Error::missing(
            "backtest.decrement = \"surrender\" or \"death\"",
            "partial surrenders end no contract, so only backtest.amounts tests them",
        )),
        decrement => Ok(decrement.risk()),
    }
}

pub fn summary(cx: &Context) -> Result<Table> {
    let (risk, law) = (risk(cx)?, law(cx)?);
    let (comparison, table) = test(cx, "backtest.summary", risk, &law, breakdown(cx, &law))?;
    Ok(comparison.with_charts(table, "exposure"))
}

pub fn heat_map(cx: &Context) -> Result<Table> {
    let (risk, law) = (risk(cx)?, law(cx)?);
    let columns = breakdown(cx, &law).columns;
    let breakdown = Breakdown {
        in_years: true,
        ..Breakdown::of_columns(&columns).with("year").with(law.axis.word())
    };
    let (comparison, table) = test(cx, "backtest.heatmap", risk, &law, breakdown)?;
    let map = Plot::HeatMap {
        x: law.axis.word().into(),
        y: "year".into(),
        value: "ratio".into(),
        centre: 1.0,
    };
    Ok(comparison.with_charts(
        table.with_chart(Chart::new("Actual over expected, by year", map).by(&columns)),
        "exposure",
    ))
}

fn test(
    cx: &Context,
    name: &str,
    risk: Risk,
    law: &Law,
    breakdown: Breakdown,
) -> Result<(Comparison, Table)> {
    let window = period(cx).window(cx, "backtest")?;
    let grid = breakdown.grid(Basis { window, axis: law.axis, step: law.step }, law);
    let segments = extract::segments(cx, &breakdown.columns_with(law))?;
    let (rows, cells) = (breakdown.rows(&segments), cells(cx, risk, &segments.columns, grid)?);
    let outcomes = compare(cells.iter(), grid, &rows, &SegmentRates::new(law, &segments))?;
    let comparison = Comparison::in_number(segments, rows, grid, outcomes);
    let table = laid_out(cx, name, &comparison, (risk, grid), basis_note(cx, window)?)?;
    Ok((comparison, table))
}

fn laid_out(
    cx: &Context,
    name: &str,
    comparison: &Comparison,
    (risk, grid): (Risk, Grid),
    note: String,
) -> Result<Table> {
    if comparison.lines.is_empty() {
        cx.warn(format!("{name}: no contract is in force from {}", grid.basis.window));
    }
    comparison.warn_of_unrated(cx, name, "an exposure");
    let mut table = comparison.counts(name).done()?.with_note(note);
    if grid.basis.step == Step::Month {
        table = table.with_note("The law is monthly, so exposure is in months.");
    }
    comparison.with_contracts(cx, table, (risk, grid), |_| true)
}

pub fn rolling(cx: &Context) -> Result<Table> {
    let risk = risk(cx)?;
    let (basis, own_segments) = (risk.basis(cx)?, risk.segments(cx)?);
    let asked = period(cx).window(cx, "backtest")?;
    let first_year = basis.window.from.max(extract::contracts(cx)?.span().0).year() + 1;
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
    let years = window.from.year()..=window.to.year();
    let before = |year: i32| Basis {
        window: Window { to: Date::last_of(year - 1), ..basis.window },
        ..basis
    };
    let bases: Vec<Basis> = years.clone().map(before).collect();
    let counts = cx.large_stage("rolling counts", (risk, bases.clone()), |cx, (risk, bases)| {
        let (lives, segments) = (lives(cx, *risk, false)?, risk.segments(cx)?);
        bases
            .iter()
            .map(|&basis| count_steps(&lives, &segments, basis, cx.progress()))
            .collect::<Result<Vec<_>>>()
    })?;

    let shape = Law { columns: own_segments.columns.clone(), ..Law::yearly("", basis.axis, &[]) };
    let breakdown = breakdown(cx, &shape).with("year");
    let grid = breakdown.grid(Basis { window, ..basis }, &shape);
    let segments = extract::segments(cx, &breakdown.columns_with(&shape))?;
    let (rows, cells) = (breakdown.rows(&segments), cells(cx, risk, &segments.columns, grid)?);
    let mut outcomes = Outcomes::new();
    for ((year, basis), counts) in years.zip(bases).zip(counts.iter()) {
        let fitted = Fitted::new(cx, risk, basis, &estimate(cx, risk, counts))?;
        fitted.warn(cx, &format!("backtest.rolling, the law before {year}"));
        let law = fitted.law();
        let of_year = cells.iter().filter(|cell| i32::from(cell.place.year) == year);
        outcomes.extend(compare(of_year, grid, &rows, &SegmentRates::new(&law, &segments))?);
    }
    let comparison = Comparison::in_number(segments, rows, grid, outcomes);
    let note = format!(
        "{window}: each year against [{}] fitted from {} to the year before.",
        risk.section(),
        basis.window.from
    );
    Ok(comparison.with_charts(
        laid_out(cx, "backtest.rolling", &comparison, (risk, grid), note)?,
        "exposure",
    ))
}
