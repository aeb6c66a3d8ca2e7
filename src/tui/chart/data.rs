//! The rows that one picture is drawn from.

use crate::base::table::{Chart, Table, Unit};
use crate::report::format_cell;

/// The rows of a table that one picture shows.
pub struct Data<'a> {
    pub table: &'a Table,
    pub rows: Vec<usize>,
}

impl Data<'_> {
    pub fn of<'a>(chart: &'a Chart, owner: &'a Table, row: usize) -> Data<'a> {
        let (table, rows) = chart.rows_for(owner, row);
        Data { table, rows }
    }

    /// `None` for an empty cell, so that no `NaN` is ever drawn.
    pub fn numbers(&self, column: &str) -> Vec<Option<f64>> {
        let values = self.table.column(column).map(|column| &column.values);
        self.rows
            .iter()
            .map(|&row| values?.cell(row).number().filter(|number| number.abs() < 1e300))
            .collect()
    }

    pub fn texts(&self, column: &str) -> Vec<String> {
        let Some(column) = self.table.column(column) else {
            return vec![String::new(); self.rows.len()];
        };
        self.rows.iter().map(|&row| format_cell(column.values.cell(row), column.unit)).collect()
    }

    pub fn unit(&self, column: &str) -> Unit {
        self.table.column(column).map_or(Unit::Number, |column| column.unit)
    }
}
