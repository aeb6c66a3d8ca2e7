//! A table as aligned text.

use std::io::{self, Write};

use unicode_width::UnicodeWidthStr;

use super::{format_cell, sparkline};
use crate::base::table::{Cell, Column, Table, Values};
use crate::base::text::printable;

const SPARKLINE_WIDTH: usize = 24;
/// Starts each sentence between the table's name and its headings.
pub const LEAD_MARK: &str = "> ";
/// Follows the last cell of a flagged row, and comes before its reason.
pub const FLAG_MARK: &str = "  !";
/// Draws the line above a total.
pub const RULE: &str = "-";
/// A tree's branches, and how they are spelt in ASCII.
pub const BRANCHES: [(&str, &str); 3] = [("│ ", "|  "), ("├ ", "|- "), ("└ ", "`- ")];

pub fn write(table: &Table, ascii: bool, out: &mut dyn Write) -> io::Result<()> {
    let branches = |row| match ascii {
        true => {
            let spaced = table.branches(row).replace("  ", "   ");
            BRANCHES.iter().fold(spaced, |text, (branch, plain)| text.replace(branch, plain))
        }
        false => table.branches(row),
    };
    let tree_column = table.tree_column();
    let shown = |place: usize, column: &Column, row| match column.values.cell(row) {
        Cell::Trend(trend) => sparkline(trend, SPARKLINE_WIDTH, ascii),
        cell if tree_column == Some(place) => branches(row) + &format_cell(cell, column.unit),
        cell => format_cell(cell, column.unit),
    };
    let total = |place: usize, column: &Column| format_cell(table.total_cell(place), column.unit);
    let width_of = |(place, column): (usize, &Column)| {
        let least = printable(&column.name).width().max(total(place, column).width());
        (0..table.len()).map(|row| shown(place, column, row).width()).fold(least, usize::max)
    };
    let widths: Vec<usize> = table.columns().iter().enumerate().map(width_of).collect();
    let line = |text_of: &dyn Fn(usize, &Column) -> String| {
        let padded = |(place, column): (usize, &Column)| {
            let text = text_of(place, column);
            let padding = " ".repeat(widths[place] - text.width());
            match column.values {
                Values::Numbers(_) => padding + &text,
                _ => text + &padding,
            }
        };
        table.columns().iter().enumerate().map(padded).collect::<Vec<_>>().join("  ")
    };

    writeln!(out, "{}", printable(table.name()))?;
    if let Some(lead) = table.lead() {
        writeln!(out, "{LEAD_MARK}{}", printable(lead))?;
    }
    if let Some(reason) = table.provisional() {
        writeln!(out, "{LEAD_MARK}Provisional: {}", printable(reason))?;
    }
    writeln!(out, "{}", line(&|_, column| printable(&column.name).into_owned()).trim_end())?;
    for row in 0..table.len() {
        let flag = table.flag(row).map(|reason| format!("{FLAG_MARK} {}", printable(reason)));
        let cells = line(&|place, column| shown(place, column, row));
        writeln!(out, "{}", (cells + &flag.unwrap_or_default()).trim_end())?;
    }
    if table.total().is_some() {
        writeln!(out, "{}", line(&|place, _| RULE.repeat(widths[place])))?;
        writeln!(out, "{}", line(&total).trim_end())?;
    }
    table.notes().iter().try_for_each(|note| writeln!(out, "{}", printable(note)))
}
