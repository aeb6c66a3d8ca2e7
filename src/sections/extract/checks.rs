//! The stages that check an extract and reconcile it with the previous one.

use std::sync::Arc;

use super::files::{previous_reader, reader, segment_variables, unchecked_contracts};
use crate::base::error::{Error, ErrorKind, Result};
use crate::book::extract::findings::{self, Finding};
use crate::book::extract::reconciliation::{Change, Reconciliation};
use crate::book::extract::{Contracts, Examined, Extract, Part, clean};
use crate::engine::Context;

pub struct SincePrevious {
    pub books: Reconciliation,
    pub changes: Vec<Change>,
    pub findings: Vec<Finding>,
}

pub fn has_previous(cx: &Context) -> bool {
    cx.read(|extract: &Extract| !extract.previous.is_empty())
}

/// Every finding about the extract, in no order.
pub fn all_findings(cx: &Context) -> Result<Vec<Finding>> {
    let contracts = contracts_to_examine(cx)?;
    let progress = cx.progress();
    let examined = Examined::read(&contracts, progress)?;
    let mut found =
        findings::completed(contract_findings(cx)?.to_vec(), &contracts, &examined, progress)?;
    let limit = cx.read(|extract: &Extract| extract.reject_limit);
    found.extend(findings::rejected_rows(contracts.tally(), limit, Some(&contracts)));

    if has_previous(cx) && contracts.as_of().is_some() {
        found.extend(since_previous(cx)?.findings.iter().cloned());
    }
    findings::weigh(&mut found, &contracts, &examined);
    Ok(found)
}

/// The contracts, read in one pass with the other columns that the checks look at.
fn contracts_to_examine(cx: &Context) -> Result<Arc<Contracts>> {
    let settings = cx.read(Extract::for_cleaning);
    let reader = reader(cx)?;
    cx.read_ahead(|study| {
        Examined::read_ahead(reader, &settings, &segment_variables(study), cx.progress())
    });
    unchecked_contracts(cx)
}

fn contract_findings(cx: &Context) -> Result<Arc<Vec<Finding>>> {
    cx.large_stage("contract findings", (), |cx, ()| {
        findings::of_contracts(&*unchecked_contracts(cx)?, cx.progress())
    })
}

pub fn since_previous(cx: &Context) -> Result<Arc<SincePrevious>> {
    cx.large_stage("since previous", (), |cx, ()| {
        let before = previous_contracts(cx)?;
        let now = contracts_to_examine(cx)?;
        if !now.has(Part::Id) {
            let message =
                "contracts are matched with extract.previous by their id; say which column it is";
            return Err(Error::setting("extract.columns.id", message));
        }
        let books = Reconciliation::new(before, now, cx.progress())?;
        let changes = books.changes();
        let findings = findings::since_previous(&books, &changes);
        Ok(SincePrevious { books, changes, findings })
    })
}

fn previous_contracts(cx: &Context) -> Result<Arc<Contracts>> {
    cx.large_stage("previous contracts", (), |cx, ()| {
        let settings = cx.read(Extract::for_previous);
        let reader = previous_reader(cx)?;
        cx.read_ahead(|_| Examined::read_ahead(reader.clone(), &settings, &[], cx.progress()));
        let contracts = clean(reader, &settings, cx.progress())?;
        contracts.remarks().for_each(|remark| cx.warn(remark));
        let tally = contracts.tally();
        if tally.kept() == 0 || tally.is_over(cx.read(|extract: &Extract| extract.reject_limit)) {
            let first = contracts
                .rejected()
                .next()
                .map(|row| format!(" The first rejected is at line {}, {}.", row.line, row.reason));
            let message = format!(
                "{}{} Too few are left to reconcile with; check that file by itself",
                tally.summary(),
                first.unwrap_or_default()
            );
            return Err(Error::setting("extract.previous", message));
        }
        Ok(contracts)
    })
}

/// Gives the result under way each finding that bears on anything computed from the contracts.
pub(super) fn warn_of_findings(cx: &Context, contracts: &Contracts) -> Result<()> {
    let warn = |found: &[Finding]| {
        found
            .iter()
            .filter(|finding| finding.is_grave())
            .for_each(|finding| cx.warn(finding.warning(contracts)));
    };
    warn(&contract_findings(cx)?);
    if has_previous(cx) {
        // No figure depends on the previous extract, so none fails with it.
        match since_previous(cx) {
            Ok(since) => warn(&since.findings),
            Err(error) if error.kind() == ErrorKind::Cancelled => return Err(error),
            Err(error) => cx.warn(format!("the extract is not reconciled: {error}")),
        }
    }
    Ok(())
}

/// The same for a result that sums a column or a part of the extract.
pub fn warn_of_amounts(cx: &Context, name: &str) -> Result<()> {
    let warned = cx.stage("extreme amounts", name.to_owned(), |cx, name| {
        let contracts = unchecked_contracts(cx)?;
        let amounts = contracts.numbers(name, cx.progress())?;
        let column = Part::from_word(name).map_or(name.as_str(), |part| contracts.name_of(part));
        if let Some(finding) = findings::extreme_amounts(&contracts, column, &amounts) {
            cx.warn(finding.warning(&contracts));
        }
        Ok(())
    });
    warned.map(drop)
}
