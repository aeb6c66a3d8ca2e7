//! The words around a table: its answer, the reasons for its `!`, its warnings and notes, and the
//! long texts of the selected row.

use std::ops::Range;

use ratatui::style::Style;

use crate::base::table::Cell;
use crate::tui::look::{ALERT, FAINT, PLAIN, STRONG};
use crate::tui::sheet::{Sheet, adoption_in_words};
use crate::tui::words::{cut, width, wrap};

pub type Line = (String, Style);

/// How many rows around the cursor are searched for flags and long texts.
const NEARBY_ROWS: usize = 200;
/// A longer text is a sentence, which a column of the grid is likely to cut.
const LONG_TEXT: usize = 24;

/// The text on at most `most` lines.
fn wrapped(text: &str, style: Style, columns: usize, most: usize) -> Vec<Line> {
    let mut lines = wrap(text, columns);
    if lines.len() > most {
        let rest = lines.split_off(most.saturating_sub(1)).join(" ");
        lines.push(cut(&format!("{rest} …"), columns));
    }
    lines.into_iter().take(most).map(|line| (line, style)).collect()
}

fn nearby_places(sheet: &Sheet) -> Range<usize> {
    let start = sheet.place.saturating_sub(NEARBY_ROWS / 2);
    start..sheet.rows.len().min(start + NEARBY_ROWS)
}

/// The table's answer, and why it is provisional. `lines` is the height of the whole pane.
pub fn lead(sheet: &Sheet, columns: usize, lines: usize) -> Vec<Line> {
    let lead = sheet.table.lead().map(|lead| wrapped(lead, STRONG, columns, (lines / 6).max(1)));
    let provisional = sheet.table.provisional().map(|reason| {
        wrapped(&format!("Provisional: {reason}"), ALERT, columns, (lines / 9).max(1))
    });
    [lead, provisional].into_iter().flatten().flatten().collect()
}

/// The reasons for the `!` of the rows near the cursor, each once, with the rows that have it.
pub struct Reasons {
    paragraphs: Vec<Vec<Line>>,
    /// The one for the cursor's row, or else for the next flagged row.
    current: usize,
}

impl Reasons {
    pub fn of(sheet: &Sheet, columns: usize) -> Reasons {
        let table = &sheet.table;
        let mains: Vec<_> = table.columns().iter().filter(|column| column.is_main).collect();
        // A reason that is the row's verdict, word for word, is in view already.
        let is_in_grid = |row: usize| {
            mains.iter().any(|main| Some(main.values.cell(row)) == table.flag(row).map(Cell::Text))
        };
        let rows = |places: Range<usize>| {
            places.map(|place| sheet.rows.at(place)).filter(|&row| !is_in_grid(row))
        };
        let nearby = nearby_places(sheet);
        let groups = table.flagged_rows(&mut rows(nearby.clone()));
        let next_reason = rows(sheet.place..nearby.end).find_map(|row| table.flag(row));
        let current = groups.iter().position(|group| Some(group.0) == next_reason);
        let paragraph = |(reason, rows): &(&str, Vec<usize>)| {
            let reason = format!("! {reason}");
            let names = rows.iter().map(|&row| table.row_name(row)).collect::<Vec<_>>().join("; ");
            if names.trim_matches([';', ' ']).is_empty() || sheet.is_record() {
                return wrapped(&reason, ALERT, columns, 2);
            }
            // The names take what is left of the reason's last line.
            let lines = wrap(&format!("{reason} (one row"), columns).len().min(2);
            wrapped(&format!("{reason} ({names})"), ALERT, columns, lines)
        };
        Reasons {
            paragraphs: groups.iter().map(paragraph).collect(),
            current: current.unwrap_or(groups.len().saturating_sub(1)),
        }
    }

    /// Enough for any one of them, so that the layout holds still as the cursor moves.
    pub fn least_lines(&self) -> usize {
        self.paragraphs.iter().map(Vec::len).max().unwrap_or(0)
    }

    pub fn lines_wanted(&self) -> usize {
        self.paragraphs.iter().map(Vec::len).sum()
    }

    pub fn lines(mut self, room: usize) -> Vec<Line> {
        if self.lines_wanted() > room {
            self.paragraphs.rotate_left(self.current);
        }
        self.paragraphs.into_iter().flatten().take(room).collect()
    }
}

/// The long texts of a row, which the grid would cut, and what adopting the row would change.
pub struct RowTexts<'a> {
    sheet: &'a Sheet,
    long_columns: Vec<usize>,
    columns: usize,
}

impl<'a> RowTexts<'a> {
    pub fn of(sheet: &'a Sheet, columns: usize) -> Option<RowTexts<'a>> {
        let is_long = |&column: &usize| {
            !sheet.table.columns()[column].is_key
                && nearby_places(sheet)
                    .any(|place| sheet.text_width(sheet.rows.at(place), column) > LONG_TEXT)
        };
        let long_columns: Vec<_> = (0..sheet.table.columns().len()).filter(is_long).collect();
        (!long_columns.is_empty()).then_some(RowTexts { sheet, long_columns, columns })
    }

    /// Enough for any nearby row, so that the layout holds still as the cursor moves.
    pub fn lines_wanted(&self) -> usize {
        let rows = nearby_places(self.sheet).map(|place| self.sheet.rows.at(place));
        rows.map(|row| self.lines(row).len()).max().unwrap_or(0)
    }

    pub fn lines(&self, row: usize) -> Vec<Line> {
        let text = |&column: &usize| {
            let column = &self.sheet.table.columns()[column];
            let text = self.sheet.shown(row, column);
            let is_new = !text.is_empty() && self.sheet.table.flag(row) != Some(&text);
            is_new.then(|| (format!("{}: {text}", column.name), PLAIN))
        };
        let adoption = self.sheet.table.adoption(row);
        let adoption = adoption.map(|it| (format!("a sets {}", adoption_in_words(&it)), STRONG));
        let paragraphs = self.long_columns.iter().filter_map(text).chain(adoption);
        paragraphs.flat_map(|(text, style)| wrapped(&text, style, self.columns, 4)).collect()
    }
}

/// Warnings, then remarks and notes. Each gets a line before any gets a second, and only notes go
/// without.
pub fn notes(sheet: &Sheet, columns: usize, room: usize) -> Vec<Line> {
    let warnings = sheet.warnings();
    let paragraphs: Vec<_> = (warnings.iter().map(|warning| (format!("! {warning}"), ALERT)))
        .chain(sheet.remarks.iter().map(|remark| (remark.clone(), PLAIN)))
        .chain(sheet.notes().map(|note| (note.clone(), FAINT)))
        .collect();
    let room = room.max((warnings.len() + sheet.remarks.len()).min(2));
    let mut lines = Vec::new();
    let mut spare = room.saturating_sub(paragraphs.len());
    let mut is_cut = paragraphs.len() > room;
    for (text, style) in paragraphs.iter().take(room) {
        is_cut |= wrap(text, columns).len() > spare + 1;
        let paragraph = wrapped(text, *style, columns, spare + 1);
        spare -= paragraph.len() - 1;
        lines.extend(paragraph);
    }
    if let Some((last, _)) = lines.last_mut().filter(|_| is_cut) {
        let mark = match warnings.len() {
            count if count > room => format!(" i: {count} warnings"),
            _ => " i: more".to_owned(),
        };
        *last = cut(last, columns.saturating_sub(width(&mark))) + &mark;
    }
    lines
}
