//! The stretches of one month of issue within a share, and the loops that add them up.
//!
//! Each loop has one job and no branch, since it runs for every stretch.

use std::ops::Range;

use super::packs::Pack;
use crate::base::lanes::{LANES, Lanes, vectorised};

const RUN: usize = 256;

pub struct Replicate {
    strata: Vec<u32>,
    /// The exits that the law gives. They are rounded once their exact sums are taken.
    expected: Vec<[f32; LANES]>,
    /// For each pack, each stretch's combination.
    codes: Vec<Vec<u16>>,
}

/// Stretches that were just cut.
#[derive(Default)]
pub struct Batch {
    /// Each one's row among those cut, and its stratum.
    pub places: Vec<(u32, u32)>,
    pub expected: Vec<Lanes>,
    /// Each exit's stretch and lane.
    pub events: Vec<(usize, usize)>,
}

pub struct Totals {
    /// For each pack.
    pub by_combination: Vec<Vec<f64>>,
    /// Before the factors of the times.
    pub by_stratum: Vec<Lanes>,
}

/// What multiplies the law's exits.
pub struct Weights<'a> {
    /// For each pack that has a factor, its place and that of each combination.
    pub of_packs: &'a [(usize, Vec<f64>)],
    pub of_strata: Vec<Lanes>,
}

/// A stretch's cell in a table is the sum of what its stratum and its combinations give.
pub struct Cells<'a> {
    pub of_packs: &'a [(usize, Vec<u32>)],
    pub of_strata: &'a [u32],
}

impl Totals {
    pub fn new(packs: &[Pack], strata: usize) -> Totals {
        let by_combination = packs.iter().map(|pack| vec![0.0; pack.combinations]).collect();
        Totals { by_combination, by_stratum: vec![Lanes::ZERO; strata] }
    }
}

impl Replicate {
    pub fn new(packs: &[Pack], room: usize) -> Replicate {
        Replicate {
            strata: Vec::with_capacity(room),
            expected: Vec::with_capacity(room),
            codes: packs.iter().map(|_| Vec::with_capacity(room)).collect(),
        }
    }

    /// Empties a batch into itself, and into the totals of the actual and the expected exits.
    /// `codes` are those of the rows that were cut.
    pub fn take(
        &mut self,
        batch: &mut Batch,
        codes: &[Vec<u16>],
        strata: usize,
        [actual, of_law]: [&mut Totals; 2],
    ) {
        let first = self.strata.len();
        self.strata.extend(batch.places.iter().map(|place| place.1));
        for (kept, codes) in self.codes.iter_mut().zip(codes) {
            let codes = codes.as_slice();
            kept.extend(batch.places.iter().map(move |place| codes[place.0 as usize]));
        }
        actual.by_stratum.resize(strata, Lanes::ZERO);
        for &(stretch, lane) in &batch.events {
            actual.by_stratum[batch.places[stretch].1 as usize].0[lane] += 1.0;
            self.add_to_packs(first + stretch, &[1.0], actual);
        }
        of_law.by_stratum.resize(strata, Lanes::ZERO);
        self.expected.resize(self.strata.len(), [0.0; LANES]);
        let mut exits = vec![0.0; batch.expected.len()];
        let (places, by_stratum) = (&self.strata[first..], of_law.by_stratum.as_mut_slice());
        let (exact, rounded) = (&batch.expected[..places.len()], &mut self.expected[first..]);
        let rounded = &mut rounded[..places.len()];
        vectorised(
            #[inline(always)]
            || {
                for at in 0..places.len() {
                    let expected = exact[at];
                    by_stratum[places[at] as usize] += expected;
                    rounded[at] = expected.narrowed();
                }
            },
        );
        total_each(exact, &mut exits);
        self.add_to_packs(first, &exits, of_law);
        batch.places.clear();
        batch.expected.clear();
        batch.events.clear();
    }

