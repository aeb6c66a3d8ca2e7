//! What a name in a study stands for: a band, a mapped part, a column of the file, or something
//! derived.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::bands::Band;
use super::merging::{Spellings, check_spellings};
use super::settings::{Cause, Extract, Part, Repeats};
use super::vocabulary::{flag_value, names_the_contract};
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::base::settings::Key;
use crate::base::text::{nearest, quoted_list, same_name};
use crate::input::filter::Filter;
use crate::input::filter::tree::Operand;
use crate::input::{ColumnType, Frame, Reader};

pub struct Variables {
    pub reader: Arc<Reader>,
    parts: BTreeMap<Part, usize>,
    bands: BTreeMap<String, Band>,
    /// The columns that flag a cause, if the extract has no column of causes.
    pub flags: Vec<(Cause, usize)>,
    is_all_in_force: bool,
    /// For each column whose labels are merged, its name in the study and their spellings.
    pub spellings: BTreeMap<usize, (String, Spellings)>,
}

#[derive(Clone, Copy)]
pub enum Variable<'a> {
    Column(usize),
    Band(&'a Band, &'a str),
    /// Whole years from birth to issue.
    IssueAge,
    IssueYear,
    /// The issue date plus the duration, or the date of the flag that is set.
    ExitDate,
    /// The cause that the flags give.
    FlaggedCause,
}

impl Variables {
    pub fn new(reader: Arc<Reader>, settings: &Extract) -> Result<Variables> {
        let mut parts = BTreeMap::new();
        for &part in Part::ALL {
            parts.extend(settings.columns.find(part, &reader)?.map(|column| (part, column)));
        }
        // A column that merely has the name "duration" may hold anything, such as a contract's
        // term.
        if settings.columns.duration.is_some() {
            parts.remove(&Part::ExitDate);
        } else if parts.contains_key(&Part::ExitDate) || settings.all_in_force {
            parts.remove(&Part::Duration);
        }
        let mut flags = Vec::new();
        for (cause, name) in settings.flags.named() {
            let in_flags = |error| Error::setting(format!("extract.flags.{cause}"), error);
            flags.push((cause, reader.require(name).map_err(in_flags)?));
            parts.remove(&Part::Cause);
        }
        let bands = settings.bands.clone();
        let is_all_in_force = settings.all_in_force;
        let mut variables =
            Variables { reader, parts, bands, flags, is_all_in_force, spellings: BTreeMap::new() };
        let has = |part| variables.column_of(part).is_some();
        let has_exits = has(Part::ExitDate) || settings.columns.duration.is_some();
        let has_causes = has(Part::Cause) || !variables.flags.is_empty();
        if is_all_in_force && (has_exits || has_causes) {
            let message = "this extract has exit dates or causes, which would be ignored";
            return Err(Error::setting("extract.all_in_force", message));
        }
        for part in [Part::IssueDate, Part::ExitDate, Part::Cause] {
            // No result can do without these, so their absence is a fault, and not a part left for
            // later.
            if variables.column_of(part).is_none() && variables.derived(part).is_none() {
                let other_way = match part {
                    Part::ExitDate if !has_causes => {
                        "; if no contract in it has left, set extract.all_in_force = true"
                    }
                    Part::Cause => {
                        "; if every exit is a surrender, name the exit date in \
                         extract.flags.surrender"
                    }
                    _ => "",
                };
                let key = format!("extract.columns.{part}");
                return Err(Error::setting(key, variables.choice() + other_way));
            }
        }
        if settings.repeats != Repeats::Reject && variables.column_of(Part::Id).is_none() {
            let message = format!("extract.repeats needs it; {}", variables.choice());
            return Err(Error::setting("extract.columns.id", message));
        }
        for (name, spellings) in &settings.labels {
            let key = Key::new("extract.labels").child(name);
            check_spellings(spellings, &key)?;
            let Variable::Column(column) =
                variables.unbanded(name).map_err(|error| key.error(error))?
            else {
                return Err(key.error("only the labels of a column of the file can be merged"));
            };
            if variables.spellings.insert(column, (name.clone(), spellings.clone())).is_some() {
                return Err(key.error("this column's labels are also merged under another name"));
            }
        }
        for (name, band) in variables.bands.iter().filter(|it| !it.1.is_of_opening_reserve()) {
            variables
                .unbanded(band.checked_source(name)?)
                .map_err(|error| Error::setting(format!("extract.bands.{name}.of"), error))?;
        }
        Ok(variables)
    }

    pub fn column_of(&self, part: Part) -> Option<usize> {
        self.parts.get(&part).copied()
    }

