//! `backtest.drift` and `backtest.spikes`: when the law fails.

use std::sync::Arc;

use super::laws::{self, with_law_switch};
use super::settings::decrement;
use super::tested::{BookOutcome, basis_note, percent, trial, window};
use crate::base::error::Result;
use crate::base::parallel;
use crate::base::table::{Chart, Lines, Plot, Table};
use crate::base::text::{counted, grouped};
use crate::engine::Context;
use crate::models::backtest::breakdown::Time;
use crate::models::backtest::outcome::Outcome;
use crate::models::backtest::pieces::period_of;
use crate::models::backtest::timeline::{CohortMonths, Drift, DriftMonth, Spike, has_dried_up};
use crate::sections::extract;

pub const CENTRAL_NOTE: &str =
    "Periods use time observed × hazard, so their total is not quite the verdict's.";
const EXPECTED_HELP: &str = "Σ time observed × the law's hazard, −log(1 − rate).";
const MOST_DRAWN_SPIKES: usize = 10;

fn cohort_months(cx: &Context) -> Result<Arc<CohortMonths>> {
    cx.stage_keeping(6, "backtest cohorts", (), |cx, ()| {
        let law = laws::shown(cx)?.in_number(cx)?;
        CohortMonths::count(&trial(cx, &law, &law.columns, false)?, cx.progress())
    })
}

pub fn drift(cx: &Context) -> Result<Table> {
    let law = laws::shown(cx)?;
    let drift = cohort_months(cx)?.drift();
    let onset = drift.change.as_ref().map(|change| change.month);
    let lines = |name| {
        Table::of(name, &drift.months)
            .label("month", "The calendar month.", |row| Time::Month.label(row.month))
            .count("cumulative", "Actual − expected, up to this month.", |row| row.cumulative)
            .main()
            .count("lower", "The lower end of its 95% band if the law is right.", |row| -row.reach)
            .count("upper", "Its upper end.", |row| row.reach)
            .count("actual", "The month's exits.", |row| row.outcome.actual)
            .count("expected", EXPECTED_HELP, |row| row.outcome.expected)
            .rate("ratio", "The month's actual ÷ expected.", |row| row.outcome.ratio())
            .rate("level", "The ratio before, or since, the change of level.", |row| {
                match &drift.change {
                    Some(change) if row.month < change.month => change.before.ratio(),
                    Some(change) => change.after.ratio(),
                    None => None,
                }
            })
    };
    let data = lines("backtest.drift")
        .index("year", "The month's end.", |row| f64::from(row.month + 1) / 12.0)
        .done()?;
    let against = || Lines::against("year");
    let cumulated = against().line("cumulative").band("lower", "upper");
    let monthly = against().line("expected").points("actual");
    let dispersion = BookOutcome::of(cx, &*law.resolve(cx)?, window(cx)?)?.dispersion();
    let mut table = lines("backtest.drift")
        .flag(|row| (Some(row.month) == onset).then_some("the ratio changes level here"))
        .done()?
        .with_lead(drift_lead(&drift, decrement(cx).plural()))
        .with_chart(Chart::new("Actual − expected, cumulated", cumulated).data(data.clone()))
        .with_chart(Chart::new("Actual and expected, by month", monthly).data(data));
    let unrated = cohort_months(cx)?.total().unrated_actual;
    if unrated > 0.0 {
        table = table.with_note(format!(
            "Exits for which the law has no hazard are left out: {}.",
            grouped(unrated, 0)
        ));
    }
    if dispersion.is_some_and(|dispersion| dispersion.is_beyond_chance()) {
        table = table.with_note(
            "The years differ beyond chance, so a run of high or low months need not last.",
        );
    }
    Ok(with_law_switch(
        cx,
        table.with_note(basis_note(cx, &law, window(cx)?)?).with_note(CENTRAL_NOTE),
    ))
}

