//! The runs under shocks to interest rates and to market values.

use std::cell::Cell;

use super::exposures::LineLosses;
use super::modules::Module;
use super::rates::ShockedCurves;
use super::regulation::AssetShocks;
use super::runs::{Fund, Run};
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::models::alm::{Class, EquityType, Line, Model, ValuedLine};

/// The model needs a positive market value, however great the fall.
const LEAST_LEFT: f64 = 1e-9;

/// The falls in equities and property.
#[derive(Clone, Debug, PartialEq)]
pub struct PriceShocks {
    pub sizes: AssetShocks,
    /// The symmetric adjustment (art. 172), within its limit.
    pub adjustment: f64,
}

impl PriceShocks {
    pub const MODULES: [Module; 3] = [Module::EquityType1, Module::EquityType2, Module::Property];

    /// The share of its value that a line loses under a module (art. 169 and 174).
    fn fall(&self, module: Module, line: &Line) -> f64 {
        let (own_module, equity_fall) = match line.equity_type {
            EquityType::One => (Module::EquityType1, self.sizes.equity_type1),
            EquityType::Two => (Module::EquityType2, self.sizes.equity_type2),
        };
        let fall = match line.class {
            Class::Equity | Class::EquityFund if module == own_module => {
                equity_fall + self.adjustment
            }
            Class::StrategicEquity if module == own_module => self.sizes.strategic_equity,
            Class::Property | Class::OperatingProperty if module == Module::Property => {
                self.sizes.property
            }
            _ => 0.0,
        };
        fall.clamp(0.0, 1.0)
    }

    pub fn losses(&self, module: Module, lines: &[ValuedLine]) -> LineLosses {
        let loss = |valued: &ValuedLine| valued.market_value * self.fall(module, &valued.line);
        LineLosses { module, amounts: lines.iter().map(loss).collect(), unit_bonds: 0.0 }
    }
}

pub fn rate_runs(fund: Fund, curves: &ShockedCurves, progress: &Progress) -> Result<Vec<Run>> {
    let shocked = [
        (Module::RateUp, Some(fund.model.with_curve(&curves.up))),
        (Module::RateDown, Some(fund.model.with_curve(&curves.down))),
    ];
    fund.runs(&shocked, "Rate shocks", progress)
}

pub fn price_runs(fund: Fund, shocks: &PriceShocks, progress: &Progress) -> Result<Vec<Run>> {
    let shocked = PriceShocks::MODULES
        .map(|module| (module, after_fall(fund.model, &|line| shocks.fall(module, line))));
    fund.runs(&shocked, "Equity and property shocks", progress)
}

/// Each module is one instant loss, on the lines that it concerns.
pub fn loss_runs(fund: Fund, modules: &[LineLosses], progress: &Progress) -> Result<Vec<Run>> {
    let lines = fund.model.valued_lines(fund.scenarios);
    let shocked = |losses: &LineLosses| {
        let left = |(&loss, value): (&f64, f64)| {
            if loss == 0.0 { 1.0 } else { (1.0 - loss / value).max(LEAST_LEFT) }
        };
        let values = lines.iter().map(|line| line.market_value);
        let factors: Vec<f64> = losses.amounts.iter().zip(values).map(left).collect();
        let any_falls = factors.iter().any(|&factor| factor != 1.0)
            || (losses.unit_bonds > 0.0 && fund.model.units_hold(Class::BondFund));
        let of_units = |class| if class == Class::BondFund { 1.0 - losses.unit_bonds } else { 1.0 };
        let shocked = || fund.model.with_line_factors(&factors).with_unit_factors(of_units);
        (losses.module, any_falls.then(shocked))
    };
    let shocked: Vec<_> = modules.iter().map(shocked).collect();
    fund.runs(&shocked, "Credit and currency shocks", progress)
}

/// `None` if nothing falls. Units fall as a plain line of their class does (art. 84).
fn after_fall(model: &Model, fall: &dyn Fn(&Line) -> f64) -> Option<Model> {
    let any_falls = Cell::new(false);
    let left = |line: &Line| {
        let left = (1.0 - fall(line)).max(LEAST_LEFT);
        any_falls.set(any_falls.get() || left < 1.0);
        left
    };
    let shocked = model
        .with_market_values(left)
        .with_unit_factors(|class| left(&Line::plain(class, 1.0, 1.0)));
    any_falls.get().then_some(shocked)
}
