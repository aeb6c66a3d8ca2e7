//! The `data.*` tables: what the files hold, and what was set aside.

use super::{extract, ledger};
use crate::base::error::Result;
use crate::base::parallel;
use crate::base::table::{Chart, Plot, Table, spread};
use crate::book::extract::Extract;
use crate::book::ledger::LedgerFile;
use crate::book::rejection::Tally;
use crate::engine::{Context, Role, TableSpec};
use crate::input::profile;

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
    build: cleaning,
};
pub const REJECTED: TableSpec = TableSpec {
    name: "data.rejected",
    help: "The rejected rows, each with its reason.",
    role: Role::Result,
    build: rejected,
};

fn rows(cx: &Context) -> Result<Table> {
    let table = extract::reader(cx)?.table("data.rows", cx.progress())?;
    table.warnings().iter().for_each(|warning| cx.warn(warning));
    Ok(table)
}

fn columns(cx: &Context) -> Result<Table> {
    let extract = rows(cx)?;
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

/// Looks at the extract, at the ledger, or at both. With neither, the extract says what is needed.
fn of_each_file<T>(
    cx: &Context,
    of_extract: fn(&Context) -> Result<T>,
    of_ledger: fn(&Context) -> Result<T>,
) -> Result<Vec<T>> {
    let has_ledger = cx.has::<LedgerFile>();
    let files = [(cx.has::<Extract>() || !has_ledger, of_extract), (has_ledger, of_ledger)];
    files.into_iter().filter(|(present, _)| *present).map(|(_, look)| look(cx)).collect()
}

fn cleaning(cx: &Context) -> Result<Table> {
    let tallies = of_each_file(
        cx,
        |cx| Ok(extract::unchecked_contracts(cx)?.tally().clone()),
        |cx| Ok(ledger::unchecked_ledger(cx)?.tally()),
    )?;
    let rules_of = |tally: &Tally| {
        let set_aside = [("outside the filter", tally.filtered)]
            .into_iter()
            .chain(tally.rejected_by.iter().copied());
        set_aside.filter(|(_, rows)| *rows > 0).collect::<Vec<_>>()
    };
    let rules: Vec<_> = tallies
        .iter()
        .flat_map(|tally| rules_of(tally).into_iter().map(move |(rule, rows)| (rule, rows, tally)))
        .collect();
    let table = Table::of("data.cleaning", &rules)
        .label("rule", "Why the rows take no part in the study.", |row| row.0)
        .count(
            "rows",
            "The rows that the rule set aside. A row counts under the first rule that it breaks.",
            |row| row.1,
        )
        .rate("share", "Their share of the file's rows.", |row| row.1 as f64 / row.2.read as f64)
        .label("file", "The file that they are in.", |row| &row.2.file)
        .done()?;
    Ok(tallies.iter().fold(table, |table, tally| table.with_note(tally.summary())))
}

fn rejected(cx: &Context) -> Result<Table> {
    let rows = of_each_file::<Vec<_>>(
        cx,
        |cx| Ok(extract::unchecked_contracts(cx)?.rejected().collect()),
        |cx| Ok(ledger::unchecked_ledger(cx)?.rejected().collect()),
    )?;
    let rows: Vec<_> = rows.into_iter().flatten().collect();
    let table = Table::of("data.rejected", &rows)
        .index("line", "The row's line in its file.", |row| row.line)
        .text("id", "Its identifier.", |row| &row.id)
        .text("reason", "The rule that it breaks, and what was found.", |row| &row.reason)
        .label("file", "The file that it is in.", |row| &row.file)
        .done()?;
    Ok(if rows.is_empty() { table.with_note("No row was rejected.") } else { table })
}
