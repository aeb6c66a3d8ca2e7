//! Reading that a policies file and a file of model points have in common.

use std::hash::BuildHasher;
use std::sync::Arc;

use foldhash::fast::FixedState;
use rayon::prelude::*;

use crate::base::error::{Result, bail};
use crate::base::parallel;
use crate::base::segments::Segments;
use crate::base::table::{Labels, Texts};
use crate::input::Records;
use crate::law::Law;

pub fn optional_numbers(records: &Records, name: &str) -> Result<Option<Arc<Vec<f64>>>> {
    // An empty term or year does not apply; any other empty cell takes a default.
    let may_not_apply = matches!(name, "term" | "premium_term" | "birth_year");
    let read = if may_not_apply { Records::numbers_with_gaps } else { Records::numbers };
    records.has(name).then(|| read(records, name)).transpose()
}

pub fn require_law_columns<'a>(
    records: &Records,
    laws: impl Iterator<Item = &'a Law>,
) -> Result<()> {
    for law in laws {
        if let Some(column) = law.columns.iter().find(|column| !records.has(column)) {
            bail!(
                "{}: the law is by \"{column}\", and {} has no such column",
                law.name,
                records.name()
            );
        }
    }
    Ok(())
}

pub fn segments_of(
    columns: &[String],
    rows: usize,
    labels: impl Fn(&str) -> Result<Arc<Labels>>,
) -> Result<Segments> {
    let labels = columns.iter().map(|column| labels(column)).collect::<Result<Vec<_>>>()?;
    let columns: Vec<_> =
        columns.iter().map(String::as_str).zip(labels.iter().map(Arc::as_ref)).collect();
    Segments::group(&columns, rows, |_| true)
}

/// A warning, if one of the rows' identifiers occurs twice.
pub fn repeated_id(records: &Records, ids: &Texts) -> Option<String> {
    let row = first_repeat(ids)?;
    let (place, id) = (records.place(row), ids.get(row));
    Some(format!("{place}: the id \"{id}\" is also an earlier row's; both count"))
}

fn first_repeat(ids: &Texts) -> Option<usize> {
    // Sorting hashes is much faster than a set of texts, which is then only built when there is
    // something to find.
    let mut hashes = parallel::column(ids.len(), |row| {
        (FixedState::default().hash_one(ids.get(row)), row as u32)
    });
    // Paired with a row, they share one compiled sort with the other large keys.
    hashes.par_sort_unstable();
    let mut seen = foldhash::HashSet::default();
    let has_repeat = hashes.windows(2).any(|pair| pair[0].0 == pair[1].0);
    has_repeat.then(|| (0..ids.len()).find(|&row| !seen.insert(ids.get(row)))).flatten()
}
