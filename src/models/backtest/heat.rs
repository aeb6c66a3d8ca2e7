//! Merging the thin cells of a map until each can say something.

use std::collections::BTreeMap;

use super::outcome::Outcome;

/// With this many exits expected, a ratio of 150% is two standard errors from 100%.
pub const LEAST_EXPECTED: f64 = 16.0;

/// Gives each cell, keyed by year and step, the outcome of its block. Thin years join the next,
/// and then thin steps do. A map that is thin as a whole gives nothing.
pub fn merged(cells: &BTreeMap<(i32, i32), Outcome>) -> Vec<((i32, i32), Outcome)> {
    let mut blocks = Vec::new();
    for (years, _) in runs(cells.iter().map(|((year, _), cell)| (*year, *cell))) {
        let own = || cells.range((years[0], i32::MIN)..=(years[1], i32::MAX));
        for ([first, last], block) in runs(own().map(|((_, step), cell)| (*step, *cell))) {
            let within = own().filter(|((_, step), _)| (first..=last).contains(step));
            blocks.extend(within.map(|(place, _)| (*place, block)));
        }
    }
    blocks
}

/// Runs of keys that each expect enough exits. What is left at the end joins the last run.
fn runs(cells: impl Iterator<Item = (i32, Outcome)>) -> Vec<([i32; 2], Outcome)> {
    let mut sums = BTreeMap::<i32, Outcome>::new();
    cells.for_each(|(key, cell)| *sums.entry(key).or_default() += cell);
    let mut runs: Vec<([i32; 2], Outcome)> = Vec::new();
    for (key, sum) in sums {
        match runs.last_mut().filter(|(_, run)| run.expected < LEAST_EXPECTED) {
            Some(([_, last], run)) => {
                *last = key;
                *run += sum;
            }
            None => runs.push(([key, key], sum)),
        }
    }
    if let Some(([_, end], rest)) = runs.pop_if(|(_, run)| run.expected < LEAST_EXPECTED)
        && let Some(([_, last], run)) = runs.last_mut()
    {
        *last = end;
        *run += rest;
    }
    runs
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn thin_years_and_then_thin_steps_join_their_neighbours() {
        // Year, step, actual, expected. 2020 joins 2021; there, steps 1 and 2 make one block.
        let cells = [
            (2020, 0, 9.0, 4.0),
            (2021, 0, 15.0, 12.0),
            (2021, 1, 10.0, 18.0),
            (2021, 2, 0.0, 2.0),
            (2022, 0, 32.0, 16.0),
        ];
        let cell = |(year, step, actual, due)| ((year, step), Outcome::new(due, actual, Some(1.0)));
        let blocks = merged(&cells.into_iter().map(cell).collect());
        let ratios: Vec<_> = blocks.iter().filter_map(|(_, block)| block.ratio()).collect();
        assert_eq!(ratios, [1.5, 1.5, 0.5, 0.5, 2.0]);
        assert!(merged(&[cell(cells[0])].into()).is_empty());
    }
}
