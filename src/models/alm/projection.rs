//! A bundle of scenarios, year by year.

use super::accounts::YearLanes;
use super::central::Central;
use super::conditions::{Conditions, HalfYear, Marking};
use super::contracts::Contracts;
use super::during;
use super::fund::Fund;
use super::history::History;
use super::opening::Opening;
use super::outcome::Outcome;
use super::units::UnitAccounts;
use super::year_end::{Decision, Payment};
use crate::base::lanes::{Lanes, vectorised};

/// All that changes along the way. It is reused, so that the loop allocates nothing.
#[derive(Default)]
pub struct Projection {
    fund: Fund,
    products: Vec<Contracts>,
    /// In the order of the opening units.
    units: Vec<UnitAccounts>,
    reference_rate: Lanes,
    /// From year 1, each year's deflated part in the best estimate.
    pub outgo: Vec<Lanes>,
    /// Kept by [`Policy::Leading`].
    pub conduct: Vec<Conduct>,
    /// Kept if the assets are marked yearly.
    pub history: History,
}

#[derive(Clone, Copy)]
pub struct ScenarioRun<'a> {
    pub opening: &'a Opening<'a>,
    pub central: &'a Central,
    /// They meet the needs of the opening.
    pub conditions: &'a Conditions,
    pub policy: Policy<'a>,
}

/// What one product was served and how many left, in one year.
#[derive(Clone, Copy, Debug)]
pub struct Conduct {
    bonus_rate: Lanes,
    dynamic_lapse: Lanes,
}

