//! Shocked runs, and what each takes from the value.

use super::modules::{Charge, Module};
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::base::settings::choices;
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

choices! {
    /// Two ways to the same value, which is conserved.
    pub enum Estimator {
        /// The pvfp and the tax, which vary little from one scenario to the next.
        Profits = "profits",
        /// The assets less the policyholders' own flows.
        Liabilities = "liabilities",
    }
}

choices! {
    /// What a gross run keeps of the base run's bonuses.
    pub enum GrossMethod {
        /// Their value (art. 83(1)(c)), so that only the guaranteed benefits move.
        Value = "value",
        /// Their rates, in each scenario and year.
        Rates = "rates",
    }
}

/// The ALM model, the draws that all its runs share, and how they are read.
#[derive(Clone, Copy)]
pub struct Fund<'a> {
    pub model: &'a Model,
    pub scenarios: &'a Scenarios,
    pub estimator: Estimator,
    pub gross: GrossMethod,
}

impl Estimator {
    pub(super) fn best_estimate(self, assets: f64, means: Half) -> f64 {
        match self {
            Estimator::Profits => assets - means.pvfp - means.tax,
            Estimator::Liabilities => means.best_estimate,
        }
    }

    /// Of a run with no bonuses, whose guaranteed benefits are steadier than the profits that they
    /// leave. Its units are read as those of any run, so their gross charges equal the net ones.
    pub(super) fn guaranteed_best_estimate(self, means: Half) -> f64 {
        match self {
            Estimator::Profits => means.best_estimate + means.unit_leakage,
            Estimator::Liabilities => means.best_estimate,
        }
    }

    pub(super) fn unit_provisions(self, means: Half) -> f64 {
        match self {
            Estimator::Profits => means.unit_provisions,
            Estimator::Liabilities => means.unit_provisions - means.unit_leakage,
        }
    }
}

/// The fall in the assets less the best estimate: over all the scenarios, then on each half.
fn falls(
    base: &Valuation,
    shocked: &Valuation,
    best_estimate: &dyn Fn(f64, Half) -> f64,
) -> Vec<f64> {
    let samples = |run: &Valuation| [run.means()].into_iter().chain(run.halves());
    let fall = |(before, after)| {
        let rise = best_estimate(shocked.assets, after) - best_estimate(base.assets, before);
        (base.assets - shocked.assets) + rise
    };
    samples(base).zip(samples(shocked)).map(fall).collect()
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
        let gross_bonuses = match self.gross {
            GrossMethod::Value => Bonuses::Guaranteed,
            GrossMethod::Rates => Bonuses::Kept,
        };
        let both = |model: &Model| {
            [gross_bonuses, Bonuses::Managed]
                .map(|bonuses| Variant { model: model.clone(), bonuses })
        };
        let mut variants: Vec<Variant> =
            shocked.iter().filter_map(|(_, model)| model.as_ref()).flat_map(both).collect();
        if variants.is_empty() {
            return Ok(runs);
        }
        if self.gross == GrossMethod::Value {
            variants.push(Variant { model: self.model.clone(), bonuses: Bonuses::Guaranteed });
        }
        let (base, valuations) =
            alm::compare(self.model, &variants, self.scenarios, label, progress)?;
        let (pairs, guaranteed) = valuations.as_chunks();
        let managed = |assets, means| self.estimator.best_estimate(assets, means);
        let touched = runs.iter_mut().zip(shocked).filter(|(_, (_, model))| model.is_some());
        for ((run, _), [gross, net]) in touched.zip(pairs) {
            run.asset_loss = base.assets - net.assets;
            let gross = match guaranteed.first() {
                Some(base) => {
                    falls(base, gross, &|_, means| self.estimator.guaranteed_best_estimate(means))
                }
                None => falls(&base, gross, &managed),
            };
            let losses = gross.into_iter().zip(falls(&base, net, &managed));
            run.halves = losses.map(|(gross, net)| Charge { gross, net }).collect();
            run.loss = run.halves.remove(0);
        }
        Ok(runs)
    }
}
