//! The assets held, and what the passing of time does to them.

use super::assets::{ByClass, Class};
use super::bonds::Bond;
use super::conditions::HalfYear;
use super::holding::Holding;
use super::prices::Prices;
use crate::base::lanes::{Lanes, Real};

/// All the lines of a non-bond class, or the bond funds of one maturity.
#[derive(Clone, Copy, Debug)]
pub struct Pool<R = f64> {
    pub holding: Holding<R>,
    /// Its part in the purchases of its class.
    pub share: f64,
    /// The share of its market value that it pays out at mid-year.
    pub payout: R,
    /// For a bond fund, the maturity of the zero-coupon bond that it rolls, in years.
    pub maturity: usize,
}

#[derive(Clone, Debug, Default)]
pub struct Portfolio<R = f64> {
    pub cash: R,
    pub bonds: Vec<Bond<R>>,
    pub pools: Vec<Pool<R>>,
}

/// What the assets gave over a half-year.
#[derive(Clone, Copy, Debug, Default)]
pub struct Earnings {
    pub book_income: Lanes,
    /// Coupons, redemptions, dividends and rents. They are not yet in the cash.
    pub received: Lanes,
}

/// Unrealised gains on non-bond assets, net of losses.
#[derive(Clone, Copy, Debug, Default)]
pub struct Unrealised {
    pub all: Lanes,
    pub saleable: Lanes,
}

impl Unrealised {
    /// What can be realised without calling for a liquidity provision.
    #[inline(always)]
    pub fn realisable(&self) -> Lanes {
        self.all.min(self.saleable).max(0.0)
    }
}

impl<R: Real> Portfolio<R> {
    #[inline(always)]
    pub fn mark_bonds(&mut self, step: usize, prices: &Prices<R>) {
        for bond in &mut self.bonds {
            bond.holding.market = bond.market_value(step, prices);
        }
    }

    #[inline(always)]
    pub fn total(&self, value: impl Fn(&Holding<R>) -> R) -> R {
        let mut total = R::default();
        for bond in &self.bonds {
            total += value(&bond.holding);
        }
        for pool in &self.pools {
            total += value(&pool.holding);
        }
        self.cash + total
    }

    #[inline(always)]
    pub fn by_class(&self, value: impl Fn(&Holding<R>) -> R) -> ByClass<R> {
        let mut totals = ByClass::<R>::default();
        totals[Class::Cash] = self.cash;
        for bond in &self.bonds {
            totals[bond.holding.class] += value(&bond.holding);
        }
        for pool in &self.pools {
            totals[pool.holding.class] += value(&pool.holding);
        }
        totals
    }
}

impl Portfolio<Lanes> {
    /// Becomes `opening` in every lane, in the room that it already has.
    pub fn reset(&mut self, opening: &Portfolio) {
        let pool = |&Pool { holding, share, payout, maturity }: &Pool| Pool {
            holding: holding.in_lanes(),
            share,
            payout: Lanes::from(payout),
            maturity,
        };
        self.cash = opening.cash.into();
        self.bonds.clear();
        self.bonds.extend(opening.bonds.iter().map(Bond::in_lanes));
        self.pools.clear();
        self.pools.extend(opening.pools.iter().map(pool));
    }

    /// Lives through the half-year up to `now`. Bonds are left for [`Portfolio::mark_bonds`].
    #[inline(always)]
    pub fn advance(
        &mut self,
        now: &HalfYear,
        schedules: &[Vec<f64>],
        funds_pay_out: bool,
    ) -> Earnings {
        let mid_year = now.step % 2 == 1;
        let interest = self.cash * (now.growth.cash - 1.0);
        self.cash += interest;
        let mut earnings = Earnings { book_income: interest, received: Lanes::ZERO };
        for pool in &mut self.pools {
            pool.holding.market *= *match pool.holding.class {
                Class::BondFund => &now.bond_fund(pool.maturity).growth,
                Class::Property | Class::OperatingProperty => &now.growth.property,
                _ => &now.growth.equity,
            };
            if mid_year {
                if funds_pay_out && pool.holding.class == Class::BondFund {
                    // Each year the fund renews one part in `maturity` of its bonds, at the rate of
                    // the day.
                    let rate = now.bond_fund(pool.maturity).rate;
                    pool.payout += (rate - pool.payout) / pool.maturity as f64;
                }
                let paid = pool.holding.market * pool.payout.max(0.0).min(1.0);
                pool.holding.market -= paid;
                earnings.book_income += paid;
                earnings.received += paid;
            }
        }
        for bond in &mut self.bonds {
            let paid = if mid_year { bond.payment(now.step, now.price_index) } else { Lanes::ZERO };
            let book = bond.book_value(now, schedules);
            earnings.book_income += paid + book - bond.holding.book;
            earnings.received += paid;
            bond.holding.book = book;
        }
        if mid_year {
            self.bonds.retain(|bond| bond.redemption > now.step);
        }
        earnings
    }

    pub fn holdings_mut(&mut self) -> impl Iterator<Item = &mut Holding<Lanes>> {
        let pools = self.pools.iter_mut().map(|pool| &mut pool.holding);
        self.bonds.iter_mut().map(|bond| &mut bond.holding).chain(pools)
    }

    #[inline(always)]
    pub fn unrealised(&self) -> Unrealised {
        let mut gains = Unrealised::default();
        for Pool { holding, .. } in &self.pools {
            gains.all += holding.gain();
            if holding.class.can_be_sold() {
                gains.saleable += holding.gain();
            }
        }
        gains
    }

    /// Sells and buys back non-bond assets, each in proportion to its gain. `amount` is at most
    /// what is realisable.
    #[inline(always)]
    pub fn realise(&mut self, amount: Lanes) {
        let mut gains = Lanes::ZERO;
        for pool in self.pools.iter().filter(|pool| pool.holding.class.can_be_sold()) {
            gains += pool.holding.gain().max(0.0);
        }
        let share = amount.is_above(0.0).keep(amount / gains);
        for pool in self.pools.iter_mut().filter(|pool| pool.holding.class.can_be_sold()) {
            pool.holding.book += share * pool.holding.gain().max(0.0);
        }
    }
}
