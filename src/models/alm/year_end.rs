//! The year-end rule: what goes into the profit-sharing fund, what comes out of it, and what
//! shareholders keep.

use super::DUST;
use super::settings::{Accounting, Rules};
use crate::base::lanes::Lanes;

/// The legal minimum: policyholders get these shares of a technical profit and of the financial
/// result (Code des assurances, art. A132-11 and A132-13).
const LEGAL_TECHNICAL_SHARE: f64 = 0.9;
const LEGAL_FINANCIAL_SHARE: f64 = 0.85;

/// The fund's position before the decision, summed over its products.
#[derive(Clone, Copy, Debug, Default)]
pub struct YearEnd {
    pub opening_reserve: Lanes,
    pub premiums: Lanes,
    pub benefits: Lanes,
    pub expenses: Lanes,
    /// Both technical interests.
    pub interest: Lanes,
    pub base: Lanes,
    pub charge: Lanes,
    /// What must be paid to serve the target rate, and the guaranteed rate.
    pub target: Lanes,
    pub guaranteed: Lanes,
    /// Book income and realised gains, net of the capitalisation reserve.
    pub income: Lanes,
    /// The increase in the liquidity provision.
    pub provisioned: Lanes,
    /// What can still be realised.
    pub gains: Lanes,
    /// The opening profit-sharing fund, and the part of it that has reached its age limit.
    pub fund: Lanes,
    pub overdue: Lanes,
    pub capitalisation_reserve: Lanes,
    pub opening_book_value: Lanes,
    pub book_value: Lanes,
    /// What last year's profit-sharing account lacked, to be set against this year's.
    pub debit: Lanes,
    /// The gains on bonds that went to the capitalisation reserve and are taxed there.
    pub capitalised: Lanes,
    /// The fees less the expenses of the units, which owe nothing to the policyholders.
    pub unit_result: Lanes,
}

/// Who decides what is paid. The amounts include the charge.
#[derive(Clone, Copy, Debug)]
pub enum Payment {
    ByRule,
    /// Set by the study. It overrides the legal minimum.
    Imposed(Lanes),
    /// Taken from another run. The allocation keeps its legal minimum, so that on the same model
    /// nothing changes.
    Replayed(Lanes),
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Decision {
    pub allocation: Lanes,
    pub paid: Lanes,
    pub realised: Lanes,
    pub tax: Lanes,
    pub profit: Lanes,
    pub debit: Lanes,
}

impl YearEnd {
    #[inline(always)]
    pub fn decide(&self, rules: &Rules, payment: Payment) -> Decision {
        let YearEnd { income, charge, expenses, interest, target, gains, fund, .. } = *self;
        let gross = income + charge - expenses - interest - self.provisioned;
        let contractual = (rules.contractual_share * income - interest).max(0.0);
        let margin = rules.margin * (self.base + fund + self.capitalisation_reserve);
        let offered = (gross - margin).max(contractual);

        // The target is met from the year's result, or else from gains and the fund in proportion.
        // If all three fall short, they are all paid, and at least the guarantee.
        let falls_short = (offered + fund + gains).is_below(target);
        let needed = ((target - offered) * gains / (gains + fund)).min(gains);
        let realised = falls_short.select(gains, offered.is_below(target).keep(needed));
        let mut paid = falls_short.select((fund + offered + gains).max(self.guaranteed), target);
        let mut allocation = falls_short.select(paid - fund, offered + realised);

        let (legal, debit) = self.legal_minimum(rules.accounting, realised, paid);
        if !matches!(payment, Payment::Imposed(_)) {
            let lacking = (legal - allocation).max(0.0);
            allocation += lacking;
            paid += lacking;
        }
        paid = match payment {
            Payment::Imposed(amount) | Payment::Replayed(amount) => amount,
            Payment::ByRule => self.base.is_above(0.0).keep(paid.max(self.overdue)),
        };
        allocation = allocation.max(paid - fund);

        let result = gross + realised - allocation + self.unit_result;
        let tax = (rules.tax * (result + self.capitalised)).max(0.0);
        let profit = result + rules.tax * self.capitalised - tax;
        Decision { allocation, paid, realised, tax, profit, debit }
    }

