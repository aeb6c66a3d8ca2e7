//! A file to read, with the reading settings that stand beside its name.

use std::ops::Deref;

use super::Source;
use super::options::{FileOptions, OptionsKey};
use crate::base::error::Result;
use crate::base::settings::FilePath;

#[derive(Clone, Debug)]
pub struct TableFile {
    source: Source,
    path: FilePath,
}

impl TableFile {
    pub fn new(source: Source, path: &FilePath) -> TableFile {
        TableFile { source, path: path.clone() }
    }

    /// What `sheet` names, and the advice to set it to `values`.
    pub fn sheet(&self, values: &str) -> Result<(Vec<String>, String)> {
        let (options, key) = self.options(&FileOptions::default(), "")?;
        Ok((options.sheet.unwrap_or_default(), key.advice("sheet", values, "keep only that one")))
    }

    /// Its own settings over those of its `section`, which is empty if the file has none.
    pub(super) fn options(
        &self,
        shared: &FileOptions,
        section: &str,
    ) -> Result<(FileOptions, OptionsKey)> {
        let key = match section {
            "" => OptionsKey::beside(&self.path),
            section => OptionsKey::section(section),
        };
        Ok((self.path.reading.applied_to(shared)?, key))
    }
}

impl From<Source> for TableFile {
    fn from(source: Source) -> TableFile {
        TableFile { path: FilePath::named(source.name()), source }
    }
}

impl Deref for TableFile {
    type Target = Source;

    fn deref(&self) -> &Source {
        &self.source
    }
}
