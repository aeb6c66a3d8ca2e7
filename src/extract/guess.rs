//! A first mapping of an unknown extract, from its column names and what the columns hold.

use std::collections::BTreeMap;

use super::settings::{Cause, Part};
use super::vocabulary::{cause_named, rank_as};
use crate::table::{Cell, Column, Table, Values};
use crate::text::{folded, natural_order};

/// Enough rows to tell identifiers from labels.
const SAMPLED_ROWS: usize = 10_000;
const MOST_CAUSES: usize = 50;
const MOST_PROPOSED_SEGMENTS: usize = 6;

#[derive(Debug, Default)]
pub struct Guess {
    pub columns: BTreeMap<Part, String>,
    pub causes: BTreeMap<Cause, Vec<String>>,
    /// Values of the cause column that no word explains, placed by whether their rows have an exit date.
    pub unrecognised: Vec<String>,
    pub segment: Option<String>,
}

pub fn guess(extract: &Table) -> Guess {
    let mut free: Vec<&Column> = extract.columns().iter().collect();
    let mut chosen = BTreeMap::new();
    // The parts with the most telling words pick first.
    use Part::*;
    for part in [BirthDate, IssueDate, ExitDate, EntryDate, Cause, IssueAge, Sex, Reserve, Person, Id] {
        let ranked = free.iter().enumerate().filter_map(|(place, column)| Some((rank_as(part, &column.name)?, place)));
        let by_name = ranked.filter(|&(_, place)| can_play(part, free[place])).min().map(|(_, place)| place);
        chosen.extend(by_name.map(|place| (part, free.remove(place))));
    }
    for part in [IssueDate, ExitDate, Cause] {
        let by_content: Vec<_> = (0..free.len()).filter(|&place| looks_like(part, free[place])).collect();
        if let ([place], false) = (&by_content[..], chosen.contains_key(&part)) {
            chosen.insert(part, free.remove(*place));
        }
    }

    let is_segment = |column: &&&Column| is_text(column) && (2..=MOST_PROPOSED_SEGMENTS).contains(&distinct(column));
    let segment = free.iter().chain(chosen.get(&Sex)).find(is_segment).map(|column| column.name.clone());
    let mut guess = Guess { segment, ..Guess::default() };
    if let Some(cause) = chosen.get(&Cause) {
        guess.sort_causes(cause, chosen.get(&ExitDate).copied());
    }
    Guess { columns: chosen.into_iter().map(|(part, column)| (part, column.name.clone())).collect(), ..guess }
}

impl Guess {
    fn sort_causes(&mut self, causes: &Column, exits: Option<&Column>) {
        let labels = causes.values.to_labels();
        // For each value, its rows with an exit date less those without.
        let mut dated = vec![0i64; labels.names.len()];
        for (row, &code) in labels.codes.iter().enumerate() {
            dated[code as usize] +=
                if exits.is_some_and(|exits| exits.values.cell(row) != Cell::Empty) { 1 } else { -1 };
        }
        let mut values: Vec<_> = labels.names.iter().zip(dated).collect();
        values.sort_by(|a, b| natural_order(&folded(a.0), &folded(b.0)));
        values.dedup_by(|a, b| folded(a.0) == folded(b.0));
        for (value, dated) in values {
            let cause = cause_named(value).unwrap_or_else(|| {
                self.unrecognised.push(value.clone());
                if dated > 0 { Cause::Other } else { Cause::InForce }
            });
            self.causes.entry(cause).or_default().push(value.clone());
        }
    }
}

fn can_play(part: Part, column: &Column) -> bool {
    let is_dates = matches!(column.values, Values::Dates(_));
    match part {
        // Dates may come as serial numbers, as 20121231, or in an order that has yet to be given.
        Part::IssueDate | Part::ExitDate | Part::BirthDate | Part::EntryDate => {
            is_dates
                || share(column, |cell| {
                    cell == Cell::Empty || cell.number().map_or(holds_digits(cell), |number| number > 3000.0)
                }) > 0.8
        }
        Part::Cause | Part::Sex => !is_dates && distinct(column) <= MOST_CAUSES,
        Part::IssueAge | Part::Reserve => matches!(column.values, Values::Numbers(_)),
        Part::Id => !is_dates && 10 * distinct(column) >= 9 * sample(column).count(),
        Part::Person => !is_dates && 10 * distinct(column) >= sample(column).count(),
    }
}

fn looks_like(part: Part, column: &Column) -> bool {
    let is_dates = matches!(column.values, Values::Dates(_));
    let mostly_filled = share(column, |cell| cell != Cell::Empty) > 0.95;
    match part {
        Part::IssueDate => is_dates && mostly_filled,
        Part::ExitDate => is_dates && !mostly_filled,
        _ => {
            is_text(column)
                && distinct(column) <= MOST_CAUSES
                && sample(column).any(|cell| cause_named(&cell.plain()) == Some(Cause::Surrender))
        }
    }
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

fn distinct(column: &Column) -> usize {
    sample(column).map(Cell::plain).collect::<foldhash::HashSet<_>>().len()
}
