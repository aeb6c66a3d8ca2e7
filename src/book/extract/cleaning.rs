//! Deciding the fate of each row: kept with its cause, filtered out, or rejected under a rule.

use std::collections::BTreeMap;
use std::sync::Arc;

use rayon::prelude::*;

use super::contracts::Contracts;
use super::fate::{Fate, Rule};
use super::settings::{Cause, ExitDay, Extract, Part};
use super::variables::Variables;
use crate::base::calendar::Date;
use crate::base::error::{Error, Result};
use crate::base::parallel;
use crate::base::progress::Progress;
use crate::base::table::Labels;
use crate::base::text::{folded, grouped, quoted_list};
use crate::book::rejection::{RowIndex, Tally, noted};
use crate::input::filter::{BoundFilter, Filter};
use crate::input::{ColumnType, Reader};
use crate::law::MOST_YEARS;

const ROWS_PER_TASK: usize = 1 << 16;
/// Outside these, a date is a placeholder such as 9999-12-31, or a typing error: 1850-01-01 and
/// 2199-12-31.
pub const PLAUSIBLE: std::ops::RangeInclusive<Date> = Date(-43_829)..=Date(84_005);
const LONGEST_DAYS: i32 = MOST_YEARS as i32 * 1461 / 4;
/// The data's last year is suspect if it holds no more than one row in this many.
const ROWS_PER_STRAY: usize = 1000;
const FEWEST_FOR_STRAYS: usize = 100;

/// Reads in one pass the columns that `clean` needs and the variables of `also`.
pub fn read_ahead(reader: Arc<Reader>, settings: &Extract, also: &[String], progress: &Progress) {
    let filter = settings.condition().and_then(|condition| Filter::parse(condition).ok());
    if let Ok(variables) = Variables::new(reader, settings) {
        variables.read_ahead(filter.as_ref(), also, progress);
    }
}

/// Reads the mapped columns and judges every row.
pub fn clean(reader: Arc<Reader>, settings: &Extract, progress: &Progress) -> Result<Contracts> {
    let in_where = |error| Error::setting("extract.where", error);
    let filter = settings.condition().map(Filter::parse).transpose().map_err(in_where)?;
    let variables = Variables::new(reader, settings)?;
    let frame = variables.read_parts(progress)?;
    let mut contracts = Contracts::unjudged(
        variables,
        frame,
        i32::from(settings.exit_day == ExitDay::OutOfForce),
        progress,
    )?;

    let bound = filter.as_ref().map(|filter| bind(filter, &mut contracts, progress)).transpose();
    progress.check()?;
    let bound = bound.map_err(in_where)?;
    for (name, operand) in filter.iter().flat_map(Filter::columns) {
        let warnings =
            contracts.variables.warnings(name, Variables::type_for(operand), progress)?;
        contracts.remarks.extend(warnings);
    }
    let values =
        contracts.variable(Part::Cause.word(), ColumnType::Label, progress)?.values.to_labels();
    let causes = settings.causes.of_values(&values.names)?;

    progress.begin("Checking rows", values.codes.len() as u64);
    let mut fates = vec![Fate::Filtered; values.codes.len()];
    let judge = |(task, fates): (usize, &mut [Fate])| {
        for (row, fate) in (task * ROWS_PER_TASK..).zip(fates.iter_mut()) {
            // A value with no cause stops the run below, whatever stands in for it here.
            *fate = judged(
                &contracts,
                bound.as_ref(),
                row,
                causes[values.codes[row] as usize].unwrap_or(Cause::InForce),
            );
        }
        progress.advance(fates.len() as u64)
    };
    fates.par_chunks_mut(ROWS_PER_TASK).enumerate().try_for_each(judge)?;
    for (row, _) in &contracts.frame.malformed {
        fates[*row as usize] = Fate::Rejected(Rule::Malformed);
    }
    refuse_unmapped(&contracts, &values, &causes, &fates)?;
    contracts.repeats = repeated_ids(&contracts, &fates);
    for &(row, _) in &contracts.repeats {
        fates[row as usize] = Fate::Rejected(Rule::RepeatedId);
    }
    contracts.fates = fates;
    (contracts.tally, contracts.span) = rayon::join(|| tally(&contracts), || span(&contracts));
    let remarks =
        [bound.and_then(|filter| undecided_rows(&contracts, &filter)), stray_end(&contracts)];
    contracts.remarks.extend(remarks.into_iter().flatten());
    Ok(contracts)
}