    pub fn part_of(&self, column: usize) -> Option<Part> {
        self.parts.iter().find(|(_, own)| **own == column).map(|(&part, _)| part)
    }

    /// The file's name for the column that holds a part, or that it is worked out from.
    pub fn name_of(&self, part: Part) -> &str {
        let source = match part {
            Part::ExitDate => Part::Duration,
            Part::IssueAge => Part::BirthDate,
            other => other,
        };
        let column = self.column_of(part).or(self.column_of(source));
        column.map_or(part.word(), |column| &self.reader.names()[column])
    }

    /// The column whose name says that it identifies the contracts, if none is mapped to.
    pub fn unmapped_id(&self) -> Option<usize> {
        let names = self.reader.names();
        let is_id =
            |&column: &usize| names_the_contract(&names[column]) && self.part_of(column).is_none();
        (0..names.len()).find(is_id).filter(|_| self.column_of(Part::Id).is_none())
    }

    fn derived(&self, part: Part) -> Option<Variable<'static>> {
        let has = |part| self.column_of(part).is_some();
        let needs_no_cause = self.is_all_in_force || !self.flags.is_empty();
        match part {
            Part::IssueAge if has(Part::BirthDate) => Some(Variable::IssueAge),
            Part::ExitDate if has(Part::Duration) || needs_no_cause => Some(Variable::ExitDate),
            Part::Cause if needs_no_cause => Some(Variable::FlaggedCause),
            _ => None,
        }
    }

    /// Whether the flags hold the exit dates, there being no other column for them.
    pub fn has_dated_flags(&self) -> bool {
        !self.flags.is_empty()
            && self.column_of(Part::ExitDate).or(self.column_of(Part::Duration)).is_none()
    }

    pub fn is_dated_flag(&self, column: usize) -> bool {
        self.has_dated_flags() || self.column_of(Part::ExitDate) == Some(column)
    }

    /// Flags of 0 and 1 do not say when.
    pub fn check_dated_flags(&self, progress: &Progress) -> Result<()> {
        for &(_, column) in self.flags.iter().filter(|_| self.has_dated_flags()) {
            let cells = self.reader.read(&[(column, ColumnType::Label)], progress)?;
            let labels = cells.columns[0].values.to_labels();
            if labels.names.iter().any(|value| flag_value(value) == Some(true)) {
                return Err(Error::setting("extract.columns.exit_date", self.choice()));
            }
        }
        Ok(())
    }

    pub fn require(&self, part: Part) -> Result<usize> {
        self.column_of(part)
            .ok_or_else(|| Error::missing(&format!("extract.columns.{part}"), self.choice()))
    }

    fn choice(&self) -> String {
        format!(
            "say which column of {} it is, among {}{}",
            self.reader.name(),
            quoted_list(self.reader.names()),
            self.reader.hint()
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
            Some(part) => {
                self.derived(part).map_or_else(|| self.require(part).map(Variable::Column), Ok)
            }
            None if same_name(name, "issue_year") => Ok(Variable::IssueYear),
            None if same_name(name, "opening_reserve") => {
                self.require(Part::Reserve).map(Variable::Column)
            }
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
        let others = [
            (Part::Cause, ColumnType::Label),
            (Part::Id, ColumnType::Text),
            (Part::Duration, ColumnType::Number),
        ];
        let parts = dates.into_iter().chain(others);
        let flags =
            self.flags.iter().filter(|(_, column)| self.column_of(Part::ExitDate) != Some(*column));
        let flag_type = if self.has_dated_flags() { ColumnType::Date } else { ColumnType::Label };
        parts
            .filter_map(|(part, kind)| Some((self.column_of(part)?, kind)))
            .chain(flags.map(|&(_, column)| (column, flag_type)))
            .collect()
    }

    pub fn read_parts(&self, progress: &Progress) -> Result<Frame> {
        self.reader.read(&self.cleaning_requests(), progress)
    }

    /// Saves passes over the file: the reader keeps the parts, the filter's columns, the labels
    /// named in `also`, and `columns`.
    pub fn read_ahead(
        &self,
        filter: Option<&Filter>,
        also: &[String],
        columns: &[(usize, ColumnType)],
        progress: &Progress,
    ) {
        let filtered = filter
            .iter()
            .flat_map(|filter| filter.columns())
            .map(|(name, operand)| (name, Variables::type_for(operand)));
        let mut wanted = self.cleaning_requests();
        wanted.extend(self.unmapped_id().map(|column| (column, ColumnType::Text)));
        wanted.extend(columns);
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
