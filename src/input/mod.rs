//! Bytes to typed columns: encodings, dialects, dates and formats.

use std::path::PathBuf;
use std::sync::Arc;

/// Where bytes come from.
#[derive(Clone, Debug, PartialEq)]
pub enum Source {
    File(PathBuf),
    Memory { name: String, bytes: Arc<[u8]> },
    Stdin,
}

/// A small text file, such as a study, in whichever encoding an editor saved it.
pub fn decode_text(bytes: &[u8]) -> String {
    let unmarked = if str::from_utf8(bytes).is_ok() { encoding_rs::UTF_8 } else { encoding_rs::WINDOWS_1252 };
    unmarked.decode(bytes).0.into_owned()
}
