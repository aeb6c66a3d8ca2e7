//! Each segment's yearly totals, from the ledger or else from the extract.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::book::{Book, Row, Segment, book, expand, warn};
use super::governance::{period, unjudged};
use super::{Shocks, Window};
use crate::base::calendar::Date;
use crate::base::error::{Error, Result};
use crate::base::segments::Segments;
use crate::base::table::{Builder, Lines, Table};
use crate::book::extract::Extract;
use crate::book::ledger::LedgerFile;
use crate::engine::Context;
use crate::models::shocks::history::Year;
use crate::models::shocks::method::Method;
use crate::sections::lapse::{self, Lapse};
use crate::sections::ledger;

const ROWS_PER_STEP: usize = 1 << 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    Ledger,
    Extract,
}

impl Source {
    pub fn of(cx: &Context) -> Result<Source> {
        if cx.has::<LedgerFile>() {
            Ok(Source::Ledger)
        } else if cx.has::<Extract>() {
            Ok(Source::Extract)
        } else {
            Err(Error::missing(
                "a [ledger] or an [extract]",
                "the shocks are calibrated on yearly surrender rates",
            ))
        }
    }

    pub fn basis(self) -> &'static str {
        match self {
            Source::Ledger => {
                "Rates are in amounts: surrendered ÷ opening reserve, by ledger year."
            }
            Source::Extract => {
                "Rates are in number: surrenders ÷ exposure, over whole calendar years."
            }
        }
    }
}

fn by(cx: &Context) -> Vec<String> {
    cx.read(|shocks: &Shocks| shocks.by.clone())
}

pub fn segments(cx: &Context, source: Source) -> Result<Arc<Segments>> {
    match source {
        Source::Ledger => ledger::segments(cx, &by(cx)),
        Source::Extract => Ok(lapse::yearly_counts(cx, &by(cx))?.segments.clone()),
    }
}

/// Each segment's years in order, given its threshold of large lapses.
pub fn histories(
    cx: &Context,
    source: Source,
    thresholds: Vec<Option<f64>>,
) -> Result<Arc<Vec<Arc<[Year]>>>> {
    if thresholds.iter().any(Option::is_some)
        && (source == Source::Extract || !ledger::ledger(cx)?.has_ids())
    {
        return Err(Error::setting(
            "shocks.large",
            "large lapses need a [ledger] by contract, with an id column",
        ));
    }
    cx.stage("shock histories", (source, thresholds), |cx, (source, thresholds)| match source {
        Source::Ledger => ledger_histories(cx, thresholds),
        Source::Extract => extract_histories(cx),
    })
}

fn ledger_histories(cx: &Context, thresholds: &[Option<f64>]) -> Result<Vec<Arc<[Year]>>> {
    let (ledger, segments) = (ledger::ledger(cx)?, segments(cx, Source::Ledger)?);
    let mut histories = vec![BTreeMap::new(); segments.len()];
    cx.progress().begin("Totalling the ledger", ledger.len() as u64);
    for row in 0..ledger.len() {
        if let Some((segment, entry)) = segments.of(row).zip(ledger.get(row)) {
            let year = histories[segment]
                .entry(entry.year)
                .or_insert_with(|| Year { year: entry.year, ..Year::default() });
            year.record(entry.opening_reserve, entry.surrendered, thresholds[segment], || {
                ledger.place(row)
            });
        }
        if row % ROWS_PER_STEP == 0 {
            cx.progress().advance(ROWS_PER_STEP as u64)?;
        }
    }
    Ok(histories.into_iter().map(|years| years.into_values().collect()).collect())
}

fn extract_histories(cx: &Context) -> Result<Vec<Arc<[Year]>>> {
    let counts = lapse::yearly_counts(cx, &by(cx))?;
    let histories = counts.years.iter().map(|years| {
        let years = years.iter().map(|count| Year {
            year: count.year,
            base: count.exposure,
            ordinary: count.events,
            is_partial: !count.complete,
            ..Year::default()
        });
        years.collect()
    });
    Ok(histories.collect())
}

/// The method with the lapse law's window for its default years, if the study asks for that.
pub fn within_window(cx: &Context, method: Method, history: &[Year]) -> Method {
    if cx.read(|shocks: &Shocks| shocks.window) == Window::All {
        return method;
    }
    let (from, to) = cx.read(|lapse: &Lapse| (lapse.from, lapse.to));
    // An end of the window that lies beyond the data restricts nothing.
    let cuts = |outside: &dyn Fn(i32) -> bool| history.iter().any(|year| outside(year.year));
    let first =
        from.map(|from| from.plus_days(-1).year() + 1).filter(|&first| cuts(&|year| year < first));
    let last = to.map(|to| to.plus_days(1).year() - 1).filter(|&last| cuts(&|year| year > last));
    Method { from: method.from.or(first), to: method.to.or(last), ..method }
}

/// An extract often lacks the exits from before some date, and those years would pass for years without surrenders.
pub fn warn_of_unobserved_years(cx: &Context, book: &Book) {
    let (from, to) = cx.read(|lapse: &Lapse| (lapse.from, lapse.to));
    let doubt = |Segment { series, method, .. }: &Segment| {
        let (first, last) = series.span().into_inner();
        let is_early =
            method.from.is_none() && from.is_some_and(|from| Date::first_of(first) < from);
        let is_late = method.to.is_none() && to.is_some_and(|to| to < Date::last_of(last));
        if is_early || is_late {
            Some(format!(
                "{first} to {last} is wider than the window of [lapse]: set shocks.window = \"lapse\", or from and to"
            ))
        } else {
            (method.from.is_none() && series.zero_year() == Some(first)).then(|| {
                format!(
                    "{first} has no surrender: if the extract lacks early exits, set shocks.from"
                )
            })
        }
    };
    warn(cx, &book.rows(doubt));
}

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
        Source::Ledger => table
            .amount("surrendered", "Paid on surrenders.", |row| row.surrendered())
            .amount("opening_reserve", "The reserves on 1 January.", |row| row.base),
        Source::Extract => table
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

/// Leads from each row to the ledger's lines for its segment. `wanted` gives their year and their least surrender.
pub fn with_ledger_drill<T>(
    cx: &Context,
    book: &Book,
    table: Table,
    rows: &[Row<T>],
    wanted: impl Fn(&Row<T>) -> (i32, Option<f64>),
) -> Result<Table> {
    if book.source == Source::Extract {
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
