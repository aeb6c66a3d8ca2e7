//! What is refused so that no file can exhaust memory.

use crate::error::{Error, Result, bail};
use crate::text::grouped;

pub const LINE_BYTES: usize = 1 << 20;
pub const COLUMNS: usize = 10_000;
/// Rows are numbered in 32 bits.
pub const ROWS: usize = 2_000_000_000;
/// A file with more faulty rows than this is not the table that its header announces.
pub const FAULTY_ROWS: usize = 1_000_000;

/// Real extracts shrink 5 to 30 times when compressed.
const EXPANSION: u64 = 200;
const ALWAYS_ALLOWED_BYTES: u64 = 64 << 20;

/// The most that a compressed file of `size` bytes may expand to.
pub fn expanded_bytes(size: u64) -> u64 {
    size.saturating_mul(EXPANSION).max(ALWAYS_ALLOWED_BYTES)
}

pub fn expansion_error() -> Error {
    Error::new(format!(
        "it expands to more than {EXPANSION} times its size, which is the limit for a compressed file; \
         if it is sound, save it as plain CSV"
    ))
}

pub fn check_columns(count: usize) -> Result<()> {
    if count > COLUMNS {
        bail!("it has {} columns, and the limit is {} columns", grouped(count as f64, 0), grouped(COLUMNS as f64, 0));
    }
    Ok(())
}

/// Makes room for `more` items, and fails with a message where a plain push would abort.
pub fn reserve<T>(items: &mut Vec<T>, more: usize) -> Result<()> {
    items.try_reserve(more).map_err(|_| memory_error())
}

pub fn memory_error() -> Error {
    Error::new("its columns do not fit within the memory limit")
}
