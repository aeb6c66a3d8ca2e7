//! All that is compared of a row, in one number.
//!
//! The previous extract may be in any order, and each read from it then waits for memory. With its
//! digests, a contract costs one such read, where each field would cost one.
//!
//! A digest is a sum of the fields, each times an odd number of its own, modulo 2⁶⁴. So a change of
//! one field always shows, and several cancel out once in 10¹⁹ times.

use std::hash::BuildHasher;
use std::ops::Range;

use foldhash::quality::FixedState;

use super::Side;
use super::changes::{Cells, ComparedField};
use crate::base::calendar::Date;
use crate::base::lanes::vectorised;
use crate::base::table::Values;

const RUN: usize = 640;

/// A row's digest, and the bits of its reserve. Zeros cost no memory until they are written.
pub type Record = [u64; 2];

/// Makes the records of one extract.
pub struct Digester<'a> {
    side: &'a Side,
    terms: Vec<Term<'a>>,
}

enum Term<'a> {
    Dates(&'a [Date]),
    Numbers(&'a [f64]),
    /// The codes, and if they are not yet those of this extract, what each becomes.
    Labels(&'a [u32], Option<Vec<u32>>),
}

impl<'a> Digester<'a> {
    /// For the previous extract, and for this one. A change of cause shows in the standing.
    pub fn both(before: &'a Side, now: &'a Side, fields: &'a [ComparedField]) -> [Digester<'a>; 2] {
        let terms = |field: &'a ComparedField| {
            let (Cells::Column(before), Cells::Column(now)) = (&field.before, &field.now) else {
                return None;
            };
            Some(match (before, now) {
                (Values::Dates(before), Values::Dates(now)) => {
                    (Term::Dates(before), Term::Dates(now))
                }
                (Values::Numbers(before), Values::Numbers(now)) => {
                    (Term::Numbers(before), Term::Numbers(now))
                }
                (Values::Labels(before), Values::Labels(now)) => {
                    let recoded = before.codes_in(now);
                    (Term::Labels(&before.codes, Some(recoded)), Term::Labels(&now.codes, None))
                }
                _ => unreachable!("a field has dates, numbers or labels in both extracts"),
            })
        };
        let (earlier, later) = fields.iter().filter_map(terms).unzip();
        [Digester { side: before, terms: earlier }, Digester { side: now, terms: later }]
    }

    /// Writes those of the rows from `first` on.
    pub fn write(&self, first: usize, records: &mut [Record]) {
        for (first, records) in (first..).step_by(RUN).zip(records.chunks_mut(RUN)) {
            vectorised(
                #[inline(always)]
                move || {
                    let rows = first..first + records.len();
                    let digests = &mut [0; RUN][..records.len()];
                    self.add_terms(rows.clone(), digests);
                    let reserves = match &self.side.reserves {
                        Some(reserves) => &reserves[rows],
                        None => &[0.0; RUN][..records.len()],
                    };
                    for at in 0..records.len().min(reserves.len()) {
                        records[at] = [digests[at], reserves[at].to_bits()];
                    }
                },
            );
        }
    }

    #[inline(always)]
    fn add_terms(&self, rows: Range<usize>, digests: &mut [u64]) {
        add(digests, &self.side.standings[rows.clone()], 1, u64::from);
        for (place, term) in self.terms.iter().enumerate() {
            let (rows, factor) = (rows.clone(), FixedState::default().hash_one(place) | 1);
            match term {
                Term::Dates(dates) => add(digests, &dates[rows], factor, |it| (it.0 as u32).into()),
                // Whole numbers differ in their high bits alone, which a product would lose.
                Term::Numbers(numbers) => {
                    add(digests, &numbers[rows], factor, |it| it.to_bits().swap_bytes());
                }
                Term::Labels(codes, None) => add(digests, &codes[rows], factor, u64::from),
                Term::Labels(codes, Some(recoded)) => {
                    let recoded = recoded.as_slice();
                    add(digests, &codes[rows], factor, |it| recoded[it as usize].into());
                }
            }
        }
    }
}

#[inline(always)]
fn add<T: Copy>(digests: &mut [u64], cells: &[T], factor: u64, number: impl Fn(T) -> u64) {
    for at in 0..digests.len().min(cells.len()) {
        digests[at] = digests[at].wrapping_add(number(cells[at]).wrapping_mul(factor));
    }
}
