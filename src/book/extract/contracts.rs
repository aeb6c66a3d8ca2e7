//! The cleaned extract. It keeps the file's columns as they were read, and one fate for each row.

use std::hint::select_unpredictable;
use std::sync::{Arc, OnceLock};

use super::dates::{DateColumn, EPOCHS, PLAUSIBLE};
use super::fate::{Fate, Rule};
use super::flags::{Flag, flagged_cause, shown_flags};
use super::merging::merged;
use super::settings::{Cause, ExitDay, Extract, Part};
use super::timeline::Timeline;
use super::variables::{Variable, Variables};
use crate::base::calendar::Date;
use crate::base::error::{Error, Result, bail};
use crate::base::parallel;
use crate::base::progress::Progress;
use crate::base::row_set::RowSet;
use crate::base::table::{Labels, Table, Texts, Values};
use crate::book::ids::Ids;
use crate::book::rejection::{RejectedRow, Tally, listing, noted};
use crate::book::row_index::{Keys, MatchedRows, RowIndex};
use crate::input::{ColumnType, Frame, ReadColumn};

/// One contract's life, as the study observes it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Contract {
    pub issue: Date,
    /// The first day on which it can be observed: its issue, or its entry if that is later.
    pub entry: Date,
    pub cause: Cause,
    pub birth: Option<Date>,
    /// Its last day in force. For a contract that still is, the end that a duration gives, or else
    /// [`OPEN_ENDED`].
    pub last_day: Date,
}

/// Later than any date. Whether a contract has left cannot be predicted, so loops that see them
/// all compare with this, where an `Option` would cost a branch.
pub const OPEN_ENDED: Date = Date(i32::MAX - 1);

impl Contract {
    /// Its last day in force; `None` if it still is.
    #[inline]
    pub fn exit(&self) -> Option<Date> {
        (self.cause != Cause::InForce).then_some(self.last_day)
    }
}

pub struct Contracts {
    pub(super) settings: Extract,
    pub(super) variables: Variables,
    pub(super) frame: Frame,
    pub(super) issue: DateColumn,
    pub(super) exit: DateColumn,
    pub(super) birth: Option<DateColumn>,
    pub(super) entry: Option<DateColumn>,
    pub(super) ids: Option<Ids>,
    pub(super) flags: Vec<Flag>,
    /// Whether the exit dates come from durations.
    pub(super) has_durations: bool,
    /// The days by which exit dates are moved back.
    pub(super) exit_shift: i32,
    pub(super) fates: Vec<Fate>,
    /// Each row that repeats an id, with the first row that has it.
    pub(super) repeats: Vec<(u32, u32)>,
    pub(super) unreadable_in_filter: Vec<(u32, String)>,
    pub(super) remarks: Vec<String>,
    pub(super) tally: Tally,
    pub(super) timeline: Timeline,
    pub(super) as_of: Date,
    /// Bands, segments and the search all ask for them.
    issue_ages: OnceLock<ReadColumn>,
}

impl Contracts {
    pub(super) fn unjudged(
        variables: Variables,
        settings: &Extract,
        progress: &Progress,
    ) -> Result<Contracts> {
        variables.check_dated_flags(progress)?;
        let frame = variables.read_parts(progress)?;
        let read = |column, kind| read_column(&variables, column, kind, progress);
        let read_part =
            |part, kind| variables.column_of(part).map(|column| read(column, kind)).transpose();
        let dates = |read| DateColumn::new(read, &settings.placeholders);
        let issue = dates(read(variables.require(Part::IssueDate)?, ColumnType::Date)?);
        let flag_dates = |&(_, column): &(Cause, usize)| read(column, ColumnType::Date).map(dates);
        let exit = match (read_part(Part::Duration, ColumnType::Number)?, settings.duration_unit) {
            (Some(durations), Some(unit)) => DateColumn::after(&issue.dates, durations, unit),
            (Some(_), None) => {
                let name = variables.name_of(Part::Duration);
                return Err(Error::setting(
                    "extract.duration_unit",
                    format_args!("say what \"{name}\" counts: day, month, quarter or year"),
                ));
            }
            (None, _) if settings.all_in_force => DateColumn::empty(frame.rows),
            (None, _) if variables.has_dated_flags() => DateColumn::first_among(
                &variables.flags.iter().map(flag_dates).collect::<Result<Vec<_>>>()?,
            ),
            (None, _) => dates(read(variables.require(Part::ExitDate)?, ColumnType::Date)?),
        };
        let flag = |flag @ &(cause, column): &(Cause, usize)| {
            let name = &variables.reader.names()[column];
            Ok(match variables.is_dated_flag(column) {
                true => Flag::of_dates(cause, name, &flag_dates(flag)?),
                false => {
                    Flag::new(cause, name, read(column, ColumnType::Label)?.values.to_labels())
                }
            })
        };
        let flags = variables.flags.iter().map(flag).collect::<Result<_>>()?;
        Ok(Contracts {
            issue,
            exit,
            birth: read_part(Part::BirthDate, ColumnType::Date)?
                .map(|read| DateColumn::of_births(read, &settings.placeholders)),
            entry: read_part(Part::EntryDate, ColumnType::Date)?.map(dates),
            ids: read_part(Part::Id, ColumnType::Text)?.map(|ids| Ids::new(ids.values.to_texts())),
            flags,
            has_durations: variables.column_of(Part::Duration).is_some(),
            exit_shift: i32::from(settings.exit_day == ExitDay::OutOfForce),
            settings: settings.clone(),
            variables,
            frame,
            fates: Vec::new(),
            repeats: Vec::new(),
            unreadable_in_filter: Vec::new(),
            remarks: Vec::new(),
            tally: Tally::default(),
            timeline: Timeline::default(),
            as_of: Date::MISSING,
            issue_ages: OnceLock::new(),
        })
    }

