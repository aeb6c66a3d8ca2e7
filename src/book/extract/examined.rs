//! The amounts and labels of an extract that checks look at, beyond those that cleaning needs.

use std::sync::Arc;

use super::cleaning::read_ahead;
use super::contracts::{Contracts, read_column};
use super::settings::{Extract, Part};
use super::variables::Variables;
use super::vocabulary::{names_an_amount, rank_as};
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::base::table::Values;
use crate::input::{ColumnType, ReadColumn, Reader};

/// In a file this short, a label may seldom repeat, and all text is taken for labels.
const FEW_ROWS: usize = 200;

#[derive(Default)]
pub struct Examined {
    pub columns: Vec<ExaminedColumn>,
    /// Why a mapped column could not be read at all.
    pub failures: Vec<(String, Error)>,
}

pub struct ExaminedColumn {
    pub name: String,
    pub place: usize,
    pub part: Option<Part>,
    pub read: ReadColumn,
}

impl ExaminedColumn {
    pub fn numbers(&self) -> Option<&Arc<Vec<f64>>> {
        if let Values::Numbers(numbers) = &self.read.values { Some(numbers) } else { None }
    }
}

impl Examined {
    pub fn read(contracts: &Contracts, progress: &Progress) -> Result<Examined> {
        let variables = &contracts.variables;
        let requests = requests(variables, contracts.len() <= FEW_ROWS, progress);
        // One pass for all; each column's fault is met again below.
        drop(variables.reader.read(&requests, progress));
        let mut examined = Examined::default();
        for (place, kind) in requests {
            let name = variables.reader.names()[place].clone();
            let part = variables.part_of(place);
            match read_column(variables, place, kind, progress) {
                Ok(read) => examined.columns.push(ExaminedColumn { name, place, part, read }),
                Err(error) => examined.failures.extend(part.map(|_| (name, error))),
            }
        }
        progress.check().map(|()| examined)
    }

    /// Reads in one pass what cleaning and the checks need, and the variables of `also`.
    pub fn read_ahead(
        reader: Arc<Reader>,
        settings: &Extract,
        also: &[String],
        progress: &Progress,
    ) {
        read_ahead(
            reader,
            settings,
            also,
            &|variables| requests(variables, false, progress),
            progress,
        );
    }

    pub fn of_part(&self, part: Part) -> Option<&ExaminedColumn> {
        self.columns.iter().find(|column| column.part == Some(part))
    }

    pub fn reserves(&self) -> Option<&Arc<Vec<f64>>> {
        self.of_part(Part::Reserve)?.numbers()
    }
}

fn requests(
    variables: &Variables,
    is_short: bool,
    progress: &Progress,
) -> Vec<(usize, ColumnType)> {
    let reader = &variables.reader;
    let unmapped = |column: usize| {
        let name = &reader.names()[column];
        let is_flag = variables.flags.iter().any(|&(_, flag)| flag == column);
        let is_birth = variables.column_of(Part::BirthDate).is_none()
            && rank_as(Part::BirthDate, name).is_some();
        match reader.likely_type(column, progress).ok()? {
            _ if is_flag || variables.unmapped_id() == Some(column) => None,
            ColumnType::Label => Some(ColumnType::Label),
            ColumnType::Text => is_short.then_some(ColumnType::Label),
            ColumnType::Number => names_an_amount(name).then_some(ColumnType::Number),
            ColumnType::Date => is_birth.then_some(ColumnType::Date),
            ColumnType::Auto => None,
        }
    };
    let kind = |column| match variables.part_of(column) {
        Some(Part::Reserve | Part::IssueAge) => Some(ColumnType::Number),
        Some(Part::Sex) => Some(ColumnType::Label),
        Some(_) => None,
        None => unmapped(column),
    };
    (0..reader.names().len()).filter_map(|column| Some((column, kind(column)?))).collect()
}
