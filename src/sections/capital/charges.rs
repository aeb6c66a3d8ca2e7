//! The stages behind the tables. Only those that project are cached, each under the shocks that it
//! applies.

use std::sync::Arc;

use super::settings::{Capital, ValueBasis};
use crate::base::error::{Error, Result};
use crate::base::order::Order;
use crate::engine::Context;
use crate::models::capital::{
    self, BalanceSheet, Fund, Given, LapseShock, Liabilities, LifeShock, Run, SegmentShock,
    Solvency,
};
use crate::sections::alm::central;
use crate::sections::alm::settings::Alm;
use crate::sections::runoff::settings::Runoff;
use crate::sections::{alm, runoff, scenarios, shocks};

/// `None` if the study has no model to shock.
pub fn basis(cx: &Context) -> Option<ValueBasis> {
    let chosen = cx.read(|capital: &Capital| capital.basis);
    chosen
        .or_else(|| cx.has::<Alm>().then_some(ValueBasis::Alm))
        .or_else(|| cx.has::<Runoff>().then_some(ValueBasis::Runoff))
}

pub fn required_basis(cx: &Context) -> Result<ValueBasis> {
    basis(cx).ok_or_else(|| {
        Error::missing("the section [alm] or [runoff]", "a charge is the fall in their value")
    })
}

pub fn chosen_lapse_shock(cx: &Context) -> LapseShock {
    cx.read(|capital: &Capital| capital.lapse_shock.clone())
}

pub fn given(cx: &Context) -> Given {
    cx.read(|capital: &Capital| capital.given.0.clone())
}

pub fn liabilities(cx: &Context, basis: ValueBasis) -> Result<Liabilities> {
    if basis == ValueBasis::Alm {
        // The model comes first, so that its errors say what it lacks.
        let model = alm::model(cx)?;
        if !central::follows_runoff(cx) {
            let products = model
                .products()
                .iter()
                .map(|product| (product.name.clone(), product.flows.clone()));
            return Ok(Liabilities::Imported(Arc::new(products.collect())));
        }
    }
    runoff::book(cx).map(Liabilities::Points)
}

/// Up, down and mass, in that order.
pub fn lapse_runs(cx: &Context, basis: ValueBasis, shock: &LapseShock) -> Result<Arc<Vec<Run>>> {
    let liabilities = liabilities(cx, basis)?;
    let (standard, options) = cx.read(|capital: &Capital| {
        (capital.regulation.shocks.lapse.clone(), capital.lapse.0.clone())
    });
    let shocks = match shock {
        LapseShock::Standard => capital::standard_lapse_shocks(&liabilities, &standard, &options)?,
        LapseShock::Own(own) => capital::own_lapse_shocks(&liabilities, &standard, &options, own)?,
        LapseShock::Calibrated => {
            let calibrated = shocks::calibrated(cx)?;
            let segments: Vec<_> = (calibrated.segments.iter())
                .map(|own| SegmentShock {
                    labels: &own.labels,
                    up: own.rounded_up,
                    down: own.rounded_down,
                })
                .collect();
            capital::calibrated_lapse_shocks(
                &liabilities,
                &standard,
                &options,
                &calibrated.columns,
                &segments,
            )?
        }
    };
    if matches!(liabilities, Liabilities::Imported(_)) {
        cx.warn(
            "alm.liabilities gives flows, not model points: the lapse and expense shocks treat \
             each product as one savings point that can all surrender, and mortality, longevity \
             and catastrophe cannot be computed",
        );
    }
    cx.stage("capital.lapse_runs", (basis, shocks), life_runs)
}

/// Every shocked run that the basis allows.
pub fn runs(cx: &Context, basis: ValueBasis, lapse_shock: &LapseShock) -> Result<Vec<Run>> {
    let lapse = lapse_runs(cx, basis, lapse_shock)?;
    let sizes = cx.read(|capital: &Capital| capital.regulation.shocks.life.clone());
    let others = capital::other_life_shocks(&liabilities(cx, basis)?, &sizes);
    let mut groups = vec![lapse, cx.stage("capital.life_runs", (basis, others), life_runs)?];
    if basis == ValueBasis::Alm {
        groups.extend([rate_runs(cx)?, asset_runs(cx)?]);
    }
    let mut runs: Vec<Run> = groups.iter().flat_map(|group| group.iter().cloned()).collect();
    runs.order_by_key(|run| run.module);
    Ok(runs)
}

