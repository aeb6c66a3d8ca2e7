//! The tables of accounts by year: their means, and one scenario's.

use super::runoff::flow_columns;
use super::settings::Alm;
use super::{distribution, model, scenarios, valuation, with_basis};
use crate::base::error::{Error, Result};
use crate::base::table::{Builder, Chart, Lines, Table, Unit};
use crate::base::text::grouped;
use crate::engine::Context;
use crate::models::alm::{Accounts, Distribution, FANS, Model, Replay, replay};
use crate::models::scenarios::Scenarios;

const SERVED: &str =
    "Interest and bonus over the base. Very high as a closed book pays out its fund.";
const TARGET: &str =
    "The rate that the insurer aimed to serve, or the technical rate if that is higher.";
const LAPSE: &str = "The rate of dynamic surrenders, on the opening reserve.";
const BONUS: &str = "What is added to the reserve, net of the charge.";
const PROFIT: &str = "What shareholders take, or put in, after tax.";

pub fn flows(cx: &Context) -> Result<Table> {
    let distribution = distribution(cx)?;
    let years: Vec<_> = (1usize..).zip(&distribution.means).collect();
    let table = Table::of("alm.flows", &years).index("year", "The projection year.", |row| row.0);
    let table = flow_columns(account_columns(table, |row| row.1), |row| &row.1.flows);
    let table = unit_columns(table, &years, |row| row.1).done()?;
    let mut table = with_basis(cx, table, &distribution.valuation)?;
    let limit = model(cx)?.rules().fund_years;
    if limit > 0 {
        table = table.with_note(format!(
            "The fund is paid out within {limit} years: in a closed book this gives very high \
             bonus rates late on."
        ));
    }
    table = table.with_note("Means over the scenarios. The horizon's settlement is in no column.");
    for fan in 0..FANS.len() {
        table = table.with_chart(fan_chart(&distribution, fan)?);
    }
    Ok(table)
}

fn fan_chart(distribution: &Distribution, fan: usize) -> Result<Chart> {
    let years: Vec<_> = (1usize..).zip(&distribution.fans[fan]).collect();
    let unit = if FANS[fan].is_rate { Unit::Rate } else { Unit::Amount };
    let mut data =
        Table::of("alm.flows", &years).index("year", "The projection year.", |row| row.0);
    for (place, name) in ["q05", "q25", "median", "q75", "q95"].into_iter().enumerate() {
        data = data.column(name, unit, "A quantile over the scenarios.", |row| row.1[place]);
    }
    let sample = if distribution.fanned < distribution.indicators.len() {
        format!(" of the first {} scenarios", grouped(distribution.fanned as f64, 0))
    } else {
        String::new()
    };
    let lines = Lines::against("year").line("median").band("q05", "q95").band("q25", "q75");
    Ok(Chart::new(format!("{}: median, 50% and 90%{sample}", FANS[fan].title), lines)
        .data(data.done()?))
}

pub fn products(cx: &Context) -> Result<Table> {
    let (model, distribution) = (model(cx)?, distribution(cx)?);
    let mut rows = Vec::new();
    for (place, product) in model.products().iter().enumerate() {
        let own = distribution.product_means.iter().skip(place).step_by(model.products().len());
        rows.extend((1usize..).zip(own).map(|(year, means)| (&product.name, year, means)));
    }
    let table = Table::of("alm.products", &rows)
        .label("product", "The product.", |row| row.0)
        .index("year", "The projection year.", |row| row.1)
        .rate("served_rate", SERVED, |row| row.2.served_rate())
        .rate("target_rate", TARGET, |row| row.2.target_rate())
        .rate("dynamic_lapse", LAPSE, |row| row.2.dynamic_lapse)
        .amount("bonus", BONUS, |row| row.2.bonus)
        .amount("benefits", "Deaths, surrenders, partials and maturities.", |row| {
            row.2.flows.benefits()
        })
        .amount("reserve", "At the year's end, bonus included.", |row| row.2.flows.reserve)
        .done()?;
    Ok(with_basis(cx, table, &distribution.valuation)?
        .with_note(
            "Guarantees are met first; a shortfall takes the same share of each \
             target above its guarantee.",
        )
        .with_chart(rates_chart().by(&["product".into()])))
}

pub fn chosen(cx: &Context) -> Result<Table> {
    let (number, set) = (cx.read(|alm: &Alm| alm.scenario), scenarios::set(cx)?);
    if number > set.count() {
        let count = grouped(set.count() as f64, 0);
        return Err(Error::setting(
            "alm.scenario",
            format_args!("there is no scenario {number}: the last is {count}"),
        ));
    }
    with_basis(cx, of_number(&*model(cx)?, &set, number - 1)?, &*valuation(cx)?)
}

/// Replays the scenario of this number, from 0.
pub fn of_number(model: &Model, scenarios: &Scenarios, number: usize) -> Result<Table> {
    of_scenario(&replay(model, scenarios, number), &format!("Scenario {}", number + 1))
}

