//! Investing a surplus and meeting a deficit.

use super::assets::{ByClass, Class};
use super::bonds::{Bond, Prices};
use super::holding::Holding;
use super::portfolio::Portfolio;
use super::quotient;
use super::settings::{Rebalance, Rules, Sales};

#[derive(Clone, Debug)]
pub struct Strategy {
    sales: Sales,
    rebalances_surplus: bool,
    band: f64,
    /// The maturities of new bonds in years, the shortest first, and their shares.
    ladder: Vec<(usize, f64)>,
    /// Among the classes that can be sold.
    linker_weight: f64,
    /// Among the classes that can be bought, which share what is not in linkers.
    weights: ByClass,
}

/// Gains on sales, net of losses.
#[derive(Clone, Copy, Debug, Default)]
pub struct Realised {
    pub on_bonds: f64,
    pub on_others: f64,
}

impl Strategy {
    pub fn new(allocation: &ByClass, rules: &Rules) -> Strategy {
        let linker_weight = allocation.rescaled_over(Class::can_be_sold)[Class::Linker];
        Strategy {
            sales: rules.sales,
            rebalances_surplus: rules.rebalance == Rebalance::Always
                && rules.sales == Sales::Proportional,
            band: rules.allocation_band,
            ladder: rules.reinvestment.shares(),
            linker_weight,
            weights: allocation.rescaled_over(Class::can_be_bought),
        }
    }

    /// In years.
    pub fn longest_purchase(&self) -> usize {
        self.ladder.last().map_or(0, |&(years, _)| years)
    }

    pub fn buys(&self, class: Class) -> bool {
        self.weights[class] > 0.0
    }

    /// Takes in the year's net flow, at mid-year. Bonds are marked, and `prices` reach the maturity
    /// of new ones.
    pub fn trade(
        &self,
        portfolio: &mut Portfolio,
        net_flow: f64,
        step: usize,
        prices: &Prices,
    ) -> Realised {
        if net_flow < 0.0 && self.sales == Sales::LeastGain {
            return sell_least_gain(portfolio, -net_flow);
        }
        let orders = self.orders(&portfolio.by_class(|holding| holding.market), net_flow);
        portfolio.cash += net_flow;
        let realised = sell(portfolio, &orders.shares_sold);
        for pool in &mut portfolio.pools {
            let amount = orders.bought[pool.holding.class] * pool.share;
            pool.holding.book += amount;
            pool.holding.market += amount;
            portfolio.cash -= amount;
        }
        if orders.bought[Class::Bond] > 0.0 {
            for &(years, share) in &self.ladder {
                portfolio.bonds.push(Bond::at_par(
                    share * orders.bought[Class::Bond],
                    years,
                    step,
                    prices,
                ));
            }
            portfolio.cash -= orders.bought[Class::Bond];
        }
        realised
    }

    /// Pays `amount` at time 0, when no bond can be bought: the mix of what can be sold stays as it
    /// is.
    pub fn pay_at_once(&self, portfolio: &mut Portfolio, amount: f64) -> Realised {
        if self.sales == Sales::LeastGain {
            return sell_least_gain(portfolio, amount);
        }
        let held = portfolio.by_class(|holding| holding.market);
        let saleable =
            ByClass::of(|class| if class.can_be_sold() { held[class].max(0.0) } else { 0.0 });
        let share = quotient(amount, saleable.total()).min(1.0);
        portfolio.cash -= amount;
        sell(portfolio, &ByClass::of(|class| if class.can_be_sold() { share } else { 0.0 }))
    }

    fn orders(&self, held: &ByClass, net_flow: f64) -> Orders {
        let saleable = ByClass::of(|class| if class.can_be_sold() { held[class] } else { 0.0 });
        let total = saleable.total() + net_flow;
        let invested = total.max(0.0);
        let linkers = (self.linker_weight * invested).min(held[Class::Linker]);
        let mut targets = ByClass::of(|class| self.weights[class] * (invested - linkers));
        targets[Class::Linker] = linkers;
        // When the assets run out, the rest is borrowed.
        targets[Class::Cash] += total - invested;

        // Each class first comes back to the edge of its band. What that frees or lacks, with the
        // net flow, then moves the classes towards their targets, in proportion to their gaps.
        let rebalances = net_flow < 0.0 || self.rebalances_surplus;
        let band = if rebalances { self.band * invested } else { f64::INFINITY };
        let gaps = ByClass::of(|class| targets[class] - saleable[class]);
        let left = ByClass::of(|class| gaps[class].min(band).max(-band));
        let spare = net_flow - ByClass::of(|class| gaps[class] - left[class]).total();
        let open =
            ByClass::of(
                |class| if spare < 0.0 { left[class].min(0.0) } else { left[class].max(0.0) },
            );
        let filled = quotient(spare, open.total());
        let trades = ByClass::of(|class| gaps[class] - left[class] + open[class] * filled);
        Orders {
            bought: ByClass::of(|class| trades[class].max(0.0)),
            shares_sold: ByClass::of(|class| {
                quotient((-trades[class]).max(0.0), saleable[class]).min(1.0)
            }),
        }
    }
}

struct Orders {
    bought: ByClass,
    shares_sold: ByClass,
}

