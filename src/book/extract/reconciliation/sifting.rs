//! The one pass over every contract of this extract. Nearly all are as they were, or have simply
//! left since, and need only be summed. The others are set aside for a closer look.

use std::ops::Range;

use super::records::{Record, Recorder};
use super::side::IN_FORCE;
use super::{ComparedField, Pair, Side};
use crate::base::calendar::Date;
use crate::base::lanes::{LANES, Lanes, vectorised};
use crate::base::parallel;
use crate::book::row_index::MatchedRows;

/// Few payments move a reserve by this factor, and a change of unit moves it by more.
pub const JUMP: f64 = 50.0;
const ROWS_PER_TASK: usize = 1 << 14;
const BATCH: usize = 512;

/// The contracts in force of which nothing has changed but the reserve.
#[derive(Clone, Copy, Default)]
pub struct Stayers {
    pub contracts: i64,
    pub reserve_before: f64,
    pub reserve_now: f64,
    pub revaluation: f64,
    /// How many have a reserve that jumped.
    pub jumps: usize,
}

/// For each cause of exit, the contracts that were in force, have left since, and are otherwise as
/// they were: their number and their reserve before.
pub type Leavers = [(i64, f64); IN_FORCE as usize];

#[inline(always)]
pub fn is_jump(before: f64, now: f64) -> bool {
    let are_known = before.is_finite() & now.is_finite();
    are_known & (before > 0.0) & ((now.abs() >= JUMP * before) | (JUMP * now.abs() <= before))
}

/// The pairs are in the order of the rows.
#[derive(Default)]
pub struct Sifted {
    pub stayers: Stayers,
    pub leavers: Leavers,
    pub arrived: Vec<Pair>,
    pub changed: Vec<Pair>,
}

/// `is_in_order` if the matched rows of the previous extract only rise.
pub fn sift(
    [before, now]: [&Side; 2],
    fields: &[ComparedField],
    row_before: &MatchedRows,
    is_in_order: bool,
) -> Sifted {
    let [earlier, later] = Recorder::both(before, now, fields);
    let previous_date = before.contracts.as_of;
    let mut records = vec![[0; 2]; if is_in_order { 0 } else { before.standings.len() }];
    parallel::fill(&mut records, ROWS_PER_TASK, |first, records| earlier.write(first, records));
    let in_block = |block: Range<usize>| {
        let mut sieve =
            Sieve { later: &later, previous_date, now, row_before, sifted: Sifted::default() };
        let mut near = Vec::new();
        for first in block.clone().step_by(BATCH) {
            let rows = first..block.end.min(first + BATCH);
            if is_in_order {
                let mut matched = rows.clone().filter_map(|row| row_before.get(row));
                let start = matched.next().unwrap_or(0) as usize;
                let end = matched.next_back().map_or(start, |last| last as usize) + 1;
                near.resize(end.min(before.standings.len()) - start, [0; 2]);
                earlier.write(start, &mut near);
                sieve.sift(rows, &near, start);
            } else {
                sieve.sift(rows, &records, 0);
            }
        }
        sieve.sifted
    };
    let mut all = Sifted::default();
    for Sifted { stayers, leavers, arrived, changed } in
        parallel::blocks(now.standings.len(), ROWS_PER_TASK, in_block)
    {
        let sum = &mut all.stayers;
        sum.contracts += stayers.contracts;
        sum.reserve_before += stayers.reserve_before;
        sum.reserve_now += stayers.reserve_now;
        sum.revaluation += stayers.revaluation;
        sum.jumps += stayers.jumps;
        for (sum, (contracts, reserve)) in all.leavers.iter_mut().zip(leavers) {
            *sum = (sum.0 + contracts, sum.1 + reserve);
        }
        all.arrived.extend(arrived);
        all.changed.extend(changed);
    }
    all
}

struct Sieve<'a> {
    later: &'a Recorder<'a>,
    previous_date: Date,
    now: &'a Side,
    row_before: &'a MatchedRows,
    sifted: Sifted,
}

