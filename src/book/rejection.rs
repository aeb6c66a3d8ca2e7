//! What the extract and the ledger share: rows set aside, counted and listed.

use crate::base::error::{Result, bail};
use crate::base::progress::Progress;
use crate::base::table::Table;
use crate::base::text::grouped;
use crate::input::{Frame, Reader};

pub const OUTSIDE_THE_FILTER: &str = "outside the filter";

/// A row that takes no part in the study.
#[derive(Clone)]
pub struct RejectedRow {
    pub line: u64,
    pub id: String,
    pub reason: String,
    pub file: String,
}

impl RejectedRow {
    pub fn new(frame: &Frame, row: usize, id: &str, reason: String) -> RejectedRow {
        RejectedRow {
            line: frame.line(row),
            id: id.to_owned(),
            reason,
            file: frame.short_name(row).to_owned(),
        }
    }
}

/// Every column of some rows of a file, after their line.
pub fn listing(
    name: &str,
    reader: &Reader,
    frame: &Frame,
    rows: &[u32],
    progress: &Progress,
) -> Result<Table> {
    let selected = reader.table(name, progress)?.select(rows);
    if selected.column("line").is_some() {
        return Ok(selected);
    }
    let lines = Table::of(name, rows)
        .index("line", "The row's line in its file.", |&row| frame.line(row as usize));
    let lines = match frame.file_rows().len() > 1 && selected.column("file").is_none() {
        true => lines.label("file", "Its file.", |&row| frame.short_name(row as usize)),
        false => lines,
    }
    .done()?;
    Table::from_columns(name, [lines.columns(), selected.columns()].concat())
}

/// How many rows of one file each rule set aside.
#[derive(Clone, Debug, Default)]
pub struct Tally {
    pub file: String,
    pub read: usize,
    pub filtered: usize,
    pub rejected_by: Vec<(&'static str, usize)>,
    /// Rows that are set aside through no fault of theirs, and not held against the limit.
    pub excused: Vec<(&'static str, usize)>,
}

impl Tally {
    pub fn rejected(&self) -> usize {
        self.rejected_by.iter().map(|(_, rows)| rows).sum()
    }

    pub fn kept(&self) -> usize {
        self.considered() - self.rejected()
    }

    fn considered(&self) -> usize {
        self.read - self.filtered - self.excused.iter().map(|(_, rows)| rows).sum::<usize>()
    }

    /// Whether no row is left, or more than `limit` of them were rejected.
    pub fn is_over(&self, limit: f64) -> bool {
        self.kept() == 0 || self.rejected() as f64 / self.considered() as f64 > limit
    }

    /// Each rule that set rows aside, with their number.
    pub fn set_aside(&self) -> impl Iterator<Item = (&'static str, usize)> {
        let others = self.excused.iter().chain(&self.rejected_by).copied();
        [(OUTSIDE_THE_FILTER, self.filtered)]
            .into_iter()
            .chain(others)
            .filter(|(_, rows)| *rows > 0)
    }

    /// Fails if no row is left, or if more than `limit` of them were rejected. `first` gives the
    /// first of those.
    pub fn check(
        &self,
        limit: f64,
        section: &str,
        first: impl FnOnce() -> Option<RejectedRow>,
    ) -> Result<()> {
        let file = &self.file;
        let considered = self.considered();
        if self.read == 0 {
            bail!("{file}: there is no row under the header");
        }
        if considered == 0 {
            bail!(
                "{file}: {section}.where keeps none of its {} rows",
                grouped(self.read as f64, 0)
            );
        }
        if self.is_over(limit) {
            let rules = self
                .rejected_by
                .iter()
                .filter(|(_, rows)| *rows > 0)
                .map(|(rule, rows)| format!("{rule}: {rows}"));
            let is_of_dates = |(rule, rows): &(&str, usize)| {
                rule.ends_with("issue date") && 2 * rows > considered
            };
            let remedy = match self.rejected_by.iter().any(is_of_dates) {
                true => format!(
                    "check the mapping, or give the dates' pattern in {section}.date_format"
                ),
                false => "correct the file or the mapping, or raise the limit".to_owned(),
            };
            bail!(
                "{file}: {} of {} rows are rejected ({}), and {section}.reject_limit is {limit}. \
                 The first is at {}. \
                 The table data.rejected lists them; {remedy}",
                grouped(self.rejected() as f64, 0),
                grouped(considered as f64, 0),
                rules.collect::<Vec<_>>().join(", "),
                first().map(|row| format!("line {}, {}", row.line, row.reason)).unwrap_or_default()
            );
        }
        Ok(())
    }

    pub fn summary(&self) -> String {
        format!(
            "{}: {} rows read, {} kept.",
            self.file,
            grouped(self.read as f64, 0),
            grouped(self.kept() as f64, 0)
        )
    }

    pub fn warning(&self) -> Option<String> {
        let rejected = grouped(self.rejected() as f64, 0);
        let read = grouped(self.read as f64, 0);
        (self.rejected() > 0).then(|| {
            format!("{}: {rejected} of {read} rows rejected; data.rejected lists them", self.file)
        })
    }
}

/// What is noted against a row, in a list that is in the order of the rows.
pub fn noted<T>(notes: &[(u32, T)], row: usize) -> Option<&T> {
    notes.binary_search_by_key(&(row as u32), |note| note.0).ok().map(|place| &notes[place].1)
}
