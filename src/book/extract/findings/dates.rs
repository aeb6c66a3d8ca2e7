//! Findings about single dates: placeholders, strays, and dates that contradict the status.

use foldhash::HashMap;

use super::finding::{Finding, FindingKind, line_of, listed, placeholders_with};
use crate::base::calendar::{Date, Step};
use crate::base::error::Result;
use crate::base::order::Order;
use crate::base::parallel;
use crate::base::progress::Progress;
use crate::base::settings::Setting;
use crate::base::table::Values;
use crate::base::text::{counted, grouped};
use crate::book::extract::contracts::Contracts;
use crate::book::extract::dates::{DateColumn, EPOCHS};
use crate::book::extract::examined::Examined;
use crate::book::extract::fate::{Fate, Rule};
use crate::book::extract::settings::{Cause, Part};
use crate::input::ColumnType;

/// With fewer contracts, a lone date or a lack of exits means nothing.
const FEWEST_CONTRACTS: usize = 100;
/// Early issues are strays if this many years follow with no issue.
const EMPTY_YEARS: i32 = 10;

pub fn placeholders(contracts: &Contracts) -> Vec<Finding> {
    if contracts.settings.placeholders.is_empty() || contracts.tally.rejected() == 0 {
        return Vec::new();
    }
    let rejected = parallel::rows_where(contracts.len(), |row| {
        matches!(contracts.fates[row], Fate::Rejected(_))
    });
    let in_column = |(part, column): (Part, &DateColumn)| {
        // Where no date is needed, a placeholder is only a way of writing an empty cell.
        let is_needed = |row: usize| match part {
            Part::EntryDate => false,
            Part::ExitDate => matches!(
                contracts.fates[row],
                Fate::Rejected(Rule::CauseWithoutDate | Rule::ExitDate)
            ),
            _ => true,
        };
        let is_at_fault =
            |&row: &u32| is_needed(row as usize) && column.placeholder_at(row as usize).is_some();
        let rows = rejected.iter().copied().filter(is_at_fault).collect();
        let advice = "It counts as missing, so these rows are rejected, and the laws lack them. \
             Get the true dates. If this one is true, take it out of extract.placeholders.";
        placeholders_in(contracts, contracts.name_of(part), column, rows, advice)
    };
    contracts.date_columns().filter_map(in_column).collect()
}

/// Births are often left unmapped for the very reason that so many are placeholders.
pub fn unmapped_placeholders(contracts: &Contracts, examined: &Examined) -> Option<Finding> {
    let listed = &contracts.settings.placeholders;
    let mut columns = examined.columns.iter().filter(|_| !listed.is_empty());
    let births = columns.find(|column| matches!(column.read.values, Values::Dates(_)))?;
    let column = DateColumn::of_births(births.read.clone(), listed);
    let rows = parallel::rows_where(contracts.len(), |row| {
        column.placeholder_at(row).is_some() && contracts.is_kept(row)
    });
    let advice = "The column is not mapped. As birth_date it would reject these rows: get the true \
                  dates before a study of mortality.";
    placeholders_in(contracts, &births.name, &column, rows, advice)
}

fn placeholders_in(
    contracts: &Contracts,
    name: &str,
    column: &DateColumn,
    rows: Vec<u32>,
    advice: &str,
) -> Option<Finding> {
    let found = rows.iter().filter_map(|&row| column.placeholder_at(row as usize));
    let values = commonest(found, |placeholder| placeholder.to_string());
    Finding::in_rows(FindingKind::PlaceholderDate, name, rows, &|finding, first| {
        finding
            .rows_with(&format!("with a placeholder for {name}"))
            .example(format!("{values}, from {}", line_of(contracts, first)))
            .advice(advice)
    })
}

/// `a (40 rows), b (2 rows)`.
fn commonest<T: Eq + std::hash::Hash>(
    items: impl Iterator<Item = T>,
    shown: fn(T) -> String,
) -> String {
    let mut counts = HashMap::<T, usize>::default();
    items.for_each(|item| *counts.entry(item).or_default() += 1);
    let mut counts: Vec<_> = counts.into_iter().map(|(item, rows)| (shown(item), rows)).collect();
    counts.order_by(|a, b| b.1.cmp(&a.1).then_with(|| a.0.cmp(&b.0)));
    let shown = counts.iter().map(|(text, rows)| format!("{text} ({})", counted(*rows, "row")));
    listed(&shown.collect::<Vec<_>>())
}

pub fn future_dates(contracts: &Contracts) -> Vec<Finding> {
    let as_of = contracts.as_of;
    if contracts.timeline.last_dates.span().is_none_or(|span| *span.end() <= as_of) {
        return Vec::new();
    }
    let in_column = |(part, column, effect): (Part, &DateColumn, &str)| {
        let is_late = |row| {
            contracts.get(row).is_some_and(|contract| match part {
                Part::IssueDate => contract.issue > as_of,
                _ => contract.issue <= as_of && contract.exit().is_some_and(|exit| exit > as_of),
            })
        };
        let name = contracts.name_of(part);
        let rows = parallel::rows_where(contracts.len(), is_late);
        Finding::in_rows(FindingKind::FutureDate, name, rows, &|finding, first| {
            finding
                .rows_with(&format!("with {name} after the extract's date, {as_of}"))
                .example(format!("{} at {}", column.shown(first), line_of(contracts, first)))
                .advice(format!(
                    "{effect} Correct the dates; or set extract.as_of, if {as_of} is not the \
                     extract's date."
                ))
        })
    };
    let columns = [
        (Part::IssueDate, &contracts.issue, "These contracts are not observed, nor valued."),
        (Part::ExitDate, &contracts.exit, "These contracts count as still in force."),
    ];
    columns.into_iter().filter_map(in_column).collect()
}

