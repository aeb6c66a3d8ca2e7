//! The kinds of background work, and what each gives.

use std::path::PathBuf;

use super::sheet::{Arrangement, Sheet};
use super::solvency::SolvencyStatus;
use crate::base::error::Result;
use crate::base::table::Adoption;
use crate::base::table::query::Rows;
use crate::study::outline::Outline;
use crate::study::{TableSpec, Topic};

/// In the order in which their progress is worth showing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Lane {
    /// Sorting, filtering, searching or opening a table over the one in view.
    Query(Topic),
    /// Writing files.
    Output,
    Outline,
    Pane(Topic),
    Solvency,
}

pub enum Product {
    Sheet(Box<Sheet>),
    Arranged(Arrangement, Rows),
    /// A place among the rows in view, and a column.
    Found(usize, usize),
    /// The table that a pane should open on.
    Opening(&'static TableSpec),
    Solvency(Option<SolvencyStatus>),
    Outline(Outline),
    /// A file that was written, and the settings that use it.
    Example {
        path: PathBuf,
        settings: Adoption,
    },
    Message(String),
    Copied {
        text: Option<String>,
        message: String,
    },
}

impl From<Sheet> for Product {
    fn from(sheet: Sheet) -> Product {
        Product::Sheet(Box::new(sheet))
    }
}

pub struct Finished {
    pub lane: Lane,
    pub ticket: u64,
    pub result: Result<Product>,
}
