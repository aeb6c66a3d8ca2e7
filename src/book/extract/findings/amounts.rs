//! Findings about amounts: absurdly large, negative, missing or unreadable.

use foldhash::HashMap;

use super::finding::{Finding, FindingKind, Listing, line_of};
use super::size;
use crate::base::lanes::{Lanes, vectorised};
use crate::base::order::Order;
use crate::base::parallel;
use crate::base::table::Cell;
use crate::base::text::grouped;
use crate::book::extract::contracts::Contracts;
use crate::book::extract::examined::{Examined, ExaminedColumn};
use crate::book::extract::fate::Fate;
use crate::book::extract::settings::{Cause, Part};
use crate::book::rejection::noted;

const SAMPLED_ROWS: usize = 5000;
const ROWS_PER_TASK: usize = 1 << 16;
const ROWS_PER_RUN: usize = 64;
/// The share of the total that amounts far beyond the rest must carry.
const LARGE_SHARE: f64 = 0.1;
/// Shorter runs of nines are ordinary amounts.
const LEAST_NINES: f64 = 9999.0;
/// Below this, one amount of nines may well be true.
const LEAST_LONE_NINES: f64 = 999_999.0;

pub fn of_amounts(contracts: &Contracts, examined: &Examined) -> Vec<Finding> {
    let mut findings = Vec::new();
    for column in examined.columns.iter().filter(|column| column.part != Some(Part::IssueAge)) {
        let Some(amounts) = column.numbers() else { continue };
        findings.extend(extreme_amounts(contracts, &column.name, amounts));
        if column.part.is_some() {
            findings.extend(faulty_reserves(contracts, column, amounts));
        }
    }
    findings.extend(examined.failures.iter().map(|(name, error)| {
        Finding::new(FindingKind::UnreadableAmount, name)
            .summary(format!("{name} cannot be read"))
            .example(error.to_string())
            .advice("Results that use this column are refused until it can be read.")
    }));
    findings
}

fn faulty_reserves(
    contracts: &Contracts,
    column: &ExaminedColumn,
    reserves: &[f64],
) -> Vec<Finding> {
    let faulty = parallel::rows_where(contracts.len(), |row| {
        (reserves[row] < 0.0 || reserves[row].is_nan()) && contracts.is_kept(row)
    });
    let rows = |is_one: &dyn Fn(usize) -> bool| {
        faulty.iter().copied().filter(|&row| is_one(row as usize)).collect()
    };
    let text = |row| noted(&column.read.unreadable, row);
    let is_missing = |row: usize| {
        reserves[row].is_nan()
            && text(row).is_none()
            && contracts.fates[row] == Fate::Kept(Cause::InForce)
    };
    let name = &column.name;
    let line = |row| line_of(contracts, row);
    let unreadable = Finding::in_rows(
        FindingKind::UnreadableAmount,
        name,
        rows(&|row| text(row).is_some()),
        &|finding, first| {
            finding
            .rows_with(&format!("with text for {name}"))
            .example(format!("\"{}\" at {}", text(first).map_or("", String::as_str), line(first)))
            .advice(
                "No value is given until they are corrected. If the text means \"unknown\", list \
                 it in extract.missing.",
            )
        },
    );
    let negative =
        Finding::in_rows(
            FindingKind::NegativeAmount,
            name,
            rows(&|row| reserves[row] < 0.0),
            &|finding, first| {
                finding
            .rows_with("with a negative reserve")
            .example(format!("{} has {}", line(first), grouped(reserves[first], 2)))
            .advice("The run-off leaves them out. Check their sign, or whether they are advances.")
            },
        );
    let missing =
        Finding::in_rows(FindingKind::MissingAmount, name, rows(&is_missing), &|finding, first| {
            finding.rows_with("in force with no reserve").example(line(first)).advice(
                "The run-off leaves them out, so the book is larger than valued. Fill them.",
            )
        });
    [unreadable, negative, missing].into_iter().flatten().collect()
}

