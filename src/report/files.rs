//! Exports and reports, written to files.

use std::path::Path;

use super::contents::ReportContents;
use super::tables::{Format, extension, write_table};
use super::{html, workbook};
use crate::base::atomic;
use crate::base::error::{Result, bail};
use crate::base::progress::Progress;
use crate::base::table::Table;
use crate::base::text::counted;
use crate::study::Study;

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

/// Writes all the study's results as a web page or a workbook, as the file's extension says.
pub fn write_report(study: &Study, path: &Path, progress: &Progress) -> Result<Receipt> {
    let lay_out: fn(&ReportContents, &Progress) -> Result<Vec<u8>> = match extension(path).as_str()
    {
        "html" | "htm" => |contents, _| Ok(html::page(contents).into_bytes()),
        "xlsx" => workbook::of_report,
        _ => bail!("{}: end the name of a report with .html or .xlsx", path.display()),
    };
    study.check_writable(path)?;
    let contents = ReportContents::of(study, progress)?;
    progress.begin(format!("Writing {}", path.display()), 0);
    let content = lay_out(&contents, progress)?;
    atomic::write(path, &content, progress)?;

    let failures = contents.failures();
    let mut message =
        format!("Wrote {} to {}", counted(contents.tables().count(), "table"), path.display());
    if !failures.is_empty() {
        message += &format!("; {} failed, as the report says", failures.len());
    }
    let failures = failures.iter().map(|(table, why)| format!("{table} failed: {why}"));
    Ok(Receipt { message: message + ".", warnings: failures.chain(contents.warnings()).collect() })
}
