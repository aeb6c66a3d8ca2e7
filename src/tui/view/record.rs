//! A table of one row, as a list of names and values, in as many columns as fit.

use super::frame::more;
use crate::base::table::Values;
use crate::tui::look::{ALERT, PLAIN, SELECTED, STRONG};
use crate::tui::sheet::Sheet;
use crate::tui::words::{Surface, left, right, scrolled, width};

const GAP: usize = 3;

struct Entry<'a> {
    column: usize,
    name: &'a str,
    value: String,
    is_number: bool,
    change: String,
}

struct List<'a> {
    entries: Vec<Entry<'a>>,
    /// Of the names, the values and the changes.
    widths: [usize; 3],
    abreast: usize,
}

impl List<'_> {
    fn of(sheet: &Sheet, room: usize) -> List<'_> {
        let columns = sheet.table.columns();
        let entry = |column: usize| {
            let change = columns
                .get(column + 1)
                .filter(|next| sheet.is_change(next))
                .map(|next| sheet.shown(0, next));
            let is_number = matches!(columns[column].values, Values::Numbers(_));
            let change = change.map(|change| {
                if is_number { format!(" ({change})") } else { format!(" (was {change})") }
            });
            let name = &columns[column].name;
            let value = sheet.shown(0, &columns[column]);
            Entry { column, name, value, is_number, change: change.unwrap_or_default() }
        };
        let entries: Vec<_> = sheet.own_columns().into_iter().map(entry).collect();
        let widest = |part: fn(&Entry) -> usize| entries.iter().map(part).max().unwrap_or(0);
        let names = widest(|entry| width(entry.name));
        let changes = widest(|entry| width(&entry.change)).min(room / 3);
        let numbers = widest(|entry| if entry.is_number { width(&entry.value) } else { 0 });
        let names = names.min(room.saturating_sub(numbers + changes + 2));
        let values =
            widest(|entry| width(&entry.value)).min(room.saturating_sub(names + changes + 2));
        let abreast = ((room + GAP).saturating_sub(1) / (names + values + changes + 1 + GAP))
            .clamp(1, entries.len().div_ceil(4).max(1));
        List { entries, widths: [names, values, changes], abreast }
    }

    fn lines(&self) -> usize {
        self.entries.len().div_ceil(self.abreast).max(1)
    }
}

pub fn lines_wanted(sheet: &Sheet, room: usize) -> usize {
    List::of(sheet, room).lines()
}

/// Draws the list, and says which way it goes on.
pub fn draw(sheet: &Sheet, has_focus: bool, surface: &mut Surface) -> String {
    let list = List::of(sheet, surface.width());
    let (lines, room, [names, values, changes]) = (list.lines(), surface.height(), list.widths);
    let selected = list.entries.iter().position(|entry| entry.column >= sheet.column).unwrap_or(0);
    let top = scrolled(sheet.top.get(), selected % lines, lines, room);
    sheet.top.set(top);
    sheet.page.set(room);
    let numbers = list
        .entries
        .iter()
        .filter(|entry| entry.is_number)
        .map(|entry| width(&entry.value))
        .max()
        .unwrap_or(0);
    let is_alert = sheet.table.is_alert(0);
    let style = if is_alert { ALERT } else { STRONG };
    for (place, entry) in list.entries.iter().enumerate() {
        let Some(y) = (place % lines).checked_sub(top) else { continue };
        let x = 1 + place / lines * (names + values + changes + 1 + GAP);
        let x = surface.put(
            x,
            y,
            &left(entry.name, names),
            if has_focus && place == selected { SELECTED } else { PLAIN },
        );
        let value = right(&entry.value, width(&entry.value).max(numbers).min(values));
        let x = surface.put(x + 1, y, &value, style);
        surface.put(x, y, &entry.change, PLAIN);
    }
    if is_alert {
        surface.put_char(0, 0, '!', ALERT);
    }
    more(top, room, lines).to_owned()
}
