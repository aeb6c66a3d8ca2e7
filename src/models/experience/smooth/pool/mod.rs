//! Laws that borrow strength: a common shape, a factor for each level, and with `credibility` a
//! smooth deviation for each segment.

mod design;
mod likelihood;
mod posterior;
mod search;

use std::sync::Arc;

use design::{Design, Role};
use likelihood::{Counts, Layout, Likelihood};
use posterior::Posterior;

use super::band::{Banded, hazard_of};
use super::fit::Fit;
use super::series::{Failure, Graduation, Parameters, Part};
use super::settings::{Method, Shape, Smoothing};
use super::whittaker::SHORT_STEP_IN_SEARCH;
use crate::base::calendar::Step;
use crate::base::math::fitting::ascend;
use crate::base::progress::Progress;
use crate::base::segments::Segments;
use crate::models::experience::crude::{CrudeRate, Z_95};

/// What laws are fitted to.
#[derive(Clone, Copy)]
pub struct Observed<'a> {
    pub segments: &'a Segments,
    /// For each segment, its steps with exposure.
    pub crude: &'a [Arc<[CrudeRate]>],
    /// For each segment, the rates of its reference table from step 0, if all have one.
    pub references: Option<&'a [Vec<Option<f64>>]>,
    pub step: Step,
    /// The number of steps that a law runs for.
    pub horizon: usize,
}

#[derive(Clone, Debug)]
pub struct PoolSummary {
    pub factors: Vec<Factor>,
    pub deviation: Option<Deviation>,
    /// Whether the jump was smoothed like any step, for lack of events in it.
    pub lacks_jump: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Deviation {
    /// The root mean square of the δ that were fitted.
    pub fitted: f64,
    /// Their standard deviation beforehand, and the years over which their correlation falls to
    /// 1/e.
    pub size: f64,
    pub years: f64,
}

#[derive(Clone, Debug)]
pub struct Factor {
    pub variable: String,
    pub level: String,
    pub events: f64,
    pub effect: Effect,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Effect {
    Base,
    Estimated { factor: f64, band: [f64; 2] },
    NoEvents,
    Redundant,
}

impl Factor {
    pub fn value(&self) -> Option<f64> {
        match self.effect {
            Effect::Base => Some(1.0),
            Effect::Estimated { factor, .. } => Some(factor),
            Effect::NoEvents | Effect::Redundant => None,
        }
    }
}

pub struct Pool<'a> {
    observed: Observed<'a>,
    references: Option<&'a [Vec<Option<f64>>]>,
    /// The data of all the segments together, for every step from the first to the last.
    totals: Vec<CrudeRate>,
    lacks_jump: bool,
    posterior: Posterior,
}

impl<'a> Observed<'a> {
    /// The reference tables, if they are to be the shape.
    pub(super) fn references_for(&self, settings: &Smoothing) -> Option<&'a [Vec<Option<f64>>]> {
        self.references.filter(|_| settings.shape == Shape::Reference)
    }
}

fn reference_rate(rates: &[Option<f64>], step: usize) -> Option<f64> {
    rates.get(step).or(rates.last()).copied().flatten()
}