/// A condition on the exit date, say, drops every contract in force.
fn undecided_rows(contracts: &Contracts, filter: &BoundFilter) -> Option<String> {
    let is_undecided =
        |row: usize| contracts.fates[row] == Fate::Filtered && filter.accepts(row).is_none();
    let rows = parallel::rows_where(contracts.len(), is_undecided);
    let first = contracts.place(*rows.first()? as usize);
    Some(format!(
        "extract.where leaves out rows in which a value that it compares is missing ({}, the \
         first at {first}); \
         `or NAME is missing` keeps them",
        grouped(rows.len() as f64, 0)
    ))
}

/// One mistyped year would add years of exposure to every contract in force.
fn stray_end(contracts: &Contracts) -> Option<String> {
    let kept = contracts.tally.kept();
    let last = contracts.span.1;
    let most = (kept >= FEWEST_FOR_STRAYS).then(|| kept.div_ceil(ROWS_PER_STRAY))?;
    let latest =
        |row| contracts.get(row).map(|contract| (contract.exit.unwrap_or(contract.issue), row));
    let in_last_year =
        (0..contracts.len()).rev().filter_map(latest).filter(|(date, _)| last.0 - date.0 <= 366);
    let strays: Vec<_> = in_last_year.take(most + 1).collect();
    let (_, row) = strays.iter().max().filter(|_| strays.len() <= most)?;
    Some(format!(
        "{}: {last} is more than a year after nearly every other issue and exit. A window with no \
         `to` ends there, \
         and the run-off starts there unless it has a valuation_date; check that date",
        contracts.place(*row)
    ))
}

/// Gives the filter its columns, and notes the cells that it cannot read and the words that match
/// nothing.
fn bind(filter: &Filter, contracts: &mut Contracts, progress: &Progress) -> Result<BoundFilter> {
    let mut unreadable = BTreeMap::new();
    let bound = filter.bind(|name, operand| {
        let column = contracts.variable(name, Variables::type_for(operand), progress)?;
        unreadable.extend(
            column.unreadable.iter().map(|(row, text)| (*row, format!("{name} is \"{text}\""))),
        );
        Ok(column.values)
    })?;
    contracts.unreadable_in_filter = unreadable.into_iter().collect();
    for (name, text) in filter.texts() {
        if !contracts.labels(name, progress)?.names.iter().any(|label| folded(label) == text) {
            contracts.remarks.push(format!("extract.where: no row has {name} equal to '{text}'"));
        }
    }
    Ok(bound)
}

#[inline]
fn judged(contracts: &Contracts, filter: Option<&BoundFilter>, row: usize, cause: Cause) -> Fate {
    match filter.map_or(Some(true), |filter| filter.accepts(row)) {
        Some(true) => broken_rule(contracts, row, cause).map_or(Fate::Kept(cause), Fate::Rejected),
        Some(false) => Fate::Filtered,
        // The filter could not tell. If a fault is why, the row must be listed rather than vanish.
        None => {
            let unreadable =
                noted(&contracts.unreadable_in_filter, row).map(|_| Rule::FilterUnreadable);
            broken_rule(contracts, row, cause).or(unreadable).map_or(Fate::Filtered, Fate::Rejected)
        }
    }
}

