//! Tables as text, CSV, JSON, workbooks and web pages.

mod cells;
mod delimited;
mod dossier;
mod html;
mod json;
mod markup;
mod recorded;
mod reference;
mod results;
mod svg;
mod text;
mod verify;
mod workbook;

use std::io::{self, Write};
use std::path::Path;

pub use cells::{format_cell, format_change, sparkline};
use dossier::Dossier;
pub use reference::reference;
pub use results::write_results;
pub use verify::verify;

use crate::base::atomic;
use crate::base::error::{Result, bail};
use crate::base::progress::Progress;
use crate::base::table::Table;
use crate::base::text::grouped;
use crate::study::Study;

/// What a front end says once files are written.
pub struct Receipt {
    pub message: String,
    pub warnings: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// Aligned and rounded, for people
    Table,
    /// Full precision, rates as fractions
    Csv,
    /// An object of tables, each an array of rows
    Json,
}

impl Format {
    pub fn extension(self) -> &'static str {
        match self {
            Format::Table => "txt",
            Format::Csv => "csv",
            Format::Json => "json",
        }
    }

    fn of_path(path: &Path) -> Option<Format> {
        [Format::Csv, Format::Json, Format::Table]
            .into_iter()
            .find(|format| format.extension() == extension(path))
    }
}

/// Writes tables one after the other. With `ascii`, sparklines are drawn in ASCII.
pub fn write_tables(
    tables: &[Table],
    format: Format,
    ascii: bool,
    out: &mut dyn Write,
) -> io::Result<()> {
    if format == Format::Json {
        return json::write(tables, out);
    }
    for (place, table) in tables.iter().enumerate() {
        if place > 0 {
            writeln!(out)?;
        }
        if format == Format::Table {
            text::write(table, ascii, out)?;
            continue;
        }
        if tables.len() > 1 {
            writeln!(out, "# {}", table.name())?;
        }
        delimited::write(table, out)?;
    }
    Ok(())
}

pub fn write_table(table: &Table, format: Format, out: &mut dyn Write) -> io::Result<()> {
    write_tables(std::slice::from_ref(table), format, false, out)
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
    let lay_out: fn(&Dossier, &Progress) -> Result<Vec<u8>> = match extension(path).as_str() {
        "html" | "htm" => |dossier, _| Ok(html::page(dossier).into_bytes()),
        "xlsx" => workbook::of_dossier,
        _ => bail!("{}: end the name of a report with .html or .xlsx", path.display()),
    };
    study.check_writable(path)?;
    let dossier = Dossier::of(study, progress)?;
    progress.begin(format!("Writing {}", path.display()), 0);
    let content = lay_out(&dossier, progress)?;
    atomic::write(path, &content, progress)?;

    let failures = dossier.failures();
    let mut message =
        format!("Wrote {} to {}", counted(dossier.tables().count(), "table"), path.display());
    if !failures.is_empty() {
        message += &format!("; {} failed, as the report says", failures.len());
    }
    let failures = failures.iter().map(|(table, why)| format!("{table} failed: {why}"));
    Ok(Receipt { message: message + ".", warnings: failures.chain(dossier.warnings()).collect() })
}

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// `1 table`, `1,200 tables`.
fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count as f64, 0), if count == 1 { "" } else { "s" })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn written(format: Format) -> String {
        let rows = [
            ("=1+1", Some(0.0512), 1234567.891),
            ("a\x1b[2J,\u{9b}日本", None, -0.0),
            ("-5", Some(f64::INFINITY), 1e-9),
        ];
        let table = Table::of("made.up", &rows)
            .label("name", "", |row| row.0)
            .rate("rate", "", |row| row.1)
            .amount("amount", "", |row| row.2)
            .trend("trend", "", |_| vec![0.0, 1.0])
            .alert(|row| row.0 == "-5");
        let mut out = Vec::new();
        write_table(&table.done().unwrap().with_note("A note."), format, &mut out).unwrap();
        String::from_utf8(out).unwrap()
    }

    #[test]
    fn csv_has_full_precision_and_no_formula() {
        assert_eq!(
            written(Format::Csv),
            "name,rate,amount\n'=1+1,0.0512,1234567.891\n\"a?[2J,?日本\",,0\n-5,,1e-9\n"
        );
    }

    #[test]
    fn json_keeps_text_and_has_null_for_the_undefined() {
        let text = written(Format::Json);
        assert!(!text.contains(['\x1b', '\u{9b}']));
        let rows = &serde_json::from_str::<serde_json::Value>(&text).unwrap()["made.up"];
        assert_eq!(
            rows[0],
            serde_json::json!({"name": "=1+1", "rate": 0.0512, "amount": 1234567.891})
        );
        assert_eq!(
            rows[1],
            serde_json::json!({"name": "a\x1b[2J,\u{9b}日本", "rate": null, "amount": 0})
        );
    }

    #[test]
    fn text_aligns_wide_characters_and_marks_alerts() {
        let expected = [
            "made.up",
            "name          rate     amount  trend",
            "=1+1         5.12%  1,234,568  ▁█",
            "a?[2J,?日本                 0  ▁█",
            "-5                       0.00  ▁█     !",
            "A note.",
        ];
        assert_eq!(written(Format::Table).lines().collect::<Vec<_>>(), expected);
    }
}
