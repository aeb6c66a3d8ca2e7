//! A first mapping of an unknown extract. Names propose it, and what the columns hold must agree.

mod causes;
mod cells;
mod id;

use std::collections::BTreeMap;
use std::sync::Arc;

pub use causes::{CauseValue, cause_values};
use causes::{MOST_CAUSES, flags_among, is_exit_in, merit_as_cause, tells_exits};
use cells::{
    distinct, is_dated, is_dates, is_flag, is_set, is_text, is_years, may_be_dates, may_be_numbers,
    moment, sample, share,
};

use super::settings::{Cause, DurationUnit, Part, Repeats};
use super::vocabulary::{cause_flagged_by, rank_as, unit_named};
use crate::base::order::Order;
use crate::base::table::{Column, Table, Texts};
use crate::base::text::folded;
use crate::input::loose_name;

const MOST_PROPOSED_SEGMENTS: usize = 6;

#[derive(Debug, Default)]
pub struct Guess {
    pub columns: BTreeMap<Part, String>,
    pub causes: BTreeMap<Cause, Vec<String>>,
    pub flags: BTreeMap<Cause, Vec<String>>,
    has_dated_flags: bool,
    pub duration_unit: Option<DurationUnit>,
    /// Which row to keep, if an id comes back for the same contract as it does in snapshots.
    pub repeats: Option<Repeats>,
    /// What becomes of the rows that repeat an id, if some do.
    pub repeats_doubt: Option<String>,
    /// Whether the rows with no flag carry the end of their observation.
    pub ends_dated_in_force: bool,
    pub segment: Option<String>,
    /// The values of the cause column that only the user can place.
    pub questions: Vec<Question>,
    /// What was assumed, and should be checked.
    pub doubts: Vec<String>,
}

#[derive(Debug)]
pub struct Question {
    pub value: String,
    /// Completes a sentence that starts with the value.
    pub why: &'static str,
    /// A cause under which its rows can be checked, though not studied.
    pub meanwhile: Cause,
}

/// Reads a column as text, as identifiers are.
pub type ReadTexts<'a> = &'a dyn Fn(&str) -> Option<Arc<Texts>>;

/// The columns that have no part yet, and those that have.
struct Casting<'a> {
    free: Vec<&'a Column>,
    chosen: BTreeMap<Part, &'a Column>,
}

impl<'a> Casting<'a> {
    /// Gives the part to the first free column with the lowest mark, among those that have one.
    fn cast<M: Ord>(
        &mut self,
        part: Part,
        mark: &dyn Fn(&Column) -> Option<M>,
    ) -> Option<&'a Column> {
        let marked =
            self.free.iter().enumerate().filter_map(|(place, column)| Some((mark(column)?, place)));
        let column = self.free.remove(marked.min()?.1);
        self.chosen.insert(part, column);
        Some(column)
    }

    fn cast_by_name(
        &mut self,
        part: Part,
        can_play: &dyn Fn(&Column) -> bool,
    ) -> Option<&'a Column> {
        self.cast(part, &|column| rank_as(part, &column.name).filter(|_| can_play(column)))
    }
}

pub fn guess(extract: &Table, read_texts: ReadTexts) -> Guess {
    let mut guess = Guess::default();
    let mut casting = Casting { free: extract.columns().iter().collect(), chosen: BTreeMap::new() };
    // The parts with the most telling words pick first, and the cause before the exit date that
    // must agree with it.
    let births = casting.cast_by_name(Part::BirthDate, &may_be_dates);
    let issues = guess.cast_issue_date(&mut casting);
    let flags = flags_among(&casting.free);
    let causes = casting.cast(Part::Cause, &merit_as_cause);
    let are_flags_fuller = match causes {
        Some(causes) if flags.iter().any(|(_, flag)| flag.name == causes.name) => flags.len() > 1,
        Some(causes) => {
            !flags.is_empty() && merit_as_cause(causes).is_none_or(|merit| merit.lacks_causes)
        }
        None => !flags.is_empty(),
    };
    let mut flags = if are_flags_fuller { flags } else { Vec::new() };
    if are_flags_fuller {
        casting.chosen.remove(&Part::Cause);
        casting.free.retain(|column| flags.iter().all(|(_, flag)| flag.name != column.name));
    }
    let mut causes = causes.filter(|_| !are_flags_fuller);
    let exits = guess.cast_exit(&mut casting, issues, &sampled_exits(causes, &flags));
    if let Some(exits) = exits.filter(|_| causes.is_none() && flags.is_empty()) {
        flags = guess.cast_dated_flags(&mut casting, exits);
        causes = flags.is_empty().then(|| guess.cast_cause_by_dates(&mut casting, exits)).flatten();
    }
    let entries = casting.cast_by_name(Part::EntryDate, &may_be_dates);
    casting.cast_by_name(Part::IssueAge, &|column| may_be_numbers(column) && !is_years(column));
    casting.cast_by_name(Part::Sex, &|column| {
        !is_dates(column) && distinct(column).len() <= MOST_CAUSES
    });
    casting.cast_by_name(Part::Reserve, &|column| may_be_numbers(column) && !is_flag(column));
    casting.cast_by_name(Part::Person, &|column| {
        !is_dates(column) && 10 * distinct(column).len() >= sample(column).count()
    });
    let lives = id::LifeColumns { issues, births, exits };
    if let Some(id) = guess.choose_id(&casting.free, &lives, read_texts) {
        casting.cast(Part::Id, &|column| (column.name == id.name).then_some(0usize));
    }

    match causes {
        Some(causes) => guess.sort_causes(causes, issues, exits),
        None => guess.take_flags(&flags, exits.filter(|_| !flags.is_empty())),
    }
    let mut segments = casting.free.iter().chain(casting.chosen.get(&Part::Sex));
    guess.segment = segments.find(|column| is_segment(column)).map(|column| column.name.clone());
    guess.doubts.extend(entries.map(|entries| {
        format!(
            "\"{}\" is taken as entry_date, before which a contract is not observed",
            entries.name
        )
    }));
    // A column with the part's own name plays it, mapped or not.
    let is_patchy = |births: &&Column| {
        share(births, is_dated) < 0.9 && loose_name(&births.name) != "birth date"
    };
    if let Some(births) = births.filter(is_patchy) {
        casting.chosen.remove(&Part::BirthDate);
        guess.doubts.push(format!(
            "\"{}\" often has no date, and is not mapped: as birth_date it would reject those rows",
            births.name
        ));
    }
    guess.columns =
        casting.chosen.into_iter().map(|(part, column)| (part, column.name.clone())).collect();
    guess
}

