//! The fund's assets and provisions through a year.

use super::accounts::{AccountsLanes, YearLanes};
use super::assets::Class;
use super::conditions::HalfYear;
use super::contracts::Contracts;
use super::during;
use super::history::ClosedYear;
use super::opening::Opening;
use super::portfolio::Portfolio;
use super::settings::{Accounting, Rules};
use super::trading::Realised;
use super::units::UnitAccounts;
use super::year_end::{Decision, ProfitFund, YearEnd, capitalise};
use crate::base::lanes::Lanes;

#[derive(Default)]
pub struct Fund {
    pub portfolio: Portfolio<Lanes>,
    profit_fund: ProfitFund,
    capitalisation_reserve: Lanes,
    liquidity_provision: Lanes,
    /// The debit of the profit-sharing account.
    debit: Lanes,
    /// After the last settlement.
    book_value: Lanes,
    /// This year's realised gains so far: those that reach the income, and those on bonds that are
    /// taxed in the capitalisation reserve.
    gains: Lanes,
    capitalised: Lanes,
}

impl Fund {
    /// What is gained or lost at time 0 goes into the first year's accounts.
    pub fn open(&mut self, opening: &Opening, paid_at_once: Lanes) {
        let (provisions, rules) = (&opening.model.provisions, &opening.model.rules);
        self.portfolio.reset(&opening.portfolio);
        self.profit_fund.reset(provisions.fund, rules.fund_years);
        self.capitalisation_reserve = provisions.capitalisation_reserve.into();
        self.liquidity_provision = provisions.liquidity_provision.into();
        self.debit = Lanes::ZERO;
        self.gains = (-opening.cash_lost).into();
        self.capitalised = Lanes::ZERO;
        if paid_at_once.is_above(0.0).any() {
            let realised = opening.strategy.pay_at_once(&mut self.portfolio, paid_at_once);
            self.book_gains(realised, rules);
        }
        self.book_value = self.portfolio.total(|holding| holding.book);
    }

    /// Lives through the year, and trades at its middle. Returns the income.
    #[inline(always)]
    pub fn invest(
        &mut self,
        opening: &Opening,
        year: usize,
        flows: &YearLanes,
        middle: &HalfYear,
        end: &HalfYear,
    ) -> Lanes {
        let rules = &opening.model.rules;
        let first_half =
            self.portfolio.advance(middle, &opening.schedules, rules.bond_funds_pay_out);
        self.portfolio.mark_bonds(middle.step, &middle.prices);
        let net_flow = first_half.received + flows.premiums - flows.benefits() - flows.expenses;
        let mut realised = opening.strategy.trade(&mut self.portfolio, net_flow, middle);
        if let Some(budget) = during(&rules.gains_budget, year).filter(|&budget| budget > 0.0) {
            let realisable = self.portfolio.unrealised().realisable();
            let more = (budget - realised.on_others).min(realisable).max(0.0);
            self.portfolio.realise(more);
            realised.on_others += more;
        }
        self.book_gains(realised, rules);
        let second_half = self.portfolio.advance(end, &opening.schedules, false);
        first_half.book_income + self.gains + second_half.book_income
    }

    /// Gains on bonds pass through the capitalisation reserve.
    #[inline(always)]
    fn book_gains(&mut self, realised: Realised, rules: &Rules) {
        let absorbed = capitalise(&mut self.capitalisation_reserve, realised.on_bonds, rules);
        if rules.accounting == Accounting::French {
            self.capitalised += absorbed;
        }
        self.gains += realised.on_others + (realised.on_bonds - absorbed);
    }

