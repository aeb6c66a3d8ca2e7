//! The fund's central liability flows: the run-off's, or a file's.

use std::sync::Arc;

use super::settings::Alm;
use crate::base::error::{Error, Result};
use crate::book::flows_file;
use crate::engine::Context;
use crate::models::runoff::Flows;
use crate::sections::runoff::settings::Runoff;
use crate::sections::{records, runoff};

/// Whether the liabilities are the study's own run-off, whose points can be shocked, rather than a
/// file of flows.
pub fn follows_runoff(cx: &Context) -> bool {
    cx.read(|alm: &Alm| alm.liabilities.is_none())
}

/// How long the liabilities are, if the study has any.
pub fn liability_years(cx: &Context) -> Result<Option<usize>> {
    if follows_runoff(cx) {
        return Ok(cx.has::<Runoff>().then(|| runoff::years(cx)));
    }
    Ok(central_flows(cx)?.iter().map(|(_, flows)| flows.len() - 1).max())
}

pub fn central_flows(cx: &Context) -> Result<Arc<Vec<(String, Flows)>>> {
    match cx.read(|alm: &Alm| alm.liabilities.clone()) {
        Some(path) => cx.stage("alm.liabilities", path, |cx, path| {
            records::from_records(cx, cx.file(path), flows_file::read)
        }),
        None if cx.has::<Runoff>() => runoff::flows_by_product(cx),
        None => Err(Error::missing(
            "alm.liabilities or the section [runoff]",
            "they give the central flows",
        )),
    }
}
