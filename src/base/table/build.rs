//! Turning typed rows into a table, with each column's name, unit, meaning and value in one place.

use std::sync::Arc;

use super::{Column, Labels, Sampled, Table, Unit, Values};
use crate::base::calendar::Date;
use crate::base::error::Result;

pub struct Builder<'a, R> {
    name: &'a str,
    rows: &'a [R],
    columns: Vec<Column>,
    flags: Vec<Option<String>>,
    depths: Vec<usize>,
}

/// What a numeric cell can be made from. `None` leaves it empty.
pub trait Numeric {
    fn to_f64(self) -> f64;
}

macro_rules! numeric {
    ($($kind:ty),*) => {$(
        impl Numeric for $kind {
            fn to_f64(self) -> f64 {
                self as f64
            }
        }
    )*};
}
numeric!(f64, i32, i64, u32, u64, usize);

impl<N: Numeric> Numeric for Option<N> {
    fn to_f64(self) -> f64 {
        self.map_or(f64::NAN, N::to_f64)
    }
}

impl<'a, R> Builder<'a, R> {
    pub(super) fn new(name: &'a str, rows: &'a [R]) -> Self {
        Builder { name, rows, columns: Vec::new(), flags: Vec::new(), depths: Vec::new() }
    }

    /// One leading column for each segment variable.
    pub fn segments<'s>(
        mut self,
        names: &[String],
        labels: impl Fn(&'a R) -> &'s [String],
    ) -> Self {
        for (place, name) in names.iter().enumerate() {
            self = self.label(name, "A segment variable.", |row| &labels(row)[place]);
        }
        self
    }

    /// A text column that helps to identify the row.
    pub fn label<S: AsRef<str>>(self, name: &str, help: &str, value: impl Fn(&'a R) -> S) -> Self {
        self.text(name, help, value).into_key()
    }

    /// A year, age or duration that helps to identify the row.
    pub fn index<N: Numeric>(self, name: &str, help: &str, value: impl Fn(&'a R) -> N) -> Self {
        self.column(name, Unit::Index, help, value).into_key()
    }

    pub fn text<S: AsRef<str>>(self, name: &str, help: &str, value: impl Fn(&'a R) -> S) -> Self {
        let rows = self.rows;
        let values = labels(rows.len(), &|row, take| take(value(&rows[row]).as_ref()));
        self.push(name, Unit::Text, help, values)
    }

    pub fn rate<N: Numeric>(self, name: &str, help: &str, value: impl Fn(&'a R) -> N) -> Self {
        self.column(name, Unit::Rate, help, value)
    }

    pub fn amount<N: Numeric>(self, name: &str, help: &str, value: impl Fn(&'a R) -> N) -> Self {
        self.column(name, Unit::Amount, help, value)
    }

    pub fn count<N: Numeric>(self, name: &str, help: &str, value: impl Fn(&'a R) -> N) -> Self {
        self.column(name, Unit::Count, help, value)
    }

    pub fn number<N: Numeric>(self, name: &str, help: &str, value: impl Fn(&'a R) -> N) -> Self {
        self.column(name, Unit::Number, help, value)
    }

    pub fn column<N: Numeric>(
        self,
        name: &str,
        unit: Unit,
        help: &str,
        value: impl Fn(&'a R) -> N,
    ) -> Self {
        let rows = self.rows;
        self.push(name, unit, help, numbers(rows.len(), &|row| value(&rows[row]).to_f64()))
    }

    pub fn date(self, name: &str, help: &str, value: impl Fn(&'a R) -> Option<Date>) -> Self {
        let dates = self.rows.iter().map(|row| value(row).unwrap_or(Date::MISSING)).collect();
        self.push(name, Unit::Text, help, Values::Dates(Arc::new(dates)))
    }

    /// A sparkline.
    pub fn trend(self, name: &str, help: &str, value: impl Fn(&'a R) -> Vec<f64>) -> Self {
        let trends = self.rows.iter().map(value).collect();
        self.push(name, Unit::Number, help, Values::Trends(Arc::new(trends)))
    }

    /// Gives a `!` to the rows that have a reason to stand out. Several calls add their reasons.
    pub fn flag<S: Into<String>>(mut self, reason: impl Fn(&'a R) -> Option<S>) -> Self {
        let rows = self.rows;
        add_flags(&mut self.flags, rows.len(), &|row| reason(&rows[row]).map(Into::into));
        self
    }

    /// Makes the column just added a main figure, which stays in view on a narrow screen.
    pub fn main(mut self) -> Self {
        if let Some(column) = self.columns.last_mut() {
            column.is_main = true;
        }
        self
    }

    /// Gives the simulated column just added its values on each balanced half of the scenarios,
    /// from which a change in it gets its standard error.
    pub fn sampled(mut self, halves: impl Fn(&'a R) -> Vec<f64>) -> Self {
        if let Some(column) = self.columns.last_mut() {
            let sampled = |(place, row)| {
                Sampled::new(column.values.cell(place).number().to_f64(), &halves(row))
            };
            column.samples = Some(self.rows.iter().enumerate().map(sampled).collect());
        }
        self
    }

    /// Makes a tree of the rows. A root has depth 0, and each row comes before its children.
    pub fn depth(mut self, depth: impl Fn(&'a R) -> usize) -> Self {
        self.depths = self.rows.iter().map(depth).collect();
        self
    }

    pub fn done(self) -> Result<Table> {
        let mut table = Table::from_columns(self.name, self.columns)?;
        table.emphasis.flags = self.flags.into();
        table.emphasis.depths = self.depths.into();
        Ok(table)
    }

    #[inline(never)]
    fn push(mut self, name: &str, unit: Unit, help: &str, values: Values) -> Self {
        self.columns.push(Column::new(name, unit, help, values));
        self
    }

    fn into_key(mut self) -> Self {
        if let Some(column) = self.columns.last_mut() {
            column.is_key = true;
        }
        self
    }
}

// These take `dyn` so that they are compiled once, and not for each of a thousand columns.

#[inline(never)]
fn add_flags(
    flags: &mut Vec<Option<String>>,
    rows: usize,
    reason: &dyn Fn(usize) -> Option<String>,
) {
    flags.resize(rows, None);
    for (row, flag) in flags.iter_mut().enumerate() {
        match (flag.as_mut(), reason(row)) {
            (Some(earlier), Some(reason)) => {
                earlier.push_str("; ");
                earlier.push_str(&reason);
            }
            (_, Some(reason)) => *flag = Some(reason),
            (_, None) => {}
        }
    }
}

#[inline(never)]
fn numbers(rows: usize, value: &dyn Fn(usize) -> f64) -> Values {
    Values::Numbers(Arc::new((0..rows).map(value).collect()))
}

type TakeText<'a> = &'a mut dyn FnMut(&str);

#[inline(never)]
fn labels(rows: usize, value: &dyn Fn(usize, TakeText)) -> Values {
    let text = |row| {
        let mut text = String::new();
        value(row, &mut |cell| text.push_str(cell));
        text
    };
    Values::Labels(Arc::new((0..rows).map(text).collect::<Labels>()))
}
