//! The `data.*` tables: what the files hold, what is wrong with them, and what has changed.

mod cleaning;
mod findings;
mod listings;
mod since;

use super::extract;
use crate::base::error::Result;
use crate::base::parallel;
use crate::base::table::{Chart, Plot, Table, spread};
use crate::engine::{Context, Role, TableSpec};
use crate::input::profile;

pub const FINDINGS: TableSpec = TableSpec {
    name: "data.findings",
    help: "What is wrong with the extract, and what to do about it.",
    role: Role::Extra,
    build: findings::table,
};
pub const MOVEMENTS: TableSpec = TableSpec {
    name: "data.movements",
    help: "From the contracts in force in the previous extract to those in force now.",
    role: Role::Extra,
    build: since::movements,
};
pub const CHANGES: TableSpec = TableSpec {
    name: "data.changes",
    help: "The dates, ages and labels that were rewritten since the previous extract.",
    role: Role::Extra,
    build: since::changes,
};
pub const ROWS: TableSpec = TableSpec {
    name: "data.rows",
    help: "The extract as it was read.",
    role: Role::Listing,
    build: rows,
};
pub const COLUMNS: TableSpec = TableSpec {
    name: "data.columns",
    help: "The type and the spread of each column.",
    role: Role::Result,
    build: columns,
};
pub const CLEANING: TableSpec = TableSpec {
    name: "data.cleaning",
    help: "How many rows each rule set aside.",
    role: Role::Main,
    build: cleaning::rules,
};
pub const REJECTED: TableSpec = TableSpec {
    name: "data.rejected",
    help: "The rejected rows, each with its reason.",
    role: Role::Result,
    build: cleaning::rejected,
};

/// The rows can be seen whatever is wrong with the mapping.
fn rows(cx: &Context) -> Result<Table> {
    let table = whole_file(cx)?;
    let findings = cx.stage(FINDINGS.name, FINDINGS.name, |cx, _| findings::table(cx));
    Ok(match findings.ok().and_then(|findings| findings.lead().map(str::to_owned)) {
        Some(verdict) => table.with_lead(verdict),
        None => table,
    })
}

fn whole_file(cx: &Context) -> Result<Table> {
    let table = extract::reader(cx)?.table("data.rows", cx.progress())?;
    table.warnings().iter().for_each(|warning| cx.warn(warning));
    Ok(table)
}

fn columns(cx: &Context) -> Result<Table> {
    let extract = whole_file(cx)?;
    cx.progress().begin("Profiling columns", 0);
    let spreads: Vec<_> = parallel::map(extract.columns(), |column| spread(&column.values));
    let columns: Vec<_> = profile(&extract).into_iter().zip(&spreads).collect();
    let bins: Vec<_> = columns
        .iter()
        .flat_map(|(profile, bins)| bins.iter().map(|bin| (&profile.column, bin)))
        .collect();
    let bins = Table::of("data.bins", &bins)
        .label("column", "The column.", |row| row.0)
        .number("value", "The middle of the bin; for text, the rank of the value.", |row| row.1.at)
        .count("rows", "The rows in the bin.", |row| row.1.rows)
        .done()?;
    let table = Table::of("data.columns", &columns)
        .label("column", "The column's name in the file.", |row| &row.0.column)
        .text("type", "What all its cells can be read as: text, integer, number or date.", |row| {
            row.0.kind
        })
        .count("missing", "Its empty cells.", |row| row.0.missing)
        .count("distinct", "Its distinct values.", |row| row.0.distinct)
        .text("min", "Its least value.", |row| &row.0.min)
        .text("max", "Its greatest value.", |row| &row.0.max)
        .number("mean", "The mean of its numbers.", |row| row.0.mean)
        .trend("histogram", "Its spread; for text, the most frequent values first.", |row| {
            row.1.iter().map(|bin| bin.rows as f64).collect()
        })
        .done()?;
    let histogram =
        Chart::new("Spread", Plot::Histogram { x: "value".into(), count: "rows".into() })
            .data(bins)
            .by(&["column".into()]);
    Ok(extract.notes().iter().fold(table.with_chart(histogram), Table::with_note))
}
