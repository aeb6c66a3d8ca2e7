//! Each segment's yearly totals, from the ledger or else from the extract.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::settings::{Shocks, Window};
use crate::base::error::{Error, Result};
use crate::base::segments::Segments;
use crate::book::extract::Extract;
use crate::book::ledger::LedgerFile;
use crate::engine::Context;
use crate::models::shocks::history::Year;
use crate::models::shocks::method::Method;
use crate::sections::lapse::settings::Lapse;
use crate::sections::{lapse, ledger};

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
