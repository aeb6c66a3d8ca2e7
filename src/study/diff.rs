//! Two studies side by side: the settings that differ, and what they do to the main results.

use super::changes::{Change, changes};
use super::waterfall::explain;
use super::{Role, SECTIONS, Study};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::progress::Progress;
use crate::base::table::query::compare;
use crate::base::table::{Table, Unit};

pub struct Diff {
    /// `diff.settings`, `diff.waterfall` if there is a figure to explain, `diff.results`, then the
    /// rows that changed in each main table.
    pub tables: Vec<Table>,
    /// Why a study could not give one of its main tables.
    pub failures: Vec<Error>,
}

/// What became of one main table.
struct Effect {
    table: &'static str,
    verdict: String,
    changed: Option<Table>,
    failure: Option<Error>,
    warnings: Vec<String>,
}

pub fn diff(baseline: &Study, current: &Study, progress: &Progress) -> Result<Diff> {
    let changes = changes(baseline, current, progress)?;
    let mut names: Vec<_> =
        (SECTIONS.iter().filter(|section| baseline.has(section.name) || current.has(section.name)))
            .flat_map(|section| {
                section.tables.iter().filter(|spec| spec.role == Role::Main).map(|spec| spec.name)
            })
            .collect();
    names.dedup();
    let effects: Vec<_> = names
        .iter()
        .map(|name| effect(name, baseline, current, progress))
        .collect::<Result<_>>()?;
    let mut failures: Vec<_> = effects.iter().filter_map(|effect| effect.failure.clone()).collect();
    let (mut tables, mut results) = (vec![settings_table(&changes)?], results_table(&effects)?);
    match explain(baseline, current, &changes, progress) {
        Ok(waterfall) => tables.push(waterfall),
        Err(error) if error.kind() == ErrorKind::Cancelled => return Err(error),
        Err(error) if error.kind() == ErrorKind::Invalid && failures.is_empty() => {
            failures.push(error)
        }
        Err(error) => results = results.with_note(format!("No waterfall: {error}.")),
    }
    tables.push(results);
    tables.extend(effects.into_iter().filter_map(|effect| effect.changed));
    failures.dedup();
    Ok(Diff { tables, failures })
}

fn settings_table(changes: &[Change]) -> Result<Table> {
    let table = Table::of("diff.settings", changes)
        .label("setting", "The setting's key, or a whole section.", |change| &change.key)
        .text("baseline", "Its value in the first study.", |change| &change.before)
        .text("current", "Its value in the second study.", |change| &change.after)
        .text("remark", "Whether a default or a file's content is involved.", |change| {
            change.remark
        })
        .done()?;
    Ok(if changes.is_empty() {
        table.with_note("The settings and the input files are the same.")
    } else {
        table
    })
}

fn results_table(effects: &[Effect]) -> Result<Table> {
    let table = Table::of("diff.results", effects)
        .label("table", "The main table of a section.", |effect| effect.table)
        .text("effect", "What became of it.", |effect| &effect.verdict)
        .flag(|effect| effect.failure.as_ref().map(Error::to_string))
        .done()?;
    Ok(table.with_warnings(effects.iter().flat_map(|effect| effect.warnings.clone()).collect()))
}

fn effect(
    name: &'static str,
    baseline: &Study,
    current: &Study,
    progress: &Progress,
) -> Result<Effect> {
    let (before, after) = (table_of(baseline, name, progress), table_of(current, name, progress));
    progress.check()?;
    let [of_before, of_after] = [&before, &after]
        .map(|table| table.iter().flatten().flat_map(Table::warnings).cloned().collect::<Vec<_>>());
    let only_before = of_before
        .iter()
        .filter(|it| !of_after.contains(it))
        .map(|it| format!("the baseline: {it}"));
    let warnings = of_after.iter().cloned().chain(only_before).collect();
    let (verdict, changed, failure) = match (before, after) {
        (Err(error), _) => {
            ("fails in the baseline".into(), None, Some(error.within("the baseline")))
        }
        (_, Err(error)) => {
            ("fails in the current study".into(), None, Some(error.within("the current study")))
        }
        (Ok(None), Ok(None)) => ("in neither study".into(), None, None),
        (Ok(Some(_)), Ok(None)) => ("only in the baseline".into(), None, None),
        (Ok(None), Ok(Some(after))) => ("only in the current study".into(), Some(after), None),
        (Ok(Some(before)), Ok(Some(after))) => {
            let (verdict, changed) = changed_rows(&before, &after, progress)?;
            (verdict, changed, None)
        }
    };
    Ok(Effect { table: name, verdict, changed, failure, warnings })
}

/// `None` if the study lacks what the table needs.
fn table_of(study: &Study, name: &str, progress: &Progress) -> Result<Option<Table>> {
    if study.tables().all(|spec| spec.name != name) {
        return Ok(None);
    }
    match study.compute(name, progress) {
        Err(error) if error.kind() == ErrorKind::Missing => Ok(None),
        outcome => Ok(Some(outcome?.table)),
    }
}

/// A verdict in words, and the rows of `after` that differ, with their changes.
fn changed_rows(
    before: &Table,
    after: &Table,
    progress: &Progress,
) -> Result<(String, Option<Table>)> {
    let (table, comparison) = compare(after, before.clone(), progress)?;
    let same_columns = before.column_names().eq(after.column_names());
    let is_same = |row: usize| {
        let same_cells = |earlier| {
            after.column_names().all(|name| after.cell(row, name) == before.cell(earlier, name))
        };
        same_columns && comparison.baseline_row(row).is_some_and(same_cells)
    };
    let rows: Vec<u32> =
        (0..after.len()).filter(|&row| !is_same(row)).map(|row| row as u32).collect();
    let matched = (0..after.len()).filter_map(|row| comparison.baseline_row(row)).count();
    let verdict = match (rows.len(), before.len() - matched) {
        (0, 0) => return Ok(("the same".to_owned(), None)),
        (differing, 0) => format!("rows that differ: {differing} of {}", after.len()),
        (differing, gone) => {
            format!("rows that differ: {differing} of {}; gone: {gone}", after.len())
        }
    };
    let remark = comparison.remark().filter(|_| matched < after.len().max(before.len()));
    let has_points = table
        .columns()
        .iter()
        .any(|column| column.unit == Unit::Rate && comparison.is_change(column));
    let noise = comparison.noise(&table).join(", ");
    let noise =
        (!noise.is_empty()).then(|| format!("Noise, being within two standard errors: {noise}."));
    let table = comparison.with_errors(table);
    let notes = remark
        .into_iter()
        .chain(has_points.then(|| "The change of a rate is in points.".to_owned()))
        .chain(noise);
    Ok((verdict, (!rows.is_empty()).then(|| notes.fold(table.select(&rows), Table::with_note))))
}