    #[inline(always)]
    pub fn year_end(
        &self,
        products: &[Contracts],
        flows: &YearLanes,
        income: Lanes,
        unit_result: Lanes,
    ) -> YearEnd {
        let unrealised = self.portfolio.unrealised();
        let loss = (-unrealised.all).max(0.0);
        YearEnd {
            opening_reserve: sum(products, |own| own.opening_reserve),
            premiums: flows.premiums,
            benefits: flows.benefits(),
            expenses: flows.expenses,
            interest: flows.interest_on_exits + flows.interest_on_stock,
            base: sum(products, |own| own.year.base),
            charge: sum(products, |own| own.charge),
            target: sum(products, |own| own.target),
            guaranteed: sum(products, |own| own.guaranteed),
            income,
            provisioned: (loss / 3.0).min(loss - self.liquidity_provision),
            gains: unrealised.realisable(),
            fund: self.profit_fund.total,
            overdue: self.profit_fund.overdue(),
            capitalisation_reserve: self.capitalisation_reserve,
            opening_book_value: self.book_value,
            book_value: self.portfolio.total(|holding| holding.book),
            debit: self.debit,
            capitalised: self.capitalised,
            unit_result,
        }
    }

    /// Settles the tax and the profit, and takes in the units that bought annuities.
    #[inline(always)]
    pub fn close(&mut self, position: &YearEnd, decision: &Decision, converted: Lanes) {
        self.liquidity_provision += position.provisioned;
        self.profit_fund.apply(decision);
        self.debit = decision.debit;
        self.gains = Lanes::ZERO;
        self.capitalised = Lanes::ZERO;
        self.portfolio.realise(decision.realised);
        self.portfolio.cash -= decision.tax + decision.profit - position.unit_result - converted;
        self.book_value = self.portfolio.total(|holding| holding.book);
    }

    /// What the policyholders take beside their reserves at the horizon, and what the shareholders
    /// do.
    pub fn wind_up(&mut self, horizon: &HalfYear, rules: &Rules) -> (Lanes, Lanes) {
        self.portfolio.mark_bonds(horizon.step, &horizon.prices);
        let unrealised =
            self.portfolio.holdings_mut().fold(Lanes::ZERO, |sum, own| sum + own.gain());
        let (gains, loss) = (unrealised.max(0.0), unrealised.min(0.0));
        let provisions = self.capitalisation_reserve + self.liquidity_provision;
        let share = rules.terminal_share;
        (self.profit_fund.total + (1.0 - share) * gains, provisions + share * gains + loss)
    }

    /// Once the year is closed and the bonds are marked.
    pub fn accounts(
        &self,
        products: &[Contracts],
        units: &UnitAccounts,
        income: Lanes,
        decision: &Decision,
    ) -> ClosedYear {
        let mut flows = YearLanes::default();
        products.iter().for_each(|own| flows += &own.year.flows);
        let lapsed = sum(products, |own| own.year.dynamic_lapse * own.opening_reserve);
        let charge = sum(products, |own| own.charge);
        let accounts = AccountsLanes {
            flows,
            income,
            realised_gains: decision.realised,
            charge,
            allocation: decision.allocation,
            bonus: sum(products, |own| own.bonus),
            base: sum(products, |own| own.year.base),
            dynamic_lapse: lapsed.over(sum(products, |own| own.opening_reserve)),
            fund: self.profit_fund.total,
            capitalisation_reserve: self.capitalisation_reserve,
            liquidity_provision: self.liquidity_provision,
            tax: decision.tax,
            profit: decision.profit,
            book_value: self.book_value,
            market_value: self.portfolio.total(|holding| holding.market),
            debit: decision.debit,
            targeted: flows.interest_on_stock + sum(products, |own| own.target) - charge,
            units: units.value,
            unit_outgo: units.outgo,
            fees: units.fees,
            unit_result: units.result,
            converted: units.converted,
        };
        let book = self.portfolio.by_class(|holding| holding.book);
        let others =
            self.portfolio.pools.iter().fold(Lanes::ZERO, |sum, own| sum + own.holding.book);
        ClosedYear {
            accounts,
            bonds: book[Class::Bond] + book[Class::Linker],
            others,
            cash: book[Class::Cash],
        }
    }
}

#[inline(always)]
fn sum(products: &[Contracts], amount: impl Fn(&Contracts) -> Lanes) -> Lanes {
    let mut total = Lanes::ZERO;
    for contracts in products {
        total += amount(contracts);
    }
    total
}
