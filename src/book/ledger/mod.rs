//! The ledger: reserves and what left them, for each contract or segment and year.

mod settings;

use std::sync::Arc;

pub use settings::LedgerFile;
use settings::Part;

use crate::base::calendar::Date;
use crate::base::error::Result;
use crate::base::order::Order;
use crate::base::progress::Progress;
use crate::base::table::{Cell, Labels, Table, Texts};
use crate::base::text::grouped;
use crate::book::rejection::{RejectedRow, RowIndex, Tally, listing, noted};
use crate::input::{ColumnType, Frame, ReadColumn, Reader};

const YEARS: std::ops::RangeInclusive<f64> = 1850.0..=2199.0;

/// One row. An amount whose column the file lacks is 0.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Entry {
    pub year: i32,
    pub opening_reserve: f64,
    pub surrendered: f64,
    pub partial: f64,
    pub death: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Rule {
    Malformed,
    Year,
    Amount,
    IssueDate,
    Repeated,
}

/// In the order of the variants.
const RULE_TITLES: [&str; 5] = [
    "malformed row",
    "missing or impossible year",
    "missing or unreadable amount",
    "missing or impossible issue date",
    "repeated id and year",
];

pub struct Ledger {
    reader: Arc<Reader>,
    frame: Frame,
    ids: Option<Arc<Texts>>,
    issue_dates: Option<ReadColumn>,
    years: ReadColumn,
    /// Opening reserve, surrendered, partial and death.
    amounts: [Option<ReadColumn>; 4],
    /// In the order of the rows.
    rejected: Vec<(u32, (Rule, String))>,
    is_kept: Vec<bool>,
}

/// For each part, its column if it has one, and the type to read it as.
fn part_requests(
    reader: &Reader,
    settings: &LedgerFile,
) -> Result<Vec<Option<(usize, ColumnType)>>> {
    let request = |&part: &Part| {
        Ok(settings.columns.find(part, reader)?.map(|column| (column, part.column_type())))
    };
    Part::ALL.iter().map(request).collect()
}

impl Ledger {
    /// Reads in one pass the columns that `read` needs and those of `also`.
    pub fn read_ahead(
        reader: &Reader,
        settings: &LedgerFile,
        also: &[String],
        progress: &Progress,
    ) {
        let parts = part_requests(reader, settings).into_iter().flatten().flatten();
        let segments = also.iter().filter_map(|name| Some((reader.find(name)?, ColumnType::Label)));
        // A fault in a column belongs to the result that needs it, which will meet it again.
        drop(reader.read(&parts.chain(segments).collect::<Vec<_>>(), progress));
    }

    pub fn read(reader: Arc<Reader>, settings: &LedgerFile, progress: &Progress) -> Result<Ledger> {
        let wanted = part_requests(&reader, settings)?;
        let frame = reader.read(&wanted.iter().flatten().copied().collect::<Vec<_>>(), progress)?;
        let column = |part: Part| {
            wanted[part as usize]
                .map(|_| frame.columns[wanted[..part as usize].iter().flatten().count()].clone())
        };
        let mut ledger = Ledger {
            ids: column(Part::Id).map(|ids| ids.values.to_texts()),
            issue_dates: column(Part::IssueDate),
            years: frame.columns[0].clone(),
            amounts: Part::AMOUNTS.map(column),
            rejected: Vec::new(),
            is_kept: vec![true; frame.rows],
            reader,
            frame,
        };
        ledger.reject(
            (0..ledger.len()).filter_map(|row| Some((row as u32, ledger.fault(row)?))).collect(),
        );
        ledger.reject(ledger.repeats());
        Ok(ledger)
    }

    fn reject(&mut self, rows: Vec<(u32, (Rule, String))>) {
        rows.iter().for_each(|(row, _)| self.is_kept[*row as usize] = false);
        self.rejected.extend(rows);
        self.rejected.order_by_key(|(row, _)| *row);
    }

    fn fault(&self, row: usize) -> Option<(Rule, String)> {
        if let Some(reason) = noted(&self.frame.malformed, row) {
            return Some((Rule::Malformed, reason.clone()));
        }
        let year = self.years.values.cell(row);
        if !year.number().is_some_and(|year| year.fract() == 0.0 && YEARS.contains(&year)) {
            return Some((
                Rule::Year,
                format!(
                    "\"{}\"",
                    noted(&self.years.unreadable, row).cloned().unwrap_or(year.plain())
                ),
            ));
        }
        if let Some(column) = &self.issue_dates {
            let issue = column.values.cell(row);
            if !matches!(issue, Cell::Date(date) if YEARS.contains(&date.year().into())) {
                let found = noted(&column.unreadable, row).cloned().unwrap_or(issue.plain());
                return Some((Rule::IssueDate, format!("\"{found}\"")));
            }
        }
        self.amounts.iter().zip(Part::AMOUNTS).find_map(|(column, part)| {
            let column = column.as_ref().filter(|column| column.values.cell(row) == Cell::Empty)?;
            match noted(&column.unreadable, row) {
                Some(text) => Some((Rule::Amount, format!("{part} is \"{text}\""))),
                // A contract's empty flow is no flow; a whole segment's is a hole in the data.
                None if part != Part::OpeningReserve && self.has_ids() => None,
                None => Some((Rule::Amount, format!("{part} is empty"))),
            }
        })
    }

