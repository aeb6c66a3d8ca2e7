//! What a study says about its extract.

use std::collections::BTreeMap;

use super::bands::Band;
use super::merging::Spellings;
use crate::base::calendar::Date;
use crate::base::error::{Error, Result};
use crate::base::order::Order;
use crate::base::settings::{FilePath, Flat, choices, settings};
use crate::base::text::folded;
use crate::input::{FileOptions, Reader, is_missing_word, is_never_a_code};

settings! {
    pub struct Extract {
        /// The file of contracts. A list of files is read as one; "-" is standard input.
        path: Vec<FilePath> = Vec::new(),
        /// Keeps only the rows that meet this condition, such as "product != 'CAPI'".
        r#where: Option<String> = None,
        /// Which column of the file plays each part.
        columns: Columns = Columns::default(),
        /// The values of the cause column that stand for each way out.
        causes: Causes = Causes::default(),
        /// A column for each way out, in place of a cause: of 0 and 1, or with no exit_date, of
        /// dates.
        flags: Flags = Flags::default(),
        /// Takes every row as in force, in an inventory that has neither exit dates nor causes.
        all_in_force: bool = false,
        /// For each column, labels and their other spellings, such as Agency = ["AGENCY",
        /// "Agence"].
        labels: BTreeMap<String, Spellings> = BTreeMap::new(),
        /// Groups of a number or a date, such as ages, to segment by.
        bands: BTreeMap<String, Band> = BTreeMap::new(),
        /// Whether the exit date is the last day in force, or the first day out of force.
        exit_day: ExitDay = ExitDay::InForce,
        /// The extract's own date, where windows end; by default its last issue or exit, strays
        /// aside.
        as_of: Option<Date> = None,
        /// An earlier extract with the same mapping, to reconcile with by id.
        previous: Vec<FilePath> = Vec::new(),
        /// The earlier extract's own date; by default it is found as as_of is.
        previous_as_of: Option<Date> = None,
        /// Of the rows that share an id, keeps the last or the first, or rejects all but the first.
        repeats: Repeats = Repeats::Reject,
        /// The dates that stand for "no date", and count as missing. [] turns that off.
        placeholders: Vec<Date> = usual_placeholders(),
        /// Whether a row in force with a past exit date stays in force, or is another exit.
        dated_in_force: DatedInForce = DatedInForce::InForce,
        /// What columns.duration counts.
        duration_unit: Option<DurationUnit> = None,
        /// The share of rejected rows above which the run stops.
        reject_limit: f64 = 0.1 => 0..=1,
        /// How the file is written.
        file: Flat<FileOptions> = Flat::default(),
    }
}

settings! {
    pub struct Columns {
        /// The contract's identifier. extract.repeats says what becomes of a row that repeats one.
        id: Option<String> = None,
        /// The date on which the contract began.
        issue_date: Option<String> = None,
        /// The date on which it ended, if it has.
        exit_date: Option<String> = None,
        /// Why it ended, or that it is in force.
        cause: Option<String> = None,
        /// The insured's date of birth, which mortality needs.
        birth_date: Option<String> = None,
        /// The age at issue; by default it follows from the date of birth.
        issue_age: Option<String> = None,
        /// The date from which the contract is observed, if later than its issue.
        entry_date: Option<String> = None,
        /// The insured's sex.
        sex: Option<String> = None,
        /// The contract's reserve, which the run-off starts from.
        reserve: Option<String> = None,
        /// The insured's identifier, so that mortality counts a person once.
        person: Option<String> = None,
        /// The time from issue to the exit, or to the end of observation, in place of an exit date.
        duration: Option<String> = None,
    }
}

settings! {
    pub struct Causes {
        /// The values that mean a full surrender.
        surrender: Vec<String> = Vec::new(),
        /// The values that mean a death.
        death: Vec<String> = Vec::new(),
        /// The values that mean any other exit, such as a maturity or a transfer.
        other: Vec<String> = Vec::new(),
        /// The values that mean that the contract is in force; "" is an empty cell.
        in_force: Vec<String> = Vec::new(),
    }
}

settings! {
    pub struct Flags {
        /// The columns that are 1 for a full surrender.
        surrender: Vec<String> = Vec::new(),
        /// The columns that are 1 for a death.
        death: Vec<String> = Vec::new(),
        /// The columns that are 1 for any other exit. A row with no flag set is in force.
        other: Vec<String> = Vec::new(),
    }
}

choices! {
    pub enum Repeats { Reject = "reject", First = "first", Last = "last" }
}

choices! {
    pub enum DatedInForce { InForce = "in-force", Other = "other" }
}

choices! {
    pub enum DurationUnit { Day = "day", Month = "month", Quarter = "quarter", Year = "year" }
}

choices! {
    pub enum ExitDay { InForce = "in-force", OutOfForce = "out-of-force" }
}

choices! {
    pub enum Cause {
        Surrender = "surrender",
        Death = "death",
        Other = "other",
        InForce = "in_force",
    }
}

