//! Bonds and linkers: their flows, their prices and their book values.

use super::assets::{Class, Line};
use super::holding::Holding;
use crate::base::math::distributions::normal_cdf;
use crate::models::scenarios::{MAX_YEARS, Moment};

/// The opening lines of one class and maturity, or one year's purchase. Its holding's units are the
/// nominal.
#[derive(Clone, Copy, Debug)]
pub struct Bond {
    pub holding: Holding,
    pub coupon: f64,
    /// The step of the last payment, at the middle of a year.
    pub redemption: usize,
    pub accrual: Accrual,
}

/// How the book value follows the purchase yield.
#[derive(Clone, Copy, Debug)]
pub enum Accrual {
    /// Bought at par: the nominal just after each coupon, and this multiple of it at each year's
    /// end.
    Par(f64),
    /// By the schedule at this place in the opening position.
    Scheduled(usize),
}

/// The prices, at one moment, of what is paid at each of the next mid-years.
pub struct Prices {
    zeros: [f64; MAX_YEARS],
    annuities: [f64; MAX_YEARS],
    indexed_annuities: [f64; MAX_YEARS],
}

impl Bond {
    /// One unit of nominal of an opening line.
    pub fn unit(line: &Line) -> Bond {
        let holding = Holding { class: line.class, units: 1.0, book: 0.0, market: 0.0 };
        Bond {
            holding,
            coupon: line.coupon,
            redemption: 2 * line.maturity - 1,
            accrual: Accrual::Par(1.0),
        }
    }

    pub fn at_par(amount: f64, years: usize, step: usize, prices: &Prices) -> Bond {
        let coupon = (1.0 - prices.zeros[years - 1]) / prices.annuities[years - 1];
        let holding = Holding { class: Class::Bond, units: amount, book: amount, market: amount };
        Bond {
            holding,
            coupon,
            redemption: step + 2 * years,
            accrual: Accrual::Par((1.0 + coupon).sqrt()),
        }
    }

    pub fn is_indexed(&self) -> bool {
        self.holding.class == Class::Linker
    }

    /// How many payments come after `step`.
    pub fn payments_left(&self, step: usize) -> usize {
        (self.redemption + 1 - step) / 2
    }

    /// What it pays at a mid-year step up to its redemption.
    pub fn payment(&self, step: usize, price_index: f64) -> f64 {
        let index = if self.is_indexed() { price_index } else { 1.0 };
        let redeemed = if step == self.redemption { index.max(1.0) } else { 0.0 };
        self.holding.units * (self.coupon * index + redeemed)
    }

    /// The book value after this step's payment. A linker's schedule is in real terms.
    pub fn book_value(&self, now: &Moment, schedules: &[Vec<f64>]) -> f64 {
        let per_unit = match self.accrual {
            _ if now.step == self.redemption => 0.0,
            Accrual::Par(accrued) if now.step.is_multiple_of(2) => accrued,
            Accrual::Par(_) => 1.0,
            Accrual::Scheduled(place) if self.is_indexed() => {
                schedules[place][now.step] * now.price_index()
            }
            Accrual::Scheduled(place) => schedules[place][now.step],
        };
        self.holding.units * per_unit
    }

    pub fn market_value(&self, now: &Moment, prices: &Prices) -> f64 {
        let last = self.payments_left(now.step) - 1;
        let per_unit = if self.is_indexed() {
            let ahead = self.redemption - now.step;
            let redeemed = floored_at_one(now.forward_index(ahead), now.index_variance(ahead));
            self.coupon * prices.indexed_annuities[last] + redeemed * prices.zeros[last]
        } else {
            self.coupon * prices.annuities[last] + prices.zeros[last]
        };
        self.holding.units * per_unit
    }

    /// The book values, by step before redemption, of a holding bought for `book_value`.
    pub fn schedule(&self, book_value: f64) -> Vec<f64> {
        let values_at = |discount: f64| {
            let mut values = vec![0.0; self.redemption + 1];
            for step in (1..=self.redemption).rev() {
                let paid = if step % 2 == 1 { self.payment(step, 1.0) } else { 0.0 };
                values[step - 1] = (values[step] + paid) * discount;
            }
            values
        };
        values_at(self.half_year_discount(book_value))
    }

    /// Newton's method on the log of the value, which is convex in the log of the discount and so
    /// converges.
    pub(super) fn half_year_discount(&self, value: f64) -> f64 {
        let mut log_discount = 0.0;
        for _ in 0..100 {
            let (mut found, mut weighted) = (0.0, 0.0);
            for step in (1..=self.redemption).step_by(2) {
                let present = self.payment(step, 1.0) * f64::exp(log_discount * step as f64);
                (found, weighted) = (found + present, weighted + present * step as f64);
            }
            let correction = (found / value).ln() * found / weighted;
            log_discount -= correction;
            if correction.abs() < 1e-14 {
                break;
            }
        }
        log_discount.exp()
    }
}

impl Default for Prices {
    fn default() -> Prices {
        Prices {
            zeros: [0.0; MAX_YEARS],
            annuities: [0.0; MAX_YEARS],
            indexed_annuities: [0.0; MAX_YEARS],
        }
    }
}

impl Prices {
    /// Prices the next `payments` mid-years, and the first `indexed` of them with inflation too.
    pub fn update(&mut self, now: &Moment, payments: usize, indexed: usize) {
        let ahead = |place: usize| 2 * place + 1 + now.step % 2;
        let (mut annuity, mut indexed_annuity) = (0.0, 0.0);
        for place in 0..payments {
            self.zeros[place] = now.price(ahead(place));
            annuity += self.zeros[place];
            self.annuities[place] = annuity;
        }
        for place in 0..indexed {
            indexed_annuity += self.zeros[place] * now.forward_index(ahead(place));
            self.indexed_annuities[place] = indexed_annuity;
        }
    }

    /// For any opening line.
    pub fn opening(now: &Moment) -> Prices {
        let mut prices = Prices::default();
        prices.update(now, MAX_YEARS, MAX_YEARS);
        prices
    }
}

/// The mean of max(1, index) for a lognormal index, by Black's formula.
fn floored_at_one(forward: f64, variance: f64) -> f64 {
    if variance == 0.0 {
        return forward.max(1.0);
    }
    let deviation = variance.sqrt();
    let above = forward.ln() / deviation + deviation / 2.0;
    forward * normal_cdf(above) + normal_cdf(deviation - above)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_book_value_follows_the_purchase_yield() {
        // 5 at half a year and 105 at a year and a half, bought to yield 21%, which is 10% a
        // half-year.
        let line =
            Line { nominal: 1.0, coupon: 0.05, maturity: 2, ..Line::plain(Class::Bond, 1.0, 1.0) };
        let wanted = [0.05 / 1.1 + 1.05 / 1.331, 1.05 / 1.21, 1.05 / 1.1, 0.0];
        let found = Bond::unit(&line).schedule(wanted[0]);
        assert!(
            found.iter().zip(wanted).all(|(found, wanted)| (found - wanted).abs() < 1e-14),
            "{found:?}"
        );
    }

    #[test]
    fn the_floor_is_a_put() {
        // At the money with a deviation of 20%, a put is worth 2Φ(0.1) − 1.
        assert!((floored_at_one(1.0, 0.04) - 1.079_655_674_554).abs() < 1e-9);
        assert_eq!([floored_at_one(0.9, 0.0), floored_at_one(1.2, 0.0)], [1.0, 1.2]);
    }
}
