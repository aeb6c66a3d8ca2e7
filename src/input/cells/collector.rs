//! Collecting the cells of one column as one type.

use std::ops::Range;
use std::sync::Arc;

use super::date::{self, Epoch, MONTHS, Spelling};
use super::evidence::{Evidence, Serials};
use super::labels::Coder;
use super::words::{excerpt, field_text, plain_texts, trim};
use super::zone::{self, SECONDS_IN_A_DAY, Zone};
use super::{Convention, Rules, Survey, bulk, number};
use crate::base::calendar::Date;
use crate::base::error::Result;
use crate::base::table::{Cell, Texts, Values};
use crate::input::missing::{MissingWord, is_among};
use crate::input::{ColumnType, ReadColumn, limits};

/// Beyond the year 2100 a number is not a count of days, unless it is the last day of 9999.
const DAY_NUMBERS: Range<f64> = -40_000.0..73_415.0;
const NEVER: [f64; 4] = [2_958_465.0, 2_936_549.0, 2_936_547.0, 2_932_896.0];
/// Too many for days since 1970, and too few for milliseconds after 1971.
const UNIX_SECONDS: Range<f64> = 3e6..3e10;

pub struct Collector {
    rules: Arc<Rules>,
    pub convention: Convention,
    store: Store,
    unreadable: Vec<(u32, String)>,
    unknown: Vec<(u32, MissingWord)>,
    zeros: Vec<u32>,
    pub evidence: Evidence,
}

enum Store {
    Texts(Texts),
    Labels(Coder),
    Numbers(Vec<f64>),
    Dates(Vec<Date>),
    Survey(Survey),
}

impl Collector {
    /// `Auto` makes a survey.
    pub fn new(kind: ColumnType, rules: Arc<Rules>, convention: Convention) -> Collector {
        let store = match kind {
            ColumnType::Text => Store::Texts(Texts::default()),
            ColumnType::Label => Store::Labels(Coder::default()),
            ColumnType::Number => Store::Numbers(Vec::new()),
            ColumnType::Date => Store::Dates(Vec::new()),
            ColumnType::Auto => Store::Survey(Survey::default()),
        };
        Collector {
            rules,
            convention,
            store,
            unreadable: Vec::new(),
            unknown: Vec::new(),
            zeros: Vec::new(),
            evidence: Evidence::default(),
        }
    }

    pub fn kind(&self) -> ColumnType {
        match self.store {
            Store::Texts(_) => ColumnType::Text,
            Store::Labels(_) => ColumnType::Label,
            Store::Numbers(_) => ColumnType::Number,
            Store::Dates(_) => ColumnType::Date,
            Store::Survey(_) => ColumnType::Auto,
        }
    }

    pub fn blank(&self) -> Collector {
        Collector::new(self.kind(), self.rules.clone(), self.convention)
    }

    fn rows(&self) -> usize {
        match &self.store {
            Store::Texts(texts) => texts.len(),
            Store::Labels(coder) => coder.codes.len(),
            Store::Numbers(numbers) => numbers.len(),
            Store::Dates(dates) => dates.len(),
            Store::Survey(survey) => survey.rows,
        }
    }

    /// The number of dates that were written as dates, and not as day numbers.
    pub fn calendar_dates(&self) -> u64 {
        let Store::Dates(dates) = &self.store else { return 0 };
        let filled =
            dates.iter().filter(|date| date.known().is_some()).count() + self.unreadable.len();
        (filled as u64)
            .saturating_sub(self.evidence.serials.all.count + self.evidence.short_years.count)
    }

    /// Whether most cells are a year, or a year and a month.
    pub fn is_dayless(&self) -> bool {
        let Store::Dates(dates) = &self.store else { return false };
        let filled = || dates.iter().filter(|date| date.known().is_some()).count();
        let dayless = self.evidence.dayless.count as usize;
        dayless > 0 && 2 * dayless > filled() + self.unreadable.len()
    }

