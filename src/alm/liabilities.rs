//! The products that share the fund, and their central flows.

use super::ROUNDING;
use super::settings::Terms;
use crate::error::{Result, bail};
use crate::runoff::Flows;
use crate::text::grouped;

#[derive(Clone, Debug)]
pub struct Product {
    pub name: String,
    /// They roll forward exactly. The surrenders of year 0 are paid at once, before its reserve is struck.
    pub flows: Flows,
    pub terms: Terms,
}

impl Product {
    /// Puts rounding gaps into each year's surrenders, and refuses real gaps.
    pub fn new(name: &str, mut flows: Flows, terms: Terms) -> Result<Product> {
        if flows.len() < 2 {
            bail!("the flows need year 0, the opening position, and at least year 1");
        }
        // A new product has no opening reserve to measure rounding by.
        let opening = flows[0].reserve + flows[0].surrenders;
        let size = if opening > 0.0 { opening } else { flows.iter().map(|year| year.reserve).fold(0.0, f64::max) };
        for year in 1..flows.len() {
            let (rolled, stated) = (flows[year].rolled_from(flows[year - 1].reserve), flows[year].reserve);
            if (rolled - stated).abs() > ROUNDING * size {
                bail!(
                    "year {year} does not roll forward: the opening reserve, plus premiums and interest, less \
                     benefits, is {}, but the closing reserve is {}, a gap of {}",
                    grouped(rolled, 2),
                    grouped(stated, 2),
                    grouped(rolled - stated, 2)
                );
            }
            flows[year].surrenders += rolled - stated;
        }
        Ok(Product { name: name.to_owned(), flows, terms })
    }

    pub fn years(&self) -> usize {
        self.flows.len() - 1
    }

    /// Before anything leaves at time 0.
    pub fn opening_reserve(&self) -> f64 {
        self.flows[0].reserve + self.flows[0].surrenders
    }
}
