//! Shocked runs, and what each takes from the value.

use super::modules::{Charge, Module};
use crate::alm::{self, Bonuses, Model, Valuation, Variant};
use crate::error::Result;
use crate::progress::Progress;
use crate::scenarios::Scenarios;

/// What one shock does.
#[derive(Clone, Debug)]
pub struct Run {
    pub module: Module,
    /// The fall in value. A gain is negative.
    pub loss: Charge,
    /// The part of it that is a fall in the assets' market value.
    pub asset_loss: f64,
    /// Each point's deterministic loss, or 0 if the shock spares it. Empty if the shock does not choose its points.
    pub point_losses: Vec<f64>,
}

/// The ALM model, and the draws that all its runs share.
#[derive(Clone, Copy)]
pub struct Fund<'a> {
    pub model: &'a Model,
    pub scenarios: &'a Scenarios,
}

impl Run {
    pub(super) fn without_effect(module: Module) -> Run {
        Run { module, loss: Charge::default(), asset_loss: 0.0, point_losses: Vec::new() }
    }

    pub fn charge(&self) -> Charge {
        Charge { gross: self.loss.gross.max(0.0), net: self.loss.net.max(0.0) }
    }

    /// The charge, shared among the points as their deterministic losses are.
    pub fn charges_by_point(&self) -> Vec<Charge> {
        let (total, Charge { gross, net }) = (self.point_losses.iter().sum::<f64>(), self.charge());
        let part = |loss: f64, charge: f64| if loss > 0.0 { loss * (charge / total) } else { 0.0 };
        self.point_losses.iter().map(|&loss| Charge { gross: part(loss, gross), net: part(loss, net) }).collect()
    }

    /// How many points the shock applies to, if it chooses them.
    pub fn points_hurt(&self) -> Option<usize> {
        (!self.point_losses.is_empty()).then(|| self.point_losses.iter().filter(|&&loss| loss > 0.0).count())
    }
}

impl Fund<'_> {
    /// Runs each shocked model gross and net, in one sweep of the scenarios. `None` is a shock that touches nothing.
    pub(super) fn runs(
        self,
        shocked: &[(Module, Option<Model>)],
        label: &str,
        progress: &Progress,
    ) -> Result<Vec<Run>> {
        let mut runs: Vec<Run> = shocked.iter().map(|(module, _)| Run::without_effect(*module)).collect();
        let both =
            |model: &Model| [Bonuses::Kept, Bonuses::Managed].map(|bonuses| Variant { model: model.clone(), bonuses });
        let variants: Vec<Variant> = shocked.iter().filter_map(|(_, model)| model.as_ref()).flat_map(both).collect();
        if variants.is_empty() {
            return Ok(runs);
        }
        let (base, valuations) = alm::compare(self.model, &variants, self.scenarios, label, progress)?;
        let touched = runs.iter_mut().zip(shocked).filter(|(_, (_, model))| model.is_some());
        for ((run, _), [gross, net]) in touched.zip(valuations.as_chunks().0) {
            run.loss = Charge { gross: loss(&base, gross), net: loss(&base, net) };
            run.asset_loss = base.assets - net.assets;
        }
        Ok(runs)
    }
}

/// The fall in the assets less the best estimate.
pub(super) fn loss(base: &Valuation, shocked: &Valuation) -> f64 {
    (base.assets - shocked.assets) + (shocked.best_estimate.mean() - base.best_estimate.mean())
}
