//! The rows behind a finding, a rule, a movement or a change.

use std::sync::Arc;

use crate::base::calendar::Date;
use crate::base::error::Result;
use crate::base::order::Order;
use crate::base::progress::Progress;
use crate::base::table::{Cell, Column, Labels, Table, Unit, Values};
use crate::book::extract::reconciliation::{Cells, ComparedField, Pair, Reconciliation};
use crate::book::extract::{Contracts, Part};
use crate::book::ledger::Ledger;
use crate::book::rejection::RejectedRow;

/// Every column of these rows, with the id and then `column` first, so that both are in view.
pub fn rows_led_by(
    contracts: &Contracts,
    rows: &[u32],
    column: &str,
    progress: &Progress,
) -> Result<Table> {
    let listing = contracts.listing(rows, progress)?;
    let leaders = ["line", "file", contracts.name_of(Part::Id), column];
    let mut columns = listing.columns().to_vec();
    columns.order_by_key(|column| {
        leaders.iter().position(|name| *name == column.name).unwrap_or(leaders.len())
    });
    Table::from_columns(listing.name(), columns)
}

/// The same, with why each row was set aside.
pub fn rows_with_reasons(
    contracts: &Contracts,
    rows: &[u32],
    progress: &Progress,
) -> Result<Table> {
    let listing = rows_led_by(contracts, rows, "", progress)?;
    let name = if listing.column("reason").is_some() { "set_aside_for" } else { "reason" };
    let reasons = Table::of("reasons", rows)
        .text(name, "The rule that the row breaks, and what was found.", |&row| {
            contracts.reason(row as usize).unwrap_or_default()
        })
        .done()?;
    let id = listing.columns().iter().position(|column| column.name == contracts.name_of(Part::Id));
    let (leaders, others) = listing.columns().split_at(id.unwrap_or(0) + 1);
    Table::from_columns(listing.name(), [leaders, reasons.columns(), others].concat())
}

pub fn rejected_rows(name: &str, rows: &[RejectedRow]) -> Result<Table> {
    Table::of(name, rows)
        .index("line", "The row's line in its file.", |row| row.line)
        .text("id", "Its identifier.", |row| &row.id)
        .text("reason", "The rule that it breaks, and what was found.", |row| &row.reason)
        .label("file", "The file that it is in.", |row| &row.file)
        .done()
}

/// The ledger's rejected rows whose reason starts with `rule`.
pub fn ledger_rows(ledger: &Ledger, rule: &str) -> Result<Table> {
    let rows: Vec<_> = ledger.rejected().filter(|row| row.reason.starts_with(rule)).collect();
    rejected_rows("rows", &rows)
}

/// Contracts as the previous extract and this one have them. The field named `first` leads.
pub fn side_by_side(books: &Reconciliation, pairs: &[Pair], first: Option<&str>) -> Result<Table> {
    let ids = Values::Texts(Arc::new(pairs.iter().map(|&pair| books.id(pair)).collect()));
    let id = Column { is_key: true, ..Column::new("id", Unit::Text, "The contract.", ids) };
    let both = |field: &ComparedField| {
        let before = picked(&field.before, pairs.iter().map(|pair| pair.before).collect());
        let now = picked(&field.now, pairs.iter().map(|pair| pair.now).collect());
        let unit = if matches!(now, Values::Numbers(_)) { Unit::Index } else { Unit::Text };
        [
            Column::new(&format!("old {}", field.name), unit, "In the previous extract.", before),
            Column::new(&format!("new {}", field.name), unit, "In this extract.", now),
        ]
    };
    let mut standing = Table::of("contracts", pairs)
        .text("was", "Where it stood in the previous extract.", |pair| {
            books.before.state(pair.before)
        })
        .text("is", "Where it stands in this one.", |pair| books.now.state(pair.now));
    if books.now.reserves.is_some() {
        standing = standing
            .amount("old reserve", "In the previous extract.", |pair| {
                books.before.reserve(pair.before)
            })
            .amount("new reserve", "In this extract.", |pair| books.now.reserve(pair.now));
    }
    let line =
        |contracts: &Contracts, row: Option<u32>| row.map(|row| contracts.line(row as usize));
    let lines = Table::of("contracts", pairs)
        .index("old line", "Its line in the previous extract.", |pair| {
            line(&books.before.contracts, pair.before)
        })
        .index("new line", "Its line in this extract.", |pair| line(&books.now.contracts, pair.now))
        .done()?;
    let (leading, others): (Vec<_>, Vec<_>) =
        books.fields.iter().partition(|field| Some(field.name.as_str()) == first);
    let mut columns = vec![id];
    columns.extend(leading.into_iter().flat_map(both));
    columns.extend_from_slice(standing.done()?.columns());
    columns.extend(others.into_iter().flat_map(both));
    columns.extend(lines.columns().iter().map(|line| Column { is_key: false, ..line.clone() }));
    let mut names = foldhash::HashSet::default();
    columns.retain(|column| names.insert(column.name.clone()));
    Table::from_columns("contracts", columns)
}

/// The cells of these rows, and an empty one where there is no row.
fn picked(cells: &Cells, rows: Vec<Option<u32>>) -> Values {
    let picked = rows.into_iter().map(|row| row.map_or(Cell::Empty, |row| cells.cell(row)));
    match cells {
        Cells::Column(Values::Dates(_)) => {
            let date = |cell| if let Cell::Date(date) = cell { date } else { Date::MISSING };
            Values::Dates(Arc::new(picked.map(date).collect()))
        }
        Cells::Column(Values::Numbers(_)) => {
            Values::Numbers(Arc::new(picked.map(|it| it.number().unwrap_or(f64::NAN)).collect()))
        }
        _ => {
            let texts = picked.map(|cell| if let Cell::Text(text) = cell { text } else { "" });
            Values::Labels(Arc::new(texts.collect::<Labels>()))
        }
    }
}