pub fn dated_in_force(contracts: &Contracts, progress: &Progress) -> Result<Option<Finding>> {
    let rows = contracts.dated_in_force();
    if rows.is_empty() {
        return Ok(None);
    }
    let causes =
        contracts.variable(Part::Cause.word(), ColumnType::Label, progress)?.values.to_labels();
    let statuses = commonest(rows.iter().map(|&row| causes.get(row as usize)), |status| {
        format!("\"{status}\"")
    });
    let name = contracts.name_of(Part::ExitDate);
    // Some systems date every contract in force on the day of the extract.
    let exits = &contracts.exit.dates;
    let day = exits[rows[0] as usize];
    let in_force = contracts.tally.kept() - contracts.timeline.exits.total() as usize;
    let is_extract_date =
        10 * rows.iter().filter(|&&row| exits[row as usize] == day).count() > 9 * in_force;
    Ok(Finding::in_rows(FindingKind::InForceWithExitDate, name, rows, &|finding, first| {
        let place = line_of(contracts, first);
        let finding = finding
            .rows_with("in force with a past exit date")
            .example(format!("{} at {place}; under {statuses}", contracts.exit.shown(first)));
        if is_extract_date {
            let advice = format!(
                "They share one date, and are exposed beyond it. If it is the extract's own, set \
                 extract.as_of = {day}."
            );
            return finding.advice(advice).remedy("extract.as_of", day.write());
        }
        finding
            .advice(
                "The date is ignored, so they stay exposed and are valued. If they have left, get \
                 their cause; extract.dated_in_force = \"other\" ends them on that date meanwhile.",
            )
            .remedy("extract.dated_in_force", Some("other".into()))
    }))
}

/// A few issues long before all others, as when 2019 is typed 1919.
pub fn early_issues(contracts: &Contracts) -> Option<Finding> {
    let kept = Some(contracts.tally.kept()).filter(|&kept| kept >= FEWEST_CONTRACTS)?;
    let mut strays = Vec::new();
    let mut earlier: Vec<Date> = Vec::new();
    let mut rows = 0;
    for (day, count) in contracts.timeline.issues.days() {
        if earlier.last().is_some_and(|last| last.anniversary(EMPTY_YEARS, Step::Year) < day) {
            strays.clone_from(&earlier);
        }
        earlier.push(day);
        rows += count as usize;
        if 100 * rows > kept {
            break;
        }
    }
    let last_stray = *strays.last()?;
    let next = earlier[strays.len()];
    let issues = &contracts.issue.dates;
    let rows = parallel::rows_where(contracts.len(), |row| {
        issues[row] <= last_stray && contracts.is_kept(row)
    });
    let name = contracts.name_of(Part::IssueDate);
    let are_epochs = !contracts.settings.placeholders.is_empty()
        && strays.iter().all(|day| EPOCHS.contains(day));
    let kind = if are_epochs { FindingKind::PlaceholderDate } else { FindingKind::EarlyDate };
    Finding::in_rows(kind, name, rows, &|finding, first| {
        finding
            .rows_with(&format!("issued over {EMPTY_YEARS} years before all others"))
            .example(format!(
                "{} at {}; the others start on {next}",
                issues[first],
                line_of(contracts, first)
            ))
            .advice(
                "They alone give the law its longest durations. Correct the dates, or add them to \
                 extract.placeholders to reject these rows.",
            )
            .remedy("extract.placeholders", placeholders_with(contracts, &strays))
    })
}

/// An extract of the contracts in force alone, or of the exits alone, gives no law.
pub fn one_sided(contracts: &Contracts) -> Option<Finding> {
    let kept = Some(contracts.tally.kept()).filter(|&kept| kept >= FEWEST_CONTRACTS)?;
    let timeline = &contracts.timeline;
    let name = contracts.name_of(Part::Cause);
    let all = grouped(kept as f64, 0);
    if timeline.exits.total() == 0 {
        return (!contracts.settings.all_in_force).then(|| {
            Finding::new(FindingKind::NoExit, name)
                .summary("no contract has left, so every rate is 0")
                .example(format!("all {all} contracts are {}", Cause::InForce))
                .advice("That will do for a valuation. A law needs the contracts that left too.")
        });
    }
    (timeline.surrenders.total() + timeline.deaths.total() == kept as u64).then(|| {
        Finding::new(FindingKind::NoneInForce, name)
            .summary("no contract is in force, so rates may be far too high")
            .example(format!("all {all} contracts end in a surrender or a death"))
            .advice("Unless the book has run off, add the contracts that are still in force.")
    })
}
