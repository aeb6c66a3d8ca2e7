//! The shape of a column, as a few counts.

use super::{Cell, Values};
use crate::base::calendar::Date;

const BINS: usize = 20;

pub struct Bin {
    /// The middle of the bin: a number, a date in years, or the rank of a label.
    pub at: f64,
    pub rows: usize,
}

/// Equal bins for numbers and dates; the most frequent first for labels; nothing for free text.
pub fn spread(values: &Values) -> Vec<Bin> {
    if let Values::Labels(labels) = values {
        let mut rows = vec![0; labels.names.len()];
        labels.codes.iter().for_each(|&code| rows[code as usize] += 1);
        rows.sort_unstable_by(|a, b| b.cmp(a));
        return (1..=BINS)
            .zip(rows)
            .filter(|(_, rows)| *rows > 0)
            .map(|(rank, rows)| Bin { at: rank as f64, rows })
            .collect();
    }
    let position = |row| match values.cell(row) {
        Cell::Date(Date(days)) => Some(1970.0 + f64::from(days) / 365.2425),
        cell => cell.number(),
    };
    let positions = || (0..values.len()).filter_map(position);
    let Some((low, high, whole)) = positions()
        .map(|at| (at, at, at.fract() == 0.0))
        .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1), a.2 && b.2))
    else {
        return Vec::new();
    };
    // Whole numbers get bins of a whole width, or some bins would hold more values than others.
    let (start, width) = if whole {
        (low - 0.5, ((high - low + 1.0) / BINS as f64).ceil())
    } else {
        (low, (high - low) / BINS as f64)
    };
    let bin_of = |at: f64| (((at - start) / width) as usize).min(BINS - 1);
    let mut bins: Vec<_> = (0..=bin_of(high))
        .map(|bin| Bin { at: start + (bin as f64 + 0.5) * width, rows: 0 })
        .collect();
    positions().for_each(|at| bins[bin_of(at)].rows += 1);
    bins
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_number_falls_in_one_bin() {
        let bins = |numbers: &[f64]| {
            spread(&Values::Numbers(numbers.to_vec().into()))
                .iter()
                .map(|bin| (bin.at, bin.rows))
                .collect::<Vec<_>>()
        };
        assert_eq!(bins(&[1.0, 3.0, 3.0, f64::NAN]), [(1.0, 1), (2.0, 0), (3.0, 2)]);
        assert_eq!(bins(&[0.5, 0.5]), [(0.5, 2)]);
        assert_eq!(bins(&[-1e308, 0.5, 1e308]).iter().map(|bin| bin.1).sum::<usize>(), 3);
    }
}
