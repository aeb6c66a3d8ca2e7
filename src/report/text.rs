//! A table as aligned text.

use std::io::{self, Write};

use unicode_width::UnicodeWidthStr;

use super::{format_cell, sparkline};
use crate::base::table::{Cell, Column, Table, Values};
use crate::base::text::printable;

const SPARKLINE_WIDTH: usize = 24;

pub fn write(table: &Table, ascii: bool, out: &mut dyn Write) -> io::Result<()> {
    let shown = |column: &Column, row| match column.values.cell(row) {
        Cell::Trend(trend) => sparkline(trend, SPARKLINE_WIDTH, ascii),
        cell => format_cell(cell, column.unit),
    };
    let width_of = |column: &Column| {
        (0..table.len())
            .map(|row| shown(column, row).width())
            .fold(printable(&column.name).width(), usize::max)
    };
    let widths: Vec<usize> = table.columns().iter().map(width_of).collect();
    let line = |text_of: &dyn Fn(&Column) -> String| {
        let padded = |(column, width): (&Column, &usize)| {
            let text = text_of(column);
            let padding = " ".repeat(width - text.width());
            if matches!(column.values, Values::Numbers(_)) {
                padding + &text
            } else {
                text + &padding
            }
        };
        table.columns().iter().zip(&widths).map(padded).collect::<Vec<_>>().join("  ")
    };

    writeln!(out, "{}", printable(table.name()))?;
    writeln!(out, "{}", line(&|column| printable(&column.name).into_owned()).trim_end())?;
    for row in 0..table.len() {
        let mark = if table.is_alert(row) { "  !" } else { "" };
        writeln!(out, "{}", (line(&|column| shown(column, row)) + mark).trim_end())?;
    }
    table.notes().iter().try_for_each(|note| writeln!(out, "{}", printable(note)))
}
