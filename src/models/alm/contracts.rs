//! One product's contracts in one scenario, and the sharing of what is paid among the products.

use super::accounts::ProductYear;
use super::flexing::{Flexed, Pattern};
use super::lapses::{Mood, RatesSeen};
use super::liabilities::Product;
use super::quotient;
use super::settings::Terms;
use super::year_end::YearEnd;

#[derive(Clone, Copy, Debug, Default)]
pub struct Contracts {
    pub opening_reserve: f64,
    /// The current year. Its reserve is the closing one once the bonus is credited.
    pub year: Flexed,
    pub mood: Mood,
    pub charge: f64,
    /// What must be paid to serve the target rate, and the guaranteed rate.
    pub target: f64,
    pub guaranteed: f64,
    pub bonus: f64,
    target_rate: f64,
}

impl Contracts {
    pub fn new(product: &Product) -> Contracts {
        Contracts {
            year: Flexed { flows: product.flows[0], count_ratio: 1.0, ..Flexed::default() },
            ..Contracts::default()
        }
    }

    pub fn open_year(&mut self, pattern: &Pattern, dynamic_lapse: f64) {
        self.opening_reserve = self.year.flows.reserve;
        self.year = pattern.flex(self.opening_reserve, self.year.count_ratio, dynamic_lapse);
    }

    pub fn set_targets(&mut self, terms: &Terms, reference_rate: f64, opening_ten_year: f64) {
        let guaranteed_rate = terms.guaranteed_rate.max(terms.guaranteed_share * opening_ten_year);
        let Flexed { base, flows, .. } = self.year;
        let charge = terms.loading * base;
        let need = |rate: f64| {
            if base > 0.0 { (rate * base - flows.interest_on_stock).max(0.0) + charge } else { 0.0 }
        };
        self.target_rate = guaranteed_rate.max(terms.target_share * reference_rate);
        (self.charge, self.target, self.guaranteed) =
            (charge, need(self.target_rate), need(guaranteed_rate));
    }

    /// This product's part of `paid`. Every guarantee is met first. A shortfall takes the same
    /// share of what each product hoped for above its guarantee, and an excess adds the same rate
    /// to all.
    pub fn share_of(&self, paid: f64, all: &YearEnd) -> f64 {
        let weight = if paid >= all.target {
            quotient(self.year.base, all.base)
        } else {
            quotient(self.target - self.guaranteed, all.target - all.guaranteed)
        };
        self.target + (paid - all.target) * weight
    }

    pub fn credit(&mut self, paid: f64, terms: &Terms, reference: f64, ten_year: f64) {
        self.bonus = paid - self.charge;
        self.year.flows.reserve += self.bonus;
        let Flexed { base, flows, .. } = self.year;
        let served = quotient(flows.interest_on_stock + self.bonus, base);
        let shortfall = quotient(self.target - paid, base);
        let seen = RatesSeen { shortfall, served, target: self.target_rate, reference, ten_year };
        self.mood = self.mood.after(&seen, terms);
    }

    pub fn figures(&self) -> ProductYear {
        let Flexed { flows, base, dynamic_lapse, .. } = self.year;
        let targeted = flows.interest_on_stock + self.target - self.charge;
        ProductYear { flows, bonus: self.bonus, base, dynamic_lapse, targeted }
    }
}
