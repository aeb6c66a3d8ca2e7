//! Every method tried on one segment, and judged on a year that it has not seen.

use super::crude::CrudeRate;
use super::goodness::{deviance, fitted_points};
use super::smooth::series::Failure;
use super::smooth::{Lambda, Method, Smoothing, fit};
use crate::base::calendar::Step;
use crate::base::order::Order;

/// One segment's crude rates on the whole window, on all but its last year, and on that year.
#[derive(Clone, Copy)]
pub struct Samples<'a> {
    pub whole: &'a [CrudeRate],
    pub earlier: &'a [CrudeRate],
    pub held_out: &'a [CrudeRate],
}

#[derive(Clone, Debug)]
pub struct Candidate {
    pub smoothing: Smoothing,
    pub parameters: Result<f64, Failure>,
    pub aic: Option<f64>,
    pub held_out_deviance: Result<f64, Failure>,
    pub rank: Option<usize>,
    pub aic_rank: Option<usize>,
}

/// All the methods, the best on the held-out year first.
pub fn rank_methods(samples: Samples, current: &Smoothing, step: Step) -> Vec<Candidate> {
    let tried = |&method: &Method| {
        // A given λ only has a meaning for the method that it was given for.
        let lambda = if method == current.method { current.lambda } else { Lambda::Auto };
        candidate(samples, Smoothing { method, lambda, ..current.clone() }, step)
    };
    let mut candidates: Vec<Candidate> = Method::ALL.iter().map(tried).collect();
    let by_deviance = ranks(&candidates, |candidate| candidate.held_out_deviance.ok());
    let by_aic = ranks(&candidates, |candidate| candidate.aic);
    for (place, candidate) in candidates.iter_mut().enumerate() {
        (candidate.rank, candidate.aic_rank) = (by_deviance[place], by_aic[place]);
    }
    candidates.order_by_key(|candidate| {
        [candidate.rank, candidate.aic_rank].map(|rank| rank.unwrap_or(usize::MAX))
    });
    candidates
}

fn candidate(samples: Samples, smoothing: Smoothing, step: Step) -> Candidate {
    let whole = fit(samples.whole, &smoothing, step, 0);
    let parameters =
        whole.outcome.as_ref().map(|parameters| parameters.count).map_err(|failure| *failure);
    let misfit = |(point, rate): (&CrudeRate, f64)| deviance(point.events, point.exposure, rate);
    let aic = parameters
        .ok()
        .map(|count| fitted_points(&whole, samples.whole).map(misfit).sum::<f64>() + 2.0 * count);

    // Only on steps that the earlier years have too, so that every method has a rate for each of
    // them.
    let trained = fit(samples.earlier, &smoothing, step, 0);
    let was_seen =
        |step: usize| samples.earlier.binary_search_by_key(&step, |point| point.step).is_ok();
    let tests = fitted_points(&trained, samples.held_out).filter(|(point, _)| was_seen(point.step));
    let total = tests.map(misfit).reduce(|sum, more| sum + more).ok_or(Failure::NoExposure);
    let held_out_deviance = parameters.and(trained.outcome).and(total);
    Candidate { smoothing, parameters, aic, held_out_deviance, rank: None, aic_rank: None }
}

/// 1 for the lowest score. Equal scores share a rank.
fn ranks(candidates: &[Candidate], score: fn(&Candidate) -> Option<f64>) -> Vec<Option<usize>> {
    let rank =
        |own: f64| 1 + candidates.iter().filter_map(score).filter(|other| *other < own).count();
    candidates.iter().map(|candidate| score(candidate).map(rank)).collect()
}
