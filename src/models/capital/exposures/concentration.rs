//! Concentration risk (art. 182 to 187).

use super::{ConcentrationShocks, Exposure, grouped_by, share_out, total_value};
use crate::book::assets::{Class, CreditStep, Sector};

/// A mean step this close above a whole one comes from rounding in the arithmetic.
const ROUNDING: f64 = 1e-9;

/// An issuer's covered bonds, and a building of the same name, each stand apart from the rest.
#[derive(Clone, Copy, Debug)]
enum NameKind {
    Ordinary,
    /// Article 187(1).
    Covered,
    /// Article 187(2).
    Building,
}

/// The root of the sum of the names' squared losses (art. 183), shared as those losses are.
pub fn losses(lines: &[Exposure], shocks: &ConcentrationShocks) -> Vec<f64> {
    // Cash falls under counterparty default instead (art. 184(2)).
    let is_counted = |line: &&Exposure| line.class != Class::Cash;
    let assets: f64 = lines.iter().filter(is_counted).map(|line| line.market_value).sum();
    let names = grouped_by(lines, &|line| {
        let issuer = Some(line).filter(is_counted)?.attributes.issuer_key()?;
        // Article 187(3).
        let is_exempt = line.attributes.sector == Sector::Government;
        (!is_exempt).then(|| format!("{:?} {issuer}", kind(line)))
    });
    let own_losses: Vec<f64> =
        names.iter().map(|places| name_loss(lines, places, assets, shocks)).collect();
    let total: f64 = own_losses.iter().sum();
    let charge = own_losses.iter().map(|loss| loss * loss).sum::<f64>().sqrt();
    let mut amounts = vec![0.0; lines.len()];
    for (places, &loss) in names.iter().zip(&own_losses).filter(|(_, loss)| **loss > 0.0) {
        share_out(charge * loss / total, lines, places, &mut amounts);
    }
    amounts
}

fn kind(line: &Exposure) -> NameKind {
    let is_prime = line.attributes.rating.step().is_some_and(|step| step.number() <= 1);
    match line.class {
        Class::Property | Class::OperatingProperty => NameKind::Building,
        _ if line.attributes.sector == Sector::Covered && is_prime => NameKind::Covered,
        _ => NameKind::Ordinary,
    }
}

/// Articles 184 to 186.
fn name_loss(
    lines: &[Exposure],
    places: &[usize],
    assets: f64,
    shocks: &ConcentrationShocks,
) -> f64 {
    let exposure = total_value(lines, places);
    if exposure <= 0.0 {
        return 0.0;
    }
    let weighted_step = |&place: &usize| {
        let step = lines[place].attributes.rating.step();
        lines[place].market_value * step.map_or(shocks.unrated_step, CreditStep::number) as f64
    };
    // Article 182(4) and (5).
    let mean = places.iter().map(weighted_step).sum::<f64>() / exposure;
    let step = CreditStep::new((mean - ROUNDING).ceil() as usize);
    let (threshold, factor) = match kind(&lines[places[0]]) {
        NameKind::Ordinary => (shocks.threshold.of(step), shocks.factor.of(step)),
        NameKind::Covered => (shocks.covered_threshold, shocks.factor.of(step)),
        NameKind::Building => (shocks.property_threshold, shocks.property_factor),
    };
    factor * (exposure - threshold * assets).max(0.0)
}
