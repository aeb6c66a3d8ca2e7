//! From a ledger's columns to its entries, and the rows that are set aside.

use std::sync::Arc;

use super::amounts::Amounts;
use super::settings::{LedgerFile, Part};
use super::total_rows::LedgerCells;
use super::{Ledger, NO_YEAR, Rule, YEARS, transactions};
use crate::base::calendar::Date;
use crate::base::error::{Error, Result};
use crate::base::parallel;
use crate::base::progress::Progress;
use crate::base::row_set::RowSet;
use crate::base::table::{Cell, Labels, Values};
use crate::book::rejection::noted;
use crate::book::row_index::{Keys, repeats};
use crate::book::totals::Margin;
use crate::input::{ColumnType, Frame, ReadColumn, Reader};

const ROWS_PER_TASK: usize = 1 << 16;

/// The parts that the file has, each with its column. Transactions take the place of the flows.
fn parts(reader: &Reader, settings: &LedgerFile) -> Result<Vec<(Part, (usize, ColumnType))>> {
    let mut parts = Vec::new();
    for &part in Part::ALL {
        if settings.transactions.is_none() || !Part::AMOUNTS[1..].contains(&part) {
            let column = settings.columns.find(part, reader)?;
            parts.extend(column.map(|column| (part, (column, part.column_type()))));
        }
    }
    Ok(parts)
}

/// The columns of the file, until they are checked.
struct LedgerColumns {
    frame: Frame,
    parts: Vec<Part>,
}

impl Ledger {
    /// Reads in one pass the columns that `read` needs and those of `also`.
    pub fn read_ahead(
        reader: &Reader,
        settings: &LedgerFile,
        also: &[String],
        progress: &Progress,
    ) {
        let parts = parts(reader, settings).into_iter().flatten().map(|(_, request)| request);
        let segments = also.iter().filter_map(|name| Some((reader.find(name)?, ColumnType::Label)));
        // A fault in a column belongs to the result that needs it, which will meet it again.
        drop(reader.read(&parts.chain(segments).collect::<Vec<_>>(), progress));
    }

    pub fn read(
        reader: Reader,
        settings: &LedgerFile,
        transactions: Option<Reader>,
        progress: &Progress,
    ) -> Result<Ledger> {
        let (parts, requests): (Vec<_>, Vec<_>) = parts(&reader, settings)?.into_iter().unzip();
        let columns = LedgerColumns { frame: reader.read(&requests, progress)?, parts };
        // The ledger keeps its columns in less room than the reader does.
        reader.forget(&requests);
        progress.begin("Checking the ledger", 0);
        let years = columns.years();
        let ids = columns.get(Part::Id).map(|ids| ids.values.to_texts());
        let cells = LedgerCells {
            ids: ids.as_deref(),
            year_column: &columns.frame.columns[0],
            years: &years,
            reserves: &columns.numbers(Part::OpeningReserve).unwrap_or_default(),
            surrendered: &columns.numbers(Part::Surrendered).unwrap_or_default(),
        };
        let (totals, margins) = cells.total_rows(&|| word_columns(&reader, &requests, progress))?;
        let doubt = |margin: &Margin| margin.doubt(&columns.frame.place(margin.rows[0] as usize));
        let doubts: Vec<_> = margins.iter().map(doubt).collect();
        let mut rejected: Vec<_> = totals
            .into_iter()
            .map(|(row, label)| (row, (Rule::Total, format!("\"{label}\""))))
            .collect();
        rejected.extend(columns.faults(&years));

        let amounts =
            Part::AMOUNTS.map(|part| columns.numbers(part).map_or(Amounts::Absent, Amounts::of));
        let issue_dates = columns.get(Part::IssueDate).map(|dates| dates.values.to_dates());
        let mut frame = columns.frame;
        frame.columns.clear();
        frame.warnings.extend(doubts);
        let mut ledger = Ledger {
            reader,
            frame,
            ids,
            issue_dates,
            years,
            amounts,
            rejected,
            transactions: None,
        };
        ledger.reject_repeats();
        if let Some(file) = transactions {
            ledger.take_transactions(&file, settings, progress)?;
        }
        // A row counts under the first rule that it breaks.
        ledger.rejected.sort_by_key(|(row, _)| *row);
        ledger.rejected.dedup_by_key(|(row, _)| *row);
        ledger.rejected.iter().for_each(|(row, _)| ledger.years[*row as usize] = NO_YEAR);
        Ok(ledger)
    }

    fn reject_repeats(&mut self) {
        let Some(ids) = &self.ids else { return };
        let keys = Keys { ids, years: Some(&self.years) };
        let dated = RowSet::of(self.years.len(), |row| self.years[row] != NO_YEAR);
        for (row, first) in repeats(keys, &dated) {
            let evidence = format!("first at line {}", self.frame.line(first as usize));
            self.rejected.push((row, (Rule::Repeated, evidence)));
        }
    }

