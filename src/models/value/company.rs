//! The products together: reinsurance, and the sharing of the technical result among them.

use super::{Economics, Movements, Pooling, Valuation};
use crate::base::settings::choices;

choices! {
    /// The accounts in which the policyholders' share of the technical result is worked out.
    pub enum Sharing { Product = "product", Company = "company" }
}

#[derive(Clone, Debug)]
pub struct Company {
    /// One for each product.
    pub economics: Vec<Economics>,
    /// The result of reinsurance in each projection year, negative for a cost.
    pub reinsurance: Vec<f64>,
    pub sharing: Sharing,
}

impl Company {
    /// Each product's value, given its movements from year 1.
    pub fn value(&self, products: &[Vec<Movements>]) -> Vec<Valuation> {
        let mut accounts = vec![Vec::new(); products.len()];
        for elapsed in 0..products.iter().map(Vec::len).max().unwrap_or(0) {
            let running = products.iter().enumerate();
            let running: Vec<(usize, Movements)> =
                running.filter_map(|(place, years)| Some((place, *years.get(elapsed)?))).collect();
            for (&(place, movements), pooling) in running.iter().zip(self.pool(elapsed, &running)) {
                accounts[place].push(self.economics[place].accounts(
                    elapsed + 1,
                    movements,
                    pooling,
                ));
            }
        }
        self.economics.iter().zip(accounts).map(|(own, accounts)| own.value(accounts)).collect()
    }

    pub fn in_force(&self, products: &[Vec<Movements>]) -> f64 {
        self.value(products).iter().map(Valuation::in_force).sum()
    }

    /// The first year of `reinsurance` in which no contract is left to bear it.
    pub fn unborne_reinsurance(&self, products: &[Vec<Movements>]) -> Option<usize> {
        let years = products.iter().map(Vec::len).max().unwrap_or(0);
        (years..self.reinsurance.len()).find(|&year| self.reinsurance[year] != 0.0).map(|it| it + 1)
    }

    fn pool(&self, elapsed: usize, running: &[(usize, Movements)]) -> Vec<Pooling> {
        let reinsurance = self.reinsurance.get(elapsed).copied().unwrap_or(0.0);
        let part = |share: f64| Pooling { reinsurance: reinsurance * share, ..Pooling::NONE };
        let mut poolings: Vec<Pooling> = shares(running).into_iter().map(part).collect();
        if self.sharing == Sharing::Company {
            let (mut net, mut gains) = (0.0, 0.0);
            for (&(place, movements), &pooling) in running.iter().zip(&poolings) {
                let result = self.economics[place].accounts(elapsed + 1, movements, pooling);
                net += result.technical;
                gains += result.technical.max(0.0);
            }
            let left_to_share = if net > 0.0 { net / gains } else { 0.0 };
            poolings.iter_mut().for_each(|pooling| pooling.left_to_share = left_to_share);
        }
        poolings
    }
}

/// Each product's share of the year's premiums, or failing those of the reserves, or an equal one.
fn shares(running: &[(usize, Movements)]) -> Vec<f64> {
    let weights: [fn(&Movements) -> f64; 2] = [|year| year.premiums, |year| year.opening_reserve];
    for weight in weights {
        let total: f64 = running.iter().map(|(_, year)| weight(year)).sum();
        if total > 0.0 {
            return running.iter().map(|(_, year)| weight(year) / total).collect();
        }
    }
    vec![1.0 / running.len() as f64; running.len()]
}
