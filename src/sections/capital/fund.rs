//! The ALM model as the capital charges see it: how it is read, and the shocks to its assets.

use std::sync::Arc;

use super::settings::Capital;
use crate::base::error::Result;
use crate::book::assets::{AttributeColumns, doubts, read_attributes, read_lines};
use crate::engine::Context;
use crate::models::capital::{
    self, BalanceSheet, Estimator, Exposure, Fund, LineLosses, PriceShocks, Regulation, Run,
    ShockedCurves,
};
use crate::sections::alm::settings::Alm;
use crate::sections::records::from_records;
use crate::sections::{alm, scenarios};

pub fn on_fund<T>(cx: &Context, work: impl FnOnce(Fund) -> Result<T>) -> Result<T> {
    let model = alm::model(cx)?;
    let scenarios = scenarios::set(cx)?;
    // Its warnings, on leakage and on real-world scenarios, hold for every shocked run too.
    alm::valuation(cx)?;
    let gross = cx.read(|capital: &Capital| capital.gross);
    work(Fund { model: &model, scenarios: &scenarios, estimator: estimator(cx)?, gross })
}

/// The study's estimator, unless it would rest on a conservation of value that is not assured.
pub fn estimator(cx: &Context) -> Result<Estimator> {
    if cx.read(|capital: &Capital| capital.estimator) == Estimator::Liabilities {
        return Ok(Estimator::Liabilities);
    }
    let obstacle = if scenarios::is_real_world(cx)? {
        "the scenarios are real-world"
    } else if scenarios::set(cx)?.is_imported() {
        "the scenarios are imported"
    } else if alm::valuation(cx)?.leaks() {
        "the leakage is significant"
    } else {
        return Ok(Estimator::Profits);
    };
    cx.warn(format!(
        "capital.estimator falls back on \"liabilities\", which is noisier: \"profits\" needs \
         value to be conserved, and {obstacle}"
    ));
    Ok(Estimator::Liabilities)
}

pub fn balance_sheet(cx: &Context) -> Result<Arc<BalanceSheet>> {
    cx.stage("capital.balance_sheet", (), |cx, ()| {
        on_fund(cx, |fund| BalanceSheet::of(fund, &*alm::valuation(cx)?, cx.progress()))
    })
}

/// The runs of the market and default modules, in three groups that are cached apart.
pub fn asset_runs(cx: &Context, regulation: &Regulation) -> Result<[Arc<Vec<Run>>; 3]> {
    let rates = cx.stage("capital.rate_runs", shocked_curves(cx, regulation)?, |cx, curves| {
        on_fund(cx, |fund| capital::rate_runs(fund, curves, cx.progress()))
    })?;
    let prices = cx.stage("capital.price_runs", price_shocks(cx, regulation), |cx, shocks| {
        on_fund(cx, |fund| capital::price_runs(fund, shocks, cx.progress()))
    })?;
    let losses = cx.stage("capital.loss_runs", line_losses(cx, regulation)?, |cx, losses| {
        on_fund(cx, |fund| capital::loss_runs(fund, losses, cx.progress()))
    })?;
    Ok([rates, prices, losses])
}

pub fn shocked_curves(cx: &Context, regulation: &Regulation) -> Result<ShockedCurves> {
    Ok(regulation.shocks.rates.curves(scenarios::economy(cx)?.curve()))
}

pub fn price_shocks(cx: &Context, regulation: &Regulation) -> PriceShocks {
    let stated = cx.read(|capital: &Capital| capital.symmetric_adjustment);
    let limit = regulation.symmetric_adjustment_limit;
    let adjustment = stated.clamp(-limit, limit);
    if adjustment != stated {
        cx.warn(format!(
            "capital.symmetric_adjustment is {stated}, and counts as {adjustment}, its limit \
             under the rules of {}",
            regulation.rules
        ));
    }
    PriceShocks { sizes: regulation.shocks.assets.clone(), adjustment }
}

/// The losses of those of spread, concentration, currency and default that can be computed.
pub fn line_losses(cx: &Context, regulation: &Regulation) -> Result<Vec<LineLosses>> {
    let columns = attributes(cx)?;
    Ok(capital::line_losses(&exposures(cx)?, &columns, &cx.currency(), &regulation.shocks))
}

/// The lines of `alm.assets`, at the model's market values.
pub fn exposures(cx: &Context) -> Result<Vec<Exposure>> {
    let lines = alm::model(cx)?.valued_lines(&*scenarios::set(cx)?);
    Ok(capital::exposures(&lines, &*attributes(cx)?))
}

/// Without `capital.asset_modules` the columns are not read, and so cannot be at fault.
fn attributes(cx: &Context) -> Result<Arc<AttributeColumns>> {
    cx.stage("capital.attributes", (), |cx, ()| {
        let is_wanted = cx.read(|capital: &Capital| capital.asset_modules);
        let Some(path) = cx.read(|alm: &Alm| alm.assets.clone()) else {
            // A study of units alone has no lines, and so lacks none of their columns.
            let [has_ratings, has_issuers, has_currencies] = [is_wanted; 3];
            return Ok(AttributeColumns {
                lines: Vec::new(),
                has_ratings,
                has_issuers,
                has_currencies,
            });
        };
        from_records(cx, cx.file(&path), |records| {
            if !is_wanted {
                let lines = vec![Default::default(); records.len()];
                return Ok(AttributeColumns { lines, ..AttributeColumns::default() });
            }
            let lines = read_lines(records)?;
            let columns = read_attributes(records, &lines)?;
            for (row, doubt) in doubts(&lines, &columns.lines, &cx.currency()) {
                cx.warn(format!("{}: {doubt}", records.place(row)));
            }
            Ok(columns)
        })
    })
}
