//! Findings that take the previous extract: what vanished, came back or was rewritten.

use super::finding::{Finding, FindingKind, Listing, line_of};
use super::{size, total_size};
use crate::base::text::{counted, grouped};
use crate::book::extract::reconciliation::{
    Change, JUMP, Movement, Pair, Reconciliation, Standing, is_jump,
};
use crate::book::extract::settings::Part;

const FEWEST_JUMPS: usize = 10;

pub fn since_previous(books: &Reconciliation, changes: &[Change]) -> Vec<Finding> {
    let id = books.now.contracts.name_of(Part::Id);
    let cause = books.now.contracts.name_of(Part::Cause);
    let mut findings = Vec::from_iter(swapped(books));
    let anomalies = books.changed_where(|pair| {
        matches!(
            books.standings(pair),
            (Standing::InForce | Standing::Out(_), Standing::Absent)
                | (Standing::Out(_), Standing::InForce)
        )
    });
    let moved = |movement: Option<Movement>| {
        let is_one = |pair: &Pair| {
            books.arrival_and_departure(*pair).into_iter().flatten().next() == movement
        };
        anomalies.iter().copied().filter(is_one).collect::<Vec<_>>()
    };
    findings.extend(vanished(books, id, moved(Some(Movement::Vanished))));
    let left_before = |kind, column, pairs, now: &str, advice: &str| {
        let (finding, first) = of_pairs(books, kind, column, pairs)?;
        let summary =
            format!("{} that had left, and now {now}", counted(finding.count, "contract"));
        let example =
            format!("\"{}\", formerly {}", books.id(first), books.before.state(first.before));
        Some(finding.summary(summary).example(example).advice(advice))
    };
    let revived = moved(Some(Movement::Revived));
    let advice = "If they were not reinstated, their exits are lost and the rates too low.";
    findings.extend(left_before(FindingKind::Revived, cause, revived, "in force", advice));
    let purged = moved(None).into_iter().filter(|pair| pair.now.is_none()).collect();
    let advice = "Without its old exits the file gives rates that are too low. Start the windows \
                  later, or read both files with extract.repeats = \"last\".";
    findings.extend(left_before(FindingKind::PurgedExit, id, purged, "absent", advice));
    findings.extend(rescaled(books));
    findings.extend(changes.iter().filter_map(|change| changed_dates(books, change)));
    findings.extend(changes.iter().filter_map(|change| changed_causes(books, change)));
    findings
}

/// A file in cents after one in euros moves all its amounts alike, so none of them stands out.
fn rescaled(books: &Reconciliation) -> Option<Finding> {
    let reserves = |pair: Pair| {
        let stays = books.standings(pair) == (Standing::InForce, Standing::InForce);
        Some([books.before.reserve(pair.before)?, books.now.reserve(pair.now)?]).filter(|_| stays)
    };
    let in_force =
        books.now.contracts.tally.kept() - books.now.contracts.timeline.exits.total() as usize;
    let jumps = |pair| reserves(pair).is_some_and(|[old, new]| is_jump(old, new));
    if books.stayers.jumps + books.changed_where(jumps).len() < FEWEST_JUMPS.max(in_force / 20) {
        return None;
    }
    let pairs = books.pairs_where(&jumps);
    let name = books.now.contracts.name_of(Part::Reserve);
    let (finding, first) = of_pairs(books, FindingKind::RescaledAmount, name, pairs)?;
    let [before, now] = reserves(first)?.map(|reserve| grouped(reserve, 2));
    let count = counted(finding.count, "contract");
    Some(
        finding
            .summary(format!("{count} whose {name} rose or fell {JUMP} times or more"))
            .example(format!("\"{}\": {before} before, {now} now", books.id(first)))
            .advice(
                "One of the extracts may be in cents or thousands, or lack its reserves. Ask \
             which.",
            ),
    )
}

