//! Findings about whole rows: repeated, cut off, rejected or dropped.

use std::sync::Arc;

use super::finding::{Finding, FindingKind, Listing, line_of, listed};
use crate::base::error::Result;
use crate::base::parallel;
use crate::base::progress::Progress;
use crate::base::table::Values;
use crate::base::text::{counted, grouped, quoted_list};
use crate::book::extract::contracts::{Contracts, read_column};
use crate::book::extract::examined::Examined;
use crate::book::extract::fate::Fate;
use crate::book::extract::settings::{Cause, Part, Repeats};
use crate::book::extract::vocabulary::names_a_number;
use crate::book::ids::Ids;
use crate::book::rejection::Tally;
use crate::input::ColumnType;

/// The rows of a worksheet in the .xls and .xlsx formats.
const SHEET_LINES: [u64; 2] = [65_536, 1_048_576];

pub fn repeated_ids(
    contracts: &Contracts,
    examined: &Examined,
    progress: &Progress,
) -> Result<Option<Finding>> {
    let variables = &contracts.variables;
    let unmapped = variables.unmapped_id();
    let (name, ids, repeats) = match (&contracts.ids, unmapped) {
        (Some(ids), _) if contracts.settings.repeats == Repeats::Reject => {
            (variables.name_of(Part::Id), ids.texts.clone(), contracts.repeats.clone())
        }
        (None, Some(column)) => {
            let Ok(read) = read_column(variables, column, ColumnType::Text, progress) else {
                return progress.check().map(|()| None);
            };
            let mut ids = Ids::new(read.values.to_texts());
            let repeats = ids.repeats(|row| contracts.fates[row].is_wanted());
            (variables.reader.names()[column].as_str(), ids.texts, repeats)
        }
        _ => return Ok(None),
    };
    let Some(&(repeat, first)) = repeats.first() else { return Ok(None) };
    let issues = &contracts.issue.dates;
    let other_issues = repeats.iter().filter(|&&(a, b)| issues[a as usize] != issues[b as usize]);
    // A column called "contract" may well name the product.
    let is_label = 2 * other_issues.count() > contracts.len() && !names_a_number(name);
    if unmapped.is_some() && is_label {
        return Ok(None);
    }
    let example = format!(
        "\"{}\" at {} and {}; {}",
        ids.get(first as usize),
        line_of(contracts, first as usize),
        line_of(contracts, repeat as usize),
        agreement(contracts, examined, &repeats, progress)?
    );
    let id = ids.get(first as usize);
    let is_rounded = id.contains("E+") && id.replace(',', ".").parse::<f64>().is_ok();
    let advice = match unmapped {
        _ if is_rounded => "A spreadsheet has rounded the ids. Export them again, as text.",
        Some(_) => {
            "Each row counts as a contract. Map extract.columns.id, and set extract.repeats \
                    = \"last\" to keep the last row of each id."
        }
        None => {
            "The first row of each id is kept. For snapshots, or a row for each year, set \
                 extract.repeats = \"last\"."
        }
    };
    let rows = repeats.iter().map(|&(row, _)| row).collect();
    Ok(Finding::in_rows(FindingKind::RepeatedId, name, rows, &|finding, _| {
        finding
            .rows_with("with the id of an earlier row")
            .example(&example)
            .advice(advice)
            .remedy("extract.columns.id", unmapped.filter(|_| !is_rounded).map(|_| name.into()))
            .remedy("extract.repeats", (!is_rounded).then(|| "last".into()))
            .listing(Listing::Rows(by_id(repeats.clone())))
    }))
}

/// The rows of each id together, its first row first.
fn by_id(mut repeats: Vec<(u32, u32)>) -> Arc<[u32]> {
    repeats.iter_mut().for_each(|pair| *pair = (pair.1, pair.0));
    repeats.sort_unstable();
    let groups = repeats.chunk_by(|a, b| a.0 == b.0);
    groups
        .flat_map(|group| [group[0].0].into_iter().chain(group.iter().map(|pair| pair.1)))
        .collect()
}

