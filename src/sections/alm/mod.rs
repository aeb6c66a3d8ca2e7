//! The `[alm]` section: the model of the fund, and its runs.

mod accounts;
mod files;
mod spread;
mod values;

use std::collections::BTreeMap;
use std::sync::Arc;

use super::runoff::{self, Runoff};
use super::scenarios;
use crate::base::error::{Error, Result};
use crate::base::settings::{FilePath, Flat, Key, Overrides, settings};
use crate::base::table::Table;
use crate::base::text::{grouped, quoted_list, same_name};
use crate::engine::{Context, Named, Role, Section, SectionSpec, TableSpec, Topic};
use crate::models::alm::{
    self, Distribution, Model, Product, Provisions, Rules, Stress, Terms, Valuation,
};
use crate::models::runoff::Flows;
use crate::models::scenarios::MAX_SCENARIOS;

pub const SECTION: SectionSpec = SectionSpec::of::<Alm>();

settings! {
    pub struct Alm {
        /// What the products promise, and how their holders react.
        terms: Flat<Terms> = Flat::default(),
        /// How the fund is managed.
        rules: Flat<Rules> = Flat::default(),
        /// The opening provisions.
        provisions: Flat<Provisions> = Flat::default(),
        /// A file of `class, book_value, market_value, nominal, coupon, maturity`, and `equity_type` if needed.
        assets: Option<FilePath> = None,
        /// Whether to scale all the amounts of `assets` so that the balance sheet balances.
        scale_assets: bool = false,
        /// A file with the columns of `runoff.flows`, and `product` if needed; by default the study's run-off.
        liabilities: Option<FilePath> = None,
        /// The terms of the products that differ from the rest, under their names.
        products: BTreeMap<String, Overrides<Terms>> = BTreeMap::new(),
        /// The paths of `alm.stress`, under names of your choice; by default five standard ones.
        stresses: BTreeMap<String, Stress> = BTreeMap::new(),
        /// The scenario whose accounts `alm.accounts` shows.
        scenario: usize = 1 => 1..=MAX_SCENARIOS as u32,
        /// How many scenarios `alm.worst` lists.
        worst: usize = 20 => 1..=1000,
    }
}

impl Named for Alm {
    const NAME: &str = "alm";
}

const fn result(
    name: &'static str,
    help: &'static str,
    build: fn(&Context) -> Result<Table>,
) -> TableSpec {
    TableSpec { name, help, role: Role::Result, build }
}

impl Section for Alm {
    const HELP: &str = "Assets and liabilities, projected together.";
    const TOPIC: Topic = Topic::Alm;
    const TABLES: &[TableSpec] = &[
        TableSpec {
            role: Role::Main,
            ..result("alm.value", "Where the assets' value goes.", values::value)
        },
        result("alm.flows", "The mean accounts by year, and their quantiles.", accounts::flows),
        result(
            "alm.indicator",
            "The shareholders' value at the assets' own return.",
            spread::indicator,
        ),
        result("alm.worst", "The scenarios with the lowest indicator.", spread::worst),
        result(
            "alm.accounts",
            "The balance sheet and accounts of the scenario `alm.scenario`.",
            accounts::chosen,
        ),
        result(
            "alm.sensitivity",
            "The value by lapse law and opening wealth.",
            values::sensitivity,
        ),
        result("alm.stress", "The value along deterministic stress paths.", values::stress),
        result("alm.products", "What each product is served, by year.", accounts::products),
        result("alm.assets", "The opening assets by class.", values::assets),
        result(
            "alm.coverage",
            "Bond flows against benefits, and their durations.",
            values::coverage,
        ),
    ];
}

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

/// Whether the liabilities are the study's own run-off, whose points can be shocked, rather than a file of flows.
pub fn follows_runoff(cx: &Context) -> bool {
    cx.read(|alm: &Alm| alm.liabilities.is_none())
}

/// How long the liabilities are, if the study has any.
pub fn liability_years(cx: &Context) -> Result<Option<usize>> {
    if follows_runoff(cx) {
        return Ok(cx.has::<Runoff>().then(|| runoff::years(cx)));
    }
    Ok(central_flows(cx)?.iter().map(|(_, flows)| flows.len() - 1).max())
}

fn distribution(cx: &Context) -> Result<Arc<Distribution>> {
    cx.large_stage("alm.distribution", (), |cx, ()| {
        let distribution = alm::distribution(&*model(cx)?, &*scenarios::set(cx)?, cx.progress())?;
        warn_of_leakage(cx, &distribution.valuation)?;
        Ok(distribution)
    })
}

fn central_flows(cx: &Context) -> Result<Arc<Vec<(String, Flows)>>> {
    match cx.read(|alm: &Alm| alm.liabilities.clone()) {
        Some(path) => cx.stage("alm.liabilities", path, |cx, path| {
            scenarios::from_records(cx, cx.file(path), files::liabilities)
        }),
        None if cx.has::<Runoff>() => runoff::flows_by_product(cx),
        None => Err(Error::missing(
            "alm.liabilities or the section [runoff]",
            "they give the central flows",
        )),
    }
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
    let source = file.map_or("the run-off".to_owned(), |file| file.0);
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
            "the scenarios are real-world: present values are not market values, and leakage holds the risk premiums",
        );
    } else if valuation.leaks() {
        cx.warn(format!(
            "value is not conserved: the leakage is {}, more than Monte Carlo error explains. Look at \
             scenarios.martingale, and try more scenarios",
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
