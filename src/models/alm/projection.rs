//! One scenario, year by year.

use super::accounts::Accounts;
use super::bonds::Prices;
use super::contracts::Contracts;
use super::opening::Opening;
use super::portfolio::Portfolio;
use super::settings::{Accounting, Rules};
use super::trading::Realised;
use super::units::UnitAccounts;
use super::year_end::{Decision, Payment, ProfitFund, YearEnd, capitalise};
use super::{during, quotient};
use crate::models::runoff::Year;
use crate::models::scenarios::{Moment, Path};

/// The state of the fund. It is reused from one scenario to the next, so that the loop allocates
/// nothing.
#[derive(Default)]
pub struct Projection {
    pub portfolio: Portfolio,
    pub books: Vec<Contracts>,
    /// In the order of the opening units.
    units: Vec<UnitAccounts>,
    prices: Prices,
    fund: ProfitFund,
    capitalisation_reserve: f64,
    liquidity_provision: f64,
    reference_rate: f64,
    /// The debit of the profit-sharing account.
    debit: f64,
    /// This year's gains on bonds that are taxed in the capitalisation reserve.
    capitalised: f64,
    /// After the last settlement.
    book_value: f64,
}

/// What one product was served and how many left, in one year of another run.
#[derive(Clone, Copy, Debug)]
pub struct Conduct {
    bonus_rate: f64,
    dynamic_lapse: f64,
}

/// Who sets the bonuses. The slices hold each product's conduct, year after year.
#[derive(Clone, Copy)]
pub enum Policy<'a> {
    Managed,
    SameRates(&'a [Conduct]),
    /// Guarantees alone are paid, with the other run's dynamic lapses.
    Guarantees(&'a [Conduct]),
}

/// Whether bonds are priced at each year's end, which only the accounts' market value needs.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Revaluation {
    Yearly,
    AtHorizon,
}

/// Who takes what at the horizon.
#[derive(Clone, Copy, Debug)]
pub struct Settlement {
    pub policyholders: f64,
    pub shareholders: f64,
}

impl Projection {
    /// Shows each year's accounts to `watch`. Their market value is `NaN` in the years that are not
    /// marked.
    pub fn run(
        &mut self,
        opening: &Opening,
        path: &Path,
        policy: Policy,
        marking: Revaluation,
        mut watch: impl FnMut(usize, &Accounts, &Projection),
    ) -> Settlement {
        self.reset(opening);
        for year in 1..=opening.years {
            let [start, middle, end] =
                [2, 1, 0].map(|back| opening.market.at(path, 2 * year - back));
            let flows = self.flex(opening, year, policy);
            let mut income = if year == 1 {
                self.book_gains(opening.realised, &opening.model.rules)
            } else {
                0.0
            };
            income += self.first_half(opening, year, &flows, &start, &middle);
            income += self.portfolio.advance(&middle, &end, &opening.schedules, false).book_income;
            let ten_year = [start.rate(10), end.rate(10)];
            for (units, own) in self.units.iter_mut().zip(&opening.units) {
                let mix = opening.model.products[own.product].terms.units.unwrap_or_default();
                *units = own.patterns[year - 1].year(units.value, &mix, &[start, middle, end]);
            }
            let mut accounts = self.close(opening, year, flows, income, ten_year, policy);
            if marking == Revaluation::Yearly || year == opening.years {
                self.portfolio.mark_bonds(&end, &mut self.prices, 0);
                accounts.market_value = self.portfolio.total(|holding| holding.market);
            }
            watch(year, &accounts, self);
        }
        self.settle(opening, policy)
    }

    /// Each product's conduct in the year just closed.
    pub fn conduct(&self) -> impl Iterator<Item = Conduct> {
        self.books.iter().map(|book| Conduct {
            bonus_rate: quotient(book.bonus, book.year.base),
            dynamic_lapse: book.year.dynamic_lapse,
        })
    }

