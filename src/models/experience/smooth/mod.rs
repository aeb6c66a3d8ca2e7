//! From one segment's crude rates to its law.

mod poisson;
pub mod series;
mod settings;
pub mod shapes;
#[cfg(test)]
mod tests;
mod weibull;
mod whittaker;

use series::{Failure, Graduation, Parameters, Part, Series, observed_rate};
pub use settings::{Lambda, Method, Smooth, Smoothing, by_segment};

use super::crude::CrudeRate;
use crate::base::calendar::Step;

/// One segment's law, or as much of it as could be had.
#[derive(Clone, Debug)]
pub struct Fit {
    pub method: Method,
    /// The first and last steps fitted. There are none if nothing was observed and no range was
    /// given.
    pub range: Option<[usize; 2]>,
    /// From step 0 to the horizon, or to the end of the range if that is later.
    pub rates: Vec<Option<f64>>,
    pub outcome: Result<Parameters, Failure>,
}

/// Fits a law that runs for `horizon` steps.
pub fn fit(crude: &[CrudeRate], smoothing: &Smoothing, step: Step, horizon: usize) -> Fit {
    let range = smoothing.range.or_else(|| Some([crude.first()?.step, crude.last()?.step]));
    let method = smoothing.method;
    let Some([first, last]) = range else {
        return Fit {
            method,
            range,
            rates: vec![None; horizon],
            outcome: Err(Failure::NoExposure),
        };
    };
    let end = horizon.max(last + 1);
    let mut rates = vec![None; end];
    let mut points: Vec<CrudeRate> =
        (first..=last).map(|step| CrudeRate { step, ..CrudeRate::default() }).collect();
    for point in crude.iter().filter(|point| point.step <= last) {
        match point.step.checked_sub(first) {
            Some(place) => points[place] = *point,
            None => rates[point.step] = Some(point.rate),
        }
    }
    let series = Series { points: &points, observed: crude, part: Part::Whole, step, end };
    let outcome = graduate(series, smoothing).map(|graduation| {
        let carried = std::iter::repeat(graduation.rates.iter().rev().find_map(|rate| *rate));
        for (rate, fitted) in
            rates[first..].iter_mut().zip(graduation.rates.into_iter().chain(carried))
        {
            *rate = fitted.map(|fitted| fitted.clamp(0.0, 1.0));
        }
        graduation.parameters
    });
    Fit { method, range, rates, outcome }
}

fn graduate(series: Series, smoothing: &Smoothing) -> Result<Graduation, Failure> {
    if series.exposed().next().is_none() {
        return Err(Failure::NoExposure);
    }
    let jump = smoothing.jump_step(series.step);
    match smoothing.method {
        Method::None => {
            let parameters =
                Parameters { count: series.exposed().count() as f64, ..Parameters::default() };
            Ok(Graduation { rates: series.points.iter().map(observed_rate).collect(), parameters })
        }
        Method::Whittaker => whittaker::around_jump(series, smoothing, whittaker::least_squares),
        Method::WhittakerLikelihood => {
            whittaker::around_jump(series, smoothing, whittaker::likelihood)
        }
        Method::Weibull => weibull::plain(series, smoothing.fit),
        Method::WeibullJump => {
            weibull::with_jump(series, jump.ok_or(Failure::NoJump)?, smoothing.fit)
        }
        Method::WhittakerWeibull => {
            whittaker_then_weibull(series, jump.ok_or(Failure::NoJump)?, smoothing)
        }
        Method::Poisson => poisson::regression(series, smoothing.degree),
    }
}

fn whittaker_then_weibull(
    series: Series,
    jump: usize,
    smoothing: &Smoothing,
) -> Result<Graduation, Failure> {
    let (before, from_jump) = series.split_at(jump);
    let mut law = match before {
        Some(before) => whittaker::least_squares(before, smoothing)?,
        None => Graduation { rates: Vec::new(), parameters: Parameters::default() },
    };
    let mut after = from_jump;
    if let Some((at_jump, later)) =
        from_jump.points.split_first().filter(|(point, _)| point.step == jump)
    {
        law.rates.push(Some(observed_rate(at_jump).ok_or(Failure::JumpNotObserved)?));
        law.parameters.count += 1.0;
        after.points = later;
    }
    let weibull = weibull::after_crude_jump(after, jump, smoothing.fit)?;
    law.rates.extend(weibull.rates(after, jump));
    law.parameters.count += 2.0;
    law.parameters.after_jump = Some(weibull);
    Ok(law)
}

impl Fit {
    pub fn rate(&self, step: usize) -> Option<f64> {
        self.rates.get(step).or(self.rates.last()).copied().flatten()
    }

    pub fn covers(&self, step: usize) -> bool {
        self.range.is_some_and(|[first, last]| (first..=last).contains(&step))
    }

    /// Why there is no law, or what a reader should doubt within its range.
    pub fn remark(&self, crude: &[CrudeRate]) -> Option<String> {
        if let Err(failure) = &self.outcome {
            return Some(failure.to_string());
        }
        let mut fitted = crude.iter().filter(|point| self.covers(point.step));
        if fitted.clone().all(|point| point.events == 0.0) {
            return Some(Failure::NoEvents(Part::Whole).to_string());
        }
        let observed = [fitted.clone().next()?.step, fitted.next_back()?.step];
        let has_free_shape = matches!(
            self.method,
            Method::Whittaker | Method::WhittakerLikelihood | Method::Poisson
        );
        (has_free_shape && Some(observed) != self.range)
            .then(|| "extrapolated where the range has no exposure".into())
    }

    /// What a reader should doubt in the way that the method itself goes on.
    pub fn remark_above_range(&self) -> Option<String> {
        let last = self.range?[1];
        let at_last = self.rate(last)?;
        let mut above = self.rates[last + 1..].iter().flatten();
        if self.method == Method::Poisson {
            let runs_away = above.any(|&rate| rate == 1.0 || rate < at_last / 10.0);
            return runs_away.then(|| "the polynomial runs away above the range".into());
        }
        if self.outcome.as_ref().is_ok_and(|parameters| parameters.ends_on_jump) {
            return above
                .next()
                .map(|_| "the range ends on the jump, whose rate carries on above it".into());
        }
        above
            .next()
            .filter(|&&rate| rate == 0.0 || rate == 1.0)
            .map(|rate| format!("a last rate of {rate} carries on above the range"))
    }

    /// At the end of each step, from the first that has a rate until one has none.
    pub fn survival(&self) -> Vec<Option<f64>> {
        let unknown = self.rates.iter().take_while(|rate| rate.is_none()).count();
        let known = self.rates[unknown..].iter().scan(Some(1.0), |survival, rate| {
            *survival = survival.zip(*rate).map(|(survival, rate)| survival * (1.0 - rate));
            Some(*survival)
        });
        std::iter::repeat_n(None, unknown).chain(known).collect()
    }
}
