//! Finding, in a law, the rates of one segment of a book.

use crate::base::error::{Error, Result};
use crate::base::text::same_name;
use crate::law::{Axis, Cohorts, Law, Rates};

/// `first`, then the segment variables of the laws, each name once.
pub fn columns_of<'a>(
    first: impl IntoIterator<Item = String>,
    laws: impl Iterator<Item = &'a Law>,
) -> Vec<String> {
    let mut columns: Vec<String> = Vec::new();
    for name in first.into_iter().chain(laws.flat_map(|law| law.columns.iter().cloned())) {
        if !columns.iter().any(|known| same_name(known, &name)) {
            columns.push(name);
        }
    }
    columns
}

/// Where a contract stands, in completed years. A law is read at whichever of the two it is by.
#[derive(Clone, Copy, Debug)]
pub struct Now {
    pub age: usize,
    pub duration: usize,
}

/// The rates that a contract meets, year after year.
#[derive(Clone, Debug)]
pub struct Ahead {
    rates: Rates,
    first: usize,
}

impl Ahead {
    pub fn new(rates: Rates, first: usize) -> Ahead {
        Ahead { rates, first }
    }

    /// The rate once `elapsed` years have passed; `NaN` beyond the years that [`LawOf::ahead`]
    /// checked, if there is none.
    #[inline]
    pub fn after(&self, elapsed: usize) -> f64 {
        self.rates.at(self.first + elapsed).unwrap_or(f64::NAN)
    }
}

/// A yearly law, as it applies to one segment and generation.
pub struct LawOf<'a> {
    law: &'a Law,
    labels: Vec<String>,
    pub rates: &'a Rates,
}

impl<'a> LawOf<'a> {
    /// `labels` are the segment's, in the order of `columns`, among which are those of the law.
    pub fn new(
        law: &'a Law,
        columns: &[String],
        labels: &[String],
        birth_year: Option<i32>,
        issue_age: usize,
    ) -> Result<LawOf<'a>> {
        if law.is_generational() && birth_year.is_none() {
            return Err(Error::new("this table is by generation, so it needs a birth_year")
                .within(&law.name));
        }
        let label = |name: &String| columns.iter().position(|column| same_name(column, name));
        let labels: Vec<String> =
            law.columns.iter().filter_map(label).map(|place| labels[place].clone()).collect();
        let cohort = match law.cohorts() {
            Some(Cohorts::IssueAge) => Some(issue_age as i32),
            _ => birth_year,
        };
        Ok(LawOf { rates: law.rates(&labels, cohort)?, law, labels })
    }

    pub fn no_rate(&self, step: usize) -> Error {
        self.law.no_rate(&self.labels, step)
    }

    /// Fails unless the law is by age, as a tariff's table must be.
    pub fn by_age(self) -> Result<LawOf<'a>> {
        match self.law.axis {
            Axis::Age => Ok(self),
            Axis::Duration => {
                Err(Error::new("a tariff needs a table by age, not by duration")
                    .within(&self.law.name))
            }
        }
    }

    /// The rates that a contract meets from now on. Fails unless each of the next `years` has one.
    pub fn ahead(&self, now: Now, years: usize) -> Result<Ahead> {
        let first = self.step(now);
        match (first..first + years).find(|&step| self.rates.at(step).is_none()) {
            Some(step) => Err(self.no_rate(step)),
            None => Ok(Ahead::new(self.rates.clone(), first)),
        }
    }

    /// For a mortality law: in how many of the next `years` the insured can be alive.
    pub fn years_lived(&self, now: Now, years: usize) -> usize {
        (1..years)
            .find(|year| self.rates.at(self.step(now) + year - 1) == Some(1.0))
            .unwrap_or(years)
    }

    fn step(&self, now: Now) -> usize {
        match self.law.axis {
            Axis::Age => now.age,
            Axis::Duration => now.duration,
        }
    }

    /// The last age that a mortality table gives.
    pub fn last_age(&self) -> usize {
        self.rates.len().saturating_sub(1)
    }

    /// Refuses an age that the table says nobody reaches. The last rate of any other law carries
    /// on.
    pub fn require_alive_at(&self, age: usize) -> Result<()> {
        let is_closed = self.law.axis == Axis::Age
            && self.last_age() > 0
            && self.rates.at(self.last_age()) == Some(1.0);
        if is_closed && age > self.last_age() { Err(self.past_the_table(age)) } else { Ok(()) }
    }

    pub fn past_the_table(&self, age: usize) -> Error {
        Error::new(format!("age {age} is past the table, whose last age is {}", self.last_age()))
            .within(&self.law.name)
    }
}
