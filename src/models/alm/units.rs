//! Unit-linked savings. They lie outside the fund, and the insurer earns fees on their value.

use super::assets::Class;
use super::conditions::HalfYear;
use super::liabilities::Product;
use super::model::Model;
use crate::base::error::Result;
use crate::base::lanes::{LANES, Lanes, Real};
use crate::base::settings::{Key, settings};
use crate::models::runoff::{UnitYear, Year};
use crate::models::scenarios::Scenarios;

/// The maturity of the zero-coupon bond that a unit-linked bond fund rolls, in years.
pub const UNIT_BOND_YEARS: usize = 5;
/// The classes that units may hold beside cash.
pub const UNIT_CLASSES: [Class; 3] = [Class::Equity, Class::Property, Class::BondFund];
/// Room for thirds typed as 0.333.
const ROUNDING: f64 = 0.005;

settings! {
    #[derive(Copy)]
    pub struct UnitMix {
        /// The share of the units in equity.
        equity: f64 = 0.0 => 0..=1,
        /// Their share in property.
        property: f64 = 0.0 => 0..=1,
        /// Their share in a fund of 5-year bonds.
        bond_fund: f64 = 0.0 => 0..=1,
        /// Their share in cash; by default the rest.
        cash: Option<f64> = None => 0..=1,
    }
}

impl UnitMix {
    pub(super) fn check(&self, key: &Key) -> Result<()> {
        let total = self.equity + self.property + self.bond_fund + self.cash.unwrap_or(0.0);
        if total > 1.0 + ROUNDING || (self.cash.is_some() && total < 1.0 - ROUNDING) {
            return Err(key.error(format_args!("the shares add up to {total:.4}, and must make 1")));
        }
        Ok(())
    }

    /// In the order of [`UNIT_CLASSES`].
    pub(super) fn shares(&self) -> [f64; 3] {
        [self.equity, self.property, self.bond_fund]
    }

    /// What 1 becomes when cash and each of [`UNIT_CLASSES`] grow by these factors.
    #[inline(always)]
    fn grown<R: Real>(&self, cash: R, [equity, property, bond_fund]: [R; 3]) -> R {
        cash + (equity - cash) * self.equity
            + (property - cash) * self.property
            + (bond_fund - cash) * self.bond_fund
    }

    /// Over the half-year up to `now`, at whose start the units were brought back to their mix.
    #[inline(always)]
    fn growth(&self, now: &HalfYear) -> Lanes {
        let bonds = now.bond_fund(UNIT_BOND_YEARS).growth;
        self.grown(now.growth.cash, [now.growth.equity, now.growth.property, bonds])
    }
}

/// One year of a product's central unit flows, as rates that apply to any value of the units.
#[derive(Clone, Copy, Debug, Default)]
pub struct UnitPattern {
    leaving: Lanes,
    expense_rate: Lanes,
    fee_rate: Lanes,
    converting: Lanes,
    premiums: Lanes,
    expenses_per_contract: Lanes,
}

/// A year of one product's units, or of them all.
#[derive(Clone, Copy, Debug, Default)]
pub struct UnitAccounts {
    /// At the year's end.
    pub value: Lanes,
    /// Benefits and expenses less premiums, at mid-year.
    pub outgo: Lanes,
    pub fees: Lanes,
    /// The fees, less the expenses carried to the year's end at the money-market rate.
    pub result: Lanes,
    /// What joins the fund at the year's end, to buy annuities.
    pub converted: Lanes,
}

impl UnitPattern {
    fn new(flows: &[&[Year]; LANES], year: usize) -> UnitPattern {
        let opening_reserve = Lanes::of(|lane| flows[lane][year - 1].units.reserve);
        let of = |amount: fn(&UnitYear) -> f64| Lanes::of(|lane| amount(&flows[lane][year].units));
        let after_fees = of(|own| own.reserve + own.converted);
        let fees = of(|own| own.fees);
        // The limits only catch quotients of rounding errors, once the units have run off.
        UnitPattern {
            leaving: of(|own| own.exits).over(opening_reserve).max(0.0).min(1.0),
            expense_rate: of(|own| own.expenses_on_reserve)
                .over(opening_reserve)
                .max(0.0)
                .min(10.0),
            fee_rate: fees.over(after_fees + fees).max(-1.0).min(1.0),
            converting: of(|own| own.converted).over(after_fees).max(0.0).min(1.0),
            premiums: of(|own| own.premiums),
            expenses_per_contract: of(|own| own.expenses_per_contract),
        }
    }

