//! Back-tests in amounts.

use std::sync::Arc;

use super::coverage::coverage_lines;
use super::failures::where_it_fails;
use super::grouping::{Grouping, breakdown, regroup_switch};
use super::laws::{self, NamedLaw, with_law_switch};
use super::settings::{Decrement, decrement};
use super::tested::{basis_note, period, tolerance};
use crate::base::calendar::{Age, Date, Step};
use crate::base::error::{Error, Result};
use crate::base::parallel;
use crate::base::segments::Segments;
use crate::base::table::Table;
use crate::base::text::grouped;
use crate::book::ledger::{Entry, Ledger};
use crate::book::row_index::MatchedRows;
use crate::engine::Context;
use crate::law::{Axis, Curve, Law};
use crate::models::backtest::amounts::{at_stake, chance_of_leaving};
use crate::models::backtest::breakdown::{Breakdown, RowKey, Rows, SegmentRates, Time};
use crate::models::backtest::dispersion::Dispersion;
use crate::models::backtest::outcome::{Outcome, Outcomes};
use crate::models::experience::amounts::{opening_age, sum_by};
use crate::models::experience::lives::{Lives, Window};
use crate::sections::experience::observation::{Risk, lives};
use crate::sections::experience::outcomes::{Comparison, Line};
use crate::sections::experience::period::Period;
use crate::sections::ledger;

/// The age of what has not begun on 1 January, or whose age the law does not depend on.
const NEW: Age = Age { steps: 0, days: 0, days_in_step: 1 };

/// The ledger's rows, with what the law and the breakdown need to know of them.
struct TestedLedger {
    ledger: Arc<Ledger>,
    segments: Arc<Segments>,
    rows: Rows,
    period: Period,
    axis: Axis,
    step: Step,
    issue_dates: Option<Arc<Vec<Date>>>,
    births: Option<Births>,
}

struct Births {
    contract_rows: Arc<MatchedRows>,
    lives: Arc<Lives>,
}

struct Placed {
    key: RowKey,
    segment: usize,
    entry: Entry,
    /// Along the law's axis, on 1 January.
    age: Age,
    birth: Option<Date>,
    issue: Option<Date>,
}

impl TestedLedger {
    fn open(cx: &Context, law: &Law, breakdown: Breakdown) -> Result<TestedLedger> {
        decrement(cx).require_column(&*ledger::ledger(cx)?)?;
        let period = period(cx);
        period.check_order("backtest")?;
        // One rate for all ages can be tested on a ledger by segment, which has no dates.
        let is_flat = law
            .curves
            .iter()
            .all(|(_, curve)| matches!(curve, Curve::Period(rates) if rates.len() == 1));
        let needs = |axis: Axis| breakdown.has(axis.into()) || (law.axis == axis && !is_flat);
        let births = || {
            Ok(Births {
                contract_rows: ledger::contract_rows(cx)?,
                lives: lives(cx, Risk::Lapse, true)?,
            })
        };
        let issue_dates = needs(Axis::Duration).then(|| ledger::issue_dates(cx)).transpose()?;
        let births = (needs(Axis::Age) || law.cohorts().is_some()).then(births).transpose()?;
        let ledger = ledger::ledger(cx)?;
        let grouping = Grouping::of(cx, &breakdown, law)?;
        let segments = if grouping.has_bands() && ledger.has_ids() {
            let contracts = ledger::contract_rows(cx)?;
            let contract_of = |row: usize| contracts.get(row).map(|row| row as usize);
            grouping.banded_segments(ledger.len(), &|by| ledger::segments(cx, by), &contract_of)?
        } else {
            ledger::segments(cx, &grouping.columns)?
        };
        let rows = breakdown.rows(&segments);
        Ok(TestedLedger {
            ledger,
            segments,
            rows,
            period,
            axis: law.axis,
            step: law.step,
            issue_dates,
            births,
        })
    }

    /// Only contracts that leave whole give an amount an interval.
    fn interval(&self, decrement: Decrement, outcome: &Outcome) -> Option<[f64; 2]> {
        (self.ledger.has_ids() && decrement != Decrement::Partial)
            .then(|| outcome.amount_interval())
    }

    fn place(&self, row: usize) -> Option<Placed> {
        let entry = self.ledger.get(row).filter(|entry| self.period.touches(entry.year))?;
        let segment = self.segments.of(row)?;
        let issue = match &self.issue_dates {
            Some(dates) => Some(dates[row].known()?),
            None => None,
        };
        let birth = match &self.births {
            Some(births) => Some(births.lives.get(births.contract_rows.get(row)? as usize)?.birth),
            None => None,
        };
        let age = |time: Time, step: Step| {
            let origin = if time == Time::Age { birth } else { issue };
            origin.and_then(|origin| opening_age(origin, entry.year, step)).unwrap_or(NEW)
        };
        let own = age(self.axis.into(), self.step);
        let key = self.rows.key(segment, |time| match time {
            Time::Year => entry.year,
            time if time == self.axis.into() => own.steps,
            time => age(time, Step::Year).steps,
        });
        Some(Placed { key, segment, entry, age: own, birth, issue })
    }
}

/// A law's outcome on the whole ledger.
#[derive(Clone)]
pub struct BookAmounts {
    pub outcome: Outcome,
    pub interval: Option<[f64; 2]>,
    pub years: Window,
}

