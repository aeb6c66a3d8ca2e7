//! Life shocks, and the choice of the points that each one hurts.

use super::internal::InternalModel;
use super::liabilities::{Holder, Liabilities};
use super::modules::{Charge, Module};
use super::regulation::OtherLife;
use super::runs::{Fund, Run, falls};
use crate::base::error::Result;
use crate::base::parallel;
use crate::base::progress::Progress;
use crate::models::alm::{self, Bonuses, Model, Variant};
use crate::models::runoff::{Book, Flows, Stress};
use crate::models::scenarios::Scenarios;

/// The points that share one unshocked run while they are being chosen.
const POINTS_PER_TASK: usize = 16;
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

/// The life shocks other than lapses. Flows do not show the death rates behind them, so they only
/// take that on expenses.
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
    let certain = Scenarios::deterministic(fund.model.economy(), fund.scenarios.years());
    let trial = Trial {
        fund: Fund { scenarios: &certain, ..fund },
        liabilities,
        holders: &holders,
        central: &central,
    };
    let (mut shocked, mut point_losses) = (Vec::new(), Vec::new());
    for shock in shocks {
        let losses =
            if shock.chooses_points() { trial.point_losses(shock, progress)? } else { Vec::new() };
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
        shocked.push((shock.module, model));
        point_losses.push(losses);
    }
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
    fund: Fund<'a>,
    liabilities: &'a Liabilities,
    holders: &'a [Holder<'a>],
    /// By product.
    central: &'a [Flows],
}

impl Trial<'_> {
    /// Each point's net loss, or 0 if the shock does not hurt it.
    fn point_losses(&self, shock: &LifeShock, progress: &Progress) -> Result<Vec<f64>> {
        progress.begin(format!("Choosing points for {}", shock.module), self.holders.len() as u64);
        let mut losses = vec![0.0; self.holders.len()];
        let outcomes = parallel::fill(&mut losses, POINTS_PER_TASK, |first, losses| {
            progress.advance(losses.len() as u64)?;
            self.fill(shock, first, losses)
        });
        outcomes.into_iter().collect::<Result<()>>().map(|()| losses)
    }

    fn fill(&self, shock: &LifeShock, first: usize, losses: &mut [f64]) -> Result<()> {
        let (mut touched, mut variants) = (Vec::new(), Vec::new());
        for (offset, slot) in losses.iter_mut().enumerate() {
            if let Some(model) = self.with_point_shocked(shock, first + offset)? {
                touched.push(slot);
                variants.push(Variant { model, bonuses: Bonuses::Managed });
            }
        }
        let (base, shocked) = alm::compare(
            self.fund.model,
            &variants,
            self.fund.scenarios,
            "",
            &Progress::default(),
        )?;
        for (slot, shocked) in touched.into_iter().zip(&shocked) {
            *slot = Some(falls(&base, shocked, &|_, means| means.best_estimate)[0])
                .filter(|&loss| loss > ROUNDING * base.assets.abs())
                .unwrap_or(0.0);
        }
        Ok(())
    }

    /// `None` if the shock leaves the point's flows as they are.
    fn with_point_shocked(&self, shock: &LifeShock, place: usize) -> Result<Option<Model>> {
        let Holder { product, segment, .. } = self.holders[place];
        let [before, after] =
            [Stress::NONE, shock.by_segment[segment]].map(|it| self.liabilities.flows(place, &it));
        if before == after {
            return Ok(None);
        }
        let mut flows = self.central.to_vec();
        for ((total, before), after) in flows[product].iter_mut().zip(&before).zip(&after) {
            *total -= before;
            *total += after;
        }
        self.fund.model.with_flows(flows).map(Some)
    }
}