pub fn of_scenario(run: &Replay, name: &str) -> Result<Table> {
    let table = Table::of("alm.accounts", &run.years)
        .index("year", "The projection year.", |row| row.year)
        .rate("rate_10y", "The 10-year rate at the year's end.", |row| row.market.rate_10y)
        .number("equity", "The equity index at the year's end.", |row| row.market.equity);
    let table =
        flow_columns(account_columns(table, |row| &row.accounts), |row| &row.accounts.flows)
            .amount("charge", "The charge on reserves.", |row| row.accounts.charge)
            .amount("allocation", "What goes into the fund; bonus and charge come out.", |row| {
                row.accounts.allocation
            })
            .amount("bonds", "The book value of bonds and linkers.", |row| row.bonds)
            .amount("other_assets", "The book value of equity, property and funds.", |row| {
                row.others
            })
            .amount("cash", "Negative when the fund has borrowed.", |row| row.cash)
            .amount("liabilities", "Reserve, fund and provisions: the book value.", |row| {
                row.accounts.liabilities()
            })
            .number("deflator", "The value at time 0 of 1 paid at the year's end.", |row| {
                row.market.deflator
            })
            .amount(
                "legal_debit",
                "The loss that next year's legal minimum is reduced by.",
                |row| row.accounts.debit,
            )
            .flag(|row| {
                let rounding = 1e-9 * row.accounts.book_value.abs().max(1.0);
                (row.accounts.profit < -rounding).then_some("shareholders put money in")
            });
    let table = unit_columns(table, &run.years, |row| &row.accounts).done()?;
    let [pvfp, policyholders, shareholders] =
        [run.outcome.pvfp, run.outcome.to_policyholders, run.outcome.to_shareholders]
            .map(|amount| grouped(amount, 0));
    let balance_sheet =
        Lines::against("year").line("market_value").line("book_value").line("reserve");
    Ok(table
        .with_note(format!(
            "{name}: pvfp {pvfp}. At the horizon policyholders take {policyholders} and \
             shareholders {shareholders}."
        ))
        .with_chart(Chart::new("Balance sheet", balance_sheet))
        .with_chart(Chart::new("Profit", Lines::against("year").line("profit")))
        .with_chart(rates_chart()))
}

/// The columns that tell one run from another at a glance.
pub fn summary_columns<'a, R>(table: Builder<'a, R>, run: fn(&R) -> &Replay) -> Builder<'a, R> {
    table
        .trend("profits", "The profit by year.", |row| {
            run(row).years.iter().map(|year| year.accounts.profit).collect()
        })
        .amount("lowest_profit", "In any one year.", |row| {
            run(row).lowest(|year| year.accounts.profit)
        })
        .rate("highest_lapse", "The highest dynamic rate.", |row| {
            run(row).highest(|year| year.accounts.dynamic_lapse)
        })
        .rate("lowest_rate", "The lowest 10-year rate.", |row| {
            run(row).lowest(|year| year.market.rate_10y)
        })
        .rate("highest_rate", "The highest 10-year rate.", |row| {
            run(row).highest(|year| year.market.rate_10y)
        })
        .number("lowest_equity", "The lowest equity index.", |row| {
            run(row).lowest(|year| year.market.equity)
        })
}

fn account_columns<'a, R>(table: Builder<'a, R>, of: fn(&R) -> &Accounts) -> Builder<'a, R> {
    table
        .amount("profit", PROFIT, |row| of(row).profit)
        .rate("served_rate", SERVED, |row| of(row).served_rate())
        .rate("target_rate", TARGET, |row| of(row).target_rate())
        .rate("dynamic_lapse", LAPSE, |row| of(row).dynamic_lapse)
        .amount(
            "income",
            "Book income and mid-year gains, net of the capitalisation reserve.",
            |row| of(row).income,
        )
        .amount("realised_gains", "Gains realised at the year's end to serve the target.", |row| {
            of(row).realised_gains
        })
        .amount("bonus", BONUS, |row| of(row).bonus)
        .amount("tax", "Tax on the year's result.", |row| of(row).tax)
        .amount("fund", "The closing profit-sharing fund.", |row| of(row).fund)
        .amount("capitalisation_reserve", "At the year's end.", |row| {
            of(row).capitalisation_reserve
        })
        .amount("liquidity_provision", "At the year's end.", |row| of(row).liquidity_provision)
        .amount("book_value", "Of the assets, after tax and profit are settled.", |row| {
            of(row).book_value
        })
        .amount("market_value", "Of the assets, after tax and profit are settled.", |row| {
            of(row).market_value
        })
}

/// None if nothing is unit-linked.
fn unit_columns<'a, R>(
    table: Builder<'a, R>,
    rows: &[R],
    of: fn(&R) -> &Accounts,
) -> Builder<'a, R> {
    if rows
        .iter()
        .all(|row| of(row).unit_outgo == 0.0 && of(row).fees == 0.0 && of(row).units == 0.0)
    {
        return table;
    }
    table
        .amount("units", "The closing value of the units, which lie outside the fund.", |row| {
            of(row).units
        })
        .amount("unit_outgo", "Their benefits and expenses, less their premiums.", |row| {
            of(row).unit_outgo
        })
        .amount("fees", "What the insurer takes on the units.", |row| of(row).fees)
        .amount("unit_result", "The fees less expenses. It is in the profit and the tax.", |row| {
            of(row).unit_result
        })
        .amount("converted", "Units sold to buy annuities, which join the reserve.", |row| {
            of(row).converted
        })
}

fn rates_chart() -> Chart {
    Chart::new(
        "Rates served and aimed at",
        Lines::against("year").line("served_rate").line("target_rate"),
    )
}
