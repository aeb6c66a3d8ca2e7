//! The ledger: reserves and what left them, for each contract or segment and year.

mod amounts;
mod reading;
mod settings;
mod total_rows;
mod transactions;

use std::sync::Arc;

use amounts::Amounts;
use settings::Part;
pub use settings::{LedgerFile, TransactionsFile};
use transactions::Transactions;

use crate::base::calendar::Date;
use crate::base::error::Result;
use crate::base::parallel;
use crate::base::progress::Progress;
use crate::base::table::{Labels, Table, Texts};
use crate::base::text::{counted, grouped};
use crate::book::extract::findings::is_filler_alone;
use crate::book::rejection::{RejectedRow, Tally, listing};
use crate::input::{ColumnType, Frame, Reader};

const YEARS: std::ops::RangeInclusive<f64> = 1850.0..=2199.0;
/// The year of a row that has none, or that is set aside.
const NO_YEAR: u16 = 0;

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
    Total,
    Uncovered,
    Malformed,
    Year,
    Amount,
    IssueDate,
    Repeated,
}

impl Rule {
    /// Those that are not held against the limit.
    const EXCUSED: [Rule; 2] = [Rule::Total, Rule::Uncovered];
    const FAULTS: [Rule; 5] =
        [Rule::Malformed, Rule::Year, Rule::Amount, Rule::IssueDate, Rule::Repeated];

    fn title(self) -> &'static str {
        match self {
            Rule::Total => "row of totals",
            Rule::Uncovered => "year outside the transactions",
            Rule::Malformed => "malformed row",
            Rule::Year => "missing or impossible year",
            Rule::Amount => "missing or unreadable amount",
            Rule::IssueDate => "missing or impossible issue date",
            Rule::Repeated => "repeated id and year",
        }
    }
}

pub struct Ledger {
    reader: Reader,
    /// The places of the rows, without their columns.
    frame: Frame,
    ids: Option<Arc<Texts>>,
    issue_dates: Option<Arc<Vec<Date>>>,
    years: Vec<u16>,
    /// Opening reserve, surrendered, partial and death.
    amounts: [Amounts; 4],
    /// In the order of the rows.
    rejected: Vec<(u32, (Rule, String))>,
    transactions: Option<Transactions>,
}

impl Ledger {
    /// The rows of the file, those rejected included.
    pub fn len(&self) -> usize {
        self.frame.rows
    }

    #[inline]
    pub fn is_kept(&self, row: usize) -> bool {
        self.years[row] != NO_YEAR
    }

    /// The entry of a row, unless it was rejected.
    #[inline(always)]
    pub fn get(&self, row: usize) -> Option<Entry> {
        let [opening_reserve, surrendered, partial, death] = &self.amounts;
        if !self.is_kept(row) {
            return None;
        }
        Some(Entry {
            year: self.years[row].into(),
            opening_reserve: opening_reserve.get(row),
            surrendered: surrendered.get(row),
            partial: partial.get(row),
            death: death.get(row),
        })
    }

    /// Whether the ledger is by contract.
    pub fn has_ids(&self) -> bool {
        self.ids.is_some()
    }

    pub fn has_partial(&self) -> bool {
        self.amounts[2].is_present()
    }

    pub fn has_death(&self) -> bool {
        self.amounts[3].is_present()
    }

    pub fn ids(&self) -> Option<&Texts> {
        self.ids.as_deref()
    }

    pub fn id(&self, row: usize) -> &str {
        self.ids().map_or("", |ids| ids.get(row))
    }

    /// The ledger's own issue dates, if it has them. That of a rejected row is missing.
    pub fn issue_dates(&self) -> Option<Vec<Date>> {
        let dates = self.issue_dates.as_ref()?;
        Some(
            (0..self.len())
                .map(|row| if self.is_kept(row) { dates[row] } else { Date::MISSING })
                .collect(),
        )
    }

    /// A column of the ledger itself, if it has one of that name.
    pub fn labels(&self, name: &str, progress: &Progress) -> Result<Option<Arc<Labels>>> {
        let Some(column) = self.reader.find(name) else { return Ok(None) };
        let frame = self.reader.read(&[(column, ColumnType::Label)], progress)?;
        Ok(Some(frame.columns[0].values.to_labels()))
    }

