//! What a column of an unknown file seems to hold, judged from a sample of its cells.

use std::sync::LazyLock;

use crate::base::calendar::Date;
use crate::base::table::{Cell, Column, Values};
use crate::book::extract::dates::{PLAUSIBLE, stands_for_no_date};
use crate::book::extract::settings::usual_placeholders;
use crate::book::extract::vocabulary::{flag_value, names_a_date, names_an_amount};
use crate::input::is_missing_word;

/// Enough rows to tell identifiers from labels.
const SAMPLED_ROWS: usize = 10_000;

/// Rows spread over the whole file, which may be sorted.
pub fn sample(column: &Column) -> impl Iterator<Item = Cell<'_>> {
    let rows = column.values.len();
    (0..rows).step_by(rows.div_ceil(SAMPLED_ROWS).max(1)).map(|row| column.values.cell(row))
}

pub fn share(column: &Column, holds: impl Fn(Cell) -> bool) -> f64 {
    sample(column).filter(|&cell| holds(cell)).count() as f64 / sample(column).count() as f64
}

pub fn distinct(column: &Column) -> foldhash::HashSet<String> {
    sample(column).map(Cell::plain).collect()
}

/// Whether a cell holds a date, and not a placeholder such as 0 or 9999-12-31.
pub fn is_dated(cell: Cell) -> bool {
    static PLACEHOLDERS: LazyLock<Vec<Date>> = LazyLock::new(usual_placeholders);
    match cell {
        Cell::Empty | Cell::Trend(_) => false,
        Cell::Date(date) => PLAUSIBLE.contains(&date) && !PLACEHOLDERS.contains(&date),
        // The last day of 9999 is 2,958,465 in Excel, and 2,936,549 in SAS.
        Cell::Number(number) => {
            number != 0.0
                && !(2_936_000.0..2_959_000.0).contains(&number)
                && !cell.plain().contains("9999")
        }
        Cell::Text(text) => {
            text.contains(|c| matches!(c, '1'..='9'))
                && !text.contains("9999")
                && !stands_for_no_date(text)
        }
    }
}

/// A date's place in time, where the cell gives one.
pub fn moment(cell: Cell) -> Option<f64> {
    match cell {
        Cell::Date(date) => Some(date.0.into()),
        other => other.number(),
    }
    .filter(|_| is_dated(cell))
}

pub fn is_dates(column: &Column) -> bool {
    matches!(column.values, Values::Dates(_))
}

pub fn is_text(column: &Column) -> bool {
    matches!(column.values, Values::Labels(_) | Values::Texts(_))
}

/// The share of the cells that say something, 0 aside, which pass a test.
fn share_of_filled(column: &Column, holds: &dyn Fn(Cell) -> bool) -> Option<f64> {
    let is_filled = |cell: &Cell| match *cell {
        Cell::Empty => false,
        Cell::Number(number) => number != 0.0,
        Cell::Text(text) => {
            !is_missing_word(text) && text.contains(|c: char| c.is_alphanumeric() && c != '0')
        }
        _ => true,
    };
    let filled = sample(column).filter(is_filled).count();
    (filled > 0).then(|| {
        sample(column).filter(is_filled).filter(|&cell| holds(cell)).count() as f64 / filled as f64
    })
}

/// Dates may come as day numbers, as 20121231, or in an order that has yet to be given.
pub fn may_be_dates(column: &Column) -> bool {
    let may_be_date = |cell: Cell| match cell.number() {
        Some(number) => !(-1.0..=3000.0).contains(&number),
        None => cell.plain().bytes().filter(u8::is_ascii_digit).count() >= 4,
    };
    let is_blank =
        || names_a_date(&column.name) || share(column, |cell| cell.number().is_some()) == 0.0;
    is_dates(column)
        || (!names_an_amount(&column.name)
            && share_of_filled(column, &may_be_date).map_or_else(is_blank, |share| share > 0.6))
}

pub fn is_years(column: &Column) -> bool {
    let is_year = |cell: Cell| cell.number().is_some_and(|year| (1850.0..2200.0).contains(&year));
    share_of_filled(column, &is_year).is_some_and(|share| share > 0.9)
}

/// A few words among numbers make a column text, and are for the checks to find.
pub fn may_be_numbers(column: &Column) -> bool {
    let is_figure = |cell: Cell| {
        let text = cell.plain();
        text.contains(|c: char| c.is_ascii_digit())
            && !text.contains(|c: char| c.is_alphabetic() || c == '/')
    };
    matches!(column.values, Values::Numbers(_))
        || (is_text(column) && share_of_filled(column, &is_figure).is_some_and(|share| share > 0.8))
}

/// Nothing but yes and no.
pub fn is_flag(column: &Column) -> bool {
    let mut has_word = false;
    let is_yes_or_no = |cell: Cell| {
        has_word |= cell != Cell::Empty;
        flag_value(&cell.plain()).is_some()
    };
    sample(column).all(is_yes_or_no) && has_word
}

pub fn is_set(cell: Cell) -> bool {
    flag_value(&cell.plain()) == Some(true)
}
