//! A table's rows. Key columns stay in place while the others scroll, and a number is shown whole
//! or not at all.

use ratatui::style::Modifier;

use crate::base::table::query::Direction;
use crate::base::table::{Cell, Column, Values};
use crate::report::sparkline;
use crate::tui::look::{ALERT, FAINT, Look, PLAIN, SELECTED, STRONG};
use crate::tui::sheet::Sheet;
use crate::tui::words::{Surface, left, right, scrolled, width};

/// Rows sampled over the whole table, so that widths hold still while it scrolls.
const SAMPLED_ROWS: usize = 64;
/// The least that words and sparklines are squeezed to.
const NARROWEST: usize = 8;

/// A column's place on screen.
struct Slot {
    column: usize,
    width: usize,
}

struct Layout<'a> {
    sheet: &'a Sheet,
    /// The rows whose cells decide the widths.
    rows: Vec<usize>,
    room: usize,
}

/// Draws the grid, and says which way its columns go on.
pub fn draw(sheet: &Sheet, has_focus: bool, look: Look, surface: &mut Surface) -> String {
    let count = sheet.rows.len();
    let page = surface.height().saturating_sub(1);
    let top = scrolled(sheet.top.get(), sheet.place, count, page);
    sheet.top.set(top);
    sheet.page.set(page);
    let places = top..count.min(top + page);
    let sampled = (0..count).step_by(count.div_ceil(SAMPLED_ROWS).max(1));
    let rows = places.clone().chain(sampled).map(|place| sheet.rows.at(place)).collect();
    let room = surface.width().saturating_sub(2);
    let (slots, frozen) = Layout { sheet, rows, room }.slots();
    let gap =
        if slots.iter().map(|slot| slot.width + 2).sum::<usize>() <= room + 2 { 2 } else { 1 };

    let columns = sheet.table.columns();
    let mut x = 1;
    for slot in &slots {
        let column = &columns[slot.column];
        let is_selected = slot.column == sheet.column;
        let align = if matches!(column.values, Values::Numbers(_)) { right } else { left };
        let style = if is_selected { STRONG.add_modifier(Modifier::UNDERLINED) } else { STRONG };
        surface.put(x, 0, &align(&heading(sheet, column), slot.width), style);
        for (y, place) in (1..).zip(places.clone()) {
            let row = sheet.rows.at(place);
            let text = match column.values.cell(row) {
                Cell::Trend(values) => sparkline(values, slot.width, look.is_ascii()),
                _ => sheet.shown(row, column),
            };
            let style = if sheet.table.is_alert(row) { ALERT } else { PLAIN };
            let is_cursor = has_focus && is_selected && place == sheet.place;
            surface.put(
                x,
                y,
                &align(&text, slot.width),
                if is_cursor { style.patch(SELECTED) } else { style },
            );
        }
        x += slot.width + gap;
    }
    for (y, place) in (1..).zip(places) {
        match (sheet.table.is_alert(sheet.rows.at(place)), place == sheet.place) {
            (true, is_selected) => {
                surface.put_char(0, y, '!', if is_selected { ALERT.patch(SELECTED) } else { ALERT })
            }
            (false, true) => surface.put_char(0, y, '›', STRONG),
            (false, false) => {}
        }
    }
    if count == 0 {
        surface.put(
            1,
            1,
            if sheet.table.is_empty() { "No rows." } else { "No row passes the filter." },
            FAINT,
        );
    }
    mark_hidden_columns(sheet, &slots, frozen, surface)
}

fn mark_hidden_columns(
    sheet: &Sheet,
    slots: &[Slot],
    frozen: usize,
    surface: &mut Surface,
) -> String {
    let count = sheet.table.columns().len();
    let before = slots.get(frozen).map_or(0, |slot| slot.column - frozen);
    let after = count - slots.last().map_or(0, |slot| slot.column + 1);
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

fn heading(sheet: &Sheet, column: &Column) -> String {
    let name = match column.values {
        Values::Numbers(_) if sheet.is_change(column) => "Δ base",
        _ if sheet.is_change(column) => "was",
        _ => &column.name,
    };
    match sheet.arrangement.sort.as_ref().filter(|(sorted, _)| *sorted == column.name) {
        Some((_, Direction::Ascending)) => format!("{name}↑"),
        Some((_, Direction::Descending)) => format!("{name}↓"),
        None => name.to_owned(),
    }
}

impl Layout<'_> {
    /// The width that shows all of a column.
    fn full_width(&self, column: usize) -> usize {
        let column = &self.sheet.table.columns()[column];
        let needs = |&row: &usize| match column.values.cell(row) {
            Cell::Trend(values) => values.len(),
            _ => width(&self.sheet.shown(row, column)),
        };
        self.rows.iter().map(needs).max().unwrap_or(0).max(width(&heading(self.sheet, column)))
    }

    fn can_squeeze(&self, column: usize) -> bool {
        !matches!(self.sheet.table.columns()[column].values, Values::Numbers(_) | Values::Dates(_))
    }

    fn slot(&self, column: usize) -> Slot {
        let most = match self.sheet.table.columns()[column].values {
            Values::Trends(_) => (self.room / 5).max(12),
            _ if self.can_squeeze(column) => (self.room * 2 / 5).max(NARROWEST),
            _ => self.room,
        };
        Slot { column, width: self.full_width(column).min(most) }
    }

    fn span(&self, slots: &[Slot]) -> usize {
        slots.iter().map(|slot| slot.width + 1).sum()
    }

    /// The columns in view, and how many of them are frozen.
    fn slots(&self) -> (Vec<Slot>, usize) {
        let sheet = self.sheet;
        let columns = self.sheet.table.columns();
        let mut slots: Vec<_> = (0..columns.len())
            .take_while(|&place| columns[place].is_key)
            .map(|place| self.slot(place))
            .collect();
        while self.span(&slots) > self.room * 3 / 5 {
            slots.pop();
        }
        let frozen = slots.len();
        let room = self.room + 1 - self.span(&slots);
        let cursor = sheet.column.max(frozen);
        let mut first = sheet.left.get().clamp(frozen, cursor).max(cursor.saturating_sub(room));
        let up_to_cursor: Vec<_> =
            (first..columns.len().min(cursor + 1)).map(|place| self.slot(place)).collect();
        first += (0..up_to_cursor.len())
            .find(|&skipped| self.span(&up_to_cursor[skipped..]) <= room)
            .unwrap_or(cursor - first);
        sheet.left.set(first);
        for place in first..columns.len() {
            let slot = self.slot(place);
            let free = self.room.saturating_sub(self.span(&slots));
            if slot.width > free {
                if place == cursor || self.can_squeeze(place) && free >= NARROWEST {
                    slots.push(Slot { width: free, ..slot });
                }
                break;
            }
            slots.push(slot);
        }
        self.share_spare_room(&mut slots);
        (slots, frozen)
    }

    /// Words, and then sparklines, grow into the room that is left.
    fn share_spare_room(&self, slots: &mut [Slot]) {
        let mut spare = (self.room + 1).saturating_sub(self.span(slots));
        let is_trend = |column: usize| !self.sheet.table.columns()[column].is_exported();
        for trends in [false, true] {
            if trends && spare > 2 * slots.len() {
                spare -= slots.len();
            }
            for slot in slots.iter_mut().filter(|slot| is_trend(slot.column) == trends) {
                let more = self.full_width(slot.column).saturating_sub(slot.width).min(spare);
                slot.width += more;
                spare -= more;
            }
        }
    }
}
