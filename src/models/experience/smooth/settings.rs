//! The settings of `[lapse.smooth]` and `[mortality.smooth]`.

use std::collections::BTreeMap;

use super::band::hazard_of;
use crate::base::calendar::Step;
use crate::base::error::Result;
use crate::base::segments::{names_segment, segment_name};
use crate::base::settings::{Flat, Key, Kind, Overrides, Setting, Value, choices, settings};
use crate::base::text::{quoted_list, same_name};
use crate::law::LawSource;
use crate::models::experience::crude::CrudeRate;

choices! {
    pub enum Method {
        None = "none",
        Whittaker = "whittaker",
        WhittakerLikelihood = "whittaker-likelihood",
        Weibull = "weibull",
        WeibullJump = "weibull-jump",
        WhittakerWeibull = "whittaker-weibull",
        Poisson = "poisson",
        Pooled = "pooled",
        Credibility = "credibility",
    }
}

choices! {
    pub enum Weights { Exposure = "exposure", Share = "share", Equal = "equal" }
}

choices! {
    pub enum Criterion { Likelihood = "likelihood", Survival = "survival" }
}

choices! {
    pub enum Exposure { Central = "central", Estimator = "estimator" }
}

choices! {
    pub enum Shape { Reference = "reference", Free = "free" }
}

/// The rates above the range.
#[derive(Clone, Debug, PartialEq)]
pub enum Tail {
    Mean,
    Last,
    Given(LawSource),
}

/// The weight of smoothness against fidelity.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Lambda {
    Auto,
    Given(f64),
}

settings! {
    pub struct Smoothing {
        /// How the crude rates become a law.
        method: Method = Method::Credibility,
        /// The first and last steps fitted; by default, all that have exposure.
        range: Option<[usize; 2]> = None => 0..=1799,
        /// The duration in years at which surrenders jump, such as 8 for the French tax break.
        jump: Option<f64> = None => 0..=150,
        /// How smooth a Whittaker law is: larger is smoother, and "auto" lets the data choose.
        lambda: Lambda = Lambda::Auto => 1e-9..=1e12,
        /// The order of the differences that a Whittaker law keeps small.
        order: usize = 2 => 1..=6,
        /// The weights of "whittaker": exposure scaled to a mean of 1 or to a sum of 1, or equal.
        weights: Weights = Weights::Exposure,
        /// The degree of the polynomial of "poisson".
        degree: usize = 5 => 0..=10,
        /// What a Weibull law is fitted on: the likelihood, or least squares on the survival curve.
        fit: Criterion = Criterion::Likelihood,
        /// What hazards are fitted on: the time observed, or the time that gives the crude rate.
        exposure: Exposure = Exposure::Estimator,
        /// The rate above the range: the "mean" of the last steps, the "last" one, or a yearly law.
        tail: Tail = Tail::Mean,
        /// The events that the last steps must hold for their mean to be credible.
        tail_events: f64 = 100.0 => 1.0..=1e9,
        /// The shape of pooled mortality laws: the reference table if there is one, or always free.
        shape: Shape = Shape::Reference,
    }
}

settings! {
    pub struct Smooth {
        /// The smoothing of every segment that has none of its own.
        common: Flat<Smoothing> = Flat::default(),
        /// Settings for one segment, under its labels joined by commas.
        segments: BTreeMap<String, Overrides<Smoothing>> = BTreeMap::new(),
    }
}

impl Method {
    pub fn needs_jump(self) -> bool {
        matches!(self, Method::WeibullJump | Method::WhittakerWeibull)
    }

    pub fn is_pooled(self) -> bool {
        matches!(self, Method::Pooled | Method::Credibility)
    }

    pub fn is_parametric(self) -> bool {
        self.needs_jump() || matches!(self, Method::Weibull | Method::Poisson)
    }

    /// Whether the law follows the data wherever they lead, and so says little where there are
    /// none.
    pub fn has_free_shape(self) -> bool {
        !self.needs_jump() && !matches!(self, Method::None | Method::Weibull)
    }
}

impl Exposure {
    pub fn of(self, point: &CrudeRate) -> f64 {
        match self {
            Exposure::Estimator if point.rate > 0.0 && point.rate < 1.0 => {
                point.events / hazard_of(point.rate)
            }
            _ => point.central_exposure,
        }
    }
}

impl Smoothing {
    /// Each segment alone, on the time observed, with its last rate carried on.
    pub fn separate(method: Method) -> Smoothing {
        Smoothing { method, exposure: Exposure::Central, tail: Tail::Last, ..Smoothing::default() }
    }

