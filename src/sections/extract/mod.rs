//! The extract: its file, its cleaned contracts and their segments.

mod checks;
mod files;
pub mod section;

use std::sync::Arc;

pub use checks::{SincePrevious, all_findings, has_previous, since_previous, warn_of_amounts};
pub use files::{
    open, previous_reader, read_ahead_with, reader, segment_variables, unchecked_contracts,
};

use crate::base::error::Result;
use crate::base::segments::Segments;
use crate::base::table::Labels;
use crate::book::extract::{Contracts, Extract};
use crate::engine::Context;
use crate::input::ColumnType;

/// A column or a band for each row of the file, with a warning of what reading it assumed.
pub fn labels(cx: &Context, name: &str) -> Result<Arc<Labels>> {
    let contracts = contracts(cx)?;
    let labels = contracts.labels(name, cx.progress())?;
    for warning in contracts.warnings_of(name, ColumnType::Label, cx.progress())? {
        cx.warn(warning);
    }
    Ok(labels)
}

/// The contracts, with a warning of each finding that bears on them.
pub fn contracts(cx: &Context) -> Result<Arc<Contracts>> {
    let contracts = unchecked_contracts(cx)?;
    contracts.tally().check(
        cx.read(|extract: &Extract| extract.reject_limit),
        "extract",
        || contracts.rejected().next(),
    )?;
    checks::warn_of_findings(cx, &contracts)?;
    contracts.tally().warning().into_iter().for_each(|warning| cx.warn(warning));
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