    /// Whether the dates with a day up to 12 are all written one way and the others another. A
    /// spreadsheet leaves that behind when it takes the first kind in the wrong order, and cannot
    /// take the second.
    pub fn is_half_converted(&self) -> bool {
        const FEWEST: u64 = 10;
        let (Store::Dates(dates), vote) = (&self.store, &self.evidence.order) else { return false };
        let year_last = vote.only[0].count + vote.only[1].count;
        let count = |accept: fn(&(i32, u32, u32)) -> bool| {
            dates.iter().filter_map(|date| date.known()).map(Date::parts).filter(accept).count()
                as u64
        };
        vote.open.count == 0
            && year_last >= FEWEST
            && count(|&(_, _, day)| day > 12) <= year_last
            && count(|&(_, month, day)| day <= 12 && day != month) >= FEWEST
    }

    /// Adds `count` raw fields of a block of delimited text. Each type has its own loop, which
    /// takes the common spellings itself.
    pub fn extend(
        &mut self,
        block: &[u8],
        count: usize,
        field: impl Fn(usize) -> Range<usize> + Copy,
    ) {
        let fields = (0..count).map(field);
        if let Store::Texts(texts) = &mut self.store
            && texts.len() == 0
            && self.rules.missing.is_none()
            && let Some(plain) = plain_texts(block, fields.clone())
        {
            *texts = plain;
            return;
        }
        match &mut self.store {
            Store::Labels(coder) => {
                let decode = |field: &[u8]| self.rules.kept_text(&field_text(field)).into_owned();
                coder.extend(block, count, field, &decode);
            }
            Store::Numbers(numbers)
                if self.rules.missing.is_none() && self.rules.empty.is_empty() =>
            {
                let numbers = std::mem::take(numbers);
                self.store = Store::Numbers(self.extend_numbers(numbers, block, count, field));
            }
            Store::Dates(dates) if self.rules.missing.is_none() && self.rules.pattern.is_none() => {
                let dates = std::mem::take(dates);
                self.store = Store::Dates(self.extend_dates(dates, block, count, field));
            }
            Store::Texts(texts) => fields
                .for_each(|field| texts.push(&self.rules.kept_text(&field_text(&block[field])))),
            _ => fields.for_each(|field| self.push_trimmed(&field_text(&block[field]))),
        }
    }

    fn extend_numbers(
        &mut self,
        mut numbers: Vec<f64>,
        block: &[u8],
        count: usize,
        field: impl Fn(usize) -> Range<usize> + Copy,
    ) -> Vec<f64> {
        let (first, side) = (numbers.len(), self.convention.decimal as usize);
        let mark = b".,"[side];
        numbers.resize(first + count, 0.0);
        let added = &mut numbers[first..];
        let marked = bulk::read_numbers(block, field, mark, added);
        // The first with a mark is read again, to be its witness.
        let is_marked =
            |&place: &usize| added[place].is_finite() && block[field(place)].contains(&mark);
        if let Some(place) = (0..if marked > 0 { count } else { 0 }).find(is_marked) {
            added[place] = f64::INFINITY;
        }
        bulk::read_again(added, f64::INFINITY, |place| {
            let (row, field) = (first + place, &block[field(place)]);
            match number::read_plain(field, mark) {
                Some((number, has_mark)) => {
                    if has_mark {
                        self.evidence.decimal.only[side].note(row, field);
                    }
                    number
                }
                None => self.number(&field_text(field), row),
            }
        });
        self.evidence.decimal.only[side].count += marked.saturating_sub(1);
        numbers
    }

    fn extend_dates(
        &mut self,
        mut dates: Vec<Date>,
        block: &[u8],
        count: usize,
        field: impl Fn(usize) -> Range<usize> + Copy,
    ) -> Vec<Date> {
        let (first, months, side) = (dates.len(), &*MONTHS, self.convention.order as usize);
        dates.resize(first + count, bulk::UNREAD_DATE);
        let added = &mut dates[first..];
        bulk::read_dates(block, field, added);
        bulk::read_again(added, bulk::UNREAD_DATE, |place| {
            let (row, field) = (first + place, &block[field(place)]);
            let bare = if let [b'"', inner @ .., b'"'] = field { inner } else { field };
            if let Ok(bytes) = bare.try_into()
                && let Some(readings) = months.read_year_last(bytes)
                && let Some(date) = readings[side]
            {
                self.evidence.order.note(&readings, row, bytes);
                date
            } else if bare.is_empty() {
                Date::MISSING
            } else {
                self.date(&field_text(field), row)
            }
        });
        dates
    }