fn changed_causes(books: &Reconciliation, change: &Change) -> Option<Finding> {
    let field =
        Some(&books.fields[change.field]).filter(|field| field.part == Some(Part::Cause))?;
    let stays_out =
        |pair: &Pair| matches!(books.standings(*pair), (Standing::Out(_), Standing::Out(_)));
    let pairs = change.pairs.iter().copied().filter(stays_out).collect();
    let (finding, first) = of_pairs(books, FindingKind::ChangedCause, &field.name, pairs)?;
    let count = counted(finding.count, "contract");
    Some(
        finding
            .summary(format!("{count} whose cause of exit has changed"))
            .example(books.example(change.field, first))
            .advice("Past exits have moved from one law to another. Ask which extract is right."),
    )
}

fn swapped(books: &Reconciliation) -> Option<Finding> {
    let dates = books.before.contracts.as_of().zip(books.now.contracts.as_of());
    let (before, now) = dates.filter(|(before, now)| before > now)?;
    Some(
        Finding::new(FindingKind::SwappedExtracts, "")
            .summary("the previous extract is the later of the two")
            .example(format!("it is dated {before}, and this one {now}"))
            .advice("Swap the files, or set extract.as_of and extract.previous_as_of."),
    )
}

fn vanished(books: &Reconciliation, id: &str, pairs: Vec<Pair>) -> Option<Finding> {
    let set_aside = pairs.iter().filter(|pair| pair.now.is_some()).count();
    let (finding, first) = of_pairs(books, FindingKind::Vanished, id, pairs)?;
    let line =
        first.before.map(|row| line_of(&books.before.contracts, row as usize)).unwrap_or_default();
    let mut example = format!("\"{}\", at {line} of the previous extract", books.id(first));
    if set_aside > 0 {
        example +=
            &format!("; {} of them are in this one, but rejected", grouped(set_aside as f64, 0));
    }
    let advice = match books.matched {
        0 => {
            "No id is in both files. Identifiers are text, so 007 is not 7: check how they are \
             written."
        }
        _ => {
            "If they left, the laws lack their exits; if not, the value lacks them. Ask what \
             became of them."
        }
    };
    let count = counted(finding.count, "contract");
    Some(
        finding
            .summary(format!("{count} in force before, and now absent"))
            .example(example)
            .advice(advice),
    )
}

fn changed_dates(books: &Reconciliation, change: &Change) -> Option<Finding> {
    let field = &books.fields[change.field];
    let is_date =
        matches!(field.part?, Part::IssueDate | Part::ExitDate | Part::BirthDate | Part::EntryDate);
    // An exit that is gone has a finding of its own.
    let is_revived = |pair: &Pair| {
        field.part == Some(Part::ExitDate)
            && books.arrival_and_departure(*pair)[0] == Some(Movement::Revived)
    };
    let pairs =
        is_date.then(|| change.pairs.iter().copied().filter(|pair| !is_revived(pair)).collect())?;
    let (finding, first) = of_pairs(books, FindingKind::ChangedDate, &field.name, pairs)?;

    let advice = match field.part {
        Some(Part::ExitDate) => {
            "Exits were rewritten or reported late, so past rates have moved. Late ones mean that \
             the last months of this extract are short of exits too."
        }
        _ => "Their ages or durations have moved. Ask which extract is right.",
    };
    let count = counted(finding.count, "contract");
    Some(
        finding
            .summary(format!("{count} whose {} has changed", field.name))
            .example(books.example(change.field, first))
            .advice(advice),
    )
}

/// The finding and its first contract. Contracts that are gone are weighed in the previous extract.
fn of_pairs(
    books: &Reconciliation,
    kind: FindingKind,
    column: &str,
    pairs: Vec<Pair>,
) -> Option<(Finding, Pair)> {
    let first = *pairs.first()?;
    let mut finding = Finding { count: pairs.len(), ..Finding::new(kind, column) };
    match (kind, &books.before.reserves) {
        (FindingKind::Vanished | FindingKind::PurgedExit, Some(reserves)) => {
            let rows = pairs.iter().filter_map(|pair| pair.before);
            let part: f64 = rows.map(|row| size(reserves[row as usize])).sum();
            let total = total_size(&books.before.contracts, reserves);
            finding.reserve_share = (total > 0.0).then(|| part / total);
        }
        (FindingKind::Vanished | FindingKind::PurgedExit, None) => {}
        _ => finding.rows = pairs.iter().filter_map(|pair| pair.now).collect(),
    }
    Some((finding.listing(Listing::Pairs(pairs.into())), first))
}
