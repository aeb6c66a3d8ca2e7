//! The tables of `[value]` that value the book again: under other assumptions, or without its new
//! business.

use super::portfolio::{self, OldLaws};
use super::settings::Value;
use crate::base::error::{Error, Result};
use crate::base::table::{Chart, Lines, Plot, Table};
use crate::base::text::grouped;
use crate::engine::Context;
use crate::models::value::{self, NewBusiness, sensitivities};

pub fn sensitivity(cx: &Context) -> Result<Table> {
    let portfolio = portfolio::portfolio(cx, OldLaws(false))?;
    let steps = cx.read(|value: &Value| value.sensitivity.clone());
    let rows =
        sensitivities(&portfolio, &portfolio::company(cx, &portfolio)?, &steps, cx.progress())?;
    let table = Table::of("value.sensitivity", &rows)
        .label("assumption", "What moves, for every product at once.", |row| row.assumption)
        .rate("step", "How far: relative for lapse and mortality, in points for the rest.", |row| {
            row.step
        })
        .amount("down", "The change in value when the assumption is lowered.", |row| row.down)
        .amount("up", "The change in value when it is raised.", |row| row.up)
        .amount("in_force_down", "The value in force with the assumption lowered.", |row| {
            row.base + row.down
        })
        .amount("in_force_up", "The value in force with it raised.", |row| row.base + row.up)
        .done()?;
    let tornado =
        Plot::Tornado { label: "assumption".into(), low: "down".into(), high: "up".into() };
    Ok(table
        .with_note(
            "Tariffs stay as they are. Commissions, expenses and the margin are not lowered \
             below 0.",
        )
        .with_chart(Chart::new("Change in value", tornado)))
}

pub fn grid(cx: &Context) -> Result<Table> {
    let portfolio = portfolio::portfolio(cx, OldLaws(false))?;
    let company = portfolio::company(cx, &portfolio)?;
    let steps = cx.read(|value: &Value| value.sensitivity.clone());
    let points = value::grid(&portfolio, &company, &steps, cx.progress())?;
    let table = Table::of("value.grid", &points)
        .label("assumption", "What moves, for every product at once.", |point| point.assumption)
        .index("steps", "How far, in steps of value.sensitivity.", |point| point.steps)
        .rate("shift", "Relative for lapse and mortality, in points for the rest.", |point| {
            point.shift
        })
        .amount("in_force", "The value in force.", |point| point.in_force)
        .main()
        .amount("change", "Its change from the study's.", |point| point.change)
        .done()?;
    let lines = Lines::against("shift").line("in_force");
    Ok(table.with_chart(Chart::new("Value in force", lines).by(&["assumption".into()])))
}

pub fn new_business(cx: &Context) -> Result<Table> {
    let portfolio = portfolio::portfolio(cx, OldLaws(false))?;
    let rows =
        value::new_business(&portfolio, &portfolio::company(cx, &portfolio)?, cx.progress())?;
    if rows.is_empty() {
        return Err(Error::missing(
            "contracts at duration 0 in value.policies",
            "they are the year's new business",
        ));
    }
    let first_year = |row: &NewBusiness| row.alone.accounts.first().copied();
    let table = Table::of("value.new_business", &rows)
        .label("product", "The product.", |row| &portfolio.products[row.product].name)
        .amount("value", "What the value in force would lose without the new contracts.", |row| {
            row.marginal
        })
        .main()
        .rate("margin", "That value ÷ the present value of their premiums.", NewBusiness::margin)
        .amount("alone", "Their value in accounts of their own, with no reinsurance.", |row| {
            row.alone.in_force()
        })
        .amount("premiums", "Their first premiums.", |row| {
            first_year(row).map(|year| year.movements.premiums)
        })
        .amount("premiums_value", "The present value of all their premiums.", |row| {
            row.alone.premiums
        })
        .amount("first_profit", "Their first year's profit alone; a loss is the strain.", |row| {
            first_year(row).map(|year| year.profit)
        })
        .flag(|row| (row.marginal < 0.0).then_some("it destroys value"))
        .done()?;
    let total = grouped(rows.iter().map(|row| row.marginal).sum(), 0);
    let bars =
        Plot::Bars { labels: vec!["product".into()], values: vec!["value".into(), "alone".into()] };
    Ok(table
        .with_lead(format!("The contracts at duration 0 bring {total} of the value in force."))
        .with_chart(Chart::new("Value of new business", bars)))
}
