//! One segment's law, and what can be said of it.

use super::band::Banded;
use super::series::{Failure, Graduation, Parameters, Part};
use super::settings::Method;
use crate::models::experience::crude::CrudeRate;

/// A law whose band is wider than this share of it, on each side, is called thin.
const THIN: f64 = 0.5;

/// One segment's law, or as much of it as could be had.
#[derive(Clone, Debug)]
pub struct Fit {
    pub method: Method,
    /// The first and last steps fitted. There are none if nothing was observed and none were given.
    pub range: Option<[usize; 2]>,
    /// From step 0 to the horizon, or to the end of the range if that is later.
    pub rates: Vec<Option<Banded>>,
    pub outcome: Result<Parameters, Failure>,
    /// The law's mean over the last steps that hold enough events.
    pub credible_rate: Option<f64>,
}

impl Fit {
    /// The crude rates below the range, then the graduation, whose last rate carries on.
    pub(super) fn new(
        method: Method,
        range: Option<[usize; 2]>,
        crude: &[CrudeRate],
        graduation: Result<Graduation, Failure>,
        horizon: usize,
    ) -> Fit {
        let [first, last] = range.unwrap_or([0, 0]);
        let mut rates = vec![None; horizon.max(last + 1)];
        for point in crude.iter().take_while(|point| point.step < first) {
            rates[point.step] = Banded::crude(point);
        }
        let outcome = graduation.map(|graduation| {
            let carried = std::iter::repeat(graduation.rates.iter().rev().find_map(|rate| *rate));
            let fitted = graduation.rates.into_iter().chain(carried);
            rates[first..].iter_mut().zip(fitted).for_each(|(rate, fitted)| *rate = fitted);
            graduation.parameters
        });
        Fit { method, range, rates, outcome, credible_rate: None }
    }

    pub fn banded(&self, step: usize) -> Option<Banded> {
        self.rates.get(step).or(self.rates.last()).copied().flatten()
    }

    pub fn rate(&self, step: usize) -> Option<f64> {
        Some(self.banded(step)?.rate)
    }

    pub fn covers(&self, step: usize) -> bool {
        self.range.is_some_and(|[first, last]| (first..=last).contains(&step))
    }

    /// Whether the law is a ratio to a reference table, which gives it a rate at every age.
    pub fn follows_reference(&self) -> bool {
        self.outcome.as_ref().is_ok_and(|parameters| parameters.ratio.is_some())
    }

    /// Whether the law has a formula above its range, and not just a rate that carries on.
    pub fn goes_on(&self) -> bool {
        self.method.is_parametric() || self.follows_reference()
    }

    /// The weight of the segment's own data in the shape of its law.
    pub fn credibility(&self) -> Option<f64> {
        Some(self.outcome.as_ref().ok()?.credibility.unwrap_or(1.0))
    }

    /// Half the band's width over the rate, on the segment's exposure within the range.
    pub fn precision(&self, crude: &[CrudeRate]) -> Option<f64> {
        let mut half_widths = 0.0;
        let mut rates = 0.0;
        for point in crude.iter().filter(|point| self.covers(point.step)) {
            if let Some(Banded { rate, band: Some([lower, upper]) }) = self.banded(point.step) {
                half_widths += point.exposure * (upper - lower) / 2.0;
                rates += point.exposure * rate;
            }
        }
        (rates > 0.0).then(|| half_widths / rates)
    }

    /// Why there is no law, or what a reader should doubt within its range.
    pub fn remark(&self, crude: &[CrudeRate]) -> Option<String> {
        let parameters = match &self.outcome {
            Ok(parameters) => parameters,
            Err(failure) => return Some(failure.to_string()),
        };
        let fitted = || crude.iter().filter(|point| self.covers(point.step));
        if fitted().all(|point| point.events == 0.0) {
            let lack = match fitted().next() {
                Some(_) => Failure::NoEvents(Part::Whole),
                None => Failure::NoExposure,
            };
            let is_pooled = parameters.credibility.is_some();
            return Some(format!(
                "{lack}{}",
                if is_pooled { ": the law is the pool's" } else { "" }
            ));
        }
        if parameters.is_extrapolated {
            return Some("extrapolated where the range has no exposure".into());
        }
        let is_thin = self.precision(crude).is_some_and(|precision| precision > THIN);
        is_thin.then(|| format!("few events: the band is wider than ±{:.0}%", 100.0 * THIN))
    }

    /// At the end of each step, from the first that has a rate until one has none.
    pub fn survival(&self) -> Vec<Option<f64>> {
        let unknown = self.rates.iter().take_while(|rate| rate.is_none()).count();
        let known = self.rates[unknown..].iter().scan(Some(1.0), |survival, step| {
            *survival = survival.zip(*step).map(|(survival, step)| survival * (1.0 - step.rate));
            Some(*survival)
        });
        std::iter::repeat_n(None, unknown).chain(known).collect()
    }
}
