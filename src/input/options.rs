//! Checking the settings that override what is detected in a file, and naming them in messages.

use super::code_page::CodePage;
use crate::base::error::{Error, Result};
use crate::base::settings::FilePath;
pub use crate::base::settings::reading::{Decimal, EmptyRows, FileOptions, LineEnd, Percent};

/// Where the study holds a file's options, so that messages can name them.
#[derive(Clone, Debug, Default)]
pub struct OptionsKey {
    /// Empty if no study names the file.
    key: String,
    /// The file's name, if the options go beside it as `{ path, … }` and not in a section.
    beside: Option<String>,
}

impl OptionsKey {
    pub fn section(name: &str) -> OptionsKey {
        OptionsKey { key: name.to_owned(), beside: None }
    }

    pub fn beside(path: &FilePath) -> OptionsKey {
        OptionsKey { key: path.key.clone(), beside: Some(path.name.clone()) }
    }

    pub fn error(&self, option: &str, message: impl std::fmt::Display) -> Error {
        Error::setting(format!("{}.{option}", self.key), message)
    }

    /// Tells the user to set `option` to one of `values`, or to do `otherwise` if the file has no
    /// options.
    pub fn advice(&self, option: &str, values: &str, otherwise: &str) -> String {
        let key = &self.key;
        match &self.beside {
            _ if key.is_empty() => otherwise.to_owned(),
            None => format!("set {key}.{option} to {values}"),
            Some(name) => format!(
                "set {key}.{option} to {values}, as in {{ path = \"{name}\", {option} = ... }}"
            ),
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

    pub(super) fn text_encoding(&self, section: &OptionsKey) -> Result<Option<CodePage>> {
        const EXAMPLES: &str = r#""utf-8", "utf-16le", "windows-1252" or "cp850""#;
        let Some(label) = &self.encoding else { return Ok(None) };
        CodePage::named(label).map(Some).ok_or_else(|| {
            section.error(
                "encoding",
                format_args!("found \"{label}\", expected a name such as {EXAMPLES}"),
            )
        })
    }
}
