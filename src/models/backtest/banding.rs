//! Turning a column of numbers or dates into a few levels.

use foldhash::HashSet;

use crate::base::calendar::Date;
use crate::base::math::sample::sorted;
use crate::base::row_set::RowSet;
use crate::base::table::{Cell, Values};
use crate::book::extract::{Band, Break, Contracts};

const SAMPLED_ROWS: usize = 10_000;
/// With fewer rows, amounts too may all differ.
const FEWEST_ROWS_OF_IDS: usize = 50;

/// Rows that speak for the book: evenly spaced among those that are kept.
pub fn sample(contracts: &Contracts) -> Vec<usize> {
    RowSet::of(contracts.len(), |row| contracts.is_kept(row)).spaced(SAMPLED_ROWS)
}

/// A number, or a date in days.
pub fn position(cell: Cell) -> Option<f64> {
    if let Cell::Date(date) = cell { Some(date.0.into()) } else { cell.number() }
}

/// The sampled values of a column of numbers or dates.
pub struct SampledNumbers {
    sorted: Vec<f64>,
    are_dates: bool,
    pub distinct: usize,
}

impl SampledNumbers {
    /// Nothing for text.
    pub fn of(values: &Values, sample: &[usize]) -> Option<SampledNumbers> {
        let are_dates = matches!(values, Values::Dates(_));
        if !are_dates && !matches!(values, Values::Numbers(_)) {
            return None;
        }
        let filled: Vec<f64> =
            sample.iter().filter_map(|&row| position(values.cell(row))).collect();
        let sorted = sorted(&filled);
        Some(SampledNumbers { distinct: sorted.chunk_by(|a, b| a == b).count(), sorted, are_dates })
    }

    /// Whether they may be codes, such as those of branches.
    pub fn are_whole(&self) -> bool {
        !self.are_dates && self.sorted.iter().all(|number| number.fract() == 0.0)
    }

    pub fn are_ids(&self) -> bool {
        self.are_whole()
            && self.distinct == self.sorted.len()
            && self.distinct >= FEWEST_ROWS_OF_IDS
    }

    /// At most `count` bands of about as many contracts each, with round breaks.
    pub fn bands(&self, of: &str, count: usize) -> Band {
        let values = &self.sorted;
        let quantile = |place: usize| values[place * (values.len() - 1) / count];
        let mut limits = Vec::new();
        for place in (1..count).filter(|_| !values.is_empty()) {
            let (below, here) = (quantile(place - 1), quantile(place));
            // A value that fills a band, such as 0, ends it.
            let next = values.get(values.partition_point(|&value| value <= here));
            let Some(&limit) = (if here == below { next } else { Some(&here) }) else { break };
            let limit = self.rounded(limit, limit - below);
            if limit > limits.last().copied().unwrap_or(values[0]) {
                limits.push(limit);
            }
        }
        let as_break = |limit: f64| match self.are_dates {
            true => Break::Date(Date(limit as i32)),
            false => Break::Number(limit),
        };
        let breaks = limits.into_iter().map(as_break).collect();
        Band { of: Some(of.to_owned()), breaks, labels: Vec::new() }
    }

    /// Down to the first of a month, or to the leading digit of the band's width.
    fn rounded(&self, limit: f64, width: f64) -> f64 {
        if self.are_dates {
            let (year, month, _) = Date(limit as i32).parts();
            return Date::clipped(year, month, 1).0.into();
        }
        let exponent = width.log10().floor();
        let digits = (limit / 10f64.powf(exponent) + 1e-9).floor();
        format!("{digits}e{exponent}").parse().unwrap_or(limit)
    }
}

/// Whether most rows have a text of their own.
pub fn are_ids(values: &Values, sample: &[usize]) -> bool {
    let text =
        |&row: &usize| if let Cell::Text(text) = values.cell(row) { Some(text) } else { None };
    let texts: Vec<&str> = sample.iter().filter_map(text).collect();
    let distinct = texts.iter().collect::<HashSet<_>>().len();
    2 * distinct > texts.len() && distinct >= FEWEST_ROWS_OF_IDS.min(sample.len())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn breaks(numbers: Vec<f64>) -> Vec<Break> {
        let rows: Vec<usize> = (0..numbers.len()).collect();
        let sampled = SampledNumbers::of(&Values::Numbers(numbers.into()), &rows).unwrap();
        sampled.bands("amount", 4).breaks
    }

    #[test]
    fn breaks_are_round_and_a_common_zero_stands_alone() {
        // The quartiles are 0.3075, 0.615 and 0.9225.
        let spread = (0..=100).map(|step| 0.0123 * f64::from(step)).collect();
        assert_eq!(breaks(spread), [0.3, 0.6, 0.9].map(Break::Number));
        let mostly_zero = (0..100).map(|row| if row < 90 { 0.0 } else { 150.0 * f64::from(row) });
        assert_eq!(breaks(mostly_zero.collect()), [Break::Number(10_000.0)]);
        assert_eq!(breaks(vec![7.0; 10]), []);
        assert_eq!(breaks(Vec::new()), []);
    }
}
