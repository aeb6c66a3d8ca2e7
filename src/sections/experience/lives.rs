//! The lives at risk: one for each contract, or for each of its years in the ledger.

use std::sync::Arc;

use super::risk::Risk;
use crate::base::error::{Error, Result, bail};
use crate::base::parallel;
use crate::base::text::grouped;
use crate::book::extract::{Cause, Contracts, Part};
use crate::engine::Context;
use crate::law::MOST_YEARS;
use crate::models::experience::lives::{Lives, Window};
use crate::models::experience::persons::by_person;
use crate::sections::{extract, ledger};

/// The lives at risk. Mortality counts each person once, and always needs their birth.
pub fn lives(cx: &Context, risk: Risk, needs_birth: bool) -> Result<Arc<Lives>> {
    let is_by_person = risk == Risk::Mortality && extract::contracts(cx)?.has(Part::Person);
    lives_counted(cx, risk, needs_birth, is_by_person)
}

/// For each row of the ledger, the part of its contract's life that falls in its year. Reserves
/// belong to contracts, so a person who has several counts with each.
pub fn ledger_lives(cx: &Context, risk: Risk, needs_birth: bool) -> Result<Arc<Lives>> {
    cx.large_stage("ledger lives", (risk, needs_birth), |cx, &(risk, needs_birth)| {
        let lives = lives_counted(cx, risk, needs_birth, false)?;
        let ledger = ledger::ledger(cx)?;
        let contracts = ledger::contract_rows(cx)?;
        Ok(Lives::Listed(parallel::column(ledger.len(), |row| {
            lives.get(contracts.get(row)? as usize)?.within(Window::year(ledger.get(row)?.year))
        })))
    })
}

fn lives_counted(
    cx: &Context,
    risk: Risk,
    needs_birth: bool,
    is_by_person: bool,
) -> Result<Arc<Lives>> {
    let contracts = extract::contracts(cx)?;
    let lacks_birth = (needs_birth || risk == Risk::Mortality) && !contracts.has(Part::BirthDate);
    if !lacks_birth && !is_by_person {
        return Ok(Arc::new(contract_lives(contracts, risk)));
    }
    let arguments = (risk, lacks_birth, is_by_person);
    cx.large_stage("lives", arguments, |cx, &(risk, lacks_birth, is_by_person)| {
        let contracts = extract::contracts(cx)?;
        let mut lives = contract_lives(contracts.clone(), risk);
        if lacks_birth {
            lives = lives.born_by_issue_age(&issue_ages(cx, &contracts)?);
        }
        if is_by_person {
            let persons =
                by_person(&lives, &*contracts.labels(Part::Person.word(), cx.progress())?);
            if persons.in_conflict > 0 {
                cx.warn(format!(
                    "{} persons have contracts that disagree on their birth or death: the oldest \
                     contract gives the birth, and the earliest death ends them all",
                    grouped(persons.in_conflict as f64, 0)
                ));
            }
            lives = persons.lives;
        }
        Ok(lives)
    })
}

fn contract_lives(contracts: Arc<Contracts>, risk: Risk) -> Lives {
    let studied = match risk {
        Risk::Lapse => Cause::Surrender,
        Risk::Mortality => Cause::Death,
    };
    Lives::Contracts { contracts, studied }
}

fn issue_ages(cx: &Context, contracts: &Contracts) -> Result<Arc<Vec<f64>>> {
    if !contracts.has(Part::IssueAge) {
        return Err(Error::missing(
            "extract.columns.birth_date",
            "ages are counted from it, or else from issue_age",
        ));
    }
    let ages = contracts.numbers(Part::IssueAge.word(), cx.progress())?;
    let is_wrong = |&row: &usize| {
        contracts.get(row).is_some() && !(0.0..MOST_YEARS as f64).contains(&ages[row])
    };
    if let Some(row) = (0..contracts.len()).find(is_wrong) {
        bail!(
            "{}: the issue age is missing or impossible; correct it, or leave the row out \
             with \
             extract.where",
            contracts.place(row)
        );
    }
    cx.warn(
        "with no extract.columns.birth_date, everyone is taken to be exactly of their issue \
         age on \
         the day of issue",
    );
    Ok(ages)
}
