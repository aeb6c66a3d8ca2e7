//! Looking at a column before its type is known.

use std::hash::BuildHasher;

use super::date::Spelling;
use super::{Evidence, Rules, number};
use crate::input::limits::SAMPLE_ROWS;

/// Counts of what a column holds, with none of its values.
#[derive(Clone, Debug, Default)]
pub struct Survey {
    pub rows: usize,
    pub filled: usize,
    pub numbers: usize,
    pub dates: usize,
    /// Hashes of the first cells.
    pub distinct: foldhash::HashSet<u64>,
}

impl Survey {
    pub(super) fn examine(&mut self, text: &str, rules: &Rules, evidence: &mut Evidence) {
        let numbers = number::read(text, rules.numbers);
        evidence.decimal.note(&numbers, self.rows, text.as_bytes());
        evidence.has_codes |= number::is_code(text);
        let spelling = rules.spelling(text);
        if let Spelling::Readings(dates) = &spelling {
            evidence.order.note(dates, self.rows, text.as_bytes());
        }
        self.note(text, numbers != [None, None], spelling != Spelling::Unknown);
    }

    pub(super) fn note(&mut self, text: &str, is_number: bool, is_date: bool) {
        if self.rows < SAMPLE_ROWS {
            self.distinct.insert(foldhash::fast::FixedState::default().hash_one(text));
        }
        self.rows += 1;
        self.filled += 1;
        self.numbers += usize::from(is_number);
        self.dates += usize::from(is_date);
    }

    pub(super) fn absorb(&mut self, later: Survey) {
        if self.rows < SAMPLE_ROWS {
            self.distinct.extend(later.distinct);
        }
        self.rows += later.rows;
        self.filled += later.filled;
        self.numbers += later.numbers;
        self.dates += later.dates;
    }
}