    #[inline(always)]
    pub fn year(
        &self,
        opening_value: Lanes,
        mix: &UnitMix,
        middle: &HalfYear,
        end: &HalfYear,
    ) -> UnitAccounts {
        let at_mid_year = opening_value * mix.growth(middle);
        let benefits = self.leaving * at_mid_year;
        let expenses = self.expense_rate * opening_value + self.expenses_per_contract;
        let before_fees = (at_mid_year - benefits + self.premiums) * mix.growth(end);
        let fees = self.fee_rate * before_fees;
        let converted = self.converting * (before_fees - fees);
        UnitAccounts {
            value: before_fees - fees - converted,
            outgo: benefits + expenses - self.premiums,
            fees,
            result: fees - expenses * end.growth.cash,
            converted,
        }
    }
}

impl std::ops::AddAssign<&UnitAccounts> for UnitAccounts {
    #[inline(always)]
    fn add_assign(&mut self, other: &UnitAccounts) {
        self.value += other.value;
        self.outgo += other.outgo;
        self.fees += other.fees;
        self.result += other.result;
        self.converted += other.converted;
    }
}

/// The units of one product at time 0, and how they will run off.
pub struct OpeningUnits {
    /// The product's place.
    pub product: usize,
    /// After a mass lapse, and what that paid.
    pub value: Lanes,
    pub paid_at_once: Lanes,
    /// From year 1.
    pub patterns: Vec<UnitPattern>,
}

impl OpeningUnits {
    /// From the product's flows in each lane, with the value of its units multiplied by `shock`.
    pub fn new(product: usize, shock: f64, flows: &[&[Year]; LANES], years: usize) -> OpeningUnits {
        OpeningUnits {
            product,
            value: shock * Lanes::of(|lane| flows[lane][0].units.reserve),
            paid_at_once: shock * Lanes::of(|lane| flows[lane][0].units.surrenders),
            patterns: (1..=years).map(|year| UnitPattern::new(flows, year)).collect(),
        }
    }
}

/// The place of each product that has units, and what the model's shocks to assets and to the curve
/// multiply their value by.
pub fn unit_shocks(model: &Model, scenarios: &Scenarios) -> Vec<(usize, f64)> {
    let price = |economy| scenarios.market(economy).opening_price(2 * UNIT_BOND_YEARS);
    let [equity, property, bonds] = model.unit_shocks;
    let shocks = [equity, property, bonds * price(&model.economy) / price(&model.unshocked)];
    let with_units = model.products.iter().enumerate().filter(|(_, own)| own.has_units());
    let shock = |product: &Product| product.terms.units.unwrap_or_default().grown(1.0, shocks);
    with_units.map(|(place, product)| (place, shock(product))).collect()
}

impl Model {
    /// The opening value of the units, before any shock.
    pub fn units(&self) -> f64 {
        self.products.iter().map(Product::opening_units).sum()
    }

    /// Whether some units are invested in this class.
    pub fn units_hold(&self, class: Class) -> bool {
        let Some(place) = UNIT_CLASSES.iter().position(|&held| held == class) else { return false };
        let mixes =
            self.products.iter().filter(|own| own.has_units()).filter_map(|own| own.terms.units);
        mixes.into_iter().any(|mix| mix.shares()[place] > 0.0)
    }

    /// With the value of the units in each class that they hold multiplied by a factor.
    pub fn with_unit_factors(mut self, factor: impl Fn(Class) -> f64) -> Model {
        for (place, class) in UNIT_CLASSES.into_iter().enumerate() {
            if self.units_hold(class) {
                self.unit_shocks[place] *= factor(class);
            }
        }
        self
    }
}
