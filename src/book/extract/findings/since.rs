//! Findings that take the previous extract: what vanished, came back or was rewritten.

use super::finding::{Finding, FindingKind, Listing, line_of};
use super::{size, total_size};
use crate::base::text::{counted, grouped};
use crate::book::extract::reconciliation::{Change, Movement, Pair, Reconciliation, Standing};
use crate::book::extract::settings::Part;

pub fn since_previous(books: &Reconciliation, changes: &[Change]) -> Vec<Finding> {
    let id = books.now.contracts.name_of(Part::Id);
    let cause = books.now.contracts.name_of(Part::Cause);
    let mut findings = Vec::from_iter(swapped(books));
    let anomalies = books.pairs_where(&|pair| {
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
    findings.extend(
        of_pairs(books, FindingKind::Revived, cause, moved(Some(Movement::Revived))).map(
            |(finding, first)| {
                let count = counted(finding.count, "contract");
                finding
                    .summary(format!("{count} that had left, and now in force"))
                    .example(format!(
                        "\"{}\", formerly {}",
                        books.id(first),
                        books.before.state(first.before)
                    ))
                    .advice(
                        "If they were not reinstated, their exits are lost and the rates too low.",
                    )
            },
        ),
    );
    let purged = moved(None).into_iter().filter(|pair| pair.now.is_none()).collect();
    findings.extend(of_pairs(books, FindingKind::PurgedExit, id, purged).map(
        |(finding, first)| {
            let count = counted(finding.count, "contract");
            finding
            .summary(format!("{count} that had left, and now absent"))
            .example(format!(
                "\"{}\", formerly {}",
                books.id(first),
                books.before.state(first.before)
            ))
            .advice(
                "Without its old exits the file gives rates that are too low. Start the windows \
                 later, or read both files with extract.repeats = \"last\".",
            )
        },
    ));
    findings.extend(changes.iter().filter_map(|change| changed_dates(books, change)));
    findings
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