    fn reset(&mut self, opening: &Opening) {
        let model = opening.model;
        self.portfolio.reset(&opening.portfolio);
        self.units.clear();
        self.units.extend(
            opening
                .units
                .iter()
                .map(|own| UnitAccounts { value: own.value, ..UnitAccounts::default() }),
        );
        self.books.clear();
        self.books.extend(model.products.iter().map(Contracts::new));
        self.fund.reset(model.provisions.fund, model.rules.fund_years);
        self.capitalisation_reserve = model.provisions.capitalisation_reserve;
        self.liquidity_provision = model.provisions.liquidity_provision;
        self.reference_rate = model.reference_rate;
        (self.debit, self.capitalised) = (0.0, 0.0);
        self.book_value = self.portfolio.total(|holding| holding.book);
    }

    /// The year's liability flows, over all products.
    fn flex(&mut self, opening: &Opening, year: usize, policy: Policy) -> Year {
        let imposed = during(&opening.model.rules.imposed.dynamic_lapse, year);
        let extra = opening.model.extra_lapses.get(year - 1).copied().unwrap_or(0.0);
        let (first, mut flows) = ((year - 1) * self.books.len(), Year::default());
        for (place, (book, pattern)) in
            self.books.iter_mut().zip(opening.patterns(year)).enumerate()
        {
            let dynamic_lapse = match policy {
                Policy::Guarantees(conduct) => conduct[first + place].dynamic_lapse,
                Policy::Managed | Policy::SameRates(_) => {
                    (imposed.unwrap_or(book.mood.lapse) + extra)
                        * opening.model.products[place].surrenderable(year)
                }
            };
            book.open_year(pattern, dynamic_lapse);
            flows += &book.year.flows;
        }
        flows
    }

    /// Up to and including the trades of mid-year. Returns the income.
    fn first_half(
        &mut self,
        opening: &Opening,
        year: usize,
        flows: &Year,
        start: &Moment,
        middle: &Moment,
    ) -> f64 {
        let (rules, strategy) = (&opening.model.rules, &opening.strategy);
        let earned =
            self.portfolio.advance(start, middle, &opening.schedules, rules.bond_funds_pay_out);
        self.portfolio.mark_bonds(middle, &mut self.prices, strategy.longest_purchase());
        let net_flow = earned.received + flows.premiums - flows.benefits() - flows.expenses;
        let mut realised = strategy.trade(&mut self.portfolio, net_flow, middle.step, &self.prices);
        if let Some(budget) = during(&rules.gains_budget, year).filter(|&budget| budget > 0.0) {
            let more = (budget - realised.on_others)
                .min(self.portfolio.unrealised().realisable())
                .max(0.0);
            self.portfolio.realise(more);
            realised.on_others += more;
        }
        earned.book_income + self.book_gains(realised, rules)
    }

    /// Passes the gains on bonds through the capitalisation reserve. Returns what reaches the
    /// income.
    fn book_gains(&mut self, realised: Realised, rules: &Rules) -> f64 {
        let absorbed = capitalise(&mut self.capitalisation_reserve, realised.on_bonds, rules);
        if rules.accounting == Accounting::French {
            self.capitalised += absorbed;
        }
        realised.on_others + (realised.on_bonds - absorbed)
    }

    fn close(
        &mut self,
        opening: &Opening,
        year: usize,
        flows: Year,
        income: f64,
        [opening_ten_year, ten_year]: [f64; 2],
        policy: Policy,
    ) -> Accounts {
        let model = opening.model;
        let catch_up = if ten_year > self.reference_rate {
            model.rules.catch_up_rising
        } else {
            model.rules.catch_up_falling
        };
        self.reference_rate += (ten_year - self.reference_rate) / catch_up;
        for (book, product) in self.books.iter_mut().zip(&*model.products) {
            book.set_targets(&product.terms, self.reference_rate, opening_ten_year);
        }
        let position = self.position(&flows, income);

        let (first, imposed) =
            ((year - 1) * self.books.len(), during(&model.rules.imposed.bonus_rate, year));
        let fixed = |(place, book): (usize, &Contracts)| match policy {
            Policy::Managed => imposed.map(|rate| rate * book.year.base + book.charge),
            Policy::SameRates(conduct) => {
                Some(conduct[first + place].bonus_rate * book.year.base + book.charge)
            }
            Policy::Guarantees(_) => Some(book.guaranteed),
        };
        let payment = match self.books.iter().enumerate().map(fixed).sum::<Option<f64>>() {
            None => Payment::ByRule,
            Some(amount) if imposed.is_some() => Payment::Imposed(amount),
            Some(amount) => Payment::Replayed(amount),
        };
        let decision = position.decide(&model.rules, payment);

        for (place, (book, product)) in self.books.iter_mut().zip(&*model.products).enumerate() {
            let paid =
                fixed((place, book)).unwrap_or_else(|| book.share_of(decision.paid, &position));
            book.credit(paid, &product.terms, self.reference_rate, ten_year);
        }
        self.liquidity_provision += position.provisioned;
        self.fund.apply(&decision);
        (self.debit, self.capitalised) = (decision.debit, 0.0);
        self.portfolio.realise(decision.realised);
        self.portfolio.cash -= decision.tax + decision.profit - position.unit_result;
        for (units, own) in self.units.iter().zip(&opening.units) {
            self.books[own.product].year.flows.reserve += units.converted;
            self.portfolio.cash += units.converted;
        }
        self.book_value = self.portfolio.total(|holding| holding.book);
        self.accounts(flows, &position, &decision)
    }

