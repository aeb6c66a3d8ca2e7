//! Comparing a table with what an earlier release saved of it, by the columns and rows it had then.

use std::collections::BTreeMap;

use serde_json::Value as Json;

use super::cells::format_cell;
use super::delimited::safe;
use super::tables::Format;
use super::text::{BRANCHES, FLAG_MARK, LEAD_MARK, RULE};
use crate::base::error::{Error, Result, bail};
use crate::base::table::{Cell, Column, Table, Unit, Values};
use crate::base::text::printable;

/// Of the column's largest figure.
const TOLERANCE: f64 = 1e-9;
/// A column of differences between large amounts holds only rounding, which is no figure.
const AMOUNT_ROUNDING: f64 = 1e-5;
/// Columns that a release may word otherwise. Ranks move when a list gains a row.
const FREE_COLUMNS: [&str; 7] =
    ["verdict", "status", "review", "source", "reason", "rank", "aic_rank"];

/// Fails, saying where, unless the table still gives every saved row.
pub fn compare(table: &Table, saved: &[u8], format: Format) -> Result<()> {
    match format {
        Format::Csv => compare_cells(table, csv_cells(saved).map_err(unreadable)?, safe),
        Format::Json => compare_cells(table, json_cells(saved)?, str::to_owned),
        Format::Table => compare_lines(table, &String::from_utf8_lossy(saved)),
    }
}

struct SavedCells {
    names: Vec<String>,
    rows: Vec<Vec<String>>,
}

fn unreadable(cause: impl std::fmt::Display) -> Error {
    Error::new(format!("its saved file cannot be read: {cause}"))
}

fn csv_cells(saved: &[u8]) -> csv::Result<SavedCells> {
    let owned = |record: &csv::StringRecord| record.iter().map(str::to_owned).collect();
    let mut reader = csv::Reader::from_reader(saved);
    let names = owned(reader.headers()?);
    let rows = reader.records().map(|record| Ok(owned(&record?))).collect::<csv::Result<_>>()?;
    Ok(SavedCells { names, rows })
}

fn json_cells(saved: &[u8]) -> Result<SavedCells> {
    let tables: BTreeMap<String, Vec<BTreeMap<String, Json>>> =
        serde_json::from_slice(saved).map_err(unreadable)?;
    let rows: Vec<_> = tables.into_values().flatten().collect();
    let text = |value: Json| match value {
        Json::Null => String::new(),
        Json::String(text) => text,
        number => number.to_string(),
    };
    Ok(SavedCells {
        names: rows.first().iter().flat_map(|row| row.keys().cloned()).collect(),
        rows: rows.into_iter().map(|row| row.into_values().map(text).collect()).collect(),
    })
}

/// `written` gives a text as the saved file spells it.
fn compare_cells(table: &Table, saved: SavedCells, written: fn(&str) -> String) -> Result<()> {
    let mut compared = Vec::new();
    for (place, name) in saved.names.iter().enumerate() {
        let Some(column) = table.columns().iter().find(|it| written(&it.name) == *name) else {
            bail!("it no longer has the column {name}");
        };
        let figures = saved.rows.iter().filter_map(|row| row.get(place)?.parse::<f64>().ok());
        let rounding = if column.unit == Unit::Amount { AMOUNT_ROUNDING } else { 0.0 };
        let tolerance = TOLERANCE * figures.map(f64::abs).fold(0.0, f64::max) + rounding;
        compared.extend((!is_free(column)).then_some((place, column, tolerance)));
    }
    let agrees = |saved_row: usize, row: usize| {
        compared.iter().all(|&(place, column, tolerance)| {
            let was = saved.rows[saved_row].get(place).map_or("", String::as_str);
            match column.values.cell(row) {
                Cell::Number(now) => {
                    was.parse().is_ok_and(|was: f64| (now - was).abs() <= tolerance)
                }
                Cell::Text(now) => written(now) == was,
                other => other.plain() == was,
            }
        })
    };
    find_every_row(saved.rows.len(), table.len(), &agrees)
}

