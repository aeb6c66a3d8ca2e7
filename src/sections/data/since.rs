//! `data.movements` and `data.changes`: the extract against the previous one.

use super::listings::side_by_side;
use crate::base::error::Result;
use crate::base::table::Table;
use crate::base::text::{counted, grouped};
use crate::book::extract::Part;
use crate::book::extract::reconciliation::{Movement, MovementTotal, Reconciliation};
use crate::engine::Context;
use crate::sections::extract;

pub fn movements(cx: &Context) -> Result<Table> {
    let since = extract::since_previous(cx)?;
    // The roll-forward rests on the contracts as any result does.
    extract::contracts(cx)?;
    let totals = since.books.movements();
    if since.books.now.reserves.is_some()
        && let Err(error) = extract::warn_of_amounts(cx, Part::Reserve.word())
    {
        cx.warn(format!("unreadable reserves count as 0 here: {error}"));
    }
    let mut table = Table::of("data.movements", &totals)
        .label("movement", "From the contracts in force before to those in force now.", |row| {
            row.movement.word()
        })
        .count("contracts", "Additions are positive, and exits negative.", |row| row.contracts)
        .main()
        .amount(
            "reserve",
            "Additions at their reserve now; exits at their reserve before.",
            |row| row.reserve,
        )
        .flag(anomaly)
        .done()?
        .with_lead(lead(&since.books, &totals));
    let before = since.books.before.contracts.tally();
    if before.kept() < before.read {
        table = table.with_note(before.summary());
    }
    Ok(table.with_drill(move |row, _| {
        side_by_side(&since.books, &since.books.pairs_in(totals[row].movement), None)
    }))
}

fn anomaly(total: &MovementTotal) -> Option<&'static str> {
    let reason = match total.movement {
        Movement::Backdated => "first seen, but issued before the previous extract",
        Movement::Revived => "had left, and now in force",
        Movement::Vanished => "in force before, and now absent with no exit",
        _ => return None,
    };
    (total.contracts != 0).then_some(reason)
}

fn lead(books: &Reconciliation, totals: &[MovementTotal]) -> String {
    let count = |movement| {
        totals.iter().find(|total| total.movement == movement).map_or(0, |total| total.contracts)
    };
    format!(
        "In force: {} on {}, and {} on {}.",
        grouped(count(Movement::Opening) as f64, 0),
        books.before.contracts.span().1,
        grouped(count(Movement::Closing) as f64, 0),
        books.now.contracts.span().1
    )
}

pub fn changes(cx: &Context) -> Result<Table> {
    let since = extract::since_previous(cx)?;
    let books = &since.books;
    let lead = format!(
        "{} changed among the {} in both extracts.",
        match since.changes.len() {
            0 => "Nothing has".to_owned(),
            1 => "1 column has".to_owned(),
            columns => format!("{columns} columns have"),
        },
        counted(books.matched, "contract")
    );
    let compared: Vec<_> = books.fields.iter().map(|field| field.name.as_str()).collect();
    let table = Table::of("data.changes", &since.changes)
        .label("column", "The column, as the file names it.", |row| &books.fields[row.field].name)
        .count(
            "contracts",
            "Those for which it differs, an exit since the previous extract aside.",
            |row| row.pairs.len(),
        )
        .main()
        .text("example", "The first of them.", |row| books.example(row.field, row.pairs[0]))
        .done()?
        .with_lead(lead)
        .with_note(format!("Compared: {}.", compared.join(", ")));
    Ok(table.with_drill(move |row, _| {
        let change = &since.changes[row];
        side_by_side(&since.books, &change.pairs, Some(&since.books.fields[change.field].name))
    }))
}
