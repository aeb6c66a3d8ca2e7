//! The date columns of an extract: without their placeholders, or worked out from durations.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::settings::{DurationUnit, usual_placeholders};
use crate::base::calendar::{Date, Step};
use crate::base::order::Order;
use crate::base::parallel;
use crate::base::table::Values;
use crate::book::rejection::noted;
use crate::input::ReadColumn;

/// Outside 1850-01-01 to 2199-12-31, a date is a placeholder or a typing error.
pub const PLAUSIBLE: RangeInclusive<Date> = Date(-43_829)..=Date(84_005);
/// Day 0 in Excel for the Mac, in SAS and in Unix. Each may also be a true date.
pub const EPOCHS: [Date; 3] = [Date(-24_107), Date(-3653), Date(0)];
/// Births this near to a placeholder tell whether people were really born then.
const NEIGHBOURING_DAYS: i32 = 3 * 366;
const ROWS_PER_TASK: usize = 1 << 16;

pub struct DateColumn {
    /// A placeholder is missing here.
    pub dates: Arc<Vec<Date>>,
    /// The dates with their placeholders.
    written: Arc<Vec<Date>>,
    read: ReadColumn,
}

impl DateColumn {
    pub fn new(read: ReadColumn, placeholders: &[Date]) -> DateColumn {
        let written = read.values.to_dates();
        let present = present_among(&written, placeholders);
        DateColumn::without(read, &present)
    }

    /// A usual placeholder is a true birth if the days around it have about as many.
    pub fn of_births(read: ReadColumn, placeholders: &[Date]) -> DateColumn {
        let births = read.values.to_dates();
        let usual = usual_placeholders();
        let mut present = present_among(&births, placeholders);
        present.retain(|day| !usual.contains(day) || stands_alone(&births, *day, placeholders));
        DateColumn::without(read, &present)
    }

    /// Each row's issue date plus its duration.
    pub fn after(issues: &[Date], durations: ReadColumn, unit: DurationUnit) -> DateColumn {
        let end = |row: usize| {
            let duration = durations.values.cell(row).number();
            duration.zip(issues[row].known()).map(|(duration, issue)| later(issue, duration, unit))
        };
        let dates = column_of_dates(issues.len(), &|row| end(row).unwrap_or(Date::MISSING));
        DateColumn { written: dates.clone(), dates, read: durations }
    }

    /// Each row's date in the first of these columns that has one.
    pub fn first_among(columns: &[DateColumn]) -> DateColumn {
        let first = |of: fn(&DateColumn) -> &[Date]| {
            column_of_dates(columns[0].dates.len(), &|row| {
                columns.iter().find_map(|column| of(column)[row].known()).unwrap_or(Date::MISSING)
            })
        };
        let written = first(|column| &column.written);
        let mut read = ReadColumn::of(Values::Dates(written.clone()));
        read.unreadable =
            columns.iter().flat_map(|column| column.read.unreadable.clone()).collect();
        read.unreadable.order_by_key(|(row, _)| *row);
        DateColumn { dates: first(|column| &column.dates), written, read }
    }

    pub fn empty(rows: usize) -> DateColumn {
        let dates = Arc::new(vec![Date::MISSING; rows]);
        DateColumn::without(ReadColumn::of(Values::Dates(dates)), &[])
    }

    fn without(read: ReadColumn, placeholders: &[Date]) -> DateColumn {
        let written = read.values.to_dates();
        let true_date = |row: usize| {
            if placeholders.contains(&written[row]) { Date::MISSING } else { written[row] }
        };
        let dates = match placeholders {
            [] => written.clone(),
            _ => column_of_dates(written.len(), &true_date),
        };
        DateColumn { dates, written, read }
    }

    /// Empty or a placeholder, as opposed to unreadable.
    pub fn is_missing_at(&self, row: usize) -> bool {
        self.dates[row] == Date::MISSING && noted(&self.read.unreadable, row).is_none()
    }

    /// The date as the file has it, be it a placeholder.
    pub fn written(&self, row: usize) -> Option<Date> {
        self.written[row].known()
    }