    fn repeats(&self) -> Vec<(u32, (Rule, String))> {
        let year = |row| self.years.values.cell(row).number().map(f64::to_bits);
        let key = |row| Some((self.id(row), year(row)?)).filter(|(id, _)| !id.is_empty());
        let repeats = RowIndex::new(self.len(), key).repeats(key).into_iter();
        repeats
            .filter(|&(row, _)| self.is_kept[row as usize])
            .map(|(row, first)| {
                (
                    row,
                    (Rule::Repeated, format!("first at line {}", self.frame.line(first as usize))),
                )
            })
            .collect()
    }

    /// The rows of the file, those rejected included.
    pub fn len(&self) -> usize {
        self.frame.rows
    }

    /// The entry of a row, unless it was rejected.
    #[inline]
    pub fn get(&self, row: usize) -> Option<Entry> {
        let year = self.years.values.cell(row).number().filter(|_| self.is_kept[row])? as i32;
        let amount = |column: &Option<ReadColumn>| {
            column.as_ref().and_then(|column| column.values.cell(row).number()).unwrap_or(0.0)
        };
        let [opening_reserve, surrendered, partial, death] = self.amounts.each_ref().map(amount);
        Some(Entry { year, opening_reserve, surrendered, partial, death })
    }

    /// Whether the ledger is by contract.
    pub fn has_ids(&self) -> bool {
        self.ids.is_some()
    }

    pub fn has_partial(&self) -> bool {
        self.amounts[2].is_some()
    }

    pub fn has_death(&self) -> bool {
        self.amounts[3].is_some()
    }

    pub fn ids(&self) -> Option<&Texts> {
        self.ids.as_deref()
    }

    pub fn id(&self, row: usize) -> &str {
        self.ids().map_or("", |ids| ids.get(row))
    }

    /// The ledger's own issue dates, if it has them. That of a rejected row is missing.
    pub fn issue_dates(&self) -> Option<Vec<Date>> {
        let dates = self.issue_dates.as_ref()?.values.to_dates();
        Some(
            dates
                .iter()
                .zip(&self.is_kept)
                .map(|(&date, &kept)| if kept { date } else { Date::MISSING })
                .collect(),
        )
    }

    /// A column of the ledger itself, if it has one of that name.
    pub fn labels(&self, name: &str, progress: &Progress) -> Result<Option<Arc<Labels>>> {
        let Some(column) = self.reader.find(name) else { return Ok(None) };
        Ok(Some(
            self.reader.read(&[(column, ColumnType::Label)], progress)?.columns[0]
                .values
                .to_labels(),
        ))
    }

    pub fn column_names(&self) -> &[String] {
        self.reader.names()
    }

    /// Every column of these rows, after their line.
    pub fn listing(&self, rows: &[u32], progress: &Progress) -> Result<Table> {
        listing("ledger rows", &self.reader, &self.frame, rows, progress)
    }

    /// The file and line of a row, for messages.
    pub fn place(&self, row: usize) -> String {
        self.frame.place(row)
    }

    pub fn file_name(&self) -> &str {
        self.reader.name()
    }

    pub fn warnings(&self) -> impl Iterator<Item = String> {
        self.tally()
            .warning()
            .into_iter()
            .chain(self.frame.warnings.iter().cloned())
            .chain(self.negative_amounts())
    }

    /// One may be a reversal; many are accounts that write outflows with a minus sign.
    fn negative_amounts(&self) -> impl Iterator<Item = String> {
        self.amounts.iter().zip(Part::AMOUNTS).filter_map(|(column, part)| {
            let values = &column.as_ref()?.values;
            let is_negative = |&row: &usize| {
                self.is_kept[row] && values.cell(row).number().is_some_and(|x| x < 0.0)
            };
            let mut rows = (0..self.len()).filter(is_negative);
            let first = self.place(rows.next()?);
            Some(format!(
                "{first}: {part} is negative, and lowers the totals (rows like it: {}); amounts \
                 paid out are written positive",
                grouped(1.0 + rows.count() as f64, 0)
            ))
        })
    }

    pub fn tally(&self) -> Tally {
        let mut rejected_by = RULE_TITLES.map(|title| (title, 0));
        self.rejected.iter().for_each(|(_, (rule, _))| rejected_by[*rule as usize].1 += 1);
        Tally {
            file: self.reader.short_name(),
            read: self.len(),
            filtered: 0,
            excused: Vec::new(),
            rejected_by: rejected_by.into(),
        }
    }

    pub fn rejected(&self) -> impl Iterator<Item = RejectedRow> {
        self.rejected.iter().map(|(row, (rule, evidence))| {
            let row = *row as usize;
            RejectedRow::new(
                &self.frame,
                row,
                self.id(row),
                format!("{}: {evidence}", RULE_TITLES[*rule as usize]),
            )
        })
    }
}
