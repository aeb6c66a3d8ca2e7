//! The bands, and each year against them.

use super::book::{Row, Segment, Segmented, book, expand, warn, warn_if_stale};
use crate::base::error::Result;
use crate::base::table::{Builder, Chart, Lines, Table};
use crate::engine::Context;
use crate::models::shocks::choice::choose;
use crate::models::shocks::governance::{Bands, age, is_stale};
use crate::models::shocks::history::{Year, missing_years};

const CALIBRATION: &str =
    "\"stale\" once the calibration's last year is more than five years old, else \"current\".";

/// Each segment's bands.
pub fn watched(cx: &Context, book: &Segmented) -> Result<Vec<Row<Bands>>> {
    let bands = |Segment { series, method, .. }: &Segment| {
        Ok([Bands::of(series, choose(series, method)?.law)])
    };
    book.try_rows(cx, "Drawing bands", bands)
}

pub fn bands(cx: &Context) -> Result<Table> {
    let book = book(cx)?;
    let (rows, as_of) = (watched(cx, &book)?, book.as_of(cx));
    warn_if_stale(cx, &book);
    let table =
        mean_columns(annual_columns(book.table("shocks.bands", &rows), |row| row), |row| row)
            .count("calibration_age", "Years since the last one calibrated on.", |row| {
                age(&row.segment.series, as_of)
            })
            .text("calibration", CALIBRATION, |row| validity(&row.segment, as_of))
            .flag(|row| is_stale(&row.segment.series, as_of).then_some("the calibration is stale"))
            .done()?
            .with_note(format!("Ages are judged in {as_of}."));
    Ok(book.on_ordinary_rates(table).with_chart(series_chart(&book, &rows)?))
}

pub fn monitor(cx: &Context) -> Result<Table> {
    let book = book(cx)?;
    let (bands, as_of) = (watched(cx, &book)?, book.as_of(cx));
    warn_if_stale(cx, &book);
    warn(cx, &book.rows(|segment| unjudged(&segment.history)));
    let rows = years(&bands);
    let status =
        |holds: Option<bool>| holds.map_or("", |holds| if holds { "inside" } else { "outside" });
    let mut table = rate_columns(&book, "shocks.monitor", &rows)
        .text("status", "The rate against the annual band.", |row| status(row.1.hold_rate(row.0)))
        .main();
    if book.has_large() {
        let help = "The restated count of large lapses against its Poisson 5% and 95% quantiles.";
        table = table.text("large_status", help, |row| {
            status(row.segment.method.large.and_then(|_| row.1.hold_count(row.0)))
        });
    }
    let table = annual_columns(table, |row| row.1)
        .text("period", "Where the year stands to those calibrated on.", |row| {
            period(&row.segment, row.0)
        })
        .text("calibration", CALIBRATION, |row| validity(&row.segment, as_of))
        .flag(|row| row.1.are_broken_by(row.0).then_some("the year is outside its band"))
        .done()?
        .with_note(
            "The band runs from 5% to 95%, so one year in ten is outside it even if the law \
             is right.",
        );
    Ok(book.on_ordinary_rates(table).with_chart(series_chart(&book, &bands)?))
}

pub fn series_chart(book: &Segmented, bands: &[Row<Bands>]) -> Result<Chart> {
    let rows = years(bands);
    let data =
        rate_columns(book, "shocks.series", &rows)
            .rate("mean", "The calibration's mean.", |row| row.1.mean);
    let data = mean_columns(annual_columns(data, |row| row.1), |row| row.1).done()?;
    let lines = Lines::against("year").line("mean").points("rate");
    let title = if book.has_large() {
        "Ordinary rates in their bands"
    } else {
        "Yearly rates in their bands"
    };
    Ok(book
        .chart(title, lines.band("annual_lower", "annual_upper").band("mean_lower", "mean_upper"))
        .data(data))
}

pub fn period(segment: &Segment, year: &Year) -> &'static str {
    match segment.series.span() {
        _ if year.is_partial => "incomplete",
        span if year.year < *span.start() => "before",
        span if year.year > *span.end() => "after",
        _ => "calibration",
    }
}

/// The years outside the calibration that are flawed or absent. Inside it they are errors.
pub fn unjudged(history: &[Year]) -> Vec<String> {
    let flawed = history
        .iter()
        .filter(|year| !year.is_partial)
        .filter_map(|year| Some((year.year, year.flaw()?)));
    let faults = flawed.chain(missing_years(history).map(|year| (year, "is missing")));
    faults.map(|(year, fault)| format!("year {year} {fault}, so it has no rate")).collect()
}

fn validity(segment: &Segment, as_of: i32) -> &'static str {
    if is_stale(&segment.series, as_of) { "stale" } else { "current" }
}

type WatchedYear<'a> = Row<(&'a Year, &'a Bands)>;

fn years(bands: &[Row<Bands>]) -> Vec<WatchedYear<'_>> {
    expand(bands, |row| row.segment.history.iter().map(|year| (year, &row.item)))
}

fn rate_columns<'a, 'b>(
    book: &Segmented,
    name: &'a str,
    rows: &'a [WatchedYear<'b>],
) -> Builder<'a, WatchedYear<'b>> {
    book.table(name, rows).index("year", "The calendar year.", |row| row.0.year).rate(
        "rate",
        "The year's rate, without large lapses.",
        |row| row.0.ordinary_rate(),
    )
}

fn annual_columns<'a, R>(
    table: Builder<'a, R>,
    bands: impl Fn(&'a R) -> &'a Bands,
) -> Builder<'a, R> {
    table
        .rate("annual_lower", "The 5% quantile of a year's rate.", |row| bands(row).annual.down)
        .rate("annual_upper", "The 95% quantile of a year's rate.", |row| bands(row).annual.up)
}

fn mean_columns<'a, R>(
    table: Builder<'a, R>,
    bands: impl Fn(&'a R) -> &'a Bands,
) -> Builder<'a, R> {
    table
        .rate("mean_lower", "The low end of Student's 95% interval of the mean.", |row| {
            bands(row).of_mean.down
        })
        .rate("mean_upper", "The high end of Student's 95% interval of the mean.", |row| {
            bands(row).of_mean.up
        })
}
