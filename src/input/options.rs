//! The settings that override what is detected in a file.

use crate::base::error::{Error, Result};
use crate::base::settings::{choices, settings};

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
        /// A pattern such as "%d/%m/%Y", or "excel", "excel-1904" or "sas" for day numbers;
        /// detected if not set.
        date_format: Option<String> = None,
        /// The latest year that a two-digit year (%y) can stand for; 2039 if not set.
        latest_year: Option<i32> = None => 1900.0..=2200.0,
        /// The worksheet of an .xlsx file; the first if not set.
        sheet: Option<String> = None,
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

/// The section of the study that holds a file's options, so that messages can name them. Empty if
/// there is none.
#[derive(Clone, Debug)]
pub struct OptionsKey(pub String);

impl OptionsKey {
    pub fn error(&self, option: &str, message: impl std::fmt::Display) -> Error {
        Error::setting(format!("{}.{option}", self.0), message)
    }

    /// Tells the user to set `option` to one of `values`, or to do `otherwise` if the file has no
    /// options.
    pub fn advice(&self, option: &str, values: &str, otherwise: &str) -> String {
        if self.0.is_empty() {
            otherwise.to_owned()
        } else {
            format!("set {}.{option} to {values}", self.0)
        }
    }
}

impl FileOptions {
    pub(super) fn separator_byte(&self, section: &OptionsKey) -> Result<Option<u8>> {
        let Some(separator) = &self.separator else { return Ok(None) };
        match separator.as_bytes() {
            b"tab" | b"\\t" => Ok(Some(b'\t')),
            &[byte] if !byte.is_ascii_alphanumeric() && !b"\"\r\n\0".contains(&byte) => {
                Ok(Some(byte))
            }
            _ => Err(section.error(
                "separator",
                format_args!(
                    "found \"{separator}\", expected one character such as \";\", or \"tab\""
                ),
            )),
        }
    }

    pub(super) fn text_encoding(
        &self,
        section: &OptionsKey,
    ) -> Result<Option<&'static encoding_rs::Encoding>> {
        const EXAMPLES: &str = r#""utf-8", "utf-16le" or "windows-1252""#;
        let Some(label) = &self.encoding else { return Ok(None) };
        let known = |label: &str| encoding_rs::Encoding::for_label_no_replacement(label.as_bytes());
        let found = known(label).or_else(|| known(&label.replace(['-', '_'], "")));
        found.map(Some).ok_or_else(|| {
            section.error(
                "encoding",
                format_args!("found \"{label}\", expected a name such as {EXAMPLES}"),
            )
        })
    }
}