    pub fn has_column(&self, name: &str) -> bool {
        self.reader.find(name).is_some()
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

    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::from_iter(self.tally().warning());
        warnings.extend(Rule::EXCUSED.into_iter().filter_map(|rule| self.excuse(rule)));
        warnings.extend(self.frame.warnings.iter().cloned());
        warnings.extend(self.transactions.iter().flat_map(|own| own.warnings.iter().cloned()));
        let amounts = self.amounts.iter().zip(Part::AMOUNTS);
        warnings.extend(amounts.flat_map(|(amounts, part)| self.odd_amounts(amounts, part)));
        warnings
    }

    fn under(&self, rule: Rule) -> impl Iterator<Item = &(u32, (Rule, String))> {
        self.rejected.iter().filter(move |(_, (own, _))| *own == rule)
    }

    fn excuse(&self, rule: Rule) -> Option<String> {
        let (row, (_, evidence)) = self.under(rule).next()?;
        let (place, rows) = (self.place(*row as usize), counted(self.under(rule).count(), "row"));
        Some(match rule {
            Rule::Total => {
                format!("{place}: {evidence} is a row of totals, and is left out ({rows} in all)")
            }
            _ => format!(
                "{place}: the flows of this year are unknown, and it is left out ({rows} in all): \
                 as for the transactions, {evidence}. If they cover more, set \
                 ledger.transactions.years"
            ),
        })
    }

    /// One negative amount may be a reversal; many are accounts that write outflows with a minus.
    fn odd_amounts(&self, amounts: &Amounts, part: Part) -> Vec<String> {
        let [least, greatest] = amounts.bounds();
        let warning = |is_odd: &(dyn Fn(f64) -> bool + Sync), fault: &str, advice: &str| {
            let is_one = |row: usize| self.is_kept(row) && is_odd(amounts.get(row));
            let rows = parallel::rows_where(self.len(), is_one);
            let place = self.place(*rows.first()? as usize);
            let count = grouped(rows.len() as f64, 0);
            Some(format!("{place}: {part} is {fault} (rows like it: {count}); {advice}"))
        };
        let mut warnings = Vec::new();
        if least < 0.0 {
            let advice = "amounts paid out are written positive";
            warnings.extend(warning(&|x| x < 0.0, "negative, and lowers the totals", advice));
        }
        if is_filler_alone(greatest) {
            let advice = "if that means \"unknown\", list it in ledger.missing";
            warnings.extend(warning(&|x| x == greatest, "all nines, and is added in", advice));
        }
        warnings
    }

    pub fn tally(&self) -> Tally {
        let count = |rule: Rule| (rule.title(), self.under(rule).count());
        Tally {
            file: self.reader.short_name(),
            read: self.len(),
            filtered: 0,
            excused: Rule::EXCUSED.map(count).into(),
            rejected_by: Rule::FAULTS.map(count).into(),
        }
    }

    pub fn transactions_tally(&self) -> Option<&Tally> {
        self.transactions.as_ref().map(|own| &own.tally)
    }

    /// Fails if too many rows, or too many transactions, were rejected.
    pub fn check(&self, limit: f64) -> Result<()> {
        if let Some(own) = self.transactions.as_ref().filter(|own| own.tally.rejected() > 0) {
            let is_fault = |row: &&RejectedRow| {
                own.tally.rejected_by.iter().any(|(rule, _)| row.reason.starts_with(rule))
            };
            own.tally.check(limit, "ledger", || own.rejected.iter().find(is_fault).cloned())?;
        }
        let fault = self.rejected.iter().find(|(_, (rule, _))| Rule::FAULTS.contains(rule));
        self.tally()
            .check(limit, "ledger", || fault.or(self.rejected.first()).map(|row| self.listed(row)))
    }

    /// The rows that are set aside, then the transactions.
    pub fn rejected(&self) -> impl Iterator<Item = RejectedRow> {
        let transactions = self.transactions.iter().flat_map(|own| own.rejected.iter().cloned());
        self.rejected.iter().map(|row| self.listed(row)).chain(transactions)
    }

    fn listed(&self, (row, (rule, evidence)): &(u32, (Rule, String))) -> RejectedRow {
        let row = *row as usize;
        RejectedRow::new(&self.frame, row, self.id(row), format!("{}: {evidence}", rule.title()))
    }
}