/// Who sets the bonuses. The slices hold each product's conduct in a leading run, year after year.
#[derive(Clone, Copy)]
pub enum Policy<'a> {
    Managed,
    /// The same, keeping its conduct for others to follow.
    Leading,
    SameRates(&'a [Conduct]),
    /// Guarantees alone are paid, with the other run's dynamic lapses. They do not depend on the
    /// fund's assets, which are left out.
    Guarantees(&'a [Conduct]),
}

impl Projection {
    pub fn run(&mut self, run: &ScenarioRun) -> Outcome<Lanes> {
        let mut outcome = self.open(run);
        vectorised(
            #[inline(always)]
            || {
                for year in 1..=run.opening.years {
                    self.live(run, year, &mut outcome);
                }
            },
        );
        self.settle(run, outcome)
    }

    fn open(&mut self, ScenarioRun { opening, central, .. }: &ScenarioRun) -> Outcome<Lanes> {
        self.fund.open(opening, central.paid_at_once);
        self.products.clear();
        self.products.extend(central.reserves.iter().copied().map(Contracts::new));
        self.reference_rate = opening.model.reference_rate.into();
        self.outgo.clear();
        self.conduct.clear();
        self.history.years.clear();
        self.history.products.clear();
        self.history.opening = (opening.assets - central.paid_at_once, self.fund.portfolio.cash);
        self.units.clear();
        let mut outcome = Outcome { best_estimate: central.paid_at_once, ..Outcome::default() };
        for own in &central.units {
            self.units.push(UnitAccounts { value: own.value, ..UnitAccounts::default() });
            outcome.best_estimate += own.paid_at_once;
            outcome.unit_provisions += own.value + own.paid_at_once;
            outcome.unit_leakage += own.value;
        }
        outcome
    }

    #[inline(always)]
    fn live(&mut self, run: &ScenarioRun, year: usize, outcome: &mut Outcome<Lanes>) {
        let [start, middle, end] = run.conditions.year(year);
        let flows = self.flex(run, year);
        self.set_targets(run, start, end);
        let mut units = UnitAccounts::default();
        for (own, opening) in self.units.iter_mut().zip(&run.central.units) {
            let mix = run.opening.model.products[opening.product].terms.units.unwrap_or_default();
            *own = opening.patterns[year - 1].year(own.value, &mix, middle, end);
            units += &*own;
        }
        let outgo = (flows.net_outgo() + units.outgo) * middle.deflator;
        self.outgo.push(outgo);
        outcome.best_estimate += outgo;
        outcome.count_units(&units, middle, end);

        if let Policy::Guarantees(_) = run.policy {
            for contracts in &mut self.products {
                contracts.credit(contracts.guaranteed);
            }
            return self.take_in_conversions(run);
        }
        let income = self.fund.invest(run.opening, year, &flows, middle, end);
        let position = self.fund.year_end(&self.products, &flows, income, units.result);
        let decision = position.decide(&run.opening.model.rules, self.payment(run, year));
        for (place, product) in run.opening.model.products.iter().enumerate() {
            let paid = match self.fixed_payment(run, year, place) {
                Some(fixed) => fixed,
                None => self.products[place].share_of(decision.paid, &position),
            };
            self.products[place].credit(paid);
            self.products[place].react(paid, &product.terms, self.reference_rate, end.ten_year);
        }
        self.take_in_conversions(run);
        self.fund.close(&position, &decision, units.converted);
        outcome.tax += decision.tax * end.deflator;
        outcome.pvfp += decision.profit * end.deflator;

        if let Policy::Leading = run.policy {
            for Contracts { bonus, year, .. } in &self.products {
                let bonus_rate = bonus.over(year.base);
                self.conduct.push(Conduct { bonus_rate, dynamic_lapse: year.dynamic_lapse });
            }
        }
        if run.opening.needs.marking == Marking::Yearly {
            self.record(end, income, &decision);
        }
    }

    /// The year's flows in the fund, over all products.
    #[inline(always)]
    fn flex(&mut self, run: &ScenarioRun, year: usize) -> YearLanes {
        let model = run.opening.model;
        let imposed = during(&model.rules.imposed.dynamic_lapse, year);
        let extra = model.extra_lapses.get(year - 1).copied().unwrap_or(0.0);
        let mut flows = YearLanes::default();
        for (place, contracts) in self.products.iter_mut().enumerate() {
            let dynamic_lapse = match (run.policy, imposed) {
                (Policy::Guarantees(conduct), _) => {
                    conduct[(year - 1) * model.products.len() + place].dynamic_lapse
                }
                (_, Some(rate)) => {
                    ((rate + extra) * model.products[place].surrenderable(year)).into()
                }
                (_, None) => {
                    (contracts.mood.lapse + extra) * model.products[place].surrenderable(year)
                }
            };
            contracts.open_year(&run.central.patterns(year)[place], dynamic_lapse);
            flows += &contracts.year.flows;
        }
        flows
    }

    #[inline(always)]
    fn set_targets(&mut self, run: &ScenarioRun, start: &HalfYear, end: &HalfYear) {
        let model = run.opening.model;
        let gap = end.ten_year - self.reference_rate;
        let (rising, falling) = (model.rules.catch_up_rising, model.rules.catch_up_falling);
        self.reference_rate += gap * gap.is_above(0.0).select(1.0 / rising, 1.0 / falling);
        for (contracts, product) in self.products.iter_mut().zip(&*model.products) {
            contracts.set_targets(&product.terms, self.reference_rate, start.ten_year);
        }
    }

    /// What one product is paid, its charge included, if the year-end rule does not decide that.
    #[inline(always)]
    fn fixed_payment(&self, run: &ScenarioRun, year: usize, place: usize) -> Option<Lanes> {
        let rate = match run.policy {
            Policy::SameRates(conduct) => {
                conduct[(year - 1) * self.products.len() + place].bonus_rate
            }
            _ => during(&run.opening.model.rules.imposed.bonus_rate, year)?.into(),
        };
        Some(rate * self.products[place].year.base + self.products[place].charge)
    }

    #[inline(always)]
    fn payment(&self, run: &ScenarioRun, year: usize) -> Payment {
        let mut total = Lanes::ZERO;
        for place in 0..self.products.len() {
            let Some(fixed) = self.fixed_payment(run, year, place) else { return Payment::ByRule };
            total += fixed;
        }
        if run.opening.model.rules.imposed.bonus_rate.is_empty() {
            Payment::Replayed(total)
        } else {
            Payment::Imposed(total)
        }
    }

    /// The units that bought annuities join their product's reserve.
    #[inline(always)]
    fn take_in_conversions(&mut self, run: &ScenarioRun) {
        for (units, opening) in self.units.iter().zip(&run.central.units) {
            self.products[opening.product].year.flows.reserve += units.converted;
        }
    }

    #[inline(never)]
    fn record(&mut self, end: &HalfYear, income: Lanes, decision: &Decision) {
        self.fund.portfolio.mark_bonds(end.step, &end.prices);
        self.history.products.extend(self.products.iter().map(Contracts::figures));
        let closed = self.fund.accounts(&self.products, &self.all_units(), income, decision);
        self.history.years.push(closed);
    }

    /// Each side is built from the liabilities and the gains, not from what the other leaves.
    fn settle(&mut self, run: &ScenarioRun, mut outcome: Outcome<Lanes>) -> Outcome<Lanes> {
        let [.., horizon] = run.conditions.year(run.opening.years);
        let units = self.all_units().value;
        let reserves = self.products.iter().map(|contracts| contracts.year.flows.reserve);
        outcome.to_policyholders = reserves.fold(units, |total, reserve| total + reserve);
        if !matches!(run.policy, Policy::Guarantees(_)) {
            let (discretionary, own) = self.fund.wind_up(horizon, &run.opening.model.rules);
            outcome.to_policyholders += discretionary;
            outcome.to_shareholders = own;
        }
        self.outgo[run.opening.years - 1] += outcome.to_policyholders * horizon.deflator;
        outcome.best_estimate += outcome.to_policyholders * horizon.deflator;
        outcome.pvfp += outcome.to_shareholders * horizon.deflator;
        outcome.unit_leakage -= units * horizon.deflator;
        outcome
    }

    fn all_units(&self) -> UnitAccounts {
        let mut all = UnitAccounts::default();
        self.units.iter().for_each(|own| all += own);
        all
    }
}
