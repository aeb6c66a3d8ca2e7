//! A table's rows, under their headings and above their total.

use std::ops::Range;

use ratatui::style::Modifier;

use super::columns::{ColumnLayout, Slot, VisibleColumns, heading};
use crate::base::table::{Cell, Values};
use crate::report::sparkline;
use crate::tui::look::{ALERT, FAINT, Look, PLAIN, SELECTED, STRONG};
use crate::tui::sheet::Sheet;
use crate::tui::words::{Surface, left, right, scrolled};

/// The margins that hold the cursor and the signs of hidden columns.
const MARGINS: usize = 2;

pub fn lines_wanted(sheet: &Sheet) -> usize {
    1 + sheet.rows.len().max(1) + usize::from(sheet.table.total().is_some())
}

/// Whether every cell would show whole in this many columns.
pub fn fits(sheet: &Sheet, columns: usize) -> bool {
    ColumnLayout::new(sheet, 0..0, columns.saturating_sub(MARGINS)).fits()
}

/// Draws the grid, and says which way its columns go on.
pub fn draw(sheet: &Sheet, has_focus: bool, look: Look, surface: &mut Surface) -> String {
    let count = sheet.rows.len();
    let has_total = sheet.table.total().is_some() && surface.height() > 2;
    let page = surface.height().saturating_sub(1 + usize::from(has_total));
    let top = scrolled(sheet.top.get(), sheet.place, count, page);
    sheet.top.set(top);
    sheet.page.set(page);
    let places = top..count.min(top + page);
    let room = surface.width().saturating_sub(MARGINS);
    let visible = ColumnLayout::new(sheet, places.clone(), room).visible();
    let is_roomy = visible.slots.iter().map(|slot| slot.width + 2).sum::<usize>() <= room + 2;

    let mut x = 1;
    for slot in &visible.slots {
        let mut cells = surface.part(x, 0, slot.width, usize::MAX);
        draw_column(sheet, slot, places.clone(), has_focus, look, &mut cells);
        if let Some(total) = sheet.shown_total(slot.column).filter(|_| has_total) {
            cells.put(0, 1 + places.len().max(1), &aligned(sheet, slot, &total), STRONG);
        }
        x += slot.width + if is_roomy { 2 } else { 1 };
    }
    draw_margin(sheet, places, surface);
    if count == 0 {
        let text = if sheet.table.is_empty() { "No rows." } else { "No row passes the filter." };
        surface.put(1, 1, text, FAINT);
    }
    mark_hidden_columns(&visible, surface)
}

fn aligned(sheet: &Sheet, slot: &Slot, text: &str) -> String {
    match sheet.table.columns()[slot.column].values {
        Values::Numbers(_) => right(text, slot.width),
        _ => left(text, slot.width),
    }
}

fn draw_column(
    sheet: &Sheet,
    slot: &Slot,
    places: Range<usize>,
    has_focus: bool,
    look: Look,
    cells: &mut Surface,
) {
    let column = &sheet.table.columns()[slot.column];
    let is_selected = slot.column == sheet.column;
    let style = if is_selected { STRONG.add_modifier(Modifier::UNDERLINED) } else { STRONG };
    cells.put(0, 0, &aligned(sheet, slot, &heading(sheet, column)), style);
    for (y, place) in (1..).zip(places) {
        let row = sheet.rows.at(place);
        let text = match column.values.cell(row) {
            Cell::Trend(values) => sparkline(values, slot.width, look.is_ascii()),
            _ => sheet.shown_in_grid(row, slot.column),
        };
        let style = if sheet.table.is_alert(row) { ALERT } else { PLAIN };
        let is_cursor = has_focus && is_selected && place == sheet.place;
        let style = if is_cursor { style.patch(SELECTED) } else { style };
        cells.put(0, y, &aligned(sheet, slot, &text), style);
    }
}

fn draw_margin(sheet: &Sheet, places: Range<usize>, surface: &mut Surface) {
    for (y, place) in (1..).zip(places) {
        match (sheet.table.is_alert(sheet.rows.at(place)), place == sheet.place) {
            (true, true) => surface.put_char(0, y, '!', ALERT.patch(SELECTED)),
            (true, false) => surface.put_char(0, y, '!', ALERT),
            (false, true) => surface.put_char(0, y, '›', STRONG),
            (false, false) => {}
        }
    }
}

fn mark_hidden_columns(visible: &VisibleColumns, surface: &mut Surface) -> String {
    let before = visible.hidden_before;
    let after = visible.hidden_after;
    if before > 0 {
        surface.put_char(0, 0, '‹', STRONG);
    }
    if after > 0 {
        surface.put_right(0, "›", STRONG);
    }
    match (before, after) {
        (0, 0) => String::new(),
        (0, 1) => "1 more column →".to_owned(),
        (1, 0) => "← 1 more column".to_owned(),
        (0, _) => format!("{after} more columns →"),
        (_, 0) => format!("← {before} more columns"),
        _ => format!("← {before} columns {after} →"),
    }
}
