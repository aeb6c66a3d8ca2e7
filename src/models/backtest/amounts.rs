//! What a law expects of a reserve over a calendar year.

use super::outcome::Outcome;
use crate::base::calendar::{Age, Step};
use crate::law::Rates;

/// The chance of leaving within a year from `age`, with a constant hazard within each step.
#[inline]
pub fn chance_of_leaving(rates: &Rates, age: Age, step: Step) -> Option<f64> {
    let first = age.steps as usize;
    let last = first + step.per_year();
    let stay = |step: usize| rates.at(step).map(|rate| 1.0 - rate);
    let through_whole_steps = (first + 1..last).map(stay).product::<Option<f64>>()?;
    let into_last = if age.days == 0 { 1.0 } else { stay(last)?.powf(age.fraction()) };
    Some(1.0 - stay(first)?.powf(1.0 - age.fraction()) * through_whole_steps * into_last)
}

/// A reserve that leaves with this chance, and the amount that did leave.
pub fn at_stake(opening_reserve: f64, actual: f64, chance: Option<f64>) -> Outcome {
    // Nothing is expected of an empty reserve, whatever the law.
    let chance = if opening_reserve == 0.0 { Some(0.0) } else { chance };
    let variance = chance.map_or(0.0, |chance| opening_reserve.powi(2) * chance * (1.0 - chance));
    Outcome { variance, ..Outcome::new(opening_reserve, actual, chance) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_calendar_year_straddles_the_steps() {
        let quarter = |steps| Age { steps, days: 7, days_in_step: 28 };
        let yearly = Rates::new([Some(0.1), Some(0.3), None]);
        let chance = chance_of_leaving(&yearly, quarter(0), Step::Year).unwrap();
        assert!((chance - (1.0 - 0.9f64.powf(0.75) * 0.7f64.powf(0.25))).abs() < 1e-15);
        assert_eq!(chance_of_leaving(&yearly, quarter(1), Step::Year), None);
        assert!(chance_of_leaving(&yearly, Age { days: 0, ..quarter(1) }, Step::Year).is_some());

        // Only month 12 has exits: a quarter of it, all of it, then three quarters fall within the
        // year.
        let monthly = Rates::new((0..14).map(|month| Some(if month == 12 { 0.2 } else { 0.0 })));
        for (month, share) in [(0, 0.25), (5, 1.0), (12, 0.75), (13, 0.0)] {
            let chance = chance_of_leaving(&monthly, quarter(month), Step::Month).unwrap();
            assert!((chance - (1.0 - 0.8f64.powf(share))).abs() < 1e-15);
        }
    }
}
