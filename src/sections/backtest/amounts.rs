//! Back-tests in amounts, and the ledger against the accounts.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::settings::{Accounts, Backtest, Decrement};
use super::{basis_note, breakdown, decrement, law, period};
use crate::base::calendar::{Age, Date, Step};
use crate::base::error::{Error, Result};
use crate::base::parallel;
use crate::base::segments::Segments;
use crate::base::settings::Key;
use crate::base::table::{Chart, Plot, Table};
use crate::base::text::grouped;
use crate::book::ledger::{Entry, Ledger};
use crate::engine::Context;
use crate::law::{Axis, Curve, Law};
use crate::models::backtest::amounts::{at_stake, chance_of_leaving};
use crate::models::backtest::breakdown::{RowKey, Rows, SegmentRates, Time};
use crate::models::backtest::outcome::Outcomes;
use crate::models::experience::amounts::{Amounts, opening_age, sum_by};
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
    contract_rows: Arc<Vec<Option<u32>>>,
    lives: Arc<Lives>,
}

struct Placed {
    key: RowKey,
    segment: usize,
    entry: Entry,
    /// Along the law's axis, on 1 January.
    age: Age,
    birth: Option<Date>,
}

impl TestedLedger {
    fn open(cx: &Context, law: &Law) -> Result<TestedLedger> {
        let breakdown = breakdown(cx, law);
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
        let births = (needs(Axis::Age) || law.is_generational()).then(births).transpose()?;
        let segments = ledger::segments(cx, &breakdown.columns_with(law))?;
        let ledger = ledger::ledger(cx)?;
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

    fn place(&self, row: usize) -> Option<Placed> {
        let entry = self.ledger.get(row).filter(|entry| self.period.touches(entry.year))?;
        let segment = self.segments.of(row)?;
        let issue = match &self.issue_dates {
            Some(dates) => Some(dates[row].known()?),
            None => None,
        };
        let birth = match &self.births {
            Some(births) => Some(births.lives.get(births.contract_rows[row]? as usize)?.birth),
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
        Some(Placed { key, segment, entry, age: own, birth })
    }
}

impl Decrement {
    fn paid(self, amounts: Amounts) -> f64 {
        match self {
            Decrement::Surrender => amounts.surrendered,
            Decrement::Death => amounts.death,
            Decrement::Partial => amounts.partial,
        }
    }

    fn require_column(self, ledger: &Ledger) -> Result<()> {
        let has_column = match self {
            Decrement::Surrender => true,
            Decrement::Death => ledger.has_death(),
            Decrement::Partial => ledger.has_partial(),
        };
        if has_column {
            return Ok(());
        }
        Err(Error::missing(
            &format!("ledger.columns.{self}"),
            "the ledger's column of the amounts tested",
        ))
    }
}

pub fn amounts(cx: &Context) -> Result<Table> {
    let decrement = decrement(cx);
    decrement.require_column(&*ledger::ledger(cx)?)?;
    let law = law(cx)?;
    let tested = TestedLedger::open(cx, &law)?;
    let (outcomes, years) = outcomes(cx, &tested, &law, decrement)?;
    let leaves_whole = tested.ledger.has_ids() && decrement != Decrement::Partial;
    let lines = Line::all(outcomes, |outcome| leaves_whole.then(|| outcome.amount_interval()));
    let comparison = Comparison {
        segments: tested.segments.clone(),
        rows: tested.rows.clone(),
        axis: law.axis,
        step: law.step,
        lines,
    };
    comparison.warn_of_unrated(cx, "backtest.amounts", "opening reserves");
    let mut table = comparison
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
        .done()?
        .with_note(basis_note(cx, years)?);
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

/// The outcome of each row, and the years that they come from.
fn outcomes(
    cx: &Context,
    tested: &TestedLedger,
    law: &Law,
    decrement: Decrement,
) -> Result<(Outcomes, Window)> {
    let rates = SegmentRates::new(law, &tested.segments);
    let by_generation = law.is_generational();
    let sums = sum_by(tested.ledger.len(), cx.progress(), |row| {
        let Some(Placed { key, segment, entry, age, birth }) = tested.place(row) else {
            return Ok(None);
        };
        let rates = rates.of(segment, birth.filter(|_| by_generation).map(Date::year))?;
        let chance = rates.and_then(|rates| chance_of_leaving(rates, age, law.step));
        let is_new = entry.opening_reserve == 0.0;
        Ok(Some((
            (entry.year, is_new, key),
            at_stake(entry.opening_reserve, decrement.paid(entry.into()), chance),
        )))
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

struct Coverage {
    item: &'static str,
    year: i32,
    ledger: f64,
    accounts: f64,
}

fn coverage_lines(cx: &Context) -> Result<Vec<Coverage>> {
    let accounts = cx.read(|backtest: &Backtest| backtest.accounts.clone());
    if accounts == Accounts::default() {
        return Ok(Vec::new());
    }
    let ledger = ledger::ledger(cx)?;
    let kept = ledger::segments(cx, &[])?;
    let totals: BTreeMap<i32, Amounts> = sum_by(ledger.len(), cx.progress(), |row| {
        Ok(kept.of(row).and(ledger.get(row)).map(|entry| (entry.year, entry.into())))
    })?;
    let items = [
        (Some(Decrement::Surrender), accounts.surrender),
        (Some(Decrement::Partial), accounts.partial),
        (Some(Decrement::Death), accounts.death),
        (None, accounts.opening_reserve),
    ];
    let mut lines = Vec::new();
    for (decrement, years) in items {
        let item = decrement.map_or("opening_reserve", Decrement::word);
        for (name, accounts) in years {
            let key = Key::new("backtest.accounts").child(item).child(&name);
            let year =
                name.parse().map_err(|_| key.error("expected a year, as in { 2012 = 1.5e6 }"))?;
            let total = totals.get(&year).copied().unwrap_or_default();
            lines.push(Coverage {
                item,
                year,
                ledger: decrement.map_or(total.opening_reserve, |own| own.paid(total)),
                accounts,
            });
        }
    }
    Ok(lines)
}

pub fn coverage(cx: &Context) -> Result<Table> {
    let lines = coverage_lines(cx)?;
    if lines.is_empty() {
        return Err(Error::missing(
            "[backtest.accounts]",
            "the accounts' totals by year, such as surrender = { 2012 = 1.5e6 }",
        ));
    }
    let table = Table::of("backtest.coverage", &lines)
        .label("item", "The total compared.", |line| line.item)
        .index("year", "The calendar year.", |line| line.year)
        .amount(
            "ledger",
            "The sum of the ledger's rows, less those rejected or filtered out.",
            |line| line.ledger,
        )
        .amount("accounts", "The total given.", |line| line.accounts)
        .rate("coverage", "Ledger ÷ accounts.", |line| line.ledger / line.accounts)
        .done()?;
    let bars = Plot::Bars {
        labels: vec!["year".into()],
        values: vec!["ledger".into(), "accounts".into()],
    };
    Ok(table.with_chart(Chart::new("The ledger and the accounts", bars).by(&["item".into()])))
}
