//! The extract's files, and the contracts that they hold.

use std::sync::Arc;

use crate::base::error::{Error, Result};
use crate::base::settings::{Fields, FilePath};
use crate::book::extract::{Contracts, Extract, clean, read_ahead};
use crate::engine::{Context, Named};
use crate::input::{ColumnType, FileOptions, Reader};

impl Named for Extract {
    const NAME: &str = "extract";
}

pub fn reader(cx: &Context) -> Result<Arc<Reader>> {
    cx.data_stage("extract file", (), |cx, ()| {
        let (paths, options) =
            cx.read(|extract: &Extract| (extract.path.clone(), extract.file.0.clone()));
        open(cx, &paths, &options, "extract", "the file with one row for each contract")
    })
}

pub fn previous_reader(cx: &Context) -> Result<Arc<Reader>> {
    cx.data_stage("previous extract file", (), |cx, ()| {
        let (paths, options) =
            cx.read(|extract: &Extract| (extract.previous.clone(), extract.file.0.clone()));
        if paths.is_empty() {
            return Err(Error::missing(
                "extract.previous",
                "an earlier extract of the same book, with the same columns",
            ));
        }
        open(cx, &paths, &options, "extract", "")
    })
}

/// Opens the files of a section's `path`.
pub fn open(
    cx: &Context,
    paths: &[FilePath],
    options: &FileOptions,
    section: &str,
    purpose: &str,
) -> Result<Reader> {
    if paths.is_empty() {
        return Err(Error::missing(&format!("[{section}] with a path"), purpose));
    }
    Reader::open(paths.iter().map(|path| cx.file(path)).collect(), options, section, cx.progress())
}

/// The contracts, however many rows were rejected, so that those can be listed.
pub fn unchecked_contracts(cx: &Context) -> Result<Arc<Contracts>> {
    cx.large_stage("contracts", (), |cx, ()| {
        let settings = cx.read(Extract::for_cleaning);
        let reader = reader(cx)?;
        read_ahead_with(cx, &[])?;
        let contracts = clean(reader, &settings, cx.progress())?;
        contracts.remarks().for_each(|remark| cx.warn(remark));
        Ok(contracts)
    })
}

/// Reads these columns in the same pass as those of the contracts, unless that is done.
pub fn read_ahead_with(cx: &Context, columns: &[(usize, ColumnType)]) -> Result<()> {
    let (reader, settings) = (reader(cx)?, cx.read(Extract::for_cleaning));
    cx.read_ahead(|study| {
        read_ahead(
            reader,
            &settings,
            &segment_variables(study),
            &|_| columns.to_vec(),
            cx.progress(),
        );
    });
    Ok(())
}

/// Every variable that some section segments by.
pub fn segment_variables(study: &Fields) -> Vec<String> {
    let lists = study.values().flat_map(|section| ["by", "drivers"].map(|key| section.get(key)));
    let names = lists.flatten().filter_map(|list| list.as_array()).flatten();
    names.filter_map(|name| Some(name.as_str()?.to_owned())).collect()
}
