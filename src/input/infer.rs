//! Choosing a column's type from its cells, and showing a whole file as a table.

use std::sync::Arc;

use super::format::Extent;
use super::reader::{Kept, Outcome, Request};
use super::{ColumnType, Frame, Reader};
use crate::base::error::Result;
use crate::base::progress::{Progress, lock};
use crate::base::table::{Cell, Column, Table, Unit, Values};

/// A column of dates may have one bad cell in this many. One word among numbers makes them text, as
/// codes are.
const DATES_PER_BAD_CELL: usize = 10;

/// A column whose type is being looked for.
struct Search {
    request: Request,
    /// The types still to try, the next one last.
    candidates: Vec<ColumnType>,
    /// Why a likely type could not be used.
    doubt: Option<String>,
    outcome: Option<Outcome>,
}

impl Reader {
    /// Every column, each with the type that fits it. What cannot be shown as it is becomes a
    /// warning.
    pub fn table(&self, name: &str, progress: &Progress) -> Result<Table> {
        let requests: Vec<_> =
            (0..self.names().len()).map(|column| (column, ColumnType::Auto)).collect();
        let mut names = Vec::new();
        let mut kept = Vec::new();
        let mut warnings = Vec::new();
        for (name, outcome) in self.names().iter().zip(self.resolve(&requests, progress)?) {
            match outcome {
                Ok(column) => {
                    names.push(name);
                    kept.push(column);
                }
                Err(error) => warnings.push(format!("a column is left out: {error}")),
            }
        }
        let frame = self.frame(&kept, progress)?;
        warnings.extend(frame.warnings.iter().cloned());
        warnings.extend(fault_summary(&frame, &frame.malformed, "rows that do not fit the header"));
        let mut columns = Vec::new();
        for (name, column) in names.into_iter().zip(&frame.columns) {
            warnings.extend(fault_summary(
                &frame,
                &column.unreadable,
                &format!("cells of \"{name}\" that are not dates"),
            ));
            columns.push(Column::new(
                name,
                unit(&column.values),
                "A column of the file.",
                column.values.clone(),
            ));
        }
        Ok(Table::from_columns(name, columns)?
            .with_note(self.dialect_summary())
            .with_warnings(warnings))
    }

    /// Reads and keeps the columns. `Auto` tries the types that the first rows allow, until one
    /// fits all rows.
    pub(super) fn resolve(
        &self,
        requests: &[Request],
        progress: &Progress,
    ) -> Result<Vec<Outcome>> {
        let start = |&request: &Request| {
            let outcome = lock(&self.kept).get(&request).cloned().map(Ok);
            let candidates =
                if outcome.is_some() { Vec::new() } else { self.candidates(request, progress)? };
            Ok(Search { request, candidates, doubt: None, outcome })
        };
        let mut searches = requests.iter().map(start).collect::<Result<Vec<_>>>()?;
        loop {
            let open = searches.iter_mut().filter(|search| search.outcome.is_none());
            let (open, attempts): (Vec<_>, Vec<_>) = open
                .filter_map(|search| {
                    search
                        .candidates
                        .pop()
                        .map(|kind| (search.request.0, kind))
                        .map(|attempt| (search, attempt))
                })
                .unzip();
            if open.is_empty() {
                return Ok(searches.into_iter().filter_map(|search| search.outcome).collect());
            }
            for ((search, attempt), outcome) in
                open.into_iter().zip(&attempts).zip(self.typed(&attempts, progress)?)
            {
                self.weigh(search, *attempt, outcome);
            }
        }
    }

    fn weigh(&self, search: &mut Search, attempt: Request, outcome: Outcome) {
        let is_last = search.candidates.is_empty();
        match outcome {
            Ok(kept) if is_last || fits(&kept) => {
                lock(&self.kept).insert(attempt, kept.clone());
                let doubt = search.doubt.take().filter(|_| is_last);
                let warnings = kept.warnings.iter().cloned().chain(doubt).collect();
                let kept = Arc::new(Kept {
                    warnings,
                    column: kept.column.clone(),
                    is_natural: kept.is_natural,
                });
                lock(&self.kept).insert(search.request, kept.clone());
                search.outcome = Some(Ok(kept));
            }
            Ok(_) => {}
            Err(error) if is_last => search.outcome = Some(Err(error)),
            Err(error) => search.doubt = Some(format!("a column is taken as text: {error}")),
        }
    }

    /// The type that the column's first rows suggest.
    pub fn likely_type(&self, column: usize, progress: &Progress) -> Result<ColumnType> {
        Ok(self.candidates((column, ColumnType::Auto), progress)?.pop().unwrap_or(ColumnType::Text))
    }

    fn candidates(&self, (column, kind): Request, progress: &Progress) -> Result<Vec<ColumnType>> {
        if kind != ColumnType::Auto {
            return Ok(vec![kind]);
        }
        let (mut filled, mut numbers, mut dates, mut distinct, mut has_codes) = (0, 0, 0, 0, false);
        for file in &self.files {
            let Ok(own) = self.column_in(file, column) else { continue };
            let (survey, evidence) = &file.survey(Extent::Sample, progress)?[own];
            filled += survey.filled;
            numbers += survey.numbers;
            dates += survey.dates;
            distinct += survey.distinct.len();
            has_codes |= evidence.has_codes;
        }
        let mut candidates =
            vec![if 2 * distinct <= filled { ColumnType::Label } else { ColumnType::Text }];
        candidates.extend((numbers == filled && !has_codes).then_some(ColumnType::Number));
        candidates.extend((2 * dates >= filled).then_some(ColumnType::Date));
        Ok(candidates)
    }
}

fn fits(kept: &Kept) -> bool {
    let values = &kept.column.values;
    let bad = kept.column.unreadable.len();
    let tolerated = matches!(values, Values::Dates(_)) || bad == 0;
    let needed = (bad * (DATES_PER_BAD_CELL - 1)).max(1);
    let mut filled = (0..values.len()).filter(|&row| values.cell(row) != Cell::Empty);
    kept.is_natural && tolerated && filled.nth(needed - 1).is_some()
}

/// Whole numbers may be years or identifiers, so they are shown as they are.
fn unit(values: &Values) -> Unit {
    match values {
        Values::Numbers(numbers)
            if numbers.iter().all(|&number| super::profile::is_whole(number)) =>
        {
            Unit::Index
        }
        Values::Numbers(numbers) if numbers.iter().any(|number| number.abs() >= 1000.0) => {
            Unit::Amount
        }
        Values::Numbers(_) => Unit::Number,
        _ => Unit::Text,
    }
}

fn fault_summary(frame: &Frame, faults: &[(u32, String)], what: &str) -> Option<String> {
    let (row, first) = faults.first()?;
    Some(format!(
        "{what} are shown empty ({}); the first is {}: {first}",
        faults.len(),
        frame.place(*row as usize)
    ))
}
