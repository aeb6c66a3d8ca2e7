//! The year-end rule: what goes into the profit-sharing fund, what comes out of it, and what
//! shareholders keep.

use super::DUST;
use super::settings::{Accounting, Rules};

/// The legal minimum: policyholders get these shares of a technical profit and of the financial
/// result (Code des assurances, art. A132-11 and A132-13).
const LEGAL_TECHNICAL_SHARE: f64 = 0.9;
const LEGAL_FINANCIAL_SHARE: f64 = 0.85;

/// The fund's position before the decision, summed over its products.
#[derive(Clone, Copy, Debug, Default)]
pub struct YearEnd {
    pub opening_reserve: f64,
    pub premiums: f64,
    pub benefits: f64,
    pub expenses: f64,
    /// Both technical interests.
    pub interest: f64,
    pub base: f64,
    pub charge: f64,
    /// What must be paid to serve the target rate, and the guaranteed rate.
    pub target: f64,
    pub guaranteed: f64,
    /// Book income and realised gains, net of the capitalisation reserve.
    pub income: f64,
    /// The increase in the liquidity provision.
    pub provisioned: f64,
    /// What can still be realised.
    pub gains: f64,
    /// The opening profit-sharing fund, and the part of it that has reached its age limit.
    pub fund: f64,
    pub overdue: f64,
    pub capitalisation_reserve: f64,
    pub opening_book_value: f64,
    pub book_value: f64,
    /// What last year's profit-sharing account lacked, to be set against this year's.
    pub debit: f64,
    /// The gains on bonds that went to the capitalisation reserve and are taxed there.
    pub capitalised: f64,
    /// The fees less the expenses of the units, which owe nothing to the policyholders.
    pub unit_result: f64,
}

/// Who decides what is paid. The amounts include the charge.
#[derive(Clone, Copy, Debug)]
pub enum Payment {
    ByRule,
    /// Set by the study. It overrides the legal minimum.
    Imposed(f64),
    /// Taken from another run. The allocation keeps its legal minimum, so that on the same model
    /// nothing changes.
    Replayed(f64),
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Decision {
    pub allocation: f64,
    pub paid: f64,
    pub realised: f64,
    pub tax: f64,
    pub profit: f64,
    pub debit: f64,
}

impl YearEnd {
    pub fn decide(&self, rules: &Rules, payment: Payment) -> Decision {
        let YearEnd { income, charge, expenses, interest, target, gains, fund, .. } = *self;
        let gross = income + charge - expenses - interest - self.provisioned;
        let contractual = (rules.contractual_share * income - interest).max(0.0);
        let margin = rules.margin * (self.base + fund + self.capitalisation_reserve);
        let mut allocation = (gross - margin).max(contractual);

        let (realised, mut paid);
        if allocation >= target {
            (realised, paid) = (0.0, target);
        } else if allocation + fund + gains >= target {
            (realised, paid) =
                (((target - allocation) * gains / (gains + fund)).min(gains), target);
            allocation += realised;
        } else {
            (realised, paid) = (gains, (fund + allocation + gains).max(self.guaranteed));
            allocation = paid - fund;
        }

        let (legal, debit) = self.legal_minimum(rules.accounting, realised, paid);
        if !matches!(payment, Payment::Imposed(_)) {
            let lacking = (legal - allocation).max(0.0);
            allocation += lacking;
            paid += lacking;
        }
        paid = match payment {
            Payment::Imposed(amount) | Payment::Replayed(amount) => amount,
            Payment::ByRule if self.base > 0.0 => paid.max(self.overdue),
            Payment::ByRule => 0.0,
        };
        allocation = allocation.max(paid - fund);

        let result = gross + realised - allocation + self.unit_result;
        let tax = (rules.tax * (result + self.capitalised)).max(0.0);
        let profit = result + rules.tax * self.capitalised - tax;
        Decision { allocation, paid, realised, tax, profit, debit }
    }

