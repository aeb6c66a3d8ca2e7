//! The ledger, and what it borrows from the extract by `id`.

pub mod section;
mod size;
pub mod totals;

use std::sync::Arc;

pub use size::is_by_size;

use super::extract;
use crate::base::calendar::Date;
use crate::base::error::{Error, Result, bail};
use crate::base::parallel;
use crate::base::segments::Segments;
use crate::base::table::Labels;
use crate::base::text::{grouped, quoted_list};
use crate::book::extract::Extract;
use crate::book::ledger::{Ledger, LedgerFile, TransactionsFile};
use crate::book::row_index::MatchedRows;
use crate::engine::{Context, Named};
use crate::input::{FileOptions, Reader};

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
        let open = |file: &TransactionsFile| {
            if file.path.is_empty() {
                return Err(Error::setting("ledger.transactions.path", "no file is named"));
            }
            let files = file.path.iter().map(|path| cx.file(path)).collect();
            Reader::open(files, &FileOptions::default(), "", cx.progress())
        };
        let transactions = settings.transactions.as_ref().map(open).transpose()?;
        let ledger = Ledger::read(reader, &settings, transactions, cx.progress())?;
        ledger.warnings().into_iter().for_each(|warning| cx.warn(warning));
        Ok(ledger)
    })
}

pub fn ledger(cx: &Context) -> Result<Arc<Ledger>> {
    let ledger = unchecked_ledger(cx)?;
    let limit = cx
        .read(|ledger: &LedgerFile| ledger.reject_limit)
        .unwrap_or_else(|| cx.read(|extract: &Extract| extract.reject_limit));
    ledger.check(limit)?;
    Ok(ledger)
}

/// Each ledger row's row in the extract; `None` if either was left out, or the extract lacks the
/// id.
pub fn contract_rows(cx: &Context) -> Result<Arc<MatchedRows>> {
    cx.large_stage("ledger contracts", (), |cx, ()| {
        let ledger = ledger(cx)?;
        let Some(ids) = ledger.ids() else {
            return Err(Error::missing(
                "a ledger by contract",
                format_args!("{} has no id column; ledger.columns.id names it", ledger.file_name()),
            ));
        };
        let contracts = extract::contracts(cx)?;
        let mut rows = contracts.rows_of(ids)?;
        let describe = |left_out: &[u32], why: &str| {
            let reserves: f64 = left_out
                .iter()
                .filter_map(|&row| ledger.get(row as usize))
                .map(|entry| entry.opening_reserve)
                .sum();
            let count = grouped(left_out.len() as f64, 0);
            let first = *left_out.first()? as usize;
            Some(format!(
                "{count} ledger rows {why} (opening reserves {}; the first is id \"{}\" at {})",
                grouped(reserves, 0),
                ledger.id(first),
                ledger.place(first)
            ))
        };
        let unknown = parallel::rows_where(ledger.len(), |row| {
            rows.get(row).is_none() && ledger.is_kept(row)
        });
        if let Some(problem) = describe(&unknown, "have an id that the extract lacks") {
            if unknown.len() == ledger.tally().kept() {
                bail!("{problem}; identifiers are text, so 007 is not 7");
            }
            cx.warn(format!("{problem}, and are left out"));
        }
        if contracts.tally().kept() < contracts.len() {
            let is_dropped =
                |row| rows.get(row).is_some_and(|row| !contracts.is_kept(row as usize));
            let dropped =
                parallel::rows_where(ledger.len(), |row| ledger.is_kept(row) && is_dropped(row));
            describe(&dropped, "are left out with their rejected or filtered contracts")
                .into_iter()
                .for_each(|warning| cx.warn(warning));
            rows.retain(|_, contract| contracts.is_kept(contract));
        }
        rows.retain(|row, _| ledger.is_kept(row));
        Ok(rows)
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
        // The contracts are fewer than their rows, so they are grouped first where that can be
        // done.
        let is_borrowed = |name: &String| !ledger.has_column(name);
        if ledger.has_ids()
            && cx.has::<Extract>()
            && !by.is_empty()
            && by.iter().all(is_borrowed)
            && !is_by_size(cx, by)
            && let Ok(of_contracts) = extract::segments(cx, by)
        {
            let rows = contract_rows(cx)?;
            return Ok(of_contracts.through(ledger.len(), |row| rows.get(row)));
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
                    let codes = parallel::column(ledger.len(), |row| {
                        rows.get(row).map_or(0, |row| of_contracts.codes[row as usize])
                    });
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
            ledger.is_kept(row) && joined.as_ref().is_none_or(|rows| rows.get(row).is_some())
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
        let issue =
            |row: usize| contracts.get(row).map_or(Date::MISSING, |contract| contract.issue).0;
        let issues = parallel::column(contracts.len(), issue);
        let of_row = |row| rows.get(row).map_or(Date::MISSING.0, |row| issues[row as usize]);
        Ok(parallel::column(ledger(cx)?.len(), of_row).into_iter().map(Date).collect())
    })
}
