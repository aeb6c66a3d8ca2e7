//! Investing a surplus and meeting a deficit.

use super::assets::{ByClass, Class};
use super::bonds::Bond;
use super::conditions::HalfYear;
use super::holding::Holding;
use super::portfolio::Portfolio;
use super::settings::{Rebalance, Rules, Sales};
use crate::base::lanes::{Lanes, Mask};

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
    /// The classes that can be sold, and that the fund holds or may come to.
    traded: Vec<Class>,
}

/// Gains on sales, net of losses.
#[derive(Clone, Copy, Debug, Default)]
pub struct Realised {
    pub on_bonds: Lanes,
    pub on_others: Lanes,
}

impl Strategy {
    pub fn new(allocation: &ByClass, opening: &Portfolio, rules: &Rules) -> Strategy {
        let weights = allocation.rescaled_over(Class::can_be_bought);
        let lines = opening.by_class(|_| 1.0);
        let is_traded = |&class: &Class| {
            class.can_be_sold() && (class == Class::Cash || weights[class] + lines[class] > 0.0)
        };
        Strategy {
            sales: rules.sales,
            rebalances_surplus: rules.rebalance == Rebalance::Always
                && rules.sales == Sales::Proportional,
            band: rules.allocation_band,
            ladder: rules.reinvestment.shares(),
            linker_weight: allocation.rescaled_over(Class::can_be_sold)[Class::Linker],
            weights,
            traded: Class::ALL.iter().copied().filter(is_traded).collect(),
        }
    }

    /// In years.
    pub fn longest_purchase(&self) -> usize {
        self.ladder.last().map_or(0, |&(years, _)| years)
    }

    pub fn buys(&self, class: Class) -> bool {
        self.weights[class] > 0.0
    }

    /// Takes in the year's net flow, at mid-year. The bonds are marked.
    #[inline(always)]
    pub fn trade(
        &self,
        portfolio: &mut Portfolio<Lanes>,
        mut net_flow: Lanes,
        now: &HalfYear,
    ) -> Realised {
        let mut realised = Realised::default();
        if self.sales == Sales::LeastGain {
            realised = sell_least_gain(portfolio, (-net_flow).max(0.0));
            net_flow = net_flow.max(0.0);
        }
        let held = portfolio.by_class(|holding| holding.market);
        let trades = self.trades(&held, net_flow);
        let mut shares_sold = ByClass::<Lanes>::default();
        for &class in &self.traded {
            shares_sold[class] = (-trades[class]).max(0.0).over(held[class]).min(1.0);
        }
        portfolio.cash += net_flow;
        realised.sell_shares(portfolio, &shares_sold);
        for pool in &mut portfolio.pools {
            let amount = trades[pool.holding.class].max(0.0) * pool.share;
            pool.holding.book += amount;
            pool.holding.market += amount;
            portfolio.cash -= amount;
        }
        let bonds = trades[Class::Bond].max(0.0);
        if bonds.is_above(0.0).any() {
            for &(years, share) in &self.ladder {
                portfolio.bonds.push(Bond::at_par(share * bonds, years, now));
            }
            portfolio.cash -= bonds;
        }
        realised
    }

    /// Pays `amount` at time 0, when no bond can be bought: the mix of what can be sold stays as it
    /// is.
    pub fn pay_at_once(&self, portfolio: &mut Portfolio<Lanes>, amount: Lanes) -> Realised {
        if self.sales == Sales::LeastGain {
            return sell_least_gain(portfolio, amount);
        }
        let held = portfolio.by_class(|holding| holding.market);
        let saleable =
            self.traded.iter().fold(Lanes::ZERO, |sum, &class| sum + held[class].max(0.0));
        let mut shares = ByClass::<Lanes>::default();
        for &class in &self.traded {
            shares[class] = amount.over(saleable).min(1.0);
        }
        portfolio.cash -= amount;
        let mut realised = Realised::default();
        realised.sell_shares(portfolio, &shares);
        realised
    }

