//! What is refused so that no file can exhaust memory.

use crate::base::error::{Error, Result, bail};
use crate::base::text::grouped;

pub const LINE_BYTES: usize = 1 << 20;
pub const COLUMNS: usize = 10_000;
/// Rows are numbered in 32 bits.
pub const ROWS: usize = 2_000_000_000;
/// A file with more faulty rows than this is not the table that its header announces.
pub const FAULTY_ROWS: usize = 1_000_000;

/// Short rows cost few bytes, but a cell in every column.
pub fn most_malformed_rows(columns: usize) -> usize {
    FAULTY_ROWS.min(ALWAYS_ALLOWED_CELLS as usize / columns.max(1))
}

/// Real extracts shrink 5 to 30 times when compressed.
const EXPANSION: u64 = 200;
const ALWAYS_ALLOWED_BYTES: u64 = 64 << 20;
const ALWAYS_ALLOWED_CELLS: u64 = 32 << 20;

/// The most that a compressed file of `size` bytes may expand to.
pub fn expanded_bytes(size: u64) -> u64 {
    size.saturating_mul(EXPANSION).max(ALWAYS_ALLOWED_BYTES)
}

pub fn expansion_error() -> Error {
    Error::new(format!(
        "it expands to more than {EXPANSION} times its size, which is the limit for a compressed \
         file; \
         if it is sound, save it as plain CSV"
    ))
}

pub fn check_columns(count: usize) -> Result<()> {
    if count > COLUMNS {
        bail!(
            "it has {} columns, and the limit is {} columns",
            grouped(count as f64, 0),
            grouped(COLUMNS as f64, 0)
        );
    }
    Ok(())
}

/// Compressed and sparse formats can announce far more cells than their bytes would suggest.
pub fn check_cells(rows: usize, columns: usize, size: u64) -> Result<()> {
    let most = (expanded_bytes(size) / size_of::<f64>() as u64).max(ALWAYS_ALLOWED_CELLS);
    if rows > ROWS || (rows as u64).saturating_mul(columns.max(1) as u64) > most {
        Err(expansion_error())
    } else {
        Ok(())
    }
}

/// The bytes of text that a file with a dictionary of strings may still give.
pub struct TextAllowance(u64);

impl TextAllowance {
    pub fn new(size: u64) -> TextAllowance {
        TextAllowance(expanded_bytes(size))
    }

    pub fn spend(&mut self, length: usize) -> Result<()> {
        if length > LINE_BYTES {
            bail!("a cell is longer than 1 MiB, which is the limit for a line");
        }
        self.0 = self.0.checked_sub(length as u64).ok_or_else(expansion_error)?;
        Ok(())
    }
}

/// Makes room for `more` items, and fails with a message where a plain push would abort.
pub fn reserve<T>(items: &mut Vec<T>, more: usize) -> Result<()> {
    items.try_reserve(more).map_err(|_| memory_error())
}

pub fn memory_error() -> Error {
    Error::new("its columns do not fit within the memory limit")
}

/// Enough rows to guess a column's type and spelling.
pub const SAMPLE_ROWS: usize = 1000;
