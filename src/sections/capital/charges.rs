//! The stages behind the tables. Only those that project are cached, each under the shocks that it
//! applies.

use std::sync::Arc;

use super::fund;
use super::settings::{Capital, ValueBasis};
use crate::base::error::{Error, Result};
use crate::base::order::Order;
use crate::engine::Context;
use crate::law::LawSource;
use crate::models::capital::{
    self, Estimator, Formula, Given, InternalModel, LapseShock, Liabilities, LifeShock, Regulation,
    Run, Scope, SegmentShock, Solvency,
};
use crate::sections::alm::central;
use crate::sections::alm::settings::Alm;
use crate::sections::experience::{LawKind, resolve};
use crate::sections::runoff::settings::Runoff;
use crate::sections::{alm, runoff, scenarios, shocks};

/// The choices that a table may set beside the study's own.
#[derive(Clone)]
pub struct Approach {
    pub regulation: Regulation,
    pub lapse_shock: LapseShock,
    pub internal: InternalModel,
}

impl Approach {
    pub fn of_study(cx: &Context) -> Approach {
        let internal = cx.read(|capital: &Capital| capital.internal.clone());
        Approach {
            internal: if internal.scope == Scope::Ratio {
                internal
            } else {
                InternalModel::default()
            },
            regulation: cx.read(|capital: &Capital| capital.regulation.in_force.clone()),
            lapse_shock: cx.read(|capital: &Capital| capital.lapse_shock.clone()),
        }
    }
}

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

/// Whether the charges come from the ALM model.
pub fn has_fund(cx: &Context) -> bool {
    basis(cx) == Some(ValueBasis::Alm)
}

pub fn required_alm_basis(cx: &Context, purpose: &str) -> Result<()> {
    if has_fund(cx) {
        Ok(())
    } else {
        Err(Error::missing("the section [alm], as the basis", purpose))
    }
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
pub fn lapse_runs(cx: &Context, basis: ValueBasis, approach: &Approach) -> Result<Arc<Vec<Run>>> {
    let liabilities = liabilities(cx, basis)?;
    let standard = &approach.regulation.shocks.lapse;
    let options = cx.read(|capital: &Capital| capital.lapse.0.clone());
    let mut shocks = match &approach.lapse_shock {
        LapseShock::Standard => capital::standard_lapse_shocks(&liabilities, standard, &options)?,
        LapseShock::Own(own) => capital::own_lapse_shocks(&liabilities, standard, &options, own)?,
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
                standard,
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
    shocks.iter_mut().for_each(|shock| shock.adapt_to(&approach.internal));
    cx.stage("capital.lapse_runs", LifeRequest { basis, shocks, second_table: None }, life_runs)
}

/// Every shocked run that the basis allows.
pub fn runs(cx: &Context, basis: ValueBasis, approach: &Approach) -> Result<Vec<Run>> {
    let sizes = &approach.regulation.shocks.life;
    let mut groups = vec![lapse_runs(cx, basis, approach)?];
    let mut shocks = capital::other_life_shocks(&liabilities(cx, basis)?, sizes);
    shocks.iter_mut().for_each(|shock| shock.adapt_to(&approach.internal));
    let second_table = approach.internal.longevity_table.clone();
    groups.push(cx.stage(
        "capital.life_runs",
        LifeRequest { basis, shocks, second_table },
        life_runs,
    )?);
    if basis == ValueBasis::Alm {
        groups.extend(fund::asset_runs(cx, &approach.regulation)?);
    }
    let mut runs: Vec<Run> = groups.iter().flat_map(|group| group.iter().cloned()).collect();
    runs.order_by_key(|run| run.module);
    Ok(runs)
}

pub fn solvency(cx: &Context, approach: &Approach) -> Result<Solvency> {
    let given = given(cx);
    let runs = match basis(cx) {
        Some(basis) => runs(cx, basis, approach)?,
        None if given != Given::default() => Vec::new(),
        None => {
            return Err(Error::missing(
                "the section [alm], [runoff] or [capital.given]",
                "the first two give the value that is shocked, and the last supplies charges \
                 computed elsewhere",
            ));
        }
    };
    let sheet = has_fund(cx).then(|| fund::balance_sheet(cx)).transpose()?;
    let company = cx.read(|capital: &Capital| capital.company.0.clone());
    let Approach { regulation, internal, .. } = approach;
    let formula = Formula { company: &company, given: &given, regulation, internal };
    formula.solvency(&runs, sheet.as_deref())
}

/// One line on what was shocked.
pub fn basis_note(cx: &Context) -> Result<String> {
    Ok(match basis(cx) {
        Some(ValueBasis::Alm) => {
            let value = match fund::estimator(cx)? {
                Estimator::Profits => "pvfp and tax",
                Estimator::Liabilities => "assets less best estimate",
            };
            format!("Charges are falls in {value}. {}.", scenarios::basis(cx)?)
        }
        Some(ValueBasis::Runoff) => "Charges are falls in runoff.value.".to_owned(),
        None => "Every figure comes from [capital.given].".to_owned(),
    })
}

#[derive(PartialEq)]
struct LifeRequest {
    basis: ValueBasis,
    shocks: Vec<LifeShock>,
    second_table: Option<LawSource>,
}

fn life_runs(cx: &Context, request: &LifeRequest) -> Result<Vec<Run>> {
    let LifeRequest { basis, shocks, second_table } = request;
    let mut liabilities = liabilities(cx, *basis)?;
    if let (Liabilities::Points(book), Some(table)) = (&mut liabilities, second_table) {
        let table = resolve(cx, "capital.internal.longevity_table", table, LawKind::Mortality)?;
        *book = Arc::new(runoff::book_with_second_table(cx, &table)?);
    }
    match (basis, &liabilities) {
        (ValueBasis::Runoff, Liabilities::Points(book)) => {
            capital::life_runs_on_runoff(book, shocks, cx.progress())
        }
        _ => fund::on_fund(cx, |fund| {
            capital::life_runs_on_fund(fund, &liabilities, shocks, cx.progress())
        }),
    }
}