fn drift_lead(drift: &Drift, exits: &str) -> String {
    let ratio = |outcome: &Outcome| outcome.ratio().map(percent).unwrap_or_default();
    if let Some(change) = &drift.change {
        let doubt = match has_dried_up(change.before.ratio(), change.after.ratio()) {
            true => " Are the last ones all recorded?",
            false => "",
        };
        return format!(
            "The level changes around {}: {exits} are {} of those expected before, and {} \
             since.{doubt}",
            Time::Month.label(change.month),
            ratio(&change.before),
            ratio(&change.after)
        );
    }
    if drift.months.iter().all(|row| row.outcome.exposure == 0.0) {
        return "There is nothing to follow: no tested contract has a rate under 100%.".to_owned();
    }
    let is_outside = |row: &&DriftMonth| row.cumulative.abs() > row.reach;
    match drift.months.iter().rev().take_while(is_outside).last().zip(drift.months.last()) {
        Some((since, last)) => format!(
            "No month stands out as a start: the gap builds to {} {exits} {} than expected, and is \
             beyond chance from {}.",
            grouped(last.cumulative.abs(), 0),
            if last.cumulative > 0.0 { "more" } else { "fewer" },
            Time::Month.label(since.month)
        ),
        None => "No drift is seen: actual − expected ends within its band of chance.".to_owned(),
    }
}

pub fn spikes(cx: &Context) -> Result<Table> {
    let law = laws::shown(cx)?;
    let cohorts = cohort_months(cx)?;
    let spikes = cohorts.spikes();
    let all_exits = cohorts.total().actual;
    let laid_out = |spikes: &[Spike]| {
        Table::of("backtest.spikes", spikes)
            .label("issue_month", "The cohort.", |spike| Time::Month.label(spike.issue_month))
            .label("exit_month", "When it left.", |spike| Time::Month.label(spike.exit_month))
            .count("actual", "Its exits in that month.", |spike| spike.outcome.actual)
            .main()
            .count("expected", EXPECTED_HELP, |spike| spike.outcome.expected)
            .count("excess", "Actual − expected.", |spike| spike.outcome.excess())
            .rate("share", "Of all the exits tested.", |spike| spike.outcome.actual / all_exits)
            .count("months", "From issue to exit.", |spike| spike.exit_month - spike.issue_month)
            .done()
    };
    let largest = &spikes[..spikes.len().min(MOST_DRAWN_SPIKES)];
    let share = |spikes: &[Spike]| {
        percent(spikes.iter().map(|spike| spike.outcome.actual).sum::<f64>() / all_exits)
    };
    let exits = decrement(cx).plural();
    let lead = match spikes.len() {
        0 => "No cohort left together beyond chance.".to_owned(),
        count => {
            let of_largest = match count > largest.len() {
                true => format!(", and the {} largest {}", largest.len(), share(largest)),
                false => String::new(),
            };
            format!(
                "Cohorts left together in {}, with {} of the {exits}{of_largest}.",
                counted(count, "spike"),
                share(&spikes)
            )
        }
    };
    let mut table =
        laid_out(&spikes)?.with_lead(lead).with_note(basis_note(cx, &law, window(cx)?)?);
    if !spikes.is_empty() {
        let labels = vec!["issue_month".into(), "exit_month".into()];
        let bars = Plot::Bars { labels, values: vec!["actual".into(), "expected".into()] };
        table = table.with_chart(Chart::new("The largest spikes", bars).data(laid_out(largest)?));
    }
    let contracts = extract::contracts(cx)?;
    let trial = trial(cx, &law.resolve(cx)?, &[], false)?;
    Ok(with_law_switch(cx, table).with_drill(move |row, progress| {
        let wanted = (spikes[row].issue_month, spikes[row].exit_month);
        let left_then = |row: usize| {
            let life = trial.lives.get(row).and_then(|life| life.within(trial.window));
            let life = life.filter(|life| life.event);
            life.is_some_and(|it| (period_of(it.issue, 1), period_of(it.last_day, 1)) == wanted)
        };
        contracts.listing(&parallel::rows_where(contracts.len(), left_then), progress)
    }))
}
