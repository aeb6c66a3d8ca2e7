//! The rows of a back-test: any columns, and duration, age and calendar periods.

use crate::base::calendar::Step;
use crate::base::error::Result;
use crate::base::segments::Segments;
use crate::base::settings::choices;
use crate::base::text::same_name;
use crate::law::{Axis, Law, Rates};
use crate::models::experience::cells::{Cell, Grid};
use crate::models::experience::count::Basis;

choices! {
    /// What changes as a contract goes on, unlike its columns.
    pub enum Time {
        Duration = "duration",
        Age = "age",
        Year = "year",
        Quarter = "quarter",
        Month = "month",
    }
}

impl Time {
    /// The length of a calendar period.
    pub fn months(self) -> Option<i32> {
        match self {
            Time::Duration | Time::Age => None,
            Time::Year => Some(12),
            Time::Quarter => Some(3),
            Time::Month => Some(1),
        }
    }

    /// `2024Q1` or `2024-01` for a period counted from the year 0, and otherwise the number.
    pub fn label(self, value: i32) -> String {
        match self {
            Time::Quarter => format!("{}Q{}", value / 4, value % 4 + 1),
            Time::Month => format!("{}-{:02}", value / 12, value % 12 + 1),
            Time::Duration | Time::Age | Time::Year => value.to_string(),
        }
    }
}

/// What the rows are split by.
#[derive(Clone, Debug, PartialEq)]
pub struct Breakdown {
    /// Columns and times, in the order asked for.
    pub by: Vec<String>,
    pub columns: Vec<String>,
    /// Of the calendar periods, only the shortest: the others follow from it.
    pub times: Vec<Time>,
    /// Whether a monthly law's own axis is shown in whole years.
    pub in_years: bool,
}

/// One row.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct RowKey {
    /// The first segment that has the row's labels.
    pub segment: usize,
    /// In the order of [`Breakdown::times`].
    pub times: [i32; 3],
}

/// Finds the row of anything that has a segment and times.
#[derive(Clone)]
pub struct Rows {
    pub breakdown: Breakdown,
    first_alike: Vec<usize>,
}

impl From<Axis> for Time {
    fn from(axis: Axis) -> Time {
        if axis == Axis::Age { Time::Age } else { Time::Duration }
    }
}

impl Breakdown {
    /// A column of the data named `quarter` or `month` keeps that name.
    pub fn new(by: &[String], is_column: &dyn Fn(&str) -> bool) -> Breakdown {
        by.iter().fold(Breakdown::of_columns(&[]), |breakdown, name| match Time::from_word(name) {
            Some(Time::Quarter | Time::Month) if is_column(name) => breakdown.with_column(name),
            _ => breakdown.with(name),
        })
    }

    /// By columns of the extract, even one that has the name of a time.
    pub fn of_columns(columns: &[String]) -> Breakdown {
        Breakdown {
            by: columns.to_vec(),
            columns: columns.to_vec(),
            times: Vec::new(),
            in_years: false,
        }
    }

    /// The same, also split by `name`.
    pub fn with(mut self, name: &str) -> Breakdown {
        let Some(time) = Time::from_word(name) else { return self.with_column(name) };
        if self.has(time) {
            return self;
        }
        self.by.push(time.word().to_owned());
        match self.times.iter_mut().find(|own| own.months().and(time.months()).is_some()) {
            Some(period) if time.months() < period.months() => *period = time,
            Some(_) => {}
            None => self.times.push(time),
        }
        self
    }

    fn with_column(mut self, name: &str) -> Breakdown {
        if !self.columns.iter().any(|known| same_name(known, name)) {
            self.by.push(name.to_owned());
            self.columns.push(name.to_owned());
        }
        self
    }

    /// Whether the rows show this time.
    pub fn has(&self, time: Time) -> bool {
        let follows = time.months().is_some()
            && self.short_period().is_some()
            && self.by.iter().any(|name| name == time.word() && !self.columns.contains(name));
        follows || self.times.contains(&time)
    }

    /// The quarter or the month that the rows are split by.
    pub fn short_period(&self) -> Option<Time> {
        self.times.iter().copied().find(|time| matches!(time, Time::Quarter | Time::Month))
    }

