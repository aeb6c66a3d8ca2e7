//! Putting a fund together from its products, its lines and its rules.

use std::sync::Arc;

use super::assets::{ByClass, Line};
use super::liabilities::Product;
use super::model::{Model, balanced, opening_reserve, same_length};
use super::opening::opening_portfolio;
use super::settings::{Provisions, Rules};
use crate::base::error::{Result, bail};
use crate::models::scenarios::Economy;

/// Each product is projected in every scenario, and its means are kept by year.
const MAX_PRODUCTS: usize = 200;

impl Model {
    /// With `scale_assets`, the lines are scaled so that the books balance; without it they must do
    /// so already.
    pub fn new(
        products: Vec<Product>,
        lines: &[Line],
        scale_assets: bool,
        provisions: &Provisions,
        rules: &Rules,
        economy: &Economy,
    ) -> Result<Model> {
        if products.len() > MAX_PRODUCTS {
            bail!(
                "the liabilities hold {} products, and the limit for one fund is {MAX_PRODUCTS}",
                products.len()
            );
        }
        let lines = balanced(lines, opening_reserve(&products), provisions, scale_assets)?;
        let curve = economy.curve();
        let mut model = Model {
            products: same_length(products)?,
            shocks: vec![1.0; lines.len()].into(),
            lines,
            unit_shocks: [1.0; 3],
            provisions: provisions.clone(),
            rules: Arc::new(rules.clone()),
            economy: economy.clone(),
            unshocked: economy.clone(),
            basic: curve.is_adjusted().then(|| economy.with_curve(curve.basic())),
            allocation: ByClass::default(),
            reference_rate: rules.reference_rate.unwrap_or_else(|| curve.rate(10.0)),
            extra_lapses: Arc::default(),
        };
        model.allocation = if rules.allocation.is_empty() {
            opening_portfolio(&model, |economy| &economy.certain)
                .0
                .by_class(|holding| holding.market)
        } else {
            ByClass::named(&rules.allocation)?
        };
        Ok(model)
    }
}
