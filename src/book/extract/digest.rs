//! Several cells of a row, in one number.
//!
//! A digest is a sum of the cells, each times an odd number of its own, modulo 2⁶⁴. So a change of
//! one cell always shows, and changes of several cancel out about once in 10¹⁹ times.

use std::hash::BuildHasher;
use std::ops::Range;

use foldhash::quality::FixedState;

use crate::base::calendar::Date;
use crate::base::table::Values;

/// A column that goes into a digest.
pub enum Term<'a> {
    Dates(&'a [Date]),
    Numbers(&'a [f64]),
    Codes(&'a [u32]),
    /// The codes of labels, and what each becomes.
    Recoded(&'a [u32], Vec<u32>),
}

impl Term<'_> {
    /// Nothing for free text.
    pub fn of(values: &Values) -> Option<Term<'_>> {
        match values {
            Values::Dates(dates) => Some(Term::Dates(dates)),
            Values::Numbers(numbers) => Some(Term::Numbers(numbers)),
            Values::Labels(labels) => Some(Term::Codes(&labels.codes)),
            Values::Texts(_) | Values::Trends(_) => None,
        }
    }
}

/// Adds the terms of these rows to their digests.
#[inline(always)]
pub fn add_terms(terms: &[Term], rows: Range<usize>, digests: &mut [u64]) {
    for (place, term) in terms.iter().enumerate() {
        let (rows, factor) = (rows.clone(), factor(place));
        match term {
            Term::Dates(dates) => add(digests, &dates[rows], factor, of_date),
            // Whole numbers differ in their high bits alone, which a product would lose.
            Term::Numbers(numbers) => {
                add(digests, &numbers[rows], factor, |it| it.to_bits().swap_bytes())
            }
            Term::Codes(codes) => add(digests, &codes[rows], factor, u64::from),
            Term::Recoded(codes, recoded) => {
                let recoded = recoded.as_slice();
                add(digests, &codes[rows], factor, |it| recoded[it as usize].into());
            }
        }
    }
}

/// That of the term at this place.
#[inline]
pub fn factor(place: usize) -> u64 {
    FixedState::default().hash_one(place) | 1
}

#[inline(always)]
pub fn of_date(date: Date) -> u64 {
    (date.0 as u32).into()
}

#[inline(always)]
fn add<T: Copy>(digests: &mut [u64], cells: &[T], factor: u64, number: impl Fn(T) -> u64) {
    for at in 0..digests.len().min(cells.len()) {
        digests[at] = digests[at].wrapping_add(number(cells[at]).wrapping_mul(factor));
    }
}
