//! Spread risk on bonds, linkers and bond funds (art. 176 and 180).

use super::{Exposure, SpreadShocks};
use crate::book::assets::{CreditStep, Sector};

/// Article 176(2).
const LEAST_DURATION: f64 = 1.0;

pub fn losses(lines: &[Exposure], shocks: &SpreadShocks) -> Vec<f64> {
    lines.iter().map(|line| line.market_value * fall(line, shocks)).collect()
}

fn fall(line: &Exposure, shocks: &SpreadShocks) -> f64 {
    let Some(duration) = line.duration else { return 0.0 };
    let step = line.attributes.rating.step().map(CreditStep::number);
    let bands = match (line.attributes.sector, step) {
        // Article 180(2).
        (Sector::Government, _) => return 0.0,
        // Article 180(1).
        (Sector::Covered, Some(0)) => &shocks.covered0,
        (Sector::Covered, Some(1)) => &shocks.covered1,
        (_, Some(0)) => &shocks.step0,
        (_, Some(1)) => &shocks.step1,
        (_, Some(2)) => &shocks.step2,
        (_, Some(3)) => &shocks.step3,
        (_, Some(4)) => &shocks.step4,
        (_, Some(_)) => &shocks.step5,
        (_, None) => &shocks.unrated,
    };
    bands.loss(duration.max(LEAST_DURATION))
}
