//! What contracts promise, each term given by a setting or read from a column.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::{Holding, PointKind, UnitHolding};
use crate::base::error::{Result, bail};
use crate::base::settings::{Key, Kind, Setting, Value, settings};
use crate::book::points::Position;

/// Narrow enough to refuse 0.25 typed for 0.25%.
const TECHNICAL_RATES: RangeInclusive<f64> = -0.05..=0.2;
const MARGINS: RangeInclusive<f64> = -0.2..=0.2;
const YEARS: RangeInclusive<f64> = 0.0..=150.0;
/// A reserve and its unit-linked part may have been rounded apart.
const ROUNDING: f64 = 1e-4;
const AMOUNTS: RangeInclusive<f64> = 0.0..=1e18;

/// The same number for every row, or the name of the column that has each row's.
#[derive(Clone, Debug, PartialEq)]
pub enum Input {
    Number(f64),
    Column(String),
}

impl Setting for Input {
    fn kind() -> Kind {
        Kind::Other("a number, or the name of a column")
    }

    fn read(value: &Value, key: &Key) -> Result<Self> {
        let column = value.as_str().map(|name| Input::Column(name.to_owned()));
        column
            .or(f64::read(value, key).ok().map(Input::Number))
            .ok_or_else(|| key.expected::<Self>(value))
    }

    fn write(&self) -> Option<Value> {
        match self {
            Input::Number(number) => number.write(),
            Input::Column(name) => name.write(),
        }
    }
}

settings! {
    pub struct Terms {
        /// The guaranteed rate, or its column. A points file's own technical_rate comes before a
        /// number here.
        technical_rate: Option<Input> = None => TECHNICAL_RATES,
        /// The insurer's yearly margin on the reserve, or its column. A points file's own comes
        /// before a number here.
        margin: Input = Input::Number(0.0) => MARGINS,
        /// One contract's yearly premium, or the column with each row's. A points file's own comes
        /// before a number here.
        premium: Input = Input::Number(0.0) => AMOUNTS,
        /// The years left to maturity, or to retirement for a pension; or their column.
        term: Option<Input> = None => YEARS,
        /// Savings, savings that buy an annuity (rpd), a deferred annuity (rvd), an annuity in
        /// payment, or unit-linked savings.
        kind: PointKind = PointKind::Savings,
        /// The column with the amount of each reserve that is in units, or one share for all
        /// savings.
        unit_linked: Option<Input> = None => 0..=1,
        /// The age at which a pension with no term starts, or its column.
        retirement_age: Input = Input::Number(65.0) => YEARS,
    }
}

type Column = Arc<Vec<f64>>;

#[derive(Clone, Debug)]
struct Feed {
    column: Option<Column>,
    otherwise: Option<f64>,
}

impl Feed {
    fn cell(&self, row: usize) -> Option<f64> {
        self.column.as_ref().map(|column| column[row]).filter(|number| !number.is_nan())
    }

    fn at(&self, row: usize) -> Option<f64> {
        self.cell(row).or(self.otherwise)
    }
}

/// One product's terms, with their columns read.
#[derive(Clone, Debug)]
pub struct Feeds {
    kind: PointKind,
    technical_rate: Feed,
    margin: Feed,
    premium: Feed,
    term: Feed,
    retirement_age: Feed,
    /// An amount from a column, or else a share.
    unit_linked: Feed,
}

impl Feeds {
    /// `named` reads a column that a setting names; `own` reads the column of a term's own name, if
    /// there is one.
    pub fn new(
        terms: &Terms,
        named: impl Fn(&str) -> Result<Column>,
        own: impl Fn(&str) -> Result<Option<Column>>,
    ) -> Result<Feeds> {
        let feed = |name: &str, input: Option<&Input>| -> Result<Feed> {
            Ok(match input {
                Some(Input::Column(column)) => {
                    Feed { column: Some(named(column)?), otherwise: None }
                }
                Some(Input::Number(number)) => {
                    Feed { column: own(name)?, otherwise: Some(*number) }
                }
                None => Feed { column: own(name)?, otherwise: None },
            })
        };
        Ok(Feeds {
            kind: terms.kind,
            unit_linked: match &terms.unit_linked {
                Some(Input::Column(column)) => {
                    Feed { column: Some(named(column)?), otherwise: None }
                }
                Some(Input::Number(share)) => Feed { column: None, otherwise: Some(*share) },
                None => Feed { column: None, otherwise: None },
            },
            technical_rate: feed("technical_rate", terms.technical_rate.as_ref())?,
            margin: feed("margin", Some(&terms.margin))?,
            premium: feed("premium", Some(&terms.premium))?,
            term: feed("term", terms.term.as_ref())?,
            retirement_age: feed("retirement_age", Some(&terms.retirement_age))?,
        })
    }

