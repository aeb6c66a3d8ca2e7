//! What each value of the cause column means: by its words, if the dates of its rows agree.

use std::collections::BTreeMap;

use super::cells::{distinct, is_dated, is_dates, is_flag, is_set, moment, sample};
use super::{Guess, Question};
use crate::base::order::Order;
use crate::base::table::{Cell, Column};
use crate::base::text::{folded, natural_order, quoted_list};
use crate::book::extract::settings::{Cause, Part};
use crate::book::extract::vocabulary::{
    Meaning, cause_flagged_by, flag_value, meaning_of, rank_as,
};
use crate::input::is_missing_word;

pub const MOST_CAUSES: usize = 50;

/// One value of the cause column, with what the dates of its rows show.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct CauseValue {
    pub value: String,
    pub rows: usize,
    /// Those with an exit date.
    pub dated: usize,
    /// Those whose exit date comes before some other row's issue or exit.
    pub past: usize,
}

/// The values of a cause column, in order. Spellings that differ only by case are one value.
pub fn cause_values(
    causes: &Column,
    issues: Option<&Column>,
    exits: Option<&Column>,
) -> Vec<CauseValue> {
    let labels = causes.values.to_labels();
    let exit = |row: usize| exits.map_or(Cell::Empty, |exits| exits.values.cell(row));
    let issue = |row: usize| moment(issues?.values.cell(row));
    // Contracts in force may carry their maturity or the extract's date, and those are not past.
    let may_be_in_force: Vec<bool> = (labels.names.iter())
        .map(|value| {
            !matches!(meaning_in(causes, value), Meaning::Is(Cause::Surrender | Cause::Death))
        })
        .collect();
    let mut end = f64::MIN;
    for (row, &code) in labels.codes.iter().enumerate() {
        let exit = moment(exit(row)).filter(|_| !may_be_in_force[code as usize]);
        end = [issue(row), exit].into_iter().flatten().fold(end, f64::max);
    }
    let mut counts = vec![CauseValue::default(); labels.names.len()];
    for (row, &code) in labels.codes.iter().enumerate() {
        let count = &mut counts[code as usize];
        count.rows += 1;
        if is_dated(exit(row)) {
            count.dated += 1;
            // A date before the issue is a way of writing none.
            let start = issue(row).unwrap_or(f64::MIN);
            count.past +=
                usize::from(moment(exit(row)).is_none_or(|exit| (start..end).contains(&exit)));
        }
    }
    let mut by_value = BTreeMap::new();
    for (name, count) in labels.names.iter().zip(counts).filter(|(_, count)| count.rows > 0) {
        let value = by_value
            .entry(folded(name))
            .or_insert_with(|| CauseValue { value: name.clone(), ..CauseValue::default() });
        value.rows += count.rows;
        value.dated += count.dated;
        value.past += count.past;
    }
    let mut values: Vec<_> = by_value.into_values().collect();
    values.order_by(|a, b| natural_order(&folded(&a.value), &folded(&b.value)));
    values
}

/// In a column such as `lapsed`, yes is that cause, and no is the end of observation.
fn meaning_in(column: &Column, value: &str) -> Meaning {
    match (cause_flagged_by(&column.name), flag_value(value)) {
        (Some(cause), Some(true)) => Meaning::Is(cause),
        (Some(_), Some(false)) if !value.is_empty() => Meaning::Censored,
        _ => meaning_of(value),
    }
}

pub fn is_exit_in(column: &Column, value: &str) -> bool {
    matches!(meaning_in(column, value), Meaning::Is(cause) if cause != Cause::InForce)
}

/// Lower is better. What a column holds counts for more than its name: many are called a status.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub struct CauseMerit {
    lacks_surrenders: bool,
    pub lacks_causes: bool,
    is_flag: bool,
    rank: usize,
}

pub fn merit_as_cause(column: &Column) -> Option<CauseMerit> {
    let values = (!is_dates(column))
        .then(|| distinct(column))
        .filter(|values| values.len() <= MOST_CAUSES)?;
    let is_flag = is_flag(column);
    let meaning =
        |value: &String| if is_flag { meaning_in(column, value) } else { meaning_of(value) };
    let meanings: Vec<_> = values.iter().map(meaning).collect();
    let has = |cause| meanings.contains(&Meaning::Is(cause));
    let is_telling = has(Cause::Surrender) || (has(Cause::InForce) && has(Cause::Death));
    Some(CauseMerit {
        lacks_surrenders: !has(Cause::Surrender),
        lacks_causes: meanings.iter().all(|meaning| *meaning == Meaning::Unknown),
        is_flag,
        rank: rank_as(Part::Cause, &column.name).or(is_telling.then_some(usize::MAX))?,
    })
}

/// Whether a column's few values tell which rows have an exit date, as causes do in any language.
pub fn tells_exits(column: &Column, exits: &Column) -> bool {
    let mut counts = foldhash::HashMap::<String, [usize; 2]>::default();
    for (value, exit) in sample(column).zip(sample(exits)) {
        counts.entry(value.plain()).or_default()[usize::from(is_dated(exit))] += 1;
    }
    let total = |of: fn(&[usize; 2]) -> usize| counts.values().map(of).sum::<usize>();
    let rarer_kind = total(|rows| rows[0]).min(total(|rows| rows[1]));
    let exceptions = total(|rows| rows[0].min(rows[1]));
    counts.len() <= MOST_CAUSES.min(rarer_kind / 3) && 20 * exceptions <= rarer_kind
}

