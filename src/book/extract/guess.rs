//! A first mapping of an unknown extract, from its column names and what the columns hold.

use std::collections::BTreeMap;

use super::cleaning::PLAUSIBLE;
use super::settings::{Cause, Part};
use super::vocabulary::{cause_flagged, cause_named, names_an_amount, rank_as};
use crate::base::calendar::Date;
use crate::base::order::Order;
use crate::base::table::{Cell, Column, Table, Values};
use crate::base::text::{folded, natural_order};
use crate::input::{is_missing_word, loose_name};

/// Enough rows to tell identifiers from labels.
const SAMPLED_ROWS: usize = 10_000;
const MOST_CAUSES: usize = 50;
const MOST_PROPOSED_SEGMENTS: usize = 6;

#[derive(Debug, Default)]
pub struct Guess {
    pub columns: BTreeMap<Part, String>,
    pub causes: BTreeMap<Cause, Vec<String>>,
    /// Values of the cause column that no word explains, placed by whether their rows have an exit
    /// date.
    pub unrecognised: Vec<String>,
    pub segment: Option<String>,
    /// Dates of birth that are left unmapped, because too many rows would be rejected for lacking
    /// one.
    pub patchy_births: Option<String>,
}

pub fn guess(extract: &Table) -> Guess {
    let mut free: Vec<&Column> = extract.columns().iter().collect();
    let mut chosen = BTreeMap::new();
    // The parts with the most telling words pick first, and the cause before the exit date that
    // must agree with it.
    use Part::*;
    for part in
        [BirthDate, IssueDate, Cause, ExitDate, EntryDate, IssueAge, Sex, Reserve, Person, Id]
    {
        let place = match part {
            IssueDate => issue_date(&free),
            Cause => best(&free, merit_as_cause),
            ExitDate => best(&free, |column| merit_as_exit(column, chosen.get(&Cause).copied())),
            _ => {
                best(&free, |column| rank_as(part, &column.name).filter(|_| can_play(part, column)))
            }
        };
        chosen.extend(place.map(|place| (part, free.remove(place))));
    }

    let segment = free.iter().chain(chosen.get(&Sex)).find(|column| is_segment(column));
    let mut guess =
        Guess { segment: segment.map(|column| column.name.clone()), ..Guess::default() };
    // A column with the part's own name plays it, mapped or not.
    let is_patchy =
        |births: &Column| share(births, is_dated) < 0.9 && loose_name(&births.name) != "birth date";
    if chosen.get(&BirthDate).is_some_and(|births| is_patchy(births)) {
        guess.patchy_births = chosen.remove(&BirthDate).map(|births| births.name.clone());
    }
    if let Some(cause) = chosen.get(&Cause) {
        guess.sort_causes(cause, chosen.get(&ExitDate).copied());
    }
    Guess {
        columns: chosen.into_iter().map(|(part, column)| (part, column.name.clone())).collect(),
        ..guess
    }
}

impl Guess {
    fn sort_causes(&mut self, causes: &Column, exits: Option<&Column>) {
        let labels = causes.values.to_labels();
        // For each value, its rows with an exit date less those without.
        let mut dated = vec![0i64; labels.names.len()];
        for (row, &code) in labels.codes.iter().enumerate() {
            dated[code as usize] +=
                if exits.is_some_and(|exits| is_dated(exits.values.cell(row))) { 1 } else { -1 };
        }
        let mut values: Vec<_> = labels.names.iter().zip(dated).collect();
        values.order_by(|a, b| natural_order(&folded(a.0), &folded(b.0)));
        values.dedup_by(|a, b| folded(a.0) == folded(b.0));
        for (value, dated) in values {
            let cause = cause_in(causes, value).unwrap_or_else(|| {
                self.unrecognised
                    .extend((dated > 0 || !is_missing_word(value)).then(|| value.clone()));
                if dated > 0 { Cause::Other } else { Cause::InForce }
            });
            self.causes.entry(cause).or_default().push(value.clone());
        }
    }
}

/// The place of the first column with the lowest mark, among those that have one.
fn best<M: Ord>(columns: &[&Column], mark: impl Fn(&Column) -> Option<M>) -> Option<usize> {
    (0..columns.len())
        .filter_map(|place| Some((mark(columns[place])?, place)))
        .min()
        .map(|(_, place)| place)
}

/// By its name, or else the only column that is full of dates.
fn issue_date(columns: &[&Column]) -> Option<usize> {
    let is_full = |column: &Column| share(column, is_dated) > 0.9;
    let by_name = |column: &Column| {
        let rank =
            rank_as(Part::IssueDate, &column.name).filter(|_| can_play(Part::IssueDate, column))?;
        Some((!is_full(column), !is_dates(column), rank))
    };
    best(columns, by_name).or_else(|| {
        let mut full =
            (0..columns.len()).filter(|&place| is_dates(columns[place]) && is_full(columns[place]));
        full.next().filter(|_| full.next().is_none())
    })
}

