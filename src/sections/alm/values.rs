//! The tables of present values and of the opening position.

use super::settings::Alm;
use super::{accounts, model, scenarios, valuation, with_basis};
use crate::base::error::Result;
use crate::base::table::{Chart, Lines, Plot, Table};
use crate::base::text::grouped;
use crate::engine::Context;
use crate::models::alm::{self, Half, StressPath, Valuation};
use crate::models::scenarios::Scenarios;

pub fn value(cx: &Context) -> Result<Table> {
    let (model, found) = (model(cx)?, valuation(cx)?);
    let deterministic = Scenarios::deterministic(model.economy(), scenarios::set(cx)?.years());
    let certain = alm::value(&model, &deterministic, cx.progress())?.pvfp.mean();
    let halves = found.halves();
    let on_halves = |figure: &dyn Fn(&Half) -> f64| halves.iter().map(figure).collect();
    let table = Table::of("alm.value", &[&*found])
        .amount("pvfp", "The present value of the shareholders' profits, after tax.", |v| {
            v.pvfp.mean()
        })
        .main()
        .sampled(|_| on_halves(&|half| half.pvfp))
        .amount("pvfp_error", "Its standard error.", |v| v.pvfp.error())
        .amount(
            "leakage",
            "Assets less best estimate, tax and pvfp: 0 if value is conserved.",
            |v| v.leakage.mean(),
        )
        .sampled(|v| on_halves(&|half| v.assets - half.best_estimate - half.tax - half.pvfp))
        .amount("leakage_error", "Its standard error.", |v| v.leakage.error())
        .amount("assets", "The opening market value.", |v| v.assets)
        .amount(
            "best_estimate",
            "The present value of benefits and expenses, less premiums.",
            |v| v.best_estimate.mean(),
        )
        .sampled(|_| on_halves(&|half| half.best_estimate))
        .amount("tax", "The present value of tax.", |v| v.tax.mean())
        .sampled(|_| on_halves(&|half| half.tax))
        .amount("certainty_equivalent", "The pvfp of the deterministic run.", |_| certain)
        .amount("time_value", "What options and guarantees cost: that, less pvfp.", |v| {
            certain - v.pvfp.mean()
        })
        .sampled(|_| on_halves(&|half| certain - half.pvfp))
        .flag(|v| v.leaks().then_some("the leakage is more than sampling explains"))
        .done()?;
    Ok(with_basis(cx, table, &found)?
        .with_lead(lead(&found, certain))
        .with_chart(shares_of_value(&found)?))
}

fn lead(valuation: &Valuation, certain: f64) -> String {
    let (pvfp, error) = (valuation.pvfp.mean(), valuation.pvfp.error());
    let worth = format!("Future profits are worth {}", grouped(pvfp, 0));
    if error > 0.0 {
        format!(
            "{worth} ± {}, after {} for options and guarantees.",
            grouped(error, 0),
            grouped(certain - pvfp, 0)
        )
    } else {
        format!("{worth}.")
    }
}

fn shares_of_value(valuation: &Valuation) -> Result<Chart> {
    let Valuation { assets, best_estimate, tax, pvfp, leakage, .. } = valuation;
    let steps = [
        ("assets - best estimate", assets - best_estimate.mean()),
        ("tax", -tax.mean()),
        ("leakage", -leakage.mean()),
        ("pvfp", pvfp.mean()),
    ];
    let data = Table::of("alm.value", &steps)
        .label("step", "A part of the value.", |step| step.0)
        .amount("value", "Its present value.", |step| step.1)
        .done()?;
    let plot = Plot::Waterfall { label: "step".into(), value: "value".into() };
    Ok(Chart::new("What is left after the policyholders", plot).data(data))
}

