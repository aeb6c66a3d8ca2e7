//! Exports and reports, written to files.

use std::path::Path;

use super::contents::ReportContents;
use super::note::{self, Language};
use super::tables::{Format, extension, write_table};
use super::{html, workbook};
use crate::base::atomic;
use crate::base::error::{Error, Result, bail};
use crate::base::progress::Progress;
use crate::base::table::Table;
use crate::base::text::counted;
use crate::study::{Study, TableSpec};

/// What a front end says once files are written.
pub struct Receipt {
    pub message: String,
    pub warnings: Vec<String>,
}

/// Saves a table in the form that the file's extension names.
pub fn export(table: &Table, path: &Path, progress: &Progress) -> Result<()> {
    match Format::of_path(path) {
        Some(format) => {
            atomic::write_with(path, progress, &mut |out| write_table(table, format, out))
        }
        None if extension(path) == "xlsx" => {
            atomic::write(path, &workbook::of_table(table)?, progress)
        }
        None => bail!("{}: end the name with .csv, .json, .txt or .xlsx", path.display()),
    }
}

/// Writes the committee's note, as a web page.
pub fn write_note(
    study: &Study,
    language: Language,
    path: &Path,
    progress: &Progress,
) -> Result<Receipt> {
    if !matches!(extension(path).as_str(), "html" | "htm") {
        bail!("{}: end the name of a note with .html", path.display());
    }
    if !study.has("backtest") {
        return Err(Error::missing("the section [backtest]", "the note is the review of a law"));
    }
    study.check_writable(path)?;
    let is_wanted = |spec: &TableSpec| note::TABLES.contains(&spec.name);
    let is_needed = |spec: &TableSpec| spec.name == note::TABLES[0];
    let contents = ReportContents::of_tables(study, &is_wanted, &is_needed, progress)?;
    let Some(page) = note::page(&contents, language) else { bail!("the back-test has no verdict") };
    atomic::write(path, page.as_bytes(), progress)?;
    Ok(receipt(&contents, format!("Wrote the note to {}", path.display())))
}

/// Writes the `chosen` results, or all, as a web page or a workbook, as the file's extension says.
pub fn write_report(
    study: &Study,
    chosen: &[String],
    path: &Path,
    progress: &Progress,
) -> Result<Receipt> {
    let lay_out: fn(&ReportContents, &Progress) -> Result<Vec<u8>> = match extension(path).as_str()
    {
        "html" | "htm" => |contents, _| Ok(html::page(contents).into_bytes()),
        "xlsx" => workbook::of_report,
        _ => bail!("{}: end the name of a report with .html or .xlsx", path.display()),
    };
    study.check_writable(path)?;
    let contents = ReportContents::of(study, chosen, progress)?;
    progress.begin(format!("Writing {}", path.display()), 0);
    let content = lay_out(&contents, progress)?;
    atomic::write(path, &content, progress)?;

    let tables = counted(contents.tables().count(), "table");
    Ok(receipt(&contents, format!("Wrote {tables} to {}", path.display())))
}

fn receipt(contents: &ReportContents, mut message: String) -> Receipt {
    let failures = contents.failures();
    if !failures.is_empty() {
        message += &format!("; {} failed, as the report says", failures.len());
    }
    let failures = failures.iter().map(|(table, why)| format!("{table} failed: {why}"));
    Receipt { message: message + ".", warnings: failures.chain(contents.warnings()).collect() }
}
