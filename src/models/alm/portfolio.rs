//! The assets held in one scenario, and what the passing of time does to them.

use super::assets::{ByClass, Class};
use super::bonds::{Bond, Prices};
use super::holding::Holding;
use crate::models::scenarios::Moment;

/// All the lines of a non-bond class, or the bond funds of one maturity.
#[derive(Clone, Copy, Debug)]
pub struct Pool {
    pub holding: Holding,
    /// Its part in the purchases of its class.
    pub share: f64,
    /// The share of its market value that it pays out at mid-year.
    pub payout: f64,
    /// For a bond fund, the maturity of the zero-coupon bond that it rolls, in years.
    pub maturity: usize,
}

#[derive(Clone, Debug, Default)]
pub struct Portfolio {
    pub cash: f64,
    pub bonds: Vec<Bond>,
    pub pools: Vec<Pool>,
}

/// What the assets gave over a half-year.
#[derive(Clone, Copy, Debug, Default)]
pub struct Earnings {
    pub book_income: f64,
    /// Coupons, redemptions, dividends and rents. They are not yet in the cash.
    pub received: f64,
}

/// Unrealised gains on non-bond assets, net of losses.
#[derive(Clone, Copy, Debug, Default)]
pub struct Unrealised {
    pub all: f64,
    pub saleable: f64,
}

impl Unrealised {
    /// What can be realised without calling for a liquidity provision.
    pub fn realisable(&self) -> f64 {
        self.all.min(self.saleable).max(0.0)
    }
}

impl Portfolio {
    /// Becomes a copy of `other`, in the room that it already has.
    pub fn reset(&mut self, other: &Portfolio) {
        self.cash = other.cash;
        self.bonds.clone_from(&other.bonds);
        self.pools.clone_from(&other.pools);
    }

    /// Lives through a half-year. The market values of bonds are left for
    /// [`Portfolio::mark_bonds`].
    pub fn advance(
        &mut self,
        before: &Moment,
        now: &Moment,
        schedules: &[Vec<f64>],
        funds_pay_out: bool,
    ) -> Earnings {
        let mid_year = now.step % 2 == 1;
        let growth = now.growth_since(before);
        let interest = self.cash * (growth.cash - 1.0);
        self.cash += interest;
        let mut earnings = Earnings { book_income: interest, received: 0.0 };
        for pool in &mut self.pools {
            pool.holding.market *= match pool.holding.class {
                Class::BondFund => (now.log_price(2 * pool.maturity - 1)
                    - before.log_price(2 * pool.maturity))
                .exp(),
                Class::Property | Class::OperatingProperty => growth.property,
                _ => growth.equity,
            };
            if mid_year {
                if funds_pay_out && pool.holding.class == Class::BondFund {
                    // Each year the fund renews one part in `maturity` of its bonds, at the rate of
                    // the day.
                    pool.payout += (now.rate(pool.maturity) - pool.payout) / pool.maturity as f64;
                }
                let paid = pool.holding.market * pool.payout.clamp(0.0, 1.0);
                pool.holding.market -= paid;
                earnings.book_income += paid;
                earnings.received += paid;
            }
        }
        for bond in &mut self.bonds {
            let paid = if mid_year { bond.payment(now.step, now.price_index()) } else { 0.0 };
            let book = bond.book_value(now, schedules);
            earnings.book_income += paid + book - std::mem::replace(&mut bond.holding.book, book);
            earnings.received += paid;
        }
        if mid_year {
            self.bonds.retain(|bond| bond.redemption > now.step && bond.holding.units > 0.0);
        }
        earnings
    }

    /// Prices the bonds held, and at least the next `payments` mid-years.
    pub fn mark_bonds(&mut self, now: &Moment, prices: &mut Prices, mut payments: usize) {
        let mut indexed = 0;
        for bond in &self.bonds {
            payments = payments.max(bond.payments_left(now.step));
            if bond.is_indexed() {
                indexed = indexed.max(bond.payments_left(now.step));
            }
        }
        prices.update(now, payments, indexed);
        for bond in &mut self.bonds {
            bond.holding.market = bond.market_value(now, prices);
        }
    }

    pub fn holdings(&self) -> impl Iterator<Item = &Holding> {
        self.bonds
            .iter()
            .map(|bond| &bond.holding)
            .chain(self.pools.iter().map(|pool| &pool.holding))
    }

    pub fn holdings_mut(&mut self) -> impl Iterator<Item = &mut Holding> {
        let pools = self.pools.iter_mut().map(|pool| &mut pool.holding);
        self.bonds.iter_mut().map(|bond| &mut bond.holding).chain(pools)
    }

    pub fn total(&self, value: impl Fn(&Holding) -> f64) -> f64 {
        self.cash + self.holdings().map(value).sum::<f64>()
    }

    pub fn by_class(&self, value: impl Fn(&Holding) -> f64) -> ByClass {
        let mut totals = ByClass::default();
        totals[Class::Cash] = self.cash;
        self.holdings().for_each(|holding| totals[holding.class] += value(holding));
        totals
    }

    pub fn unrealised(&self) -> Unrealised {
        let mut gains = Unrealised::default();
        for Pool { holding, .. } in &self.pools {
            gains.all += holding.gain();
            gains.saleable += if holding.class.can_be_sold() { holding.gain() } else { 0.0 };
        }
        gains
    }

    /// Sells and buys back non-bond assets, each in proportion to its gain. `amount` is at most
    /// what is realisable.
    pub fn realise(&mut self, amount: f64) {
        if amount > 0.0 {
            let gain = |pool: &Pool| {
                if pool.holding.class.can_be_sold() { pool.holding.gain().max(0.0) } else { 0.0 }
            };
            let share = amount / self.pools.iter().map(gain).sum::<f64>();
            self.pools.iter_mut().for_each(|pool| pool.holding.book += share * gain(pool));
        }
    }
}
