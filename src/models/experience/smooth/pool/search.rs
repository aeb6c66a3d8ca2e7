//! The smoothness of θ, then the size and smoothness of the deviations, by marginal likelihood.

use super::design::Design;
use super::likelihood::{Counts, Layout, Likelihood};
use crate::base::math::fitting::{Autoregression, Summit, ascend, highest_in_plane};
use crate::base::progress::Progress;
use crate::models::experience::smooth::settings::Lambda;
use crate::models::experience::smooth::whittaker::{SHORT_STEP, SHORT_STEP_IN_SEARCH, best_lambda};

/// A deviation's standard deviation, and the years over which its correlation falls to 1/e.
const BOUNDS: [[f64; 2]; 2] = [[0.001, 1.0], [3.0, 100.0]];
const STARTS: [[f64; 2]; 3] = [[0.02, 6.0], [0.1, 6.0], [0.4, 6.0]];

/// The law with no deviations, and its λ.
pub fn pooled<'a>(
    counts: &'a Counts,
    layout: &'a Layout,
    lambda: Lambda,
    progress: &Progress,
) -> Option<(f64, Summit<Likelihood<'a>>)> {
    let level = counts.events.iter().sum::<f64>() / counts.exposure.iter().sum::<f64>();
    let flat = layout.flat(level.ln());
    let with = |lambda: f64| Likelihood { counts, layout, lambda, deviations: None };
    let mut tried: Vec<(f64, Vec<f64>)> = Vec::new();
    let mut climb = |lambda: f64, short_step: f64| {
        progress.check().ok()?;
        let distance = |other: f64| (other / lambda).ln().abs();
        let nearest = tried.iter().min_by(|a, b| distance(a.0).total_cmp(&distance(b.0)));
        let start = nearest.map_or(&flat, |(_, at)| at).clone();
        let summit = ascend(&with(lambda), start, short_step)?;
        tried.push((lambda, summit.at.clone()));
        Some(summit)
    };
    let lambda = match lambda {
        Lambda::Given(lambda) => lambda,
        Lambda::Auto if layout.shape.len() == 1 => 1.0,
        Lambda::Auto => {
            best_lambda(|lambda| Some(with(lambda).marginal(&climb(lambda, SHORT_STEP_IN_SEARCH)?)))
                .ok()?
        }
    };
    Some((lambda, climb(lambda, SHORT_STEP)?))
}

/// The law of the deviations from a pooled law that expects these events.
///
/// It is chosen on the counts summed by year. Deviations are smooth, so months would add nothing
/// but a matrix 144 times as large.
pub fn deviations(
    pooled: Likelihood,
    expected: &[f64],
    at: &[f64],
    (design, per_year): (&Design, usize),
    progress: &Progress,
) -> Option<Autoregression> {
    let law = |[size, years]: [f64; 2], per_year: usize| Autoregression {
        deviation: size.exp(),
        correlation: (-1.0 / (years.exp() * per_year as f64)).exp(),
    };
    let yearly = (per_year > 1).then(|| {
        let by_year = |cells: &[f64]| -> Vec<f64> {
            let years = cells.chunks(pooled.counts.steps).flat_map(|own| own.chunks(per_year));
            years.map(|year| year.iter().sum()).collect()
        };
        let steps = pooled.counts.steps.div_ceil(per_year);
        let has_shape = pooled.layout.shape.len() > 1;
        let counts =
            Counts { steps, events: by_year(&pooled.counts.events), exposure: by_year(expected) };
        (counts, Layout::new(design, steps, has_shape, None, pooled.layout.order))
    });
    let (model, mut at) = match &yearly {
        None => (pooled, at.to_vec()),
        Some((counts, layout)) => {
            // The same roughness of a smooth curve, read once a year.
            let lambda = pooled.lambda / (per_year as f64).powi(2 * layout.order as i32 - 1);
            (Likelihood { counts, layout, lambda, deviations: None }, layout.flat(0.0))
        }
    };
    at.resize(model.layout.len + model.counts.events.len(), 0.0);
    let logs = |point: [f64; 2]| point.map(f64::ln);
    let best = highest_in_plane(&STARTS.map(logs), BOUNDS.map(logs), &mut |point| {
        progress.check().ok()?;
        let model = Likelihood { deviations: Some(law(point, 1)), ..model };
        let summit = ascend(&model, at.clone(), 10.0 * SHORT_STEP_IN_SEARCH)?;
        let height = model.marginal(&summit);
        at = summit.at;
        Some(height)
    })?;
    Some(law(best, per_year))
}