#[inline]
fn broken_rule(contracts: &Contracts, row: usize, cause: Cause) -> Option<Rule> {
    let issue = contracts.issue.dates[row];
    if !PLAUSIBLE.contains(&issue) {
        return Some(Rule::IssueDate);
    }
    let birth = contracts.birth.as_ref().map_or(issue, |birth| birth.dates[row]);
    if !PLAUSIBLE.contains(&birth) {
        return Some(Rule::BirthDate);
    }
    if birth > issue {
        return Some(Rule::IssueBeforeBirth);
    }
    if contracts
        .entry
        .as_ref()
        .is_some_and(|entry| !PLAUSIBLE.contains(&entry.dates[row]) && !entry.is_empty_at(row))
    {
        return Some(Rule::EntryDate);
    }
    let exit = if cause == Cause::InForce { issue.plus_days(1) } else { contracts.exit.dates[row] };
    if !PLAUSIBLE.contains(&exit) {
        return Some(if contracts.exit.is_empty_at(row) {
            Rule::CauseWithoutDate
        } else {
            Rule::ExitDate
        });
    }
    match exit.0 - issue.0 {
        ..0 => Some(Rule::ExitBeforeIssue),
        days if days < contracts.exit_shift => Some(Rule::NeverInForce),
        _ => (exit.0 - birth.0 > LONGEST_DAYS).then_some(Rule::TooLong),
    }
}

fn refuse_unmapped(
    contracts: &Contracts,
    values: &Labels,
    causes: &[Option<Cause>],
    fates: &[Fate],
) -> Result<()> {
    if causes.iter().all(Option::is_some) {
        return Ok(());
    }
    // A row of totals, units or dashes has neither a cause nor an issue date, and is listed among
    // the rejected.
    let is_no_contract = |row: usize| {
        fates[row] == Fate::Rejected(Rule::IssueDate)
            && !values.get(row).contains(char::is_alphanumeric)
    };
    let matters = |&row: &usize| {
        causes[values.codes[row] as usize].is_none()
            && !is_no_contract(row)
            && !matches!(fates[row], Fate::Filtered | Fate::Rejected(Rule::Malformed))
    };
    let Some(first) = (0..fates.len()).find(matters) else { return Ok(()) };
    let unmapped: std::collections::BTreeSet<&str> =
        (first..fates.len()).filter(matters).map(|row| values.get(row)).collect();
    let rows = grouped((first..fates.len()).filter(matters).count() as f64, 0);
    let message = format!(
        "no cause is mapped for {} ({rows} rows, the first at {}); list each value under \
         surrender, death, other or in_force",
        quoted_list(unmapped),
        contracts.place(first)
    );
    Err(Error::setting("extract.causes", message))
}

fn repeated_ids(contracts: &Contracts, fates: &[Fate]) -> Vec<(u32, u32)> {
    let Some(ids) = &contracts.ids else { return Vec::new() };
    // Most extracts are sorted by id, and then there is nothing to look for.
    let order = |row| (ids.get(row).len(), ids.get(row));
    if (1..ids.len()).into_par_iter().all(|row| order(row - 1) < order(row)) {
        return Vec::new();
    }
    let counts =
        |row: usize| !matches!(fates[row], Fate::Filtered | Fate::Rejected(Rule::Malformed));
    let key = |row| Some(ids.get(row)).filter(|id| !id.is_empty() && counts(row));
    RowIndex::new(ids.len(), key).repeats(key)
}

fn tally(contracts: &Contracts) -> Tally {
    let mut tally = Tally {
        file: contracts.variables.reader.short_name(),
        read: contracts.len(),
        filtered: 0,
        rejected_by: Rule::ALL.iter().map(|rule| (rule.title(), 0)).collect(),
    };
    for fate in &contracts.fates {
        match fate {
            Fate::Kept(_) => {}
            Fate::Filtered => tally.filtered += 1,
            Fate::Rejected(rule) => tally.rejected_by[*rule as usize].1 += 1,
        }
    }
    tally
}

/// From the first issue to the last issue or exit.
fn span(contracts: &Contracts) -> (Date, Date) {
    let nothing = || (*PLAUSIBLE.end(), *PLAUSIBLE.start());
    let spans = (0..contracts.len())
        .into_par_iter()
        .filter_map(|row| contracts.get(row))
        .map(|contract| (contract.issue, contract.exit.unwrap_or(contract.issue)));
    spans.reduce(nothing, |a, b| (a.0.min(b.0), a.1.max(b.1)))
}
