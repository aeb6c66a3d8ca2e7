//! Deciding the fate of each row: kept with its cause, filtered out, or rejected under a rule.

use std::collections::BTreeMap;
use std::hint::select_unpredictable;
use std::sync::Arc;

use super::contracts::{Contract, Contracts, OPEN_ENDED};
use super::dates::PLAUSIBLE;
use super::fate::{Fate, Rule, SUPERSEDED};
use super::flags::flagged_cause;
use super::settings::{Cause, DatedInForce, Extract, Part, Repeats};
use super::timeline::{DayCounts, Timeline};
use super::variables::Variables;
use crate::base::calendar::Date;
use crate::base::error::{Error, Result};
use crate::base::parallel;
use crate::base::progress::Progress;
use crate::base::table::Labels;
use crate::base::text::{folded, grouped, quoted_list};
use crate::book::rejection::{Tally, noted};
use crate::input::filter::{BoundFilter, Filter};
use crate::input::{ColumnType, Reader};
use crate::law::MOST_YEARS;

const ROWS_PER_TASK: usize = 1 << 16;
const LONGEST_DAYS: i32 = MOST_YEARS as i32 * 1461 / 4;
/// An `as_of` further than this from the last date of the file is probably a mistake.
const QUIET_DAYS: i32 = 92;

/// Reads in one pass the columns that `clean` needs, the variables of `also`, and `more`.
pub fn read_ahead(
    reader: Arc<Reader>,
    settings: &Extract,
    also: &[String],
    more: &dyn Fn(&Variables) -> Vec<(usize, ColumnType)>,
    progress: &Progress,
) {
    let filter = settings.condition().and_then(|condition| Filter::parse(condition).ok());
    if let Ok(variables) = Variables::new(reader, settings) {
        variables.read_ahead(filter.as_ref(), also, &more(&variables), progress);
    }
}

/// Reads the mapped columns and judges every row.
pub fn clean(reader: Arc<Reader>, settings: &Extract, progress: &Progress) -> Result<Contracts> {
    let in_where = |error| Error::setting("extract.where", error);
    let filter = settings.condition().map(Filter::parse).transpose().map_err(in_where)?;
    let mut contracts = Contracts::unjudged(Variables::new(reader, settings)?, settings, progress)?;

    let bound = filter.as_ref().map(|filter| bind(filter, &mut contracts, progress)).transpose();
    progress.check()?;
    let bound = bound.map_err(in_where)?;
    for (name, operand) in filter.iter().flat_map(Filter::columns) {
        let warnings =
            contracts.variables.warnings(name, Variables::type_for(operand), progress)?;
        contracts.remarks.extend(warnings);
    }
    contracts.fates = fates(&contracts, bound.as_ref(), progress)?;
    settle_repeats(&mut contracts);
    contracts.timeline = timeline(&contracts);
    let apparent_end = contracts.timeline.apparent_end(contracts.len());
    contracts.as_of = settings.as_of.or(apparent_end).unwrap_or(Date::MISSING);
    if settings.dated_in_force == DatedInForce::Other {
        end_dated_contracts(&mut contracts);
    }
    contracts.tally = tally(&contracts);
    let remarks = [
        bound.and_then(|filter| undecided_rows(&contracts, &filter)),
        apparent_end.and_then(|end| late_as_of(&contracts, end)),
    ];
    contracts.remarks.extend(remarks.into_iter().flatten().chain(unused_parts(settings)));
    Ok(contracts)
}

fn fates(
    contracts: &Contracts,
    filter: Option<&BoundFilter>,
    progress: &Progress,
) -> Result<Vec<Fate>> {
    let has_causes = contracts.has(Part::Cause);
    let values = match has_causes {
        true => {
            contracts.variable(Part::Cause.word(), ColumnType::Label, progress)?.values.to_labels()
        }
        false => Arc::default(),
    };
    let causes = contracts.settings.causes.of_values(&values.names)?;
    let cause = |row: usize| match has_causes {
        // A value with no cause stops the run below, whatever stands in for it here.
        true => Ok(causes[values.codes[row] as usize].unwrap_or(Cause::InForce)),
        false => flagged_cause(&contracts.flags, row),
    };
    progress.begin("Checking rows", contracts.len() as u64);
    let mut fates = vec![Fate::Filtered; contracts.len()];
    let judge = |first: usize, fates: &mut [Fate]| {
        if filter.is_none() && has_causes {
            judge_by_status(contracts, &causes, &values.codes, first, fates);
        } else {
            for (row, fate) in (first..).zip(fates.iter_mut()) {
                *fate = judged(contracts, filter, row, cause(row));
            }
        }
        progress.advance(fates.len() as u64)
    };
    parallel::fill(&mut fates, ROWS_PER_TASK, judge).into_iter().collect::<Result<()>>()?;
    for (row, _) in &contracts.frame.malformed {
        fates[*row as usize] = Fate::Rejected(Rule::Malformed);
    }
    refuse_unmapped(contracts, &values, &causes, &fates)?;
    Ok(fates)
}

/// The usual case. As a function of its own, it knows that writing a fate changes no column.
#[inline(never)]
fn judge_by_status(
    contracts: &Contracts,
    causes: &[Option<Cause>],
    codes: &[u32],
    first: usize,
    fates: &mut [Fate],
) {
    for ((row, fate), &code) in (first..).zip(fates).zip(&codes[first..]) {
        *fate = judged(contracts, None, row, Ok(causes[code as usize].unwrap_or(Cause::InForce)));
    }
}