    pub fn totals(&self, packs: &[Pack], weights: &Weights) -> Totals {
        let mut totals = Totals::new(packs, weights.of_strata.len());
        let mut weighted = [Lanes::ZERO; RUN];
        for run in self.runs() {
            let (first, mut exits) = (run.start, self.factors(run.clone(), weights));
            let (strata, expected) = (&self.strata[run.clone()], &self.expected[run]);
            let of_strata = weights.of_strata.as_slice();
            let by_stratum = &mut totals.by_stratum[..of_strata.len()];
            let (products, factors) = (&mut weighted, &exits);
            vectorised(
                #[inline(always)]
                move || {
                    for at in 0..strata.len().min(expected.len()).min(RUN) {
                        let stratum = strata[at] as usize;
                        let expected = Lanes::widened(&expected[at]) * factors[at];
                        products[at] = expected * of_strata[stratum];
                        by_stratum[stratum] += expected;
                    }
                },
            );
            total_each(&weighted, &mut exits);
            self.add_to_packs(first, &exits[..strata.len()], &mut totals);
        }
        totals
    }

    /// Adds the expected exits to their cells.
    pub fn cross(&self, weights: &Weights, cells: &Cells, sums: &mut [Lanes]) {
        for run in self.runs() {
            let factors = self.factors(run.clone(), weights);
            let mut offsets = [0; RUN];
            for (pack, of_codes) in cells.of_packs {
                fold(&mut offsets, &self.codes[*pack][run.clone()], of_codes, |a, b| a + b);
            }
            let (strata, expected) = (&self.strata[run.clone()], &self.expected[run]);
            let of_strata = weights.of_strata.as_slice();
            let (firsts, sums) = (&cells.of_strata[..of_strata.len()], &mut *sums);
            let (factors, offsets) = (&factors, &offsets);
            vectorised(
                #[inline(always)]
                move || {
                    for at in 0..strata.len().min(expected.len()).min(RUN) {
                        let stratum = strata[at] as usize;
                        sums[(offsets[at] + firsts[stratum]) as usize] +=
                            Lanes::widened(&expected[at]) * factors[at] * of_strata[stratum];
                    }
                },
            );
        }
    }

    fn runs(&self) -> impl Iterator<Item = Range<usize>> {
        let count = self.strata.len();
        (0..count).step_by(RUN).map(move |first| first..count.min(first + RUN))
    }

    /// What the factors of the columns make for each stretch.
    #[inline(always)]
    fn factors(&self, run: Range<usize>, weights: &Weights) -> [f64; RUN] {
        let mut products = [1.0; RUN];
        for (pack, factors) in weights.of_packs {
            fold(&mut products, &self.codes[*pack][run.clone()], factors, |a, b| a * b);
        }
        products
    }

    /// `exits` are those of the stretches from `first` on.
    #[inline]
    fn add_to_packs(&self, first: usize, exits: &[f64], totals: &mut Totals) {
        for pack in 0..self.codes.len() {
            let codes = &self.codes[pack][first..first + exits.len()];
            let sums = totals.by_combination[pack].as_mut_slice();
            // Unrolled by hand, since a loop that checks an index is not.
            let ((eights, rest), (of_eights, of_rest)) =
                (codes.as_chunks::<8>(), exits.as_chunks::<8>());
            for (codes, exits) in eights.iter().zip(of_eights) {
                for at in 0..8 {
                    sums[usize::from(codes[at])] += exits[at];
                }
            }
            for at in 0..rest.len() {
                sums[usize::from(rest[at])] += of_rest[at];
            }
        }
    }
}

/// Joins each value with what a table gives for its code.
#[inline(always)]
fn fold<T: Copy>(values: &mut [T; RUN], codes: &[u16], table: &[T], join: impl Fn(T, T) -> T) {
    for at in 0..codes.len().min(RUN) {
        values[at] = join(values[at], table[usize::from(codes[at])]);
    }
}

/// Wider instructions would gather the lanes one by one, which is slower.
#[inline(never)]
fn total_each(exits: &[Lanes], totals: &mut [f64]) {
    for at in 0..exits.len().min(totals.len()) {
        totals[at] = exits[at].total();
    }
}
