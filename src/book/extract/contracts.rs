//! The cleaned extract. It keeps the file's columns as they were read, and one fate for each row.

use std::sync::Arc;

use super::fate::{Fate, Rule};
use super::settings::{Cause, Part};
use super::variables::{Variable, Variables};
use crate::base::calendar::{Date, Step};
use crate::base::error::{Result, bail};
use crate::base::parallel;
use crate::base::progress::Progress;
use crate::base::table::{Labels, Table, Texts, Values};
use crate::book::rejection::{RejectedRow, RowIndex, Tally, listing, noted};
use crate::input::{ColumnType, Frame, ReadColumn};

/// One contract's life, as the study observes it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Contract {
    pub issue: Date,
    /// The first day on which it can be observed: its issue, or its entry if that is later.
    pub entry: Date,
    /// Its last day in force; `None` if it still is.
    pub exit: Option<Date>,
    pub cause: Cause,
    pub birth: Option<Date>,
}

pub struct Contracts {
    pub(super) variables: Variables,
    pub(super) frame: Frame,
    pub(super) issue: DateColumn,
    pub(super) exit: DateColumn,
    pub(super) birth: Option<DateColumn>,
    pub(super) entry: Option<DateColumn>,
    pub(super) ids: Option<Arc<Texts>>,
    /// The days by which exit dates are moved back.
    pub(super) exit_shift: i32,
    pub(super) fates: Vec<Fate>,
    pub(super) repeats: Vec<(u32, u32)>,
    pub(super) unreadable_in_filter: Vec<(u32, String)>,
    pub(super) remarks: Vec<String>,
    pub(super) tally: Tally,
    pub(super) span: (Date, Date),
}

pub(super) struct DateColumn {
    pub dates: Arc<Vec<Date>>,
    read: ReadColumn,
}

impl DateColumn {
    /// Empty in the file, as opposed to unreadable.
    pub fn is_empty_at(&self, row: usize) -> bool {
        self.dates[row] == Date::MISSING && noted(&self.read.unreadable, row).is_none()
    }

    fn shown(&self, row: usize) -> String {
        match noted(&self.read.unreadable, row) {
            Some(text) => format!("\"{text}\""),
            None => self.dates[row].known().map_or("empty".to_owned(), |date| date.to_string()),
        }
    }
}

impl Contracts {
    pub(super) fn unjudged(
        variables: Variables,
        frame: Frame,
        exit_shift: i32,
        progress: &Progress,
    ) -> Result<Contracts> {
        let dates = |column| {
            let read = read_column(&variables, column, ColumnType::Date, progress)?;
            Ok(DateColumn { dates: read.values.to_dates(), read })
        };
        let ids = variables
            .column_of(Part::Id)
            .map(|column| read_column(&variables, column, ColumnType::Text, progress))
            .transpose()?;
        let unmapped_id = variables.reader.find("id").filter(|_| ids.is_none());
        let remark = |_| {
            format!(
                "{}: repeated ids are not looked for, since extract.columns.id is not set",
                variables.reader.name()
            )
        };
        Ok(Contracts {
            issue: dates(variables.require(Part::IssueDate)?)?,
            exit: dates(variables.require(Part::ExitDate)?)?,
            birth: variables.column_of(Part::BirthDate).map(dates).transpose()?,
            entry: variables.column_of(Part::EntryDate).map(dates).transpose()?,
            ids: ids.map(|ids| ids.values.to_texts()),
            remarks: unmapped_id.map(remark).into_iter().collect(),
            variables,
            frame,
            exit_shift,
            fates: Vec::new(),
            repeats: Vec::new(),
            unreadable_in_filter: Vec::new(),
            tally: Tally::default(),
            span: (Date::MISSING, Date::MISSING),
        })
    }

    /// The rows of the file, those left out included.
    pub fn len(&self) -> usize {
        self.frame.rows
    }

    /// The contract of a row, unless it was rejected or filtered out.
    #[inline]
    pub fn get(&self, row: usize) -> Option<Contract> {
        let Fate::Kept(cause) = self.fates[row] else { return None };
        let issue = self.issue.dates[row];
        Some(Contract {
            issue,
            entry: self.entry.as_ref().map_or(issue, |entry| entry.dates[row].max(issue)),
            exit: (cause != Cause::InForce)
                .then(|| self.exit.dates[row].plus_days(-self.exit_shift)),
            cause,
            birth: self.birth.as_ref().map(|birth| birth.dates[row]),
        })
    }

    #[inline]
    pub fn is_kept(&self, row: usize) -> bool {
        matches!(self.fates[row], Fate::Kept(_))
    }

    /// From the first issue to the last issue or exit.
    pub fn span(&self) -> (Date, Date) {
        self.span
    }

    pub fn has(&self, part: Part) -> bool {
        self.variables.column_of(part).is_some()
    }

    /// Fails, saying which setting to add, unless the part is mapped.
    pub fn require(&self, part: Part) -> Result<()> {
        self.variables.require(part).map(drop)
    }

    /// Whether `labels` and `numbers` know this name.
    pub fn has_variable(&self, name: &str) -> bool {
        self.variables.find(name).is_ok()
    }

    /// A column, a band or a part, for each row of the file.
    pub fn labels(&self, name: &str, progress: &Progress) -> Result<Arc<Labels>> {
        Ok(self.readable(name, ColumnType::Label, progress)?.to_labels())
    }

    /// A column or a part, for each row of the file. An empty cell is `NaN`; an unreadable one is
    /// an error.
    pub fn numbers(&self, name: &str, progress: &Progress) -> Result<Arc<Vec<f64>>> {
        match self.readable(name, ColumnType::Number, progress)? {
            Values::Numbers(numbers) => Ok(numbers),
            _ => bail!("\"{name}\" is a band, and a column of numbers is needed"),
        }
    }

