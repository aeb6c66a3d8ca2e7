//! The extract: its file, its cleaned contracts and their segments.

pub mod section;

use std::sync::Arc;

use crate::base::error::{Error, Result};
use crate::base::segments::Segments;
use crate::base::settings::{Fields, FilePath};
use crate::base::table::Labels;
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
        let settings =
            cx.read(|extract: &Extract| Extract { reject_limit: 0.0, ..extract.clone() });
        let reader = reader(cx)?;
        cx.read_ahead(|study| {
            read_ahead(reader.clone(), &settings, &segment_variables(study), cx.progress());
        });
        let contracts = clean(reader, &settings, cx.progress())?;
        contracts.warnings().for_each(|warning| cx.warn(warning));
        Ok(contracts)
    })
}

/// Every variable that some section segments by.
pub fn segment_variables(study: &Fields) -> Vec<String> {
    let lists = study.values().flat_map(|section| ["by", "drivers"].map(|key| section.get(key)));
    let names = lists.flatten().filter_map(|list| list.as_array()).flatten();
    names.filter_map(|name| Some(name.as_str()?.to_owned())).collect()
}

/// A column or a band for each row of the file, with a warning of what reading it assumed.
pub fn labels(cx: &Context, name: &str) -> Result<Arc<Labels>> {
    let contracts = contracts(cx)?;
    let labels = contracts.labels(name, cx.progress())?;
    for warning in contracts.warnings_of(name, ColumnType::Label, cx.progress())? {
        cx.warn(warning);
    }
    Ok(labels)
}

pub fn contracts(cx: &Context) -> Result<Arc<Contracts>> {
    let contracts = unchecked_contracts(cx)?;
    contracts.tally().check(
        cx.read(|extract: &Extract| extract.reject_limit),
        "extract",
        || contracts.rejected().next(),
    )?;
    Ok(contracts)
}

/// The segment of each row of the file. Rejected and filtered rows have none.
pub fn segments(cx: &Context, by: &[String]) -> Result<Arc<Segments>> {
    cx.stage_keeping(6, "extract segments", by.to_vec(), |cx, by| {
        let contracts = contracts(cx)?;
        let labels = by.iter().map(|name| labels(cx, name)).collect::<Result<Vec<_>>>()?;
        let columns: Vec<_> =
            by.iter().zip(&labels).map(|(name, labels)| (name.as_str(), &**labels)).collect();
        let segments = Segments::group(&columns, contracts.len(), |row| contracts.is_kept(row))?;
        segments.lookalikes().for_each(|warning| cx.warn(warning));
        Ok(segments)
    })
}
