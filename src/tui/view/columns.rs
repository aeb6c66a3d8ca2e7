//! Which of a table's columns are in view, and how wide. Keys and main figures stay while the
//! others scroll, and a number is shown whole or not at all.

use crate::base::order::Order;
use crate::base::table::query::Direction;
use crate::base::table::{Cell, Column, Values};
use crate::tui::sheet::Sheet;
use crate::tui::words::width;

/// Rows sampled over the whole table, so that widths hold still while it scrolls.
const SAMPLED_ROWS: usize = 64;
/// The least that words and sparklines are squeezed to.
const NARROWEST: usize = 8;
/// The least for a pinned column: enough to tell `law too low` from `law too high`.
const NARROWEST_PINNED: usize = 12;

/// A column's place on screen.
pub struct Slot {
    pub column: usize,
    pub width: usize,
}

pub struct VisibleColumns {
    /// In the table's order.
    pub slots: Vec<Slot>,
    pub hidden_before: usize,
    pub hidden_after: usize,
}

pub struct ColumnLayout<'a> {
    sheet: &'a Sheet,
    /// The rows whose cells decide the widths.
    rows: Vec<usize>,
    room: usize,
}

pub fn heading(sheet: &Sheet, column: &Column) -> String {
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

/// The cells that the slots take, each with a space after it.
fn span(slots: &[Slot]) -> usize {
    slots.iter().map(|slot| slot.width + 1).sum()
}

impl<'a> ColumnLayout<'a> {
    /// `places` are those of the rows on screen.
    pub fn new(sheet: &'a Sheet, places: std::ops::Range<usize>, room: usize) -> Self {
        let count = sheet.rows.len();
        let sampled = (0..count).step_by(count.div_ceil(SAMPLED_ROWS).max(1));
        let rows = places.chain(sampled).map(|place| sheet.rows.at(place)).collect();
        ColumnLayout { sheet, rows, room }
    }

    /// Whether every cell shows whole.
    pub fn fits(&self) -> bool {
        let mut used = 0;
        (0..self.columns().len()).all(|column| {
            used += self.full_width(column) + 1;
            used <= self.room + 1
        })
    }

    pub fn visible(&self) -> VisibleColumns {
        let mut slots = self.pinned();
        let is_pinned = |place: &usize| slots.iter().any(|slot| slot.column == *place);
        let scrolling: Vec<_> =
            (0..self.columns().len()).filter(|place| !is_pinned(place)).collect();
        let first = self.first_in_view(&scrolling, (self.room + 1).saturating_sub(span(&slots)));
        let pinned = slots.len();
        for &place in &scrolling[first..] {
            let slot = self.slot(place);
            let free = self.room.saturating_sub(span(&slots));
            if slot.width > free {
                if place == self.sheet.column || self.can_squeeze(place) && free >= NARROWEST {
                    slots.push(Slot { width: free, ..slot });
                }
                break;
            }
            slots.push(slot);
        }
        let hidden_after = scrolling.len() - first - (slots.len() - pinned);
        self.share_spare_room(&mut slots);
        slots.order_by_key(|slot| slot.column);
        VisibleColumns { slots, hidden_before: first, hidden_after }
    }

    fn columns(&self) -> &[Column] {
        self.sheet.table.columns()
    }

    /// The width that shows all of a column.
    fn full_width(&self, place: usize) -> usize {
        let column = &self.columns()[place];
        let needs = |&row: &usize| match column.values.cell(row) {
            Cell::Trend(values) => values.len(),
            _ => width(&self.sheet.shown_in_grid(row, place)),
        };
        let total = self.sheet.shown_total(place).map_or(0, |total| width(&total));
        self.rows.iter().map(needs).fold(total.max(width(&heading(self.sheet, column))), usize::max)
    }

    fn can_squeeze(&self, column: usize) -> bool {
        !matches!(self.columns()[column].values, Values::Numbers(_) | Values::Dates(_))
    }

    fn slot(&self, column: usize) -> Slot {
        let most = match self.columns()[column].values {
            Values::Trends(_) => (self.room / 5).max(12),
            _ if self.can_squeeze(column) && self.columns()[column].is_key => {
                (self.room / 2).max(NARROWEST_PINNED)
            }
            _ if self.can_squeeze(column) => (self.room * 2 / 5).max(NARROWEST_PINNED),
            _ => self.room,
        };
        Slot { column, width: self.full_width(column).min(most) }
    }

    /// The columns that never scroll, the most needed first.
    fn wanted_pins(&self) -> Vec<usize> {
        let columns = self.columns();
        let places = |is_wanted: fn(&Column) -> bool| -> Vec<usize> {
            (0..columns.len()).filter(|&place| is_wanted(&columns[place])).collect()
        };
        let keys = places(|column| column.is_key);
        let mut mains = places(|column| column.is_main && !column.is_key);
        // A table that names no main figure leads with it.
        if mains.is_empty() && !keys.is_empty() {
            mains.extend(places(|column| !column.is_key).first());
        }
        let is_change =
            |&place: &usize| columns.get(place).is_some_and(|it| self.sheet.is_change(it));
        let changes: Vec<_> = mains.iter().map(|place| place + 1).filter(is_change).collect();
        let (first_key, other_keys) = keys.split_at(keys.len().min(1));
        let (first_main, other_mains) = mains.split_at(mains.len().min(1));
        let (first_change, other_changes) = changes.split_at(changes.len().min(1));
        [first_key, first_main, other_keys, first_change, other_mains, other_changes].concat()
    }

    /// As many of them as fit beside the cursor's column, once their words are squeezed.
    fn pinned(&self) -> Vec<Slot> {
        let mut slots: Vec<_> = self.wanted_pins().into_iter().map(|it| self.slot(it)).collect();
        let least = |slot: &Slot| match self.can_squeeze(slot.column) {
            true => slot.width.min(NARROWEST_PINNED),
            false => slot.width,
        };
        let cursor = self.sheet.column;
        let cursor_needs = self.columns().get(cursor).map_or(0, |_| least(&self.slot(cursor)) + 1);
        let budget = |slots: &[Slot]| match slots.iter().any(|slot| slot.column == cursor) {
            true => self.room + 1,
            false => (self.room + 1).saturating_sub(cursor_needs),
        };
        while slots.iter().map(|slot| least(slot) + 1).sum::<usize>() > budget(&slots) {
            slots.pop();
        }
        for _ in budget(&slots)..span(&slots) {
            let squeezable = slots.iter_mut().filter(|slot| slot.width > least(slot));
            if let Some(widest) = squeezable.max_by_key(|slot| slot.width) {
                widest.width -= 1;
            }
        }
        slots
    }

    /// The first of the scrolling columns to show, moved as little as keeps the cursor's in view.
    fn first_in_view(&self, scrolling: &[usize], room: usize) -> usize {
        let cursor = self.sheet.column;
        let mut first = scrolling.partition_point(|&place| place < self.sheet.left.get());
        match scrolling.binary_search(&cursor) {
            Ok(last) => {
                first = first.min(last).max(last.saturating_sub(room));
                let slots: Vec<_> =
                    scrolling[first..=last].iter().map(|&it| self.slot(it)).collect();
                let fitting = (0..slots.len()).find(|&skipped| span(&slots[skipped..]) <= room);
                first += fitting.unwrap_or(last - first);
            }
            Err(0) => first = 0,
            Err(_) => {}
        }
        self.sheet.left.set(scrolling.get(first).copied().unwrap_or(0));
        first
    }

    /// Words, and then sparklines, grow into the room that is left.
    fn share_spare_room(&self, slots: &mut [Slot]) {
        let mut spare = (self.room + 1).saturating_sub(span(slots));
        let is_trend = |column: usize| !self.columns()[column].is_exported();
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
