//! The tables of how the value is spread over the scenarios.

use super::settings::Alm;
use super::{accounts, distribution, model, scenarios, with_basis};
use crate::base::error::Result;
use crate::base::math::sample::{deviation, mean, quantile, sorted};
use crate::base::parallel;
use crate::base::table::{Chart, Plot, Table};
use crate::engine::Context;
use crate::models::alm::{Distribution, replay};

const QUANTILES: [(&str, f64); 6] =
    [("q005", 0.005), ("q05", 0.05), ("q25", 0.25), ("q75", 0.75), ("q95", 0.95), ("q995", 0.995)];

pub fn indicator(cx: &Context) -> Result<Table> {
    let (distribution, worst) = (distribution(cx)?, worst(cx)?);
    let values = [sorted(&distribution.indicators)];
    let mut table = Table::of("alm.indicator", &values)
        .amount(
            "mean",
            "The mean of the shareholders' flows, discounted at the assets' own return.",
            |all| mean(all),
        )
        .amount("median", "Half of the scenarios are below it.", |all| quantile(all, 0.5))
        .amount("deviation", "The standard deviation.", |all| deviation(all))
        .amount("min", "The worst scenario's.", |all| quantile(all, 0.0))
        .amount("max", "The best scenario's.", |all| quantile(all, 1.0));
    for (name, level) in QUANTILES {
        table = table.amount(name, &format!("The quantile at {}%.", 100.0 * level), |all| {
            quantile(all, level)
        });
    }
    Ok(with_basis(cx, table.done()?, &distribution.valuation)?
        .with_note(
            "The indicator compares scenarios, and is not a market value. Open \
             it for the worst of them.",
        )
        .with_chart(histogram(&distribution)?)
        .with_drill(move |_, _| Ok(worst.clone())))
}

pub fn worst(cx: &Context) -> Result<Table> {
    let (model, set, distribution) = (model(cx)?, scenarios::set(cx)?, distribution(cx)?);
    let numbers = distribution.worst(cx.read(|alm: &Alm| alm.worst));
    let run = |&number: &usize| (number, replay(&model, &set, number));
    let rows: Vec<_> = parallel::map(&numbers, run);
    let table = Table::of("alm.worst", &rows)
        .index("scenario", "Its number, from 1, as alm.scenario takes it.", |(number, _)| {
            number + 1
        })
        .amount("indicator", "Its profits, discounted at the assets' own return.", |(_, run)| {
            run.indicator
        })
        .amount("pvfp", "Its profits, discounted with its deflator.", |(_, run)| run.outcome.pvfp);
    let table = accounts::summary_columns(table, |(_, run)| run).done()?;
    Ok(with_basis(cx, table, &distribution.valuation)?
        .with_note("Open a row for its balance sheet and accounts by year.")
        .with_chart(histogram(&distribution)?)
        .with_drill(move |row, _| accounts::of_number(&model, &set, numbers[row])))
}

fn histogram(distribution: &Distribution) -> Result<Chart> {
    let data = Table::of("alm.indicator", &distribution.histogram())
        .amount("indicator", "The middle of the bin.", |bin| bin.0)
        .count("scenarios", "How many fall in it.", |bin| bin.1)
        .done()?;
    let plot = Plot::Histogram { x: "indicator".into(), count: "scenarios".into() };
    Ok(Chart::new("The indicator; the end bins hold the tails", plot).data(data))
}
