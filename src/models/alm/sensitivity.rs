//! The value under other lapse laws and opening wealth, and along stress paths.

use std::sync::Arc;

use super::comparison::{Bonuses, Variant, compare_marking};
use super::conditions::Marking;
use super::distribution::{Replay, replay};
use super::liabilities::Product;
use super::model::{Model, opening_reserve};
use super::settings::{Imposed, Ramp, Rules, StressPath, Terms};
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::base::settings::Flat;
use crate::models::scenarios::{Estimate, MarketMoves, Scenarios, stressed_path};

/// The profit-sharing fund as a share of reserves, and unrealised gains as a share of book value,
/// in the thesis.
const WEALTH: [(&str, f64, f64); 2] = [("rich", 0.07, 0.15), ("poor", 0.01, 0.01)];

/// Each law, with the factors on the thresholds and on the maximum of the standard ramp.
const LAWS: [(&str, f64, f64); 5] = [
    ("none", 1.0, 0.0),
    ("soft", 2.0, 0.5),
    ("standard", 1.0, 1.0),
    ("hard", 0.5, 1.5),
    ("step", 0.0, 1.0),
];

pub struct Sensitivity {
    pub wealth: &'static str,
    pub law: &'static str,
    pub pvfp: Estimate,
    /// From the study as it stands.
    pub change: Estimate,
    pub indicator: f64,
    pub best_estimate: f64,
}

/// Every lapse law on the study's own wealth, then on a rich and a poor fund, all on the same
/// draws.
pub fn sensitivities(
    model: &Model,
    scenarios: &Scenarios,
    progress: &Progress,
) -> Result<Vec<Sensitivity>> {
    let mut funds = vec![("study", model.clone())];
    // Wealth is measured against the opening reserve, which a new fund lacks.
    for (name, fund, gains) in WEALTH.into_iter().filter(|_| opening_reserve(&model.products) > 0.0)
    {
        funds.push((name, model.with_wealth(fund, gains)?));
    }
    let (mut names, mut variants) = (Vec::new(), Vec::new());
    for (wealth, fund) in funds {
        for (law, thresholds, maximum) in LAWS {
            names.push((wealth, law));
            variants.push(Variant {
                model: with_ramp(&fund, thresholds, maximum),
                bonuses: Bonuses::Managed,
            });
        }
    }
    let (_, values) = compare_marking(
        model,
        &variants,
        scenarios,
        Marking::Yearly,
        "ALM sensitivities",
        progress,
    )?;
    let rows = names.into_iter().zip(values).map(|((wealth, law), value)| Sensitivity {
        wealth,
        law,
        pvfp: value.pvfp,
        change: value.pvfp_change,
        indicator: value.indicator.mean(),
        best_estimate: value.best_estimate.mean(),
    });
    Ok(rows.collect())
}

/// The standard law is each product's own ramp, or the default one if it has none. It replaces any
/// other law.
fn with_ramp(model: &Model, thresholds: f64, maximum: f64) -> Model {
    let changed = |product: &Product| {
        let standard =
            product.terms.dynamic_lapse.clone().filter(|_| product.terms.corridor.is_none());
        let standard = standard.unwrap_or_default();
        let ramp = Ramp {
            start: standard.start * thresholds,
            end: standard.end * thresholds,
            maximum: (standard.maximum * maximum).min(1.0),
        };
        let terms = Terms { dynamic_lapse: Some(ramp), corridor: None, ..product.terms };
        Product { terms, ..product.clone() }
    };
    let imposed = Imposed { dynamic_lapse: Vec::new(), ..model.rules.imposed.clone() };
    let rules = Arc::new(Rules { imposed, ..Rules::clone(&model.rules) });
    Model { products: model.products.iter().map(changed).collect(), rules, ..model.clone() }
}

/// What a study gets unless it names its own.
pub fn standard_stresses() -> Vec<(String, StressPath)> {
    let stress =
        |name: &str, rates: &[f64], equity: &[f64], property: &[f64], surrenders: &[f64]| {
            let market = MarketMoves {
                rates: rates.to_vec(),
                equity: equity.to_vec(),
                property: property.to_vec(),
            };
            (name.to_owned(), StressPath { market: Flat(market), surrenders: surrenders.to_vec() })
        };
    vec![
        stress("rates +2", &[0.02], &[], &[], &[]),
        stress("rates -1", &[-0.01], &[], &[], &[]),
        stress("crash", &[], &[-0.4], &[-0.25], &[]),
        stress("run", &[], &[], &[], &[0.3]),
        stress("rates +2, crash, run", &[0.02], &[-0.4], &[-0.25], &[0.3]),
    ]
}

/// The deterministic run along a stress path.
pub fn stress(model: &Model, stress: &StressPath, years: usize) -> Replay {
    let scenario = Scenarios::single(stressed_path(&model.economy, &stress.market, years));
    replay(
        &Model { extra_lapses: stress.surrenders.as_slice().into(), ..model.clone() },
        &scenario,
        0,
    )
}