impl Guess {
    /// The parts that no study can do without, and that no column was found for.
    pub fn lacking(&self) -> impl Iterator<Item = Part> {
        let has = |part| self.columns.contains_key(&part);
        let needs = [
            (Part::IssueDate, has(Part::IssueDate)),
            (Part::ExitDate, has(Part::ExitDate) || has(Part::Duration) || self.has_dated_flags),
            (Part::Cause, has(Part::Cause) || !self.flags.is_empty()),
        ];
        needs.into_iter().filter(|(_, is_met)| !is_met).map(|(part, _)| part)
    }

    /// By its name, or else the only column that is full of dates.
    fn cast_issue_date<'a>(&mut self, casting: &mut Casting<'a>) -> Option<&'a Column> {
        let is_full = |column: &Column| share(column, is_dated) > 0.9;
        let by_name = |column: &Column| {
            let rank = rank_as(Part::IssueDate, &column.name).filter(|_| may_be_dates(column))?;
            Some((!is_full(column), !is_dates(column), rank))
        };
        if let Some(named) = casting.cast(Part::IssueDate, &by_name) {
            return Some(named);
        }
        let may_be_it = |column: &Column| is_dates(column) && is_full(column);
        if casting.free.iter().filter(|column| may_be_it(column)).count() != 1 {
            return casting.cast_by_name(Part::IssueDate, &is_years);
        }
        let only = casting.cast(Part::IssueDate, &|column| may_be_it(column).then_some(0usize))?;
        self.doubts.push(format!(
            "\"{}\" is taken as issue_date, being the only column full of dates",
            only.name
        ));
        Some(only)
    }

    /// With no cause, dates that are named after one: `exits`, and a date of surrender or of death
    /// beside it.
    fn cast_dated_flags<'a>(
        &mut self,
        casting: &mut Casting<'a>,
        exits: &'a Column,
    ) -> Vec<(Cause, &'a Column)> {
        let Some(cause) = cause_flagged_by(&exits.name) else { return Vec::new() };
        let mut flags = vec![(cause, exits)];
        casting.free.retain(|&column| {
            let is_new =
                |own: &Cause| *own != Cause::Other && flags.iter().all(|flag| flag.0 != *own);
            let own = cause_flagged_by(&column.name).filter(|_| is_dates(column)).filter(is_new);
            flags.extend(own.map(|own| (own, column)));
            own.is_none()
        });
        self.has_dated_flags = flags.len() > 1;
        if self.has_dated_flags {
            casting.chosen.remove(&Part::ExitDate);
        }
        self.doubts.extend(flags.iter().map(|(cause, column)| {
            format!("there is no cause, so each date of \"{}\" is taken as {cause}", column.name)
        }));
        flags
    }

    /// Of the columns that tell which rows have left, the one that says most.
    fn cast_cause_by_dates<'a>(
        &mut self,
        casting: &mut Casting<'a>,
        exits: &Column,
    ) -> Option<&'a Column> {
        let causes = casting.cast(Part::Cause, &|column| {
            (!is_dates(column) && tells_exits(column, exits))
                .then(|| usize::MAX - distinct(column).len())
        })?;
        self.doubts.push(format!(
            "\"{}\" is taken as cause, since it tells which rows have an exit date",
            causes.name
        ));
        Some(causes)
    }

    /// A date named as an exit, or else a duration, or else a date that only some rows have.
    /// Returns the column if it is of dates.
    fn cast_exit<'a>(
        &mut self,
        casting: &mut Casting<'a>,
        issues: Option<&Column>,
        is_exit: &[bool],
    ) -> Option<&'a Column> {
        let by_years = issues.is_some_and(is_years);
        let merit = |column: &Column| merit_as_exit(column, issues, is_exit, by_years);
        let is_named = |column: &&Column| {
            merit(column).is_some_and(|merit| !merit.is_unnamed && !merit.misses_exits)
        };
        if !casting.free.iter().any(is_named)
            && let Some(durations) = casting
                .cast_by_name(Part::Duration, &|column| may_be_numbers(column) && !is_years(column))
        {
            self.duration_unit =
                unit_named(&durations.name).or_else(|| unit_that_fits(durations, issues?));
            self.doubts.push(match self.duration_unit {
                Some(unit) => format!(
                    "\"{}\" is taken as the {unit}s from issue to the exit, or \
                     to the end of observation",
                    durations.name
                ),
                None => format!(
                    "\"{}\" is taken as a duration; say what it counts in extract.duration_unit",
                    durations.name
                ),
            });
            return None;
        }
        let exits = casting.cast(Part::ExitDate, &merit)?;
        if rank_as(Part::ExitDate, &exits.name).is_none() {
            self.doubts.push(format!(
                "\"{}\" is taken as exit_date, since only some rows have it",
                exits.name
            ));
        }
        Some(exits)
    }
}

