//! Whole files through the reader.

mod binary;
mod fixtures;
mod properties;
mod text;

use ColumnType::{Auto, Date, Label, Number, Text};
pub use properties::seeded;

use super::*;
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::base::settings::{Fields, Key, Setting};

fn source(name: &str, bytes: impl AsRef<[u8]>) -> Source {
    Source::Memory { name: name.to_owned(), bytes: bytes.as_ref().into() }
}

fn open(bytes: impl AsRef<[u8]>) -> Result<Reader> {
    Reader::open(
        vec![source("book.csv", bytes)],
        &FileOptions::default(),
        "extract",
        &Progress::default(),
    )
}

fn options(toml: &str) -> FileOptions {
    FileOptions::read(&toml.parse::<Fields>().unwrap().into(), &Key::new("extract")).unwrap()
}

/// The first columns, as these types.
fn read_with(
    bytes: impl AsRef<[u8]>,
    options: &FileOptions,
    kinds: &[ColumnType],
) -> Result<Frame> {
    let reader =
        Reader::open(vec![source("book.csv", bytes)], options, "extract", &Progress::default())?;
    let requests: Vec<_> = kinds.iter().copied().take(reader.names().len()).enumerate().collect();
    reader.read(&requests, &Progress::default())
}

fn read(bytes: impl AsRef<[u8]>, kinds: &[ColumnType]) -> Frame {
    read_with(bytes, &FileOptions::default(), kinds).unwrap()
}

/// Each row as `cell|cell`.
fn rows(frame: &Frame) -> Vec<String> {
    let row = |row| {
        frame
            .columns
            .iter()
            .map(|column| column.values.cell(row).plain())
            .collect::<Vec<_>>()
            .join("|")
    };
    (0..frame.rows).map(row).collect()
}

#[track_caller]
fn assert_refused(bytes: impl AsRef<[u8]>, kinds: &[ColumnType], words: &[&str]) {
    let message = read_with(bytes, &FileOptions::default(), kinds).unwrap_err().to_string();
    assert!(words.iter().all(|word| message.contains(word)), "{words:?} are not all in: {message}");
}
