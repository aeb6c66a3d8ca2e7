//! The inside of a pane that has a table: from the top, its answer, its rows, what needs attention,
//! and the chart or the long texts of the selected row.

use super::commentary::{self, Line, Reasons, RowTexts};
use super::frame::{border, caption};
use super::{grid, record};
use crate::tui::app::{App, Focus, Zoom};
use crate::tui::chart::picture::Picture;
use crate::tui::look::PLAIN;
use crate::tui::sheet::Sheet;
use crate::tui::words::{Surface, cut};

/// With fewer lines for both, the chart is only drawn when zoomed.
const LINES_FOR_BOTH: usize = 14;
/// With fewer lines, overlaid segments take them all: they could not be told apart in half.
const LINES_FOR_OVERLAY: usize = 28;
/// A chart shrinks to this, its title included, to let a whole table show.
const CHART_LINES: usize = 9;
/// The same for bars, which follow the cursor.
const SCROLLING_CHART_LINES: usize = 6;
/// The headings, two rows and the total.
const GRID_LINES: usize = 4;
const MOST_REASON_LINES: usize = 5;

/// What is drawn under the table.
enum Lower<'a> {
    Chart(Picture<'a>),
    Texts(RowTexts<'a>),
}

impl<'a> Lower<'a> {
    fn of(sheet: &'a Sheet, zoom: Option<Zoom>, columns: usize, lines: usize) -> Option<Lower<'a>> {
        // A tree is a picture already, and half of one says little.
        let needs = match sheet.table.tree_column() {
            Some(_) => LINES_FOR_BOTH.max(grid::lines_wanted(sheet) + CHART_LINES + 2),
            None => LINES_FOR_BOTH,
        };
        if zoom == Some(Zoom::Table) || zoom.is_none() && lines < needs {
            return None;
        }
        Picture::of(sheet).map(Lower::Chart).or_else(|| {
            let texts = RowTexts::of(sheet, columns.saturating_sub(2))?;
            (!sheet.is_record() && !grid::fits(sheet, columns)).then_some(Lower::Texts(texts))
        })
    }

    /// With its title.
    fn lines_wanted(&self) -> usize {
        match self {
            Lower::Chart(picture) => picture.lines_wanted().saturating_add(1),
            Lower::Texts(texts) => texts.lines_wanted() + 1,
        }
    }
}

/// Draws inside the frame of `surface`, and says which way the table goes on.
pub fn draw(app: &App, sheet: &Sheet, surface: &mut Surface) -> String {
    let columns = surface.width().saturating_sub(2);
    let text_width = columns.saturating_sub(1);
    let lines = surface.height().saturating_sub(2);
    let lower = Lower::of(sheet, app.zoom, columns, lines);
    let needs_all_lines = |picture: &Picture| picture.is_overlay() && lines < LINES_FOR_OVERLAY;
    let is_chart_alone = matches!(&lower, Some(Lower::Chart(picture))
        if app.zoom == Some(Zoom::Chart) || needs_all_lines(picture));
    let lead = commentary::lead(sheet, text_width, if is_chart_alone { 0 } else { lines });
    let reasons = Reasons::of(sheet, text_width);
    let rows_wanted = match sheet.is_record() {
        true => record::lines_wanted(sheet, columns),
        false => grid::lines_wanted(sheet),
    };
    let lower_wanted = lower.as_ref().map_or(0, Lower::lines_wanted);

    // Words beyond their least only get the lines that neither the rows nor the chart want.
    let taken = lead.len() + reasons.least_lines() + rows_wanted + lower_wanted.min(lines * 2 / 3);
    let spare = if is_chart_alone { 0 } else { lines.saturating_sub(taken) };
    let reason_lines = (reasons.least_lines() + spare.div_ceil(2))
        .min(reasons.lines_wanted())
        .min(MOST_REASON_LINES);
    let spare = spare - (reason_lines - reasons.least_lines());
    let words = lead.len() + reason_lines;
    let notes = commentary::notes(sheet, text_width, spare.max((lines / 12).saturating_sub(words)));
    let free = lines.saturating_sub(lead.len() + reason_lines + notes.len());
    let grid_lines = match is_chart_alone {
        true => 2,
        false => share_of_rows(free, rows_wanted, lower.as_ref()),
    };

    let has_focus = app.focus == Focus::Table;
    put_lines(&lead, 1, surface);
    let mut rows = surface.part(1, 1 + lead.len(), columns, grid_lines.min(free));
    let extent = match sheet.is_record() {
        true => record::draw(sheet, has_focus, &mut rows),
        false => grid::draw(sheet, has_focus, app.look, &mut rows),
    };
    let y = 1 + lead.len() + grid_lines;
    put_lines(&reasons.lines(reason_lines), y, surface);
    put_lines(&notes, y + reason_lines, surface);
    let y = y + reason_lines + notes.len();
    if let Some(lower) = lower.filter(|_| y < lines) {
        draw_lower(app, sheet, &lower, &mut surface.rows(y, usize::MAX));
    }
    extent
}

/// How many of the free lines go to the table, and not to what is under it.
fn share_of_rows(free: usize, rows_wanted: usize, lower: Option<&Lower>) -> usize {
    let lower_wanted = lower.map_or(0, Lower::lines_wanted);
    let least = match lower {
        Some(Lower::Chart(picture)) if picture.scrolls() => SCROLLING_CHART_LINES,
        _ => CHART_LINES,
    };
    if rows_wanted + lower_wanted.min(least) <= free {
        return rows_wanted;
    }
    let lower_share = lower_wanted.min((free * 11 / 20).max(CHART_LINES));
    free.saturating_sub(lower_share).max(rows_wanted.min(GRID_LINES).min(free))
}

/// Writes from line `y` of a frame, and never on its border.
fn put_lines(lines: &[Line], y: usize, frame: &mut Surface) {
    let columns = frame.width().saturating_sub(3);
    let mut inside = frame.part(2, 0, columns, frame.height().saturating_sub(1));
    for (number, (line, style)) in lines.iter().enumerate() {
        inside.put(0, y + number, line, *style);
    }
}

/// `surface` runs from the rule that divides the pane to its lower border.
fn draw_lower(app: &App, sheet: &Sheet, lower: &Lower, surface: &mut Surface) {
    let columns = surface.width().saturating_sub(2);
    let rule = format!("├{}┤", "─".repeat(columns));
    surface.put(0, 0, &rule, border(app.focus == Focus::Table));
    let charts = sheet.table.charts().len();
    let position = match charts {
        0 | 1 => String::new(),
        _ => format!("c {}/{charts}", sheet.chart % charts + 1),
    };
    let title = match lower {
        Lower::Chart(picture) => {
            let lines = surface.height().saturating_sub(2);
            picture.draw(app.look, &mut surface.part(1, 1, columns, lines));
            picture.title.clone()
        }
        Lower::Texts(texts) => {
            let Some(row) = sheet.row() else { return };
            put_lines(&texts.lines(row), 1, surface);
            Some(sheet.table.row_name(row))
                .filter(|name| !name.is_empty())
                .unwrap_or("This row".into())
        }
    };
    let title = cut(&title, columns.saturating_sub(position.len() + 5));
    let x = surface.put(1, 0, &format!(" {title} "), PLAIN);
    caption(surface, 0, x, &position, PLAIN);
}
