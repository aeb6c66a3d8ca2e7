//! What every scenario starts from, worked out once.

use std::collections::BTreeMap;

use super::assets::{Class, Line};
use super::bonds::{Accrual, Bond};
use super::conditions::{Marking, Needs};
use super::holding::Holding;
use super::model::Model;
use super::portfolio::{Pool, Portfolio};
use super::prices::{Prices, Redemptions};
use super::revaluation::Pricer;
use super::trading::Strategy;
use super::units::{UNIT_BOND_YEARS, unit_shocks};
use crate::models::scenarios::{Economy, Market, Scenarios};

pub struct Opening<'a> {
    pub model: &'a Model,
    pub market: &'a Market,
    pub years: usize,
    /// The fund's market value, before anything is paid.
    pub assets: f64,
    /// What a shock has taken from the cash.
    pub cash_lost: f64,
    pub portfolio: Portfolio,
    /// The book value of a unit of each opening bond, by step.
    pub schedules: Vec<Vec<f64>>,
    pub strategy: Strategy,
    /// The place of each product that has units, and what shocks multiply their value by.
    pub unit_shocks: Vec<(usize, f64)>,
    pub needs: Needs,
}

pub struct ClassTotal {
    pub class: Class,
    pub book_value: f64,
    pub market_value: f64,
}

