//! A file as a study names it, and the settings that say how to read it.

use std::fmt;

use super::{Key, Kind, Overrides, Setting, Value, choices, settings};
use crate::base::error::Result;

/// A file, written as `"name.csv"` or as `{ path = "name.csv", decimal = "," }`.
#[derive(Clone, Debug)]
pub struct FilePath {
    /// As the study spells it, relative to the study file.
    pub name: String,
    pub reading: Overrides<FileOptions>,
    /// The setting that names the file, for messages. Empty if none does.
    pub key: String,
}

impl FilePath {
    pub fn named(name: impl Into<String>) -> FilePath {
        FilePath { name: name.into(), reading: Overrides::default(), key: String::new() }
    }

    /// Whether a value is a file with its reading settings.
    pub fn is_table(value: &Value) -> bool {
        value.get("path").is_some_and(Value::is_str)
    }

    pub fn is_reading_setting(name: &str) -> bool {
        matches!(FileOptions::kind(), Kind::Group(all) if all().iter().any(|one| one.name == name))
    }
}

/// The same file read in the same way, whichever setting names it.
impl PartialEq for FilePath {
    fn eq(&self, other: &FilePath) -> bool {
        self.name == other.name && self.reading == other.reading
    }
}

impl fmt::Display for FilePath {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)
    }
}

impl Setting for FilePath {
    fn kind() -> Kind {
        Kind::Path
    }

    fn read(value: &Value, key: &Key) -> Result<Self> {
        let mut reading = value.as_table().cloned().unwrap_or_default();
        let name = match reading.remove("path") {
            Some(name) => name,
            None if value.is_table() => {
                return Err(key.error("a file with reading settings needs its name, as path"));
            }
            None => value.clone(),
        };
        let name = String::read(&name, key).ok().filter(|name| !name.is_empty());
        Ok(FilePath {
            name: name.ok_or_else(|| key.expected::<Self>(value))?,
            reading: Overrides::read(&reading.into(), key)?,
            key: key.to_string(),
        })
    }

    fn write(&self) -> Option<Value> {
        match self.reading.write() {
            Some(Value::Table(mut reading)) if !reading.is_empty() => {
                reading.insert("path".to_owned(), self.name.as_str().into());
                Some(reading.into())
            }
            _ => self.name.write(),
        }
    }
}

settings! {
    /// How to read a file. Whatever is not set is detected.
    pub struct FileOptions {
        /// The text encoding, such as "utf-8", "utf-16le" or "windows-1252"; detected if not set.
        encoding: Option<String> = None,
        /// The character between fields, such as ";" or "tab"; detected if not set.
        separator: Option<String> = None,
        /// What ends a line; any of the three if not set.
        line_end: Option<LineEnd> = None,
        /// The line that holds the column names, from 1; detected if not set.
        header_line: Option<u32> = None => 1.0..=1000.0,
        /// Whether empty rows are skipped or rejected.
        empty_rows: EmptyRows = EmptyRows::Skip,
        /// The decimal mark; detected if not set.
        decimal: Option<Decimal> = None,
        /// The mark between groups of digits, such as " " or ",", or "" for none; detected if not
        /// set.
        grouping: Option<String> = None,
        /// Whether 5% is read as the fraction 0.05 or as the number 5.
        percent: Percent = Percent::Fraction,
        /// The spellings of a missing value, in place of the usual ones (NA, NULL, #N/A and
        /// others).
        missing: Option<Vec<String>> = None,
        /// Spellings that mean an empty cell among numbers, such as "NA" or "-", and not an unknown
        /// value.
        empty: Option<Vec<String>> = None,
        /// A pattern such as "%d/%m/%Y" or "%Y", or "excel", "excel-1904", "sas" or "unix" for day
        /// numbers; detected if not set.
        date_format: Option<String> = None,
        /// The latest year that a two-digit year (%y) can stand for; 2039 if not set.
        latest_year: Option<i32> = None => 1900.0..=2200.0,
        /// The zone in which instants are turned into days, such as "Europe/Paris"; by default the
        /// file's own, or UTC.
        time_zone: Option<String> = None,
        /// The worksheet of a workbook, the file of an archive or the table of an XTbML file. A
        /// list of sheets or files is read as one.
        sheet: Option<Vec<String>> = None,
        /// The width of each column of fixed-width text, in characters; detected if not set.
        widths: Option<Vec<u32>> = None => 1.0..=100_000.0,
        /// The names of the columns, for text that has no header.
        names: Option<Vec<String>> = None,
    }
}

choices! {
    pub enum LineEnd { Lf = "lf", CrLf = "crlf", Cr = "cr" }
}

choices! {
    pub enum EmptyRows { Skip = "skip", Reject = "reject" }
}

choices! {
    pub enum Decimal { Point = ".", Comma = "," }
}

choices! {
    pub enum Percent { Fraction = "fraction", Number = "number" }
}
