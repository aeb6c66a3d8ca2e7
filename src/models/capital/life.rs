//! Life shocks, and the choice of the points that each one hurts.

use super::internal::InternalModel;
use super::liabilities::{Holder, Liabilities};
use super::modules::{Charge, Module};
use super::regulation::OtherLife;
use super::runs::{Fund, Run};
use crate::base::error::Result;
use crate::base::parallel;
use crate::base::progress::Progress;
use crate::models::alm::Trials;
use crate::models::runoff::{Book, Flows, Stress};

/// Enough to fill the lanes, though a shock spares some of them.
const POINTS_PER_TASK: usize = 64;
/// A loss below this share of the fund's assets comes from rounding.
const ROUNDING: f64 = 1e-13;

#[derive(Clone, Debug, PartialEq)]
pub struct LifeShock {
    pub module: Module,
    pub(super) by_segment: Vec<Stress>,
    /// Whether gains on some points offset the losses on others.
    pub(super) spares_none: bool,
}

impl LifeShock {
    /// The expense shock alone falls on every point (art. 137(2), 138(2), 142 and 143(2)).
    fn chooses_points(&self) -> bool {
        self.module != Module::Expense && !self.spares_none
    }

    /// As an internal model would have it.
    pub fn adapt_to(&mut self, internal: &InternalModel) {
        self.spares_none = internal.shocks_all_points(self.module);
        if self.module == Module::Longevity && internal.longevity_table.is_some() {
            self.by_segment.fill(Stress { second_table: true, ..Stress::NONE });
        }
    }
}

/// The life shocks other than lapses (art. 137, 138, 140 and 143). Flows do not show the death
/// rates behind them, so they only take that on expenses.
pub fn other_life_shocks(liabilities: &Liabilities, sizes: &OtherLife) -> Vec<LifeShock> {
    let OtherLife { mortality, longevity, expenses, expense_inflation, catastrophe } = *sizes;
    let stresses = [
        (Module::Mortality, Stress { mortality, ..Stress::NONE }),
        (Module::Longevity, Stress { mortality: longevity, ..Stress::NONE }),
        (Module::Expense, Stress { expenses, expense_inflation, ..Stress::NONE }),
        (Module::Catastrophe, Stress { catastrophe, ..Stress::NONE }),
    ];
    let applies =
        |module| module == Module::Expense || matches!(liabilities, Liabilities::Points(_));
    let shock = |(module, stress)| LifeShock {
        module,
        by_segment: vec![stress; liabilities.segments()],
        spares_none: false,
    };
    stresses.into_iter().filter(|(module, _)| applies(*module)).map(shock).collect()
}

/// The falls in the run-off's value. Nothing there reacts to a shock, so net and gross are the
/// same.
pub fn life_runs_on_runoff(
    book: &Book,
    shocks: &[LifeShock],
    progress: &Progress,
) -> Result<Vec<Run>> {
    progress.begin("Life shocks", shocks.len() as u64);
    let values: Vec<f64> = parallel::map(&book.points, |point| book.value(point, &Stress::NONE));
    let run = |shock: &LifeShock| {
        let losses = parallel::tasks(values.len(), |place| {
            let point = &book.points[place];
            let loss = values[place] - book.value(point, &shock.by_segment[point.segment]);
            if shock.spares_none { loss } else { loss.max(0.0) }
        });
        progress.advance(1)?;
        Ok(Run {
            loss: Charge::unabsorbed(losses.iter().sum()),
            point_losses: if shock.chooses_points() { losses } else { Vec::new() },
            ..Run::without_effect(shock.module)
        })
    };
    shocks.iter().map(run).collect()
}

/// The falls in the fund's value, with each shock on the points that it hurts.
pub fn life_runs_on_fund(
    fund: Fund,
    liabilities: &Liabilities,
    shocks: &[LifeShock],
    progress: &Progress,
) -> Result<Vec<Run>> {
    let holders = liabilities.holders();
    let central = liabilities.flows_by_product(|_| Stress::NONE);
    let trials = Trials::new(fund.model, fund.scenarios.years());
    let trial = Trial { trials, liabilities, holders: &holders, central: &central };
    let point_losses = trial.point_losses(shocks, progress)?;
    let shocked = |place: usize| {
        let (shock, losses) = (&shocks[place], &point_losses[place]);
        let stress_of = |place: usize| match losses.get(place) {
            Some(0.0) => Stress::NONE,
            _ => shock.by_segment[holders[place].segment],
        };
        let flows = liabilities.flows_by_product(stress_of);
        let model = (flows != central).then(|| fund.model.with_flows(flows)).transpose()?;
        let model = match liabilities {
            Liabilities::Points(book) => model.map(|model| model.with_annuities(book, stress_of)),
            Liabilities::Imported(_) => model,
        };
        Ok((shock.module, model))
    };
    let shocked: Vec<_> =
        parallel::tasks(shocks.len(), shocked).into_iter().collect::<Result<_>>()?;
    let runs = fund.runs(&shocked, "Life shocks", progress)?;
    Ok(runs
        .into_iter()
        .zip(point_losses)
        .map(|(run, point_losses)| Run { point_losses, ..run })
        .collect())
}

/// Shocks one point at a time in the deterministic run of the whole fund. What a point costs
/// depends on the others, with which it shares assets and profits, so it cannot be valued by
/// itself.
struct Trial<'a> {
    trials: Trials<'a>,
    liabilities: &'a Liabilities,
    holders: &'a [Holder<'a>],
    /// By product.
    central: &'a [Flows],
}

impl Trial<'_> {
    /// For each shock, each point's net loss, or 0 if the shock does not hurt it. None for a shock
    /// that falls on every point.
    fn point_losses(&self, shocks: &[LifeShock], progress: &Progress) -> Result<Vec<Vec<f64>>> {
        progress.begin("Choosing the points that each shock hurts", self.holders.len() as u64);
        let blocks =
            parallel::blocks(self.holders.len(), POINTS_PER_TASK, |places| -> Result<Vec<_>> {
                progress.advance(places.len() as u64)?;
                let own: Vec<_> =
                    places.clone().map(|at| self.liabilities.flows(at, &Stress::NONE)).collect();
                shocks.iter().map(|shock| self.losses(shock, places.start, &own)).collect()
            });
        let mut losses = vec![Vec::new(); shocks.len()];
        for block in blocks {
            losses.iter_mut().zip(block?).for_each(|(all, more)| all.extend(more));
        }
        Ok(losses)
    }

    /// Of the points from the place `first` on, whose unshocked flows are given.
    fn losses(&self, shock: &LifeShock, first: usize, unshocked: &[Flows]) -> Result<Vec<f64>> {
        if !shock.chooses_points() {
            return Ok(Vec::new());
        }
        let mut touched = Vec::new();
        let mut changes = Vec::new();
        for (offset, before) in unshocked.iter().enumerate() {
            let Holder { product, segment, .. } = self.holders[first + offset];
            let mut flows = self.liabilities.flows(first + offset, &shock.by_segment[segment]);
            if flows != *before {
                for ((own, before), all) in flows.iter_mut().zip(before).zip(&self.central[product])
                {
                    *own -= before;
                    *own += all;
                }
                touched.push(offset);
                changes.push((product, flows));
            }
        }
        let mut losses = vec![0.0; unshocked.len()];
        for (offset, loss) in touched.into_iter().zip(self.trials.losses(changes)?) {
            if loss > ROUNDING * self.trials.assets().abs() {
                losses[offset] = loss;
            }
        }
        Ok(losses)
    }
}
