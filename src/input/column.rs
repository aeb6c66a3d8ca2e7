//! What a column is read as, and what comes of reading it.

use std::sync::Arc;

use super::missing::MissingWord;
use crate::base::table::Values;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ColumnType {
    /// Text with many distinct values.
    Text,
    /// Text with few.
    Label,
    Number,
    Date,
    /// Whichever of the others fits the cells.
    Auto,
}

#[derive(Clone, Debug)]
pub struct ReadColumn {
    pub values: Values,
    /// The cells that hold something other than the column's type, in order of row. They are empty
    /// in `values`.
    pub unreadable: Vec<(u32, String)>,
    /// The cells of a column of numbers that say that the value is not known, as `#N/A` does, in
    /// order of row. They are empty in `values`, and must never be taken for 0.
    pub unknown: Arc<Vec<(u32, MissingWord)>>,
    /// The rows of a column of dates that are written as zeros, in order. They are empty in
    /// `values`.
    pub zeros: Arc<[u32]>,
}

impl ReadColumn {
    /// A column that was worked out, and so has no faulty cell.
    pub fn of(values: Values) -> ReadColumn {
        ReadColumn {
            values,
            unreadable: Vec::new(),
            unknown: Arc::default(),
            zeros: Arc::default(),
        }
    }

    /// What a cell that is empty in `values` held, unless it held nothing.
    pub fn written(&self, row: usize) -> Option<String> {
        let row = row as u32;
        let unreadable = self.unreadable.binary_search_by_key(&row, |cell| cell.0);
        let unknown = self.unknown.binary_search_by_key(&row, |cell| cell.0);
        match (unreadable, unknown) {
            (Ok(place), _) => Some(self.unreadable[place].1.clone()),
            (_, Ok(place)) => Some(self.unknown[place].1.text()),
            _ => None,
        }
    }
}