choices! {
    /// The part that a column plays.
    pub enum Part {
        Id = "id",
        IssueDate = "issue_date",
        ExitDate = "exit_date",
        Cause = "cause",
        BirthDate = "birth_date",
        IssueAge = "issue_age",
        EntryDate = "entry_date",
        Sex = "sex",
        Reserve = "reserve",
        Person = "person",
        Duration = "duration",
    }
}

/// The first and last days of spreadsheets and databases, and the far dates that systems choose.
pub fn usual_placeholders() -> Vec<Date> {
    let firsts = [1800, 1850, 1900, 1901, 2099, 2100, 2999, 3000, 9999].map(Date::first_of);
    let lasts = [1899, 2099, 2100, 2199, 2999, 4712, 9999].map(Date::last_of);
    let others = [(1858, 11, 17), (1899, 12, 30), (2079, 6, 6), (2262, 4, 11)]
        .map(|(year, month, day)| Date::clipped(year, month, day));
    let mut days = [&firsts[..], &lasts, &others].concat();
    days.order();
    days
}

impl DurationUnit {
    /// `None` for a day.
    pub fn months(self) -> Option<i32> {
        match self {
            DurationUnit::Day => None,
            DurationUnit::Month => Some(1),
            DurationUnit::Quarter => Some(3),
            DurationUnit::Year => Some(12),
        }
    }
}

impl Flags {
    /// Each column's name, with the cause that it flags.
    pub fn named(&self) -> impl Iterator<Item = (Cause, &String)> {
        let lists = [
            (Cause::Surrender, &self.surrender),
            (Cause::Death, &self.death),
            (Cause::Other, &self.other),
        ];
        lists.into_iter().flat_map(|(cause, names)| names.iter().map(move |name| (cause, name)))
    }
}

impl Extract {
    /// The settings that decide what becomes of each row.
    pub fn for_cleaning(&self) -> Extract {
        Extract { reject_limit: 0.0, previous: Vec::new(), previous_as_of: None, ..self.clone() }
    }

    /// The same for the earlier extract.
    pub fn for_previous(&self) -> Extract {
        Extract { path: self.previous.clone(), as_of: self.previous_as_of, ..self.for_cleaning() }
    }

    /// The text of `where`, unless it is blank.
    pub fn condition(&self) -> Option<&str> {
        self.r#where.as_deref().filter(|text| !text.trim().is_empty())
    }
}

impl Columns {
    pub fn named(&self, part: Part) -> Option<&str> {
        let name = match part {
            Part::Id => &self.id,
            Part::IssueDate => &self.issue_date,
            Part::ExitDate => &self.exit_date,
            Part::Cause => &self.cause,
            Part::BirthDate => &self.birth_date,
            Part::IssueAge => &self.issue_age,
            Part::EntryDate => &self.entry_date,
            Part::Sex => &self.sex,
            Part::Reserve => &self.reserve,
            Part::Person => &self.person,
            Part::Duration => &self.duration,
        };
        name.as_deref()
    }

    /// The column that plays a part: the one mapped, or else the one with the part's own name.
    pub fn find(&self, part: Part, reader: &Reader) -> Result<Option<usize>> {
        // Identifiers change which rows count, so a study that maps its columns must ask for them.
        let must_be_asked = matches!(part, Part::Id | Part::Person) && *self != Columns::default();
        match self.named(part) {
            Some(name) => reader
                .require(name)
                .map(Some)
                .map_err(|error| Error::setting(format!("extract.columns.{part}"), error)),
            None if must_be_asked => Ok(None),
            None => Ok(reader.find(part.word())),
        }
    }
}

impl Causes {
    /// The cause of each of these values. One spelling of a missing value stands for another that
    /// is not listed.
    pub fn of_values(&self, values: &[String]) -> Result<Vec<Option<Cause>>> {
        let known = self.by_value()?;
        let stand_in = |value: &str| match value {
            "" => {
                let mut causes =
                    known.iter().filter(|(word, _)| is_never_a_code(word)).map(|(_, cause)| cause);
                causes.next().filter(|first| causes.all(|other| other == *first))
            }
            _ => known.get("").filter(|_| is_missing_word(value)),
        };
        Ok(values
            .iter()
            .map(|value| known.get(&folded(value)).or_else(|| stand_in(value)).copied())
            .collect())
    }

    /// The cause of each listed value, in the form in which values are compared.
    fn by_value(&self) -> Result<BTreeMap<String, Cause>> {
        if *self == Causes::default() {
            let own_words = Cause::ALL.iter().map(|&cause| (cause.word().to_owned(), cause));
            return Ok(own_words.chain([("in force".to_owned(), Cause::InForce)]).collect());
        }
        let mut causes = BTreeMap::new();
        for (values, &cause) in
            [&self.surrender, &self.death, &self.other, &self.in_force].into_iter().zip(Cause::ALL)
        {
            for value in values {
                if let Some(earlier) =
                    causes.insert(folded(value), cause).filter(|&earlier| earlier != cause)
                {
                    return Err(Error::setting(
                        format!("extract.causes.{cause}"),
                        format_args!("\"{value}\" is also under {earlier}; keep one"),
                    ));
                }
            }
        }
        Ok(causes)
    }
}