/// `settings` are the pool's. Of each segment's own, only the range counts.
pub fn fit<'a>(
    observed: Observed<'a>,
    smoothings: &[Smoothing],
    settings: &Smoothing,
    progress: &Progress,
) -> Result<Pool<'a>, Failure> {
    let references = observed.references_for(settings);
    let (first, mut counts) = gather(observed, smoothings, settings).ok_or(Failure::NoExposure)?;
    let sums = |segment: usize| {
        [&counts.events, &counts.exposure]
            .map(|cells| cells[counts.of(segment)].iter().sum::<f64>())
    };
    let sums: Vec<[f64; 2]> = (0..smoothings.len()).map(sums).collect();
    let design = Design::new(observed.segments, &sums);
    let mut totals: Vec<CrudeRate> = (first..first + counts.steps)
        .map(|step| CrudeRate { step, ..Default::default() })
        .collect();
    for (segment, crude) in observed.crude.iter().enumerate() {
        let cells = counts.of(segment);
        if !design.informs(segment) {
            counts.exposure[cells.clone()].fill(0.0);
        }
        for point in crude.iter().filter(|point| (first..first + cells.len()).contains(&point.step))
        {
            if counts.exposure[cells.start + point.step - first] > 0.0 {
                totals[point.step - first].events += point.events;
                totals[point.step - first].exposure += point.exposure;
            }
        }
    }
    let exposed = || totals.iter().filter(|point| point.exposure > 0.0);
    let at_jump = exposed().find(|point| Some(point.step) == settings.jump_step(observed.step));
    let jump = at_jump.filter(|point| point.events > 0.0).map(|point| point.step - first);
    let lacks_jump = at_jump.is_some() && jump.is_none();
    let smooth = || exposed().filter(|point| Some(point.step - first) != jump);
    let needed = if references.is_some() { 1 } else { settings.order + 1 };
    if smooth().all(|point| point.events == 0.0) {
        return Err(Failure::NoEvents(Part::Whole));
    } else if smooth().count() < needed {
        return Err(Failure::TooFewPoints { part: Part::Whole, found: smooth().count(), needed });
    }
    progress.begin("Pooling the segments", 1);
    let layout = Layout::new(&design, counts.steps, references.is_none(), jump, settings.order);
    let posterior = solve(design, counts, layout, settings, observed.step, progress)
        .ok_or(Failure::NoConvergence)?;
    Ok(Pool { observed, references, totals, lacks_jump, posterior })
}

/// The pool's first step, and each segment's counts within its range. A reference that is the shape
/// multiplies the exposure by its hazard.
fn gather(
    observed: Observed,
    smoothings: &[Smoothing],
    settings: &Smoothing,
) -> Option<(usize, Counts)> {
    let own_range = |(crude, own): (&Arc<[CrudeRate]>, &Smoothing)| {
        own.range.or_else(|| Some([crude.first()?.step, crude.last()?.step]))
    };
    let ranges: Vec<_> = observed.crude.iter().zip(smoothings).map(own_range).collect();
    let first = *ranges.iter().flatten().flatten().min()?;
    let steps = ranges.iter().flatten().flatten().max()? + 1 - first;
    let zeros = vec![0.0; steps * ranges.len()];
    let mut counts = Counts { steps, events: zeros.clone(), exposure: zeros };
    let references = observed.references_for(settings);
    for (segment, range) in ranges.iter().enumerate() {
        let Some([from, to]) = *range else { continue };
        for point in observed.crude[segment].iter().filter(|it| (from..=to).contains(&it.step)) {
            let scale = references.map_or(Some(1.0), |references| {
                reference_rate(&references[segment], point.step).map(hazard_of)
            });
            let exposure = scale.map(|scale| scale * settings.exposure.of(point));
            if let Some(exposure) = exposure.filter(|exposure| exposure.is_normal()) {
                let cell = segment * steps + point.step - first;
                counts.events[cell] = point.events;
                counts.exposure[cell] = exposure;
            }
        }
    }
    Some((first, counts))
}

fn solve(
    design: Design,
    counts: Counts,
    layout: Layout,
    settings: &Smoothing,
    step: Step,
    progress: &Progress,
) -> Option<Posterior> {
    let (lambda, mut summit) = search::pooled(&counts, &layout, settings.lambda, progress)?;
    let mut model = Likelihood { counts: &counts, layout: &layout, lambda, deviations: None };
    if settings.method == Method::Credibility {
        let steps = (&design, step.per_year());
        model.deviations =
            Some(search::deviations(model, &summit.point, &summit.at, steps, progress)?);
        summit.at.resize(layout.len + counts.events.len(), 0.0);
        summit = ascend(&model, summit.at, SHORT_STEP_IN_SEARCH)?;
    }
    let deviations = model.deviations;
    let covariance = summit.curvature.common.inverse();
    let at = summit.at;
    let expected = summit.point;
    Some(Posterior { design, counts, layout, lambda, deviations, at, expected, covariance })
}

