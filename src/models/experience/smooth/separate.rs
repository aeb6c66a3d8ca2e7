//! The law of one segment, from its own crude rates alone.

use super::band::Banded;
use super::fit::Fit;
use super::series::{Failure, Graduation, Parameters, Part, Series};
use super::settings::{Method, Smoothing};
use super::{poisson, weibull, whittaker};
use crate::base::calendar::Step;
use crate::models::experience::crude::CrudeRate;

/// Fits a law that runs for `horizon` steps.
pub fn fit(crude: &[CrudeRate], smoothing: &Smoothing, step: Step, horizon: usize) -> Fit {
    let range = smoothing.range.or_else(|| Some([crude.first()?.step, crude.last()?.step]));
    let graduation = range.ok_or(Failure::NoExposure).and_then(|[first, last]| {
        let mut points: Vec<CrudeRate> =
            (first..=last).map(|step| CrudeRate { step, ..CrudeRate::default() }).collect();
        for point in crude.iter().filter(|point| (first..=last).contains(&point.step)) {
            points[point.step - first] = *point;
        }
        let end = horizon.max(last + 1);
        let series = Series { points: &points, observed: crude, part: Part::Whole, step, end };
        let mut graduation = graduate(series, smoothing)?;
        let lacks_an_end = points[0].exposure == 0.0 || points[last - first].exposure == 0.0;
        graduation.parameters.is_extrapolated = lacks_an_end && smoothing.method.has_free_shape();
        Ok(graduation)
    });
    let mut fit = Fit::new(smoothing.method, range, crude, graduation, horizon);
    fit.set_tail(crude, smoothing, step);
    fit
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
            Ok(Graduation { rates: series.points.iter().map(Banded::crude).collect(), parameters })
        }
        Method::Whittaker => whittaker::around_jump(series, smoothing, whittaker::least_squares),
        Method::WhittakerLikelihood | Method::Pooled | Method::Credibility => {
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
        law.rates.push(Some(Banded::crude(at_jump).ok_or(Failure::JumpNotObserved)?));
        law.parameters.count += 1.0;
        after.points = later;
    }
    let (weibull, rates) = weibull::after_crude_jump(after, jump, smoothing.fit)?;
    law.rates.extend(rates);
    law.parameters.count += 2.0;
    law.parameters.after_jump = Some(weibull);
    Ok(law)
}
