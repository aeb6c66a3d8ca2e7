//! The table of each segment's yearly rates.

use super::book::{Row, Segmented, book, expand, warn};
use super::governance::{period, unjudged};
use super::settings::SeriesSource;
use super::sources::segments;
use crate::base::error::Result;
use crate::base::table::{Builder, Lines, Table};
use crate::engine::Context;
use crate::models::shocks::history::Year;
use crate::sections::ledger;

pub fn rates(cx: &Context) -> Result<Table> {
    let book = book(cx)?;
    warn(cx, &book.rows(|segment| unjudged(&segment.history)));
    let histories = book.rows(|segment| [segment.history.clone()]);
    let rows = expand(&histories, |row| row.iter());
    let mut table = book
        .table("shocks.rates", &rows)
        .index("year", "The calendar year.", |row| row.year)
        .rate("rate", "The year's surrender rate, large lapses included.", |row| row.rate());
    let mut lines = Lines::against("year").line("rate");
    if book.has_large() {
        (table, lines) = (split_columns(table), lines.line("ordinary_rate"));
    }
    table = match book.source {
        SeriesSource::Ledger => table
            .amount("surrendered", "Paid on surrenders.", |row| row.surrendered())
            .amount("opening_reserve", "The reserves on 1 January.", |row| row.base),
        SeriesSource::Extract => table
            .count("events", "The contracts surrendered.", |row| row.surrendered())
            .count("exposure", "The contract-years observed.", |row| row.base),
    };
    let table = table
        .text("period", "Where the year stands to those calibrated on.", |row| {
            period(&row.segment, row)
        })
        .done()?
        .with_note(book.source.basis())
        .with_chart(book.chart("Yearly rates", lines));
    with_ledger_drill(cx, &book, table, &rows, |row| (row.year, None))
}

pub fn split_columns<'a, 'b>(table: Builder<'a, Row<&'b Year>>) -> Builder<'a, Row<&'b Year>> {
    table
        .rate("ordinary_rate", "The other surrenders, over the whole opening reserve.", |row| {
            row.ordinary_rate()
        })
        .rate("large_rate", "The large lapses, over the whole opening reserve.", |row| {
            row.large_rate()
        })
}

/// Leads from each row to the ledger's lines for its segment. `wanted` gives their year and their
/// least surrender.
pub fn with_ledger_drill<T>(
    cx: &Context,
    book: &Segmented,
    table: Table,
    rows: &[Row<T>],
    wanted: impl Fn(&Row<T>) -> (i32, Option<f64>),
) -> Result<Table> {
    if book.source == SeriesSource::Extract {
        return Ok(table);
    }
    let (ledger, segments) = (ledger::ledger(cx)?, segments(cx, book.source)?);
    let wanted: Vec<_> = rows.iter().map(|row| (row.segment.number, wanted(row))).collect();
    Ok(table.with_drill(move |row, progress| {
        let (segment, (year, least)) = wanted[row];
        let is_wanted = |&line: &u32| {
            let entry =
                ledger.get(line as usize).filter(|_| segments.of(line as usize) == Some(segment));
            entry.is_some_and(|entry| {
                entry.year == year && least.is_none_or(|least| entry.surrendered >= least)
            })
        };
        ledger.listing(&(0..ledger.len() as u32).filter(is_wanted).collect::<Vec<_>>(), progress)
    }))
}