/// What a column holds counts for more than its name: many are called a status.
fn merit_as_cause(column: &Column) -> Option<(bool, bool, usize)> {
    let values =
        Some(distinct(column)).filter(|values| !is_dates(column) && values.len() <= MOST_CAUSES)?;
    let causes: Vec<_> = values.iter().filter_map(|value| cause_in(column, value)).collect();
    let has_surrenders = causes.contains(&Cause::Surrender);
    let rank = rank_as(Part::Cause, &column.name).or(has_surrenders.then_some(usize::MAX))?;
    Some((!has_surrenders, causes.is_empty(), rank))
}

/// Every exit has this date, and contracts in force seldom do, as they would a maturity.
fn merit_as_exit(column: &Column, causes: Option<&Column>) -> Option<(bool, bool, bool, usize)> {
    let named = rank_as(Part::ExitDate, &column.name).filter(|_| can_play(Part::ExitDate, column));
    let is_full = share(column, is_dated) > 0.95;
    let rank = named.or((is_dates(column) && !is_full).then_some(usize::MAX))?;
    let (mut exits, mut undated) = (0, 0);
    if let Some(causes) = causes {
        let is_exit =
            |value: &String| cause_in(causes, value).is_some_and(|cause| cause != Cause::InForce);
        let ways_out: Vec<_> = distinct(causes).into_iter().filter(is_exit).collect();
        for (_, date) in sample(causes)
            .zip(sample(column))
            .filter(|(cause, _)| ways_out.contains(&cause.plain()))
        {
            exits += 1;
            undated += usize::from(!is_dated(date));
        }
    }
    Some((10 * undated > exits, named.is_none(), is_full, rank))
}

fn cause_in(column: &Column, value: &str) -> Option<Cause> {
    cause_named(value).or_else(|| cause_flagged(&column.name, value))
}

fn can_play(part: Part, column: &Column) -> bool {
    match part {
        // Dates may come as serial numbers, as 20121231, or in an order that has yet to be given.
        Part::IssueDate | Part::ExitDate | Part::BirthDate | Part::EntryDate => {
            let may_be_date = |cell: Cell| match cell.number() {
                Some(number) => number <= 0.0 || number > 3000.0,
                None => holds_digits(cell) || is_missing_word(&cell.plain()),
            };
            is_dates(column) || (!names_an_amount(&column.name) && share(column, may_be_date) > 0.8)
        }
        Part::Cause | Part::Sex => !is_dates(column) && distinct(column).len() <= MOST_CAUSES,
        Part::IssueAge | Part::Reserve => matches!(column.values, Values::Numbers(_)),
        Part::Id => !is_dates(column) && 10 * distinct(column).len() >= 9 * sample(column).count(),
        Part::Person => !is_dates(column) && 10 * distinct(column).len() >= sample(column).count(),
    }
}

/// Not an outcome, by which a law means nothing, and not named like a column of the results.
fn is_segment(column: &Column) -> bool {
    const TAKEN: [&str; 7] = ["duration", "age", "year", "step", "rate", "exposure", "events"];
    is_text(column)
        && (2..=MOST_PROPOSED_SEGMENTS).contains(&distinct(column).len())
        && merit_as_cause(column).is_none_or(|(_, has_no_cause, _)| has_no_cause)
        && !TAKEN.contains(&folded(&column.name).as_str())
}

/// Whether a cell holds a date, and not a placeholder such as 0 or 9999-12-31.
fn is_dated(cell: Cell) -> bool {
    match cell {
        Cell::Empty | Cell::Trend(_) => false,
        Cell::Date(date) => PLAUSIBLE.contains(&date) && date != Date::first_of(1900),
        Cell::Number(number) => {
            number != 0.0 && !(100_000.0..10_000_000.0).contains(&number) && number < 22e6
        }
        Cell::Text(text) => text.contains(|c| matches!(c, '1'..='9')) && !text.contains("9999"),
    }
}

fn is_dates(column: &Column) -> bool {
    matches!(column.values, Values::Dates(_))
}

fn is_text(column: &Column) -> bool {
    matches!(column.values, Values::Labels(_) | Values::Texts(_))
}

fn holds_digits(cell: Cell) -> bool {
    cell.plain().bytes().filter(u8::is_ascii_digit).count() >= 4
}

/// Rows spread over the whole file, which may be sorted.
fn sample(column: &Column) -> impl Iterator<Item = Cell<'_>> {
    let rows = column.values.len();
    (0..rows).step_by(rows.div_ceil(SAMPLED_ROWS).max(1)).map(|row| column.values.cell(row))
}

fn share(column: &Column, holds: impl Fn(Cell) -> bool) -> f64 {
    sample(column).filter(|&cell| holds(cell)).count() as f64 / sample(column).count() as f64
}

fn distinct(column: &Column) -> foldhash::HashSet<String> {
    sample(column).map(Cell::plain).collect()
}
