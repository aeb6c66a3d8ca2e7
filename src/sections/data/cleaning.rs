//! `data.cleaning` and `data.rejected`: the rows that take no part in the study.

use std::sync::Arc;

use super::listings::{ledger_rows, rejected_rows, rows_with_reasons};
use crate::base::error::Result;
use crate::base::table::Table;
use crate::book::extract::{Contracts, Extract};
use crate::book::ledger::{Ledger, LedgerFile};
use crate::book::rejection::Tally;
use crate::engine::Context;
use crate::sections::{extract, ledger};

enum CleanedFile {
    Extract(Arc<Contracts>),
    Ledger(Arc<Ledger>),
    Transactions(Arc<Ledger>),
}

impl CleanedFile {
    fn tally(&self) -> Tally {
        match self {
            CleanedFile::Extract(contracts) => contracts.tally().clone(),
            CleanedFile::Ledger(ledger) => ledger.tally(),
            CleanedFile::Transactions(ledger) => {
                ledger.transactions_tally().cloned().unwrap_or_default()
            }
        }
    }
}

/// The extract, the ledger, or both. With neither, the extract says what is needed.
fn files(cx: &Context) -> Result<Vec<CleanedFile>> {
    let mut files = Vec::new();
    if cx.has::<Extract>() || !cx.has::<LedgerFile>() {
        let contracts = extract::unchecked_contracts(cx)?;
        contracts.tally().warning().into_iter().for_each(|warning| cx.warn(warning));
        files.push(CleanedFile::Extract(contracts));
    }
    if cx.has::<LedgerFile>() {
        let ledger = ledger::unchecked_ledger(cx)?;
        files.push(CleanedFile::Ledger(ledger.clone()));
        files.extend(
            ledger.transactions_tally().is_some().then_some(CleanedFile::Transactions(ledger)),
        );
    }
    Ok(files)
}

struct RuleCount {
    rule: &'static str,
    rows: usize,
    /// Its place among the files.
    file: usize,
}

pub fn rules(cx: &Context) -> Result<Table> {
    let files = files(cx)?;
    let tallies: Vec<_> = files.iter().map(CleanedFile::tally).collect();
    let mut rules = Vec::new();
    for (file, tally) in tallies.iter().enumerate() {
        rules.extend(tally.set_aside().map(|(rule, rows)| RuleCount { rule, rows, file }));
    }
    let mut table = Table::of("data.cleaning", &rules)
        .label("rule", "Why the rows take no part in the study.", |row| row.rule)
        .count(
            "rows",
            "The rows that the rule set aside. A row counts under the first rule that it breaks.",
            |row| row.rows,
        )
        .main()
        .rate("share", "Their share of the file's rows.", |row| {
            row.rows as f64 / tallies[row.file].read as f64
        })
        .label("file", "The file that they are in.", |row| &tallies[row.file].file)
        .done()?;
    table = tallies.iter().fold(table, |table, tally| table.with_note(tally.summary()));
    if let CleanedFile::Extract(contracts) = &files[0]
        && let Some(date) = contracts.as_of()
    {
        table = table.with_note(format!("The extract is as of {date}; extract.as_of sets that."));
    }
    Ok(table.with_drill(move |row, progress| {
        let RuleCount { rule, file, .. } = rules[row];
        match &files[file] {
            CleanedFile::Extract(contracts) => {
                rows_with_reasons(contracts, &contracts.rows_under(rule), progress)
            }
            CleanedFile::Ledger(ledger) | CleanedFile::Transactions(ledger) => {
                ledger_rows(ledger, rule)
            }
        }
    }))
}

pub fn rejected(cx: &Context) -> Result<Table> {
    let mut rows = Vec::new();
    for file in files(cx)? {
        match file {
            CleanedFile::Extract(contracts) => rows.extend(contracts.rejected()),
            CleanedFile::Ledger(ledger) => rows.extend(ledger.rejected()),
            // The ledger lists them after its own rows.
            CleanedFile::Transactions(_) => {}
        }
    }
    let table = rejected_rows("data.rejected", &rows)?;
    Ok(if rows.is_empty() { table.with_note("No row was rejected.") } else { table })
}
