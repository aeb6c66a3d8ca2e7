//! The `check` command.

use std::process::ExitCode;

use super::arguments::Check;
use super::console::{self, with_progress};
use crate::base::error::Result;
use crate::report::Format;
use crate::study::checking;

pub fn check(request: &Check, ascii: bool) -> Result<ExitCode> {
    let checked = with_progress(|progress| {
        checking::check(&request.file, &request.previous, &request.settings.pairs, progress)
    })?;
    checked.doubts.iter().for_each(|doubt| console::warn(doubt));
    let fails = checked.has_errors() || (request.strict && !checked.findings.is_empty());
    let mut tables = vec![checked.findings];
    // A CSV file holds one table.
    if request.format != Format::Csv {
        let unwarned =
            checked.since_previous.into_iter().map(|table| table.with_warnings(Vec::new()));
        tables.extend(unwarned);
    }
    console::print_tables(&tables, request.format, ascii)?;
    Ok(if fails { ExitCode::FAILURE } else { ExitCode::SUCCESS })
}
