//! Reading a small table, and passing on its warnings.

use std::io::Read;

use crate::base::error::Result;
use crate::base::settings::FilePath;
use crate::engine::Context;
use crate::input::{Records, TableFile, decode_text};

/// How the first line of an example file starts.
pub const EXAMPLE_MARK: &str = "An invented example";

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

/// Whether the file is an example whose figures nobody has claimed yet.
pub fn is_example(cx: &Context, path: &FilePath) -> Result<bool> {
    const HEAD_BYTES: u64 = 256;
    let mut head = Vec::new();
    let read = cx.file(path).stream(cx.progress())?.take(HEAD_BYTES).read_to_end(&mut head);
    Ok(read.is_ok() && decode_text(&head).contains(EXAMPLE_MARK))
}
