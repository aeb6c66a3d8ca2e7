//! A condition as a tree of tests, and its value on a row.

use std::cmp::Ordering;
use std::sync::Arc;

use crate::base::calendar::Date;
use crate::base::error::{Error, Result};
use crate::base::table::{Cell, Labels, Values};
use crate::base::text::folded;

#[derive(Clone, Debug, PartialEq)]
pub enum Logic<T> {
    All(Vec<Logic<T>>),
    Any(Vec<Logic<T>>),
    Not(Box<Logic<T>>),
    Test(T),
}

#[derive(Clone, Debug, PartialEq)]
pub struct Test {
    pub column: String,
    pub check: Check,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Check {
    Missing,
    /// Folded, like the text of `Contains`.
    IsText(String),
    Contains(String),
    Number(Comparison, f64),
    Date(Comparison, Date),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Comparison {
    Equal,
    Below,
    AtMost,
    Above,
    AtLeast,
}

/// What a filter compares a column with, and so how the column should be read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    Text,
    Number,
    Date,
    Any,
}

pub enum BoundTest {
    /// Decided once for each distinct label.
    Labels(Arc<Labels>, Vec<Option<bool>>),
    Cells(Values, Check),
}

impl<T> Logic<T> {
    pub fn tests(&self) -> Vec<&T> {
        match self {
            Logic::All(parts) | Logic::Any(parts) => parts.iter().flat_map(Logic::tests).collect(),
            Logic::Not(inner) => inner.tests(),
            Logic::Test(test) => vec![test],
        }
    }

    pub fn try_map<U>(&self, change: &mut impl FnMut(&T) -> Result<U>) -> Result<Logic<U>> {
        let mut each = |parts: &[Logic<T>]| {
            parts.iter().map(|part| part.try_map(change)).collect::<Result<_>>()
        };
        Ok(match self {
            Logic::All(parts) => Logic::All(each(parts)?),
            Logic::Any(parts) => Logic::Any(each(parts)?),
            Logic::Not(inner) => Logic::Not(Box::new(inner.try_map(change)?)),
            Logic::Test(test) => Logic::Test(change(test)?),
        })
    }
}

impl Logic<BoundTest> {
    /// Three-valued, as in SQL.
    pub fn truth(&self, row: usize) -> Option<bool> {
        let decided_by = |parts: &[Self], decisive: bool| {
            let mut truth = Some(!decisive);
            for part in parts {
                match part.truth(row) {
                    Some(value) if value == decisive => return Some(decisive),
                    Some(_) => {}
                    None => truth = None,
                }
            }
            truth
        };
        match self {
            Logic::All(parts) => decided_by(parts, false),
            Logic::Any(parts) => decided_by(parts, true),
            Logic::Not(inner) => inner.truth(row).map(|truth| !truth),
            Logic::Test(BoundTest::Labels(labels, truths)) => truths[labels.codes[row] as usize],
            Logic::Test(BoundTest::Cells(values, check)) => check.holds(values.cell(row)),
        }
    }
}

impl Test {
    pub fn bind(&self, values: Values) -> Result<BoundTest> {
        let mismatch = |holds: &str, example: &str| {
            Error::new(format!(
                "\"{}\" holds {holds}: compare it with a value such as {example}",
                self.column
            ))
        };
        match (&values, self.check.operand()) {
            (Values::Dates(_), Operand::Number) => Err(mismatch("dates", "2012-12-31")),
            (Values::Numbers(_), Operand::Date) => Err(mismatch("numbers", "35")),
            (Values::Labels(_) | Values::Texts(_), Operand::Date) => {
                Err(mismatch("text", "'Agency'"))
            }
            (Values::Labels(labels), _) => {
                let truths = labels
                    .names
                    .iter()
                    .map(|name| {
                        self.check.holds(if name.is_empty() {
                            Cell::Empty
                        } else {
                            Cell::Text(name)
                        })
                    })
                    .collect();
                Ok(BoundTest::Labels(labels.clone(), truths))
            }
            _ => Ok(BoundTest::Cells(values, self.check.clone())),
        }
    }
}

impl Check {
    pub fn operand(&self) -> Operand {
        match self {
            Check::Missing => Operand::Any,
            Check::IsText(_) | Check::Contains(_) => Operand::Text,
            Check::Number(..) => Operand::Number,
            Check::Date(..) => Operand::Date,
        }
    }

    fn holds(&self, cell: Cell) -> Option<bool> {
        match (self, cell) {
            (Check::Missing, cell) => Some(cell == Cell::Empty),
            (Check::IsText(text), Cell::Text(found)) if found.is_ascii() => {
                Some(found.eq_ignore_ascii_case(text))
            }
            (Check::IsText(text), cell) => Some(folded(&cell.plain()) == *text),
            (Check::Contains(text), cell) => Some(folded(&cell.plain()).contains(text)),
            (Check::Number(comparison, bound), Cell::Number(found)) => {
                Some(comparison.holds(found.partial_cmp(bound)?))
            }
            (Check::Number(comparison, bound), Cell::Text(found)) => {
                Some(comparison.holds(found.parse::<f64>().ok()?.partial_cmp(bound)?))
            }
            (Check::Date(comparison, bound), Cell::Date(found)) => {
                Some(comparison.holds(found.cmp(bound)))
            }
            (Check::Number(..) | Check::Date(..), _) => None,
        }
    }
}

impl Comparison {
    fn holds(self, order: Ordering) -> bool {
        match self {
            Comparison::Equal => order.is_eq(),
            Comparison::Below => order.is_lt(),
            Comparison::AtMost => order.is_le(),
            Comparison::Above => order.is_gt(),
            Comparison::AtLeast => order.is_ge(),
        }
    }
}