fn agreement(
    contracts: &Contracts,
    examined: &Examined,
    repeats: &[(u32, u32)],
    progress: &Progress,
) -> Result<String> {
    let name_of = |part| contracts.name_of(part);
    let causes = contracts.variable(Part::Cause.word(), ColumnType::Label, progress)?.values;
    let mut columns = vec![(name_of(Part::Cause), causes)];
    for (part, dates) in contracts.date_columns() {
        columns.push((name_of(part), Values::Dates(dates.dates.clone())));
    }
    columns.extend(
        examined.columns.iter().map(|column| (column.name.as_str(), column.read.values.clone())),
    );
    let mut is_different = vec![false; repeats.len()];
    let mut names = Vec::new();
    for (name, values) in columns {
        let places = parallel::rows_where(repeats.len(), |place| {
            values.cell(repeats[place].0 as usize) != values.cell(repeats[place].1 as usize)
        });
        names.extend((!places.is_empty()).then(|| name.to_owned()));
        places.iter().for_each(|&place| is_different[place as usize] = true);
    }
    Ok(match is_different.iter().filter(|&&differs| differs).count() {
        0 => "the repeated rows all agree".to_owned(),
        count => format!(
            "the rows differ in {} of {}, on {}",
            grouped(count as f64, 0),
            counted(repeats.len(), "repeat"),
            listed(&names)
        ),
    })
}

pub fn row_limit(contracts: &Contracts) -> Option<Finding> {
    let frame = &contracts.frame;
    let is_full = |rows: &std::ops::Range<usize>| {
        let count = rows.len() as u64;
        count > 0
            && [count, count + 1, frame.line(rows.end - 1)]
                .iter()
                .any(|lines| SHEET_LINES.contains(lines))
    };
    let full: Vec<_> = frame.file_rows().into_iter().filter(is_full).collect();
    let last = full.first()?.end - 1;
    let rows = full.into_iter().flatten().map(|row| row as u32).collect();
    Finding::in_rows(FindingKind::RowLimit, "", rows, &|finding, _| {
        finding
            .summary("the file stops at a spreadsheet's last row")
            .example(format!("{} ends at line {}", frame.short_name(last), frame.line(last)))
            .advice("The rows after it were probably cut off. Export the file again, as text.")
            .listing(Listing::Rows((last.saturating_sub(19) as u32..=last as u32).collect()))
    })
}

pub fn unread_sheets(contracts: &Contracts) -> Option<Finding> {
    let files = contracts.variables.reader.sheets_alike();
    let sheets = files.iter().find(|sheets| !sheets.is_empty())?;
    let finding = Finding::new(FindingKind::UnreadSheet, "")
        .summary(format!(
            "{} with the same columns left unread",
            counted(sheets.len() - 1, "sheet")
        ))
        .example(format!("\"{}\" is read, and not {}", sheets[0], quoted_list(&sheets[1..])))
        .advice(
            "If they hold more of the book, list them all in extract.sheet. If not, name the one.",
        );
    Some(finding.remedy("extract.sheet", (files.len() == 1).then(|| sheets.to_vec().into())))
}

pub fn missing_ids(contracts: &Contracts) -> Option<Finding> {
    let ids = &contracts.ids.as_ref().filter(|ids| ids.texts.has_empty())?.texts;
    let rows =
        parallel::rows_where(ids.len(), |row| ids.get(row).is_empty() && contracts.is_kept(row));
    let name = contracts.name_of(Part::Id);
    Finding::in_rows(FindingKind::MissingId, name, rows, &|finding, first| {
        finding.rows_with("with no id").example(line_of(contracts, first)).advice(
            "They are kept, but cannot be checked for repeats, nor matched with a ledger or an \
             earlier extract. Fill their ids.",
        )
    })
}