    /// Whether the two would fit the same pool.
    pub fn pools_like(&self, other: &Smoothing) -> bool {
        let of_pool = |own: &Smoothing| {
            (own.method, own.jump, own.lambda, own.order, own.exposure, own.shape)
        };
        of_pool(self) == of_pool(other)
    }

    /// The step that starts at the jump.
    pub fn jump_step(&self, step: Step) -> Option<usize> {
        self.jump.map(|years| (years * step.per_year() as f64).round() as usize)
    }

    fn check(&self, step: Step, key: &Key) -> Result<()> {
        if let Some([first, last]) = self.range.filter(|[first, last]| first > last) {
            return Err(key
                .child("range")
                .error(format_args!("the first step, {first}, is after the last, {last}")));
        }
        let off_step = |years: &f64| {
            let steps = years * step.per_year() as f64;
            (steps - steps.round()).abs() > 0.01
        };
        if let Some(years) = self.jump.filter(off_step) {
            return Err(key.child("jump").error(format_args!("no step starts at {years} years")));
        }
        if self.method.needs_jump() && self.jump.is_none() {
            let message = format!(
                "\"{}\" needs the duration of the jump in years, such as jump = 8",
                self.method
            );
            return Err(key.child("jump").error(message));
        }
        Ok(())
    }
}

impl Smooth {
    pub fn separate(method: Method) -> Smooth {
        Smooth { common: Flat(Smoothing::separate(method)), ..Smooth::default() }
    }

    /// The smoothing of each of these segments. `key` is where these settings stand in the study.
    pub fn of_segments(
        &self,
        labels: &[Vec<String>],
        step: Step,
        key: &Key,
    ) -> Result<Vec<Smoothing>> {
        let overrides = by_segment(&self.segments, labels, &key.child("segments"))?;
        let smoothing = |own: Option<(Key, &Overrides<Smoothing>)>| {
            let (key, smoothing) = match own {
                Some((key, overrides)) => (key, overrides.applied_to(&self.common)?),
                None => (key.clone(), self.common.0.clone()),
            };
            smoothing.check(step, &key).map(|()| smoothing)
        };
        overrides.into_iter().map(smoothing).collect()
    }
}

/// For each segment, the entry that names it and that entry's key.
pub fn by_segment<'a, T>(
    entries: &'a BTreeMap<String, T>,
    labels: &[Vec<String>],
    key: &Key,
) -> Result<Vec<Option<(Key, &'a T)>>> {
    let mut found = vec![None; labels.len()];
    for (name, entry) in entries {
        let key = key.child(name);
        let exact = labels.iter().position(|labels| segment_name(labels) == *name);
        let Some(segment) =
            exact.or_else(|| labels.iter().position(|labels| names_segment(name, labels)))
        else {
            let known = quoted_list(labels.iter().map(|labels| segment_name(labels)));
            return Err(
                key.error(format_args!("no segment has this name; the segments are {known}"))
            );
        };
        if let Some((other, _)) = found[segment].replace((key.clone(), entry)) {
            return Err(
                key.error(format_args!("{other} names the same segment; keep one of the two"))
            );
        }
    }
    Ok(found)
}

impl Setting for Lambda {
    fn kind() -> Kind {
        Kind::Other("a number, or \"auto\"")
    }

    fn read(value: &Value, key: &Key) -> Result<Self> {
        if value.as_str().is_some_and(|word| same_name(word, "auto")) {
            return Ok(Lambda::Auto);
        }
        f64::read(value, key).map(Lambda::Given).map_err(|_| key.expected::<Self>(value))
    }

    fn write(&self) -> Option<Value> {
        match self {
            Lambda::Auto => Some("auto".into()),
            Lambda::Given(lambda) => lambda.write(),
        }
    }
}

impl Setting for Tail {
    fn kind() -> Kind {
        Kind::Other("\"mean\", \"last\", or a law: a yearly rate, a list of rates or a file")
    }

    fn read(value: &Value, key: &Key) -> Result<Self> {
        match value.as_str() {
            Some(word) if same_name(word, "mean") => Ok(Tail::Mean),
            Some(word) if same_name(word, "last") => Ok(Tail::Last),
            _ => LawSource::read(value, key).map(Tail::Given),
        }
    }

    fn write(&self) -> Option<Value> {
        match self {
            Tail::Mean => Some("mean".into()),
            Tail::Last => Some("last".into()),
            Tail::Given(law) => law.write(),
        }
    }
}
