//! Finding, in a law, the rates of one segment of a book.

use crate::error::{Error, Result};
use crate::law::{Law, Rates};
use crate::text::same_name;

/// `first`, then the segment variables of the laws, each name once.
pub fn columns_of<'a>(first: impl IntoIterator<Item = String>, laws: impl Iterator<Item = &'a Law>) -> Vec<String> {
    let mut columns: Vec<String> = Vec::new();
    for name in first.into_iter().chain(laws.flat_map(|law| law.columns.iter().cloned())) {
        if !columns.iter().any(|known| same_name(known, &name)) {
            columns.push(name);
        }
    }
    columns
}

/// A yearly law, as it applies to one segment and generation.
pub struct LawOf<'a> {
    law: &'a Law,
    labels: Vec<String>,
    pub rates: &'a Rates,
}

impl<'a> LawOf<'a> {
    /// `labels` are the segment's, in the order of `columns`, among which are those of the law.
    pub fn new(law: &'a Law, columns: &[String], labels: &[String], birth_year: Option<i32>) -> Result<LawOf<'a>> {
        if law.is_generational() && birth_year.is_none() {
            return Err(Error::new("this table is by generation, so it needs a birth_year").within(&law.name));
        }
        let label = |name: &String| columns.iter().position(|column| same_name(column, name));
        let labels: Vec<String> = law.columns.iter().filter_map(label).map(|place| labels[place].clone()).collect();
        Ok(LawOf { rates: law.rates(&labels, birth_year)?, law, labels })
    }

    pub fn no_rate(&self, step: usize) -> Error {
        self.law.no_rate(&self.labels, step)
    }

    /// Fails unless there is a rate at each of these steps.
    pub fn require(&self, first: usize, steps: usize) -> Result<()> {
        (first..first + steps)
            .find(|&step| self.rates.at(step).is_none())
            .map_or(Ok(()), |step| Err(self.no_rate(step)))
    }

    /// For a mortality law: in how many of the next `years` someone now aged `age` can be alive. Each has a rate.
    pub fn years_lived(&self, age: usize, years: usize) -> Result<usize> {
        for year in 0..years {
            if self.rates.at(age + year).ok_or_else(|| self.no_rate(age + year))? == 1.0 {
                return Ok(year + 1);
            }
        }
        Ok(years)
    }

    /// The last age that a mortality table gives.
    pub fn last_age(&self) -> usize {
        self.rates.len().saturating_sub(1)
    }

    /// Refuses an age that the table says nobody reaches. The last rate of any other law carries on.
    pub fn require_alive_at(&self, age: usize) -> Result<()> {
        let is_closed = self.last_age() > 0 && self.rates.at(self.last_age()) == Some(1.0);
        if is_closed && age > self.last_age() { Err(self.past_the_table(age)) } else { Ok(()) }
    }

    pub fn past_the_table(&self, age: usize) -> Error {
        Error::new(format!("age {age} is past the table, whose last age is {}", self.last_age())).within(&self.law.name)
    }
}
