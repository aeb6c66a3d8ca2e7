//! The model of the fund, and its runs.

mod accounts;
pub mod central;
mod files;
mod fitted_lapses;
pub mod section;
pub mod settings;
mod spread;
mod values;

use std::sync::Arc;

use central::{central_flows, follows_runoff};
use settings::Alm;

use super::scenarios;
use crate::base::error::Result;
use crate::base::settings::{Key, Value};
use crate::base::table::Table;
use crate::base::text::{grouped, quoted_list, same_name};
use crate::engine::Context;
use crate::models::alm::{self, Distribution, Line, Model, Product, Sales, Valuation};
use crate::models::runoff::Flows;
use crate::sections::runoff;

const ONLY_UNITS: &str = "it is for the fund, and the fee on units is runoff.margin";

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
        let products = products(cx)?;
        let lines = fund_assets(cx, &products, provisions.total())?;
        let model =
            Model::new(products, &lines, scale, &provisions, &rules, &*scenarios::economy(cx)?)?;
        fitted_lapses::warn_of_unseen_gaps(cx, &model)?;
        Ok(model)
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
        let mut own_key = Key::new("alm");
        for (given, changes) in overrides.iter().filter(|(given, _)| same_name(given, name)) {
            // A product's own mix of units replaces the common one whole.
            let units = terms.units.take();
            terms = changes.applied_to(&terms)?;
            terms.units = terms.units.or(units);
            own_key = key.child(given);
            terms.check(&own_key)?;
        }
        let terms = fitted_lapses::with_fitted_corridor(cx, terms, &own_key)?;
        let place =
            if flows.len() > 1 { format!("{source}, product \"{name}\"") } else { source.clone() };
        Product::new(name, own_flows.clone(), terms).map_err(|error| error.within(place))
    };
    let mut products: Vec<_> = flows.iter().map(product).collect::<Result<_>>()?;
    warn_of_units(cx, &products);
    for name in overrides.keys() {
        for product in products.iter().filter(|product| same_name(name, &product.name)) {
            warn_of_idle_terms(cx, product, &key.child(name));
        }
    }
    if follows_runoff(cx) {
        alm::lock_annuities(&mut products, &*runoff::book(cx)?, |_| {
            crate::models::runoff::Stress::NONE
        });
    }
    Ok(products)
}

/// A study that opens with units alone needs no assets.
fn fund_assets(cx: &Context, products: &[Product], provisions: f64) -> Result<Arc<Vec<Line>>> {
    let opens_empty = provisions == 0.0 && products.iter().all(|own| own.opening_reserve() == 0.0);
    if !opens_empty || !products.iter().any(Product::has_units) {
        return files::assets(cx);
    }
    let (has_file, has_allocation) =
        cx.read(|alm: &Alm| (alm.assets.is_some(), !alm.rules.allocation.is_empty()));
    if has_file {
        cx.warn("alm.assets is not used, since all the opening reserve is unit-linked");
    }
    if !has_allocation && products.iter().any(Product::is_in_fund) {
        cx.warn("the fund opens empty, so what joins it later is held in cash: set alm.allocation");
    }
    Ok(Arc::default())
}

fn warn_of_units(cx: &Context, products: &[Product]) {
    let in_cash = products.iter().filter(|own| own.has_units() && own.terms.units.is_none());
    let in_cash: Vec<_> = in_cash.map(|own| &own.name).collect();
    if !in_cash.is_empty() {
        cx.warn(format!(
            "the units of {} are held in cash, where no market shock reaches them: set alm.units",
            quoted_list(in_cash)
        ));
    }
    if products.iter().any(|own| own.terms.units.is_some())
        && !products.iter().any(Product::has_units)
    {
        cx.warn(
            "alm.units is not used, since nothing is unit-linked: see runoff.kind and \
             runoff.unit_linked",
        );
    }
    if !products.iter().any(Product::is_in_fund) && cx.stated("alm.loading").is_some() {
        cx.warn(format!("alm.loading is not used: {ONLY_UNITS}"));
    }
}

/// Of the terms that the product has of its own, under `key`.
fn warn_of_idle_terms(cx: &Context, product: &Product, key: &Key) {
    let stated = cx.stated(&key.to_string());
    for name in stated.iter().filter_map(Value::as_table).flat_map(|terms| terms.keys()) {
        let reason = match name.as_str() {
            "units" if !product.has_units() => "nothing of this product is unit-linked",
            "units" => continue,
            _ if product.has_units() && !product.is_in_fund() => ONLY_UNITS,
            _ => continue,
        };
        cx.warn(format!("{} is not used: {reason}", key.child(name)));
    }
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