/// For each sampled row, whether its cause or a flag says that it has left.
fn sampled_exits(causes: Option<&Column>, flags: &[(Cause, &Column)]) -> Vec<bool> {
    if let Some(causes) = causes {
        let ways_out: Vec<_> =
            distinct(causes).into_iter().filter(|value| is_exit_in(causes, value)).collect();
        return sample(causes).map(|cause| ways_out.contains(&cause.plain())).collect();
    }
    let each = flags.iter().map(|(_, flag)| sample(flag).map(is_set).collect::<Vec<_>>());
    each.reduce(|any, one| any.iter().zip(one).map(|(a, b)| *a || b).collect()).unwrap_or_default()
}

/// Lower is better. Every exit has this date, after its issue; contracts in force seldom have it,
/// as they would a maturity.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct ExitMerit {
    misses_exits: bool,
    is_unnamed: bool,
    is_full: bool,
    rank: usize,
}

fn merit_as_exit(
    column: &Column,
    issues: Option<&Column>,
    is_exit: &[bool],
    by_years: bool,
) -> Option<ExitMerit> {
    let named = rank_as(Part::ExitDate, &column.name)
        .filter(|_| may_be_dates(column) || (by_years && is_years(column)));
    let is_full = share(column, is_dated) > 0.95;
    let rank = named.or((is_dates(column) && !is_full).then_some(usize::MAX))?;
    let of_exits = || sample(column).zip(is_exit).filter(|(_, is_exit)| **is_exit);
    let undated = of_exits().filter(|(date, _)| !is_dated(*date)).count();
    let comparable = issues.filter(|issues| is_dates(issues) && is_dates(column));
    let spans = comparable.into_iter().flat_map(|issues| sample(issues).zip(sample(column)));
    let lead: i64 = spans
        .filter_map(|(issue, exit)| Some(if moment(exit)? < moment(issue)? { -1 } else { 1 }))
        .sum();
    let merit = ExitMerit {
        misses_exits: 10 * undated > of_exits().count() || lead < 0,
        is_unnamed: named.is_none(),
        is_full,
        rank,
    };
    (named.is_some() || lead >= 0).then_some(merit)
}

/// In the right unit, the contracts still in force all end at about the same date.
fn unit_that_fits(durations: &Column, issues: &Column) -> Option<DurationUnit> {
    let gathered = |unit: DurationUnit| {
        let days = unit.months().map_or(1.0, |months| f64::from(months) * 365.25 / 12.0);
        let rows = sample(issues).zip(sample(durations)).filter(|_| is_dates(issues));
        let mut ends: Vec<f64> = rows
            .filter_map(|(issue, duration)| Some(moment(issue)? + days * duration.number()?))
            .collect();
        ends.order_by(f64::total_cmp);
        let last = *ends.get(ends.len() * 99 / 100)?;
        Some((ends.iter().filter(|&&end| end >= last - 366.0).count(), unit))
    };
    let mut units: Vec<_> = DurationUnit::ALL.iter().filter_map(|&unit| gathered(unit)).collect();
    units.order();
    let [.., (second, _), (best, unit)] = units[..] else { return None };
    (best >= 20 && best >= 2 * second).then_some(unit)
}

/// Not an outcome, by which a law means nothing, and not named like a column of the results.
fn is_segment(column: &Column) -> bool {
    const TAKEN: [&str; 7] = ["duration", "age", "year", "step", "rate", "exposure", "events"];
    is_text(column)
        && (2..=MOST_PROPOSED_SEGMENTS).contains(&distinct(column).len())
        && merit_as_cause(column).is_none_or(|merit| merit.lacks_causes)
        && !TAKEN.contains(&folded(&column.name).as_str())
}
