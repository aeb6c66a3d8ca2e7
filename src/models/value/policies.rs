//! The rows of a policies file, and their grouping into contracts that differ only in size.

use rayon::prelude::*;

use crate::base::error::{Error, Result, bail};
use crate::base::parallel;
use crate::base::progress::Progress;
use crate::base::segments::Segments;
use crate::book::policies::{Column, Policies};

const MOST_YEARS: u8 = 150;
/// No profile has this key.
const BAD_ROW: u64 = u64::MAX;

/// All that decides how a contract is projected, its size aside.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Profile {
    pub segment: u16,
    pub birth_year: Option<i16>,
    pub issue_age: u8,
    pub term: Option<u8>,
    pub premiums: Premiums,
    pub duration: u8,
}

/// How many premiums a contract pays.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Premiums {
    AsItsProduct,
    Given(u8),
    PaidUp,
}

impl Profile {
    /// Distinct for each profile, and in the order of the fields.
    fn key(self) -> u64 {
        let ([a, b], [c, d]) =
            (self.segment.to_be_bytes(), self.birth_year.unwrap_or(i16::MIN).to_be_bytes());
        let given = |years: Option<u8>| years.unwrap_or(u8::MAX);
        let premiums = match self.premiums {
            Premiums::Given(years) => years,
            Premiums::PaidUp => u8::MAX - 1,
            Premiums::AsItsProduct => u8::MAX,
        };
        u64::from_be_bytes([a, b, c, d, self.issue_age, given(self.term), premiums, self.duration])
    }
}

/// Totals over some contracts. Every flow of a projection is linear in them.
#[derive(Clone, Copy, Debug, Default)]
pub struct Size {
    pub count: f64,
    pub sum_assured: f64,
    /// The part of `sum_assured` that pays the tariff's premium.
    pub at_tariff: f64,
    /// The premiums of the rest.
    pub given_premiums: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Group {
    pub profile: Profile,
    pub size: Size,
    /// For messages.
    pub first_row: usize,
}

/// Projecting a group is exactly projecting each of its contracts and adding them up.
#[derive(Clone, Debug)]
pub struct Groups {
    pub columns: Vec<String>,
    /// For each segment, its label in each column.
    pub segments: Vec<Vec<String>>,
    /// In the order of their profiles.
    pub groups: Vec<Group>,
    pub of_row: Vec<u32>,
}

fn cell(column: &Option<Column>, row: usize) -> Option<f64> {
    column.as_ref().map(|column| column[row]).filter(|number| !number.is_nan())
}

#[inline]
fn whole_years(name: &str, number: f64) -> Result<u8> {
    let years = number as u8;
    if f64::from(years) != number || years > MOST_YEARS {
        bail!("{name} is {number}; expected a whole number of years from 0 to {MOST_YEARS}");
    }
    Ok(years)
}

impl Policies {
    pub fn len(&self) -> usize {
        self.issue_age.len()
    }

    fn is_paid_up(&self, row: usize) -> bool {
        self.paid_up.as_ref().is_some_and(|paid_up| paid_up[row])
    }

    pub fn has_zero_premium(&self, row: usize) -> bool {
        cell(&self.premium, row) == Some(0.0) && self.sum_assured[row] > 0.0
    }

    pub fn size(&self, row: usize) -> Size {
        let count = cell(&self.count, row).unwrap_or(1.0);
        let reduced = cell(&self.reduced_sum_assured, row).filter(|_| self.is_paid_up(row));
        let sum_assured = count * reduced.unwrap_or(self.sum_assured[row]);
        // Back offices write 0 for a premium that they do not hold.
        match cell(&self.premium, row).filter(|&premium| premium != 0.0) {
            Some(premium) => {
                Size { count, sum_assured, at_tariff: 0.0, given_premiums: count * premium }
            }
            None => Size { count, sum_assured, at_tariff: sum_assured, given_premiums: 0.0 },
        }
    }

    fn profile(&self, row: usize, segment: usize) -> Result<Profile> {
        let amounts = [
            ("sum_assured", Some(self.sum_assured[row])),
            ("reduced_sum_assured", cell(&self.reduced_sum_assured, row)),
            ("count", cell(&self.count, row)),
            ("premium", cell(&self.premium, row)),
        ];
        if let Some((name, Some(amount))) =
            amounts.iter().find(|(_, amount)| amount.is_some_and(|it| it < 0.0))
        {
            bail!("{name} is {amount}, and cannot be negative");
        }
        let years =
            |name, column| cell(column, row).map(|number| whole_years(name, number)).transpose();
        Ok(Profile {
            segment: segment as u16,
            birth_year: cell(&self.birth_year, row).map(|year| year as i16),
            issue_age: whole_years("issue_age", self.issue_age[row])?,
            term: years("term", &self.term)?,
            premiums: if self.is_paid_up(row) {
                Premiums::PaidUp
            } else {
                years("premium_term", &self.premium_term)?
                    .map_or(Premiums::AsItsProduct, Premiums::Given)
            },
            duration: whole_years("duration", self.duration[row])?,
        })
    }

    /// `at_row` says where an error is.
    pub fn group(
        &self,
        segments: &Segments,
        at_row: impl Fn(usize, Error) -> Error,
        progress: &Progress,
    ) -> Result<Groups> {
        progress.begin("Grouping policies", 0);
        let profile = |row| {
            self.profile(row, segments.of(row).unwrap_or(0)).map_err(|error| at_row(row, error))
        };
        // Bad rows make a group of their own, and the first of them gives its error below.
        let keyed = |row: usize| {
            let profile = self.profile(row, segments.of(row).unwrap_or(0));
            (profile.map_or(BAD_ROW, Profile::key), row as u32)
        };
        let mut rows: Vec<(u64, u32)> = parallel::column(self.len(), keyed);
        progress.check()?;
        rows.par_sort_unstable();
        progress.check()?;

        let (mut groups, mut of_row) = (Vec::new(), vec![0; self.len()]);
        for alike in rows.chunk_by(|a, b| a.0 == b.0) {
            let first_row = alike[0].1 as usize;
            alike.iter().for_each(|&(_, row)| of_row[row as usize] = groups.len() as u32);
            groups.push(Group { profile: profile(first_row)?, size: Size::default(), first_row });
        }
        for (row, &place) in of_row.iter().enumerate() {
            groups[place as usize].size.add(self.size(row));
        }
        Ok(Groups {
            columns: segments.columns.clone(),
            segments: segments.labels.clone(),
            groups,
            of_row,
        })
    }
}

impl Size {
    pub fn add(&mut self, other: Size) {
        self.count += other.count;
        self.sum_assured += other.sum_assured;
        self.at_tariff += other.at_tariff;
        self.given_premiums += other.given_premiums;
    }

    /// A year's gross premiums, at this premium for a sum assured of 1.
    pub fn premiums(&self, gross: f64) -> f64 {
        self.at_tariff * gross + self.given_premiums
    }
}