    /// The rows of the file, those left out included.
    pub fn len(&self) -> usize {
        self.frame.rows
    }

    /// The contract of a row, unless it was rejected or filtered out.
    #[inline(always)]
    pub fn get(&self, row: usize) -> Option<Contract> {
        let Fate::Kept(cause) = self.fates[row] else { return None };
        let issue = self.issue.dates[row];
        let written = self.exit.dates[row];
        let has_end = (cause != Cause::InForce) | (self.has_durations & (written != Date::MISSING));
        let end = Date(written.0.wrapping_sub(self.exit_shift));
        Some(Contract {
            issue,
            entry: self.entry.as_ref().map_or(issue, |entry| entry.dates[row].max(issue)),
            cause,
            birth: self.birth.as_ref().map(|birth| birth.dates[row]),
            last_day: select_unpredictable(has_end, end, OPEN_ENDED),
        })
    }

    #[inline]
    pub fn is_kept(&self, row: usize) -> bool {
        self.fates[row].is_kept()
    }

    /// From the first issue to the extract's own date.
    pub fn span(&self) -> (Date, Date) {
        let first_issue = self.timeline.issues.days().next().map(|(day, _)| day);
        (first_issue.unwrap_or(self.as_of), self.as_of)
    }

    /// The extract's own date. There is none if no row is kept.
    pub fn as_of(&self) -> Option<Date> {
        self.as_of.known()
    }

    /// The date columns that the extract has.
    pub(super) fn date_columns(&self) -> impl Iterator<Item = (Part, &DateColumn)> {
        let columns = [
            (Part::IssueDate, Some(&self.issue)),
            (Part::ExitDate, Some(&self.exit)),
            (Part::BirthDate, self.birth.as_ref()),
            (Part::EntryDate, self.entry.as_ref()),
        ];
        columns.into_iter().filter_map(|(part, column)| Some((part, column?)))
    }

    /// The file's name for the column that holds a part, or that it is worked out from.
    pub fn name_of(&self, part: Part) -> &str {
        self.variables.name_of(part)
    }

    /// The row's line in its file.
    pub fn line(&self, row: usize) -> u64 {
        self.frame.line(row)
    }

    /// The rows in force whose exit date is before the extract's own, a system's day 0 aside.
    pub(super) fn dated_in_force(&self) -> Vec<u32> {
        let past = *PLAUSIBLE.start()..self.as_of;
        let is_dated = |row: usize| {
            let Fate::Kept(cause) = self.fates[row] else { return false };
            let is_in_force = cause == Cause::InForce;
            let exit = select_unpredictable(is_in_force, self.exit.dates[row], Date::MISSING);
            past.contains(&exit) && (exit >= self.issue.dates[row] || !EPOCHS.contains(&exit))
        };
        if self.has_durations {
            return Vec::new();
        }
        parallel::rare_rows(
            self.len(),
            #[inline(always)]
            |rows| {
                let mut any = false;
                for (fate, exit) in self.fates[rows.clone()].iter().zip(&self.exit.dates[rows]) {
                    any |= fate.is_in_force() & (exit.0 >= past.start.0) & (exit.0 < past.end.0);
                }
                any
            },
            &is_dated,
        )
    }