    /// Adds a cell of a format whose cells have types of their own.
    pub fn push(&mut self, cell: Cell) {
        match (cell, &mut self.store) {
            (Cell::Text(text), _) => self.push_trimmed(trim(text)),
            (Cell::Number(number), _) if !number.is_finite() => {
                let is_unknown = self.kind() == ColumnType::Number && self.rules.missing.is_none();
                match number.is_nan() {
                    true => self.push_trimmed(if is_unknown { "NaN" } else { "" }),
                    false => self.push_trimmed("infinity"),
                }
            }
            (Cell::Number(_), _)
                if self.rules.missing.is_some() && self.rules.is_missing_figure(&cell.plain()) =>
            {
                self.push_trimmed(&cell.plain());
            }
            (Cell::Number(number), Store::Numbers(numbers)) => numbers.push(number),
            (Cell::Date(date), Store::Dates(dates)) => dates.push(date),
            (Cell::Number(_), Store::Survey(survey)) => {
                let text = cell.plain();
                survey.note(&text, true, matches!(date::read(&text), Spelling::Readings(_)));
            }
            _ => self.push_trimmed(&cell.plain()),
        }
    }

    /// Adds the date this many days after 1970-01-01, or an empty cell for `NaN`.
    pub fn push_day(&mut self, days: f64) {
        match date::within_calendar(days) {
            Some(date) => self.push(Cell::Date(date)),
            None if days.is_nan() => self.push(Cell::Empty),
            None => self.push(Cell::Text(&format!("{days} days from 1970"))),
        }
    }

    /// Adds the day of an instant, given in seconds after 1970 in UTC. `own` is the file's zone.
    pub fn push_instant(&mut self, seconds: i64, own: Option<&Zone>) {
        let day = self.local_day(seconds, own);
        self.push_day(day as f64);
    }

    fn local_day(&mut self, seconds: i64, own: Option<&Zone>) -> i64 {
        match self.rules.zone.as_ref().or(own) {
            Some(zone) => zone.day(seconds),
            None => {
                self.evidence.has_utc_times |= seconds % SECONDS_IN_A_DAY != 0;
                seconds.div_euclid(SECONDS_IN_A_DAY)
            }
        }
    }

    fn push_trimmed(&mut self, text: &str) {
        let row = self.rows();
        let number =
            if matches!(self.store, Store::Numbers(_)) { self.number(text, row) } else { f64::NAN };
        let date = if matches!(self.store, Store::Dates(_)) {
            self.date(text, row)
        } else {
            Date::MISSING
        };
        match &mut self.store {
            Store::Texts(texts) => texts.push(&self.rules.kept_text(text)),
            Store::Labels(coder) => coder.push(&self.rules.kept_text(text)),
            Store::Numbers(numbers) => numbers.push(number),
            Store::Dates(dates) => dates.push(date),
            Store::Survey(survey) if self.rules.is_missing_figure(text) => survey.rows += 1,
            Store::Survey(survey) => survey.examine(text, &self.rules, &mut self.evidence),
        }
    }

    #[inline(never)]
    fn number(&mut self, text: &str, row: usize) -> f64 {
        if is_among(text, &self.rules.empty) {
            return f64::NAN;
        }
        if self.rules.is_missing_figure(text) {
            self.unknown.push((row as u32, MissingWord::of(text)));
            return f64::NAN;
        }
        let readings = number::read(text, self.rules.numbers);
        self.evidence.decimal.note(&readings, row, text.as_bytes());
        self.evidence.has_codes |= number::is_code(text);
        readings[self.convention.decimal as usize]
            .unwrap_or_else(|| self.refuse(text, row, f64::NAN))
    }

    #[inline(never)]
    fn date(&mut self, text: &str, row: usize) -> Date {
        if self.rules.is_missing_figure(text) {
            return Date::MISSING;
        }
        let date = match self.rules.spelling(text) {
            Spelling::Readings(readings) => {
                self.evidence.order.note(&readings, row, text.as_bytes());
                self.evidence.has_assumed_days |=
                    self.rules.pattern.as_ref().is_some_and(|pattern| {
                        pattern.assumed_day().is_some() && pattern.read(text).is_some()
                    });
                match (readings[self.convention.order as usize], zone::utc_clock(text)) {
                    (Some(Date(day)), Some(clock)) => date::within_calendar(
                        self.local_day(i64::from(day) * SECONDS_IN_A_DAY + clock, None) as f64,
                    ),
                    (date, _) => date,
                }
            }
            Spelling::ShortYear => {
                self.evidence.short_years.note(row, text.as_bytes());
                None
            }
            Spelling::NoDate => Some(self.zero_date(row)),
            Spelling::Unknown => {
                if date::dayless_pattern(text).is_some() {
                    self.evidence.dayless.note(row, text.as_bytes());
                }
                self.serial_date(text, row)
            }
        };
        date.unwrap_or_else(|| self.refuse(text, row, Date::MISSING))
    }

