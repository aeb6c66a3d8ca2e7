//! One table on one worksheet, or on several when Excel's rows run out.

use std::ops::Range;

use rust_xlsxwriter::{Color, Format, FormatAlign, FormatBorder, Worksheet, XlsxError};
use unicode_width::UnicodeWidthStr;

use crate::base::calendar::Date;
use crate::base::table::{Cell, Column, Table, Unit, Values};
use crate::base::text::printable;
use crate::report::format_cell;

/// Excel's rows, less the header.
pub const MOST_ROWS: usize = 1_048_575;
const MOST_NAME_UNITS: usize = 31;
const MOST_TEXT_UNITS: usize = 32_767;
/// 1970-01-01 in Excel's count of days.
const EPOCH: i32 = 25_569;
/// From 1900-03-01, before which Excel counts a day that never was, to 9999-12-31.
const DAYS: Range<i32> = 61..2_958_466;
const MEASURED_ROWS: usize = 200;
/// Frozen columns must leave room for the others.
const MOST_FROZEN_COLUMNS: usize = 3;

pub fn heading() -> Format {
    Format::new()
        .set_bold()
        .set_background_color(Color::RGB(0xE8_EEF5))
        .set_border_bottom(FormatBorder::Thin)
}

/// Text that stays text when its cell is edited.
pub fn text_format() -> Format {
    Format::new().set_quote_prefix()
}

pub fn number_format(unit: Unit, numbers: &[f64]) -> Format {
    let sizes = || numbers.iter().filter(|number| number.is_finite()).map(|number| number.abs());
    let are_whole = sizes().all(|size| size.fract() == 0.0);
    let has_small = |limit| sizes().any(|size| size > 0.0 && size < limit);
    Format::new().set_num_format(match unit {
        Unit::Rate if has_small(1e-3) => "0.0000%",
        Unit::Rate => "0.00%",
        Unit::Amount | Unit::Count if are_whole || !has_small(1000.0) => "#,##0",
        Unit::Amount | Unit::Count => "#,##0.00",
        Unit::Number if !are_whole && !has_small(1e-4) => "#,##0.0000",
        Unit::Number | Unit::Index | Unit::Text => "General",
    })
}

/// The text as a cell can hold it.
pub fn fitted(text: &str) -> String {
    match cut(text, MOST_TEXT_UNITS - 1) {
        start if start.len() < text.len() => format!("{}…", printable(start)),
        _ => printable(text).into_owned(),
    }
}

/// Excel counts UTF-16 units.
fn cut(text: &str, most_units: usize) -> &str {
    let mut units = 0;
    let beyond = text.char_indices().find(|(_, character)| {
        units += character.len_utf16();
        units > most_units
    });
    beyond.map_or(text, |(place, _)| &text[..place])
}

/// A name that Excel takes, and that is not among `taken`.
pub fn sheet_name(wanted: &str, taken: &[String]) -> String {
    let name = printable(wanted).replace(['[', ']', ':', '*', '?', '/', '\\', '\''], "_");
    let numbered = |number: usize| {
        let suffix = if number == 1 { String::new() } else { format!(" ({number})") };
        format!("{}{suffix}", cut(&name, MOST_NAME_UNITS - suffix.len()))
    };
    let is_free = |name: &String| {
        let mut refused = taken.iter().map(String::as_str).chain(["", "History"]);
        refused.all(|other| other.to_lowercase() != name.to_lowercase())
    };
    (1..).map(numbered).find(is_free).unwrap_or_default()
}

pub fn table_sheet(table: &Table, rows: Range<usize>, name: &str) -> Result<Worksheet, XlsxError> {
    let mut sheet = Worksheet::new();
    sheet.set_name(name)?;
    let columns: Vec<_> = table.columns().iter().filter(|column| column.is_exported()).collect();
    for (place, column) in columns.iter().enumerate() {
        let place = u16::try_from(place).map_err(|_| XlsxError::RowColumnLimitError)?;
        write_column(&mut sheet, place, column, table, rows.clone())?;
    }
    let keys = columns.iter().take_while(|column| column.is_key).count();
    sheet.set_freeze_panes(1, keys.min(MOST_FROZEN_COLUMNS) as u16)?;
    sheet.set_repeat_rows(0, 0)?.set_landscape().set_print_fit_to_pages(1, 0);
    if rows.len() > 1 && !columns.is_empty() {
        sheet.autofilter(0, 0, rows.len() as u32, columns.len() as u16 - 1)?;
    }
    Ok(sheet)
}

fn write_column(
    sheet: &mut Worksheet,
    place: u16,
    column: &Column,
    table: &Table,
    rows: Range<usize>,
) -> Result<(), XlsxError> {
    let (plain, align) = match &column.values {
        Values::Numbers(numbers) => (number_format(column.unit, numbers), FormatAlign::Right),
        Values::Dates(_) => (Format::new().set_num_format("yyyy-mm-dd"), FormatAlign::Right),
        _ => (text_format(), FormatAlign::Left),
    };
    let alert = plain.clone().set_font_color(Color::RGB(0xB3_261E)).set_bold();
    sheet.write_string_with_format(
        0,
        place,
        fitted(&column.name),
        &heading().set_align(align).set_quote_prefix(),
    )?;
    let shown = rows
        .clone()
        .take(MEASURED_ROWS)
        .map(|row| format_cell(column.values.cell(row), column.unit).width());
    sheet.set_column_width(
        place,
        (shown.fold(column.name.width(), usize::max) + 5).clamp(10, 70) as f64,
    )?;
    for (line, row) in (1..).zip(rows) {
        let format = if table.is_alert(row) { &alert } else { &plain };
        match column.values.cell(row) {
            Cell::Empty | Cell::Trend(_) => continue,
            Cell::Number(number) => sheet.write_number_with_format(line, place, number, format)?,
            Cell::Date(Date(days)) if DAYS.contains(&(days + EPOCH)) => {
                sheet.write_number_with_format(line, place, days + EPOCH, format)?
            }
            text => sheet.write_string_with_format(line, place, fitted(&text.plain()), format)?,
        };
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sheet_names_are_legal_and_distinct() {
        assert_eq!(sheet_name("'a/b[1]'", &[]), "_a_b_1__");
        assert_eq!(sheet_name("Contents", &["contents".into()]), "Contents (2)");
        assert_eq!(sheet_name(&"x".repeat(40), &["x".repeat(31)]), "x".repeat(27) + " (2)");
        assert_eq!(sheet_name(&"😀".repeat(40), &[]), "😀".repeat(15));
    }

    #[test]
    fn a_text_too_long_for_a_cell_shows_that_it_was_cut() {
        let text = fitted(&"é".repeat(40_000));
        assert!(text.ends_with('…') && text.chars().count() == MOST_TEXT_UNITS);
    }
}
