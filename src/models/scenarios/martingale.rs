//! Whether the scenarios give back today's prices.

use super::settings::Index;
use super::{Economy, Estimate, Market, Moment, STEP, Scenarios};
use crate::base::error::Result;
use crate::base::progress::Progress;

/// The deflated value of one asset at one year's end, over the scenarios.
pub struct MartingaleTest {
    pub asset: &'static str,
    pub year: usize,
    pub found: Estimate,
    pub expected: f64,
}

struct Asset {
    name: &'static str,
    value: fn(&Moment) -> f64,
    /// The mean of its deflated value, at a year's end.
    expected: fn(&Market, usize) -> f64,
}

const ASSETS: [Asset; 5] = [
    Asset {
        name: "deflator",
        value: |_| 1.0,
        expected: |market, year| market.opening_price(2 * year),
    },
    Asset {
        name: "bond_10y",
        value: |now| now.price(20),
        expected: |market, year| market.opening_price(2 * year + 20),
    },
    Asset {
        name: "equity",
        value: |now| now.equity(),
        expected: |market, year| grown(market, &market.dynamics.equity.index, year),
    },
    Asset {
        name: "property",
        value: |now| now.property(),
        expected: |market, year| grown(market, &market.dynamics.property.index, year),
    },
    Asset {
        name: "inflation",
        value: |now| now.price_index(),
        expected: |market, year| {
            market.opening_price(2 * year) * market.opening().forward_index(2 * year)
        },
    },
];

impl MartingaleTest {
    pub fn fails(&self) -> bool {
        self.found.departs_from(self.expected, 1e-9 * self.expected)
    }
}

/// One test for each asset and year.
pub fn martingale_tests(
    economy: &Economy,
    scenarios: &Scenarios,
    progress: &Progress,
) -> Result<Vec<MartingaleTest>> {
    let market = scenarios.market(economy);
    let cases: Vec<_> = ASSETS
        .iter()
        .flat_map(|asset| (1..=scenarios.years()).map(move |year| (asset, year)))
        .collect();
    let start = || vec![scenarios.estimate(); cases.len()];
    let mut totals = start();
    scenarios.sweep(
        "Martingale tests",
        progress,
        start,
        |block, _, path| {
            for (estimate, (asset, year)) in block.iter_mut().zip(&cases) {
                let now = market.at(path, 2 * year);
                estimate.push(now.deflator() * (asset.value)(&now));
            }
        },
        |block| totals.iter_mut().zip(&block).for_each(|(total, part)| total.merge(part)),
    )?;
    let test = |(&(asset, year), found): (&(&Asset, usize), _)| MartingaleTest {
        asset: asset.name,
        year,
        found,
        expected: (asset.expected)(market, year),
    };
    Ok(cases.iter().zip(totals).map(test).collect())
}

fn grown(market: &Market, index: &Index, years: usize) -> f64 {
    let [calm, turbulent] = market.dynamics.premiums(index).map(|premium| (premium * STEP).exp());
    let probability = index.turbulent.as_ref().map_or(0.0, |regime| regime.probability);
    (calm + probability * (turbulent - calm)).powi(2 * years as i32)
}
