//! Counterparty default risk on cash at bank, a type 1 exposure (art. 189 to 201).

use super::{DefaultShocks, Exposure, grouped_by, share_out, total_value};
use crate::book::assets::{Class, Sector};

/// Article 200: up to each share of the total loss, the charge is this many standard deviations.
const MULTIPLES: [(f64, f64); 2] = [(0.07, 3.0), (0.2, 5.0)];

struct Bank {
    /// The whole deposit (art. 192(6)).
    loss_given_default: f64,
    probability: f64,
}

/// The charge, shared among the banks as their deposits are.
pub fn losses(lines: &[Exposure], shocks: &DefaultShocks) -> Vec<f64> {
    // Cash with no issuer is taken as one bank's. A state cannot default (art. 199(8)).
    let mut accounts = grouped_by(lines, &|line| {
        let is_at_risk = line.class == Class::Cash && line.attributes.sector != Sector::Government;
        is_at_risk.then(|| line.attributes.issuer_key().unwrap_or_default())
    });
    accounts.retain(|places| total_value(lines, places) > 0.0);
    let banks: Vec<Bank> = accounts.iter().map(|places| bank(lines, places, shocks)).collect();
    let total: f64 = banks.iter().map(|bank| bank.loss_given_default).sum();
    let deviation = variance(&banks).sqrt();
    let multiple = MULTIPLES.iter().find(|(share, _)| deviation <= share * total);
    let charge = multiple.map_or(total, |(_, multiple)| multiple * deviation);
    let mut amounts = vec![0.0; lines.len()];
    for (places, bank) in accounts.iter().zip(&banks) {
        share_out(charge * bank.loss_given_default / total, lines, places, &mut amounts);
    }
    amounts
}

/// Its probability is the mean of its deposits' (art. 199(1)).
fn bank(lines: &[Exposure], places: &[usize], shocks: &DefaultShocks) -> Bank {
    let mut deposits = 0.0;
    let mut weighted = 0.0;
    for line in places.iter().map(|&place| &lines[place]).filter(|line| line.market_value > 0.0) {
        let rated = line.attributes.rating.step().map(|step| shocks.probability.of(step));
        deposits += line.market_value;
        weighted += line.market_value * rated.unwrap_or(shocks.unrated_probability);
    }
    Bank { loss_given_default: total_value(lines, places), probability: weighted / deposits }
}

/// Article 201.
fn variance(banks: &[Bank]) -> f64 {
    let risky = || banks.iter().filter(|bank| bank.probability > 0.0);
    let mut variance = 0.0;
    for &Bank { loss_given_default: loss, probability: p } in risky() {
        variance += 1.5 * p * (1.0 - p) / (2.5 - p) * loss * loss;
        for &Bank { loss_given_default: other_loss, probability: q } in risky() {
            let shared = p * (1.0 - p) * q * (1.0 - q) / (1.25 * (p + q) - p * q);
            variance += shared * loss * other_loss;
        }
    }
    variance
}
