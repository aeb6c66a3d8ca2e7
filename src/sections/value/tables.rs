//! The tables of `[value]` that are by product.

use std::sync::Arc;

use super::listings;
use super::portfolio::{self, OldLaws, Valued, valued};
use super::settings::Value;
use crate::base::error::{Error, Result};
use crate::base::order::Order;
use crate::base::table::{Chart, Lines, Plot, Table};
use crate::base::text::{grouped, natural_order};
use crate::engine::Context;
use crate::models::value::{Accounts, Assumptions, Sharing, Size, Valuation};

const PVFP: &str = "The present value of future profits, after tax.";
const COST_OF_CAPITAL: &str = "The present value of the cost of holding the solvency margin.";
const IN_FORCE: &str = "The value in force: pvfp less the cost of capital.";

fn basis(valued: &Valued) -> String {
    let last_years = valued.valuations.iter().filter_map(|valuation| valuation.accounts.last());
    let left = grouped(last_years.map(|year| year.movements.reserve).sum(), 0);
    format!(
        "Discounted from each year's end. A reserve of {left} is left at the horizon and adds no \
         value."
    )
}

pub fn summary(cx: &Context) -> Result<Table> {
    let valued = valued(cx, OldLaws(false))?;
    let rows: Vec<_> = valued.portfolio.products.iter().zip(&valued.valuations).collect();
    let table = Table::of("value.summary", &rows)
        .label("product", "The product.", |(product, _)| &product.name)
        .amount("pvfp", PVFP, |(_, value)| value.pvfp)
        .amount("cost_of_capital", COST_OF_CAPITAL, |(_, value)| value.cost_of_capital)
        .amount("in_force", IN_FORCE, |(_, value)| value.in_force())
        .main()
        .trend("profits", "Profit by year.", |(_, value)| {
            value.accounts.iter().map(|year| year.profit).collect()
        })
        .flag(|(_, value)| (value.in_force() < 0.0).then_some("its value is negative"))
        .done()?;
    let chart = profit_chart().data(flows_table(&valued, None)?);
    let total = [Valuation::total(&valued.valuations)];
    let lead =
        format!("The traditional business is worth {} in force.", grouped(total[0].in_force(), 0));
    let total = Table::of("value.summary", &total)
        .amount("pvfp", PVFP, |total| total.pvfp)
        .amount("cost_of_capital", COST_OF_CAPITAL, |total| total.cost_of_capital)
        .amount("in_force", IN_FORCE, Valuation::in_force)
        .done()?;
    Ok(table
        .with_lead(lead)
        .with_total(total)
        .with_note(basis(&valued))
        .with_chart(chart)
        .with_drill(move |row, _| flows_table(&valued, Some(row))))
}

fn profit_chart() -> Chart {
    let lines = Lines::against("year").line("profit").line("financial").line("capital_cost");
    Chart::new("Profit by year", lines).by(&["product".into()])
}

pub fn flows(cx: &Context) -> Result<Table> {
    flows_table(&valued(cx, OldLaws(false))?, None)
}

/// The accounts of one product, or of all.
fn flows_table(valued: &Arc<Valued>, only: Option<usize>) -> Result<Table> {
    let products = valued
        .valuations
        .iter()
        .enumerate()
        .filter(|(product, _)| only.is_none_or(|only| only == *product));
    let rows: Vec<(usize, Accounts)> = products
        .flat_map(|(product, value)| value.accounts.iter().map(move |year| (product, *year)))
        .collect();
    let keys = Table::of("value.flows", &rows)
        .label("product", "The product.", |(product, _)| &valued.portfolio.products[*product].name)
        .index("year", "The projection year.", |(_, accounts)| accounts.year);
    let table = listings::account_columns(keys, |(_, accounts)| accounts)
        .amount("shared", "The policyholders' share of a positive technical result.", |(_, it)| {
            it.shared
        })
        .amount(
            "financial",
            "The insurer's share of investment income, after the guarantee.",
            |(_, it)| it.financial,
        )
        .amount("profit", "Technical less shared, plus financial, after tax.", |(_, it)| it.profit)
        .main()
        .amount("capital_cost", "The year's cost of holding the solvency margin.", |(_, it)| {
            it.capital_cost
        })
        .count("count", "Contracts in force at the year's end.", |(_, it)| it.movements.count)
        .count(
            "paid_up",
            "Those of them that no longer pay, and have a reduced cover.",
            |(_, it)| it.movements.paid_up,
        )
        .amount("commissions", "Commissions, net of what is clawed back.", |(_, it)| {
            it.movements.commissions
        })
        .amount(
            "reinsurance",
            "The product's part of the reinsurance result, by its premiums.",
            |(_, it)| it.reinsurance,
        )
        .done()?;
    let sharing = match valued.company.sharing {
        Sharing::Product => "Profit sharing is worked out on each product's accounts for the year.",
        Sharing::Company => {
            "Profit sharing is worked out on all products together, and borne by those that gain."
        }
    };
    let valued = valued.clone();
    let movements = Lines::against("year")
        .line("reserve")
        .line("premiums")
        .line("surrenders")
        .line("maturities");
    Ok(table
        .with_note(sharing)
        .with_chart(profit_chart())
        .with_chart(Chart::new("Reserve and flows", movements).by(&["product".into()]))
        .with_drill(move |row, progress| {
            listings::contracts(&valued, rows[row].0, rows[row].1.year, progress)
        }))
}

