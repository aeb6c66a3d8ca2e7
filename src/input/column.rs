//! What a column is read as, and what comes of reading it.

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
}
