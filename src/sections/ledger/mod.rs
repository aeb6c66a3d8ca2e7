//! The ledger, and what it borrows from the extract by `id`.

pub mod section;
mod size;
pub mod totals;

use std::sync::Arc;

pub use size::is_by_size;

use super::extract;
use crate::base::calendar::Date;
use crate::base::error::{Error, Result, bail};
use crate::base::segments::Segments;
use crate::base::table::Labels;
use crate::base::text::{grouped, quoted_list};
use crate::book::extract::Extract;
use crate::book::ledger::{Ledger, LedgerFile};
use crate::engine::{Context, Named};

impl Named for LedgerFile {
    const NAME: &str = "ledger";
}

/// The ledger, however many rows were rejected, so that those can be listed.
pub fn unchecked_ledger(cx: &Context) -> Result<Arc<Ledger>> {
    cx.data_stage("ledger", (), |cx, ()| {
        let settings =
            cx.read(|ledger: &LedgerFile| LedgerFile { reject_limit: None, ..ledger.clone() });
        let reader = extract::open(
            cx,
            &settings.path,
            &settings.file,
            "ledger",
            "the file of yearly reserves and surrenders",
        )?;
        cx.read_ahead(|study| {
            let also = extract::segment_variables(study);
            Ledger::read_ahead(&reader, &settings, &also, cx.progress());
        });
        let ledger = Ledger::read(Arc::new(reader), &settings, cx.progress())?;
        ledger.warnings().for_each(|warning| cx.warn(warning));
        Ok(ledger)
    })
}

pub fn ledger(cx: &Context) -> Result<Arc<Ledger>> {
    let ledger = unchecked_ledger(cx)?;
    let limit = cx
        .read(|ledger: &LedgerFile| ledger.reject_limit)
        .unwrap_or_else(|| cx.read(|extract: &Extract| extract.reject_limit));
    ledger.tally().check(limit, "ledger", || ledger.rejected().next())?;
    Ok(ledger)
}

/// Each ledger row's row in the extract; `None` if either was left out, or the extract lacks the
/// id.
pub fn contract_rows(cx: &Context) -> Result<Arc<Vec<Option<u32>>>> {
    cx.large_stage("ledger contracts", (), |cx, ()| {
        let ledger = ledger(cx)?;
        let Some(ids) = ledger.ids() else {
            return Err(Error::missing(
                "a ledger by contract",
                format_args!("{} has no id column; ledger.columns.id names it", ledger.file_name()),
            ));
        };
        let contracts = extract::contracts(cx)?;
        let rows = contracts.rows_of(ids)?;
        let kept = || (0..ledger.len()).filter(|&row| ledger.get(row).is_some());
        let describe = |left_out: Vec<usize>, why: &str| {
            let reserves: f64 = left_out
                .iter()
                .filter_map(|&row| ledger.get(row))
                .map(|entry| entry.opening_reserve)
                .sum();
            let count = grouped(left_out.len() as f64, 0);
            let first = *left_out.first()?;
            Some(format!(
                "{count} ledger rows {why} (opening reserves {}; the first is id \"{}\" at {})",
                grouped(reserves, 0),
                ledger.id(first),
                ledger.place(first)
            ))
        };
        if let Some(unknown) = describe(
            kept().filter(|&row| rows[row].is_none()).collect(),
            "have an id that the extract lacks",
        ) {
            if kept().all(|row| rows[row].is_none()) {
                bail!("{unknown}; identifiers are text, so 007 is not 7");
            }
            cx.warn(format!("{unknown}, and are left out"));
        }
        let counts = |row: &u32| contracts.is_kept(*row as usize);
        let dropped = kept().filter(|&row| rows[row].is_some_and(|row| !counts(&row))).collect();
        describe(dropped, "are left out with their rejected or filtered contracts")
            .into_iter()
            .for_each(|warning| cx.warn(warning));
        Ok(rows
            .iter()
            .enumerate()
            .map(|(row, contract)| contract.filter(counts).filter(|_| ledger.get(row).is_some()))
            .collect())
    })
}

/// The segment of each ledger row. Variables that the ledger lacks come from the extract.
pub fn segments(cx: &Context, by: &[String]) -> Result<Arc<Segments>> {
    cx.stage_keeping(6, "ledger segments", by.to_vec(), |cx, by| {
        let ledger = ledger(cx)?;
        // A filter on the contracts also holds for their rows in the ledger.
        let is_filtered = cx.read(|extract: &Extract| extract.condition().is_some());
        if is_filtered && !ledger.has_ids() {
            cx.warn(format!(
                "extract.where does not apply to {}, which has no id column",
                ledger.file_name()
            ));
        }
        let mut joined =
            (is_filtered && ledger.has_ids()).then(|| contract_rows(cx)).transpose()?;
        let mut labels = Vec::new();
        for name in by {
            if let Some(sizes) = size::size_labels(cx, &ledger, name)? {
                labels.push(sizes);
                continue;
            }
            labels.push(match ledger.labels(name, cx.progress())? {
                Some(own) => own,
                None if ledger.has_ids() && cx.has::<Extract>() => {
                    let of_contracts = extract::labels(cx, name)?;
                    let rows = joined.insert(contract_rows(cx)?);
                    let codes = rows
                        .iter()
                        .map(|row| row.map_or(0, |row| of_contracts.codes[row as usize]))
                        .collect();
                    Arc::new(Labels {
                        names: of_contracts.names.clone(),
                        codes,
                        ordered: of_contracts.ordered,
                    })
                }
                None => bail!(
                    "{} has no column \"{name}\" among {}; a ledger with an id column can take \
                     it from an [extract]",
                    ledger.file_name(),
                    quoted_list(ledger.column_names())
                ),
            });
        }
        let columns: Vec<_> =
            by.iter().zip(&labels).map(|(name, labels)| (name.as_str(), &**labels)).collect();
        let segments = Segments::group(&columns, ledger.len(), |row| {
            ledger.get(row).is_some() && joined.as_ref().is_none_or(|rows| rows[row].is_some())
        })?;
        segments.lookalikes().for_each(|warning| cx.warn(warning));
        Ok(segments)
    })
}

/// Each ledger row's issue date: its own, or its contract's. It is missing for a row that is left
/// out.
pub fn issue_dates(cx: &Context) -> Result<Arc<Vec<Date>>> {
    cx.large_stage("ledger issue dates", (), |cx, ()| {
        if let Some(own) = ledger(cx)?.issue_dates() {
            return Ok(own);
        }
        let rows = contract_rows(cx)?;
        let contracts = extract::contracts(cx)?;
        Ok(rows
            .iter()
            .map(|row| {
                row.and_then(|row| contracts.get(row as usize))
                    .map_or(Date::MISSING, |contract| contract.issue)
            })
            .collect())
    })
}
