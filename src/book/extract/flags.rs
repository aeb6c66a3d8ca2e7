//! A cause told by one column for each way out, of 0 and 1 or of dates.

use std::sync::Arc;

use super::dates::DateColumn;
use super::fate::Rule;
use super::settings::Cause;
use super::vocabulary::flag_value;
use crate::base::parallel;
use crate::base::table::Labels;

pub struct Flag {
    cause: Cause,
    name: String,
    cells: Arc<Labels>,
    /// For each label, whether it sets the flag; `None` if it says neither yes nor no.
    is_set: Vec<Option<bool>>,
}

impl Flag {
    pub fn new(cause: Cause, name: &str, cells: Arc<Labels>) -> Flag {
        let is_set = cells.names.iter().map(|value| flag_value(value)).collect();
        Flag { cause, name: name.to_owned(), cells, is_set }
    }

    /// Set in each row that has a date.
    pub fn of_dates(cause: Cause, name: &str, exits: &DateColumn) -> Flag {
        let codes = parallel::column(exits.dates.len(), |row| u32::from(!exits.is_missing_at(row)));
        let names = vec!["0".to_owned(), "1".to_owned()];
        Flag::new(cause, name, Arc::new(Labels { names, codes, ordered: false }))
    }
}

#[inline]
pub fn flagged_cause(flags: &[Flag], row: usize) -> Result<Cause, Rule> {
    let mut cause = Cause::InForce;
    for flag in flags {
        if flag.is_set[flag.cells.codes[row] as usize].ok_or(Rule::UnreadableFlag)? {
            if cause != Cause::InForce && cause != flag.cause {
                return Err(Rule::SeveralCauses);
            }
            cause = flag.cause;
        }
    }
    Ok(cause)
}

/// `lapsed is "1", died is "1"`.
pub fn shown_flags(flags: &[Flag], row: usize) -> String {
    let shown = |flag: &Flag| format!("{} is \"{}\"", flag.name, flag.cells.get(row));
    flags.iter().map(shown).collect::<Vec<_>>().join(", ")
}
