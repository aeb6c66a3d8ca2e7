//! What a column is read as, and what comes of reading it.

use std::sync::Arc;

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
    /// The rows, in order, whose date is written as zeros. They too are empty in `values`.
    pub zeros: Arc<[u32]>,
}

impl ReadColumn {
    /// A column that was worked out, and so has no faulty cell.
    pub fn of(values: Values) -> ReadColumn {
        ReadColumn { values, unreadable: Vec::new(), zeros: Arc::default() }
    }
}