/// Amounts of nothing but nines, and those far beyond the rest if they carry much of the total.
pub fn extreme_amounts(contracts: &Contracts, name: &str, amounts: &[f64]) -> Option<Finding> {
    let size_of = |row: usize| if contracts.is_kept(row) { size(amounts[row]) } else { 0.0 };
    let sampled = (0..amounts.len()).step_by(amounts.len().div_ceil(SAMPLED_ROWS).max(1));
    let mut sample: Vec<f64> =
        sampled.map(size_of).filter(|&size| size > 0.0 && !is_nines(size)).collect();
    sample.order_by(f64::total_cmp);
    let fence = fence(&sample, amounts.len()).unwrap_or(f64::INFINITY);
    let parts = parallel::blocks(amounts.len(), ROWS_PER_TASK, |block| {
        let (mut total, mut suspects) = (Lanes::ZERO, Vec::new());
        for first in block.clone().step_by(ROWS_PER_RUN) {
            let run = first..block.end.min(first + ROWS_PER_RUN);
            let (sum, may_hold) =
                glance(&amounts[run.clone()], &contracts.fates[run.clone()], fence);
            total += sum;
            let is_suspect = |&row: &usize| size_of(row) > fence || is_nines(size_of(row));
            if may_hold {
                suspects.extend(run.filter(is_suspect).map(|row| row as u32));
            }
        }
        (total.total(), suspects)
    });
    let total: f64 = parts.iter().map(|part| part.0).sum();
    let mut rows: Vec<u32> = parts.into_iter().flat_map(|part| part.1).collect();
    let size_at = |row: &u32| size_of(*row as usize);
    let fillers = fillers(rows.iter().map(size_at), amounts);
    let sum = |rows: &[u32], counts: &dyn Fn(f64) -> bool| {
        rows.iter().map(size_at).filter(|&size| counts(size)).sum::<f64>()
    };
    let is_filler = |size: f64| fillers.contains(&size);
    let far = sum(&rows, &|size| size > fence && !is_filler(size));
    let are_heavy = far >= LARGE_SHARE * (total - sum(&rows, &is_filler));
    rows.retain(|row| is_filler(size_at(row)) || (are_heavy && size_at(row) > fence));
    let share = sum(&rows, &|_| true) / total;
    let mut largest_first = rows.clone();
    largest_first.order_by(|a, b| size_at(b).total_cmp(&size_at(a)));
    let largest = *largest_first.first()? as usize;
    let median = sample
        .get(sample.len() / 2)
        .map(|median| format!("; the median is {}", grouped(*median, 0)));
    let example = format!(
        "{} has {}{}",
        line_of(contracts, largest),
        grouped(amounts[largest], if amounts[largest].fract() == 0.0 { 0 } else { 2 }),
        median.unwrap_or_default()
    );
    let limit = (are_heavy && far > 0.0).then_some(fence);
    Finding::in_rows(FindingKind::ExtremeAmount, name, rows, &|finding, _| {
        finding
            .rows_with(&format!("with {}% of the total of {name}", grouped(100.0 * share, 1)))
            .example(&example)
            .advice(
                "They distort every sum. Look for a filler, or for amounts in cents. Meanwhile \
                 extract.where can leave these rows out, of the laws too.",
            )
            .remedy("extract.where", Some(without(contracts, name, &fillers, limit).into()))
            .listing(Listing::Rows(largest_first.as_slice().into()))
    })
}

/// The size that the largest of `rows` amounts would hardly reach, were they lognormal with the
/// sorted sample's middle and spread.
fn fence(sample: &[f64], rows: usize) -> Option<f64> {
    // In a small sample the top tenth may be the very amounts that are looked for.
    let (level, normal_quantile) = match sample.len() {
        0..8 => return None,
        8..100 => (0.75, 0.6745),
        _ => (0.9, 1.2816),
    };
    let median = sample[sample.len() / 2];
    let high = sample[(level * sample.len() as f64) as usize];
    let spread = (high / median).ln() / normal_quantile;
    let deviations = (2.0 * (rows as f64).ln()).sqrt() + 1.0;
    // No true book spreads so widely that a contract is ten thousand times a large one.
    Some((median * (spread * deviations).exp()).clamp(20.0 * high, 10_000.0 * high).ceil())
}

