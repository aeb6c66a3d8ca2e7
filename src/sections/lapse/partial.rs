//! Partial surrenders by duration, from the ledger.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::settings::Lapse;
use crate::base::calendar::{Date, Step};
use crate::base::error::{Error, Result};
use crate::base::parallel;
use crate::base::segments::Segments;
use crate::base::table::Table;
use crate::base::text::grouped;
use crate::book::ledger::{Entry, Ledger};
use crate::engine::Context;
use crate::law::{Axis, Law};
use crate::models::experience::amounts::{opening_age, sum_by};
use crate::models::experience::count::Basis;
use crate::models::experience::lives::Window;
use crate::models::experience::partial::{Withdrawals, dispersion, partial_rates};
use crate::models::experience::smooth::Method;
use crate::sections::experience::fitted::{Fitted, Recipe};
use crate::sections::experience::layout::{LOWER_HELP, UPPER_HELP, fit_charts, spare};
use crate::sections::experience::observation::Risk;
use crate::sections::experience::period::Period;
use crate::sections::ledger;

struct Partials {
    source: LedgerRows,
    /// By segment and duration.
    rows: Vec<((usize, usize), Withdrawals)>,
    years: BTreeSet<i32>,
}

struct LedgerRows {
    ledger: Arc<Ledger>,
    segments: Arc<Segments>,
    issue_dates: Arc<Vec<Date>>,
    period: Period,
    excluded: Vec<Window>,
}

impl LedgerRows {
    /// A row's segment, its duration unless it was issued during the year, and its entry.
    fn place(&self, row: usize) -> Option<(usize, Option<usize>, Entry)> {
        let is_excluded =
            |year| self.excluded.iter().any(|period| period.overlap(Window::year(year)).is_some());
        let counts = |entry: &Entry| self.period.touches(entry.year) && !is_excluded(entry.year);
        let entry = self.ledger.get(row).filter(counts)?;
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
        let source = LedgerRows {
            ledger,
            segments,
            issue_dates,
            period,
            excluded: Risk::Lapse.excluded(cx)?,
        };
        let sums = sum_by(source.ledger.len(), cx.progress(), |row| {
            Ok(source.place(row).map(|(segment, duration, entry)| {
                ((segment, duration, entry.year), Withdrawals::from(entry))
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

/// The rates of `lapse.partial`, smoothed as `lapse.partial.smooth` says.
fn smoothed(cx: &Context) -> Result<Arc<Fitted>> {
    cx.stage("partial laws", (), |cx, ()| {
        let partials = partials(cx)?;
        let segments = &partials.source.segments;
        let mut cells = vec![Vec::new(); segments.len()];
        for &((segment, duration), sums) in &partials.rows {
            cells[segment].push((duration, sums));
        }
        let dispersion = dispersion(&mut partials.rows.iter().map(|row| &row.1));
        let crude: Vec<_> = cells.iter().map(|own| partial_rates(own, dispersion).into()).collect();
        let smooth = cx.read(|lapse: &Lapse| lapse.partial.smooth.clone());
        let years = partials.years.first().zip(partials.years.last());
        let window = years.map_or(Window::UNDATED, |(&first, &last)| Window {
            from: Date::first_of(first),
            to: Date::last_of(last),
        });
        let basis = Basis { window, axis: Axis::Duration, step: Step::Year };
        Recipe::of_settings(Risk::Lapse, basis, segments, &smooth, "lapse.partial.smooth")?
            .fit(cx, &crude)
    })
}

fn is_smoothed(fitted: &Fitted) -> bool {
    fitted.laws.iter().any(|law| law.fit.method != Method::None)
}

pub fn partial_law(cx: &Context) -> Result<Law> {
    let is_impossible =
        |sums: &Withdrawals| sums.rate().is_some_and(|rate| !(0.0..=1.0).contains(&rate));
    if partials(cx)?.rows.iter().any(|row| is_impossible(&row.1)) {
        cx.warn(
            "lapse.partial has rates outside 0 to 1, which its law brings back to the nearer bound",
        );
    }
    let fitted = smoothed(cx)?;
    fitted.warn(cx, "lapse.partial");
    // A ledger's durations may run past the 40 years of a lapse law.
    let steps = fitted.laws.iter().map(|law| law.fit.rates.len()).max().unwrap_or(0);
    Ok(Law { name: "lapse.partial".into(), ..fitted.law_of(steps) })
}

pub fn table(cx: &Context) -> Result<Table> {
    let partials = partials(cx)?;
    let segments = &partials.source.segments;
    let fitted = smoothed(cx)?;
    let law =
        |&((segment, duration), _): &((usize, usize), _)| fitted.laws[segment].fit.banded(duration);
    let table = Table::of("lapse.partial", &partials.rows)
        .segments(&segments.columns, |((segment, _), _)| &segments.labels[*segment])
        .index("duration", "Whole years on 1 January.", |((_, duration), _)| *duration)
        .amount("opening_reserve", "The reserves on 1 January.", |row| row.1.opening_reserve)
        .amount("partial", "Paid on partial surrenders.", |row| row.1.partial)
        .rate("rate", "Partial ÷ opening reserve.", |row| row.1.rate())
        .main()
        .rate("share", "Partial ÷ (partial + surrendered).", |row| row.1.share())
        .rate(&spare("law", segments), "The rate that projections use.", |row| Some(law(row)?.rate))
        .rate(&spare("lower", segments), LOWER_HELP, |row| Some(law(row)?.band?[0]))
        .rate(&spare("upper", segments), UPPER_HELP, |row| Some(law(row)?.band?[1]))
        .done()?;
    if is_smoothed(&fitted) {
        fitted.warn(cx, "lapse.partial");
    }
    let years: Vec<String> = partials.years.iter().map(i32::to_string).collect();
    let [rates, _] = fit_charts(&fitted)?;
    let table = table.with_note(format!("Ledger years {}.", years.join(", "))).with_chart(rates);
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
