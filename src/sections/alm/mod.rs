//! The model of the fund, and its runs.

mod accounts;
pub mod central;
mod files;
pub mod section;
pub mod settings;
mod spread;
mod values;

use std::sync::Arc;

use central::{central_flows, follows_runoff};
use settings::Alm;

use super::scenarios;
use crate::base::error::Result;
use crate::base::settings::Key;
use crate::base::table::Table;
use crate::base::text::{grouped, quoted_list, same_name};
use crate::engine::Context;
use crate::models::alm::{self, Distribution, Model, Product, Sales, Valuation};
use crate::models::runoff::Flows;
use crate::sections::runoff;

/// The fund at time 0. Run it on `scenarios::set`.
pub fn model(cx: &Context) -> Result<Arc<Model>> {
    cx.stage("alm.model", (), |cx, ()| {
        cx.require::<Alm>("it gives the assets and the management rules")?;
        let (rules, provisions, scale) =
            cx.read(|alm: &Alm| (alm.rules.clone(), alm.provisions.clone(), alm.scale_assets));
        let weights: f64 = rules.allocation.values().sum();
        if !rules.allocation.is_empty() && (weights - 1.0).abs() > 1e-6 {
            cx.warn(format!(
                "the weights of alm.allocation add up to {}, and are rescaled to 1",
                grouped(weights, 4)
            ));
        }
        if rules.allocation_band > 0.0 && rules.sales == Sales::LeastGain {
            cx.warn("alm.allocation_band has no effect, since least-gain sales never rebalance");
        }
        Model::new(
            products(cx)?,
            &files::assets(cx)?,
            scale,
            &provisions,
            &rules,
            &*scenarios::economy(cx)?,
        )
    })
}

/// The model's value on the study's scenarios.
pub fn valuation(cx: &Context) -> Result<Arc<Valuation>> {
    cx.stage("alm.valuation", (), |cx, ()| {
        let valuation = alm::value(&*model(cx)?, &*scenarios::set(cx)?, cx.progress())?;
        warn_of_leakage(cx, &valuation)?;
        Ok(valuation)
    })
}

fn distribution(cx: &Context) -> Result<Arc<Distribution>> {
    cx.large_stage("alm.distribution", (), |cx, ()| {
        let distribution = alm::distribution(&*model(cx)?, &*scenarios::set(cx)?, cx.progress())?;
        warn_of_leakage(cx, &distribution.valuation)?;
        Ok(distribution)
    })
}

fn products(cx: &Context) -> Result<Vec<Product>> {
    let (terms, overrides, file) =
        cx.read(|alm: &Alm| (alm.terms.clone(), alm.products.clone(), alm.liabilities.clone()));
    let (flows, key) = (central_flows(cx)?, Key::new("alm.products"));
    terms.check(&Key::new("alm"))?;
    if let Some(unknown) =
        overrides.keys().find(|name| !flows.iter().any(|(known, _)| same_name(name, known)))
    {
        let known = quoted_list(flows.iter().map(|(name, _)| name));
        return Err(key
            .child(unknown)
            .error(format_args!("there is no such product; the liabilities have {known}")));
    }
    let source = file.map_or("the run-off".to_owned(), |file| file.name);
    let product = |(name, own_flows): &(String, Flows)| {
        let mut terms = terms.0.clone();
        for (given, changes) in overrides.iter().filter(|(given, _)| same_name(given, name)) {
            terms = changes.applied_to(&terms)?;
            terms.check(&key.child(given))?;
        }
        let place =
            if flows.len() > 1 { format!("{source}, product \"{name}\"") } else { source.clone() };
        Product::new(name, own_flows.clone(), terms).map_err(|error| error.within(place))
    };
    let mut products: Vec<_> = flows.iter().map(product).collect::<Result<_>>()?;
    if follows_runoff(cx) {
        alm::lock_annuities(&mut products, &*runoff::book(cx)?, |_| {
            crate::models::runoff::Stress::NONE
        });
    }
    Ok(products)
}

fn warn_of_leakage(cx: &Context, valuation: &Valuation) -> Result<()> {
    if scenarios::is_real_world(cx)? {
        cx.warn(
            "the scenarios are real-world: present values are not market values, and leakage holds \
             the risk premiums",
        );
    } else if valuation.leaks() {
        cx.warn(format!(
            "value is not conserved: the leakage is {}, more than Monte Carlo error explains. Look \
             at scenarios.martingale, and try more scenarios",
            leakage(valuation)
        ));
    }
    Ok(())
}

fn leakage(valuation: &Valuation) -> String {
    let (mean, error) = (valuation.leakage.mean(), valuation.leakage.error());
    let error = if error.is_nan() { "an unknown error".to_owned() } else { grouped(error, 0) };
    format!("{} ± {error}", grouped(mean, 0))
}

/// Keeps the proof that value is conserved in view on every table.
fn with_basis(cx: &Context, table: Table, valuation: &Valuation) -> Result<Table> {
    let years = scenarios::set(cx)?.years().min(model(cx)?.years());
    Ok(table.with_note(format!(
        "Leakage {}. {}, over {years} years.",
        leakage(valuation),
        scenarios::basis(cx)?
    )))
}
