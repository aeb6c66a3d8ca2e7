//! One column of a ledger's amounts.

use std::sync::Arc;

use crate::base::parallel;

const ROWS_PER_TASK: usize = 1 << 16;

/// An empty cell is 0: rows in which it would be a hole have been rejected.
pub enum Amounts {
    /// The file has no such column.
    Absent,
    Dense(Arc<Vec<f64>>),
    /// Few contracts have a flow in any year, so only those are kept.
    Sparse {
        /// For each 64 rows, a bit for each that has an amount, and the place of the first.
        groups: Vec<(u64, u32)>,
        amounts: Vec<f64>,
    },
}

impl Amounts {
    pub fn of(numbers: Arc<Vec<f64>>) -> Amounts {
        let is_paid = |amount: &f64| amount.abs() > 0.0;
        let step = numbers.len() / 1000 + 1;
        let sample = || numbers.iter().step_by(step);
        if 4 * sample().filter(|amount| is_paid(amount)).count() > sample().count() {
            return Amounts::Dense(numbers);
        }
        let parts = parallel::blocks(numbers.len(), ROWS_PER_TASK, |rows| {
            let (mut masks, mut amounts) = (Vec::new(), Vec::new());
            for group in numbers[rows].chunks(64) {
                let bit = |(place, amount)| u64::from(is_paid(amount)) << place;
                let mut mask = group.iter().enumerate().map(bit).fold(0, |mask, bit| mask | bit);
                masks.push(mask);
                while mask != 0 {
                    amounts.push(group[mask.trailing_zeros() as usize]);
                    mask &= mask - 1;
                }
            }
            (masks, amounts)
        });
        let (mut groups, mut amounts, mut count) = (Vec::new(), Vec::new(), 0);
        for (masks, paid) in parts {
            for mask in masks {
                groups.push((mask, count));
                count += mask.count_ones();
            }
            amounts.extend(paid);
        }
        Amounts::Sparse { groups, amounts }
    }

    pub fn is_present(&self) -> bool {
        !matches!(self, Amounts::Absent)
    }

    #[inline(always)]
    pub fn get(&self, row: usize) -> f64 {
        match self {
            Amounts::Absent => 0.0,
            Amounts::Dense(numbers) if numbers[row].is_nan() => 0.0,
            Amounts::Dense(numbers) => numbers[row],
            Amounts::Sparse { groups, amounts } => {
                let (mask, first) = groups[row / 64];
                let bit = 1 << (row % 64);
                match mask & bit {
                    0 => 0.0,
                    _ => amounts[(first + (mask & (bit - 1)).count_ones()) as usize],
                }
            }
        }
    }

    /// The least and the greatest amount, 0 included.
    pub fn bounds(&self) -> [f64; 2] {
        let amounts = match self {
            Amounts::Absent => &[][..],
            Amounts::Dense(numbers) => numbers.as_slice(),
            Amounts::Sparse { amounts, .. } => amounts,
        };
        let widen = |[low, high]: [f64; 2], &x: &f64| {
            [if x < low { x } else { low }, if x > high { x } else { high }]
        };
        let of_block = |rows: std::ops::Range<usize>| amounts[rows].iter().fold([0.0; 2], widen);
        let blocks = parallel::blocks(amounts.len(), ROWS_PER_TASK, of_block);
        blocks.as_flattened().iter().fold([0.0; 2], widen)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rare_amounts_keep_their_rows() {
        let amount = |row: usize| if row % 13 == 5 { row as f64 - 100.0 } else { 0.0 };
        let rows = ROWS_PER_TASK + 70;
        let amounts = Amounts::of(Arc::new((0..rows).map(amount).collect()));
        assert!(matches!(amounts, Amounts::Sparse { .. }) && amounts.bounds()[0] == -95.0);
        assert!((0..rows).all(|row| amounts.get(row) == amount(row)));
    }
}