    /// The rows that `data.cleaning` counts under this rule.
    pub fn rows_under(&self, rule: &str) -> Vec<u32> {
        parallel::rows_where(self.len(), |row| self.fates[row].title() == Some(rule))
    }

    /// Why a row takes no part in the study, and what was found in it.
    pub fn reason(&self, row: usize) -> Option<String> {
        let title = self.fates[row].title()?;
        Some(match self.fates[row] {
            Fate::Rejected(rule) => format!("{title}: {}", self.evidence(row, rule)),
            _ => title.to_owned(),
        })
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
        self.ids.as_ref().map_or("", |ids| ids.texts.get(row))
    }

    /// For each of `ids`, the row that has it, whether kept or not.
    pub fn rows_of(&self, ids: &Texts) -> Result<MatchedRows> {
        self.require(Part::Id)?;
        let Some(own) = self.ids.as_ref().map(|ids| Keys::of(&ids.texts)) else {
            return Ok(MatchedRows::none(ids.len()));
        };
        let those = |kept: bool| RowSet::of(self.len(), |row| self.is_kept(row) == kept);
        let mut rows = RowIndex::new(own, &those(true)).rows_of(Keys::of(ids));
        if self.tally().kept() < self.len() {
            RowIndex::new(own, &those(false)).complete(&mut rows, Keys::of(ids));
        }
        Ok(rows)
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
    pub fn remarks(&self) -> impl Iterator<Item = String> {
        self.frame.warnings.iter().chain(&self.remarks).cloned()
    }

    pub fn rejected(&self) -> impl Iterator<Item = RejectedRow> {
        let rows = (0..self.len()).filter(|&row| matches!(self.fates[row], Fate::Rejected(_)));
        rows.filter_map(|row| {
            Some(RejectedRow::new(&self.frame, row, self.id(row), self.reason(row)?))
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
            Rule::UnreadableFlag | Rule::SeveralCauses => shown_flags(&self.flags, row),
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
            Variable::IssueAge => {
                let births = self.birth.as_ref().unwrap_or(&self.issue);
                // Not worked out under the lock: a thread that waits for parallel work may take up
                // other work, and come back here.
                let ages = self.issue_ages.get().cloned().unwrap_or_else(|| {
                    self.derived(
                        births,
                        #[inline(always)]
                        |birth, issue| birth.years_on(issue),
                    )
                });
                Ok(self.issue_ages.get_or_init(|| ages).clone())
            }
            Variable::IssueYear => Ok(self.derived(&self.issue, |_, issue| issue.year())),
            Variable::ExitDate => Ok(ReadColumn::of(Values::Dates(self.exit.dates.clone()))),
            Variable::FlaggedCause => {
                let word = |row| flagged_cause(&self.flags, row).map_or("", Cause::word);
                Ok(ReadColumn::of(Values::Labels(Arc::new((0..self.len()).map(word).collect()))))
            }
        }
    }

    /// A number from each row's date in `other` and its issue, if it has both.
    fn derived(&self, other: &DateColumn, number: impl Fn(Date, Date) -> i32 + Sync) -> ReadColumn {
        let numbers = parallel::column_in_lanes(
            self.len(),
            #[inline(always)]
            |rows, numbers: &mut [f64]| {
                let dates = other.dates[rows.clone()].iter().zip(&self.issue.dates[rows]);
                for (own, (&other, &issue)) in numbers.iter_mut().zip(dates) {
                    let is_known = (other != Date::MISSING) & (issue != Date::MISSING);
                    let known = |date: Date| Date(if is_known { date.0 } else { 0 });
                    let number = f64::from(number(known(other), known(issue)));
                    *own = if is_known { number } else { f64::NAN };
                }
            },
        );
        ReadColumn::of(Values::Numbers(Arc::new(numbers)))
    }
}

/// With its labels merged, if the study merges them.
pub(super) fn read_column(
    variables: &Variables,
    column: usize,
    kind: ColumnType,
    progress: &Progress,
) -> Result<ReadColumn> {
    let mut read = variables.reader.read(&[(column, kind)], progress)?.columns.swap_remove(0);
    if let (Values::Labels(labels), Some((_, spellings))) =
        (&read.values, variables.spellings.get(&column))
    {
        read.values = Values::Labels(Arc::new(merged(labels, spellings)));
    }
    Ok(read)
}