/// Files or years listed in the wrong order would bring every exit back into force.
pub fn superseded_exits(contracts: &Contracts) -> Option<Finding> {
    let other_rule = match contracts.settings.repeats {
        Repeats::Reject => return None,
        Repeats::First => Repeats::Last,
        Repeats::Last => Repeats::First,
    };
    let as_of = contracts.as_of().filter(|_| !contracts.has_durations)?;
    let has_left =
        |row: u32| contracts.exit.dates[row as usize].known().is_some_and(|day| day <= as_of);
    // For the first row of each id: whether any of its rows has an exit, and the row that is kept.
    let mut groups =
        vec![(false, None); if contracts.repeats.is_empty() { 0 } else { contracts.len() }];
    for &(repeat, first) in &contracts.repeats {
        let (left, kept) = &mut groups[first as usize];
        for row in [first, repeat] {
            *left |= has_left(row);
            if contracts.fates[row as usize] == Fate::Kept(Cause::InForce) && !has_left(row) {
                *kept = Some(row);
            }
        }
    }
    let rows: Vec<_> = groups.iter().filter_map(|&(left, kept)| kept.filter(|_| left)).collect();
    let lost = rows.len() as u64;
    let is_listed = |&&(_, first): &&(u32, u32)| matches!(groups[first as usize], (true, Some(_)));
    let listing = by_id(contracts.repeats.iter().filter(is_listed).copied().collect());
    let name = contracts.name_of(Part::ExitDate);
    Finding::in_rows(FindingKind::SupersededExit, name, rows, &|finding, first| {
        finding
            .rows_with("kept in force, though another row of the id has an exit")
            .example(format!("\"{}\" at {}", contracts.id(first), line_of(contracts, first)))
            .advice(format!(
                "Unless they were reinstated, the rows or the files are out of order: sort them by \
                 date, or if they run backwards set extract.repeats = \"{other_rule}\"."
            ))
            .error_if(10 * lost > contracts.timeline.exits.total().max(100))
            .remedy("extract.repeats", Some(other_rule.word().into()))
            .listing(Listing::Rows(listing.clone()))
    })
}

/// Among snapshots, a contract that is no longer listed has most likely left.
pub fn absent_from_last_file(contracts: &Contracts) -> Option<Finding> {
    let last_file = contracts.frame.file_rows().pop()?;
    let are_snapshots = contracts.settings.repeats == Repeats::Last
        && contracts.repeats.iter().any(|&(row, first)| {
            last_file.contains(&(row as usize)) && !last_file.contains(&(first as usize))
        });
    let earlier_rows = are_snapshots.then_some(last_file.start)?;
    let rows = parallel::rows_where(earlier_rows, |row| {
        contracts.fates[row] == Fate::Kept(Cause::InForce)
    });
    let name = contracts.name_of(Part::Id);
    Finding::in_rows(FindingKind::AbsentFromLastFile, name, rows, &|finding, first| {
        finding
            .rows_with("in force in an earlier file, and absent from the last")
            .example(format!("\"{}\" at {}", contracts.id(first), line_of(contracts, first)))
            .advice(
                "They count as in force to the end. That is right if the last file only lists \
                 changes; if it is a full snapshot, their exits are missing.",
            )
    })
}

/// What `data.cleaning` counts as rejected. With no contracts, the tally is the ledger's.
pub fn rejected_rows(tally: &Tally, limit: f64, contracts: Option<&Contracts>) -> Option<Finding> {
    let rules = tally.rejected_by.iter().filter(|(_, rows)| *rows > 0);
    let rules: Vec<_> =
        rules.map(|(rule, rows)| format!("{rule}: {}", grouped(*rows as f64, 0))).collect();
    if rules.is_empty() {
        return None;
    }
    let mut finding =
        Finding { count: tally.rejected(), ..Finding::new(FindingKind::RejectedRows, "") };
    match contracts {
        Some(contracts) => {
            let is_rejected = |row: usize| matches!(contracts.fates[row], Fate::Rejected(_));
            finding.rows = parallel::rows_where(contracts.len(), is_rejected).into();
            finding.listing = Listing::RejectedRows;
        }
        None => {
            finding.column = tally.file.clone();
            finding.listing = Listing::RejectedLedgerRows;
        }
    }
    let advice = if tally.is_over(limit) {
        format!(
            "That is over reject_limit, {limit}, so no result is given. Correct the file or the \
             mapping."
        )
    } else {
        "They take no part in any result. Correct them at the source.".to_owned()
    };
    Some(
        finding
            .rows_with("rejected")
            .example(listed(&rules))
            .advice(advice)
            .error_if(tally.is_over(limit)),
    )
}