pub fn total(cx: &Context) -> Result<Table> {
    let (valued, net_assets) =
        (valued(cx, OldLaws(false))?, cx.read(|value: &Value| value.net_assets));
    let total = Valuation::total(&valued.valuations);
    let embedded_value = net_assets + total.in_force();
    let steps = [
        ("net assets", net_assets),
        ("pvfp", total.pvfp),
        ("cost of capital", -total.cost_of_capital),
        ("embedded value", embedded_value),
    ];
    let steps = Table::of("value.steps", &steps)
        .label("item", "A part of the embedded value.", |(item, _)| item)
        .amount("amount", "Its amount.", |(_, amount)| *amount)
        .done()?;
    let chart = Chart::new(
        "Embedded value",
        Plot::Waterfall { label: "item".into(), value: "amount".into() },
    );
    let table = Table::of("value.total", &[total])
        .amount("pvfp", PVFP, |total| total.pvfp)
        .amount("cost_of_capital", COST_OF_CAPITAL, |total| total.cost_of_capital)
        .amount("in_force", IN_FORCE, Valuation::in_force)
        .amount("net_assets", "The shareholders' net assets, as the study gives them.", |_| {
            net_assets
        })
        .amount("embedded_value", "Net assets plus the value in force.", |_| embedded_value)
        .main()
        .done()?;
    Ok(table.with_note(basis(&valued)).with_chart(chart.data(steps)))
}

pub fn laws(cx: &Context) -> Result<Table> {
    let current = valued(cx, OldLaws(false))?;
    let has_old = |own: &Assumptions| own.old_lapse.is_some() || own.old_mortality.is_some();
    if !current.company.economics.iter().any(|economics| has_old(&economics.assumptions)) {
        return Err(Error::missing("value.old_lapse or old_mortality", "the laws to compare with"));
    }
    let in_force =
        |valued: &Valued| valued.valuations.iter().map(Valuation::in_force).collect::<Vec<_>>();
    let products: Vec<_> =
        current.portfolio.products.iter().map(|product| product.name.clone()).collect();
    old_beside_current(
        "value.laws",
        &products,
        &in_force(&*valued(cx, OldLaws(true))?),
        &in_force(&current),
    )
}

/// Each product's value under the old laws and the current ones.
pub fn old_beside_current(
    name: &str,
    products: &[String],
    old: &[f64],
    current: &[f64],
) -> Result<Table> {
    let rows: Vec<usize> = (0..products.len()).collect();
    let table = Table::of(name, &rows)
        .label("product", "The product.", |&row| &products[row])
        .amount("old", "The value under the old laws, where the study names them.", |&row| old[row])
        .amount("current", "The value under the study's laws.", |&row| current[row])
        .amount("change", "Current less old.", |&row| current[row] - old[row])
        .main()
        .done()?;
    let total = |values: &[f64]| grouped(values.iter().sum(), 0);
    let bars =
        Plot::Bars { labels: vec!["product".into()], values: vec!["old".into(), "current".into()] };
    Ok(table
        .with_note(format!(
            "In all, {} under the old laws and {} under the current ones.",
            total(old),
            total(current)
        ))
        .with_chart(Chart::new("Value under each law", bars)))
}

pub fn policies(cx: &Context) -> Result<Table> {
    let file = portfolio::file(cx)?;
    let mut rows: Vec<_> =
        file.products.names.iter().map(|name| (name, 0usize, Size::default())).collect();
    for (row, &code) in file.products.codes.iter().enumerate() {
        let (_, count, size) = &mut rows[code as usize];
        *count += 1;
        size.add(file.policies.size(row));
    }
    rows.retain(|(_, count, _)| *count > 0);
    rows.order_by(|a, b| natural_order(a.0, b.0));
    Table::of("value.policies", &rows)
        .label("product", "The product, as the file spells it.", |(name, ..)| name)
        .count("rows", "Rows of the file.", |(_, rows, _)| *rows)
        .count("count", "Contracts.", |(.., size)| size.count)
        .amount("sum_assured", "Their sums assured.", |(.., size)| size.sum_assured)
        .done()
}
