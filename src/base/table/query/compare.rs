//! A table beside its baseline: rows are matched by their key columns.

use std::collections::VecDeque;
use std::sync::Arc;

use foldhash::HashMap;

use super::BATCH;
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::base::table::{Cell, Column, Labels, Sampled, Table, Unit, Values};

/// Longer tables are only compared when their rows are the same, in the same order.
const MOST_MATCHED_ROWS: usize = 1_000_000;
/// Relative differences below this are rounding.
const NOISE: f64 = 1e-12;

#[derive(Clone, Debug)]
pub struct Comparison {
    pub baseline: Table,
    pairing: Pairing,
    /// The names of the columns that were added to the table.
    added: Vec<String>,
}

#[derive(Clone, Debug)]
enum Pairing {
    InOrder,
    /// For each row, the baseline's.
    ByKey(Arc<[Option<u32>]>),
    Impossible(&'static str),
}

impl Comparison {
    pub fn baseline_row(&self, row: usize) -> Option<usize> {
        match &self.pairing {
            Pairing::InOrder => Some(row),
            Pairing::ByKey(rows) => rows.get(row).copied().flatten().map(|row| row as usize),
            Pairing::Impossible(_) => None,
        }
    }

    /// Whether the column holds the changes of the one before it.
    pub fn is_change(&self, column: &Column) -> bool {
        self.added.contains(&column.name)
    }

    pub fn without_changes(&self, table: &Table) -> Table {
        let columns =
            table.columns().iter().filter(|column| !self.is_change(column)).cloned().collect();
        Table { columns, ..table.clone() }
    }

    /// Beside changes that carry their own errors, the change of a standard error says nothing.
    pub fn without_changes_of_errors(&self, table: &Table) -> Table {
        let is_simulated = table.columns.iter().any(|column| column.samples.is_some());
        let is_of_error = |it: &Column| self.is_change(it) && it.name.ends_with("error_change");
        let mut table = table.clone();
        table.columns.retain(|column| !(is_simulated && is_of_error(column)));
        table
    }

    /// The compared table with a last column for the standard error of each simulated change.
    pub fn with_errors(&self, mut table: Table) -> Table {
        let errors = |change: &Column| {
            let errors = change.samples.as_ref()?.iter().map(|it| it.error().unwrap_or(f64::NAN));
            let help = format!("The standard error of {}.", change.name);
            let values = Values::Numbers(Arc::new(errors.collect()));
            Some(Column::new(&format!("{}_error", change.name), change.unit, &help, values))
        };
        let changes = table.columns.iter().filter(|column| self.is_change(column));
        let added: Vec<_> = changes.filter_map(errors).collect();
        table.columns.extend(added);
        table
    }

    /// The names of the changes that are within their sampling noise, in any row.
    pub fn noise<'a>(&self, table: &'a Table) -> Vec<&'a str> {
        let is_noise = |column: &&Column| {
            let mut samples = column.samples.iter().flat_map(|samples| samples.iter());
            self.is_change(column) && samples.any(Sampled::is_noise)
        };
        table.columns.iter().filter(is_noise).map(|column| column.name.as_str()).collect()
    }

    /// What the columns of changes cannot say.
    pub fn remark(&self) -> Option<String> {
        let (new, gone) = match &self.pairing {
            Pairing::Impossible(reason) => {
                return Some(format!("Not compared with the baseline: {reason}."));
            }
            Pairing::InOrder => (0, 0),
            Pairing::ByKey(rows) => {
                let matched = rows.iter().flatten().count();
                (rows.len() - matched, self.baseline.len() - matched)
            }
        };
        if new + gone > 0 {
            return Some(format!("Rows since the baseline: {new} new, {gone} gone."));
        }
        self.added.is_empty().then(|| "No change from the baseline.".to_owned())
    }
}

/// The table with, after each column that changed, its change (or for words, what they were).
pub fn compare(table: &Table, baseline: Table, progress: &Progress) -> Result<(Table, Comparison)> {
    progress.begin("comparing with the baseline", 0);
    let mut comparison =
        Comparison { pairing: pair(table, &baseline, progress)?, baseline, added: Vec::new() };
    let mut columns = Vec::new();
    for column in table.columns() {
        progress.check()?;
        columns.push(column.clone());
        if let Some(change) =
            change_of(column, &comparison).filter(|change| table.column(&change.name).is_none())
        {
            comparison.added.push(change.name.clone());
            columns.push(change);
        }
    }
    let mut compared = Table { columns, ..table.clone() };
    if let (Some(total), Some(earlier)) = (table.total(), comparison.baseline.total()) {
        compared = compared.with_total(compare(total, earlier.clone(), progress)?.0);
    }
    Ok((compared, comparison))
}

fn keys(table: &Table) -> Vec<&Column> {
    table.columns().iter().filter(|column| column.is_key).collect()
}

