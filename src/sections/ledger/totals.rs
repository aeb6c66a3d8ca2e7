//! The ledger's amounts by year.

use std::collections::BTreeMap;

use super::ledger;
use crate::base::error::Result;
use crate::base::table::{Chart, Lines, Table};
use crate::engine::Context;

pub fn totals(cx: &Context) -> Result<Table> {
    let ledger = ledger(cx)?;
    let mut by_year = BTreeMap::<i32, (usize, [f64; 4])>::new();
    for entry in (0..ledger.len()).filter_map(|row| ledger.get(row)) {
        let (rows, totals) = by_year.entry(entry.year).or_default();
        *rows += 1;
        totals
            .iter_mut()
            .zip([entry.opening_reserve, entry.surrendered, entry.partial, entry.death])
            .for_each(|(total, amount)| *total += amount);
    }
    let years: Vec<_> =
        by_year.into_iter().map(|(year, (rows, totals))| (year, rows, totals)).collect();
    let table = Table::of("ledger.totals", &years)
        .index("year", "The calendar year.", |row| row.0)
        .count("rows", "The rows kept.", |row| row.1)
        .amount("opening_reserve", "The reserves on 1 January.", |row| row.2[0])
        .amount("surrendered", "Paid on full surrenders.", |row| row.2[1])
        .amount("partial", "Paid on partial surrenders.", |row| {
            ledger.has_partial().then_some(row.2[2])
        })
        .amount("death", "Paid on deaths.", |row| ledger.has_death().then_some(row.2[3]))
        .done()?;
    let chart = Chart::new(
        "Surrenders by year",
        Lines::against("year").line("surrendered").volume("opening_reserve"),
    );
    Ok(table.with_chart(chart).with_drill(move |row, progress| {
        let in_year = |&entry: &u32| {
            ledger.get(entry as usize).is_some_and(|entry| entry.year == years[row].0)
        };
        ledger.listing(&(0..ledger.len() as u32).filter(in_year).collect::<Vec<_>>(), progress)
    }))
}
