//! What each opening line is worth, and instant losses on chosen lines.

use super::assets::{Class, Line};
use super::bonds::Bond;
use super::model::Model;
use super::prices::Prices;
use crate::models::scenarios::{Economy, Market, Moment, Scenarios};

/// An opening line as the model holds it: scaled, priced and shocked.
#[derive(Clone, Debug)]
pub struct ValuedLine {
    pub line: Line,
    pub market_value: f64,
    /// The modified duration of a bond or a linker at its own yield, or a bond fund's maturity.
    pub duration: Option<f64>,
}

/// Prices the opening lines.
pub(super) struct Pricer<'a> {
    /// After any shock to the curve.
    pub now: Moment<'a>,
    /// Where the given market values were observed.
    observed: (Moment<'a>, Prices),
    /// The same without the volatility adjustment, if the curve has one.
    basic: Option<Prices>,
}

impl<'a> Pricer<'a> {
    pub fn new(model: &'a Model, market_of: &dyn Fn(&'a Economy) -> &'a Market) -> Pricer<'a> {
        let priced = |economy| {
            let opening = market_of(economy).opening();
            (opening, Prices::opening(&opening, &model.lines))
        };
        Pricer {
            now: market_of(&model.economy).opening(),
            observed: priced(&model.unshocked),
            basic: model.basic.as_ref().map(|basic| priced(basic).1),
        }
    }

    /// A bond or a linker, with its flows scaled to its market value times `shock`.
    ///
    /// The volatility adjustment applies to the best estimate alone (Directive 2009/138/EC,
    /// art. 77d), so a line with no market value is worth its price on the basic curve.
    pub fn bond(&self, line: &Line, shock: f64) -> Bond {
        let mut bond = Bond::unit(line);
        let price = |prices: &Prices| bond.market_value(0, prices);
        let on_basic_curve = || Some(line.nominal * price(self.basic.as_ref()?));
        let value = line.market_value.or_else(on_basic_curve);
        let units = value.map_or(line.nominal, |value| value / price(&self.observed.1));
        bond.holding.units = shock * units;
        bond.holding.book = line.book_value;
        bond
    }

    /// What a shock to the curve multiplies a bond fund of this maturity by.
    pub fn fund_factor(&self, maturity: usize) -> f64 {
        self.now.price(2 * maturity) / self.observed.0.price(2 * maturity)
    }
}

impl Model {
    /// The lines in the order of their file. A last line of cash may hold a rounding gap.
    pub fn valued_lines(&self, scenarios: &Scenarios) -> Vec<ValuedLine> {
        let pricer = Pricer::new(self, &|economy| scenarios.market(economy));
        let prices = Prices::opening(&pricer.now, &self.lines);
        let valued = |(line, &shock): (&Line, &f64)| {
            if !line.class.is_bond() {
                let observed = line.market_value.unwrap_or(line.book_value);
                return ValuedLine {
                    line: line.clone(),
                    market_value: shock * observed * pricer.fund_factor(line.maturity),
                    duration: line.class.has_maturity().then_some(line.maturity as f64),
                };
            }
            let market_value = pricer.bond(line, shock).market_value(0, &prices);
            let duration = Some(modified_duration(line, market_value / line.nominal));
            ValuedLine { line: line.clone(), market_value, duration }
        };
        self.lines.iter().zip(&*self.shocks).map(valued).collect()
    }

    /// Whether the fund holds the class, or will buy it.
    pub fn invests_in(&self, class: Class) -> bool {
        self.allocation[class] > 0.0
            || self.units_hold(class)
            || self.lines.iter().any(|line| line.class == class)
    }

    /// With the market value and the flows of each line multiplied by its positive factor. Book
    /// values stay, but for cash, whose loss is charged to the first year's income.
    pub fn with_line_factors(&self, factors: &[f64]) -> Model {
        let factors = factors.iter().chain(std::iter::repeat(&1.0));
        let shocks = self.shocks.iter().zip(factors).map(|(shock, factor)| shock * factor);
        Model { shocks: shocks.collect(), ..self.clone() }
    }
}

/// Of the contractual flows, at the yearly yield that gives them this price for a unit of nominal.
fn modified_duration(line: &Line, price: f64) -> f64 {
    let unit = Bond::unit(line);
    let discount = unit.half_year_discount(price);
    let weighted =
        |step: usize| step as f64 / 2.0 * unit.payment(step, 1.0) * discount.powi(step as i32);
    let macaulay = (1..=unit.redemption).step_by(2).map(weighted).sum::<f64>() / price;
    macaulay * discount * discount
}

#[cfg(test)]
mod tests {

    use super::*;

    #[test]
    fn the_modified_duration_is_taken_at_the_bonds_own_yield() {
        // 5 at half a year and 105 at a year and a half, priced to yield 21%.
        let line =
            Line { nominal: 1.0, coupon: 0.05, maturity: 2, ..Line::plain(Class::Bond, 1.0, 1.0) };
        let [coupon, redemption] = [0.05 / 1.1, 1.05 / 1.331];
        let price = coupon + redemption;
        let expected = (0.5 * coupon + 1.5 * redemption) / price / 1.21;
        assert!((modified_duration(&line, price) - expected).abs() < 1e-12);
    }
}
