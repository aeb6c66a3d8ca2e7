//! What is wrong with an extract. Each check looks at whole columns, and says what it found, in
//! which rows, and what to do.

mod ages;
mod amounts;
mod copies;
mod dates;
mod finding;
mod heaps;
mod labels;
mod months;
mod rows;
mod since;

pub use amounts::{extreme_amounts, is_filler_alone};
pub use finding::{Finding, FindingKind, Listing, Severity};
pub use months::MonthCount;
pub use rows::rejected_rows;
pub use since::since_previous;

use super::contracts::Contracts;
use super::examined::Examined;
use super::fate::Fate;
use super::settings::Part;
use crate::base::error::Result;
use crate::base::parallel;
use crate::base::progress::Progress;
use crate::book::totals::adds_up;

const ROWS_PER_TASK: usize = 1 << 16;

/// What the cleaned contracts show by themselves. These are all the findings that bear on a law.
pub fn of_contracts(contracts: &Contracts, progress: &Progress) -> Result<Vec<Finding>> {
    let mut findings =
        Vec::from_iter(rows::repeated_ids(contracts, &Examined::default(), progress)?);
    findings.extend(rows::row_limit(contracts));
    findings.extend(rows::unread_sheets(contracts));
    findings.extend(rows::missing_ids(contracts));
    findings.extend(rows::superseded_exits(contracts));
    findings.extend(rows::absent_from_last_file(contracts));
    findings.extend(dates::placeholders(contracts));
    if contracts.as_of().is_some() {
        findings.extend(dates::future_dates(contracts));
        findings.extend(dates::dated_in_force(contracts, progress)?);

        findings.extend(dates::one_sided(contracts));
        let heaps = heaps::heaped_dates(contracts);
        let is_new = |early: &Finding| {
            heaps
                .iter()
                .all(|heap| heap.kind != FindingKind::PlaceholderDate || heap.rows != early.rows)
        };
        findings.extend(dates::early_issues(contracts).filter(is_new));
        findings.extend(heaps);
        findings.extend(months::missing_months(contracts));
        findings.extend(months::thin_months(contracts));
        findings.extend(months::quiet_end(contracts));
        findings.extend(months::late_first_exit(contracts));
    }
    Ok(findings)
}

/// The findings of [`of_contracts`], and those that take the other columns.
pub fn completed(
    mut findings: Vec<Finding>,
    contracts: &Contracts,
    examined: &Examined,
    progress: &Progress,
) -> Result<Vec<Finding>> {
    // Whether repeated rows agree can now be said of more columns.
    if let Some(repeats) = findings.iter_mut().find(|found| found.kind == FindingKind::RepeatedId)
        && let Some(fuller) = rows::repeated_ids(contracts, examined, progress)?
    {
        *repeats = fuller;
    }
    findings.extend(copies::repeated_rows(contracts, examined));
    findings.extend(dates::unmapped_placeholders(contracts, examined));
    findings.extend(amounts::of_amounts(contracts, examined));
    findings.extend(ages::of_ages(contracts, examined));
    findings.extend(labels::label_variants(contracts, examined));
    Ok(findings)
}

/// Gives each finding its rows' share of the file's reserves. Extreme reserves count in their own
/// finding alone, since they would make every other share look small.
pub fn weigh(findings: &mut [Finding], contracts: &Contracts, examined: &Examined) {
    let Some(reserves) = examined.reserves().filter(|_| !findings.is_empty()) else { return };
    let is_extreme = |finding: &Finding| {
        finding.kind == FindingKind::ExtremeAmount
            && finding.column == contracts.name_of(Part::Reserve)
    };
    let extremes = findings
        .iter()
        .find(|finding| is_extreme(finding))
        .map(|finding| finding.rows.clone())
        .unwrap_or_default();
    let mut whole = total_size(contracts, reserves);
    // A last row that is rejected, and as large as all the others, is their total.
    let footer = reserves.len().checked_sub(1).filter(|&last| {
        let own = size(reserves[last]);
        last > 2 && matches!(contracts.fates[last], Fate::Rejected(_)) && adds_up(own, whole - own)
    });
    whole -= footer.map_or(0.0, |last| size(reserves[last]));
    let sum = |rows: &[u32], left_out: &[u32]| {
        let counts =
            |row: &&u32| footer != Some(**row as usize) && left_out.binary_search(row).is_err();
        rows.iter().filter(counts).map(|&row| size(reserves[row as usize])).sum::<f64>()
    };
    for finding in findings.iter_mut().filter(|finding| !finding.rows.is_empty()) {
        let left_out = if is_extreme(finding) { &[][..] } else { &extremes };
        let total = whole - sum(left_out, &[]);
        finding.reserve_share = (total > 0.0).then(|| sum(&finding.rows, left_out) / total);
    }
}

/// A negative reserve weighs as much as a positive one, and an empty one nothing.
fn size(reserve: f64) -> f64 {
    if reserve.is_finite() { reserve.abs() } else { 0.0 }
}

fn total_size(contracts: &Contracts, reserves: &[f64]) -> f64 {
    let in_block = |block: std::ops::Range<usize>| {
        let wanted = block.filter(|&row| contracts.fates[row].is_wanted());
        wanted.map(|row| size(reserves[row])).sum::<f64>()
    };
    parallel::blocks(contracts.len(), ROWS_PER_TASK, in_block).iter().sum()
}