    /// The least allocation, and the debit to carry forward.
    #[inline(always)]
    fn legal_minimum(
        &self,
        accounting: Accounting,
        realised: Lanes,
        paid: Lanes,
    ) -> (Lanes, Lanes) {
        let technical = self.charge - self.expenses - self.provisioned;
        let technical = technical * technical.is_above(0.0).select(LEGAL_TECHNICAL_SHARE, 1.0);
        let growth = self.premiums - self.benefits + self.interest + paid - self.charge;
        let provisions = self.opening_reserve + growth / 2.0 + self.fund;
        let book_values = self.opening_book_value + (self.book_value + realised).max(0.0);
        // An empty fund has a book value of 0 only to rounding, and no yield.
        let has_assets = book_values.is_above(1e-9 * (self.income + realised).abs());
        let book_yield = has_assets.keep(2.0 * (self.income + realised) / book_values);
        let financial_rate = LEGAL_FINANCIAL_SHARE * book_yield;
        match accounting {
            Accounting::Thesis => {
                let financial = financial_rate * (provisions + self.capitalisation_reserve);
                (technical + financial - self.interest, Lanes::ZERO)
            }
            // The capitalisation reserve is not in the base (art. A132-14), and a debit is carried
            // forward (art. A132-11).
            Accounting::French => {
                let balance = technical + financial_rate * provisions - self.debit;
                (balance - self.interest, (-balance).max(0.0))
            }
        }
    }
}

/// Passes gains on bonds through the capitalisation reserve, which a loss can at most empty.
/// Returns what it takes before tax. It moves net of tax (art. A343-3-1), unlike the thesis's.
#[inline(always)]
pub fn capitalise(reserve: &mut Lanes, gains: Lanes, rules: &Rules) -> Lanes {
    let kept = match rules.accounting {
        Accounting::French => (1.0 - rules.tax).max(DUST),
        Accounting::Thesis => 1.0,
    };
    let taken = gains.max(-*reserve / kept);
    *reserve = (*reserve + kept * taken).max(0.0);
    taken
}

/// The profit-sharing fund. Payments leave it oldest first, so its total and its latest allocations
/// tell its age.
#[derive(Clone, Debug, Default)]
pub struct ProfitFund {
    pub total: Lanes,
    limit: usize,
    allocations: Vec<Lanes>,
}

impl ProfitFund {
    /// The opening amount is spread evenly over the last `limit` years.
    pub fn reset(&mut self, total: f64, limit: usize) {
        self.total = total.into();
        self.limit = limit;
        self.allocations.clear();
        self.allocations.resize(limit, self.total / limit.max(1) as f64);
    }

    /// What is left from `limit` years ago or more, at the coming year's end.
    #[inline(always)]
    pub fn overdue(&self) -> Lanes {
        if self.limit == 0 {
            return Lanes::ZERO;
        }
        let mut younger = Lanes::ZERO;
        for &allocation in &self.allocations[self.allocations.len() + 1 - self.limit..] {
            younger += allocation;
        }
        (self.total - younger).max(0.0)
    }

    #[inline(always)]
    pub fn apply(&mut self, decision: &Decision) {
        self.total = (self.total + decision.allocation - decision.paid).max(0.0);
        self.allocations.push(decision.allocation);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_three_situations_side_by_side() {
        // Income of 20 on 1,000 with no interest: the legal minimum, about 17, does not bind.
        let position = YearEnd {
            opening_reserve: 970.0.into(),
            base: 970.0.into(),
            income: 20.0.into(),
            gains: 10.0.into(),
            fund: 30.0.into(),
            opening_book_value: 1000.0.into(),
            book_value: 1020.0.into(),
            target: Lanes::of(|lane| [15.0, 27.0, 70.0, 70.0][lane % 4]),
            guaranteed: Lanes::of(|lane| [0.0, 0.0, 0.0, 65.0][lane % 4]),
            ..YearEnd::default()
        };
        let Decision { allocation, paid, realised, profit, .. } =
            position.decide(&Rules { margin: 0.001, ..Rules::default() }, Payment::ByRule);
        let decided = |lane: usize| [allocation, paid, realised, profit].map(|all| all.0[lane]);
        assert_eq!(decided(0), [19.0, 15.0, 0.0, 1.0]);
        // The 8 that are lacking come from gains and the fund as 10 to 30.
        assert_eq!(decided(1), [21.0, 27.0, 2.0, 1.0]);
        assert_eq!(decided(2), [29.0, 59.0, 10.0, 1.0]);
        assert_eq!(decided(3), [35.0, 65.0, 10.0, -5.0]);
    }

    #[test]
    fn a_debit_is_set_against_the_next_legal_minimum() {
        // With no income, a technical loss of 30 is a debit. Then 90% of a profit of 50 is 45.
        let rules = Rules { margin: 0.1, ..Rules::default() };
        let base = Lanes::from(1000.0);
        let still = YearEnd { base, opening_book_value: base, ..YearEnd::default() };
        let loss = YearEnd { expenses: 30.0.into(), ..still }.decide(&rules, Payment::ByRule);
        let next = YearEnd { charge: 50.0.into(), debit: loss.debit, ..still };
        let next = next.decide(&rules, Payment::ByRule);
        assert_eq!([loss.debit, next.allocation, next.debit], [30.0, 15.0, 0.0].map(Lanes::from));
    }

    #[test]
    fn the_capitalisation_reserve_moves_net_of_tax() {
        let rules = Rules { tax: 0.25, ..Rules::default() };
        let mut reserve = Lanes::ZERO;
        let mut book =
            |gains: f64| (capitalise(&mut reserve, gains.into(), &rules).0[0], reserve.0[0]);
        assert_eq!([book(100.0), book(-160.0)], [(100.0, 75.0), (-100.0, 0.0)]);
        let year = YearEnd { capitalised: 100.0.into(), ..YearEnd::default() };
        let Decision { tax, profit, .. } = year.decide(&rules, Payment::ByRule);
        assert_eq!([tax, profit], [25.0, 0.0].map(Lanes::from));
    }

    #[test]
    fn money_leaves_the_fund_oldest_first() {
        let mut fund = ProfitFund::default();
        fund.reset(90.0, 3);
        let years = [[5.0, 40.0], [7.0, 20.0], [0.0, 30.0], [0.0, 5.0], [0.0, 7.0]];
        let overdue = years.map(|amounts: [f64; 2]| {
            let [allocation, paid] = amounts.map(Lanes::from);
            let overdue = fund.overdue();
            fund.apply(&Decision { allocation, paid, ..Decision::default() });
            overdue.0[0]
        });
        assert_eq!(overdue, [30.0, 20.0, 30.0, 5.0, 7.0]);
    }
}