/// The sizes of a run of kept rows, summed in lanes, and whether any may be extreme.
fn glance(amounts: &[f64], fates: &[Fate], fence: f64) -> (Lanes, bool) {
    vectorised(
        #[inline(always)]
        || {
            let (mut sizes, mut may_hold) = ([0.0; ROWS_PER_RUN], false);
            for ((own, &amount), fate) in sizes.iter_mut().zip(amounts).zip(fates) {
                *own = if fate.is_kept() & amount.is_finite() { amount.abs() } else { 0.0 };
                may_hold |= (*own > fence) | ends_in_nines(*own);
            }
            let mut sum = Lanes::ZERO;
            sizes.as_chunks().0.iter().for_each(|&sizes| sum += Lanes(sizes));
            (sum, may_hold)
        },
    )
}

/// Whether its whole part ends in 9999.
#[inline(always)]
fn ends_in_nines(size: f64) -> bool {
    // Adding this rounds to a whole number, with no call.
    const WHOLE: f64 = (1u64 << 52) as f64;
    let short = (size * 1e-4 + WHOLE - WHOLE) * 1e4 - size;
    (short > 0.0) & (short <= 1.0)
}

/// 999,999 or 999,999.99.
#[inline]
fn is_nines(size: f64) -> bool {
    let whole = size as u64;
    let is_round = |next: u64| 10u64.pow(next.ilog10()) == next;
    size >= LEAST_NINES
        && whole % 10_000 == 9999
        && is_round(whole + 1)
        && (size.fract() == 0.0 || size.fract() > 0.899)
}

/// Whether an amount has so many nines that it need not be frequent to be a filler.
pub fn is_filler_alone(size: f64) -> bool {
    size >= LEAST_LONE_NINES && is_nines(size)
}

/// The amounts of nines that are more frequent than the amounts near them explain.
fn fillers(suspects: impl Iterator<Item = f64>, amounts: &[f64]) -> Vec<f64> {
    let mut counts = HashMap::<u64, usize>::default();
    suspects
        .filter(|&size| is_nines(size))
        .for_each(|size| *counts.entry(size.to_bits()).or_default() += 1);
    let is_filler = |&(nines, count): &(f64, usize)| {
        if !is_filler_alone(nines) && count < 3 {
            return false;
        }
        let width = 0.01 * nines;
        let in_block = |block: std::ops::Range<usize>| {
            vectorised(
                #[inline(always)]
                || {
                    let mut near = 0;
                    for size in amounts[block].iter().map(|amount| amount.abs()) {
                        near += usize::from(((size - nines).abs() <= width) & !ends_in_nines(size));
                    }
                    near
                },
            )
        };
        let near =
            parallel::blocks(amounts.len(), ROWS_PER_TASK, in_block).iter().sum::<usize>() as f64;
        // At most that many are expected on each whole amount.
        near < 10.0 || count as f64 > 4.0 + 3.0 * near / (2.0 * width)
    };
    let counts = counts.into_iter().map(|(bits, count)| (f64::from_bits(bits), count));
    let mut fillers: Vec<f64> = counts.filter(is_filler).map(|(nines, _)| nines).collect();
    fillers.order_by(f64::total_cmp);
    fillers
}

/// The study's condition, narrowed to the rows with no filler and no amount beyond the limit.
fn without(contracts: &Contracts, name: &str, fillers: &[f64], limit: Option<f64>) -> String {
    let number = |amount: f64| Cell::Number(amount).plain();
    let column = if name.chars().all(|c| c.is_ascii_alphabetic() || c == '_') {
        name.to_owned()
    } else {
        format!("`{name}`")
    };
    let signed: Vec<_> = fillers.iter().flat_map(|&filler| [filler, -filler].map(number)).collect();
    let tests = [
        limit.map(|limit| format!("{column} between {} and {}", number(-limit), number(limit))),
        (!fillers.is_empty()).then(|| format!("{column} not in ({})", signed.join(", "))),
    ];
    let own = format!(
        "{} or {column} is missing",
        tests.into_iter().flatten().collect::<Vec<_>>().join(" and ")
    );
    contracts.settings.condition().map_or(own.clone(), |earlier| format!("({earlier}) and ({own})"))
}
