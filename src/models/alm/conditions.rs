//! What the markets do along a bundle of scenarios. It is worked out once, for all the runs on the
//! same curve, so that a projection needs only arithmetic.

use super::prices::{Prices, Redemptions};
use crate::base::lanes::{Lanes, Real, vectorised};
use crate::models::scenarios::{Growth, Market, Path};

/// Whether bonds are priced at each year's end, which only the accounts' market value needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Marking {
    Yearly,
    AtHorizon,
}

/// Which prices a fund will ask for.
#[derive(Clone, Debug, PartialEq)]
pub struct Needs {
    pub years: usize,
    pub marking: Marking,
    pub redemptions: Redemptions,
    /// In years, as are the maturities of the bond funds.
    pub longest_purchase: usize,
    pub bond_funds: Vec<usize>,
    pub funds_pay_out: bool,
}

/// By step, from time 0.
#[derive(Clone, Default)]
pub struct Conditions(Vec<HalfYear>);

/// The market at one step, and what it has done since the one before.
#[derive(Clone, Default)]
pub struct HalfYear {
    pub step: usize,
    pub growth: Growth<Lanes>,
    pub deflator: Lanes,
    pub price_index: Lanes,
    /// At the end of a year.
    pub ten_year: Lanes,
    /// At mid-year, and at the end of a year that is marked.
    pub prices: Prices<Lanes>,
    bond_funds: Vec<BondFund>,
}

/// A fund that rolls a zero-coupon bond of constant maturity.
#[derive(Clone, Copy, Default)]
pub struct BondFund {
    maturity: usize,
    pub growth: Lanes,
    /// The zero rate of its maturity, at mid-year if funds pay out.
    pub rate: Lanes,
}

impl Conditions {
    pub fn update(&mut self, market: &Market, path: &Path<Lanes>, needs: &Needs) {
        self.0.resize(2 * needs.years + 1, HalfYear::default());
        vectorised(
            #[inline(always)]
            || {
                for (step, half) in self.0.iter_mut().enumerate() {
                    half.update(market, path, step, needs);
                }
            },
        );
    }

    /// The start, the middle and the end of a year.
    #[inline(always)]
    pub fn year(&self, year: usize) -> [&HalfYear; 3] {
        [&self.0[2 * year - 2], &self.0[2 * year - 1], &self.0[2 * year]]
    }
}

impl HalfYear {
    #[inline(always)]
    fn update(&mut self, market: &Market, path: &Path<Lanes>, step: usize, needs: &Needs) {
        let now = market.at(path, step);
        let is_mid_year = step % 2 == 1;
        self.step = step;
        self.deflator = now.deflator();
        self.price_index = now.price_index();
        if !is_mid_year {
            self.ten_year = now.rate(10);
        }
        if step == 0 {
            return;
        }
        let before = market.at(path, step - 1);
        self.growth = now.growth_since(&before);
        self.bond_funds.resize(needs.bond_funds.len(), BondFund::default());
        for (fund, &maturity) in self.bond_funds.iter_mut().zip(&needs.bond_funds) {
            fund.maturity = maturity;
            fund.growth = (now.log_price(2 * maturity - 1) - before.log_price(2 * maturity)).exp();
            if is_mid_year && needs.funds_pay_out {
                fund.rate = now.rate(maturity);
            }
        }
        if is_mid_year || needs.marking == Marking::Yearly || step == 2 * needs.years {
            self.prices.update(&now, &needs.redemptions, needs.longest_purchase);
        }
    }

    #[inline(always)]
    pub fn bond_fund(&self, maturity: usize) -> &BondFund {
        let mut funds = self.bond_funds.iter();
        funds.find(|fund| fund.maturity == maturity).expect("the needs list every bond fund")
    }
}