    fn position(&self, flows: &Year, income: f64) -> YearEnd {
        let unrealised = self.portfolio.unrealised();
        let loss = (-unrealised.all).max(0.0);
        YearEnd {
            opening_reserve: self.sum(|book| book.opening_reserve),
            premiums: flows.premiums,
            benefits: flows.benefits(),
            expenses: flows.expenses,
            interest: flows.interest(),
            base: self.sum(|book| book.year.base),
            charge: self.sum(|book| book.charge),
            target: self.sum(|book| book.target),
            guaranteed: self.sum(|book| book.guaranteed),
            income,
            provisioned: (loss / 3.0).min(loss - self.liquidity_provision),
            gains: unrealised.realisable(),
            fund: self.fund.total,
            overdue: self.fund.overdue(),
            capitalisation_reserve: self.capitalisation_reserve,
            opening_book_value: self.book_value,
            debit: self.debit,
            capitalised: self.capitalised,
            unit_result: self.all_units().result,
            book_value: self.portfolio.total(|holding| holding.book),
        }
    }

    fn accounts(&self, flows: Year, position: &YearEnd, decision: &Decision) -> Accounts {
        let lapsed = self.sum(|book| book.year.dynamic_lapse * book.opening_reserve);
        let units = self.all_units();
        Accounts {
            units: units.value,
            unit_outgo: units.outgo,
            fees: units.fees,
            unit_result: units.result,
            converted: units.converted,
            flows: Year { reserve: self.sum(|book| book.year.flows.reserve), ..flows },
            income: position.income,
            realised_gains: decision.realised,
            charge: position.charge,
            allocation: decision.allocation,
            bonus: self.sum(|book| book.bonus),
            base: position.base,
            dynamic_lapse: quotient(lapsed, position.opening_reserve),
            fund: self.fund.total,
            capitalisation_reserve: self.capitalisation_reserve,
            liquidity_provision: self.liquidity_provision,
            tax: decision.tax,
            profit: decision.profit,
            book_value: self.book_value,
            market_value: f64::NAN,
            debit: decision.debit,
            targeted: flows.interest_on_stock + position.target - position.charge,
        }
    }

    /// Each side is built from the liabilities and the gains, not from what the other leaves.
    fn settle(&self, opening: &Opening, policy: Policy) -> Settlement {
        let unrealised: f64 = self.portfolio.holdings().map(|holding| holding.gain()).sum();
        let (gains, loss) = (unrealised.max(0.0), unrealised.min(0.0));
        let share = opening.model.rules.terminal_share;
        let discretionary = self.fund.total + (1.0 - share) * gains;
        let reserve = self.sum(|book| book.year.flows.reserve) + self.all_units().value;
        let own = self.capitalisation_reserve + self.liquidity_provision + share * gains + loss;
        match policy {
            Policy::Guarantees(_) => {
                Settlement { policyholders: reserve, shareholders: own + discretionary }
            }
            _ => Settlement { policyholders: reserve + discretionary, shareholders: own },
        }
    }

    fn all_units(&self) -> UnitAccounts {
        let mut all = UnitAccounts::default();
        self.units.iter().for_each(|own| all += own);
        all
    }

    fn sum(&self, amount: impl Fn(&Contracts) -> f64) -> f64 {
        self.books.iter().map(amount).sum()
    }
}