/// Aligned text is rounded, so its figures are compared as they are shown.
fn compare_lines(table: &Table, saved: &str) -> Result<()> {
    let is_rule =
        |line: &str| line.split("  ").all(|it| !it.is_empty() && it.replace(RULE, "").is_empty());
    let lines = saved.lines().skip(1).skip_while(|line| line.starts_with(LEAD_MARK));
    let mut lines: Vec<&str> = lines.take_while(|line| !is_rule(line)).collect();
    // Cells are two spaces apart, and the notes under them are plain sentences.
    while lines.len() > 1 && lines.last().is_some_and(|line| !line.contains("  ")) {
        lines.pop();
    }
    let cells = |line: &&str| words(line.rsplit_once(FLAG_MARK).map_or(line, |(cells, _)| cells));
    let lines: Vec<String> = lines.iter().map(cells).collect();
    let Some((header, lines)) = lines.split_first() else { return Err(unreadable("it is empty")) };
    let header_of = |columns: &[Column]| {
        words(&columns.iter().map(|it| printable(&it.name)).collect::<Vec<_>>().join(" "))
    };
    let mut leading = (1..=table.columns().len()).map(|count| &table.columns()[..count]);
    let Some(columns) = leading.find(|columns| header_of(columns) == *header) else {
        bail!("it no longer starts with the columns {header}");
    };
    let agrees = |line: usize, row: usize| {
        let shown = |run: &[Column]| {
            let cells = run.iter().map(|it| format_cell(it.values.cell(row), it.unit));
            words(&cells.collect::<Vec<_>>().join(" "))
        };
        has_in_order(&lines[line], &columns.split(is_free).map(shown).collect::<Vec<_>>())
    };
    find_every_row(lines.len(), table.len(), &agrees)
}

fn is_free(column: &Column) -> bool {
    FREE_COLUMNS.contains(&column.name.as_str()) || matches!(column.values, Values::Trends(_))
}

/// Each word with one space before and after, so that part of a number is never taken for it.
/// A tree's branches are left out.
fn words(text: &str) -> String {
    let is_branch =
        |word: &str| BRANCHES.iter().any(|it| [it.0.trim(), it.1.trim()].contains(&word));
    text.split_whitespace()
        .filter(|word| !is_branch(word))
        .map(|word| format!(" {word} "))
        .collect()
}

/// Whether the line is these pieces with anything between them.
fn has_in_order(line: &str, pieces: &[String]) -> bool {
    let [first, between @ .., last] = pieces else { return pieces == [line] };
    let inner = line.strip_prefix(first.as_str()).and_then(|rest| rest.strip_suffix(last.as_str()));
    between.iter().fold(inner, |rest, piece| Some(rest?.split_once(piece.as_str())?.1)).is_some()
}

/// Each saved row takes a row of its own. The search goes on from the last one found.
fn find_every_row(saved: usize, rows: usize, agrees: &dyn Fn(usize, usize) -> bool) -> Result<()> {
    let (mut is_taken, mut next) = (vec![false; rows], 0);
    for saved_row in 0..saved {
        let mut candidates = (next..rows).chain(0..next).filter(|&row| !is_taken[row]);
        let Some(row) = candidates.find(|&row| agrees(saved_row, row)) else {
            bail!("it no longer gives the saved row {}", saved_row + 1);
        };
        (is_taken[row], next) = (true, row + 1);
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::report::tables::write_table;

    fn table(rows: &[(&str, f64, &str)], has_grown: bool) -> Table {
        let built = Table::of("made.up", rows)
            .label("name", "", |row| row.0)
            .text("verdict", "", |row| row.2)
            .number("figure", "", |row| row.1);
        let built = if has_grown { built.number("added", "", |_| 7.0) } else { built };
        let built = built
            .flag(|row| (row.1 > 50.0).then_some("large"))
            .depth(|row| usize::from(row.1 < 50.0));
        let total = Table::of("made.up", &[0]).number("figure", "", |_| 102.31).done().unwrap();
        built.done().unwrap().with_lead("An answer.").with_total(total).with_note("A note.")
    }

    #[test]
    fn a_table_may_gain_columns_rows_and_words_but_keeps_its_figures() {
        for format in [Format::Csv, Format::Json, Format::Table] {
            let mut saved = Vec::new();
            let old = table(&[("=a", 100.0, "holds"), ("b c", 2.31, "")], false);
            write_table(&old, format, &mut saved).unwrap();
            let now = |rows: &[_]| compare(&table(rows, true), &saved, format);
            let grown = [("=a", 100.0, "law holds"), ("new", 5.0, ""), ("b c", 2.31 + 1e-8, "low")];
            assert_eq!(now(&grown), Ok(()), "{format:?}");
            let moved = if format == Format::Table { 12.31 } else { 2.31 + 1e-6 };
            let error = now(&[("=a", 100.0, "holds"), ("b c", moved, "")]).unwrap_err();
            assert!(error.to_string().contains("saved row 2"), "{format:?}: {error}");
            assert!(now(&[("b c", 2.31, "")]).is_err(), "{format:?}");
        }
    }
}
