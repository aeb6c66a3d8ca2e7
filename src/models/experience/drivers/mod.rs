//! Which variables drive the rates: regressions and tests on counts grouped by all the variables at
//! once.

pub mod design;
mod duration;
mod log_rank;
#[cfg(test)]
mod tests;

use std::ops::Range;

use design::Design;
use duration::{Distribution, Durations};

use super::count::{Movement, StepCount};
use super::crude::Z_95;
use crate::base::calendar::Step;
use crate::base::error::Result;
use crate::base::math::distributions::chi_square_tail;
use crate::base::math::fitting::{Family, NoPeak, Observation, Peak, regress};
use crate::base::progress::Progress;
use crate::base::segments::Segments;

const INTERCEPT: &str = "(intercept)";

#[derive(Clone, Debug, Default)]
pub struct Drivers {
    pub tests: Vec<Test>,
    pub coefficients: Vec<Coefficient>,
    /// Levels with exposure and no event, whose effect would be infinite: the models leave their
    /// contracts out.
    pub without_events: Vec<String>,
}

#[derive(Clone, Debug)]
pub struct Test {
    pub model: &'static str,
    pub variable: String,
    /// χ² and its degrees of freedom, or why there is none.
    pub outcome: Result<(f64, usize), &'static str>,
}

#[derive(Clone, Debug)]
pub struct Coefficient {
    pub model: &'static str,
    pub variable: String,
    pub level: String,
    pub value: f64,
    /// A variable's first level is its reference, and has none.
    pub standard_error: Option<f64>,
    /// Whether its exponential is a ratio of times or of odds.
    pub is_effect: bool,
}

impl Test {
    pub fn p_value(&self) -> Option<f64> {
        self.outcome.ok().map(|(statistic, degrees)| chi_square_tail(statistic, degrees as f64))
    }
}

impl Coefficient {
    pub fn interval(&self) -> Option<[f64; 2]> {
        self.standard_error.map(|error| [self.value - Z_95 * error, self.value + Z_95 * error])
    }
}

/// Accelerated-failure-time models and log-rank tests, from each group's movements in yearly steps.
pub fn duration_drivers(
    groups: &Segments,
    movements: &[Vec<Movement>],
    progress: &Progress,
) -> Result<Drivers> {
    let events = |own: &Vec<Movement>| {
        (!own.is_empty()).then(|| own.iter().any(|movement| movement.events > 0))
    };
    let (design, without_events) =
        Design::new(groups, &movements.iter().map(events).collect::<Vec<_>>())?;
    let mut drivers = Drivers { without_events, ..Drivers::default() };
    progress.begin("Fitting the drivers", Distribution::ALL.len() as u64 + 1);
    let durations = Durations::new(&design, movements);
    let mut start = None;
    for distribution in Distribution::ALL {
        let peak = durations.fit(distribution, start.as_ref(), progress);
        progress.advance(1)?;
        let scale = (distribution != Distribution::Exponential).then_some("(log scale)");
        drivers.record(distribution.name(), &design, &peak, scale);
        start = start.or(peak.ok());
    }
    for (place, variable) in groups.columns.iter().enumerate() {
        let outcome = log_rank::test(&groups.labels, place, movements);
        drivers.tests.push(Test { model: "log-rank", variable: variable.clone(), outcome });
    }
    Ok(drivers)
}

/// The logistic model of deaths among exposure, linear in age, on the steps of `range`.
pub fn logistic_drivers(
    groups: &Segments,
    counts: &[Vec<StepCount>],
    range: [usize; 2],
    step: Step,
) -> Result<Drivers> {
    let fitted = |group: usize| {
        counts[group].iter().filter(move |count| (range[0]..=range[1]).contains(&count.step))
    };
    let events = |group: usize| {
        fitted(group).map(|count| count.events > 0.0).reduce(|any, more| any || more)
    };
    let (design, without_events) =
        Design::new(groups, &(0..groups.len()).map(events).collect::<Vec<_>>())?;
    let age = design.coefficients;
    let mut observations = Vec::new();
    for (group, terms) in &design.groups {
        observations.extend(fitted(*group).map(|count| Observation {
            terms: [terms, &[(age, count.step as f64 / step.per_year() as f64)][..]].concat(),
            events: count.events,
            exposure: count.exposure,
        }));
    }
    let peak = regress(Family::Logistic, age + 1, &observations);
    let mut drivers = Drivers { without_events, ..Drivers::default() };
    drivers.tests.push(Test {
        model: "logistic",
        variable: "age".to_owned(),
        outcome: wald(&design, &peak, age..age + 1),
    });
    drivers.record("logistic", &design, &peak, Some("age"));
    Ok(drivers)
}

fn wald(
    design: &Design,
    peak: &Result<Peak, NoPeak>,
    places: Range<usize>,
) -> Result<(f64, usize), &'static str> {
    match peak {
        _ if design.groups.is_empty() => Err("no events"),
        Ok(peak) => peak
            .wald(places.clone())
            .map(|statistic| (statistic, places.len()))
            .ok_or("only one value"),
        Err(NoPeak::NotUnique) => Err("the variables cannot be told apart"),
        Err(NoPeak::NotReached) => Err("the fit does not converge"),
    }
}

impl Drivers {
    /// `last` names the parameter that follows those of the design, if there is one.
    fn record(
        &mut self,
        model: &'static str,
        design: &Design,
        peak: &Result<Peak, NoPeak>,
        last: Option<&str>,
    ) {
        for (variable, _, places) in &design.variables {
            self.tests.push(Test {
                model,
                variable: variable.clone(),
                outcome: wald(design, peak, places.clone()),
            });
        }
        let Ok(peak) = peak else { return };
        let coefficient = |variable: &str, level: &str, place: Option<usize>| Coefficient {
            model,
            variable: variable.to_owned(),
            level: level.to_owned(),
            value: place.map_or(0.0, |place| peak.at[place]),
            standard_error: place.map(|place| peak.standard_error(place)),
            is_effect: true,
        };
        for (variable, levels, places) in &design.variables {
            let places = std::iter::once(None).chain(places.clone().map(Some));
            self.coefficients.extend(
                levels.iter().zip(places).map(|(level, place)| coefficient(variable, level, place)),
            );
        }
        let last = last.map(|name| Coefficient {
            is_effect: name == "age",
            ..coefficient(name, "", Some(design.coefficients))
        });
        self.coefficients.extend(last);
        self.coefficients
            .push(Coefficient { is_effect: false, ..coefficient(INTERCEPT, "", Some(0)) });
    }
}