impl<'a> Opening<'a> {
    pub fn new(model: &'a Model, scenarios: &Scenarios, marking: Marking) -> Opening<'a> {
        let (mut portfolio, schedules) =
            opening_portfolio(model, |economy| scenarios.market(economy));
        let market = scenarios.market(&model.economy);
        let strategy = Strategy::new(&model.allocation, &portfolio, &model.rules);
        for &class in Class::ALL.iter().filter(|&&class| strategy.buys(class) && !class.is_bond()) {
            if class != Class::Cash
                && portfolio.pools.iter().all(|pool| pool.holding.class != class)
            {
                portfolio.pools.push(empty_pool(
                    class,
                    model.rules.reinvestment.mean_maturity(),
                    model,
                    market,
                ));
            }
        }
        share_purchases(&mut portfolio.pools);
        let years = model.years().min(scenarios.years());
        let unit_shocks = unit_shocks(model, scenarios);
        let funds = portfolio.pools.iter().filter(|pool| pool.holding.class == Class::BondFund);
        let unit_fund = (!unit_shocks.is_empty()).then_some(UNIT_BOND_YEARS);
        let mut bond_funds: Vec<_> = funds.map(|fund| fund.maturity).collect();
        bond_funds.extend(unit_fund.filter(|maturity| !bond_funds.contains(maturity)));
        let needs = Needs {
            years,
            marking,
            redemptions: Redemptions::of(&model.lines),
            longest_purchase: strategy.longest_purchase(),
            bond_funds,
            funds_pay_out: model.rules.bond_funds_pay_out,
        };
        Opening {
            model,
            market,
            years,
            assets: portfolio.total(|holding| holding.market),
            cash_lost: cash_lost(model),
            portfolio,
            schedules,
            strategy,
            unit_shocks,
            needs,
        }
    }

    pub fn assets_with_units(&self) -> f64 {
        let units =
            |&(product, shock): &(usize, f64)| shock * self.model.products[product].opening_units();
        self.assets + self.unit_shocks.iter().map(units).sum::<f64>()
    }
}

/// What a shock has taken from the cash, whose book value is its market value.
fn cash_lost(model: &Model) -> f64 {
    let lines = model.lines.iter().zip(&*model.shocks);
    let cash = lines.filter(|(line, _)| line.class == Class::Cash);
    cash.map(|(line, shock)| line.book_value * (1.0 - shock)).sum()
}

/// The classes held at the start.
pub fn opening_assets(model: &Model, scenarios: &Scenarios) -> Vec<ClassTotal> {
    let (portfolio, _) = opening_portfolio(model, |economy| scenarios.market(economy));
    let (book, market) =
        (portfolio.by_class(|holding| holding.book), portfolio.by_class(|holding| holding.market));
    let held =
        Class::ALL.iter().filter(|&&class| model.lines.iter().any(|line| line.class == class));
    let totals = held.map(|&class| ClassTotal {
        class,
        book_value: book[class],
        market_value: market[class],
    });
    totals
        .filter(|total| total.class != Class::Cash || total.book_value.abs() > 1e-9 * book.total())
        .collect()
}

/// The lines grouped by class and maturity, and the schedules of the bonds. Each line keeps its own
/// purchase yield:
/// the lines of a group are sold in the same proportion, so their book values can be added up in
/// advance.
pub fn opening_portfolio<'a>(
    model: &'a Model,
    market_of: impl Fn(&'a Economy) -> &'a Market,
) -> (Portfolio, Vec<Vec<f64>>) {
    let market = market_of(&model.economy);
    let pricer = Pricer::new(model, &market_of);
    let mut groups: BTreeMap<_, Vec<(&Line, f64)>> = BTreeMap::new();
    for (line, &shock) in model.lines.iter().zip(&*model.shocks) {
        groups.entry((line.class, line.maturity)).or_default().push((line, shock));
    }
    let (mut portfolio, mut schedules) = (Portfolio::default(), Vec::new());
    for ((class, maturity), lines) in groups {
        let book = lines.iter().map(|(line, _)| line.book_value).sum();
        if class == Class::Cash {
            portfolio.cash +=
                lines.iter().map(|(line, shock)| line.book_value * shock).sum::<f64>();
        } else if class.is_bond() {
            let scaled = |&(line, shock): &(&Line, f64)| pricer.bond(line, shock);
            let (bond, schedule) =
                merged(&lines.iter().map(scaled).collect::<Vec<_>>(), schedules.len());
            portfolio.bonds.push(bond);
            schedules.push(schedule);
        } else {
            let given: f64 =
                lines.iter().map(|(line, shock)| shock * line.market_value.unwrap_or(0.0)).sum();
            let mut pool = empty_pool(class, maturity, model, market);
            pool.holding.book = book;
            pool.holding.market = given * pricer.fund_factor(maturity);
            portfolio.pools.push(pool);
        }
    }
    portfolio.mark_bonds(0, &Prices::opening(&pricer.now, &model.lines));
    (portfolio, schedules)
}

/// One bond with the flows of several that are redeemed together, and the book value of a unit of
/// it by step.
fn merged(bonds: &[Bond], place: usize) -> (Bond, Vec<f64>) {
    let sum = |amount: fn(&Bond) -> f64| bonds.iter().map(amount).sum::<f64>();
    let (units, book) = (sum(|bond| bond.holding.units), sum(|bond| bond.holding.book));
    let mut schedule = vec![0.0; bonds[0].redemption + 1];
    for bond in bonds {
        schedule
            .iter_mut()
            .zip(bond.schedule(bond.holding.book))
            .for_each(|(total, own)| *total += own / units);
    }
    let coupon = sum(|bond| bond.coupon * bond.holding.units) / units;
    let holding = Holding { units, book, ..bonds[0].holding };
    (Bond { holding, coupon, accrual: Accrual::Scheduled(place), ..bonds[0] }, schedule)
}

fn empty_pool(class: Class, maturity: usize, model: &Model, market: &Market) -> Pool {
    let payout = match class {
        Class::Equity => market.dynamics.equity.dividend,
        Class::Property => market.dynamics.property.rent,
        Class::BondFund if model.rules.bond_funds_pay_out => {
            model.unshocked.curve().rate(maturity as f64)
        }
        _ => 0.0,
    };
    Pool {
        holding: Holding { class, units: 0.0, book: 0.0, market: 0.0 },
        share: 1.0,
        payout,
        maturity,
    }
}

/// Bond funds of several maturities share the purchases of their class as they share its opening
/// value.
fn share_purchases(pools: &mut [Pool]) {
    let mut funds: Vec<_> =
        pools.iter_mut().filter(|pool| pool.holding.class == Class::BondFund).collect();
    let (total, count) =
        (funds.iter().map(|fund| fund.holding.market).sum::<f64>(), funds.len() as f64);
    for fund in &mut funds {
        fund.share = if total > 0.0 { fund.holding.market / total } else { 1.0 / count };
    }
}
