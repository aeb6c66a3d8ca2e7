//! What a method of smoothing is given, and what it gives back.

use std::fmt;

use super::band::Banded;
use super::shapes::{Polynomial, Weibull};
use crate::base::calendar::Step;
use crate::base::math::fitting::NoPeak;
use crate::models::experience::crude::CrudeRate;

#[derive(Clone, Debug, Default)]
pub struct Parameters {
    /// How many were estimated; for a Whittaker law, how many its freedom is worth.
    pub count: f64,
    pub lambda: Option<f64>,
    /// The whole law, or the part before the jump.
    pub weibull: Option<Weibull>,
    /// The share that stays through the jump.
    pub rho: Option<f64>,
    pub after_jump: Option<Weibull>,
    pub polynomial: Option<Polynomial>,
    /// Whether the last rate, which carries on, is the crude rate of the jump.
    pub ends_on_jump: bool,
    /// Whether a free shape goes beyond the steps observed, within its range.
    pub is_extrapolated: bool,
    /// In a pool, the weight of the segment's own data.
    pub credibility: Option<f64>,
    /// The mean ratio of hazards to the reference table, if that gives the shape.
    pub ratio: Option<f64>,
}

/// Why a segment has no law.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    NoExposure,
    NoEvents(Part),
    TooFewPoints { part: Part, found: usize, needed: usize },
    NoJump,
    JumpNotObserved,
    NoConvergence,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    Whole,
    BeforeJump,
    AfterJump,
}

/// The rates from the first step of the range. The last one carries on.
pub struct Graduation {
    pub rates: Vec<Option<Banded>>,
    pub parameters: Parameters,
}

/// What a method is given.
#[derive(Clone, Copy)]
pub struct Series<'a> {
    /// Every step of the range, with no exposure where nothing was observed.
    pub points: &'a [CrudeRate],
    /// Every step observed, in the range or not.
    pub observed: &'a [CrudeRate],
    pub part: Part,
    pub step: Step,
    /// The step before which a parametric law stops.
    pub end: usize,
}

impl<'a> Series<'a> {
    pub fn exposed(&self) -> impl Iterator<Item = &'a CrudeRate> + Clone + use<'a> {
        self.points.iter().filter(|point| point.exposure > 0.0)
    }

    pub fn first_step(&self) -> usize {
        self.points.first().map_or(self.end, |point| point.step)
    }

    pub fn first_observed(&self) -> usize {
        self.observed.first().map_or(0, |point| point.step)
    }

    /// Fails unless there are events, and this many steps with exposure.
    pub fn require(&self, needed: usize) -> Result<(), Failure> {
        let found = self.exposed().count();
        if found > 0 && self.points.iter().all(|point| point.events == 0.0) {
            Err(Failure::NoEvents(self.part))
        } else if found < needed {
            Err(Failure::TooFewPoints { part: self.part, found, needed })
        } else {
            Ok(())
        }
    }

    /// The steps before the jump, if the range has any, and the others.
    pub fn split_at(self, jump: usize) -> (Option<Series<'a>>, Series<'a>) {
        let (before, after) =
            self.points.split_at(self.points.partition_point(|point| point.step < jump));
        let before = (!before.is_empty()).then_some(Series {
            points: before,
            part: Part::BeforeJump,
            end: jump,
            ..self
        });
        (before, Series { points: after, part: Part::AfterJump, ..self })
    }
}

impl From<NoPeak> for Failure {
    fn from(_: NoPeak) -> Failure {
        Failure::NoConvergence
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let place = |part: &Part| match part {
            Part::Whole => "",
            Part::BeforeJump => " before the jump",
            Part::AfterJump => " after the jump",
        };
        match self {
            Failure::NoExposure => f.write_str("no exposure"),
            Failure::NoEvents(part) => write!(f, "no events{}", place(part)),
            Failure::TooFewPoints { part, found, needed } => {
                write!(f, "too few points{}: {found} of the {needed} needed", place(part))
            }
            Failure::NoJump => f.write_str("needs a jump"),
            Failure::JumpNotObserved => f.write_str("no exposure at the jump"),
            Failure::NoConvergence => f.write_str("the fit does not converge"),
        }
    }
}