    /// The row's way of saying "no date", if it is not an empty cell.
    #[inline]
    pub fn placeholder_at(&self, row: usize) -> Option<Placeholder<'_>> {
        let date = self.dates[row];
        if date != Date::MISSING {
            // Far from our time, the turn of a year is no typing error.
            let is_one =
                !PLAUSIBLE.contains(&date) && matches!(date.parts(), (_, 1, 1) | (_, 12, 30..));
            return is_one.then_some(Placeholder::Day(date));
        }
        match (self.written(row), noted(&self.read.unreadable, row)) {
            (Some(date), _) => Some(Placeholder::Day(date)),
            (None, Some(text)) => stands_for_no_date(text).then_some(Placeholder::Text(text)),
            (None, None) => self
                .read
                .zeros
                .binary_search(&(row as u32))
                .ok()
                .map(|_| Placeholder::Text("zeros")),
        }
    }

    pub fn shown(&self, row: usize) -> String {
        match noted(&self.read.unreadable, row) {
            Some(text) => format!("\"{text}\""),
            None => self.written(row).map_or("empty".to_owned(), |date| date.to_string()),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Placeholder<'a> {
    Day(Date),
    /// One that is no day of the calendar, such as 9999-99-99.
    Text(&'a str),
}

impl std::fmt::Display for Placeholder<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Placeholder::Day(date) => date.fmt(f),
            Placeholder::Text(text) => f.write_str(text),
        }
    }
}

/// Nothing but nines, the first day of a database's calendar, or Excel's 0 January 1900.
pub fn stands_for_no_date(text: &str) -> bool {
    let numbers = || text.split(|c: char| !c.is_ascii_digit()).filter(|digits| !digits.is_empty());
    let is_first_year = |digits: &str| {
        ["0000", "0001", "0100", "1000", "1111", "1582", "1601", "1753"]
            .iter()
            .any(|year| digits == *year || digits.strip_suffix("0101") == Some(year))
    };
    let has = |wanted: &[&str]| numbers().any(|digits| wanted.contains(&digits));
    numbers().any(|digits| is_first_year(digits) || digits.starts_with("9999"))
        || (has(&["1900"]) && has(&["0", "00"]))
        || has(&["19000100"])
}

fn column_of_dates(rows: usize, date: &(dyn Fn(usize) -> Date + Sync)) -> Arc<Vec<Date>> {
    let mut dates = vec![Date::MISSING; rows];
    parallel::fill(&mut dates, ROWS_PER_TASK, |first, block| {
        (first..).zip(block).for_each(|(row, cell)| *cell = date(row));
    });
    Arc::new(dates)
}

/// Those of `wanted` that the column holds.
fn present_among(dates: &[Date], wanted: &[Date]) -> Vec<Date> {
    // Nearly every date lies between the early placeholders and the late ones.
    let middle = Date::first_of(2000);
    let early = wanted.iter().filter(|&&day| day < middle).max().unwrap_or(&Date::MISSING);
    let late = wanted.iter().filter(|&&day| day >= middle).min().unwrap_or(&Date(i32::MAX));
    let in_block = |block: std::ops::Range<usize>| {
        let (dates, mut found) = (&dates[block], Vec::new());
        let (early, late) = (early.0, late.0);
        let is_outlying =
            |&Date(day): &Date| (day != Date::MISSING.0) & ((day <= early) | (day >= late));
        // Without a branch, the first look goes through several dates at a time.
        if !dates.iter().fold(false, |any, date| any | is_outlying(date)) {
            return found;
        }
        for date in dates {
            if is_outlying(date) && !found.contains(date) && wanted.contains(date) {
                found.push(*date);
            }
        }
        found
    };
    let mut present = parallel::blocks(dates.len(), ROWS_PER_TASK, in_block).concat();
    present.order();
    present.dedup();
    present
}

fn stands_alone(births: &[Date], day: Date, placeholders: &[Date]) -> bool {
    let around = day.plus_days(-NEIGHBOURING_DAYS)..=day.plus_days(NEIGHBOURING_DAYS);
    let near = parallel::filter_map(births.len(), |row| {
        Some(births[row]).filter(|birth| around.contains(birth))
    });
    let on_the_day = near.iter().filter(|&&birth| birth == day).count();
    let neighbours: Vec<_> = near.iter().filter(|birth| !placeholders.contains(birth)).collect();
    let days = neighbours.iter().collect::<foldhash::HashSet<_>>().len();
    days < 2 || neighbours.len() < 2 * on_the_day || on_the_day > 2 + 3 * neighbours.len() / days
}

/// Whole units are counted by anniversaries, and the rest as a share of the next unit's days.
fn later(issue: Date, duration: f64, unit: DurationUnit) -> Date {
    // Far enough to be rejected, and near enough not to overflow.
    let duration = duration.clamp(-100_000.0, 100_000.0);
    let Some(months) = unit.months() else { return issue.plus_days(duration.floor() as i32) };
    let whole = duration.floor();
    let start = issue.anniversary(whole as i32 * months, Step::Month);
    let end = issue.anniversary((whole as i32 + 1) * months, Step::Month);
    start.plus_days(((duration - whole) * f64::from(end.0 - start.0)).round() as i32)
}