impl Pool<'_> {
    pub fn law(&self, segment: usize, smoothing: &Smoothing) -> Fit {
        let Observed { crude, step, horizon, .. } = self.observed;
        let own = self.posterior.log_hazards(segment);
        let pool_first = self.totals[0].step;
        let pool_last = pool_first + self.totals.len() - 1;
        let [first, last] = smoothing.range.unwrap_or([pool_first, pool_last]);
        let reference = self.references.map(|references| &references[segment][..]);
        // Beyond the range, a ratio to the reference stays what it is at the nearer end.
        let banded = |step: usize| {
            let place = step.clamp(first, last) - pool_first;
            let shape = reference.map_or(Some(0.0), |rates| {
                reference_rate(rates, step).map(|rate| hazard_of(rate).ln())
            });
            Some(Banded::of_log_hazard(shape? + own.means[place], own.variances[place]))
        };

        let counts = &self.posterior.counts;
        let expected = &self.posterior.expected[counts.of(segment)];
        let events: f64 = counts.events[counts.of(segment)].iter().sum();
        let share = events / self.totals.iter().map(|point| point.events).sum::<f64>();
        let is_unobserved = |step: usize| self.totals[step - pool_first].exposure == 0.0;
        let parameters = Parameters {
            count: expected.iter().zip(&own.variances).map(|(due, variance)| due * variance).sum(),
            lambda: reference.is_none().then_some(self.posterior.lambda),
            credibility: Some((own.own_weight + (1.0 - own.own_weight) * share).clamp(0.0, 1.0)),
            ratio: reference.map(|_| mean_ratio(&own.means, &counts.exposure[counts.of(segment)])),
            ends_on_jump: smoothing.jump_step(step) == Some(last) && reference.is_none(),
            is_extrapolated: reference.is_none() && (is_unobserved(first) || is_unobserved(last)),
            ..Parameters::default()
        };
        let graduation = Graduation { rates: (first..=last).map(banded).collect(), parameters };
        let range = Some([first, last]);
        let mut fit = Fit::new(smoothing.method, range, &crude[segment], Ok(graduation), horizon);
        if reference.is_some() {
            fit.rates.iter_mut().enumerate().for_each(|(step, rate)| *rate = banded(step));
        }
        fit.set_tail(&self.totals, smoothing, step);
        fit
    }

    pub fn summary(&self) -> PoolSummary {
        let Posterior { design, layout, covariance, deviations, .. } = &self.posterior;
        let Observed { segments, step, .. } = self.observed;
        let effect = |role: Role| match (role, layout.of_level(role)) {
            (_, Some(parameter)) => {
                let beta = self.posterior.beta(role);
                let reach = Z_95 * covariance.get(parameter, parameter).sqrt();
                let band = [(beta - reach).exp(), (beta + reach).exp()];
                Effect::Estimated { factor: beta.exp(), band }
            }
            (Role::NoEvents, _) => Effect::NoEvents,
            (Role::Redundant, _) => Effect::Redundant,
            _ => Effect::Base,
        };
        let mut factors = Vec::new();
        for (variable, levels) in design.levels.iter().enumerate() {
            factors.extend(levels.iter().zip(&segments.levels[variable]).map(|(level, name)| {
                Factor {
                    variable: segments.columns[variable].clone(),
                    level: name.clone(),
                    events: level.events,
                    effect: effect(level.role),
                }
            }));
        }
        let years = |correlation: f64| -1.0 / (correlation.ln() * step.per_year() as f64);
        let deviation = deviations.map(|law| Deviation {
            fitted: self.posterior.departure(),
            size: law.deviation,
            years: years(law.correlation),
        });
        PoolSummary { factors, deviation, lacks_jump: self.lacks_jump }
    }
}

/// Weighted by the events that the reference expects, or evenly if it expects none.
fn mean_ratio(log_ratios: &[f64], expected: &[f64]) -> f64 {
    let is_even = expected.iter().all(|&due| due == 0.0);
    let weights = || expected.iter().map(|&due| if is_even { 1.0 } else { due });
    weights().zip(log_ratios).map(|(weight, log)| weight * log.exp()).sum::<f64>()
        / weights().sum::<f64>()
}
