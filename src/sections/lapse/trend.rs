//! Surrenders by calendar year.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::settings::Lapse;
use crate::base::calendar::{Date, Step};
use crate::base::error::{Error, Result};
use crate::base::segments::Segments;
use crate::base::table::{Chart, Lines, Table};
use crate::base::text::folded;
use crate::book::ledger::LedgerFile;
use crate::engine::Context;
use crate::law::Axis;
use crate::models::experience::amounts::{Amounts, sum_by};
use crate::models::experience::cells::Grid;
use crate::models::experience::count::Basis;
use crate::models::experience::crude::wilson_interval;
use crate::models::experience::lives::Window;
use crate::sections::experience::layout::{EVENTS_HELP, EXPOSURE_HELP};
use crate::sections::experience::observation::{self, DrillDown, Risk, cells};
use crate::sections::experience::period::Period;
use crate::sections::ledger;

/// The first issue and the last movement of an extract of whole years may be this far from their
/// ends.
const IDLE_DAYS: i32 = 30;

pub struct YearlyCounts {
    pub segments: Arc<Segments>,
    /// For each segment, the years with exposure.
    pub years: Vec<Vec<YearCount>>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct YearCount {
    pub year: i32,
    pub events: f64,
    pub exposure: f64,
    /// Whether the whole year is observed.
    pub complete: bool,
}

/// Surrenders and exposure in number, over the whole span of the extract.
pub fn yearly_counts(cx: &Context, by: &[String]) -> Result<Arc<YearlyCounts>> {
    let span = observation::span(cx, Risk::Lapse)?;
    let nearly_whole =
        Window { from: span.from.plus_days(-IDLE_DAYS), to: span.to.plus_days(IDLE_DAYS) };
    // The study may say that the data run on to the end of that last year.
    let year_end = Date::last_of(span.to.year());
    let runs_on =
        year_end <= nearly_whole.to && cx.read(|lapse: &Lapse| lapse.to) >= Some(year_end);
    let mut counts =
        count_years(cx, by, Window { to: if runs_on { year_end } else { span.to }, ..span })?;
    counts
        .years
        .iter_mut()
        .flatten()
        .for_each(|count| count.complete = nearly_whole.holds_year(count.year));
    Ok(Arc::new(counts))
}

fn grid(window: Window) -> Grid {
    Grid { by_year: true, ..Grid::of(Basis { window, axis: Axis::Duration, step: Step::Year }) }
}

fn count_years(cx: &Context, by: &[String], window: Window) -> Result<YearlyCounts> {
    if window == Window::UNDATED {
        return Err(Error::missing("a column year in lapse.counts", "it is by calendar year"));
    }
    let segments = observation::segments(cx, Risk::Lapse, by)?;
    let mut years = vec![Vec::new(); segments.len()];
    for own in cells(cx, Risk::Lapse, by, grid(window))?.chunk_by(|a, b| a.place == b.place) {
        let year = own[0].place.year.into();
        years[usize::from(own[0].place.segment)].push(YearCount {
            year,
            events: own.iter().map(|cell| cell.events).sum(),
            exposure: own.iter().map(|cell| cell.exposure).sum(),
            complete: window.holds_year(year),
        });
    }
    Ok(YearlyCounts { segments, years })
}

struct Row {
    segment: usize,
    count: YearCount,
    amounts: Option<Amounts>,
}

impl Row {
    fn rate(&self) -> f64 {
        (self.count.events / self.count.exposure).min(1.0)
    }