    /// What to buy of each class, or if negative to sell.
    #[inline(always)]
    fn trades(&self, held: &ByClass<Lanes>, net_flow: Lanes) -> ByClass<Lanes> {
        let mut total = net_flow;
        for &class in &self.traded {
            total += held[class];
        }
        let invested = total.max(0.0);
        let linkers = (self.linker_weight * invested).min(held[Class::Linker]);
        let rebalances = net_flow.is_below(0.0) | Mask::all(self.rebalances_surplus);
        let band = rebalances.select(self.band * invested, f64::INFINITY);

        // Each class first comes back to the edge of its band.
        let [mut trades, mut gaps_left] = [ByClass::<Lanes>::default(); 2];
        let [mut lacking, mut excess] = [Lanes::ZERO; 2];
        let mut spare = net_flow;
        for &class in &self.traded {
            let target = match class {
                Class::Linker => linkers,
                // When the assets run out, the rest is borrowed.
                Class::Cash => self.weights[class] * (invested - linkers) + (total - invested),
                _ => self.weights[class] * (invested - linkers),
            };
            gaps_left[class] = (target - held[class]).min(band).max(-band);
            trades[class] = target - held[class] - gaps_left[class];
            spare -= trades[class];
            lacking += gaps_left[class].max(0.0);
            excess += gaps_left[class].min(0.0);
        }

        // What that frees or lacks, with the net flow, closes the gaps on one side in proportion.
        let sells = spare.is_below(0.0);
        let closed = spare.over(sells.select(excess, lacking));
        for &class in &self.traded {
            let gap = gaps_left[class];
            trades[class] += closed * sells.select(gap.min(0.0), gap.max(0.0));
        }
        trades
    }
}

impl Realised {
    /// Books a sale, and returns its proceeds.
    #[inline(always)]
    fn sell(&mut self, holding: &mut Holding<Lanes>, share: Lanes) -> Lanes {
        let proceeds = share * holding.market;
        let gain = holding.sell(share);
        if holding.class.is_bond() {
            self.on_bonds += gain
        } else {
            self.on_others += gain
        }
        proceeds
    }

    #[inline(always)]
    fn sell_shares(&mut self, portfolio: &mut Portfolio<Lanes>, shares: &ByClass<Lanes>) {
        let mut proceeds = Lanes::ZERO;
        for bond in &mut portfolio.bonds {
            let share = shares[bond.holding.class];
            proceeds += self.sell(&mut bond.holding, share);
        }
        for pool in &mut portfolio.pools {
            let share = shares[pool.holding.class];
            proceeds += self.sell(&mut pool.holding, share);
        }
        portfolio.cash += proceeds;
    }
}

/// Where there is an amount to pay, spends the cash, then sells just enough, starting with the
/// smallest gain or loss for the money raised.
#[inline(never)]
fn sell_least_gain(portfolio: &mut Portfolio<Lanes>, amount: Lanes) -> Realised {
    let mut realised = Realised::default();
    let mut cash = portfolio.cash - amount;
    let mut selling = amount.is_above(0.0) & cash.is_below(0.0);
    while selling.any() {
        let mut least = Lanes::from(f64::INFINITY);
        let mut chosen = Lanes::from(-1.0);
        for (place, holding) in portfolio.holdings_mut().enumerate() {
            let disturbance = holding.gain().abs() / holding.market;
            let can_be_sold = Mask::all(holding.class.can_be_sold()) & holding.market.is_above(0.0);
            let is_best = can_be_sold & disturbance.is_below(least);
            least = is_best.select(disturbance, least);
            chosen = is_best.select(place as f64, chosen);
        }
        let mut sold_out = Mask::all(false);
        for (place, holding) in portfolio.holdings_mut().enumerate() {
            let is_chosen = selling & chosen.equals(place as f64);
            if is_chosen.any() {
                let share = is_chosen.keep((-cash / holding.market).min(1.0));
                cash += realised.sell(holding, share);
                sold_out = sold_out | share.equals(1.0);
            }
        }
        selling = sold_out & cash.is_below(0.0);
    }
    portfolio.cash = cash;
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
        let opening = Portfolio { cash: 10.0, bonds: Vec::new(), pools: held.map(pool).to_vec() };
        // Without the strategic equity these are 50%, 25% and 25%.
        let weights =
            [("equity", 0.4), ("property", 0.2), ("cash", 0.2), ("strategic_equity", 0.2)];
        let allocation =
            ByClass::named(&weights.map(|(class, weight)| (class.to_owned(), weight)).into())
                .unwrap();
        let mut portfolio = Portfolio::<Lanes>::default();
        portfolio.reset(&opening);
        let strategy = Strategy::new(&allocation, &opening, rules);
        let realised = strategy.trade(&mut portfolio, net_flow.into(), &HalfYear::default());
        let market = |place: usize| portfolio.pools[place].holding.market;
        [market(0), market(1), market(2), portfolio.cash, realised.on_others]
            .map(|value| (value.0[0] * 1e9).round() / 1e9)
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
