//! All that is compared of a row, in two words.
//!
//! The previous extract may be in any order, and each read from it then waits for memory. With its
//! records, a contract costs one such read, where each field would cost one.

use super::changes::{Cells, ComparedField};
use super::side::{IN_FORCE, Side};
use crate::base::calendar::Date;
use crate::base::lanes::vectorised;
use crate::base::table::Values;
use crate::book::extract::digest::{Term, add_terms, factor, of_date};
use crate::book::extract::settings::Part;

const RUN: usize = 640;

/// A row's digest, and the bits of its reserve. Zeros cost no memory until they are written.
pub type Record = [u64; 2];

/// Makes the records of one extract.
pub struct Recorder<'a> {
    side: &'a Side,
    terms: Vec<Term<'a>>,
    exit_factor: u64,
}

impl<'a> Recorder<'a> {
    /// For the previous extract, and for this one. A change of cause shows in the standing.
    pub fn both(before: &'a Side, now: &'a Side, fields: &'a [ComparedField]) -> [Recorder<'a>; 2] {
        let terms = |field: &'a ComparedField| {
            let (Cells::Column(before), Cells::Column(now)) = (&field.before, &field.now) else {
                return None;
            };
            let earlier = match (before, now) {
                (Values::Labels(before), Values::Labels(now)) => {
                    Term::Recoded(&before.codes, before.codes_in(now))
                }
                _ => Term::of(before)?,
            };
            Some((earlier, Term::of(now)?))
        };
        let (earlier, later) = fields.iter().filter_map(terms).unzip();
        // The dates come first among the fields, so each has the place of its term.
        let exit = fields.iter().position(|field| field.part == Some(Part::ExitDate));
        let exit_factor = exit.map_or(0, factor);
        [(before, earlier), (now, later)].map(|(side, terms)| Recorder { side, terms, exit_factor })
    }

    /// What a row's digest would be if it were in force, with no exit date.
    #[inline]
    pub fn before_exit(&self, row: usize, digest: u64) -> u64 {
        let part = |exit: Date, standing: u8| {
            of_date(exit).wrapping_mul(self.exit_factor).wrapping_add(standing.into())
        };
        let own = part(self.side.contracts.exit.dates[row], self.side.standings[row]);
        digest.wrapping_sub(own).wrapping_add(part(Date::MISSING, IN_FORCE))
    }

    /// Writes those of the rows from `first` on.
    pub fn write(&self, first: usize, records: &mut [Record]) {
        for (first, records) in (first..).step_by(RUN).zip(records.chunks_mut(RUN)) {
            vectorised(
                #[inline(always)]
                move || {
                    let rows = first..first + records.len();
                    let digests = &mut [0; RUN][..records.len()];
                    for (digest, &standing) in
                        digests.iter_mut().zip(&self.side.standings[rows.clone()])
                    {
                        *digest = standing.into();
                    }
                    add_terms(&self.terms, rows.clone(), digests);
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
}