pub fn sensitivity(cx: &Context) -> Result<Table> {
    let rows = alm::sensitivities(&*model(cx)?, &*scenarios::set(cx)?, cx.progress())?;
    let table = Table::of("alm.sensitivity", &rows)
        .label(
            "wealth",
            "The opening wealth: the study's, or that of a rich or a poor fund.",
            |row| row.wealth,
        )
        .label("law", "The law of dynamic lapses.", |row| row.law)
        .amount("pvfp", "The present value of the shareholders' profits.", |row| row.pvfp.mean())
        .amount("change", "From the pvfp of alm.value, on the same draws.", |row| row.change.mean())
        .amount("change_error", "The standard error of that change.", |row| row.change.error())
        .amount("indicator", "The mean value at the assets' own return.", |row| row.indicator)
        .amount("best_estimate", "Benefits and expenses, less premiums.", |row| row.best_estimate)
        .done()?;
    let bars = Plot::Bars { labels: vec!["law".into()], values: vec!["pvfp".into()] };
    Ok(with_basis(cx, table, &*valuation(cx)?)?
        .with_note(
            "Standard is the study's ramp, or the default one. Soft doubles its thresholds and \
             halves its maximum; hard halves them and adds half to it; step reaches it at any \
             shortfall.",
        )
        .with_note(
            "Rich: a fund of 7% of reserves, and non-bond gains of 15% of book \
             value. Poor: 1% and 1%.",
        )
        .with_chart(Chart::new("pvfp by lapse law", bars).by(&["wealth".into()])))
}

pub fn stress(cx: &Context) -> Result<Table> {
    let (model, years) = (model(cx)?, scenarios::set(cx)?.years());
    let named = cx.read(|alm: &Alm| alm.stresses.clone());
    let stresses =
        if named.is_empty() { alm::standard_stresses() } else { named.into_iter().collect() };
    let run = |(name, stress): (String, StressPath)| (name, alm::stress(&model, &stress, years));
    let rows: Vec<_> =
        [("none".to_owned(), StressPath::default())].into_iter().chain(stresses).map(run).collect();
    let table = Table::of("alm.stress", &rows)
        .label("stress", "The path.", |(name, _)| name)
        .amount("pvfp", "The shareholders' profits, discounted along the path.", |(_, run)| {
            run.outcome.pvfp
        })
        .amount("change", "From the deterministic run.", |(_, run)| {
            run.outcome.pvfp - rows[0].1.outcome.pvfp
        });
    let table = accounts::summary_columns(table, |(_, run)| run).done()?;
    let bars = Plot::Bars { labels: vec!["stress".into()], values: vec!["change".into()] };
    Ok(with_basis(cx, table, &*valuation(cx)?)?
        .with_note("Each path is deterministic. Open a row for its accounts.")
        .with_chart(Chart::new("Change in pvfp", bars))
        .with_drill(move |row, _| {
            accounts::of_scenario(&rows[row].1, &format!("Stress \"{}\"", rows[row].0))
        }))
}

pub fn assets(cx: &Context) -> Result<Table> {
    let model = model(cx)?;
    let classes = alm::opening_assets(&model, &*scenarios::set(cx)?);
    let fund =
        classes.iter().map(|total| (total.class.word(), total.book_value, total.market_value));
    let units = Some(("unit_linked", model.units(), model.units())).filter(|row| row.1 > 0.0);
    let rows: Vec<_> = fund.chain(units).collect();
    let table = Table::of("alm.assets", &rows)
        .label("class", "The class of the fund's assets, or the units outside it.", |row| row.0)
        .amount("book_value", "At the start, accrued coupons included.", |row| row.1)
        .amount("market_value", "At the start.", |row| row.2)
        .done()?;
    let bars = Plot::Bars {
        labels: vec!["class".into()],
        values: vec!["book_value".into(), "market_value".into()],
    };
    Ok(with_basis(cx, table, &*valuation(cx)?)?.with_chart(Chart::new("Opening assets", bars)))
}

pub fn coverage(cx: &Context) -> Result<Table> {
    let table = Table::of("alm.coverage", &alm::coverage(&*model(cx)?))
        .index("year", "The projection year.", |cover| cover.year)
        .amount(
            "bond_flows",
            "Coupons and redemptions of the opening bonds and linkers.",
            |cover| cover.bond_flows,
        )
        .amount("benefits", "Central benefits, with no bonus or dynamic lapse.", |cover| {
            cover.benefits
        })
        .rate("coverage", "Bond flows over benefits.", |cover| cover.ratio())
        .number("bond_duration", "Of the bond flows to come, at the year's start.", |cover| {
            cover.bond_duration
        })
        .number("liability_duration", "Of the benefits to come, and the last reserve.", |cover| {
            cover.liability_duration
        })
        .done()?;
    let flows = Lines::against("year").line("bond_flows").line("benefits");
    let durations = Lines::against("year").line("bond_duration").line("liability_duration");
    Ok(with_basis(cx, table, &*valuation(cx)?)?
        .with_chart(Chart::new("Bond flows and benefits", flows))
        .with_chart(Chart::new("Durations", durations)))
}
