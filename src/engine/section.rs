//! What a stage module declares: a section's settings and its tables.

use std::any::Any;
use std::sync::Arc;

use super::context::Context;
use super::snapshot::Named;
use crate::base::error::Result;
use crate::base::settings::{Key, Kind, Value};
use crate::base::table::Table;

/// Implemented by a section's settings. Listing it in `sections::SECTIONS` is all that the front
/// ends need.
pub trait Section: Named {
    /// One line on what the section is for.
    const HELP: &str;
    const TOPIC: Topic;
    /// In the order in which a reader should meet them.
    const TABLES: &[TableSpec];
}

/// A pane of the workbench and a chapter of the report.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Topic {
    Data,
    Laws,
    Backtest,
    Shocks,
    Value,
    Alm,
    Capital,
}

impl Topic {
    pub const ALL: [Topic; 7] = [
        Topic::Data,
        Topic::Laws,
        Topic::Backtest,
        Topic::Shocks,
        Topic::Value,
        Topic::Alm,
        Topic::Capital,
    ];

    pub fn title(self) -> &'static str {
        match self {
            Topic::Data => "Data",
            Topic::Laws => "Laws",
            Topic::Backtest => "Back-test",
            Topic::Shocks => "Shocks",
            Topic::Value => "Value",
            Topic::Alm => "ALM",
            Topic::Capital => "Capital",
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct TableSpec {
    pub name: &'static str,
    /// One line on what the table holds.
    pub help: &'static str,
    pub role: Role,
    pub build: fn(&Context) -> Result<Table>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// What `run` prints for the section when no table is named.
    Main,
    /// Also in reports and in `run --all`.
    Result,
    /// The same, when the study has what it needs. It never makes them fail, so that a table which
    /// a release adds breaks no script.
    Extra,
    /// One row for each contract or scenario: only given when asked for by name.
    Listing,
}

/// A section's typed settings, and the same with every default written out.
type ReadSection = (Arc<dyn Any + Send + Sync>, Option<Value>);

/// A section with its type erased, so that all can stand in one list.
#[derive(Clone, Copy)]
pub struct SectionSpec {
    pub name: &'static str,
    pub help: &'static str,
    pub topic: Topic,
    pub tables: &'static [TableSpec],
    pub kind: fn() -> Kind,
    pub read: fn(&Value) -> Result<ReadSection>,
}

impl SectionSpec {
    pub const fn of<S: Section>() -> SectionSpec {
        SectionSpec {
            name: S::NAME,
            help: S::HELP,
            topic: S::TOPIC,
            tables: S::TABLES,
            kind: S::kind,
            read: read::<S>,
        }
    }
}

fn read<S: Section>(value: &Value) -> Result<ReadSection> {
    let settings = S::read(value, &Key::new(S::NAME))?;
    let resolved = settings.write();
    Ok((Arc::new(settings), resolved))
}