fn pair(table: &Table, baseline: &Table, progress: &Progress) -> Result<Pairing> {
    let ours = keys(table);
    let theirs: Vec<_> = ours
        .iter()
        .filter_map(|key| baseline.column(&key.name).filter(|other| other.is_key))
        .collect();
    if theirs.len() != ours.len() || keys(baseline).len() != ours.len() {
        return Ok(Pairing::Impossible("it has other segments"));
    }
    let same_cells = |(a, b): (&&Column, &&Column)| {
        is_shared(&a.values, &b.values)
            || (0..table.len()).all(|row| a.values.cell(row) == b.values.cell(row))
    };
    if table.len() == baseline.len() && ours.iter().zip(&theirs).all(same_cells) {
        return Ok(Pairing::InOrder);
    }
    if ours.is_empty() || table.len().max(baseline.len()) > MOST_MATCHED_ROWS {
        return Ok(Pairing::Impossible("it has other rows"));
    }
    let key = |columns: &[&Column], row: usize| -> Result<Vec<String>> {
        if row.is_multiple_of(BATCH) {
            progress.check()?;
        }
        Ok(columns.iter().map(|column| column.values.cell(row).plain()).collect())
    };
    let mut waiting = HashMap::<Vec<String>, VecDeque<u32>>::default();
    for row in 0..baseline.len() {
        waiting.entry(key(&theirs, row)?).or_default().push_back(row as u32);
    }
    let partner = |row| Ok(waiting.get_mut(&key(&ours, row)?).and_then(VecDeque::pop_front));
    (0..table.len()).map(partner).collect::<Result<_>>().map(Pairing::ByKey)
}

fn is_shared(a: &Values, b: &Values) -> bool {
    match (a, b) {
        (Values::Numbers(a), Values::Numbers(b)) => Arc::ptr_eq(a, b),
        (Values::Dates(a), Values::Dates(b)) => Arc::ptr_eq(a, b),
        (Values::Labels(a), Values::Labels(b)) => Arc::ptr_eq(a, b),
        (Values::Texts(a), Values::Texts(b)) => Arc::ptr_eq(a, b),
        _ => false,
    }
}

fn differ(now: Cell, before: Cell) -> bool {
    match (now, before) {
        (Cell::Number(now), Cell::Number(before)) => {
            (now - before).abs() > NOISE * now.abs().max(before.abs())
        }
        _ => now != before,
    }
}

fn change_of(column: &Column, comparison: &Comparison) -> Option<Column> {
    let earlier_column = comparison.baseline.column(&column.name)?;
    let earlier = &earlier_column.values;
    let (name, rows) = (&column.name, 0..column.values.len());
    let cells = |row| Some((column.values.cell(row), earlier.cell(comparison.baseline_row(row)?)));
    let untouched =
        matches!(comparison.pairing, Pairing::InOrder) && is_shared(&column.values, earlier);
    if column.is_key
        || !column.is_exported()
        || untouched
        || !rows.clone().filter_map(cells).any(|(a, b)| differ(a, b))
    {
        return None;
    }
    if let Values::Numbers(_) = column.values {
        let change = |row| {
            let (now, before) = cells(row)?;
            let difference = now.number()? - before.number()?;
            Some(if differ(now, before) { difference } else { 0.0 })
        };
        let changes = Values::Numbers(Arc::new(
            rows.clone().map(|row| change(row).unwrap_or(f64::NAN)).collect(),
        ));
        let points = if column.unit == Unit::Rate { ", in points" } else { "" };
        let help = format!("The change of {name} from the baseline{points}.");
        let sampled = |row| {
            let before = earlier_column.sampled(comparison.baseline_row(row)?)?;
            Some(column.sampled(row)?.since(&before))
        };
        let samples = column
            .samples
            .is_some()
            .then(|| rows.map(|row| sampled(row).unwrap_or(Sampled::exact(f64::NAN))).collect());
        return Some(Column {
            samples,
            ..Column::new(&format!("{name}_change"), column.unit, &help, changes)
        });
    }
    let before = |row| {
        cells(row).filter(|&(now, before)| differ(now, before)).map(|(_, before)| before.plain())
    };
    let words: Labels = rows.map(|row| before(row).unwrap_or_default()).collect();
    let help = format!("What {name} was in the baseline, where it differs.");
    Some(Column::new(&format!("{name}_was"), Unit::Text, &help, Values::Labels(Arc::new(words))))
}

/// The place among `candidates`, rows of `table`, of the first that agrees with `row` of `other` on
/// the keys that they share. `None` if they share none.
pub fn row_like(
    table: &Table,
    mut candidates: impl Iterator<Item = usize>,
    other: &Table,
    row: usize,
) -> Option<usize> {
    let shared = |key| -> Option<(&Values, Cell)> {
        let key: &Column = key;
        Some((&table.column(&key.name)?.values, other.cell(row, &key.name)))
    };
    let wanted: Vec<_> = keys(other).into_iter().filter_map(shared).collect();
    if wanted.is_empty() {
        return None;
    }
    candidates
        .position(|candidate| wanted.iter().all(|(values, cell)| values.cell(candidate) == *cell))
}