impl Sieve<'_> {
    /// `earlier` has the previous extract's records from the row `start` on.
    fn sift(&mut self, rows: Range<usize>, earlier: &[Record], start: usize) {
        let [mut old, mut new] = [[[0; 2]; BATCH]; 2];
        let count = rows.len().min(BATCH);
        // In a loop of their own, the reads from memory overlap.
        let matches = &self.row_before.counted_from_one()[rows.clone()][..count];
        if let Some(last) = earlier.len().checked_sub(1) {
            for at in 0..count {
                old[at] = earlier[(matches[at] as usize).wrapping_sub(start + 1).min(last)];
            }
        }
        self.later.write(rows.start, &mut new[..count]);
        let standings = &self.now.standings[rows.clone()][..count];
        let (stayers, old, new) = (&mut self.sifted.stayers, &old, &new);
        let has_changed = vectorised(
            #[inline(always)]
            move || {
                let (mut has_changed, mut contracts) = ([false; BATCH], 0);
                let [mut before, mut now] = [[0.0; BATCH]; 2];
                for at in 0..count.min(BATCH).min(matches.len()).min(standings.len()) {
                    let is_same = (matches[at] > 0) & (old[at][0] == new[at][0]);
                    let stays = is_same & (standings[at] == IN_FORCE);
                    let kept = u64::from(stays).wrapping_neg();
                    has_changed[at] = !is_same;
                    contracts += i64::from(stays);
                    before[at] = f64::from_bits(old[at][1] & kept);
                    now[at] = f64::from_bits(new[at][1] & kept);
                }
                stayers.contracts += contracts;
                stayers.add_reserves(&before, &now);
                has_changed
            },
        );
        // Who changed cannot be predicted, so each row is written, and kept or overwritten.
        let (mut places, mut changes) = ([0; BATCH], 0);
        for (at, &has_changed) in has_changed[..count].iter().enumerate() {
            places[changes % BATCH] = at as u16;
            changes += usize::from(has_changed);
        }
        for at in places[..changes].iter().copied().map(usize::from) {
            self.set_aside(rows.start + at, old[at], new[at]);
        }
    }

    #[inline]
    fn set_aside(&mut self, row: usize, [old, reserve]: Record, [new, _]: Record) {
        let pair = Pair { before: self.row_before.get(row), now: Some(row as u32) };
        if pair.before.is_none() {
            self.sifted.arrived.push(pair);
        } else if let Some(sums) = self.sifted.leavers.get_mut(usize::from(self.now.standings[row]))
            && self.later.before_exit(row, new) == old
            && self.now.contracts.get(row).is_some_and(|it| it.last_day > self.previous_date)
        {
            let reserve = Some(f64::from_bits(reserve)).filter(|reserve| reserve.is_finite());
            *sums = (sums.0 + 1, sums.1 + reserve.unwrap_or(0.0));
        } else {
            self.sifted.changed.push(pair);
        }
    }
}

impl Stayers {
    #[inline(always)]
    fn add_reserves(&mut self, old: &[f64; BATCH], new: &[f64; BATCH]) {
        let mut jumps = 0;
        for at in 0..BATCH {
            jumps += usize::from(is_jump(old[at], new[at]));
        }
        self.jumps += jumps;
        let [mut before, mut now, mut revaluation] = [Lanes::ZERO; 3];
        for at in 0..BATCH / LANES {
            let (old, new) = (Lanes(old.as_chunks().0[at]), Lanes(new.as_chunks().0[at]));
            let old = old.abs().is_below(f64::INFINITY).keep(old);
            let new = new.abs().is_below(f64::INFINITY).keep(new);
            before += old;
            now += new;
            revaluation += new - old;
        }
        self.reserve_before += before.total();
        self.reserve_now += now.total();
        self.revaluation += revaluation.total();
    }
}
