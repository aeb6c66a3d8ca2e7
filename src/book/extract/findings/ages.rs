//! Findings about ages: those that nobody has, and those that the birth date contradicts.

use super::finding::{Finding, FindingKind, line_of};
use crate::base::calendar::Date;
use crate::base::parallel;
use crate::base::table::Cell;
use crate::book::extract::contracts::Contracts;
use crate::book::extract::examined::Examined;
use crate::book::extract::settings::Part;

const OLDEST_AT_ISSUE: f64 = 105.0;
const OLDEST: f64 = 115.0;
/// Ages by the nearest birthday, or by the year of birth, differ from the exact one by up to a
/// year.
const ROUNDING: f64 = 1.5;

#[inline(always)]
fn years(from: Date, to: Date) -> f64 {
    f64::from(to.0.wrapping_sub(from.0)) * (1.0 / 365.25)
}

/// The ages at issue and when last in force.
#[inline(always)]
fn is_wrong([first, last]: [f64; 2]) -> bool {
    !(0.0..OLDEST_AT_ISSUE + 1.0).contains(&first) | (last >= OLDEST + 1.0)
}

pub fn of_ages(contracts: &Contracts, examined: &Examined) -> Vec<Finding> {
    let stated = examined.of_part(Part::IssueAge).and_then(|column| column.numbers());
    let births = contracts.birth.as_ref().map(|births| &births.dates);
    let issues = &contracts.issue.dates;
    let by_birth = births.and_then(|births| implausible(contracts, Part::BirthDate, births, years));
    let by_age = stated.and_then(|ages| implausible(contracts, Part::IssueAge, ages, |age, _| age));
    let mismatch = births.zip(stated).and_then(|(births, ages)| {
        let is_possible = |age: f64| (0.0..=OLDEST_AT_ISSUE).contains(&age);
        let differs = |row: usize| {
            let exact = years(births[row], issues[row]);
            (exact - ages[row]).abs() > ROUNDING && is_possible(exact) && is_possible(ages[row])
        };
        let rows =
            parallel::rows_where(contracts.len(), |row| contracts.is_kept(row) && differs(row));
        let name = contracts.name_of(Part::IssueAge);
        Finding::in_rows(FindingKind::AgeMismatch, name, rows, &|finding, first| {
            finding
                .rows_with("whose age at issue does not follow from the birth")
                .example(format!(
                    "{} at {}: born on {}, issued on {}",
                    Cell::Number(ages[first]).plain(),
                    line_of(contracts, first),
                    births[first],
                    issues[first]
                ))
                .advice("Mortality goes by the birth, and bands by this age. Find which is right.")
        })
    });
    [by_birth, by_age, mismatch].into_iter().flatten().collect()
}

/// `at_issue` gives a row's age from its cell and its issue.
fn implausible<T: Copy + Sync>(
    contracts: &Contracts,
    part: Part,
    cells: &[T],
    at_issue: impl Fn(T, Date) -> f64 + Sync,
) -> Option<Finding> {
    let ages = |row: usize| {
        let contract = contracts.get(row)?;
        let last_day = contract.last_day.min(contracts.as_of);
        let first = at_issue(cells[row], contract.issue);
        Some([first, first + years(contract.issue, last_day)])
    };
    let rows = parallel::rare_rows(
        contracts.len(),
        #[inline(always)]
        |rows| {
            let mut any = false;
            for (&cell, &issue) in cells[rows.clone()].iter().zip(&contracts.issue.dates[rows]) {
                let first = at_issue(cell, issue);
                any |= is_wrong([first, first + years(issue, contracts.as_of)]);
            }
            any
        },
        &|row| ages(row).is_some_and(is_wrong),
    );
    let name = contracts.name_of(part);
    Finding::in_rows(FindingKind::ImplausibleAge, name, rows, &|finding, first| {
        let [issued, last] = ages(first).unwrap_or_default().map(f64::floor);
        finding
            .rows_with("with an age that nobody has")
            .example(format!(
                "{issued} at issue and {last} when last in force, at {}",
                line_of(contracts, first)
            ))
            .advice(
                "Look for a wrong century, or a death that was never reported. They lower \
                 mortality at the oldest ages.",
            )
    })
}
