//! What a name in a study stands for: a band, a mapped part, a column of the file, or something
//! derived.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::bands::Band;
use super::settings::{Extract, Part};
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::base::text::{nearest, quoted_list, same_name};
use crate::input::filter::Filter;
use crate::input::filter::tree::Operand;
use crate::input::{ColumnType, Frame, Reader};

pub struct Variables {
    pub reader: Arc<Reader>,
    parts: BTreeMap<Part, usize>,
    bands: BTreeMap<String, Band>,
}

#[derive(Clone, Copy)]
pub enum Variable<'a> {
    Column(usize),
    Band(&'a Band, &'a str),
    /// Whole years from birth to issue.
    IssueAge,
    IssueYear,
}

impl Variables {
    pub fn new(reader: Arc<Reader>, settings: &Extract) -> Result<Variables> {
        let mut parts = BTreeMap::new();
        for &part in Part::ALL {
            parts.extend(settings.columns.find(part, &reader)?.map(|column| (part, column)));
        }
        let variables = Variables { reader, parts, bands: settings.bands.clone() };
        for part in [Part::IssueDate, Part::ExitDate, Part::Cause] {
            // No result can do without these, so their absence is a fault, and not a part left for
            // later.
            variables.require(part).map_err(|_| {
                Error::setting(format!("extract.columns.{part}"), variables.choice())
            })?;
        }
        for (name, band) in &variables.bands {
            variables
                .unbanded(band.checked_source(name)?)
                .map_err(|error| Error::setting(format!("extract.bands.{name}.of"), error))?;
        }
        Ok(variables)
    }

    pub fn column_of(&self, part: Part) -> Option<usize> {
        self.parts.get(&part).copied()
    }

    pub fn require(&self, part: Part) -> Result<usize> {
        self.column_of(part)
            .ok_or_else(|| Error::missing(&format!("extract.columns.{part}"), self.choice()))
    }

    fn choice(&self) -> String {
        format!(
            "say which column of {} it is, among {}",
            self.reader.name(),
            quoted_list(self.reader.names())
        )
    }

    pub fn find(&self, name: &str) -> Result<Variable<'_>> {
        match self.bands.iter().find(|(band, _)| same_name(band, name)) {
            Some((name, band)) => Ok(Variable::Band(band, band.checked_source(name)?)),
            None => self.unbanded(name),
        }
    }

    /// Bands aside, so that one may take the name of the column that it groups.
    pub fn unbanded(&self, name: &str) -> Result<Variable<'_>> {
        let part = Part::from_word(name);
        if let Some(column) =
            part.and_then(|part| self.column_of(part)).or_else(|| self.reader.find(name))
        {
            return Ok(Variable::Column(column));
        }
        match part {
            Some(Part::IssueAge) if self.column_of(Part::BirthDate).is_some() => {
                Ok(Variable::IssueAge)
            }
            Some(part) => self.require(part).map(Variable::Column),
            None if same_name(name, "issue_year") => Ok(Variable::IssueYear),
            None if name.starts_with('[') => Err(Error::new(format!(
                "\"{name}\" is taken as one name; a list needs quotes that the shell keeps, as in \
                 --set 'lapse.by=[\"a\", \"b\"]'"
            ))),
            None => {
                let known = self.reader.names().iter().chain(self.bands.keys()).map(String::as_str);
                let nearest = nearest(name, known).unwrap_or_default();
                Err(Error::new(format!(
                    "{} has no column or band \"{name}\"; the nearest is \"{nearest}\"",
                    self.reader.name()
                )))
            }
        }
    }

    pub fn type_for(operand: Operand) -> ColumnType {
        match operand {
            Operand::Text => ColumnType::Label,
            Operand::Number => ColumnType::Number,
            Operand::Date => ColumnType::Date,
            Operand::Any => ColumnType::Auto,
        }
    }

    pub fn type_of_source(band: &Band) -> ColumnType {
        if band.is_of_dates() { ColumnType::Date } else { ColumnType::Number }
    }

    /// The columns of the parts that cleaning needs.
    fn cleaning_requests(&self) -> Vec<(usize, ColumnType)> {
        let dates = [Part::IssueDate, Part::ExitDate, Part::BirthDate, Part::EntryDate]
            .map(|part| (part, ColumnType::Date));
        let parts = dates
            .into_iter()
            .chain([(Part::Cause, ColumnType::Label), (Part::Id, ColumnType::Text)]);
        parts.filter_map(|(part, kind)| Some((self.column_of(part)?, kind))).collect()
    }

    pub fn read_parts(&self, progress: &Progress) -> Result<Frame> {
        self.reader.read(&self.cleaning_requests(), progress)
    }

    /// Saves passes over the file: the reader keeps the parts, the filter's columns and `also`.
    pub fn read_ahead(&self, filter: Option<&Filter>, also: &[String], progress: &Progress) {
        let filtered = filter
            .iter()
            .flat_map(|filter| filter.columns())
            .map(|(name, operand)| (name, Variables::type_for(operand)));
        let mut wanted = self.cleaning_requests();
        for (name, kind) in
            filtered.chain(also.iter().map(|name| (name.as_str(), ColumnType::Label)))
        {
            if let Ok(Some(request)) = self.request(name, kind)
                && !wanted.contains(&request)
            {
                wanted.push(request);
            }
        }
        // A fault in a column belongs to the result that needs it, which will meet it again.
        drop(self.reader.read(&wanted, progress));
    }

    /// What reading a variable as `kind` assumed, such as the origin of its day numbers.
    pub fn warnings(
        &self,
        name: &str,
        kind: ColumnType,
        progress: &Progress,
    ) -> Result<Vec<String>> {
        match self.request(name, kind)? {
            Some(request) => Ok(self.reader.read(&[request], progress)?.warnings),
            None => Ok(Vec::new()),
        }
    }

    /// The column behind a variable, unless it is derived.
    fn request(&self, name: &str, kind: ColumnType) -> Result<Option<(usize, ColumnType)>> {
        let (variable, kind) = match self.find(name)? {
            Variable::Band(band, source) => {
                (self.unbanded(source)?, Variables::type_of_source(band))
            }
            other => (other, kind),
        };
        Ok(if let Variable::Column(column) = variable { Some((column, kind)) } else { None })
    }
}
