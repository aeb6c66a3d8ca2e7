//! The prices, at one moment, of what is paid at each of the next mid-years.

use super::assets::{Class, Line};
use crate::base::lanes::Real;
use crate::base::math::distributions::normal_cdf;
use crate::models::scenarios::Moment;

#[derive(Clone, Debug, Default)]
pub struct Prices<R = f64>(Vec<MidYearPrices<R>>);

#[derive(Clone, Copy, Debug, Default)]
pub struct MidYearPrices<R> {
    pub zero: R,
    /// Of 1 at this mid-year and at each before it.
    pub annuity: R,
    /// The same with inflation, as far as a linker is held.
    pub indexed_annuity: R,
    /// Of a linker's redemption, where one falls due.
    pub floored: R,
}

/// The steps at which the opening bonds are redeemed.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Redemptions {
    last: usize,
    linkers: Vec<usize>,
}

impl Redemptions {
    pub fn of(lines: &[Line]) -> Redemptions {
        let mut redemptions = Redemptions::default();
        for line in lines.iter().filter(|line| line.class.is_bond()) {
            let step = 2 * line.maturity - 1;
            redemptions.last = redemptions.last.max(step);
            if line.class == Class::Linker && !redemptions.linkers.contains(&step) {
                redemptions.linkers.push(step);
            }
        }
        redemptions
    }
}

/// How many mid-years come after `step`, up to the step `redemption`.
#[inline]
pub fn payments_left(step: usize, redemption: usize) -> usize {
    (redemption + 1).saturating_sub(step) / 2
}

impl<R: Real> Prices<R> {
    /// Of the last of this many payments.
    #[inline(always)]
    pub fn of(&self, payments: usize) -> &MidYearPrices<R> {
        &self.0[payments - 1]
    }

    /// Prices what is left of the opening bonds, and at least the next `payments` mid-years.
    #[inline(always)]
    pub fn update(&mut self, now: &Moment<R>, held: &Redemptions, payments: usize) {
        let left = |redemption: &usize| payments_left(now.step, *redemption);
        let indexed = held.linkers.iter().map(left).max().unwrap_or(0);
        self.0.resize(payments.max(left(&held.last)), MidYearPrices::default());
        let (mut annuity, mut indexed_annuity) = (R::default(), R::default());
        for (place, prices) in self.0.iter_mut().enumerate() {
            let ahead = 2 * place + 1 + now.step % 2;
            prices.zero = now.price(ahead);
            annuity += prices.zero;
            prices.annuity = annuity;
            if place < indexed {
                let index = now.forward_index(ahead);
                indexed_annuity += prices.zero * index;
                prices.indexed_annuity = indexed_annuity;
                if held.linkers.contains(&(now.step + ahead)) {
                    let variance = now.index_variance(ahead);
                    prices.floored =
                        index.map(|index| floored_at_one(index, variance)) * prices.zero;
                }
            }
        }
    }
}

impl Prices {
    /// For any of these lines.
    pub fn opening(now: &Moment, lines: &[Line]) -> Prices {
        let mut prices = Prices::default();
        prices.update(now, &Redemptions::of(lines), 0);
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
    fn the_floor_is_a_put() {
        // At the money with a deviation of 20%, a put is worth 2Φ(0.1) − 1.
        assert!((floored_at_one(1.0, 0.04) - 1.079_655_674_554).abs() < 1e-9);
        assert_eq!([floored_at_one(0.9, 0.0), floored_at_one(1.2, 0.0)], [1.0, 1.2]);
    }
}
