//! Bytes to typed columns: encodings, dialects, dates and formats.
//!
//! A [`Reader`] joins one or more files. Each file's `Format` finds its cells and pours them into a
//! `Batch`, whose collectors type them. Where a spelling is ambiguous, `conventions` decides from
//! the whole file, or stops.

mod archive;
mod batch;
mod cells;
mod code_page;
mod column;
mod contain;
mod conventions;
mod delimited;
mod file;
pub mod filter;
mod folder;
mod format;
mod frame;
mod header;
mod infer;
mod limits;
mod missing;
mod opening;
mod options;
mod parquet;
mod profile;
mod reader;
mod records;
mod sas;
mod signature;
mod source;
mod table_file;
#[cfg(test)]
mod tests;
mod workbook;

pub use column::{ColumnType, ReadColumn};
pub use folder::files_in;
pub use frame::Frame;
pub use header::loose_name;
pub use missing::{is_missing_word, is_never_a_code, is_total_word};
pub use options::FileOptions;
pub use profile::profile;
pub use reader::Reader;
pub use records::Records;
pub use source::Source;
pub use table_file::TableFile;
pub use workbook::{Sheet, Workbook};

/// A small text file, such as a study, in whichever encoding an editor saved it.
pub fn decode_text(bytes: &[u8]) -> String {
    let unmarked =
        if str::from_utf8(bytes).is_ok() { encoding_rs::UTF_8 } else { encoding_rs::WINDOWS_1252 };
    delimited::unmarked_utf16(bytes).unwrap_or(unmarked).decode(bytes).0.into_owned()
}
