//! The modules that follow from who stands behind each line: spread, concentration, currency and
//! counterparty default. Each comes to an instant loss on each line.

mod concentration;
mod currency;
mod default;
mod parameters;
mod spread;
#[cfg(test)]
mod tests;

use foldhash::HashMap;
pub use parameters::{ConcentrationShocks, DefaultShocks, SpreadShocks};

use super::modules::Module;
use super::regulation::Shocks;
use crate::base::currency::Currency;
use crate::book::assets::{AttributeColumns, Attributes, Class, Rating};
use crate::models::alm::{UNIT_BOND_YEARS, ValuedLine};

/// One line of the fund.
#[derive(Clone, Debug)]
pub struct Exposure {
    pub class: Class,
    pub market_value: f64,
    /// The file's, or else the model's. Only debt has one.
    pub duration: Option<f64>,
    pub attributes: Attributes,
}

/// What one module takes from each line. A line that gains has a negative loss.
#[derive(Clone, Debug, PartialEq)]
pub struct LineLosses {
    pub module: Module,
    pub amounts: Vec<f64>,
    /// The share of its value that a unit-linked bond fund loses.
    pub unit_bonds: f64,
}

pub fn exposures(lines: &[ValuedLine], columns: &AttributeColumns) -> Vec<Exposure> {
    let exposure = |(valued, attributes): (&ValuedLine, &Attributes)| Exposure {
        class: valued.line.class,
        market_value: valued.market_value,
        duration: attributes.duration.or(valued.duration),
        attributes: attributes.clone(),
    };
    lines.iter().zip(&columns.lines).map(exposure).collect()
}

/// The losses of the modules whose columns the file has.
pub fn line_losses(
    lines: &[Exposure],
    columns: &AttributeColumns,
    home: &Currency,
    shocks: &Shocks,
) -> Vec<LineLosses> {
    let mut modules = Vec::new();
    let mut add = |module, amounts| {
        let unit_bonds = if module == Module::Spread { unit_bond_spread(shocks) } else { 0.0 };
        modules.push(LineLosses { module, amounts, unit_bonds });
    };
    if columns.has_ratings {
        add(Module::Spread, spread::losses(lines, &shocks.spread));
    }
    if columns.has_currencies {
        add(Module::Currency, currency::losses(lines, home, shocks.currency));
    }
    if columns.has_ratings && columns.has_issuers {
        add(Module::Concentration, concentration::losses(lines, &shocks.concentration));
    }
    if columns.has_ratings && says_who_holds_the_cash(lines) {
        add(Module::Default, default::losses(lines, &shocks.default));
    }
    modules
}

/// Nothing says what the units' bond fund holds, so it is unrated.
fn unit_bond_spread(shocks: &Shocks) -> f64 {
    let fund = Exposure {
        class: Class::BondFund,
        market_value: 1.0,
        duration: Some(UNIT_BOND_YEARS as f64),
        attributes: Attributes::default(),
    };
    spread::losses(&[fund], &shocks.spread)[0]
}

/// Cash that no line rates says nothing of its banks, where an empty cell elsewhere means unrated.
fn says_who_holds_the_cash(lines: &[Exposure]) -> bool {
    let cash = || lines.iter().filter(|line| line.class == Class::Cash && line.market_value > 0.0);
    cash().next().is_none() || cash().any(|line| line.attributes.rating != Rating::Unstated)
}

/// The places of the lines that share each name, in the order in which the names first appear.
fn grouped_by(lines: &[Exposure], name: &dyn Fn(&Exposure) -> Option<String>) -> Vec<Vec<usize>> {
    let mut groups: Vec<Vec<usize>> = Vec::new();
    let mut known = HashMap::default();
    for (place, line) in lines.iter().enumerate() {
        let Some(name) = name(line) else { continue };
        let group = *known.entry(name).or_insert(groups.len());
        if group == groups.len() {
            groups.push(Vec::new());
        }
        groups[group].push(place);
    }
    groups
}

fn total_value(lines: &[Exposure], places: &[usize]) -> f64 {
    places.iter().map(|&place| lines[place].market_value).sum()
}

/// Shares `loss` among the lines at `places` that are worth something, as their values are.
fn share_out(loss: f64, lines: &[Exposure], places: &[usize], amounts: &mut [f64]) {
    let held = |place: usize| lines[place].market_value.max(0.0);
    let total: f64 = places.iter().map(|&place| held(place)).sum();
    for &place in places.iter().filter(|_| total > 0.0) {
        amounts[place] = loss * held(place) / total;
    }
}
