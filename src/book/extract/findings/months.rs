//! Findings about the calendar: months with little or nothing in them, wherever they fall.

use std::ops::Range;

use super::finding::{Finding, FindingKind, Listing, line_of, listed};
use crate::base::calendar::{Date, Step};
use crate::base::math::sample::sorted;
use crate::base::order::Order;
use crate::base::parallel;
use crate::base::settings::Setting;
use crate::base::text::{counted, grouped};
use crate::book::extract::contracts::Contracts;
use crate::book::extract::settings::Part;

/// An empty month among months this busy has a chance of three in ten million.
const BUSY_MONTH: f64 = 15.0;
const NEAREST_MONTHS: usize = 6;
/// A month is thin below this share of the usual exits, if those are at least this many. Chance
/// alone does that at most twice in a million months.
const THIN_SHARE: f64 = 1.0 / 3.0;
const FEWEST_USUAL_EXITS: f64 = 30.0;
/// With no issue for longer than this up to the end, the book is closed to new business.
const MONTHS_TO_CLOSE: usize = 3;
/// The last months are quiet if they have less than this share of the usual events.
const QUIET_SHARE: f64 = 0.05;
/// The exits that must be lacking before the first, and for how long: many products cannot be
/// surrendered in their first two years.
const FEWEST_LACKING_EXITS: f64 = 50.0;
const FEWEST_MONTHS_WITH_NO_EXIT: usize = 30;

#[derive(Clone, Copy)]
pub struct MonthCount {
    pub first_day: Date,
    pub issues: u64,
    pub surrenders: u64,
    pub deaths: u64,
    /// For any cause.
    pub exits: u64,
    /// What is amiss in this month, if anything.
    pub fault: Option<&'static str>,
}

impl MonthCount {
    /// `2021-06`.
    pub fn name(&self) -> String {
        let (year, month, _) = self.first_day.parts();
        format!("{year:04}-{month:02}")
    }

    fn last_day(&self) -> Date {
        self.first_day.anniversary(1, Step::Month).plus_days(-1)
    }

    /// The last month may have only begun.
    fn observed_share(&self, as_of: Date) -> f64 {
        let days_to = |day: Date| f64::from(day.0 - self.first_day.0 + 1);
        days_to(self.last_day().min(as_of)) / days_to(self.last_day())
    }

    /// The exits that cannot be scheduled.
    fn decrements(&self) -> u64 {
        self.surrenders + self.deaths
    }
}

type Series = fn(&MonthCount) -> u64;

/// From the first issue to the extract's date.
fn months(contracts: &Contracts) -> Vec<MonthCount> {
    let (first, as_of) = contracts.span();
    let (year, month, _) = first.parts();
    let timeline = &contracts.timeline;
    let count = |first_day: Date| {
        let days = || first_day..=first_day.anniversary(1, Step::Month).plus_days(-1).min(as_of);
        MonthCount {
            first_day,
            issues: timeline.issues.within(days()),
            surrenders: timeline.surrenders.within(days()),
            deaths: timeline.deaths.within(days()),
            exits: timeline.exits.within(days()),
            fault: None,
        }
    };
    let starts = (0..).map(|months| Date::clipped(year, month, 1).anniversary(months, Step::Month));
    starts.take_while(|&start| start <= as_of).map(count).collect()
}

fn mean(months: &[MonthCount], series: Series) -> f64 {
    months.iter().map(series).sum::<u64>() as f64 / months.len().max(1) as f64
}

/// A month and those nearest to it, among `count`.
fn nearest(place: usize, count: usize) -> Range<usize> {
    let last_start = count.saturating_sub(NEAREST_MONTHS + 1);
    let start = place.saturating_sub(NEAREST_MONTHS / 2).min(last_start);
    start..count.min(start + NEAREST_MONTHS + 1)
}

/// The months at fault, and the half year on each side of them.
fn around_faults(months: &[MonthCount]) -> Listing {
    let is_near = |place: usize| {
        let near =
            place.saturating_sub(NEAREST_MONTHS)..months.len().min(place + NEAREST_MONTHS + 1);
        months[near].iter().any(|month| month.fault.is_some())
    };
    Listing::Months(
        (0..months.len()).filter(|&place| is_near(place)).map(|place| months[place]).collect(),
    )
}

