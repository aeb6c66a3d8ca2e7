//! A model and variants of it, valued on the same draws.

use std::ops::Range;

use super::central::Central;
use super::conditions::{Conditions, Marking};
use super::model::Model;
use super::opening::Opening;
use super::projection::{Conduct, Policy, Projection, ScenarioRun};
use super::valuation::Valuation;
use crate::base::error::{Result, bail};
use crate::base::lanes::Lanes;
use crate::base::progress::Progress;
use crate::models::scenarios::{Path, Scenarios};

/// A model to run beside a reference. It has the same products, and an economy that differs at most
/// by its curve.
#[derive(Clone, Debug)]
pub struct Variant {
    pub model: Model,
    pub bonuses: Bonuses,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bonuses {
    /// The year-end rule sets them.
    Managed,
    /// Each product gets the rates that it got in the same scenario of the reference.
    Kept,
    /// Only the guaranteed rate is served, and policyholders take only their reserve at the
    /// horizon. Dynamic lapses are those of the reference. The run has no tax and no pvfp.
    Guaranteed,
}

/// A model, ready to run.
struct Prepared<'a> {
    opening: Opening<'a>,
    central: Central,
    bonuses: Bonuses,
    /// The place of the first run that meets the same market conditions.
    shares_with: usize,
}

/// What one thread works in. Its lists have an entry for each run, the reference first.
#[derive(Default)]
struct Workspace {
    valuations: Vec<Valuation>,
    conditions: Vec<Conditions>,
    projection: Box<Projection>,
    conduct: Vec<Conduct>,
}

pub fn value(model: &Model, scenarios: &Scenarios, progress: &Progress) -> Result<Valuation> {
    Ok(compare(model, &[], scenarios, "ALM", progress)?.0)
}

/// The valuations of the reference and of each variant. Each scenario is drawn once and serves them
/// all, so memory does not grow with the scenarios. `label` names the task in the progress bar.
pub fn compare(
    reference: &Model,
    variants: &[Variant],
    scenarios: &Scenarios,
    label: &str,
    progress: &Progress,
) -> Result<(Valuation, Vec<Valuation>)> {
    compare_marking(reference, variants, scenarios, Marking::AtHorizon, label, progress)
}

pub(super) fn compare_marking(
    reference: &Model,
    variants: &[Variant],
    scenarios: &Scenarios,
    marking: Marking,
    label: &str,
    progress: &Progress,
) -> Result<(Valuation, Vec<Valuation>)> {
    let shape = |model: &Model| (model.years(), model.products.len());
    if variants.iter().any(|variant| shape(&variant.model) != shape(reference)) {
        bail!("a shocked fund must have the same products and years as the fund itself");
    }
    let variants = variants.iter().map(|variant| (&variant.model, variant.bonuses));
    let mut runs: Vec<Prepared> = Vec::new();
    for (model, bonuses) in [(reference, Bonuses::Managed)].into_iter().chain(variants) {
        let opening = Opening::new(model, scenarios, marking);
        let is_alike = |other: &Prepared| {
            std::ptr::eq(other.opening.market, opening.market)
                && other.opening.needs == opening.needs
        };
        let shares_with = runs.iter().position(is_alike).unwrap_or(runs.len());
        runs.push(Prepared { central: Central::of_model(&opening), opening, bonuses, shares_with });
    }
    let empty: Vec<_> = runs.iter().map(|run| Valuation::new(&run.opening, scenarios)).collect();
    let mut totals = empty.clone();
    scenarios.sweep_bundles(
        label,
        progress,
        || Workspace {
            valuations: empty.clone(),
            conditions: vec![Conditions::default(); runs.len()],
            ..Workspace::default()
        },
        |workspace, numbers, path| workspace.add(&runs, scenarios, numbers, path),
        |Workspace { valuations, .. }| valuations,
        |block| {
            totals.iter_mut().zip(&block).for_each(|(total, part)| total.merge(part));
            totals[0].report(progress);
        },
    )?;
    totals.iter().try_for_each(Valuation::check)?;
    Ok((totals.remove(0), totals))
}

impl Workspace {
    fn add(
        &mut self,
        runs: &[Prepared],
        scenarios: &Scenarios,
        numbers: Range<usize>,
        path: &Path<Lanes>,
    ) {
        let is_followed = runs.iter().any(|run| run.bonuses != Bonuses::Managed);
        let mut reference_pvfp = Lanes::ZERO;
        for (place, Prepared { opening, central, bonuses, shares_with }) in runs.iter().enumerate()
        {
            if *shares_with == place {
                self.conditions[place].update(opening.market, path, &opening.needs);
            }
            let policy = match bonuses {
                Bonuses::Managed if place == 0 && is_followed => Policy::Leading,
                Bonuses::Managed => Policy::Managed,
                Bonuses::Kept => Policy::SameRates(&self.conduct),
                Bonuses::Guaranteed => Policy::Guarantees(&self.conduct),
            };
            let run = ScenarioRun {
                opening,
                central,
                conditions: &self.conditions[*shares_with],
                policy,
            };
            let valuation = &mut self.valuations[place];
            let (outcome, _) =
                valuation.add(&run, &mut self.projection, scenarios, numbers.clone());
            if place == 0 {
                reference_pvfp = outcome.pvfp;
                std::mem::swap(&mut self.conduct, &mut self.projection.conduct);
            }
            let changes = outcome.pvfp - reference_pvfp;
            changes.0[..numbers.len()].iter().for_each(|&own| valuation.pvfp_change.push(own));
        }
    }
}
