//! Every method tried on each segment, and judged on a year that it has not seen.

use std::sync::Arc;

use super::crude::{CrudeRate, Z_95};
use super::goodness::{deviance, fitted_points};
use super::smooth::series::Failure;
use super::smooth::{Fit, Lambda, Method, Observed, Smoothing, fit_segments};
use crate::base::error::Result;
use crate::base::order::Order;
use crate::base::progress::Progress;

/// The segments' crude rates on all but the last year of the window, and on that year.
#[derive(Clone, Copy)]
pub struct Split<'a> {
    pub earlier: &'a [Arc<[CrudeRate]>],
    pub held_out: &'a [Arc<[CrudeRate]>],
}

#[derive(Clone, Debug)]
pub struct Candidate {
    pub smoothing: Smoothing,
    pub parameters: Result<f64, Failure>,
    pub aic: Option<f64>,
    pub held_out_deviance: Result<f64, Failure>,
    pub rank: Option<usize>,
    pub aic_rank: Option<usize>,
    /// The events foreseen in each step tested.
    forecasts: Vec<f64>,
}

/// For each segment, all the methods, the best on the held-out year first.
pub fn rank_methods(
    whole: Observed,
    split: Split,
    current: &[Smoothing],
    progress: &Progress,
) -> Result<Vec<Vec<Candidate>>> {
    let whole = Observed { horizon: 0, ..whole };
    let mut candidates = vec![Vec::new(); current.len()];
    for &method in Method::ALL {
        // With nothing to pool, such a method is another name for one that is already there.
        let is_alias = method.is_pooled() && current.len() == 1 && whole.references.is_none();
        if is_alias && current[0].method != method {
            continue;
        }
        let tried = |own: &Smoothing| {
            // A given λ only has a meaning for the method that it was given for.
            let lambda = if method == own.method { own.lambda } else { Lambda::Auto };
            Smoothing { method, lambda, ..own.clone() }
        };
        let smoothings: Vec<Smoothing> = current.iter().map(tried).collect();
        let fits = fit_segments(whole, &smoothings, progress)?.fits;
        let earlier = Observed { crude: split.earlier, ..whole };
        let trained = fit_segments(earlier, &smoothings, progress)?.fits;
        for (segment, smoothing) in smoothings.into_iter().enumerate() {
            let samples = [whole.crude, split.earlier, split.held_out].map(|all| &*all[segment]);
            candidates[segment].push(candidate(
                smoothing,
                &fits[segment],
                &trained[segment],
                samples,
            ));
        }
    }
    candidates.iter_mut().for_each(|own| rank(own));
    Ok(candidates)
}

fn candidate(
    smoothing: Smoothing,
    fit: &Fit,
    trained: &Fit,
    [whole, earlier, held_out]: [&[CrudeRate]; 3],
) -> Candidate {
    let parameters =
        fit.outcome.as_ref().map(|parameters| parameters.count).map_err(|failure| *failure);
    let misfit = |(point, rate): (&CrudeRate, f64)| deviance(point.events, point.exposure, rate);
    let aic = parameters
        .ok()
        .map(|count| fitted_points(fit, whole).map(misfit).sum::<f64>() + 2.0 * count);

    // Only on steps that the earlier years have too, so that every method has a rate for each.
    let was_seen = |step: usize| earlier.binary_search_by_key(&step, |point| point.step).is_ok();
    let tests = || fitted_points(trained, held_out).filter(|(point, _)| was_seen(point.step));
    let total = tests().map(misfit).reduce(|sum, more| sum + more).ok_or(Failure::NoExposure);
    let is_trained = trained.outcome.as_ref().map_err(|failure| *failure);
    let held_out_deviance = parameters.and(is_trained).and(total);
    let forecasts = tests().map(|(point, rate)| point.exposure * rate).collect();
    Candidate {
        smoothing,
        parameters,
        aic,
        held_out_deviance,
        rank: None,
        aic_rank: None,
        forecasts,
    }
}

fn rank(candidates: &mut [Candidate]) {
    let mut deviances: Vec<_> = candidates.iter().map(|own| own.held_out_deviance.ok()).collect();
    // The crude rates are a worse law than a smooth one that does as well, so they must win
    // clearly.
    let is_crude = |own: &Candidate| own.smoothing.method == Method::None;
    let smooth = candidates.iter().filter(|own| !is_crude(own));
    let best_smooth = smooth
        .filter_map(|own| Some((own, own.held_out_deviance.ok()?)))
        .min_by(|a, b| a.1.total_cmp(&b.1));
    if let Some((place, (rival, to_beat))) = candidates.iter().position(is_crude).zip(best_smooth) {
        let noise = Z_95 * error_of_difference(&candidates[place], rival);
        if deviances[place].is_some_and(|own| own <= to_beat && to_beat - own <= noise) {
            deviances[place] = Some(to_beat.next_up());
        }
    }
    let by_deviance = ranks(&deviances);
    let by_aic = ranks(&candidates.iter().map(|own| own.aic).collect::<Vec<_>>());
    for (place, candidate) in candidates.iter_mut().enumerate() {
        candidate.rank = by_deviance[place];
        candidate.aic_rank = by_aic[place];
    }
    candidates.order_by_key(|candidate| {
        [candidate.rank, candidate.aic_rank].map(|rank| rank.unwrap_or(usize::MAX))
    });
}

/// The standard error of the difference of two deviances on the same Poisson counts.
fn error_of_difference(a: &Candidate, b: &Candidate) -> f64 {
    // Σ 4·events·log²(a ÷ b), in a form that stays finite where one law expects nothing.
    let variance = |(a, b): (&f64, &f64)| 16.0 * (a.sqrt() - b.sqrt()).powi(2);
    a.forecasts.iter().zip(&b.forecasts).map(variance).sum::<f64>().sqrt()
}

/// 1 for the lowest score. Equal scores share a rank.
fn ranks(scores: &[Option<f64>]) -> Vec<Option<usize>> {
    let rank = |own: f64| 1 + scores.iter().flatten().filter(|other| **other < own).count();
    scores.iter().map(|score| score.map(rank)).collect()
}
