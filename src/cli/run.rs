//! The commands that compute a study: `run`, `report`, `verify` and `diff`.

use std::path::Path;
use std::process::ExitCode;

use super::arguments::{Run, Settings};
use super::console::{self, with_progress};
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::base::table::Table;
use crate::report;
use crate::report::{Format, Receipt};
use crate::study::{Selection, Study};

/// What a person reads of each changed table. Scripts get every row.
const MOST_CHANGED_ROWS: u32 = 20;

pub fn run(request: &Run, ascii: bool) -> Result<()> {
    let study = request.settings.applied_to(Study::open(&request.study)?)?;
    let selection = match &request.tables[..] {
        [] if request.all => Selection::All,
        [] => Selection::Main,
        names => Selection::Named(names.to_vec()),
    };
    if let Some(folder) = &request.out {
        let format = request.format.unwrap_or(Format::Csv);
        return acknowledge(|progress| {
            report::write_results(&study, &selection, format, folder, progress)
        });
    }
    let selected = with_progress(|progress| selection.compute(&study, progress))?;
    selected.lacking.iter().for_each(|error| console::warn(&error.to_string()));
    console::print_tables(&selected.tables(), request.format.unwrap_or(Format::Table), ascii)
}

pub fn note(
    study: &Path,
    settings: &Settings,
    language: report::Language,
    out: &Path,
) -> Result<()> {
    let study = settings.applied_to(Study::open(study)?)?;
    acknowledge(|progress| report::write_note(&study, language, out, progress))
}

pub fn report(study: &Path, settings: &Settings, tables: &[String], out: &Path) -> Result<()> {
    let study = settings.applied_to(Study::open(study)?)?;
    acknowledge(|progress| report::write_report(&study, tables, out, progress))
}

pub fn verify(
    folder: &Path,
    study_folder: Option<&Path>,
    format: Format,
    ascii: bool,
) -> Result<()> {
    let verdict = with_progress(|progress| report::verify(folder, study_folder, progress))?;
    let is_read = verdict.passed && format == Format::Table;
    console::print_tables(
        &[if is_read { verdict.table.with_note(&verdict.message) } else { verdict.table }],
        format,
        ascii,
    )?;
    if verdict.passed && !is_read {
        console::tell(&verdict.message);
    }
    if verdict.passed { Ok(()) } else { Err(Error::new(verdict.message)) }
}

/// Without a second study, the settings alone make the difference.
pub fn diff(
    first: &Path,
    second: Option<&Path>,
    settings: &Settings,
    format: Format,
    ascii: bool,
) -> Result<ExitCode> {
    let baseline = Study::open(first)?;
    let current = settings.applied_to(
        second.map_or_else(|| Ok(baseline.clone()), |path| baseline.open_other(path))?,
    )?;
    let diff = with_progress(|progress| crate::study::diff::diff(&baseline, &current, progress))?;
    let shown = |table: Table| match format {
        Format::Table if !table.name().starts_with("diff.") => abridged(table),
        _ => table,
    };
    console::print_tables(&diff.tables.into_iter().map(shown).collect::<Vec<_>>(), format, ascii)?;
    diff.failures.iter().for_each(console::fail);
    Ok(if diff.failures.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn abridged(table: Table) -> Table {
    if table.len() <= MOST_CHANGED_ROWS as usize {
        return table;
    }
    let note = format!(
        "The first {MOST_CHANGED_ROWS} of {} rows; --format csv gives them all.",
        table.len()
    );
    table.select(&(0..MOST_CHANGED_ROWS).collect::<Vec<_>>()).with_note(note)
}

fn acknowledge(write: impl FnOnce(&Progress) -> Result<Receipt>) -> Result<()> {
    let receipt = with_progress(write)?;
    receipt.warnings.iter().for_each(|warning| console::warn(warning));
    console::tell(&receipt.message);
    Ok(())
}