pub fn missing_months(contracts: &Contracts) -> Vec<Finding> {
    let months = months(contracts);
    let in_column = |(part, kinds): (Part, &[(&'static str, Series)])| {
        let mut months = months.clone();
        let mut lacks = Vec::new();
        for &(fault, series) in kinds {
            let mut empty = Vec::new();
            let mut usual = 0.0;
            for (run, nearby) in empty_runs(&months, series, contracts.as_of) {
                if part == Part::IssueDate && run.end == months.len() && run.len() > MONTHS_TO_CLOSE
                {
                    continue;
                }
                for month in months[run].iter_mut().filter(|month| month.fault.is_none()) {
                    month.fault = Some(fault);
                    empty.push(month.name());
                    usual = nearby.max(usual);
                }
            }
            if !empty.is_empty() {
                let usual = grouped(usual, 0);
                lacks.push(format!(
                    "{fault} in {}, where nearby months have {usual}",
                    listed(&empty)
                ));
            }
        }
        let count = months.iter().filter(|month| month.fault.is_some()).count();
        let what = if part == Part::IssueDate { "issues" } else { "exits" };
        (count > 0).then(|| {
            Finding::new(FindingKind::MissingPeriod, contracts.name_of(part))
                .summary(format!("{} whose {what} are missing", counted(count, "month")))
                .example(lacks.join("; "))
                .advice(format!(
                    "A month's {what} may have been lost, or dated later. Ask for them, or keep \
                     that period out of the window."
                ))
                .listing(around_faults(&months))
        })
    };
    let exits: [(_, Series); 3] = [
        ("no exit", |month| month.exits),
        ("no surrender", |month| month.surrenders),
        ("no death", |month| month.deaths),
    ];
    let issues: [(_, Series); 1] = [("no issue", |month| month.issues)];
    [(Part::ExitDate, &exits[..]), (Part::IssueDate, &issues)]
        .into_iter()
        .filter_map(in_column)
        .collect()
}

/// Each run of empty months beside busy ones, with the mean of those.
fn empty_runs(months: &[MonthCount], series: Series, as_of: Date) -> Vec<(Range<usize>, f64)> {
    let Some(first) = months.iter().position(|month| series(month) > 0) else { return Vec::new() };
    // Files that date everything by quarter or by year never fill some months.
    let is_never_used = |place: usize| {
        let alike = || months[first..].iter().skip((place - first) % 12).step_by(12);
        alike().count() > 1
            && 4 * alike().filter(|month| series(month) > 0).count() < alike().count()
    };
    let nearby = |place: usize| {
        let near = &months[nearest(place, months.len())];
        near.iter().map(series).sum::<u64>() as f64 / (near.len() - 1).max(1) as f64
    };
    let mut runs = Vec::new();
    let mut start = first;
    for run in months[first..].chunk_by(|a, b| (series(a) == 0) == (series(b) == 0)) {
        let places = start..start + run.len();
        start = places.end;
        let is_missing = |place: usize| {
            nearby(place) * months[place].observed_share(as_of) >= BUSY_MONTH
                && !is_never_used(place)
        };
        if series(&run[0]) == 0 && places.clone().any(is_missing) {
            runs.push((places.clone(), places.map(nearby).fold(0.0, f64::max)));
        }
    }
    runs
}

/// Months that have lost most of their exits, as the last one has when they are reported late.
pub fn thin_months(contracts: &Contracts) -> Option<Finding> {
    let mut months = months(contracts);
    months.truncate(first_quiet_month(&months).unwrap_or(months.len()));
    let kinds: [(_, _, Series); 2] = [
        ("few surrenders", "surrender", |month| month.surrenders),
        ("few deaths", "death", |month| month.deaths),
    ];
    let mut examples = Vec::new();
    // A book that has just opened has few exits.
    for place in NEAREST_MONTHS / 2..months.len() {
        let thin = |(fault, exit, series)| {
            let usual = thin_month_usual(&months, place, series, contracts.as_of)?;
            let found = counted(series(&months[place]) as usize, exit);
            Some((fault, format!("{found} in {} for {}", months[place].name(), grouped(usual, 0))))
        };
        if let Some((fault, example)) = kinds.into_iter().find_map(thin) {
            months[place].fault = Some(fault);
            examples.push(example);
        }
    }
    let advice = match months.last().is_some_and(|last| last.fault.is_some()) {
        true => "The last month's may not all be reported yet. End the windows before it.",
        false => "Some may have been lost, or dated later. Ask for them, or exclude that period.",
    };
    (!examples.is_empty()).then(|| {
        Finding::new(FindingKind::ThinPeriod, contracts.name_of(Part::ExitDate))
            .summary(format!(
                "{} with under a third of the usual exits",
                counted(examples.len(), "month")
            ))
            .example(format!("{} or more in nearby months", listed(&examples)))
            .advice(advice)
            .listing(around_faults(&months))
    })
}

/// What a month would usually have, if it has far fewer but some.
fn thin_month_usual(
    months: &[MonthCount],
    place: usize,
    series: Series,
    as_of: Date,
) -> Option<f64> {
    // The lowest neighbour but one, since a month of many exits is common, and says nothing.
    let usual = |place: usize| {
        let others = nearest(place, months.len()).filter(|&other| other != place);
        let mut counts: Vec<u64> = others.map(|other| series(&months[other])).collect();
        counts.order();
        let usual = counts.get(1).filter(|_| counts.len() == NEAREST_MONTHS);
        usual.map_or(0.0, |&count| count as f64 * months[place].observed_share(as_of))
    };
    let share = |place: usize| series(&months[place]) as f64 / usual(place);
    let is_thin = |season: f64| {
        season * usual(place) >= FEWEST_USUAL_EXITS && share(place) < season * THIN_SHARE
    };
    if series(&months[place]) == 0 || !is_thin(1.0) {
        return None;
    }
    // A month may be slack every year.
    let alike = (place % 12..months.len()).step_by(12).filter(|&it| it != place && usual(it) > 0.0);
    let shares = sorted(&alike.map(share).collect::<Vec<_>>());
    is_thin(shares.get(shares.len() / 2).map_or(1.0, |season| season.min(1.0)))
        .then(|| usual(place))
}

/// Whether a year of steady business is followed, from `end` on, by next to none.
fn falls_quiet(months: &[MonthCount], end: usize) -> bool {
    let year = &months[end.saturating_sub(12)..end];
    let after = &months[end..];
    let events: Series = |month| month.decrements() + month.issues;
    let usual = mean(year, events);
    let usual_decrements = mean(year, MonthCount::decrements);
    let is_active = |month: &MonthCount| 4.0 * events(month) as f64 >= usual;
    let is_thin = || {
        !after.iter().any(is_active)
            && mean(after, events) <= QUIET_SHARE * usual
            && mean(after, MonthCount::decrements) <= QUIET_SHARE * usual_decrements
    };
    let is_mostly_empty = || {
        events(&after[0]) == 0
            && 2 * after.iter().filter(|month| events(month) == 0).count() >= after.len()
            && 4.0 * mean(after, events) <= usual
    };
    is_active(&months[end - 1])
        && year.iter().filter(|month| is_active(month)).count() >= 9
        && usual * after.len() as f64 >= 4.0 * BUSY_MONTH
        && usual_decrements * after.len() as f64 >= BUSY_MONTH
        && (is_thin() || is_mostly_empty())
}

fn first_quiet_month(months: &[MonthCount]) -> Option<usize> {
    (1..months.len().saturating_sub(1)).rev().find(|&end| falls_quiet(months, end))
}

/// A few late dates stretch the window over months in which nothing is reported.
pub fn quiet_end(contracts: &Contracts) -> Option<Finding> {
    let mut months = months(contracts);
    let end = first_quiet_month(&months)?;
    let last_day = months[end - 1].last_day();
    let usual = mean(&months[end.saturating_sub(12)..end], MonthCount::decrements);
    let late: u64 = months[end..].iter().map(MonthCount::decrements).sum();
    months[end..].iter_mut().for_each(|month| month.fault = Some("quiet"));
    let as_of = contracts.as_of;
    let is_late = |row| {
        let last = contracts.get(row).map(|contract| contract.exit().unwrap_or(contract.issue));
        last.is_some_and(|day| day > last_day && day <= as_of)
    };
    let rows = parallel::rows_where(contracts.len(), is_late);
    let name = contracts.name_of(Part::ExitDate);
    Finding::in_rows(FindingKind::QuietEnd, name, rows, &|finding, first| {
        finding
            .summary(format!("almost nothing happens from {last_day} to {as_of}"))
            .example(format!(
                "{late} surrenders and deaths in {}, against {} a month before; see {}",
                counted(months.len() - end, "month"),
                grouped(usual, 0),
                line_of(contracts, first)
            ))
            .advice(format!(
                "Those months count as exposure, and lower the rates. If the extract was made \
                 earlier, or exits are reported late, set extract.as_of = {last_day}."
            ))
            .remedy("extract.as_of", last_day.write())
            .error_if(months.len() - end > 12)
    })
}

/// A system that purges old exits, or was migrated with the contracts in force, keeps the survivors
/// alone from earlier years.
pub fn late_first_exit(contracts: &Contracts) -> Option<Finding> {
    let mut months = months(contracts);
    let first =
        months.iter().position(|month| month.exits > 0).filter(|_| contracts.entry.is_none())?;
    let mut in_force = 0.0;
    let mut exposure = [0.0; 2];
    for (place, month) in months.iter().enumerate() {
        // A few stray issues long before the rest are another matter.
        if 100.0 * in_force >= contracts.tally.kept() as f64 {
            exposure[usize::from(place >= first)] += in_force;
        }
        in_force += month.issues as f64 - month.exits as f64;
    }
    let exits: u64 = months.iter().map(|month| month.exits).sum();
    let lacking = exits as f64 * exposure[0] / exposure[1];
    if first < FEWEST_MONTHS_WITH_NO_EXIT
        || first + 12 > months.len()
        || lacking < FEWEST_LACKING_EXITS
    {
        return None;
    }
    months[first].fault = Some("first exit");
    let from = months[first].first_day;
    let finding = Finding::new(FindingKind::LateFirstExit, contracts.name_of(Part::ExitDate))
        .summary(format!(
            "no exit before {}, though issues start in {}",
            months[first].name(),
            months[0].name()
        ))
        .example(format!(
            "at the later rate, about {} exits would come before {from}",
            grouped(lacking, 0)
        ))
        .advice(format!(
            "If earlier exits were purged, those years lower every rate: start each window on \
             {from} or later."
        ));
    Some(finding.remedy("lapse.from", from.write()).listing(around_faults(&months)))
}
