//! What a move from the standard lapse shocks to the calibrated ones changes, and whether that is a
//! major change.

use super::modules::Module;
use super::solvency::Solvency;
use crate::base::settings::settings;
use crate::base::table::Sampled;

settings! {
    /// The relative changes, up or down, above which a change of model is major.
    pub struct Thresholds {
        /// For the lapse charge.
        lapse: Option<f64> = None => 0..=1,
        /// For the life charge.
        life: Option<f64> = Some(0.1) => 0..=1,
        /// For the SCR.
        scr: Option<f64> = Some(0.05) => 0..=1,
        /// For the risk margin.
        risk_margin: Option<f64> = None => 0..=1,
        /// For the ratio: 0.05 is a move from 200% to 190%.
        ratio: Option<f64> = Some(0.05) => 0..=1,
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Significance {
    Minor,
    Major,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct ImpactItem {
    pub item: &'static str,
    pub standard: Option<f64>,
    pub calibrated: Option<f64>,
    pub threshold: Option<f64>,
    /// The standard error of the relative change.
    pub error: Option<f64>,
}

impl ImpactItem {
    /// As a share of the standard figure's size, unless that is 0.
    pub fn relative(&self) -> Option<f64> {
        let standard = self.standard.filter(|&standard| standard != 0.0)?;
        Some((self.calibrated? - standard) / standard.abs())
    }

    pub fn verdict(&self) -> Option<Significance> {
        let is_major =
            (self.calibrated? - self.standard?).abs() > self.threshold? * self.standard?.abs();
        Some(if is_major { Significance::Major } else { Significance::Minor })
    }
}

pub fn changes(
    standard: &Solvency,
    calibrated: &Solvency,
    thresholds: &Thresholds,
) -> Vec<ImpactItem> {
    let change = |item, threshold, figure: fn(&Solvency) -> Option<f64>| {
        let between = |standard, calibrated| ImpactItem {
            item,
            standard: figure(standard),
            calibrated: figure(calibrated),
            threshold,
            error: None,
        };
        let whole = between(standard, calibrated);
        let halves = standard.halves.iter().zip(&calibrated.halves);
        let halves: Option<Vec<f64>> = halves.map(|(a, b)| between(a, b).relative()).collect();
        let sampled = whole.relative().zip(halves).map(|(all, halves)| Sampled::new(all, &halves));
        ImpactItem { error: sampled.and_then(|change| change.error()), ..whole }
    };
    vec![
        change("lapse", thresholds.lapse, |solvency| Some(solvency.lapse?.gross)),
        change("life", thresholds.life, |solvency| solvency.gross(Module::Life)),
        change("scr", thresholds.scr, |solvency| solvency.scr),
        change("risk_margin", thresholds.risk_margin, |solvency| solvency.risk_margin),
        change("ratio", thresholds.ratio, |solvency| solvency.ratio),
        change("lapse_up", None, |solvency| solvency.gross(Module::LapseUp)),
        change("lapse_down", None, |solvency| solvency.gross(Module::LapseDown)),
    ]
}

/// Major if any item is.
pub fn overall(changes: &[ImpactItem]) -> Option<Significance> {
    changes.iter().filter_map(ImpactItem::verdict).max()
}