pub fn solvency(cx: &Context, lapse_shock: &LapseShock) -> Result<Solvency> {
    let basis = basis(cx);
    if basis.is_none() && given(cx) == Given::default() {
        let purpose = "the first two give the value that is shocked, and the last supplies charges computed elsewhere";
        return Err(Error::missing("the section [alm], [runoff] or [capital.given]", purpose));
    }
    let runs = basis.map(|basis| runs(cx, basis, lapse_shock)).transpose()?.unwrap_or_default();
    let sheet = (basis == Some(ValueBasis::Alm)).then(|| balance_sheet(cx)).transpose()?;
    solver(cx)(&runs, sheet.as_deref())
}

/// The ratio's Monte Carlo standard error, which only the ALM basis has.
pub fn ratio_error(cx: &Context, lapse_shock: &LapseShock) -> Result<Option<f64>> {
    if basis(cx) != Some(ValueBasis::Alm) {
        return Ok(None);
    }
    let (runs, sheet, solve) =
        (runs(cx, ValueBasis::Alm, lapse_shock)?, balance_sheet(cx)?, solver(cx));
    Ok(capital::standard_error(&runs, &sheet, |runs, sheet| solve(runs, Some(sheet)).ok()?.ratio))
}

/// From the shocked runs to the ratio, under the study's settings.
fn solver(cx: &Context) -> impl Fn(&[Run], Option<&BalanceSheet>) -> Result<Solvency> {
    let given = given(cx);
    let (company, regulation) =
        cx.read(|capital: &Capital| (capital.company.clone(), capital.regulation.clone()));
    move |runs: &[Run], sheet: Option<&BalanceSheet>| {
        let modules = capital::aggregate(runs, &given, &regulation.correlations)?;
        Solvency::new(modules, sheet, &company, &given, &regulation)
    }
}

/// One line on what was shocked.
pub fn basis_note(cx: &Context) -> Result<String> {
    Ok(match basis(cx) {
        Some(ValueBasis::Alm) => {
            format!("Charges are falls in assets less best estimate. {}.", scenarios::basis(cx)?)
        }
        Some(ValueBasis::Runoff) => "Charges are falls in runoff.value.".to_owned(),
        None => "Every figure comes from [capital.given].".to_owned(),
    })
}

fn life_runs(cx: &Context, (basis, shocks): &(ValueBasis, Vec<LifeShock>)) -> Result<Vec<Run>> {
    match basis {
        ValueBasis::Runoff => {
            capital::life_runs_on_runoff(&*runoff::book(cx)?, shocks, cx.progress())
        }
        ValueBasis::Alm => on_fund(cx, |fund| {
            capital::life_runs_on_fund(fund, &liabilities(cx, *basis)?, shocks, cx.progress())
        }),
    }
}

fn rate_runs(cx: &Context) -> Result<Arc<Vec<Run>>> {
    cx.stage("capital.rate_runs", (), |cx, ()| {
        let shocks = cx.read(|capital: &Capital| capital.regulation.shocks.rates.clone());
        on_fund(cx, |fund| capital::rate_runs(fund, &shocks, cx.progress()))
    })
}

fn asset_runs(cx: &Context) -> Result<Arc<Vec<Run>>> {
    cx.stage("capital.asset_runs", (), |cx, ()| {
        let (shocks, adjustment) = cx.read(|capital: &Capital| {
            (capital.regulation.shocks.assets.clone(), capital.symmetric_adjustment)
        });
        on_fund(cx, |fund| capital::asset_runs(fund, &shocks, adjustment, cx.progress()))
    })
}

fn balance_sheet(cx: &Context) -> Result<Arc<BalanceSheet>> {
    cx.stage("capital.balance_sheet", (), |cx, ()| {
        on_fund(cx, |fund| BalanceSheet::of(fund, &*alm::valuation(cx)?, cx.progress()))
    })
}

fn on_fund<T>(cx: &Context, work: impl FnOnce(Fund) -> Result<T>) -> Result<T> {
    let (model, scenarios) = (alm::model(cx)?, scenarios::set(cx)?);
    // Its warnings, on leakage and on real-world scenarios, hold for every shocked run too.
    alm::valuation(cx)?;
    work(Fund { model: &model, scenarios: &scenarios })
}
