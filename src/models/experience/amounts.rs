//! The ledger's amounts, summed by row and set against a law.

use std::collections::BTreeMap;
use std::hash::Hash;
use std::ops::AddAssign;

use foldhash::HashMap;

use super::backtest::Outcome;
use super::clock::Clock;
use crate::base::calendar::{Age, Date, Step};
use crate::base::error::Result;
use crate::base::parallel;
use crate::base::progress::Progress;
use crate::book::ledger::Entry;
use crate::law::Rates;

const ROWS_PER_TASK: usize = 1 << 16;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Amounts {
    pub opening_reserve: f64,
    pub surrendered: f64,
    pub partial: f64,
    pub death: f64,
}

impl From<Entry> for Amounts {
    fn from(Entry { opening_reserve, surrendered, partial, death, .. }: Entry) -> Amounts {
        Amounts { opening_reserve, surrendered, partial, death }
    }
}

impl AddAssign for Amounts {
    fn add_assign(&mut self, more: Amounts) {
        self.opening_reserve += more.opening_reserve;
        self.surrendered += more.surrendered;
        self.partial += more.partial;
        self.death += more.death;
    }
}

impl Amounts {
    pub fn surrender_rate(&self) -> Option<f64> {
        (self.opening_reserve > 0.0).then(|| self.surrendered / self.opening_reserve)
    }

    pub fn partial_rate(&self) -> Option<f64> {
        (self.opening_reserve > 0.0).then(|| self.partial / self.opening_reserve)
    }

    pub fn partial_share(&self) -> f64 {
        self.partial / (self.partial + self.surrendered)
    }
}

/// Adds up what each of `rows` rows gives, by key, in an order that does not depend on the threads.
pub fn sum_by<K, V>(
    rows: usize,
    progress: &Progress,
    of_row: impl Fn(usize) -> Result<Option<(K, V)>> + Sync,
) -> Result<BTreeMap<K, V>>
where
    K: Ord + Hash + Send,
    V: AddAssign + Default + Send,
{
    progress.begin("Adding up the ledger", rows as u64);
    let part = |task: usize| {
        let mut sums = HashMap::<K, V>::default();
        let own = task * ROWS_PER_TASK..rows.min((task + 1) * ROWS_PER_TASK);
        for row in own.clone() {
            if let Some((key, value)) = of_row(row)? {
                *sums.entry(key).or_default() += value;
            }
        }
        progress.advance(own.len() as u64).map(|()| sums)
    };
    let parts: Vec<Result<_>> = parallel::tasks(rows.div_ceil(ROWS_PER_TASK), part);
    let mut sums = BTreeMap::<K, V>::new();
    for part in parts {
        part?.into_iter().for_each(|(key, value)| *sums.entry(key).or_default() += value);
    }
    Ok(sums)
}

/// The age on 1 January; nothing for what begins later.
#[inline]
pub fn opening_age(origin: Date, year: i32, step: Step) -> Option<Age> {
    let new_year = Date::first_of(year);
    (origin <= new_year).then(|| Clock::of(step).at_start(origin, new_year))
}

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

        // Only month 12 has exits: a quarter of it, all of it, then three quarters fall within the year.
        let monthly = Rates::new((0..14).map(|month| Some(if month == 12 { 0.2 } else { 0.0 })));
        for (month, share) in [(0, 0.25), (5, 1.0), (12, 0.75), (13, 0.0)] {
            let chance = chance_of_leaving(&monthly, quarter(month), Step::Month).unwrap();
            assert!((chance - (1.0 - 0.8f64.powf(share))).abs() < 1e-15);
        }
    }
}
