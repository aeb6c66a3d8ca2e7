//! Partial surrenders by duration, from the ledger.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::settings::Lapse;
use crate::base::calendar::{Date, Step};
use crate::base::error::{Error, Result};
use crate::base::parallel;
use crate::base::segments::Segments;
use crate::base::table::{Chart, Lines, Table};
use crate::base::text::grouped;
use crate::book::ledger::{Entry, Ledger};
use crate::engine::Context;
use crate::law::{Axis, Curve, Law, Rates};
use crate::models::experience::amounts::{Amounts, opening_age, sum_by};
use crate::sections::experience::observation::Risk;
use crate::sections::experience::period::Period;
use crate::sections::ledger;

struct Partials {
    source: LedgerRows,
    /// By segment and duration.
    rows: Vec<((usize, usize), Amounts)>,
    years: BTreeSet<i32>,
}

struct LedgerRows {
    ledger: Arc<Ledger>,
    segments: Arc<Segments>,
    issue_dates: Arc<Vec<Date>>,
    period: Period,
}

impl LedgerRows {
    /// A row's segment, its duration unless it was issued during the year, and its entry.
    fn place(&self, row: usize) -> Option<(usize, Option<usize>, Entry)> {
        let entry = self.ledger.get(row).filter(|entry| self.period.touches(entry.year))?;
        let age = opening_age(self.issue_dates[row].known()?, entry.year, Step::Year);
        Some((self.segments.of(row)?, age.map(|age| age.steps as usize), entry))
    }
}

fn partials(cx: &Context) -> Result<Arc<Partials>> {
    cx.stage("partial surrenders", (), |cx, ()| {
        let ledger = ledger::ledger(cx)?;
        let period = Risk::Lapse.period(cx);
        if !ledger.has_partial() {
            return Err(Error::missing(
                "ledger.columns.partial",
                "the ledger's column of partial surrenders",
            ));
        }
        period.check_order("lapse")?;
        let issue_dates = ledger::issue_dates(cx)?;
        let segments = ledger::segments(cx, &cx.read(|lapse: &Lapse| lapse.by.clone()))?;
        let source = LedgerRows { ledger, segments, issue_dates, period };
        let sums = sum_by(source.ledger.len(), cx.progress(), |row| {
            Ok(source.place(row).map(|(segment, duration, entry)| {
                ((segment, duration, entry.year), Amounts::from(entry))
            }))
        })?;
        let years: BTreeSet<i32> = sums.keys().map(|key| key.2).collect();
        if years.is_empty() {
            return Err(Error::missing(
                "a ledger year between lapse.from and lapse.to",
                "partial surrenders are measured on them",
            ));
        }
        source.period.warn_of_cut_years(cx, "lapse", |year| years.contains(&year));

        let mut rows = Vec::new();
        let mut of_new_contracts = 0.0;
        for ((segment, duration, _), amounts) in sums {
            match (duration, rows.last_mut()) {
                (None, _) => of_new_contracts += amounts.partial,
                (Some(duration), Some((last, sum))) if *last == (segment, duration) => {
                    *sum += amounts
                }
                (Some(duration), _) => rows.push(((segment, duration), amounts)),
            }
        }
        if of_new_contracts != 0.0 {
            let amount = grouped(of_new_contracts, 0);
            cx.warn(format!(
                "lapse.partial leaves out {amount} withdrawn from contracts not yet \
                 issued on 1 January"
            ));
        }
        Ok(Partials { source, rows, years })
    })
}

/// The rates of `lapse.partial`, as a law.
pub fn partial_law(cx: &Context) -> Result<Law> {
    let partials = partials(cx)?;
    let segments = &partials.source.segments;
    let mut rates = vec![Vec::new(); segments.len()];
    for &((segment, duration), amounts) in &partials.rows {
        let Some(rate) = amounts.partial_rate() else { continue };
        if !(0.0..=1.0).contains(&rate) {
            cx.warn(
                "lapse.partial has rates outside 0 to 1, which its law brings back to the \
                 nearer bound",
            );
        }
        rates[segment].resize(duration, None);
        rates[segment].push(Some(rate.clamp(0.0, 1.0)));
    }
    let curves = segments
        .labels
        .iter()
        .cloned()
        .zip(rates.into_iter().map(|rates| Curve::Period(Rates::new(rates))));
    let columns = segments.columns.clone();
    Ok(Law {
        name: "lapse.partial".into(),
        axis: Axis::Duration,
        step: Step::Year,
        columns,
        curves: curves.collect(),
    })
}

pub fn table(cx: &Context) -> Result<Table> {
    let partials = partials(cx)?;
    let segments = &partials.source.segments;
    let table = Table::of("lapse.partial", &partials.rows)
        .segments(&segments.columns, |((segment, _), _)| &segments.labels[*segment])
        .index("duration", "Whole years on 1 January.", |((_, duration), _)| *duration)
        .amount("opening_reserve", "The reserves on 1 January.", |row| row.1.opening_reserve)
        .amount("partial", "Paid on partial surrenders.", |row| row.1.partial)
        .rate("rate", "Partial ÷ opening reserve.", |row| row.1.partial_rate())
        .rate("share", "Partial ÷ (partial + surrendered).", |row| row.1.partial_share())
        .done()?;
    let years: Vec<String> = partials.years.iter().map(i32::to_string).collect();
    let chart = Chart::new(
        "Partial surrenders",
        Lines::against("duration").line("rate").volume("opening_reserve"),
    );
    let table = table
        .with_note(format!("Ledger years {}.", years.join(", ")))
        .with_chart(chart.by(&segments.columns));
    Ok(table.with_drill(move |row, progress| {
        let (source, (segment, duration)) = (&partials.source, partials.rows[row].0);
        let in_row = |&entry: &u32| {
            source
                .place(entry as usize)
                .is_some_and(|own| (own.0, own.1) == (segment, Some(duration)))
        };
        source.ledger.listing(
            &parallel::rows_where(source.ledger.len(), |row| in_row(&(row as u32))),
            progress,
        )
    }))
}
