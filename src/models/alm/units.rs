//! Unit-linked savings. They lie outside the fund, and the insurer earns fees on their value.

use super::assets::Class;
use super::model::Model;
use super::quotient;
use crate::base::error::Result;
use crate::base::settings::{Key, settings};
use crate::models::runoff::{UnitYear, Year};
use crate::models::scenarios::{Moment, Scenarios};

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
    fn grown(&self, cash: f64, [equity, property, bond_fund]: [f64; 3]) -> f64 {
        cash + self.equity * (equity - cash)
            + self.property * (property - cash)
            + self.bond_fund * (bond_fund - cash)
    }

    /// The units are brought back to their mix each half-year.
    fn growth(&self, before: &Moment, now: &Moment) -> f64 {
        let growth = now.growth_since(before);
        let bonds =
            (now.log_price(2 * UNIT_BOND_YEARS - 1) - before.log_price(2 * UNIT_BOND_YEARS)).exp();
        self.grown(growth.cash, [growth.equity, growth.property, bonds])
    }
}

/// One year of a product's central unit flows, as rates that apply to any value of the units.
#[derive(Clone, Copy, Debug, Default)]
pub struct UnitPattern {
    leaving: f64,
    expense_rate: f64,
    fee_rate: f64,
    converting: f64,
    premiums: f64,
    expenses_per_contract: f64,
}

/// A year of one product's units, or of them all.
#[derive(Clone, Copy, Debug, Default)]
pub struct UnitAccounts {
    /// At the year's end.
    pub value: f64,
    /// Benefits and expenses less premiums, at mid-year.
    pub outgo: f64,
    pub fees: f64,
    /// The fees, less the expenses carried to the year's end at the money-market rate.
    pub result: f64,
    /// What joins the fund at the year's end, to buy annuities.
    pub converted: f64,
}

impl UnitPattern {
    pub fn new(opening_reserve: f64, year: &UnitYear) -> UnitPattern {
        let after_fees = year.reserve + year.converted;
        // The limits only catch quotients of rounding errors, once the units have run off.
        UnitPattern {
            leaving: quotient(year.exits, opening_reserve).clamp(0.0, 1.0),
            expense_rate: quotient(year.expenses_on_reserve, opening_reserve).clamp(0.0, 10.0),
            fee_rate: quotient(year.fees, after_fees + year.fees).clamp(-1.0, 1.0),
            converting: quotient(year.converted, after_fees).clamp(0.0, 1.0),
            premiums: year.premiums,
            expenses_per_contract: year.expenses_per_contract,
        }
    }

    pub fn year(
        &self,
        opening_value: f64,
        mix: &UnitMix,
        [start, middle, end]: &[Moment; 3],
    ) -> UnitAccounts {
        let at_mid_year = opening_value * mix.growth(start, middle);
        let benefits = self.leaving * at_mid_year;
        let expenses = self.expense_rate * opening_value + self.expenses_per_contract;
        let before_fees = (at_mid_year - benefits + self.premiums) * mix.growth(middle, end);
        let fees = self.fee_rate * before_fees;
        let converted = self.converting * (before_fees - fees);
        UnitAccounts {
            value: before_fees - fees - converted,
            outgo: benefits + expenses - self.premiums,
            fees,
            result: fees - expenses * end.growth_since(middle).cash,
            converted,
        }
    }
}

impl std::ops::AddAssign<&UnitAccounts> for UnitAccounts {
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
    pub value: f64,
    pub paid_at_once: f64,
    /// From year 1.
    pub patterns: Vec<UnitPattern>,
}

/// For each product that has any, with the model's shocks to assets and to the curve.
pub fn opening_units(model: &Model, scenarios: &Scenarios) -> Vec<OpeningUnits> {
    let price = |economy| scenarios.market(economy).opening_price(2 * UNIT_BOND_YEARS);
    let [equity, property, bonds] = model.unit_shocks;
    let shocks = [equity, property, bonds * price(&model.economy) / price(&model.unshocked)];
    let with_units = model.products.iter().enumerate().filter(|(_, own)| own.has_units());
    with_units
        .map(|(place, product)| {
            let shock = product.terms.units.unwrap_or_default().grown(1.0, shocks);
            let pattern =
                |years: &[Year]| UnitPattern::new(years[0].units.reserve, &years[1].units);
            OpeningUnits {
                product: place,
                value: shock * product.flows[0].units.reserve,
                paid_at_once: shock * product.flows[0].units.surrenders,
                patterns: product.flows.windows(2).map(pattern).collect(),
            }
        })
        .collect()
}

impl Model {
    /// The opening value of the units, before any shock.
    pub fn units(&self) -> f64 {
        self.products
            .iter()
            .map(|own| own.flows[0].units.reserve + own.flows[0].units.surrenders)
            .sum()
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
