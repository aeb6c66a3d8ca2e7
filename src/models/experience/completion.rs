//! The ages that a portfolio says little about: the young from a reference table, the old by Coale
//! and Kisker's rule.

use super::smooth::Fit;
use crate::base::calendar::Step;
use crate::base::settings::choices;
use crate::law::Curve;

pub const LAST_AGE: usize = 110;

choices! {
    pub enum Closing { None = "none", CoaleKisker = "coale-kisker" }
}

/// Gives the ages below the range the yearly rates of a reference. A table by generation is read
/// for the calendar year `year`, from the nearest generation that has a rate at that age.
pub fn open_with(fit: &mut Fit, reference: &Curve, step: Step, year: i32) {
    let first = fit.range.map_or(0, |[first, _]| first);
    for (place, rate) in fit.rates[..first].iter_mut().enumerate() {
        let age = place / step.per_year();
        let yearly = match reference {
            Curve::Period(rates) => rates.at(age),
            Curve::Generational { first_birth_year, generations } => {
                let known = (*first_birth_year..)
                    .zip(generations)
                    .filter_map(|(born, rates)| Some((born, rates.at(age)?)));
                known.min_by_key(|(born, _)| born.abs_diff(year - age as i32)).map(|(_, rate)| rate)
            }
        };
        *rate =
            yearly.map(
                |yearly| {
                    if step == Step::Year { yearly } else { rate_of(-(-yearly).ln_1p(), step) }
                },
            );
    }
}

/// Continues the law after its range, to a rate of 1 at 110. If it cannot, those ages are left
/// empty.
/// Gives what a reader should doubt.
pub fn close_coale_kisker(fit: &mut Fit, step: Step) -> Option<&'static str> {
    let [first, last] = fit.range.filter(|_| fit.outcome.is_ok())?;
    let per_year = step.per_year();
    let last_whole_age = ((last + 1) / per_year).saturating_sub(1);
    if last + 1 >= LAST_AGE * per_year {
        fit.rates[LAST_AGE * per_year..].fill(Some(1.0));
        return None;
    }
    // A last rate that merely carries on says nothing of the slope.
    let is_known = |step: usize| step <= last || fit.method.goes_on();
    let hazard = |age: usize| {
        let steps = (age * per_year..(age + 1) * per_year)
            .map(|step| fit.rate(step).filter(|_| is_known(step)));
        steps
            .map(|rate| Some(-(-rate?).ln_1p()))
            .sum::<Option<f64>>()
            .filter(|hazard| hazard.is_normal())
    };
    let [Some(at_65), Some(at_79), Some(at_80), Some(mut hazard)] =
        [65, 79, 80, last_whole_age].map(hazard)
    else {
        fit.rates[last + 1..].fill(None);
        return Some(
            "not closed: Coale-Kisker needs rates, neither 0 nor 1, at 65, 79, 80 and the end of \
             the range",
        );
    };
    let growth = (at_80 / at_65).ln() / 15.0;
    let slope = -(at_79.ln() + 31.0 * growth) / 465.0;
    for age in last_whole_age + 1..LAST_AGE {
        hazard *= (growth + slope * (age as f64 - 80.0)).exp();
        fit.rates[(age * per_year).max(last + 1)..(age + 1) * per_year]
            .fill(Some(rate_of(hazard, step)));
    }
    fit.rates[LAST_AGE * per_year..].fill(Some(1.0));
    (first > 65 * per_year)
        .then_some("Coale-Kisker rests on the rate at 65, which is below the range and not fitted")
}

fn rate_of(yearly_hazard: f64, step: Step) -> f64 {
    -(-yearly_hazard / step.per_year() as f64).exp_m1()
}
