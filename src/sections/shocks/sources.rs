//! Each segment's yearly totals, from the ledger or else from the extract.

use std::sync::Arc;

use super::settings::{SeriesSource, Shocks, Window};
use crate::base::error::{Error, Result};
use crate::base::segments::Segments;
use crate::book::extract::Extract;
use crate::book::ledger::LedgerFile;
use crate::engine::Context;
use crate::models::shocks::history::{self, Year};
use crate::models::shocks::method::Method;
use crate::sections::lapse::settings::Lapse;
use crate::sections::{lapse, ledger};

impl SeriesSource {
    pub fn of(cx: &Context) -> Result<SeriesSource> {
        if let Some(chosen) = cx.read(|shocks: &Shocks| shocks.source) {
            let purpose = "shocks.source takes the yearly rates from it";
            match chosen {
                SeriesSource::Ledger => cx.require::<LedgerFile>(purpose)?,
                SeriesSource::Extract => cx.require::<Extract>(purpose)?,
            }
            Ok(chosen)
        } else if cx.has::<LedgerFile>() {
            Ok(SeriesSource::Ledger)
        } else if cx.has::<Extract>() {
            Ok(SeriesSource::Extract)
        } else {
            Err(Error::missing(
                "a [ledger] or an [extract]",
                "the shocks are calibrated on yearly surrender rates",
            ))
        }
    }

    /// Says which series failed, and offers the other if the study has it.
    pub fn explain(self, cx: &Context, fault: &Error) -> String {
        let other = match self {
            SeriesSource::Ledger => cx.has::<Extract>().then_some(SeriesSource::Extract),
            SeriesSource::Extract => cx.has::<LedgerFile>().then_some(SeriesSource::Ledger),
        };
        let offer = other.map(|other| format!("; shocks.source = \"{other}\" takes the other"));
        format!("{fault} (the series is the {self}'s{})", offer.unwrap_or_default())
    }

    pub fn basis(self) -> &'static str {
        match self {
            SeriesSource::Ledger => {
                "Rates are in amounts: surrendered ÷ opening reserve, by ledger year."
            }
            SeriesSource::Extract => {
                "Rates are in number: surrenders ÷ exposure, over whole calendar years."
            }
        }
    }
}

fn by(cx: &Context) -> Vec<String> {
    cx.read(|shocks: &Shocks| shocks.by.clone())
}

pub fn segments(cx: &Context, source: SeriesSource) -> Result<Arc<Segments>> {
    match source {
        SeriesSource::Ledger => ledger::segments(cx, &by(cx)),
        SeriesSource::Extract => Ok(lapse::yearly_counts(cx, &by(cx))?.segments.clone()),
    }
}

/// Each segment's years in order, given its threshold of large lapses.
pub fn histories(
    cx: &Context,
    source: SeriesSource,
    thresholds: Vec<Option<f64>>,
) -> Result<Arc<Vec<Arc<[Year]>>>> {
    if thresholds.iter().any(Option::is_some) {
        let fault = |message| Err(Error::setting("shocks.large", message));
        if source == SeriesSource::Extract && cx.has::<LedgerFile>() {
            return fault(
                "large lapses come from the ledger, and shocks.source is \"extract\"; remove one \
                 of the two settings",
            );
        } else if source == SeriesSource::Extract || !ledger::ledger(cx)?.has_ids() {
            return fault("large lapses need a [ledger] by contract, with an id column");
        }
    }
    cx.stage("shock histories", (source, thresholds), |cx, (source, thresholds)| match source {
        SeriesSource::Ledger => {
            let segments = segments(cx, SeriesSource::Ledger)?;
            history::from_ledger(&*ledger::ledger(cx)?, &segments, thresholds, cx.progress())
        }
        SeriesSource::Extract => extract_histories(cx),
    })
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
pub fn within_window(cx: &Context, method: Method, years: &[Year]) -> Method {
    if cx.read(|shocks: &Shocks| shocks.window) == Window::All {
        return method;
    }
    let (from, to) = cx.read(|lapse: &Lapse| (lapse.from, lapse.to));
    history::narrowed(method, from, to, years)
}