    pub fn holding(&self, row: usize, position: Position) -> Result<Holding> {
        let kind = position.kind.unwrap_or(self.kind);
        let guarantee =
            if kind == PointKind::UnitLinked { Some(0.0) } else { self.technical_rate.at(row) };
        let Some(technical_rate) = guarantee else {
            bail!(
                "there is no technical_rate: fill its column, or set runoff.technical_rate to a \
                 number"
            );
        };
        let premium = self
            .premium
            .cell(row)
            .unwrap_or(self.premium.otherwise.unwrap_or(0.0) * position.count);
        let age = checked("age", position.age, YEARS)? as usize;
        let reserve = checked("reserve", position.reserve, AMOUNTS)?;
        let in_units = self.share_in_units(row, kind, reserve)?;
        Ok(Holding {
            kind,
            reserve,
            units: UnitHolding {
                reserve: in_units * reserve,
                count: in_units * position.count,
                premium: in_units * premium,
            },
            count: checked("count", position.count, AMOUNTS)?,
            duration: checked("duration", position.duration, YEARS)? as usize,
            age,
            birth_year: position.birth_year,
            technical_rate: checked("technical_rate", technical_rate, TECHNICAL_RATES)?,
            premium: checked("premium", premium, AMOUNTS)?,
            term: self.term(row, kind, age)?,
            margin: checked("margin", self.margin.at(row).unwrap_or(0.0), MARGINS)?,
        })
    }

    fn share_in_units(&self, row: usize, kind: PointKind, reserve: f64) -> Result<f64> {
        let can_hold_units = matches!(kind, PointKind::Savings | PointKind::Rpd);
        match self.unit_linked.cell(row).filter(|&amount| amount != 0.0) {
            _ if kind == PointKind::UnitLinked => Ok(1.0),
            None if can_hold_units => Ok(self.unit_linked.otherwise.unwrap_or(0.0)),
            None => Ok(0.0),
            Some(_) if !can_hold_units => {
                bail!("the reserve of an annuity, deferred or in payment, cannot be in units")
            }
            Some(amount) if amount < 0.0 || amount > reserve * (1.0 + ROUNDING) => {
                bail!(
                    "the unit-linked part is {amount}, and must be from 0 to the whole reserve, \
                     {reserve}"
                )
            }
            Some(amount) => Ok((amount / reserve).min(1.0)),
        }
    }

    fn term(&self, row: usize, kind: PointKind, age: usize) -> Result<Option<usize>> {
        let whole = |name, years: Option<f64>| {
            years.map(|years| Ok(checked(name, years, YEARS)?.ceil() as usize))
        };
        let term = whole("term", self.term.at(row)).transpose()?;
        match (kind, term) {
            (PointKind::Annuity, _) => Ok(Some(0)),
            (PointKind::Savings | PointKind::UnitLinked, Some(0)) => {
                bail!(
                    "term is 0, so the contract has matured; term is the years left, and is empty \
                     if there is none"
                )
            }
            (PointKind::Savings | PointKind::UnitLinked, _) | (_, Some(_)) => Ok(term),
            (_, None) => match whole("retirement_age", self.retirement_age.at(row)) {
                Some(retirement_age) => {
                    retirement_age.map(|retirement| Some(retirement.saturating_sub(age)))
                }
                None => bail!("a pension needs a retirement_age or a term"),
            },
        }
    }
}

#[inline]
fn checked(name: &str, number: f64, range: RangeInclusive<f64>) -> Result<f64> {
    if range.contains(&number) {
        return Ok(number);
    }
    if range == AMOUNTS {
        bail!("{name} is {number}; expected an amount of 0 or more");
    }
    let hint = if range == YEARS { " years" } else { "; rates are fractions, so 1.5% is 0.015" };
    bail!("{name} is {number}, outside the limits, {} to {}{hint}", range.start(), range.end())
}