    /// The least allocation, and the debit to carry forward.
    fn legal_minimum(&self, accounting: Accounting, realised: f64, paid: f64) -> (f64, f64) {
        let technical = self.charge - self.expenses - self.provisioned;
        let technical_share = if technical > 0.0 { LEGAL_TECHNICAL_SHARE } else { 1.0 };
        let growth = self.premiums - self.benefits + self.interest + paid - self.charge;
        let provisions = self.opening_reserve + growth / 2.0 + self.fund;
        let book_values = self.opening_book_value + (self.book_value + realised).max(0.0);
        // An empty fund has a book value of 0 only to rounding, and no yield.
        let has_assets = book_values > 1e-9 * (self.income + realised).abs();
        let book_yield =
            if has_assets { 2.0 * (self.income + realised) / book_values } else { 0.0 };
        let account = |provisions: f64| {
            technical * technical_share + LEGAL_FINANCIAL_SHARE * book_yield * provisions
        };
        match accounting {
            Accounting::Thesis => {
                (account(provisions + self.capitalisation_reserve) - self.interest, 0.0)
            }
            // The capitalisation reserve is not in the base (art. A132-14), and a debit is carried
            // forward (art. A132-11).
            Accounting::French => {
                let balance = account(provisions) - self.debit;
                (balance - self.interest, (-balance).max(0.0))
            }
        }
    }
}

/// Passes gains on bonds through the capitalisation reserve, which a loss can at most empty.
/// Returns what it takes before tax. It moves net of tax (art. A343-3-1), unlike the thesis's.
pub fn capitalise(reserve: &mut f64, gains: f64, rules: &Rules) -> f64 {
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
    pub total: f64,
    limit: usize,
    allocations: Vec<f64>,
}

impl ProfitFund {
    /// The opening amount is spread evenly over the last `limit` years.
    pub fn reset(&mut self, total: f64, limit: usize) {
        (self.total, self.limit) = (total, limit);
        self.allocations.clear();
        self.allocations.resize(limit, total / limit.max(1) as f64);
    }

    /// What is left from `limit` years ago or more, at the coming year's end.
    pub fn overdue(&self) -> f64 {
        if self.limit == 0 {
            return 0.0;
        }
        let younger: f64 = self.allocations.iter().rev().take(self.limit - 1).sum();
        (self.total - younger).max(0.0)
    }

    pub fn apply(&mut self, decision: &Decision) {
        self.total = (self.total + decision.allocation - decision.paid).max(0.0);
        self.allocations.push(decision.allocation);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Income of 20 on 1,000 with no technical interest: the legal minimum, about 17, does not
    /// bind.
    fn decide(target: f64, guaranteed: f64) -> [f64; 4] {
        let position = YearEnd {
            opening_reserve: 970.0,
            base: 970.0,
            income: 20.0,
            gains: 10.0,
            fund: 30.0,
            opening_book_value: 1000.0,
            book_value: 1020.0,
            target,
            guaranteed,
            ..YearEnd::default()
        };
        let decision =
            position.decide(&Rules { margin: 0.001, ..Rules::default() }, Payment::ByRule);
        [decision.allocation, decision.paid, decision.realised, decision.profit]
    }

    #[test]
    fn the_three_situations() {
        assert_eq!(decide(15.0, 0.0), [19.0, 15.0, 0.0, 1.0]);
        // The 8 that are lacking come from gains and the fund as 10 to 30.
        assert_eq!(decide(27.0, 0.0), [21.0, 27.0, 2.0, 1.0]);
        assert_eq!(decide(70.0, 0.0), [29.0, 59.0, 10.0, 1.0]);
        assert_eq!(decide(70.0, 65.0), [35.0, 65.0, 10.0, -5.0]);
    }

    #[test]
    fn a_debit_is_set_against_the_next_legal_minimum() {
        // With no income, a technical loss of 30 is a debit. Then 90% of a profit of 50 is 45.
        let rules = Rules { margin: 0.1, ..Rules::default() };
        let still = YearEnd { base: 1000.0, opening_book_value: 1000.0, ..YearEnd::default() };
        let loss = YearEnd { expenses: 30.0, ..still }.decide(&rules, Payment::ByRule);
        let next =
            YearEnd { charge: 50.0, debit: loss.debit, ..still }.decide(&rules, Payment::ByRule);
        assert_eq!([loss.debit, next.allocation, next.debit], [30.0, 15.0, 0.0]);
    }

    #[test]
    fn the_capitalisation_reserve_moves_net_of_tax() {
        let (rules, mut reserve) = (Rules { tax: 0.25, ..Rules::default() }, 0.0);
        assert_eq!((capitalise(&mut reserve, 100.0, &rules), reserve), (100.0, 75.0));
        let year =
            YearEnd { capitalised: 100.0, ..YearEnd::default() }.decide(&rules, Payment::ByRule);
        assert_eq!([year.tax, year.profit], [25.0, 0.0]);
        assert_eq!((capitalise(&mut reserve, -160.0, &rules), reserve), (-100.0, 0.0));
    }

    #[test]
    fn money_leaves_the_fund_oldest_first() {
        let mut fund = ProfitFund::default();
        fund.reset(90.0, 3);
        let overdue = [(5.0, 40.0), (7.0, 20.0), (0.0, 30.0), (0.0, 5.0), (0.0, 7.0)].map(
            |(allocation, paid)| {
                let overdue = fund.overdue();
                fund.apply(&Decision { allocation, paid, ..Decision::default() });
                overdue
            },
        );
        assert_eq!(overdue, [30.0, 20.0, 30.0, 5.0, 7.0]);
    }
}
