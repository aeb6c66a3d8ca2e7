//! Counting a person once, however many contracts they hold.

use rayon::prelude::*;

use super::lives::{Life, Lives, Window};
use crate::base::calendar::Date;
use crate::base::parallel;
use crate::base::table::Labels;

pub struct Persons {
    pub lives: Lives,
    /// How many have contracts that disagree on the day of birth or of death.
    pub in_conflict: usize,
}

/// Gives each day of a person's life to the oldest of their contracts in force on that day, and
/// ends it at the earliest death recorded. A contract with no person stands alone.
pub fn by_person(contracts: &Lives, person: &Labels) -> Persons {
    let mut lives: Vec<Option<Life>> = parallel::column(contracts.rows(), |row| contracts.get(row));
    let held = |(row, life): (usize, &Option<Life>)| {
        life.filter(|_| !person.get(row).is_empty())
            .map(|life| (person.codes[row], life.first_day, row as u32))
    };
    let mut holdings: Vec<(u32, Date, u32)> =
        parallel::filter_map(lives.len(), |row| held((row, &lives[row])));
    holdings.par_sort_unstable();

    let mut in_conflict = 0;
    for holding in holdings.chunk_by(|a, b| a.0 == b.0).filter(|holding| holding.len() > 1) {
        let own = || {
            holding
                .iter()
                .filter_map(|&(_, _, row)| Some((row as usize, contracts.get(row as usize)?)))
        };
        let birth = own().find_map(|(_, life)| life.birth.known()).unwrap_or(Date::MISSING);
        let death = own().filter(|(_, life)| life.event).map(|(_, life)| life.last_day).min();
        let disagrees = |life: Life| {
            life.birth.known().is_some_and(|own| own != birth)
                || death.is_some_and(|death| life.last_day > death)
        };
        in_conflict += usize::from(own().any(|(_, life)| disagrees(life)));
        let mut uncovered = Date::MISSING;
        for (row, life) in own() {
            let part = life.within(Window { from: uncovered, to: death.unwrap_or(life.last_day) });
            lives[row] =
                part.map(|part| Life { birth, event: Some(part.last_day) == death, ..part });
            uncovered = uncovered.max(life.last_day.plus_days(1));
        }
    }
    Persons { lives: Lives::Listed(lives), in_conflict }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn life(first: i32, last: i32, event: bool) -> Option<Life> {
        Some(Life {
            issue: Date(0),
            birth: Date(-9000),
            first_day: Date(first),
            last_day: Date(last),
            event,
        })
    }

    #[test]
    fn overlaps_count_once_gaps_stay_and_there_is_one_death() {
        let contracts = [
            ("a", life(50, 400, true), life(101, 400, true)),
            ("a", life(0, 100, false), life(0, 100, false)),
            ("a", life(300, 400, true), None),
            ("b", life(0, 10, false), life(0, 10, false)),
            ("b", life(20, 30, false), life(20, 30, false)),
            // The death is only recorded on the later contract.
            ("c", life(0, 900, false), life(0, 60, true)),
            ("c", life(40, 60, true), None),
            ("", life(0, 5, true), life(0, 5, true)),
            ("", life(0, 5, true), life(0, 5, true)),
        ];
        let lives = Lives::Listed(contracts.iter().map(|contract| contract.1).collect());
        let persons = by_person(&lives, &contracts.iter().map(|contract| contract.0).collect());
        for (row, (_, _, expected)) in contracts.iter().enumerate() {
            assert_eq!(persons.lives.get(row), *expected, "row {row}");
        }
        assert_eq!(persons.in_conflict, 1);
    }
}
