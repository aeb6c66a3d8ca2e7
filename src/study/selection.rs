//! Which tables a command asks for, and computing them together.

use std::collections::HashSet;

use super::{Outcome, Role, Study, table_spec};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::progress::Progress;
use crate::base::table::Table;

#[derive(Clone, Debug)]
pub enum Selection {
    /// The main table of each section.
    Main,
    /// Every table but the listings.
    All,
    Named(Vec<String>),
}

pub struct Selected {
    pub outcomes: Vec<Outcome>,
    /// Why tables were left out: a main one needs a part that the study lacks, or an extra failed.
    pub lacking: Vec<Error>,
}

impl Selection {
    pub fn compute(&self, study: &Study, progress: &Progress) -> Result<Selected> {
        match self {
            Selection::Main => of_roles(study, &[Role::Main], progress),
            Selection::All => of_roles(study, &[Role::Main, Role::Result, Role::Extra], progress),
            Selection::Named(names) => named(study, names, progress),
        }
    }
}

impl Selected {
    pub fn tables(&self) -> Vec<Table> {
        self.outcomes.iter().map(|outcome| outcome.table.clone()).collect()
    }

    pub fn warnings(&self) -> Vec<String> {
        let of_tables = distinct_warnings(self.outcomes.iter().map(|outcome| &outcome.table));
        self.lacking.iter().map(Error::to_string).chain(of_tables).collect()
    }
}

/// Each warning once, however many tables rest on it.
pub fn distinct_warnings<'a>(tables: impl IntoIterator<Item = &'a Table>) -> Vec<String> {
    let mut seen = HashSet::new();
    tables
        .into_iter()
        .flat_map(Table::warnings)
        .filter(|warning| seen.insert(*warning))
        .cloned()
        .collect()
}

pub fn nothing_to_run() -> Error {
    Error::new("the study has no section to run; `lapselab init EXTRACT` writes one that has")
}

fn named(study: &Study, names: &[String], progress: &Progress) -> Result<Selected> {
    // A misspelt name is refused before any long work.
    let mut specs = names.iter().map(|name| table_spec(name)).collect::<Result<Vec<_>>>()?;
    let mut seen = HashSet::new();
    specs.retain(|spec| seen.insert(spec.name));
    let outcomes =
        specs.iter().map(|spec| study.compute(spec.name, progress)).collect::<Result<_>>()?;
    Ok(Selected { outcomes, lacking: Vec::new() })
}

fn of_roles(study: &Study, roles: &[Role], progress: &Progress) -> Result<Selected> {
    let (mut outcomes, mut lacking) = (Vec::new(), Vec::new());
    for spec in study.tables().filter(|spec| roles.contains(&spec.role)) {
        match study.compute(spec.name, progress) {
            Ok(outcome) => outcomes.push(outcome),
            Err(error) if error.kind() == ErrorKind::Cancelled => return Err(error),
            // A section asks for its main table, and for the others only by their settings.
            Err(error) if error.kind() == ErrorKind::Missing && spec.role != Role::Main => {}
            Err(error) if error.kind() == ErrorKind::Missing || spec.role == Role::Extra => {
                lacking.push(error.within(spec.name))
            }
            Err(error) if spec.role == Role::Main => return Err(error),
            Err(error) => return Err(error.within(spec.name)),
        }
    }
    if outcomes.is_empty() {
        return Err(lacking.into_iter().next().unwrap_or_else(nothing_to_run));
    }
    Ok(Selected { outcomes, lacking })
}