impl Realised {
    /// Books a sale, and returns its proceeds.
    fn sell(&mut self, holding: &mut Holding, share: f64) -> f64 {
        let proceeds = share * holding.market;
        let gain = holding.sell(share);
        if holding.class.is_bond() {
            self.on_bonds += gain
        } else {
            self.on_others += gain
        }
        proceeds
    }
}

fn sell(portfolio: &mut Portfolio, shares: &ByClass) -> Realised {
    let mut realised = Realised::default();
    let proceeds: f64 =
        portfolio.holdings_mut().map(|holding| realised.sell(holding, shares[holding.class])).sum();
    portfolio.cash += proceeds;
    realised
}

/// Spends the cash, then sells just enough, starting with the smallest gain or loss for the money
/// raised.
fn sell_least_gain(portfolio: &mut Portfolio, amount: f64) -> Realised {
    let mut realised = Realised::default();
    portfolio.cash -= amount;
    while portfolio.cash < 0.0 {
        let needed = -portfolio.cash;
        let saleable = portfolio
            .holdings_mut()
            .filter(|holding| holding.class.can_be_sold() && holding.market > 0.0);
        let ranked = saleable.map(|holding| (holding.gain().abs() / holding.market, holding));
        let Some((_, holding)) = ranked.min_by(|a, b| a.0.total_cmp(&b.0)) else { break };
        let share = (needed / holding.market).min(1.0);
        let proceeds = realised.sell(holding, share);
        portfolio.cash += proceeds;
        if share < 1.0 {
            break;
        }
    }
    realised
}

#[cfg(test)]
mod tests {
    use super::super::portfolio::Pool;
    use super::*;

    /// Trades equity (book 20, market 40), property (book 45, market 50), strategic equity (30) and
    /// cash (10).
    /// Returns their market values and the gain.
    fn traded(net_flow: f64, sales: Sales) -> [f64; 5] {
        traded_by(net_flow, &Rules { sales, rebalance: Rebalance::OnDeficit, ..Rules::default() })
    }

    fn traded_by(net_flow: f64, rules: &Rules) -> [f64; 5] {
        let held = [
            (Class::Equity, 20.0, 40.0),
            (Class::Property, 45.0, 50.0),
            (Class::StrategicEquity, 30.0, 30.0),
        ];
        let pool = |(class, book, market)| Pool {
            holding: Holding { class, units: 0.0, book, market },
            share: 1.0,
            payout: 0.0,
            maturity: 0,
        };
        let mut portfolio =
            Portfolio { cash: 10.0, bonds: Vec::new(), pools: held.map(pool).to_vec() };
        // Without the strategic equity these are 50%, 25% and 25%.
        let weights =
            [("equity", 0.4), ("property", 0.2), ("cash", 0.2), ("strategic_equity", 0.2)];
        let allocation =
            ByClass::named(&weights.map(|(class, weight)| (class.to_owned(), weight)).into())
                .unwrap();
        let realised = Strategy::new(&allocation, rules).trade(
            &mut portfolio,
            net_flow,
            1,
            &Prices::default(),
        );
        let market = |place: usize| portfolio.pools[place].holding.market;
        [market(0), market(1), market(2), portfolio.cash, realised.on_others]
            .map(|value| (value * 1e9).round() / 1e9)
    }

    #[test]
    fn a_surplus_goes_to_the_gaps_and_nothing_is_sold() {
        // Of 120, the targets are 60, 30 and 30: equity and cash each lack 20.
        assert_eq!(traded(20.0, Sales::Proportional), [50.0, 50.0, 30.0, 20.0, 0.0]);
    }

    #[test]
    fn a_deficit_trades_to_the_target_then_borrows() {
        assert_eq!(traded(-40.0, Sales::Proportional), [30.0, 15.0, 30.0, 15.0, 5.0 + 3.5]);
        assert_eq!(traded(-120.0, Sales::Proportional), [0.0, 0.0, 30.0, -20.0, 25.0]);
    }

    #[test]
    fn always_rebalancing_reaches_the_target_on_a_surplus_too() {
        // Of 120, property is 20 above its 30, and 0.1 of each sale of it is a gain.
        assert_eq!(traded_by(20.0, &Rules::default()), [60.0, 30.0, 30.0, 30.0, 2.0]);
    }

    #[test]
    fn a_band_stops_the_trades_at_its_edge() {
        // Property comes down to 35 and cash up to 15. The 10 left go to equity and cash, which
        // both then lack 10 of their targets, 50 and 25.
        let banded = |allocation_band| Rules { allocation_band, ..Rules::default() };
        assert_eq!(traded_by(0.0, &banded(0.1)), [45.0, 35.0, 30.0, 20.0, 1.5]);
        assert_eq!(traded_by(0.0, &banded(0.3)), [40.0, 50.0, 30.0, 10.0, 0.0]);
        for band in [0.0, 0.1, 0.3] {
            let [below, above] = [-1e-7, 1e-7].map(|flow| traded_by(flow, &banded(band)));
            assert!(below.iter().zip(above).all(|(a, b)| (a - b).abs() < 1e-6), "{band}");
        }
    }

    #[test]
    fn least_gain_spends_cash_then_what_has_gained_least() {
        assert_eq!(traded(-40.0, Sales::LeastGain), [40.0, 20.0, 30.0, 0.0, 3.0]);
        assert_eq!(traded(-120.0, Sales::LeastGain), [0.0, 0.0, 30.0, -20.0, 25.0]);
    }
}
