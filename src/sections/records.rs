//! Reading a small table, and passing on its warnings.

use crate::base::error::Result;
use crate::engine::Context;
use crate::input::{Records, TableFile};

/// Reads a table, and passes on what the user should know about how it was read.
pub fn from_records<T>(
    cx: &Context,
    file: TableFile,
    read: impl FnOnce(&Records) -> Result<T>,
) -> Result<T> {
    let records = Records::open(file, cx.progress())?;
    let found = read(&records)?;
    records.warnings().into_iter().for_each(|warning| cx.warn(warning));
    Ok(found)
}