    /// What reading a variable assumed. It goes with every result that uses the variable.
    pub fn warnings_of(
        &self,
        name: &str,
        kind: ColumnType,
        progress: &Progress,
    ) -> Result<Vec<String>> {
        self.variables.warnings(name, kind, progress)
    }

    pub fn id(&self, row: usize) -> &str {
        self.ids.as_ref().map_or("", |ids| ids.get(row))
    }

    /// For each of `ids`, the row that has it, whether kept or not.
    pub fn rows_of(&self, ids: &Texts) -> Result<Vec<Option<u32>>> {
        self.require(Part::Id)?;
        let id = |row| Some(self.id(row)).filter(|id| !id.is_empty());
        let index = RowIndex::new(self.len(), id);
        let kept_id = |row| id(row).filter(|_| self.is_kept(row));
        Ok(parallel::column(ids.len(), |row| {
            index.find(ids.get(row), kept_id).or_else(|| index.find(ids.get(row), id))
        }))
    }

    /// Every column of these rows, after their line.
    pub fn listing(&self, rows: &[u32], progress: &Progress) -> Result<Table> {
        listing("contracts", &self.variables.reader, &self.frame, rows, progress)
    }

    /// The file and line of a row, for messages.
    pub fn place(&self, row: usize) -> String {
        self.frame.place(row)
    }

    pub fn tally(&self) -> &Tally {
        &self.tally
    }

    /// What the user should know about how the file was taken.
    pub fn warnings(&self) -> impl Iterator<Item = String> {
        self.tally
            .warning()
            .into_iter()
            .chain(self.frame.warnings.iter().chain(&self.remarks).cloned())
    }

    pub fn rejected(&self) -> impl Iterator<Item = RejectedRow> {
        self.fates.iter().enumerate().filter_map(|(row, fate)| {
            let Fate::Rejected(rule) = *fate else { return None };
            Some(RejectedRow::new(
                &self.frame,
                row,
                self.id(row),
                format!("{}: {}", rule.title(), self.evidence(row, rule)),
            ))
        })
    }

    fn evidence(&self, row: usize, rule: Rule) -> String {
        let shown = |column: &Option<DateColumn>| {
            column.as_ref().map(|column| column.shown(row)).unwrap_or_default()
        };
        match rule {
            Rule::Malformed => noted(&self.frame.malformed, row).cloned().unwrap_or_default(),
            Rule::FilterUnreadable => {
                noted(&self.unreadable_in_filter, row).cloned().unwrap_or_default()
            }
            Rule::IssueDate => self.issue.shown(row),
            Rule::BirthDate => shown(&self.birth),
            Rule::EntryDate => shown(&self.entry),
            Rule::ExitDate | Rule::CauseWithoutDate => self.exit.shown(row),
            Rule::ExitBeforeIssue | Rule::NeverInForce | Rule::TooLong => {
                format!("issue {}, exit {}", self.issue.shown(row), self.exit.shown(row))
            }
            Rule::IssueBeforeBirth => {
                format!("birth {}, issue {}", shown(&self.birth), self.issue.shown(row))
            }
            Rule::RepeatedId => noted(&self.repeats, row)
                .map(|&first| format!("first at line {}", self.frame.line(first as usize)))
                .unwrap_or_default(),
        }
    }

    fn readable(&self, name: &str, kind: ColumnType, progress: &Progress) -> Result<Values> {
        let column = self.variable(name, kind, progress)?;
        let counts = |row: u32| {
            self.fates.get(row as usize).is_some_and(|fate| matches!(fate, Fate::Kept(_)))
        };
        if let Some((row, text)) = column.unreadable.iter().find(|(row, _)| counts(*row)) {
            bail!(
                "{}: \"{text}\" cannot be read for {name}; correct it, or leave the row out with \
                 extract.where",
                self.place(*row as usize)
            );
        }
        Ok(column.values)
    }

    pub(super) fn variable(
        &self,
        name: &str,
        kind: ColumnType,
        progress: &Progress,
    ) -> Result<ReadColumn> {
        self.values_of(self.variables.find(name)?, kind, progress)
    }

    fn values_of(
        &self,
        variable: Variable,
        kind: ColumnType,
        progress: &Progress,
    ) -> Result<ReadColumn> {
        let derived = |number: &(dyn Fn(usize) -> Option<i32> + Sync)| {
            let numbers =
                parallel::column(self.len(), |row| number(row).map_or(f64::NAN, f64::from));
            Ok(ReadColumn {
                values: Values::Numbers(Arc::new(numbers)),
                unreadable: Default::default(),
            })
        };
        let issue = |row: usize| self.issue.dates[row].known();
        match variable {
            Variable::Column(column) => read_column(&self.variables, column, kind, progress),
            Variable::Band(band, source) => {
                let source = self.values_of(
                    self.variables.unbanded(source)?,
                    Variables::type_of_source(band),
                    progress,
                )?;
                Ok(ReadColumn {
                    values: Values::Labels(Arc::new(band.apply(&source.values))),
                    ..source
                })
            }
            Variable::IssueAge => derived(&|row| {
                Some(self.birth.as_ref()?.dates[row].known()?.age_on(issue(row)?, Step::Year).steps)
            }),
            Variable::IssueYear => derived(&|row| issue(row).map(Date::year)),
        }
    }
}

fn read_column(
    variables: &Variables,
    column: usize,
    kind: ColumnType,
    progress: &Progress,
) -> Result<ReadColumn> {
    Ok(variables.reader.read(&[(column, kind)], progress)?.columns.swap_remove(0))
}