/// The columns of 0 and 1 that are named after a cause. Of two that are set together, only one can
/// be: the one with the plainer name.
pub fn flags_among<'a>(columns: &[&'a Column]) -> Vec<(Cause, &'a Column)> {
    let flag = |&column: &&'a Column| {
        Some((cause_flagged_by(&column.name)?, column)).filter(|_| is_flag(column))
    };
    let mut candidates: Vec<_> = columns.iter().filter_map(flag).collect();
    candidates.order_by_key(|(cause, column)| (*cause, column.name.len()));
    let mut flags: Vec<(Cause, &Column)> = Vec::new();
    for (cause, column) in candidates {
        let overlaps = |(_, other): &(Cause, &Column)| {
            let both = sample(column).zip(sample(other)).filter(|&(a, b)| is_set(a) && is_set(b));
            10 * both.count() > sample(column).filter(|&cell| is_set(cell)).count()
        };
        if !flags.iter().any(overlaps) {
            flags.push((cause, column));
        }
    }
    flags
}

impl Guess {
    /// Gives each value its cause, or makes a question of it.
    pub(super) fn sort_causes(
        &mut self,
        causes: &Column,
        issues: Option<&Column>,
        exits: Option<&Column>,
    ) {
        let mut assumed = Vec::new();
        let mut undated = Vec::new();
        let mut censored = Vec::new();
        let values = cause_values(causes, issues, exits);
        let undated_rows = values.iter().map(|value| value.rows - value.dated);
        let most_undated = undated_rows.max().unwrap_or(0);
        for CauseValue { value, rows, dated, past } in values {
            let is_dated = 2 * dated > rows;
            let by_dates = if is_dated { Cause::Other } else { Cause::InForce };
            let ask = |why, meanwhile| Err(Question { value: value.clone(), why, meanwhile });
            let answer = match meaning_in(causes, &value) {
                Meaning::Is(Cause::InForce) if 2 * past > rows => ask(
                    "reads as in force, but most of its rows have a past exit date",
                    Cause::InForce,
                ),
                Meaning::Is(cause) => {
                    let lacks_dates = cause != Cause::InForce && exits.is_some() && !is_dated;
                    undated.extend(lacks_dates.then(|| value.clone()));
                    Ok(cause)
                }
                // A few stray dates among empty cells are for the checks to find.
                Meaning::Censored if past > 0 && 10 * dated >= 9 * rows => {
                    censored.push(value.clone());
                    Ok(Cause::Other)
                }
                Meaning::Censored => Ok(Cause::InForce),
                Meaning::Left => ask("says that the contract has ended, but not why", Cause::Other),
                Meaning::Unclear => ask("can be read in two ways", by_dates),
                Meaning::Unknown if is_dated => {
                    ask("is not a known word, and its rows have exit dates", by_dates)
                }
                Meaning::Unknown if is_missing_word(&value) => Ok(Cause::InForce),
                Meaning::Unknown if exits.is_none() => ask("is not a known word", Cause::Other),
                Meaning::Unknown if rows - dated < most_undated => ask(
                    "is not a known word, nor the commonest among rows with no exit date",
                    by_dates,
                ),
                Meaning::Unknown => {
                    assumed.push(value.clone());
                    Ok(Cause::InForce)
                }
            };
            match answer {
                Ok(cause) => self.causes.entry(cause).or_default().push(value),
                Err(question) => self.questions.push(question),
            }
        }
        let doubts = [
            (assumed, "not a known word, and taken as in force since its rows have no exit date"),
            (
                undated,
                "reads as an exit, but most of its rows have no exit date and will be rejected",
            ),
            (censored, "taken as another exit, so that observation stops on each row's end date"),
        ];
        let doubts = doubts.into_iter().filter(|(values, _)| !values.is_empty());
        self.doubts
            .extend(doubts.map(|(values, doubt)| format!("{}: {doubt}", quoted_list(values))));
        if !self.causes.contains_key(&Cause::Surrender) && self.questions.is_empty() {
            self.doubts.push("no cause was recognised as a surrender".to_owned());
        }
    }

    /// Rows with no flag are in force, unless their end dates say when observation stopped.
    pub(super) fn take_flags(&mut self, flags: &[(Cause, &Column)], exits: Option<&Column>) {
        for (cause, column) in flags {
            self.flags.entry(*cause).or_default().push(column.name.clone());
        }
        let is_no_flag = |exits: &&Column| flags.iter().all(|(_, flag)| flag.name != exits.name);
        let Some(exits) = exits.filter(is_no_flag) else { return };
        let unflagged = |&row: &usize| !flags.iter().any(|(_, flag)| is_set(flag.values.cell(row)));
        let rows: Vec<_> = (0..exits.values.len())
            .filter(unflagged)
            .take(1000)
            .map(|row| exits.values.cell(row))
            .collect();
        let dated = rows.iter().filter(|&&cell| is_dated(cell)).count();
        self.ends_dated_in_force =
            10 * dated >= 9 * rows.len() && rows.iter().any(|cell| *cell != rows[0]);
        if self.ends_dated_in_force {
            self.doubts.push(format!(
                "rows with no flag have a date in \"{}\", and are observed until then",
                exits.name
            ));
        }
    }
}
