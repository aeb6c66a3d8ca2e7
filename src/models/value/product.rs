//! A product's terms and laws.

use std::sync::Arc;

use super::{Commissions, Design, ProductKind, ReserveRule};
use crate::law::Law;

/// A product's settings once checked, with its laws in years.
#[derive(Clone, Debug)]
pub struct Product {
    pub name: String,
    pub kind: ProductKind,
    pub technical_rate: f64,
    pub design: Design,
    pub reserve_rule: ReserveRule,
    pub years: usize,
    pub table: Law,
    pub lapse: Law,
    pub paid_up: Option<Law>,
    pub mortality: Law,
    pub mortality_factor: f64,
    pub commissions: Arc<Commissions>,
}
