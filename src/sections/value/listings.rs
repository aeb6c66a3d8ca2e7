//! The tables of `[value]` that go down to single contracts.

use std::sync::Arc;

use super::portfolio::{self, OldLaws, Valued, valued};
use super::settings::Value;
use crate::base::error::{Error, Result};
use crate::base::parallel;
use crate::base::progress::Progress;
use crate::base::table::{Builder, Chart, Lines, Table, Unit};
use crate::engine::Context;
use crate::models::value::{Accounts, Pooling};

/// The accounts down to the technical result: those that add up over contracts.
pub fn account_columns<'a, R>(
    table: Builder<'a, R>,
    of: impl Fn(&'a R) -> &'a Accounts,
) -> Builder<'a, R> {
    table
        .amount("premiums", "Gross premiums, paid at the start of the year.", |row| {
            of(row).movements.premiums
        })
        .amount("surrenders", "Surrender values, paid just after the premium.", |row| {
            of(row).movements.surrenders
        })
        .amount("deaths", "Death benefits, paid at mid-year.", |row| of(row).movements.deaths)
        .amount("maturities", "Survival benefits, paid at the year's end.", |row| {
            of(row).movements.maturities
        })
        .amount("reserve", "The booked reserve at the year's end.", |row| of(row).movements.reserve)
        .amount("interest", "Interest at the technical rate.", |row| of(row).interest)
        .amount(
            "underwriting",
            "Premiums and interest, less benefits and the change in reserve.",
            |row| of(row).underwriting,
        )
        .amount(
            "technical",
            "Underwriting and any reinsurance, less commissions and expenses.",
            |row| of(row).technical,
        )
}

pub fn pricing(cx: &Context) -> Result<Table> {
    let (file, portfolio) = (portfolio::file(cx)?, portfolio::portfolio(cx, OldLaws(false))?);
    let rows: Vec<_> =
        parallel::filter_map(portfolio.len(), |row| Some((row, portfolio.pricing(row))));
    let table = Table::of("value.pricing", &rows)
        .label("id", "The contract, or group of contracts.", |(row, _)| file.ids.get(*row))
        .rate("pure", "The premium that pays for the benefits, per unit assured.", |(_, it)| {
            it.pure
        })
        .rate("inventory", "The pure premium with the management loading.", |(_, it)| it.inventory)
        .rate(
            "gross",
            "The premium paid: with the acquisition loading, or as the file gives it.",
            |(_, it)| it.gross,
        )
        .amount("reserve", "The row's opening booked reserve.", |(_, it)| it.reserve)
        .done()?;
    let valued = valued(cx, OldLaws(false))?;
    Ok(table.with_drill(move |row, _| projection(&valued, row)))
}

/// The contracts behind one product's year.
pub fn contracts(
    valued: &Arc<Valued>,
    product: usize,
    year: usize,
    progress: &Progress,
) -> Result<Table> {
    let Valued { file, portfolio, company, .. } = &**valued;
    let in_year = |row: usize| {
        let is_wanted = portfolio.product_of(row) == product && progress.check().is_ok();
        let movements = *is_wanted.then(|| portfolio.project_row(row))?.get(year - 1)?;
        Some((row, company.economics[product].accounts(year, movements, Pooling::NONE)))
    };
    let rows: Vec<_> = parallel::filter_map(portfolio.len(), in_year);
    progress.check()?;
    let ids = Table::of("value.contracts", &rows)
        .label("id", "The contract.", |(row, _)| file.ids.get(*row));
    let table = account_columns(ids, |(_, accounts)| accounts).done()?;
    let (valued, rows): (_, Vec<usize>) =
        (valued.clone(), rows.iter().map(|(row, _)| *row).collect());
    Ok(table
        .with_note(format!("{}, year {year}.", portfolio.products[product].name))
        .with_drill(move |row, _| projection(&valued, rows[row])))
}

pub fn contract(cx: &Context) -> Result<Table> {
    let id = cx.read(|value: &Value| value.contract.clone());
    let id =
        id.ok_or_else(|| Error::missing("value.contract", "the id of the contract to project"))?;
    let valued = valued(cx, OldLaws(false))?;
    let file = &valued.file;
    match (0..file.ids.len()).find(|&row| file.ids.get(row) == id.trim()) {
        Some(row) => projection(&valued, row),
        None => Err(Error::setting(
            "value.contract",
            format_args!("{} has no id \"{id}\"", file.records.name()),
        )),
    }
}

fn projection(valued: &Valued, row: usize) -> Result<Table> {
    let Valued { file, portfolio, company, .. } = valued;
    let (product, (age, duration)) = (portfolio.product_of(row), portfolio.age_and_duration(row));
    let years = company.economics[product].alone(&portfolio.project_row(row));
    let keys = Table::of("value.contract", &years)
        .index("year", "The projection year.", |accounts| accounts.year)
        .column("duration", Unit::Index, "Completed policy years at its start.", |it| {
            duration + it.year - 1
        })
        .column("age", Unit::Index, "The age at its start.", |accounts| age + accounts.year - 1);
    let table = account_columns(keys, |accounts| accounts)
        .number("count", "Contracts expected in force at the year's end.", |accounts| {
            accounts.movements.count
        })
        .done()?;
    let lines = Lines::against("year").line("reserve").line("premiums").line("technical");
    Ok(table.with_chart(Chart::new("Expected flows", lines)).with_note(format!(
        "{} ({}), from {}. Profit sharing and tax belong to the product as a whole.",
        file.ids.get(row),
        portfolio.products[product].name,
        file.records.place(row)
    )))
}
