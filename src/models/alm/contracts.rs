//! One product's contracts, and the sharing of what is paid among the products.

use super::accounts::{ProductYearLanes, YearLanes};
use super::flexing::{Flexed, Pattern};
use super::lapses::{Mood, RatesSeen};
use super::settings::Terms;
use super::year_end::YearEnd;
use crate::base::lanes::Lanes;

#[derive(Clone, Copy, Debug, Default)]
pub struct Contracts {
    pub opening_reserve: Lanes,
    /// The current year. Its reserve is the closing one once the bonus is credited.
    pub year: Flexed,
    pub mood: Mood,
    pub charge: Lanes,
    /// What must be paid to serve the target rate, and the guaranteed rate.
    pub target: Lanes,
    pub guaranteed: Lanes,
    pub bonus: Lanes,
    target_rate: Lanes,
}

impl Contracts {
    pub fn new(reserve: Lanes) -> Contracts {
        let flows = YearLanes { reserve, ..YearLanes::default() };
        let year = Flexed { flows, count_ratio: 1.0.into(), ..Flexed::default() };
        Contracts { year, ..Contracts::default() }
    }

    #[inline(always)]
    pub fn open_year(&mut self, pattern: &Pattern, dynamic_lapse: Lanes) {
        self.opening_reserve = self.year.flows.reserve;
        self.year = pattern.flex(self.opening_reserve, self.year.count_ratio, dynamic_lapse);
    }

    #[inline(always)]
    pub fn set_targets(&mut self, terms: &Terms, reference_rate: Lanes, opening_ten_year: Lanes) {
        let guaranteed_rate =
            (terms.guaranteed_share * opening_ten_year).max(terms.guaranteed_rate);
        self.target_rate = guaranteed_rate.max(terms.target_share * reference_rate);
        self.charge = terms.loading * self.year.base;
        self.target = self.need(self.target_rate);
        self.guaranteed = self.need(guaranteed_rate);
    }

    /// What must be paid to serve this rate.
    #[inline(always)]
    fn need(&self, rate: Lanes) -> Lanes {
        let Flexed { base, flows, .. } = self.year;
        base.is_above(0.0).keep((rate * base - flows.interest_on_stock).max(0.0) + self.charge)
    }

    /// This product's part of `paid`. Every guarantee is met first. A shortfall takes the same
    /// share of what each product hoped for above its guarantee, and an excess adds the same rate
    /// to all.
    #[inline(always)]
    pub fn share_of(&self, paid: Lanes, all: &YearEnd) -> Lanes {
        let is_excess = paid.is_at_least(all.target);
        let own = is_excess.select(self.year.base, self.target - self.guaranteed);
        let whole = is_excess.select(all.base, all.target - all.guaranteed);
        self.target + (paid - all.target) * own.over(whole)
    }

    #[inline(always)]
    pub fn credit(&mut self, paid: Lanes) {
        self.bonus = paid - self.charge;
        self.year.flows.reserve += self.bonus;
    }

    /// Sets next year's dynamic lapses, once `paid` has been credited.
    #[inline(always)]
    pub fn react(&mut self, paid: Lanes, terms: &Terms, reference: Lanes, ten_year: Lanes) {
        let Flexed { base, flows, .. } = self.year;
        let served = (flows.interest_on_stock + self.bonus).over(base);
        let shortfall = (self.target - paid).over(base);
        let seen = RatesSeen { shortfall, served, target: self.target_rate, reference, ten_year };
        self.mood = self.mood.after(&seen, terms);
    }

    pub fn figures(&self) -> ProductYearLanes {
        let Flexed { flows, base, dynamic_lapse, .. } = self.year;
        let targeted = flows.interest_on_stock + self.target - self.charge;
        ProductYearLanes { flows, bonus: self.bonus, base, dynamic_lapse, targeted }
    }
}