pub fn book_amounts(cx: &Context, named: &NamedLaw, law: &Law) -> Result<BookAmounts> {
    let tested = TestedLedger::open(cx, law, Breakdown::of_columns(&[]).with("year"))?;
    let (outcomes, years) = outcomes(cx, &tested, named, law)?;
    let outcome = outcomes.values().sum();
    let between_years = Dispersion::between(&outcomes.into_values().collect::<Vec<_>>());
    let intervals = [
        tested.interval(decrement(cx), &outcome),
        between_years.and_then(|it| it.interval(&outcome)),
    ];
    let widest = intervals.into_iter().flatten().reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]);
    Ok(BookAmounts { interval: widest, outcome, years })
}

pub fn amounts(cx: &Context) -> Result<Table> {
    let decrement = decrement(cx);
    decrement.require_column(&*ledger::ledger(cx)?)?;
    let named = laws::shown(cx)?;
    let law = named.resolve(cx)?;
    let tested = TestedLedger::open(cx, &law, breakdown(cx, &law).in_whole_years())?;
    let (outcomes, years) = outcomes(cx, &tested, &named, &law)?;
    let comparison = Comparison {
        segments: tested.segments.clone(),
        rows: tested.rows.clone(),
        axis: law.axis,
        step: law.step,
        lines: Line::all(outcomes, |outcome| tested.interval(decrement, outcome)),
        tolerance: tolerance(cx),
    };
    comparison.warn_of_unrated(cx, "backtest.amounts", "opening reserves");
    let total = comparison.total(|total| tested.interval(decrement, total));
    let table = laid_out(&comparison)?
        .with_lead(where_it_fails(&comparison, false))
        .with_total(laid_out(&total)?)
        .with_switch(regroup_switch(cx, &law)?)
        .with_note(basis_note(cx, &named, years)?);
    let mut table = with_law_switch(cx, table);
    for line in coverage_lines(cx)?
        .iter()
        .filter(|line| line.item == decrement.word() && tested.period.touches(line.year))
    {
        let share = grouped(100.0 * line.ledger / line.accounts, 1);
        table = table.with_note(format!(
            "The ledger covers {share}% of the accounts' {} in {}.",
            grouped(line.accounts, 0),
            line.year
        ));
    }
    let keys: Vec<RowKey> = comparison.lines.iter().map(|line| line.key).collect();
    Ok(comparison.with_charts(table, "opening_reserve").with_drill(move |row, progress| {
        let in_row = |&entry: &u32| {
            tested.place(entry as usize).is_some_and(|placed| placed.key == keys[row])
        };
        tested.ledger.listing(
            &parallel::rows_where(tested.ledger.len(), |row| in_row(&(row as u32))),
            progress,
        )
    }))
}

fn laid_out(comparison: &Comparison) -> Result<Table> {
    comparison
        .ratios("backtest.amounts")
        .amount("actual", "The ledger's amounts of the decrement.", |line| line.outcome.shown().1)
        .amount("expected", "Σ opening reserve × the chance of leaving within the year.", |line| {
            line.outcome.shown().2
        })
        .amount("opening_reserve", "The reserves on 1 January.", |line| line.outcome.shown().0)
        .amount(
            "unrated",
            "The reserves that the law has no rate for, left out of the ratio.",
            |line| line.outcome.unrated_exposure,
        )
        .done()
}

/// The outcome of each row, and the years that they come from.
fn outcomes(
    cx: &Context,
    tested: &TestedLedger,
    named: &NamedLaw,
    law: &Law,
) -> Result<(Outcomes, Window)> {
    let (decrement, adds_partials) = (decrement(cx), named.adds_partials(cx));
    let rates = SegmentRates::new(law, &tested.segments);
    let cohorts = law.cohorts();
    let sums = sum_by(tested.ledger.len(), cx.progress(), |row| {
        let Some(Placed { key, segment, entry, age, birth, issue }) = tested.place(row) else {
            return Ok(None);
        };
        let cohort =
            cohorts.zip(birth).map(|(cohorts, birth)| cohorts.of(birth, issue.unwrap_or(birth)));
        let rates = rates.of(segment, cohort)?;
        let chance = rates.and_then(|rates| chance_of_leaving(rates, age, law.step));
        let is_new = entry.opening_reserve == 0.0;
        let partial = if adds_partials { Decrement::Partial.paid(entry.into()) } else { 0.0 };
        let paid = decrement.paid(entry.into()) + partial;
        Ok(Some(((entry.year, is_new, key), at_stake(entry.opening_reserve, paid, chance))))
    })?;
    let Some((first, last)) = sums.keys().next().zip(sums.keys().next_back()) else {
        return Err(Error::missing(
            "a ledger year between backtest.from and backtest.to",
            "amounts are tested on them",
        ));
    };
    let years = Window { from: Date::first_of(first.0), to: Date::last_of(last.0) };
    tested.period.warn_of_cut_years(cx, "backtest", |year| sums.keys().any(|key| key.0 == year));
    let unforeseen: f64 =
        sums.iter().filter(|((_, is_new, _), _)| *is_new).map(|(_, outcome)| outcome.actual).sum();
    if unforeseen != 0.0 {
        let amount = grouped(unforeseen, 0);
        cx.warn(format!(
            "backtest.amounts: {amount} of the actual amounts are on rows with no opening \
             reserve, where none is expected"
        ));
    }
    let mut outcomes = Outcomes::new();
    sums.into_iter()
        .for_each(|((_, _, key), outcome)| *outcomes.entry(key).or_default() += outcome);
    Ok((outcomes, years))
}
