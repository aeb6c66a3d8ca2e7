//! Deforming a product's central flows by the bonuses and dynamic lapses of each scenario.

use super::DUST;
use super::accounts::YearLanes;
use crate::base::lanes::{Lanes, Mask};

/// One year of central flows, as rates that apply to any reserve.
#[derive(Clone, Copy, Debug, Default)]
pub struct Pattern {
    /// Per unit of opening reserve, exit interest included.
    deaths: Lanes,
    surrenders: Lanes,
    partials: Lanes,
    maturities: Lanes,
    interest_on_exits: Lanes,
    /// The share of the opening reserve that stays all year.
    staying: Lanes,
    /// The lowest dynamic rate: it cannot cancel more surrenders than there are, nor more than
    /// double what stays.
    lowest_lapse: Lanes,
    /// The interest on each unit of reserve that leaves.
    exit_rate: Lanes,
    /// The interest on each unit of the base.
    stock_rate: Lanes,
    /// The inverse of the share of contracts that stay, or 0 if none do.
    per_contract_staying: Lanes,
    premiums: Lanes,
    expenses: Lanes,
    count: Lanes,
    in_force: Mask,
}

/// A year's flows before the bonus.
#[derive(Clone, Copy, Debug, Default)]
pub struct Flexed {
    pub flows: YearLanes,
    /// The rate that applied, within its limits.
    pub dynamic_lapse: Lanes,
    /// What the bonus is a rate on: 0 when no contract is left.
    pub base: Lanes,
    /// The closing count over the central one.
    pub count_ratio: Lanes,
}

impl Pattern {
    /// `converted` is the part of the closing reserve that has only just come from the units.
    pub fn new(opening_reserve: Lanes, year: &YearLanes, converted: Lanes) -> Pattern {
        let per_reserve = |amount: Lanes| amount.over(opening_reserve);
        let exits = year.benefits() - year.interest_on_exits;
        let before_interest = exits.over(year.benefits());
        let without_interest = |benefit| per_reserve(benefit) * before_interest;
        let snapped = |share: Lanes| share.abs().is_at_least(DUST).keep(share);
        let staying = snapped(per_reserve(opening_reserve - exits));
        let stock_rate =
            year.interest_on_stock.over(opening_reserve * staying + year.premiums / 2.0);
        let contracts_staying =
            snapped(1.0 - without_interest(year.benefits() - year.partials)).max(0.0);
        let has_exits = exits.abs().is_above(DUST * opening_reserve);
        Pattern {
            deaths: per_reserve(year.deaths),
            surrenders: per_reserve(year.surrenders),
            partials: per_reserve(year.partials),
            maturities: per_reserve(year.maturities),
            interest_on_exits: per_reserve(year.interest_on_exits),
            staying,
            lowest_lapse: -without_interest(year.surrenders).min(staying).max(0.0),
            exit_rate: has_exits.select(year.interest_on_exits / exits, stock_rate / 2.0),
            stock_rate,
            per_contract_staying: Lanes::from(1.0).over(contracts_staying),
            premiums: year.premiums,
            expenses: year.expenses,
            count: year.count,
            in_force: year.reserve.is_above(converted),
        }
    }

    #[inline(always)]
    pub fn flex(&self, opening_reserve: Lanes, count_ratio: Lanes, wanted_lapse: Lanes) -> Flexed {
        let dynamic_lapse = wanted_lapse.min(self.staying.max(0.0)).max(self.lowest_lapse);
        let kept = 1.0 - dynamic_lapse * self.per_contract_staying;
        let count_ratio = kept.is_above(DUST).keep(count_ratio * kept);
        let lapsed = dynamic_lapse * opening_reserve;
        let left = (self.staying - dynamic_lapse) * opening_reserve;
        let premiums = self.premiums * count_ratio;
        let base = left + premiums / 2.0;
        let interest_on_stock = self.stock_rate * base;
        let flows = YearLanes {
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
        };
        Flexed { flows, dynamic_lapse, base: self.in_force.keep(base.max(0.0)), count_ratio }
    }
}
