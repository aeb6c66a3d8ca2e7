//! Who stands behind each line of assets: its issuer, rating, sector and currency.

use std::sync::Arc;

use super::line::{Class, Line};
use crate::base::currency::Currency;
use crate::base::error::{Error, Result, bail};
use crate::base::settings::choices;
use crate::base::table::Labels;
use crate::base::text::{quoted_list, unaccented};
use crate::input::Records;
use crate::law::MOST_YEARS;

/// The agencies' grades in each credit quality step (Implementing Regulation (EU) 2016/1800).
/// A grade with notches takes + or −, or in Moody's scale 1, 2 or 3.
const GRADES: [(&[&str], HasNotches); CreditStep::COUNT] = [
    (&["aaa"], false),
    (&["aa"], true),
    (&["a"], true),
    (&["bbb", "baa"], true),
    (&["bb", "ba"], true),
    (&["b"], true),
    (&["ccc", "caa", "cc", "ca", "c"], true),
];
type HasNotches = bool;
/// Moody's writes WR for a rating that it has withdrawn.
const UNRATED: [&str; 4] = ["nr", "wr", "unrated", "not rated"];

/// A credit quality step, from 0, the best, to 6.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CreditStep(usize);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Rating {
    /// The cell is empty, which counts as unrated.
    #[default]
    Unstated,
    Unrated,
    Step(CreditStep),
}

choices! {
    #[derive(Default)]
    pub enum Sector {
        #[default]
        Corporate = "corporate",
        /// A state of the EEA, in its own currency.
        Government = "government",
        Covered = "covered",
    }
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Attributes {
    /// For a property, the building. A line with none is taken as diversified.
    pub issuer: Option<String>,
    pub rating: Rating,
    pub sector: Sector,
    /// `None` is the study's own.
    pub currency: Option<Currency>,
    /// The modified duration, if the file gives it.
    pub duration: Option<f64>,
}

/// Each line's attributes, and which columns the file has at all.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct AttributeColumns {
    pub lines: Vec<Attributes>,
    pub has_issuers: bool,
    pub has_ratings: bool,
    pub has_currencies: bool,
}

impl Attributes {
    /// The same for all the lines of one issuer, whatever its case, accents and punctuation.
    pub fn issuer_key(&self) -> Option<String> {
        let name = unaccented(self.issuer.as_deref()?);
        let words = name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
        Some(words.collect::<Vec<_>>().join(" "))
    }
}

impl CreditStep {
    pub const COUNT: usize = 7;

    pub fn new(number: usize) -> CreditStep {
        CreditStep(number.min(CreditStep::COUNT - 1))
    }

    pub fn number(self) -> usize {
        self.0
    }
}

impl Rating {
    pub fn step(self) -> Option<CreditStep> {
        match self {
            Rating::Step(step) => Some(step),
            Rating::Unstated | Rating::Unrated => None,
        }
    }

    fn parse(cell: &str) -> Result<Rating> {
        let word = cell.trim().to_ascii_lowercase();
        if word.is_empty() {
            return Ok(Rating::Unstated);
        }
        if UNRATED.contains(&word.as_str()) {
            return Ok(Rating::Unrated);
        }
        let number = word.strip_suffix(".0").unwrap_or(&word).parse::<usize>().ok();
        let unnotched = word.strip_suffix(['+', '-', '−', '1', '2', '3']);
        let names_it = |(grades, has_notches): &(&[&str], HasNotches)| {
            grades.contains(&unnotched.filter(|_| *has_notches).unwrap_or(&word))
        };
        match number.or_else(|| GRADES.iter().position(names_it)) {
            Some(number) if number < CreditStep::COUNT => Ok(Rating::Step(CreditStep(number))),
            _ => bail!(
                "the rating \"{cell}\" is unknown; give a credit quality step from 0 to 6, a grade \
                 from AAA to CCC such as BBB- or Baa3, or nothing if the line is unrated"
            ),
        }
    }
}

/// `lines` are those of the same file.
pub fn read_attributes(records: &Records, lines: &[Line]) -> Result<AttributeColumns> {
    let issuers = records.optional_labels("issuer")?;
    let ratings = records.optional_labels("rating")?;
    let sectors = records.optional_labels("sector")?;
    let currencies = records.optional_labels("currency")?;
    let durations = records.numbers_or("duration", f64::NAN)?;
    records.warn_of_misnamed(&["issuer", "rating", "sector", "currency", "duration"]);
    let attributes = |row: usize, line: &Line| -> Result<Attributes> {
        Ok(Attributes {
            issuer: cell(&issuers, row).map(str::to_owned),
            rating: Rating::parse(cell(&ratings, row).unwrap_or_default())?,
            sector: cell(&sectors, row)
                .map_or(Ok(Sector::Corporate), |it| sector(it, line.class))?,
            currency: cell(&currencies, row).map(currency).transpose()?,
            duration: duration(durations[row], line)?,
        })
    };
    let located = |(row, line)| attributes(row, line).map_err(|fault| records.error(row, fault));
    Ok(AttributeColumns {
        lines: lines.iter().enumerate().map(located).collect::<Result<_>>()?,
        has_issuers: issuers.is_some(),
        has_ratings: ratings.is_some(),
        has_currencies: currencies.is_some(),
    })
}

fn cell(column: &Option<Arc<Labels>>, row: usize) -> Option<&str> {
    column.as_ref().map(|labels| labels.get(row).trim()).filter(|text| !text.is_empty())
}

fn sector(word: &str, class: Class) -> Result<Sector> {
    let Some(sector) = Sector::from_word(word) else {
        bail!("the sector \"{word}\" is unknown; the sectors are {}", quoted_list(Sector::WORDS));
    };
    let fits = match sector {
        Sector::Corporate => true,
        Sector::Government => class.has_maturity() || class == Class::Cash,
        Sector::Covered => class.has_maturity(),
    };
    if !fits {
        bail!("the sector \"{sector}\" is for debt, and this line is {class}; leave it empty");
    }
    Ok(sector)
}

fn currency(code: &str) -> Result<Currency> {
    Currency::from_code(code).filter(Currency::is_listed).ok_or_else(|| {
        Error::new(format!(
            "the currency \"{code}\" is unknown; give its ISO 4217 code, such as USD, or nothing \
             for the study's own"
        ))
    })
}

fn duration(years: f64, line: &Line) -> Result<Option<f64>> {
    if years.is_nan() || !line.class.has_maturity() {
        return Ok(None);
    }
    if !(0.0..=MOST_YEARS as f64).contains(&years) {
        bail!("the duration is {years}, and must be in years, from 0 to {MOST_YEARS}");
    }
    Ok(Some(years))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ratings_are_steps_or_grades_with_their_notches() {
        let step = |word| Rating::parse(word).unwrap().step().map(CreditStep::number);
        let grades = ["AAA", "aa-", "A+", "BBB-", "Ba1", "B", "CCC+"];
        assert_eq!(grades.map(step), [0, 1, 2, 3, 4, 5, 6].map(Some));
        assert_eq!(["3", "Baa3", "", "NR"].map(step), [Some(3), Some(3), None, None]);
        for unknown in ["7", "-1", "AAA+", "AAAA", "A++", "A4", "2.5", "good"] {
            assert!(Rating::parse(unknown).is_err(), "{unknown}");
        }
    }
}