fn unused_parts(settings: &Extract) -> impl Iterator<Item = String> {
    let replaced = [
        (Part::ExitDate, "extract.columns.duration", settings.columns.duration.is_some()),
        (Part::Cause, "[extract.flags]", settings.flags.named().next().is_some()),
    ];
    let unused = replaced
        .into_iter()
        .filter(|(part, _, is_replaced)| *is_replaced && settings.columns.named(*part).is_some());
    unused.map(|(part, other, _)| {
        format!("extract.columns.{part} is not used, since {other} takes its place")
    })
}

fn late_as_of(contracts: &Contracts, last: Date) -> Option<String> {
    (contracts.as_of > last.plus_days(QUIET_DAYS)).then(|| {
        format!(
            "{} is dated {}, but its last issue or exit is on {last}: the time between counts as \
             exposure with no events",
            contracts.variables.reader.short_name(),
            contracts.as_of
        )
    })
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

#[inline(always)]
fn judged(
    contracts: &Contracts,
    filter: Option<&BoundFilter>,
    row: usize,
    cause: Result<Cause, Rule>,
) -> Fate {
    let outcome = match cause {
        Ok(cause) => broken_rule(contracts, row, cause).map_or(Ok(cause), Err),
        Err(rule) => Err(rule),
    };
    match filter.map_or(Some(true), |filter| filter.accepts(row)) {
        Some(true) => outcome.map_or_else(Fate::Rejected, Fate::Kept),
        Some(false) => Fate::Filtered,
        // The filter could not tell. If a fault is why, the row must be listed rather than vanish.
        None => {
            let unreadable =
                noted(&contracts.unreadable_in_filter, row).map(|_| Rule::FilterUnreadable);
            outcome.err().or(unreadable).map_or(Fate::Filtered, Fate::Rejected)
        }
    }
}

#[inline(always)]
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
        .is_some_and(|entry| !PLAUSIBLE.contains(&entry.dates[row]) && !entry.is_missing_at(row))
    {
        return Some(Rule::EntryDate);
    }
    let has_end =
        (cause != Cause::InForce) | (contracts.has_durations && !contracts.exit.is_missing_at(row));
    let exit = select_unpredictable(has_end, contracts.exit.dates[row], issue.plus_days(1));
    if !PLAUSIBLE.contains(&exit) {
        let is_impossible =
            contracts.exit.written(row).is_some_and(|day| !PLAUSIBLE.contains(&day));
        let is_missing = contracts.exit.is_missing_at(row) && !is_impossible;
        return Some(if is_missing { Rule::CauseWithoutDate } else { Rule::ExitDate });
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
            && fates[row].is_wanted()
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

fn settle_repeats(contracts: &mut Contracts) {
    let Some(ids) = &mut contracts.ids else { return };
    let fates = &mut contracts.fates;
    contracts.repeats = ids.repeats(|row| fates[row].is_wanted());
    let is_by_last = contracts.settings.repeats == Repeats::Last && !contracts.repeats.is_empty();
    // For the first row of each id, whether a later one has been kept.
    let mut is_settled = vec![false; if is_by_last { fates.len() } else { 0 }];
    for &(row, first) in contracts.repeats.iter().rev() {
        let (dropped, fate) = match contracts.settings.repeats {
            Repeats::Reject => (row, Fate::Rejected(Rule::RepeatedId)),
            Repeats::First => (row, Fate::Superseded),
            Repeats::Last => match std::mem::replace(&mut is_settled[first as usize], true) {
                true => (row, Fate::Superseded),
                false => (first, Fate::Superseded),
            },
        };
        fates[dropped as usize] = fate;
    }
}

/// Makes another exit of each contract in force whose exit date is past.
fn end_dated_contracts(contracts: &mut Contracts) {
    for row in contracts.dated_in_force() {
        let fate = judged(contracts, None, row as usize, Ok(Cause::Other));
        contracts.fates[row as usize] = fate;
    }
    contracts.timeline = timeline(contracts);
}

fn tally(contracts: &Contracts) -> Tally {
    let mut superseded = 0;
    let mut tally = Tally {
        file: contracts.variables.reader.short_name(),
        read: contracts.len(),
        rejected_by: Rule::ALL.iter().map(|rule| (rule.title(), 0)).collect(),
        ..Tally::default()
    };
    for fate in &contracts.fates {
        match fate {
            Fate::Kept(_) => {}
            Fate::Filtered => tally.filtered += 1,
            Fate::Superseded => superseded += 1,
            Fate::Rejected(rule) => tally.rejected_by[*rule as usize].1 += 1,
        }
    }
    tally.excused.push((SUPERSEDED, superseded));
    tally
}

fn timeline(contracts: &Contracts) -> Timeline {
    // The last dates have a series for each cause, in its order, and the issues come after.
    let marks = |row: usize| {
        let Contract { issue, cause, last_day, .. } = contracts.get(row)?;
        let last = select_unpredictable(last_day == OPEN_ENDED, issue, last_day);
        Some([(cause as usize, last), (Cause::ALL.len(), issue)])
    };
    let [surrenders, deaths, others, in_force, issues] = DayCounts::of(contracts.len(), marks);
    let exits = DayCounts::sum(&[&surrenders, &deaths, &others]);
    let last_dates = DayCounts::sum(&[&exits, &in_force]);
    Timeline { issues, surrenders, deaths, exits, last_dates }
}
