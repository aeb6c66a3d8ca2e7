//! Deforming a product's central flows by the bonuses and dynamic lapses of one scenario.

use super::{DUST, quotient};
use crate::models::runoff::Year;

/// One year of central flows, as rates that apply to any reserve.
#[derive(Clone, Copy, Debug, Default)]
pub struct Pattern {
    /// Per unit of opening reserve, exit interest included.
    deaths: f64,
    surrenders: f64,
    partials: f64,
    maturities: f64,
    interest_on_exits: f64,
    /// The share of the opening reserve that stays all year.
    staying: f64,
    /// The lowest dynamic rate: it cannot cancel more surrenders than there are, nor more than
    /// double what stays.
    lowest_lapse: f64,
    /// The interest on each unit of reserve that leaves.
    exit_rate: f64,
    /// The interest on each unit of the base.
    stock_rate: f64,
    /// The inverse of the share of contracts that stay, or 0 if none do.
    per_contract_staying: f64,
    premiums: f64,
    expenses: f64,
    count: f64,
    in_force: bool,
}

/// A year's flows before the bonus.
#[derive(Clone, Copy, Debug, Default)]
pub struct Flexed {
    pub flows: Year,
    /// The rate that applied, within its limits.
    pub dynamic_lapse: f64,
    /// What the bonus is a rate on: 0 when no contract is left.
    pub base: f64,
    /// The closing count over the central one.
    pub count_ratio: f64,
}

impl Pattern {
    pub fn new(opening_reserve: f64, year: &Year) -> Pattern {
        let per_reserve = |amount| quotient(amount, opening_reserve);
        let exits = year.benefits() - year.interest_on_exits;
        let without_interest = |benefit| per_reserve(benefit) * quotient(exits, year.benefits());
        let snapped = |share: f64| if share.abs() < DUST { 0.0 } else { share };
        let staying = snapped(per_reserve(opening_reserve - exits));
        let stock_rate =
            quotient(year.interest_on_stock, opening_reserve * staying + year.premiums / 2.0);
        let contracts_staying =
            snapped(1.0 - without_interest(year.benefits() - year.partials)).max(0.0);
        let has_exits = exits.abs() > DUST * opening_reserve;
        Pattern {
            deaths: per_reserve(year.deaths),
            surrenders: per_reserve(year.surrenders),
            partials: per_reserve(year.partials),
            maturities: per_reserve(year.maturities),
            interest_on_exits: per_reserve(year.interest_on_exits),
            staying,
            lowest_lapse: -without_interest(year.surrenders).min(staying).max(0.0),
            exit_rate: if has_exits { year.interest_on_exits / exits } else { stock_rate / 2.0 },
            stock_rate,
            per_contract_staying: quotient(1.0, contracts_staying),
            premiums: year.premiums,
            expenses: year.expenses,
            count: year.count,
            in_force: year.reserve - year.units.converted > 0.0,
        }
    }

    pub fn flex(&self, opening_reserve: f64, count_ratio: f64, wanted_lapse: f64) -> Flexed {
        let dynamic_lapse = wanted_lapse.min(self.staying.max(0.0)).max(self.lowest_lapse);
        let kept = 1.0 - dynamic_lapse * self.per_contract_staying;
        let count_ratio = if kept > DUST { count_ratio * kept } else { 0.0 };
        let lapsed = dynamic_lapse * opening_reserve;
        let left = (self.staying - dynamic_lapse) * opening_reserve;
        let premiums = self.premiums * count_ratio;
        let base = left + premiums / 2.0;
        let interest_on_stock = self.stock_rate * base;
        let flows = Year {
            premiums,
            deaths: self.deaths * opening_reserve,
            surrenders: self.surrenders * opening_reserve + lapsed * (1.0 + self.exit_rate),
            partials: self.partials * opening_reserve,
            maturities: self.maturities * opening_reserve,
            expenses: self.expenses * count_ratio,
            interest_on_exits: self.interest_on_exits * opening_reserve + lapsed * self.exit_rate,
            interest_on_stock,
            reserve: left + premiums + interest_on_stock,
            count: self.count * count_ratio,
            ..Year::default()
        };
        Flexed {
            flows,
            dynamic_lapse,
            base: if self.in_force { base.max(0.0) } else { 0.0 },
            count_ratio,
        }
    }
}