    fn serial_date(&mut self, text: &str, row: usize) -> Option<Date> {
        let number: f64 = text.replace(',', ".").parse().ok().filter(|_| !number::is_code(text))?;
        let epoch = self.convention.epoch;
        if number == 0.0 && !matches!(epoch, Some(Epoch::Sas | Epoch::Unix)) {
            return Some(self.zero_date(row));
        }
        if epoch == Some(Epoch::Unix) && UNIX_SECONDS.contains(&number.abs()) {
            return date::within_calendar(self.local_day(number.floor() as i64, None) as f64);
        }
        if self.rules.pattern.is_some()
            || !(DAY_NUMBERS.contains(&number) || NEVER.contains(&number))
        {
            return None;
        }
        self.evidence.serials.note(number, row, text.as_bytes());
        epoch.or(Serials::is_recent_in_excel(number).then_some(Epoch::Excel))?.date(number)
    }

    fn zero_date(&mut self, row: usize) -> Date {
        self.zeros.push(row as u32);
        Date::MISSING
    }

    fn refuse<T>(&mut self, text: &str, row: usize, empty: T) -> T {
        self.unreadable.push((row as u32, excerpt(text)));
        empty
    }

    /// Adds the cells of a collector of the same type.
    pub fn append(&mut self, later: Collector) -> Result<()> {
        let shift = self.rows();
        self.evidence.absorb(&later.evidence, shift);
        // Past the limit only the rows are kept: nobody reads that far, and the texts would fill
        // the memory.
        let keeps_text = self.unreadable.len() < limits::FAULTY_ROWS;
        let shifted =
            |(row, text)| (row + shift as u32, if keeps_text { text } else { String::new() });
        limits::reserve(&mut self.unreadable, later.unreadable.len())?;
        self.unreadable.extend(later.unreadable.into_iter().map(shifted));
        limits::reserve(&mut self.unknown, later.unknown.len())?;
        self.unknown.extend(later.unknown.iter().map(|&(row, word)| (row + shift as u32, word)));
        limits::reserve(&mut self.zeros, later.zeros.len())?;
        self.zeros.extend(later.zeros.iter().map(|row| row + shift as u32));
        match (&mut self.store, later.store) {
            (Store::Texts(texts), Store::Texts(later)) => {
                texts.append(&later).map_err(|_| limits::memory_error())?
            }
            (Store::Labels(coder), Store::Labels(later)) => coder.append(later)?,
            (Store::Numbers(numbers), Store::Numbers(later)) => append_to(numbers, &later)?,
            (Store::Dates(dates), Store::Dates(later)) => append_to(dates, &later)?,
            (Store::Survey(survey), Store::Survey(later)) => survey.absorb(later),
            _ => unreachable!("a column is collected as one type throughout"),
        }
        Ok(())
    }

    pub fn into_survey(self) -> (Survey, Evidence) {
        (
            if let Store::Survey(survey) = self.store { survey } else { Survey::default() },
            self.evidence,
        )
    }

    pub fn finish(self) -> ReadColumn {
        let values = match self.store {
            Store::Texts(texts) => Values::Texts(Arc::new(texts)),
            Store::Labels(coder) => Values::Labels(Arc::new(coder.finish())),
            Store::Numbers(numbers) => Values::Numbers(Arc::new(numbers)),
            Store::Dates(dates) => Values::Dates(Arc::new(dates)),
            Store::Survey(_) => unreachable!("a survey keeps no values"),
        };
        ReadColumn {
            values,
            unreadable: self.unreadable,
            unknown: Arc::new(self.unknown),
            zeros: self.zeros.into(),
        }
    }
}

fn append_to<T: Copy>(values: &mut Vec<T>, later: &[T]) -> Result<()> {
    limits::reserve(values, later.len())?;
    values.extend_from_slice(later);
    Ok(())
}