    fn interval(&self) -> (f64, f64) {
        wilson_interval(self.rate(), self.count.exposure)
    }
}

pub fn table(cx: &Context) -> Result<Table> {
    let by = cx.read(|lapse: &Lapse| lapse.by.clone());
    let period = Risk::Lapse.period(cx);
    let window = Risk::Lapse.basis(cx)?.window;
    let YearlyCounts { segments, years } = count_years(cx, &by, window)?;
    let (amounts, has_partial) =
        match cx.has::<LedgerFile>().then(|| yearly_amounts(cx, &by, &period)) {
            Some(Ok(amounts)) => (amounts, ledger::ledger(cx)?.has_partial()),
            Some(Err(error)) => {
                cx.warn(format!("lapse.trend has no rates in amount: {error}"));
                Default::default()
            }
            None => Default::default(),
        };
    let mut rows = Vec::new();
    for (segment, counts) in years.into_iter().enumerate() {
        let amounts = |year| amounts.get(&(folded(&segments.name(segment)), year)).copied();
        rows.extend(counts.into_iter().map(|count| Row {
            segment,
            count,
            amounts: amounts(count.year),
        }));
    }
    if rows.iter().filter(|row| row.amounts.is_some()).count()
        < amounts.keys().filter(|key| window.overlap(Window::year(key.1)).is_some()).count()
    {
        cx.warn(
            "lapse.trend leaves out ledger segments or years in which the extract has no \
             contract in force",
        );
    }
    let table = Table::of("lapse.trend", &rows)
        .segments(&by, |row| &segments.labels[row.segment])
        .index("year", "The calendar year.", |row| row.count.year)
        .rate("rate", "In number: events ÷ exposure, for a year.", Row::rate)
        .rate("amount_rate", "In amount: surrendered ÷ opening reserve.", |row| {
            row.amounts?.surrender_rate()
        })
        .rate("partial_rate", "Partial surrenders ÷ opening reserve.", |row| {
            row.amounts.filter(|_| has_partial)?.partial_rate()
        })
        .count("events", EVENTS_HELP, |row| row.count.events)
        .count("exposure", EXPOSURE_HELP, |row| row.count.exposure)
        .rate("lower", "The lower end of a 95% interval of the rate in number.", |row| {
            row.interval().0
        })
        .rate("upper", "Its upper end.", |row| row.interval().1)
        .amount("opening_reserve", "The ledger's reserves on 1 January.", |row| {
            Some(row.amounts?.opening_reserve)
        })
        .amount("surrendered", "The ledger's full surrenders.", |row| {
            Some(row.amounts?.surrendered)
        })
        .text("observed", "Whether the window holds the whole year.", |row| {
            if row.count.complete { "whole" } else { "part" }
        })
        .done()?;
    let lines = Lines::against("year").line("rate").band("lower", "upper").volume("exposure");
    let lines = if amounts.is_empty() { lines } else { lines.line("amount_rate") };
    let trail = DrillDown::new(cx, Risk::Lapse, &segments, grid(window))?;
    Ok(table
        .with_note(format!("{window}; each calendar year is a window of its own."))
        .with_chart(Chart::new("Surrender rate by calendar year", lines).by(&by))
        .with_drill(move |row, progress| {
            let Row { segment, count, .. } = rows[row];
            trail.follow(
                |own| own == segment,
                |cell| i32::from(cell.place.year) == count.year,
                progress,
            )
        }))
}

/// By the segment's folded name and the year, since the ledger numbers its segments in its own way.
fn yearly_amounts(
    cx: &Context,
    by: &[String],
    period: &Period,
) -> Result<BTreeMap<(String, i32), Amounts>> {
    let (ledger, segments) = (ledger::ledger(cx)?, ledger::segments(cx, by)?);
    let sums = sum_by(ledger.len(), cx.progress(), |row| {
        let entry = ledger.get(row).filter(|entry| period.touches(entry.year));
        Ok(segments
            .of(row)
            .zip(entry)
            .map(|(segment, entry)| ((segment, entry.year), Amounts::from(entry))))
    })?;
    period.warn_of_cut_years(cx, "lapse", |year| sums.keys().any(|key| key.1 == year));
    let mut by_name = BTreeMap::<_, Amounts>::new();
    for ((segment, year), amounts) in sums {
        *by_name.entry((folded(&segments.name(segment)), year)).or_default() += amounts;
    }
    Ok(by_name)
}