    /// The same with years for quarters and months, for what is only known by year.
    pub fn in_whole_years(&self) -> Breakdown {
        self.by.iter().fold(Breakdown::of_columns(&[]), |breakdown, name| {
            match Time::from_word(name).filter(|&time| self.has(time)) {
                Some(Time::Quarter | Time::Month) => breakdown.with(Time::Year.word()),
                Some(_) => breakdown.with(name),
                None => breakdown.with_column(name),
            }
        })
    }

    /// The columns to segment by: those shown, then the others that the law depends on.
    pub fn columns_with(&self, law: &Law) -> Vec<String> {
        let is_hidden = |name: &&String| !self.columns.iter().any(|shown| same_name(shown, name));
        self.columns.iter().chain(law.columns.iter().filter(is_hidden)).cloned().collect()
    }

    /// The cells in which the law has one rate and which fall in one row.
    pub fn grid(&self, basis: Basis, law: &Law) -> Grid {
        let other = if basis.axis == Axis::Age { Time::Duration } else { Time::Age };
        Grid {
            basis,
            by_year: self.has(Time::Year),
            by_other_axis: self.has(other),
            cohorts: law.cohorts(),
        }
    }

    /// `segments` are by [`Breakdown::columns_with`], so those of one row follow each other.
    pub fn rows(&self, segments: &Segments) -> Rows {
        let shown = self.columns.len();
        let mut first_alike = Vec::new();
        for alike in segments.labels.chunk_by(|a, b| a[..shown] == b[..shown]) {
            first_alike.extend(std::iter::repeat_n(first_alike.len(), alike.len()));
        }
        Rows { breakdown: self.clone(), first_alike }
    }
}

impl Rows {
    #[inline]
    pub fn key(&self, segment: usize, value: impl Fn(Time) -> i32) -> RowKey {
        let mut times = [0; 3];
        times.iter_mut().zip(&self.breakdown.times).for_each(|(slot, &time)| *slot = value(time));
        RowKey { segment: self.first_alike[segment], times }
    }

    pub fn of_cell(&self, cell: &Cell, basis: Basis) -> RowKey {
        self.key(cell.place.segment.into(), |time| match time {
            Time::Year => cell.place.year.into(),
            time if time == basis.axis.into() => self.shown_step(cell.step, basis.step),
            _ => cell.place.other_axis.into(),
        })
    }

    pub fn shown_step(&self, steps: usize, step: Step) -> i32 {
        (if self.breakdown.in_years { steps / step.per_year() } else { steps }) as i32
    }

    /// Whether some of a segment may fall in the row.
    pub fn holds(&self, key: RowKey, segment: usize) -> bool {
        self.first_alike[segment] == key.segment
    }

    pub fn time(&self, key: RowKey, time: Time) -> Option<i32> {
        self.breakdown.times.iter().zip(key.times).find_map(|(&own, value)| {
            match own.months().zip(time.months()) {
                Some((short, long)) => Some(value * short / long),
                None => (own == time).then_some(value),
            }
        })
    }
}

/// A law, looked up by the segments of a table.
pub struct SegmentRates<'a> {
    pub law: &'a Law,
    /// For each segment, its labels in the law's columns and its rates.
    segments: Vec<(Vec<String>, Option<&'a Rates>)>,
}

impl<'a> SegmentRates<'a> {
    /// `segments` have all the columns of the law.
    pub fn new(law: &'a Law, segments: &Segments) -> SegmentRates<'a> {
        let place =
            |name: &String| segments.columns.iter().position(|column| same_name(column, name));
        let places: Vec<usize> = law.columns.iter().filter_map(place).collect();
        let look_up = |labels: &Vec<String>| {
            let labels: Vec<String> = places.iter().map(|&place| labels[place].clone()).collect();
            let rates = law.rates(&labels, None).ok();
            (labels, rates)
        };
        SegmentRates { law, segments: segments.labels.iter().map(look_up).collect() }
    }

    /// Nothing for a generation that the table lacks; an error for a segment that the law lacks.
    #[inline]
    pub fn of(&self, segment: usize, cohort: Option<i32>) -> Result<Option<&'a Rates>> {
        match &self.segments[segment] {
            (_, Some(rates)) => Ok(Some(rates)),
            (labels, None) if cohort.is_some() => Ok(self.law.rates(labels, cohort).ok()),
            (labels, None) => self.law.rates(labels, None).map(Some),
        }
    }
}
