//! The ledger's amounts, summed by row.

use std::collections::BTreeMap;
use std::hash::Hash;
use std::ops::AddAssign;

use foldhash::HashMap;

use super::clock::Clock;
use crate::base::calendar::{Age, Date, Step};
use crate::base::error::Result;
use crate::base::parallel;
use crate::base::progress::Progress;
use crate::book::ledger::Entry;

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
