//! A table of one row, as a list of names and values, in as many columns as fit.

use super::frame::more;
use crate::base::table::Values;
use crate::tui::look::{ALERT, PLAIN, SELECTED, STRONG};
use crate::tui::sheet::Sheet;
use crate::tui::words::{Surface, left, right, scrolled, width, wrap};

const GAP: usize = 3;
/// A shorter list stays in one column.
const FEWEST_LINES: usize = 3;

struct Entry<'a> {
    column: usize,
    name: &'a str,
    /// Only a long text has several lines.
    value: Vec<String>,
    change: String,
    name_width: usize,
    x: usize,
    y: usize,
}

struct List<'a> {
    entries: Vec<Entry<'a>>,
    lines: usize,
}

fn entry(sheet: &Sheet, column: usize) -> Entry<'_> {
    let columns = sheet.table.columns();
    let change = columns.get(column + 1).filter(|next| sheet.is_change(next));
    let change = change.map(|change| match change.values {
        Values::Numbers(_) => format!(" ({})", sheet.shown(0, change)),
        _ => format!(" (was {})", sheet.shown(0, change)),
    });
    Entry {
        column,
        name: &columns[column].name,
        value: vec![sheet.shown(0, &columns[column])],
        change: change.unwrap_or_default(),
        name_width: 0,
        x: 1,
        y: 0,
    }
}

/// The widths of one column of the list.
struct Widths {
    names: usize,
    values: usize,
    changes: usize,
}

impl Widths {
    /// The names give way if the room is short, since a cut number would mislead.
    fn of(entries: &[Entry], room: usize) -> Widths {
        let widest = |part: fn(&Entry) -> usize| entries.iter().map(part).max().unwrap_or(0);
        let values = widest(|entry| width(&entry.value[0]));
        let changes = widest(|entry| width(&entry.change)).min(room / 2);
        let names =
            widest(|entry| width(entry.name)).min(room.saturating_sub(values + changes + 2));
        Widths { names, values, changes }
    }

    fn pitch(&self) -> usize {
        self.names + 1 + self.values + self.changes + GAP
    }
}

impl List<'_> {
    /// Short values stand abreast. Long texts follow, each across the whole width.
    fn of(sheet: &Sheet, room: usize) -> List<'_> {
        let mut entries: Vec<_> =
            sheet.listed_columns().iter().map(|&it| entry(sheet, it)).collect();
        let short = entries.iter().take_while(|entry| !sheet.is_listed_apart(entry.column)).count();
        let (short, long) = entries.split_at_mut(short);
        let fits = |&lines: &usize| {
            short.chunks(lines).map(|it| Widths::of(it, room).pitch()).sum::<usize>() + 1
                < room + GAP
        };
        let mut lines = (FEWEST_LINES..short.len()).find(fits).unwrap_or(short.len());
        let mut x = 1;
        for column in short.chunks_mut(lines.max(1)) {
            let widths = Widths::of(column, room);
            for (y, entry) in column.iter_mut().enumerate() {
                entry.x = x;
                entry.y = y;
                entry.name_width = widths.names;
                entry.value[0] = right(&entry.value[0], widths.values);
            }
            x += widths.pitch();
        }
        let names = long.iter().map(|entry| width(entry.name)).max().unwrap_or(0).min(room / 3);
        for entry in long {
            let text = entry.value.concat() + &std::mem::take(&mut entry.change);
            entry.value = wrap(&text, room.saturating_sub(names + 2));
            entry.y = lines;
            entry.name_width = names;
            lines += entry.value.len();
        }
        List { entries, lines: lines.max(1) }
    }
}

pub fn lines_wanted(sheet: &Sheet, room: usize) -> usize {
    List::of(sheet, room).lines
}

/// Draws the list, and says which way it goes on.
pub fn draw(sheet: &Sheet, has_focus: bool, surface: &mut Surface) -> String {
    let list = List::of(sheet, surface.width());
    let room = surface.height();
    let selected = list.entries.iter().find(|entry| entry.column == sheet.column);
    let last_line = selected.map_or(0, |entry| entry.y + entry.value.len().min(room.max(1)) - 1);
    let top = scrolled(sheet.top.get(), selected.map_or(0, |entry| entry.y), list.lines, room);
    let top = scrolled(top, last_line, list.lines, room);
    sheet.top.set(top);
    sheet.page.set(room);
    let columns = sheet.table.columns();
    let has_main = columns.iter().any(|column| column.is_main);
    for entry in &list.entries {
        let style = match columns[entry.column].is_main || !has_main {
            true if sheet.table.is_alert(0) => ALERT,
            true => STRONG,
            false => PLAIN,
        };
        for (number, line) in entry.value.iter().enumerate() {
            let Some(y) = (entry.y + number).checked_sub(top) else { continue };
            if number == 0 {
                let is_cursor = has_focus && entry.column == sheet.column;
                let name = left(entry.name, entry.name_width);
                surface.put(entry.x, y, &name, if is_cursor { SELECTED } else { PLAIN });
            }
            let x = surface.put(entry.x + entry.name_width + 1, y, line, style);
            surface.put(x, y, &entry.change, PLAIN);
        }
    }
    if sheet.table.is_alert(0) {
        surface.put_char(0, 0, '!', ALERT);
    }
    more(top, room, list.lines).to_owned()
}