    fn take_transactions(
        &mut self,
        file: &Reader,
        settings: &LedgerFile,
        progress: &Progress,
    ) -> Result<()> {
        let (Some(ids), Some(own)) = (&self.ids, &settings.transactions) else {
            let message = format!(
                "transactions are matched by id, and {} has no such column",
                self.file_name()
            );
            return Err(Error::setting("ledger.columns.id", message));
        };
        let keys = Keys { ids, years: Some(&self.years) };
        let (flows, mut outcome) = transactions::add_up(file, own, keys, progress)?;
        for (amounts, sums) in self.amounts[1..].iter_mut().zip(flows.amounts) {
            *amounts = sums.map_or(Amounts::Absent, |sums| Amounts::of(Arc::new(sums)));
        }
        for (row, place) in flows.unknown {
            self.rejected
                .push((row, (Rule::Amount, format!("that of the transaction at {place}"))));
        }
        let [first, last] = flows.years;
        let is_uncovered = |row: usize| !(first..=last).contains(&self.years[row]);
        let uncovered = parallel::rows_where(self.len(), is_uncovered);
        let evidence = format!("they run from {first} to {last}");
        self.rejected
            .extend(uncovered.into_iter().map(|row| (row, (Rule::Uncovered, evidence.clone()))));
        for &part in &Part::AMOUNTS[1..] {
            if let Ok(Some(column)) = settings.columns.find(part, &self.reader) {
                let (name, column) = (self.reader.short_name(), &self.reader.names()[column]);
                outcome.warnings.push(format!(
                    "{name}: the column \"{column}\" is not read, since \
                     ledger.transactions gives the flows"
                ));
            }
        }
        self.transactions = Some(outcome);
        Ok(())
    }
}

/// The columns that play no part and may hold words; or else the first, which may hold codes.
fn word_columns(
    reader: &Reader,
    parts: &[(usize, ColumnType)],
    progress: &Progress,
) -> Result<Vec<Arc<Labels>>> {
    let mut unmapped =
        (0..reader.names().len()).filter(|&at| parts.iter().all(|part| part.0 != at));
    let mut columns = Vec::new();
    for column in unmapped.clone() {
        if reader.likely_type(column, progress)? != ColumnType::Number {
            columns.push(column);
        }
    }
    if columns.is_empty() && parts.iter().all(|part| part.1 != ColumnType::Text) {
        columns.extend(unmapped.next());
    }
    reader.labels_if_readable(&columns, progress)
}

impl LedgerColumns {
    fn get(&self, part: Part) -> Option<&ReadColumn> {
        Some(&self.frame.columns[self.parts.iter().position(|&own| own == part)?])
    }

    fn numbers(&self, part: Part) -> Option<Arc<Vec<f64>>> {
        match &self.get(part)?.values {
            Values::Numbers(numbers) => Some(numbers.clone()),
            _ => None,
        }
    }

    fn years(&self) -> Vec<u16> {
        let written = self.numbers(Part::Year).unwrap_or_default();
        let mut years = vec![NO_YEAR; written.len()];
        parallel::fill(&mut years, ROWS_PER_TASK, |first, years| {
            // Rows of one year mostly come together, and are then judged once.
            let mut last = (f64::NAN, NO_YEAR);
            for (year, &written) in years.iter_mut().zip(&written[first..]) {
                if written != last.0 {
                    let is_year = f64::from(written as u16) == written && YEARS.contains(&written);
                    last = (written, if is_year { written as u16 } else { NO_YEAR });
                }
                *year = last.1;
            }
        });
        years
    }

    /// Only the rows with an empty cell are looked at closely.
    fn faults(&self, years: &[u16]) -> Vec<(u32, (Rule, String))> {
        let amounts: Vec<_> = Part::AMOUNTS.iter().filter_map(|&part| self.numbers(part)).collect();
        let has_dates = self.get(Part::IssueDate).is_some();
        let in_block = |rows: std::ops::Range<usize>| {
            let has_gap = |numbers: &Arc<Vec<f64>>| {
                numbers[rows.clone()].iter().fold(false, |any, x| any | x.is_nan())
            };
            if !has_dates && !years[rows.clone()].contains(&NO_YEAR) && !amounts.iter().any(has_gap)
            {
                return Vec::new();
            }
            rows.filter_map(|row| Some((row as u32, self.fault(row, years[row])?))).collect()
        };
        parallel::blocks(years.len(), ROWS_PER_TASK, in_block).concat()
    }

    fn fault(&self, row: usize, year: u16) -> Option<(Rule, String)> {
        let quoted = |column: &ReadColumn| {
            format!(
                "\"{}\"",
                column.written(row).unwrap_or_else(|| column.values.cell(row).plain())
            )
        };
        if year == NO_YEAR {
            return Some(match noted(&self.frame.malformed, row) {
                Some(reason) => (Rule::Malformed, reason.clone()),
                None => (Rule::Year, quoted(&self.frame.columns[0])),
            });
        }
        let is_possible = |date: Date| YEARS.contains(&date.year().into());
        if let Some(column) = self.get(Part::IssueDate)
            && !matches!(column.values.cell(row), Cell::Date(date) if is_possible(date))
        {
            return Some((Rule::IssueDate, quoted(column)));
        }
        Part::AMOUNTS.into_iter().find_map(|part| {
            let column = self.get(part).filter(|column| column.values.cell(row) == Cell::Empty)?;
            // A contract's empty flow is no flow; a whole segment's is a hole in the data.
            let may_be_empty = part != Part::OpeningReserve && self.parts.contains(&Part::Id);
            match column.written(row) {
                Some(text) if may_be_empty && noted(&column.unknown, row).is_some() => Some((
                    Rule::Amount,
                    format!(
                        "{part} is \"{text}\" (if that means no flow, list it in ledger.empty)"
                    ),
                )),
                Some(text) => Some((Rule::Amount, format!("{part} is \"{text}\""))),
                None if may_be_empty => None,
                None => Some((Rule::Amount, format!("{part} is empty"))),
            }
        })
    }
}
