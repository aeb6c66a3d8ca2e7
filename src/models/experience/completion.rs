//! The ages that a portfolio says little about: the young from a reference table, the old by Coale
//! and Kisker's rule.

use super::smooth::Fit;
use super::smooth::band::{Banded, rate_for_step};
use crate::base::calendar::Step;
use crate::base::settings::choices;
use crate::law::Curve;

pub const LAST_AGE: usize = 110;
/// Over this many years of age, the correlation of the errors of a smooth law falls to about 1/e.
const CORRELATED_YEARS: f64 = 10.0;

choices! {
    pub enum Closing { None = "none", CoaleKisker = "coale-kisker" }
}

/// A table's rate for each of `steps` steps. A table by generation is read for the calendar year
/// `year`, from the nearest generation that has a rate at that age.
pub fn reference_rates(reference: &Curve, step: Step, year: i32, steps: usize) -> Vec<Option<f64>> {
    let yearly = |age: usize| match reference {
        Curve::Generational { first_birth_year, generations } => {
            let known = (*first_birth_year..)
                .zip(generations)
                .filter_map(|(born, rates)| Some((born, rates.at(age)?)));
            known.min_by_key(|(born, _)| born.abs_diff(year - age as i32)).map(|(_, rate)| rate)
        }
        Curve::Period(rates) | Curve::Select { ultimate: rates, .. } => rates.at(age),
    };
    (0..steps).map(|place| Some(rate_for_step(yearly(place / step.per_year())?, step))).collect()
}

/// Gives the ages below the range the rates of a reference, unless the law is a ratio to it.
pub fn open_with(fit: &mut Fit, reference: &[Option<f64>]) {
    let first = fit.range.filter(|_| !fit.follows_reference()).map_or(0, |[first, _]| first);
    for (rate, given) in fit.rates[..first].iter_mut().zip(reference) {
        *rate = given.map(Banded::given);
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
        fit.rates[LAST_AGE * per_year..].fill(Some(Banded::given(1.0)));
        return None;
    }
    // A last rate that merely carries on says nothing of the slope.
    let is_known = |step: usize| step <= last || fit.goes_on();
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
    // The errors of the hazards that the rule reads. A rate that was given has none.
    let [of_65, of_79, of_80, of_last] = [65, 79, 80, last_whole_age]
        .map(|age| fit.banded(age * per_year).and_then(Banded::log_hazard_error).unwrap_or(0.0));
    let mut years = 0.0;
    let mut years_past_80 = 0.0;
    for age in last_whole_age + 1..LAST_AGE {
        hazard *= (growth + slope * (age as f64 - 80.0)).exp();
        years += 1.0;
        years_past_80 += age as f64 - 80.0;
        // The delta method, with neighbouring ages moving together and distant ones independently.
        let by_growth = (years - 31.0 * years_past_80 / 465.0) / 15.0;
        let around_80 = by_growth * of_80 - years_past_80 / 465.0 * of_79;
        let together = (-(last_whole_age.abs_diff(80) as f64) / CORRELATED_YEARS).exp();
        let variance = (by_growth * of_65).powi(2)
            + around_80.powi(2)
            + of_last.powi(2)
            + 2.0 * together * around_80 * of_last;
        let banded = Banded::of_log_hazard((hazard / per_year as f64).ln(), variance);
        fit.rates[(age * per_year).max(last + 1)..(age + 1) * per_year].fill(Some(banded));
    }
    fit.rates[LAST_AGE * per_year..].fill(Some(Banded::given(1.0)));
    (first > 65 * per_year)
        .then_some("Coale-Kisker rests on the rate at 65, which is below the range and not fitted")
}
