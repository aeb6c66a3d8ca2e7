//! The stage that turns counts into crude rates, in number or in amount.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::lives::{ledger_lives, lives};
use super::observation::{KEPT, counts, counts_file, segments, step_word};
use super::risk::{Risk, pick};
use crate::base::error::{Error, Result};
use crate::base::parallel;
use crate::base::text::counted;
use crate::engine::Context;
use crate::models::experience::count::Basis;
use crate::models::experience::crude::{CrudeRate, Estimator, crude_rates};
use crate::models::experience::lives::{Life, Window};
use crate::models::experience::weighted::{ContractYear, Outflow, Weight, weighted_rates};
use crate::sections::lapse::settings::Lapse;
use crate::sections::ledger;

/// For each segment, its steps with exposure.
pub type CrudeRates = Vec<Arc<[CrudeRate]>>;

/// The crude rates of the segments of `by`, as the section estimates and weighs them.
pub fn crude(cx: &Context, risk: Risk, by: &[String], basis: Basis) -> Result<Arc<CrudeRates>> {
    cx.stage_keeping(KEPT, "crude rates", (risk, by.to_vec(), basis), |cx, (risk, by, basis)| {
        let weight = weight(cx, *risk)?;
        if weight == Weight::Amount || ledger::is_by_size(cx, by) {
            warn_of_what_the_ledger_lacks(cx, *risk, basis.window)?;
        }
        if weight == Weight::Amount {
            return in_amount(cx, *risk, by, *basis);
        }
        let estimator = estimator(cx, *risk)?;
        let counts = counts(cx, *risk, by, *basis)?;
        Ok(parallel::map(&counts, |counts| crude_rates(counts, estimator).into()))
    })
}

pub fn weight(cx: &Context, risk: Risk) -> Result<Weight> {
    let weight = pick!(cx, risk, |section| section.weight);
    if weight == Weight::Amount && counts_file(cx, risk)?.is_some() {
        let message = "amounts come from a ledger by contract, which counts cannot be joined to";
        return Err(Error::setting(risk.key("weight"), message));
    }
    if weight == Weight::Number && outflow(cx, risk) == Outflow::All {
        let message = "partial surrenders end no contract, so \"all\" needs weight = \"amount\"";
        return Err(Error::setting(risk.key("outflow"), message));
    }
    Ok(weight)
}

pub fn outflow(cx: &Context, risk: Risk) -> Outflow {
    match risk {
        Risk::Lapse => cx.read(|lapse: &Lapse| lapse.outflow),
        Risk::Mortality => Outflow::Full,
    }
}

/// Counts hold no dates, so they only allow Hoem's rates.
fn estimator(cx: &Context, risk: Risk) -> Result<Estimator> {
    Ok(match counts_file(cx, risk)? {
        Some(_) => Estimator::Hoem,
        None => pick!(cx, risk, |section| section.estimator),
    })
}

fn in_amount(cx: &Context, risk: Risk, by: &[String], basis: Basis) -> Result<CrudeRates> {
    let ledger = ledger::ledger(cx)?;
    let has_partial = outflow(cx, risk) == Outflow::All;
    if has_partial && !ledger.has_partial() {
        let purpose = "outflow = \"all\" adds the ledger's partial surrenders";
        return Err(Error::missing("ledger.columns.partial", purpose));
    }
    let lives = ledger_lives(cx, risk, false)?;
    let contracts = ledger::contract_rows(cx)?;
    let segments = segments(cx, risk, by)?;
    let is_by_size = ledger::is_by_size(cx, by);
    let of_row = |row: usize| {
        let entry = ledger.get(row)?;
        Some(ContractYear {
            segment: segments.of(if is_by_size { row } else { contracts.get(row)? as usize })?,
            life: lives.get(row)?,
            opening_reserve: entry.opening_reserve,
            partial: if has_partial { entry.partial } else { 0.0 },
        })
    };
    let windows = risk.kept(cx, basis.window)?;
    let rates =
        weighted_rates(ledger.len(), &of_row, segments.len(), (basis, &windows), cx.progress())?;
    Ok(rates.into_iter().map(Arc::from).collect())
}

/// A contract's year counts only if the ledger has it. One that lists no leavers would give rates
/// of 0 in silence.
fn warn_of_what_the_ledger_lacks(cx: &Context, risk: Risk, window: Window) -> Result<()> {
    let ledger = ledger::ledger(cx)?;
    let mut years = BTreeSet::new();
    years.extend((0..ledger.len()).filter_map(|row| Some(ledger.get(row)?.year)));
    let lacking = (window.from.year()..=window.to.year()).filter(|year| !years.contains(year));
    let lacking: Vec<i32> = lacking.collect();
    if let (Some(first), Some(last)) = (lacking.first(), lacking.last()) {
        let when =
            if first == last { first.to_string() } else { format!("from {first} to {last}") };
        cx.warn(format!(
            "[{}] counts by the ledger, which lacks {} of the window ({when})",
            risk.section(),
            counted(lacking.len(), "year"),
        ));
    }
    let is_due = |life: Life| {
        let year = life.within(window).filter(|life| life.event).map(|life| life.last_day.year());
        year.is_some_and(|year| life.issue.year() < year && years.contains(&year))
    };
    let of_contracts = lives(cx, risk, false)?;
    let of_ledger = ledger_lives(cx, risk, false)?;
    let due =
        parallel::rows_where(of_contracts.rows(), |row| of_contracts.get(row).is_some_and(is_due));
    let found = parallel::rows_where(ledger.len(), |row| {
        of_ledger.get(row).is_some_and(is_due)
            && ledger.get(row).is_some_and(|entry| entry.opening_reserve > 0.0)
    });
    if found.len() < due.len() {
        cx.warn(format!(
            "[{}] counts by the ledger, where {} of {} have no opening reserve in their year: \
             the rates may be too low",
            risk.section(),
            due.len() - found.len(),
            counted(due.len(), risk.event()),
        ));
    }
    Ok(())
}

/// What the rates of a table are, in one line.
pub fn basis_note(cx: &Context, risk: Risk, basis: Basis) -> Result<String> {
    let step = step_word(basis.step);
    let excluded = risk.excluded(cx)?;
    let excluded = excluded.iter().filter_map(|period| period.overlap(basis.window));
    let without: String = excluded.map(|period| format!(", without {period}")).collect();
    let rates = match (weight(cx, risk)?, outflow(cx, risk)) {
        (Weight::Number, _) => format!("{} rates", estimator(cx, risk)?),
        (Weight::Amount, Outflow::Full) => "rates in amount".to_owned(),
        (Weight::Amount, Outflow::All) => "full and partial surrenders in amount".to_owned(),
    };
    Ok(format!("{}{without}; {rates} for one {step}, exposure in {step}s.", basis.window))
}
