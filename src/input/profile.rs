//! What each column of a table holds: its type, its gaps and its range.

use std::hash::Hash;

use rayon::prelude::*;

use crate::base::calendar::Date;
use crate::base::parallel;
use crate::base::table::{Cell, Column, Table, Values};

#[derive(Clone, Debug, PartialEq)]
pub struct Profile {
    pub column: String,
    /// `text`, `integer`, `number` or `date`.
    pub kind: &'static str,
    pub missing: usize,
    pub distinct: usize,
    /// As scripts read them, and empty if the column is. Text is in the order of its code points.
    pub min: String,
    pub max: String,
    /// Of numbers only.
    pub mean: Option<f64>,
}

/// One profile for each column, in order.
pub fn profile(table: &Table) -> Vec<Profile> {
    let columns: Vec<_> = table.columns().iter().filter(|column| column.is_exported()).collect();
    parallel::map(&columns, |column| Profile::of(column))
}

/// True of an empty cell too.
pub fn is_whole(number: f64) -> bool {
    !number.is_finite() || number == number as i64 as f64
}

impl Profile {
    pub fn of(column: &Column) -> Profile {
        let values = &column.values;
        let missing = (0..values.len()).filter(|&row| values.cell(row) == Cell::Empty).count();
        let (mut kind, mut mean) = ("text", None);
        let (distinct, ends) = match values {
            Values::Numbers(numbers) => {
                let filled: Vec<f64> =
                    numbers.iter().filter(|x| x.is_finite()).map(|x| x + 0.0).collect();
                kind = if filled.iter().all(|&number| is_whole(number)) {
                    "integer"
                } else {
                    "number"
                };
                mean = (!filled.is_empty()).then(|| sum(&filled) / filled.len() as f64);
                spread_of_numbers(filled)
            }
            Values::Dates(dates) => {
                kind = "date";
                spread(dates.iter().filter_map(|date| date.known()), |date: Date| date.to_string())
            }
            Values::Labels(labels) => {
                let mut is_used = vec![false; labels.names.len()];
                labels.codes.iter().for_each(|&code| is_used[code as usize] = true);
                let used = labels
                    .names
                    .iter()
                    .zip(is_used)
                    .filter(|(name, is_used)| *is_used && !name.is_empty());
                spread(used.map(|(name, _)| name), String::clone)
            }
            Values::Texts(texts) => spread(
                (0..texts.len()).map(|row| texts.get(row)).filter(|text| !text.is_empty()),
                str::to_owned,
            ),
            Values::Trends(_) => (0, None),
        };
        let (min, max) = ends.unwrap_or_default();
        Profile { column: column.name.clone(), kind, missing, distinct, min, max, mean }
    }
}

/// The number of distinct values, and the least and the greatest.
type Spread = (usize, Option<(String, String)>);

fn spread<T: Copy + Ord + Hash>(
    values: impl Iterator<Item = T>,
    show: impl Fn(T) -> String,
) -> Spread {
    let mut distinct = foldhash::HashSet::default();
    values.for_each(|value| _ = distinct.insert(value));
    let ends = distinct.iter().min().zip(distinct.iter().max());
    (distinct.len(), ends.map(|(&min, &max)| (show(min), show(max))))
}

fn spread_of_numbers(mut numbers: Vec<f64>) -> Spread {
    numbers.par_sort_unstable_by(f64::total_cmp);
    numbers.dedup();
    let show = |number: &f64| Cell::Number(*number).plain();
    (numbers.len(), numbers.first().map(show).zip(numbers.last().map(show)))
}

/// By halves, which keeps the rounding error of millions of terms small.
fn sum(numbers: &[f64]) -> f64 {
    if numbers.len() <= 128 {
        return numbers.iter().sum();
    }
    let (left, right) = numbers.split_at(numbers.len() / 2);
    sum(left) + sum(right)
}
