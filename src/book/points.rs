//! The file of model points.

use super::rows;
use crate::base::calendar::Date;
use crate::base::error::Result;
use crate::base::settings::choices;
use crate::base::text::quoted_list;
use crate::input::Records;

choices! {
    pub enum PointKind {
        Savings = "savings",
        /// Savings that buy a life annuity at retirement.
        Rpd = "rpd",
        /// A deferred annuity: each premium buys its part at once, and death before retirement pays
        /// nothing.
        Rvd = "rvd",
        /// An annuity in payment.
        Annuity = "annuity",
        /// Savings with no guarantee and no bonus, which are worth their units.
        UnitLinked = "unit-linked",
    }
}

impl PointKind {
    pub fn is_pension(self) -> bool {
        matches!(self, PointKind::Rpd | PointKind::Rvd | PointKind::Annuity)
    }
}

/// What a row says of itself, its terms aside.
#[derive(Clone, Copy, Debug)]
pub struct Position {
    pub reserve: f64,
    pub count: f64,
    pub duration: f64,
    pub age: f64,
    pub birth_year: Option<i32>,
    pub kind: Option<PointKind>,
}

/// `valuation_date` gives the year of birth where the file does not.
pub fn positions(records: &Records, valuation_date: Option<Date>) -> Result<Vec<Position>> {
    let (reserves, counts) = (records.filled_numbers("reserve")?, records.filled_numbers("count")?);
    let (durations, ages) = (records.filled_numbers("duration")?, records.filled_numbers("age")?);
    let birth_years = rows::optional_numbers(records, "birth_year")?;
    let kinds = records.optional_labels("kind")?;
    let position = |row: usize| {
        let word = kinds.as_ref().map(|kinds| kinds.get(row)).filter(|word| !word.is_empty());
        let unknown = |word| {
            records.error(
                row,
                format!("kind is \"{word}\"; expected one of {}", quoted_list(PointKind::WORDS)),
            )
        };
        let given = birth_years.as_ref().map(|years| years[row]).filter(|year| !year.is_nan());
        Ok(Position {
            reserve: reserves[row],
            count: counts[row],
            duration: durations[row],
            age: ages[row],
            birth_year: given
                .or(valuation_date.map(|date| f64::from(date.year()) - ages[row].floor()))
                .map(|year| i32::from(year as i16)),
            kind: word
                .map(|word| PointKind::from_word(word).ok_or_else(|| unknown(word)))
                .transpose()?,
        })
    };
    (0..records.len()).map(position).collect()
}
