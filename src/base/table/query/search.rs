//! Finding text in any column, whatever its case.

use rayon::prelude::*;

use super::{BATCH, Rows};
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::base::table::{Cell, Table, Unit, Values};

pub struct Search<'a> {
    table: &'a Table,
    wanted: String,
    /// Formatting numbers is slow, so they are only looked at when the text could be part of one.
    in_numbers: bool,
    /// For each column of labels, which of its names match.
    matching_labels: Vec<Vec<bool>>,
    show: fn(Cell, Unit) -> String,
}

impl<'a> Search<'a> {
    /// A number matches as `show` writes it.
    pub fn new(table: &'a Table, text: &str, show: fn(Cell, Unit) -> String) -> Search<'a> {
        let wanted = text.to_lowercase();
        let matching = |values: &Values| match values {
            Values::Labels(labels) => {
                labels.names.iter().map(|name| holds(name, &wanted)).collect()
            }
            _ => Vec::new(),
        };
        let matching_labels =
            table.columns().iter().map(|column| matching(&column.values)).collect();
        let in_numbers = wanted.chars().all(|c| c.is_ascii_digit() || ".,-%".contains(c));
        Search { table, wanted, in_numbers, matching_labels, show }
    }

    /// The first column in which the row holds the text.
    pub fn column_in(&self, row: usize) -> Option<usize> {
        self.table.columns().iter().zip(&self.matching_labels).position(|(column, matching)| {
            match &column.values {
                Values::Labels(labels) => matching[labels.codes[row] as usize],
                Values::Texts(texts) => holds(texts.get(row), &self.wanted),
                Values::Trends(_) => false,
                values => {
                    self.in_numbers
                        && self.is_in_number(&(self.show)(values.cell(row), column.unit))
                }
            }
        })
    }

    /// The place and column of the first match at or after `start` (or before it), going round the
    /// end.
    pub fn next(
        &self,
        rows: &Rows,
        start: usize,
        forward: bool,
        progress: &Progress,
    ) -> Result<Option<(usize, usize)>> {
        let count = rows.len();
        progress.begin("searching", count as u64);
        let found_at = |step: usize| {
            let place = if forward { start + step } else { start + count - step } % count;
            Some((place, self.column_in(rows.at(place))?))
        };
        for first in (0..count).step_by(BATCH) {
            let steps = first..count.min(first + BATCH);
            progress.advance(steps.len() as u64)?;
            if let Some(found) = steps.into_par_iter().find_map_first(found_at) {
                return Ok(Some(found));
            }
        }
        Ok(None)
    }

    fn is_in_number(&self, shown: &str) -> bool {
        shown.contains(&self.wanted)
            || shown.contains(',') && shown.replace(',', "").contains(&self.wanted)
    }
}

fn holds(text: &str, lowercase: &str) -> bool {
    if text.is_ascii() && !lowercase.is_empty() {
        text.as_bytes()
            .windows(lowercase.len())
            .any(|part| part.eq_ignore_ascii_case(lowercase.as_bytes()))
    } else {
        text.to_lowercase().contains(lowercase)
    }
}
