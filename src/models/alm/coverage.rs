//! The flows of the opening bonds against the central benefits.

use super::model::Model;
use super::opening::opening_portfolio;
use crate::models::scenarios::years_of;

pub struct Cover {
    pub year: usize,
    pub bond_flows: f64,
    pub benefits: f64,
    /// Macaulay's durations of the flows still to come, seen from the start of the year.
    pub bond_duration: f64,
    pub liability_duration: f64,
}

/// To the last flow of either side. Linkers follow expected inflation. In the liabilities'
/// duration, a reserve left at the horizon counts as paid then.
pub fn coverage(model: &Model) -> Vec<Cover> {
    let (portfolio, _) = opening_portfolio(model, |economy| &economy.certain);
    let now = model.economy.certain.opening();
    let last_step =
        portfolio.bonds.iter().map(|bond| bond.redemption + 1).fold(2 * model.years(), usize::max);
    let (mut received, mut paid) = (vec![0.0; last_step + 1], vec![0.0; last_step + 1]);
    for bond in &portfolio.bonds {
        (1..=bond.redemption)
            .step_by(2)
            .for_each(|step| received[step] += bond.payment(step, now.forward_index(step)));
    }
    for product in &*model.products {
        (1..=model.years()).for_each(|year| paid[2 * year - 1] += product.flows[year].benefits());
        paid[2 * model.years()] += product.flows[model.years()].reserve;
    }
    let duration = |flows: &[f64], from: usize| {
        let present = |step: usize| flows[step] * now.price(step);
        let weighted: f64 =
            (from + 1..=last_step).map(|step| years_of(step - from) * present(step)).sum();
        weighted / (from + 1..=last_step).map(present).sum::<f64>()
    };
    let cover = |year: usize| Cover {
        year,
        bond_flows: received[2 * year - 1],
        benefits: paid[2 * year - 1],
        bond_duration: duration(&received, 2 * year - 2),
        liability_duration: duration(&paid, 2 * year - 2),
    };
    (1..=last_step / 2).map(cover).collect()
}

impl Cover {
    /// `NaN` in a year with no benefits.
    pub fn ratio(&self) -> f64 {
        if self.benefits > 0.0 { self.bond_flows / self.benefits } else { f64::NAN }
    }
}
