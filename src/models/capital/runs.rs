//! Shocked runs, and what each takes from the value.

use super::modules::{Charge, Module};
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::models::alm::{self, Bonuses, Half, Model, Valuation, Variant};
use crate::models::scenarios::Scenarios;

/// What one shock does.
#[derive(Clone, Debug)]
pub struct Run {
    pub module: Module,
    /// The fall in value. A gain is negative.
    pub loss: Charge,
    /// The part of it that is a fall in the assets' market value.
    pub asset_loss: f64,
    /// Each point's deterministic loss, or 0 if the shock spares it. Empty if the shock does not
    /// choose its points.
    pub point_losses: Vec<f64>,
    /// The loss on each balanced half of the scenarios. Empty if it does not depend on them.
    pub(super) halves: Vec<Charge>,
}

/// The ALM model, and the draws that all its runs share.
#[derive(Clone, Copy)]
pub struct Fund<'a> {
    pub model: &'a Model,
    pub scenarios: &'a Scenarios,
}

impl Run {
    pub(super) fn without_effect(module: Module) -> Run {
        Run {
            module,
            loss: Charge::default(),
            asset_loss: 0.0,
            point_losses: Vec::new(),
            halves: Vec::new(),
        }
    }

    /// The loss alone, as one half of the scenarios gives it.
    pub(super) fn on_half(&self, half: usize) -> Run {
        Run {
            loss: self.halves.get(half).copied().unwrap_or(self.loss),
            ..Run::without_effect(self.module)
        }
    }

    pub fn charge(&self) -> Charge {
        Charge { gross: self.loss.gross.max(0.0), net: self.loss.net.max(0.0) }
    }

    /// The charge, shared among the points as their deterministic losses are.
    pub fn charges_by_point(&self) -> Vec<Charge> {
        let total: f64 = self.point_losses.iter().sum();
        let Charge { gross, net } = self.charge();
        let part = |loss: f64, charge: f64| if loss > 0.0 { loss * (charge / total) } else { 0.0 };
        self.point_losses
            .iter()
            .map(|&loss| Charge { gross: part(loss, gross), net: part(loss, net) })
            .collect()
    }

    /// How many points the shock applies to, if it chooses them.
    pub fn points_hurt(&self) -> Option<usize> {
        (!self.point_losses.is_empty())
            .then(|| self.point_losses.iter().filter(|&&loss| loss > 0.0).count())
    }
}

impl Fund<'_> {
    /// Runs each shocked model gross and net, in one sweep of the scenarios. `None` is a shock that
    /// touches nothing.
    pub(super) fn runs(
        self,
        shocked: &[(Module, Option<Model>)],
        label: &str,
        progress: &Progress,
    ) -> Result<Vec<Run>> {
        let mut runs: Vec<Run> =
            shocked.iter().map(|(module, _)| Run::without_effect(*module)).collect();
        let both = |model: &Model| {
            [Bonuses::Kept, Bonuses::Managed]
                .map(|bonuses| Variant { model: model.clone(), bonuses })
        };
        let variants: Vec<Variant> =
            shocked.iter().filter_map(|(_, model)| model.as_ref()).flat_map(both).collect();
        if variants.is_empty() {
            return Ok(runs);
        }
        let (base, valuations) =
            alm::compare(self.model, &variants, self.scenarios, label, progress)?;
        let base_halves = base.halves();
        let touched = runs.iter_mut().zip(shocked).filter(|(_, (_, model))| model.is_some());
        for ((run, _), [gross, net]) in touched.zip(valuations.as_chunks().0) {
            run.loss = Charge { gross: loss(&base, gross), net: loss(&base, net) };
            run.asset_loss = base.assets - net.assets;
            let fall = |base: &Half, shocked: Half| {
                run.asset_loss + (shocked.best_estimate - base.best_estimate)
            };
            let halves = base_halves.iter().zip(gross.halves().into_iter().zip(net.halves()));
            run.halves = halves
                .map(|(base, (gross, net))| Charge {
                    gross: fall(base, gross),
                    net: fall(base, net),
                })
                .collect();
        }
        Ok(runs)
    }
}

/// The fall in the assets less the best estimate.
pub(super) fn loss(base: &Valuation, shocked: &Valuation) -> f64 {
    (base.assets - shocked.assets) + (shocked.best_estimate.mean() - base.best_estimate.mean())
}
