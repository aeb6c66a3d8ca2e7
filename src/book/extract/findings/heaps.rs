//! Days that hold far more issues, exits or births than the days like them.

use super::finding::{Finding, FindingKind, listed, placeholders_with};
use crate::base::calendar::{Date, Step};
use crate::base::order::Order;
use crate::base::parallel;
use crate::base::text::grouped;
use crate::book::extract::contracts::{Contract, Contracts};
use crate::book::extract::dates::EPOCHS;
use crate::book::extract::settings::Part;
use crate::book::extract::timeline::DayCounts;

/// One person may hold a dozen contracts.
const FEWEST_ROWS: u32 = 15;
const TIMES_THE_NEIGHBOURS: u32 = 5;

struct Heap {
    day: Date,
    rows: u32,
    /// The most rows on a day like it, but for one.
    usual: u32,
}

pub fn heaped_dates(contracts: &Contracts) -> Vec<Finding> {
    let timeline = &contracts.timeline;
    let births = contracts.birth.as_ref().map(|births| {
        let birth = |row: usize| contracts.is_kept(row).then(|| [(0, births.dates[row])]);
        let [counts] = DayCounts::of(contracts.len(), birth);
        counts
    });
    let mut exits = heaps_of(&timeline.exits);
    // Observation ends on the extract's date, which is where censored contracts are dated.
    exits.retain(|heap| {
        heap.day < contracts.as_of
            || 2 * (timeline.surrenders.on(heap.day) + timeline.deaths.on(heap.day)) > heap.rows
    });
    let columns = [
        (Part::IssueDate, heaps_of(&timeline.issues)),
        (Part::ExitDate, exits),
        (Part::BirthDate, births.as_ref().map(heaps_of).unwrap_or_default()),
    ];
    let is_epoch =
        |heap: &Heap| EPOCHS.contains(&heap.day) && !contracts.settings.placeholders.is_empty();
    let mut findings = Vec::new();
    for (part, heaps) in columns {
        let (epochs, others): (Vec<_>, Vec<_>) = heaps.into_iter().partition(is_epoch);
        findings.extend(finding(contracts, FindingKind::PlaceholderDate, part, &epochs));
        findings.extend(finding(contracts, FindingKind::HeapedDate, part, &others));
    }
    findings
}

/// The largest first.
fn heaps_of(counts: &DayCounts) -> Vec<Heap> {
    let heap = |(day, rows): (Date, u32)| {
        let mut highest = [0; 2];
        for other in days_like(day) {
            let count = counts.on(other);
            highest = [highest[0].max(count), highest[1].max(highest[0].min(count))];
            if TIMES_THE_NEIGHBOURS.saturating_mul(highest[1]) > rows {
                return None;
            }
        }
        Some(Heap { day, rows, usual: highest[1] })
    };
    let mut heaps: Vec<_> =
        counts.days().filter(|&(_, rows)| rows >= FEWEST_ROWS).filter_map(heap).collect();
    heaps.order_by_key(|heap| std::cmp::Reverse(heap.rows));
    heaps
}

/// The fortnight on each side, and the same day in nearby months and years: many systems date
/// everything on the first or the last day of a month, or of a year.
fn days_like(day: Date) -> impl Iterator<Item = Date> {
    let is_month_end = day.plus_days(1).parts().2 == 1;
    let in_month = move |months| match is_month_end {
        true => day.plus_days(1).anniversary(months, Step::Month).plus_days(-1),
        false => day.anniversary(months, Step::Month),
    };
    let near = (1..=15).flat_map(move |days| [day.plus_days(-days), day.plus_days(days)]);
    near.chain(
        (1..=6).chain([12, 24, 36]).flat_map(move |months| [in_month(-months), in_month(months)]),
    )
}

fn finding(
    contracts: &Contracts,
    kind: FindingKind,
    part: Part,
    heaps: &[Heap],
) -> Option<Finding> {
    let largest = heaps.first()?;
    let mut days: Vec<Date> = heaps.iter().map(|heap| heap.day).collect();
    days.order();
    let date = |contract: Contract| match part {
        Part::IssueDate => Some(contract.issue),
        Part::ExitDate => contract.exit(),
        _ => contract.birth,
    };
    let is_heaped =
        |row| contracts.get(row).and_then(date).is_some_and(|day| days.binary_search(&day).is_ok());
    let shift = if part == Part::ExitDate { contracts.exit_shift } else { 0 };
    let shown = |heap: &Heap| {
        format!("{} ({} rows)", heap.day.plus_days(shift), grouped(heap.rows.into(), 0))
    };
    let example = format!(
        "{}, where days like it have up to {}",
        listed(&heaps.iter().map(shown).collect::<Vec<_>>()),
        grouped(largest.usual.into(), 0)
    );
    let is_first_issue = largest.day == contracts.span().0;
    let advice = match (kind, part) {
        (FindingKind::PlaceholderDate, _) => {
            "It is day 0 of some systems, and is taken as true. Add it to extract.placeholders to \
             reject these rows, and get the true dates."
        }
        (_, Part::IssueDate) if is_first_issue => {
            "If that is when observation or the system began, durations count from it and are \
             wrong: map the true issue date, and this column as entry_date."
        }
        (_, Part::IssueDate) => {
            "A migration or a transfer may have given them its own date, and their durations are \
             then wrong. Ask for the first issue dates."
        }
        (_, Part::ExitDate) => {
            "A migration or a backlog may have been dated on one day. If these are not true exits \
             of that day, they bias the rates: ask, or leave them out with extract.where."
        }
        _ => {
            "It is probably the default for an unknown birth. If so, add it to \
             extract.placeholders to reject these rows."
        }
    };
    let is_default = kind == FindingKind::PlaceholderDate || part == Part::BirthDate;
    let name = contracts.name_of(part);
    let rows = parallel::rows_where(contracts.len(), is_heaped);
    Finding::in_rows(kind, name, rows, &|finding, _| {
        let fault = match kind {
            FindingKind::PlaceholderDate => format!("with a placeholder for {name}"),
            _ => format!("heaped on {}", if heaps.len() == 1 { "one day" } else { "a few days" }),
        };
        finding.rows_with(&fault).example(&example).advice(advice).remedy(
            "extract.placeholders",
            placeholders_with(contracts, &days).filter(|_| is_default),
        )
    })
}
