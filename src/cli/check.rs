//! The `check` command.

use std::process::ExitCode;

use super::arguments::Check;
use super::console::{self, with_progress};
use crate::base::error::Result;
use crate::base::table::Table;
use crate::report::Format;
use crate::study::checking;

const LINE_WIDTH: usize = 80;

pub fn check(request: &Check, ascii: bool) -> Result<ExitCode> {
    let checked = with_progress(|progress| {
        checking::check(&request.file, &request.previous, &request.settings.pairs, progress)
    })?;
    checked.doubts.iter().for_each(|doubt| console::warn(doubt));
    let fails = checked.has_errors() || (request.strict && !checked.findings.is_empty());
    let is_read = request.format == Format::Table;
    let mut tables = vec![if is_read { explained(&checked.findings)? } else { checked.findings }];
    // A CSV file holds one table.
    if request.format != Format::Csv {
        let unwarned =
            checked.since_previous.into_iter().map(|table| table.with_warnings(Vec::new()));
        tables.extend(unwarned);
    }
    console::print_tables(&tables, request.format, ascii)?;
    Ok(if fails { ExitCode::FAILURE } else { ExitCode::SUCCESS })
}

/// The sentences of each finding go under the grid, where they fit a terminal.
fn explained(findings: &Table) -> Result<Table> {
    const SENTENCES: [&str; 2] = ["example", "advice"];
    let short =
        findings.columns().iter().filter(|column| !SENTENCES.contains(&column.name.as_str()));
    let mut table = Table::from_columns(findings.name(), short.cloned().collect())?
        .with_lead(findings.lead().unwrap_or_default())
        .with_warnings(findings.warnings().to_vec());
    for row in 0..findings.len() {
        let text = |column| findings.text(row, column).unwrap_or_default();
        let heading = format!("{}: {}", text("finding"), findings.flag(row).unwrap_or_default());
        let body = SENTENCES.into_iter().flat_map(|column| indented(&text(column)));
        table = [String::new(), heading].into_iter().chain(body).fold(table, Table::with_note);
    }
    Ok(table)
}

fn indented(text: &str) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ') {
        match lines.last_mut() {
            Some(line) if line.chars().count() + word.chars().count() < LINE_WIDTH => {
                *line += &format!(" {word}")
            }
            _ => lines.push(format!("  {word}")),
        }
    }
    lines
}
