//! The rows that a figure is drawn from.

use super::axis::Axis;
use super::canvas::{Canvas, Point};
use crate::base::table::{Cell, Table, Unit};
use crate::report::format_cell;

/// The rows of a table that one picture shows.
pub struct Data<'a> {
    pub table: &'a Table,
    pub rows: &'a [usize],
}

/// A picture and its height.
pub type Drawing = (Canvas, f64);

/// The unbroken stretches of a series: a line does not cross an undefined value.
pub fn runs(xs: &[f64], ys: &[f64], across: &Axis, up: &Axis) -> Vec<Vec<Point>> {
    let points: Vec<_> = xs.iter().copied().zip(ys.iter().copied()).collect();
    let stretches =
        points.split(|(x, y)| !x.is_finite() || !y.is_finite()).filter(|run| !run.is_empty());
    stretches
        .map(|run| run.iter().map(|&(x, y)| (across.place(x), up.place(y))).collect())
        .collect()
}

impl Data<'_> {
    /// `NaN` for an empty cell. Dates are in years.
    pub fn numbers(&self, column: &str) -> Vec<f64> {
        let number = |&row: &usize| match self.table.cell(row, column) {
            Cell::Date(date) => 1970.0 + f64::from(date.0) / 365.2425,
            cell => cell.number().unwrap_or(f64::NAN),
        };
        self.rows.iter().map(number).collect()
    }

    pub fn labels(&self, column: &str) -> Vec<String> {
        self.rows
            .iter()
            .map(|&row| format_cell(self.table.cell(row, column), self.unit(column)))
            .collect()
    }

    pub fn unit(&self, column: &str) -> Unit {
        self.table.column(column).map_or(Unit::Number, |column| column.unit)
    }
}

/// What an axis in this unit measures.
pub fn measure(unit: Unit) -> &'static str {
    match unit {
        Unit::Rate => "per cent",
        Unit::Amount => "amount",
        Unit::Count => "number",
        Unit::Number | Unit::Index | Unit::Text => "",
    }
}
