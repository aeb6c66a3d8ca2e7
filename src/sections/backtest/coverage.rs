//! The ledger against the accounts.

use std::collections::BTreeMap;

use super::settings::{Accounts, Backtest, Decrement};
use crate::base::error::{Error, Result};
use crate::base::settings::Key;
use crate::base::table::{Chart, Plot, Table};
use crate::book::ledger::Ledger;
use crate::engine::Context;
use crate::models::experience::amounts::{Amounts, sum_by};
use crate::sections::ledger;

impl Decrement {
    pub fn paid(self, amounts: Amounts) -> f64 {
        match self {
            Decrement::Surrender => amounts.surrendered,
            Decrement::Death => amounts.death,
            Decrement::Partial => amounts.partial,
        }
    }

    pub fn require_column(self, ledger: &Ledger) -> Result<()> {
        let has_column = match self {
            Decrement::Surrender => true,
            Decrement::Death => ledger.has_death(),
            Decrement::Partial => ledger.has_partial(),
        };
        if has_column {
            return Ok(());
        }
        Err(Error::missing(
            &format!("ledger.columns.{self}"),
            "the ledger's column of the amounts tested",
        ))
    }
}

pub struct Coverage {
    pub item: &'static str,
    pub year: i32,
    pub ledger: f64,
    pub accounts: f64,
}

pub fn coverage_lines(cx: &Context) -> Result<Vec<Coverage>> {
    let accounts = cx.read(|backtest: &Backtest| backtest.accounts.clone());
    if accounts == Accounts::default() {
        return Ok(Vec::new());
    }
    let ledger = ledger::ledger(cx)?;
    let kept = ledger::segments(cx, &[])?;
    let totals: BTreeMap<i32, Amounts> = sum_by(ledger.len(), cx.progress(), |row| {
        Ok(kept.of(row).and(ledger.get(row)).map(|entry| (entry.year, entry.into())))
    })?;
    let items = [
        (Some(Decrement::Surrender), accounts.surrender),
        (Some(Decrement::Partial), accounts.partial),
        (Some(Decrement::Death), accounts.death),
        (None, accounts.opening_reserve),
    ];
    let mut lines = Vec::new();
    for (decrement, years) in items {
        let item = decrement.map_or("opening_reserve", Decrement::word);
        for (name, accounts) in years {
            let key = Key::new("backtest.accounts").child(item).child(&name);
            let year =
                name.parse().map_err(|_| key.error("expected a year, as in { 2012 = 1.5e6 }"))?;
            let total = totals.get(&year).copied().unwrap_or_default();
            lines.push(Coverage {
                item,
                year,
                ledger: decrement.map_or(total.opening_reserve, |own| own.paid(total)),
                accounts,
            });
        }
    }
    Ok(lines)
}

pub fn coverage(cx: &Context) -> Result<Table> {
    let lines = coverage_lines(cx)?;
    if lines.is_empty() {
        return Err(Error::missing(
            "[backtest.accounts]",
            "the accounts' totals by year, such as surrender = { 2012 = 1.5e6 }",
        ));
    }
    let table = Table::of("backtest.coverage", &lines)
        .label("item", "The total compared.", |line| line.item)
        .index("year", "The calendar year.", |line| line.year)
        .amount(
            "ledger",
            "The sum of the ledger's rows, less those rejected or filtered out.",
            |line| line.ledger,
        )
        .amount("accounts", "The total given.", |line| line.accounts)
        .rate("coverage", "Ledger ÷ accounts.", |line| line.ledger / line.accounts)
        .done()?;
    let bars = Plot::Bars {
        labels: vec!["year".into()],
        values: vec!["ledger".into(), "accounts".into()],
    };
    Ok(table.with_chart(Chart::new("The ledger and the accounts", bars).by(&["item".into()])))
}
