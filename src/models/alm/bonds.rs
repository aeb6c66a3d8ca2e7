//! Bonds and linkers: their flows, their prices and their book values.

use super::assets::{Class, Line};
use super::conditions::HalfYear;
use super::holding::Holding;
use super::prices::{Prices, payments_left};
use crate::base::lanes::{Lanes, Real};

/// The opening lines of one class and maturity, or one year's purchase. Its holding's units are the
/// nominal.
#[derive(Clone, Copy, Debug)]
pub struct Bond<R = f64> {
    pub holding: Holding<R>,
    pub coupon: R,
    /// The step of the last payment, at the middle of a year.
    pub redemption: usize,
    pub accrual: Accrual<R>,
}

/// How the book value follows the purchase yield.
#[derive(Clone, Copy, Debug)]
pub enum Accrual<R> {
    /// Bought at par: the nominal just after each coupon, and this multiple of it at each year's
    /// end.
    Par(R),
    /// By the schedule at this place in the opening position.
    Scheduled(usize),
}

impl<R: Real> Bond<R> {
    #[inline(always)]
    pub fn is_indexed(&self) -> bool {
        self.holding.class == Class::Linker
    }

    /// What it pays at a mid-year step up to its redemption.
    #[inline(always)]
    pub fn payment(&self, step: usize, price_index: R) -> R {
        let per_unit = match (self.is_indexed(), step == self.redemption) {
            (false, false) => self.coupon,
            (false, true) => self.coupon + 1.0,
            (true, false) => self.coupon * price_index,
            (true, true) => self.coupon * price_index + price_index.map(|index| index.max(1.0)),
        };
        self.holding.units * per_unit
    }

    #[inline(always)]
    pub fn market_value(&self, step: usize, prices: &Prices<R>) -> R {
        let last = prices.of(payments_left(step, self.redemption));
        let (coupons, redeemed) = if self.is_indexed() {
            (&last.indexed_annuity, &last.floored)
        } else {
            (&last.annuity, &last.zero)
        };
        self.holding.units * (self.coupon * *coupons + *redeemed)
    }
}

impl Bond<Lanes> {
    #[inline(always)]
    pub fn at_par(amount: Lanes, years: usize, now: &HalfYear) -> Bond<Lanes> {
        let last = now.prices.of(years);
        let coupon = (1.0 - last.zero) / last.annuity;
        Bond {
            holding: Holding { class: Class::Bond, units: amount, book: amount, market: amount },
            coupon,
            redemption: now.step + 2 * years,
            accrual: Accrual::Par((1.0 + coupon).sqrt()),
        }
    }

    /// The book value after this step's payment. A linker's schedule is in real terms.
    #[inline(always)]
    pub fn book_value(&self, now: &HalfYear, schedules: &[Vec<f64>]) -> Lanes {
        let units = self.holding.units;
        match self.accrual {
            _ if now.step == self.redemption => Lanes::ZERO,
            Accrual::Par(accrued) if now.step.is_multiple_of(2) => units * accrued,
            Accrual::Par(_) => units,
            Accrual::Scheduled(place) if self.is_indexed() => {
                units * (schedules[place][now.step] * now.price_index)
            }
            Accrual::Scheduled(place) => units * schedules[place][now.step],
        }
    }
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

    pub fn in_lanes(&self) -> Bond<Lanes> {
        Bond {
            holding: self.holding.in_lanes(),
            coupon: self.coupon.into(),
            redemption: self.redemption,
            accrual: match self.accrual {
                Accrual::Par(accrued) => Accrual::Par(accrued.into()),
                Accrual::Scheduled(place) => Accrual::Scheduled(place),
            },
        }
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
        let mut log_discount = 0.0f64;
        for _ in 0..100 {
            let (mut found, mut weighted) = (0.0f64, 0.0);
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
}
