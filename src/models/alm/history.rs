//! The accounts that a projection leaves when it marks its assets each year, and the indicator that
//! follows from them.

use super::accounts::{AccountsLanes, ProductYearLanes};
use super::conditions::Conditions;
use super::outcome::Outcome;
use crate::base::lanes::Lanes;

#[derive(Default)]
pub struct History {
    /// The fund's market value and its cash, after the surrenders of time 0.
    pub opening: (Lanes, Lanes),
    pub years: Vec<ClosedYear>,
    /// Year after year, each product's.
    pub products: Vec<ProductYearLanes>,
}

pub struct ClosedYear {
    pub accounts: AccountsLanes,
    /// The book values of bonds and linkers, of the other assets, and of cash.
    pub bonds: Lanes,
    pub others: Lanes,
    pub cash: Lanes,
}

impl History {
    /// The shareholders' flows, discounted at the assets' own return: book income and the change in
    /// unrealised gains, over the opening market value. `assets` is that value before any outflow.
    pub fn indicator(
        &self,
        conditions: &Conditions,
        outcome: &Outcome<Lanes>,
        assets: f64,
    ) -> Lanes {
        let (mut market_value, mut cash) = self.opening;
        let mut factor = Lanes::from(1.0);
        let mut indicator = Lanes::ZERO;
        for (year, ClosedYear { accounts, cash: closing_cash, .. }) in (1..).zip(&self.years) {
            let withdrawn = accounts.tax + accounts.profit + accounts.flows.net_outgo()
                - accounts.unit_result
                - accounts.converted;
            let growth = (accounts.market_value + withdrawn) / market_value;
            // A fund that is empty, or owes more than it is worth, has no meaningful return: cash
            // stands in.
            let is_meaningful =
                market_value.is_above((-cash).max(1e-9 * assets)) & growth.is_above(0.1);
            let [start, _, end] = conditions.year(year);
            factor = factor / is_meaningful.select(growth, start.deflator / end.deflator);
            indicator += accounts.profit * factor;
            (market_value, cash) = (accounts.market_value, *closing_cash);
        }
        indicator + outcome.to_shareholders * factor
    }
}
