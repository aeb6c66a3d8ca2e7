//! Rows that were written twice, in a file with no id to tell.
//!
//! Rows alike prove nothing, since one holder may sign several contracts alike. Two patterns do: a
//! run of rows that comes again in the same order, and a file in which every row comes as often.

use std::ops::Range;

use foldhash::{HashMap, HashSet};

use super::finding::{Finding, FindingKind, line_of};
use crate::base::parallel;
use crate::book::extract::contracts::Contracts;
use crate::book::extract::digest::{Term, add_terms};
use crate::book::extract::examined::Examined;

/// Fewer different rows could come again by chance.
const FEWEST_DIFFERENT_ROWS: usize = 30;
/// A larger file is searched from a share of its rows, chosen by their content so that copies are
/// chosen together.
const MOST_TRIED_ROWS: usize = 200_000;

/// The rows alike: the first of them, and their number.
type Groups = HashMap<u64, (usize, usize)>;

pub fn repeated_rows(contracts: &Contracts, examined: &Examined) -> Option<Finding> {
    if contracts.ids.is_some() || contracts.variables.unmapped_id().is_some() {
        return None;
    }
    let dates = contracts.date_columns().map(|(_, column)| Term::Dates(&column.dates));
    let others = examined.columns.iter().filter_map(|column| Term::of(&column.read.values));
    let terms: Vec<Term> = dates.chain(others).collect();
    let digests = parallel::column_in_lanes(
        contracts.len(),
        #[inline(always)]
        |rows, digests: &mut [u64]| add_terms(&terms, rows, digests),
    );
    let chosen = |limit: u64| {
        let is_chosen = |row: usize| digests[row].wrapping_mul(0x9e37_79b9_7f4a_7c15) <= limit;
        parallel::rows_where(digests.len(), |row| is_chosen(row) && contracts.is_kept(row))
    };
    let tried = chosen(u64::MAX / contracts.tally.kept().div_ceil(MOST_TRIED_ROWS).max(1) as u64);
    let groups = groups(&digests, &tried);

    let mut rows: Vec<u32> = Vec::new();
    let mut pattern = "in the same order".to_owned();
    let mut original = None;
    for (run, first) in repeated_runs(&digests, &tried, &groups) {
        let kept = run.clone().filter(|&row| contracts.is_kept(row));
        original = original.or(kept.clone().next().map(|row| row - run.start + first));
        rows.extend(kept.map(|row| row as u32));
    }
    if rows.is_empty() {
        let times = common_count(&groups)?;
        let mut seen = HashMap::<u64, usize>::default();
        rows = chosen(u64::MAX);
        let all = self::groups(&digests, &rows);
        rows.retain(|&row| {
            let seen = seen.entry(digests[row as usize]).or_default();
            *seen += 1;
            *seen > all[&digests[row as usize]].1.div_ceil(times)
        });
        original = rows.first().map(|&row| all[&digests[row as usize]].0);
        pattern = format!("and every row comes {times} times");
    }
    Finding::in_rows(FindingKind::RepeatedRows, "", rows, &|finding, first| {
        let [copy, original] =
            [first, original.unwrap_or(first)].map(|row| line_of(contracts, row));
        finding
            .rows_with("with the dates, labels and amounts of earlier ones")
            .example(format!("from {copy}, which is as {original}, {pattern}"))
            .advice(
                "Each counts as a contract, in every sum and every interval. Look for files that \
                 overlap, or for a join that multiplied the rows. An id column would settle it.",
            )
    })
}

fn groups(digests: &[u64], rows: &[u32]) -> Groups {
    let mut groups = Groups::with_capacity_and_hasher(rows.len(), Default::default());
    for &row in rows {
        groups.entry(digests[row as usize]).or_insert((row as usize, 0)).1 += 1;
    }
    groups
}

/// Each run that copies an earlier one, with the first row of that.
fn repeated_runs(digests: &[u64], tried: &[u32], groups: &Groups) -> Vec<(Range<usize>, usize)> {
    let (mut runs, mut searched) = (Vec::<(Range<usize>, usize)>::new(), 0);
    for row in tried.iter().map(|&row| row as usize) {
        let shift = row - groups[&digests[row]].0;
        if shift == 0 || row < searched {
            continue;
        }
        let is_copy = |row: &usize| digests[*row] == digests[*row - shift];
        let earliest = runs.last().map_or(0, |(run, _)| run.end).max(shift);
        let start = row - (earliest..row).rev().take_while(is_copy).count();
        searched = row + (row..digests.len()).take_while(is_copy).count();
        let mut different = HashSet::default();
        let is_varied = searched - start >= FEWEST_DIFFERENT_ROWS
            && digests[start..searched].iter().any(|digest| {
                different.insert(digest);
                different.len() >= FEWEST_DIFFERENT_ROWS
            });
        if is_varied {
            runs.push((start..searched, start - shift));
        }
    }
    runs
}

/// The greatest number above 1 that divides the size of every group.
fn common_count(groups: &Groups) -> Option<usize> {
    let least = groups.values().map(|group| group.1).min()?;
    let divides = |&times: &usize| groups.values().all(|group| group.1.is_multiple_of(times));
    (2..=least).rev().filter(|_| groups.len() >= FEWEST_DIFFERENT_ROWS).find(divides)
}
