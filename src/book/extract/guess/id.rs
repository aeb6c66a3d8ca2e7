//! Which column identifies the contracts, and what it means when it repeats.

use super::causes::MOST_CAUSES;
use super::cells::{distinct, is_dated, is_dates, sample, share};
use super::{Guess, ReadTexts};
use crate::base::order::Order;
use crate::base::table::{Cell, Column};
use crate::base::text::counted;
use crate::book::extract::settings::{Part, Repeats};
use crate::book::extract::vocabulary::{
    names_a_number, names_an_amount, names_the_contract, rank_as,
};
use crate::book::ids::Ids;

/// Each costs a pass over the file.
const MOST_CANDIDATES: usize = 6;

/// The dates by which rows that share an id are told to be one contract, or several.
pub struct LifeColumns<'a> {
    pub issues: Option<&'a Column>,
    pub births: Option<&'a Column>,
    pub exits: Option<&'a Column>,
}

/// How the rows that repeat a column's value compare with the first row that has it.
struct Recurrence {
    rows: usize,
    repeats: usize,
    /// With another issue or birth date.
    other_lives: usize,
    /// With another exit date, where both have one.
    other_exits: usize,
    /// Those that have an exit date where the first has none, less those that lose it.
    exits_gained: i64,
}

impl LifeColumns<'_> {
    fn recurrence(&self, mut ids: Ids) -> Recurrence {
        let repeats = ids.repeats(|_| true);
        let count = |column: Option<&Column>, holds: &dyn Fn(Cell, Cell) -> bool| {
            let Some(Column { values, .. }) = column else { return 0 };
            let pairs = repeats
                .iter()
                .map(|&(row, first)| [row, first].map(|row| values.cell(row as usize)));
            pairs.filter(|&[repeat, first]| repeat != first && holds(repeat, first)).count()
        };
        let gained = count(self.exits, &|repeat, first| is_dated(repeat) && !is_dated(first));
        let lost = count(self.exits, &|repeat, first| !is_dated(repeat) && is_dated(first));
        Recurrence {
            rows: ids.texts.len(),
            repeats: repeats.len(),
            other_lives: count(self.issues, &|_, _| true).max(count(self.births, &|_, _| true)),
            other_exits: count(self.exits, &|repeat, first| is_dated(repeat) && is_dated(first)),
            exits_gained: gained as i64 - lost as i64,
        }
    }
}

impl Guess {
    /// An id is unique, or comes back for the same contract. A column with no telling name is taken
    /// only in the second case, where leaving it out would count contracts several times.
    pub(super) fn choose_id<'a>(
        &mut self,
        free: &[&'a Column],
        lives: &LifeColumns,
        read_texts: ReadTexts,
    ) -> Option<&'a Column> {
        let mut candidates: Vec<_> =
            free.iter().filter_map(|&column| Some((rank_as_id(column)?, column))).collect();
        candidates.order_by_key(|(rank, _)| *rank);
        let mut doubtful = None;
        for (rank, column) in candidates.into_iter().take(MOST_CANDIDATES) {
            let name = &column.name;
            let Some(ids) = read_texts(name) else { continue };
            let found = lives.recurrence(Ids::new(ids));
            let rows = counted(found.repeats, "row");
            let is_named = rank < usize::MAX;
            let is_one_contract = match is_named {
                true => 10 * found.other_lives <= found.repeats,
                false => {
                    10 * found.repeats > found.rows
                        && 1000 * (found.other_lives + found.other_exits) <= found.repeats
                }
            };
            if is_one_contract {
                // Rows that go back in time lose their exits.
                let is_backwards = -20 * found.exits_gained > found.repeats as i64;
                let kept = if is_backwards { Repeats::First } else { Repeats::Last };
                self.repeats = (found.repeats > 0).then_some(kept);
                self.repeats_doubt = self.repeats.map(|_| {
                    format!(
                        "\"{name}\" repeats in {rows}: \
                     repeats = \"{kept}\" keeps the {kept} row of each id"
                    )
                });
                return Some(column);
            }
            let is_plainly_one = names_the_contract(name) && names_a_number(name);
            if is_named && (10 * found.repeats <= found.rows || is_plainly_one) {
                doubtful.get_or_insert((column, rows));
            }
        }
        let Some((column, rows)) = doubtful else {
            self.doubts.push(
                "no column was recognised as the id, so a repeated contract may pass unseen"
                    .to_owned(),
            );
            return None;
        };
        self.repeats_doubt = Some(format!(
            "\"{}\" repeats in {rows}, often with other dates: those rows are rejected. If it \
             identifies persons, map it as person",
            column.name
        ));
        Some(column)
    }
}

/// The lower the better; the highest is for a column that only looks like one.
fn rank_as_id(column: &Column) -> Option<usize> {
    if is_dates(column) || share(column, |cell| cell == Cell::Empty) >= 0.5 {
        return None;
    }
    let values = distinct(column).len();
    let is_varied = values > MOST_CAUSES.min(9 * sample(column).count() / 10);
    let is_code = || {
        let has_decimals =
            sample(column).any(|cell| cell.number().is_some_and(|number| number.fract() != 0.0));
        values > MOST_CAUSES && !has_decimals && !names_an_amount(&column.name)
    };
    match rank_as(Part::Id, &column.name) {
        Some(rank) => (is_varied || names_the_contract(&column.name)).then_some(rank),
        None => is_code().then_some(usize::MAX),
    }
}
