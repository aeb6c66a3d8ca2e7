//! The value of one year's new business: the contracts at duration 0.

use super::{Company, Portfolio, Scaling, Valuation, Written};
use crate::base::error::Result;
use crate::base::progress::Progress;

#[derive(Clone, Debug)]
pub struct NewBusiness {
    pub product: usize,
    /// What the product's value in force would lose without these contracts.
    pub marginal: f64,
    /// Their value in accounts of their own, with no reinsurance.
    pub alone: Valuation,
}

impl NewBusiness {
    pub fn margin(&self) -> Option<f64> {
        (self.alone.premiums > 0.0).then(|| self.marginal / self.alone.premiums)
    }
}

/// One for each product that has new contracts, or whose value they change.
pub fn new_business(
    portfolio: &Portfolio,
    company: &Company,
    progress: &Progress,
) -> Result<Vec<NewBusiness>> {
    let project = |written| portfolio.project_part(written, Scaling::NONE, progress);
    let with = company.value(&project(Written::Ever)?);
    let without = company.value(&project(Written::Earlier)?);
    let unreinsured = Company { reinsurance: Vec::new(), ..company.clone() };
    let alone = unreinsured.value(&project(Written::ThisYear)?).into_iter().enumerate();
    let rows = alone.map(|(product, alone)| {
        let marginal = with[product].in_force() - without[product].in_force();
        NewBusiness { product, marginal, alone }
    });
    let is_moved = |row: &NewBusiness| row.marginal.abs() > 1e-9 * with[row.product].pvfp.abs();
    Ok(rows.filter(|row| !row.alone.accounts.is_empty() || is_moved(row)).collect())
}
