//! All that a report says, whichever form it is written in.

use crate::base::error::{Error, ErrorKind, Result, bail};
use crate::base::progress::Progress;
use crate::base::settings::{Fields, FilePath, Value};
use crate::base::table::{Table, Unit};
use crate::study::assumptions::{Assumption, assumptions};
use crate::study::fingerprint::{Fingerprint, hashed_inputs};
use crate::study::headline::{Headline, REPORTED};
use crate::study::{
    Role, SECTIONS, Study, TableSpec, Topic, distinct_warnings, nothing_to_run, sections_of,
    table_spec,
};

pub struct ReportContents {
    pub title: String,
    pub study_text: String,
    pub currency: String,
    /// With every default written out.
    settings: Fields,
    pub entries: Vec<Entry>,
    pub assumptions: Vec<Assumption>,
    pub inputs: Vec<(FilePath, Fingerprint)>,
    /// For each input, its path from the working directory and its name in the study.
    spellings: Vec<(String, String)>,
    /// The sections that the study lacks, each with what it would give.
    absent: Vec<(&'static str, &'static str)>,
}

pub struct Entry {
    pub topic: Topic,
    pub spec: &'static TableSpec,
    pub result: Result<Table>,
}

impl ReportContents {
    /// Every table but the listings, or those that `chosen` names, alone or by section. It fails
    /// if a main table does, or one that was named. Another's failure is kept, to be shown.
    pub fn of(study: &Study, chosen: &[String], progress: &Progress) -> Result<ReportContents> {
        let is_in_section =
            |spec: &TableSpec, name: &str| spec.name.split('.').next() == Some(name);
        for name in
            chosen.iter().filter(|name| !study.tables().any(|spec| is_in_section(spec, name)))
        {
            let spec = table_spec(name)?;
            if !study.tables().any(|own| own.name == spec.name) {
                bail!("{name} is not among this study's tables: it lacks that section");
            }
        }
        let is_named = |spec: &TableSpec| chosen.iter().any(|name| name == spec.name);
        let is_wanted = |spec: &TableSpec| {
            let is_covered =
                chosen.is_empty() || chosen.iter().any(|name| is_in_section(spec, name));
            is_named(spec) || (is_covered && spec.role != Role::Listing)
        };
        ReportContents::of_tables(study, &is_wanted, &is_named, progress)
    }

    pub fn of_tables(
        study: &Study,
        is_wanted: &dyn Fn(&TableSpec) -> bool,
        is_needed: &dyn Fn(&TableSpec) -> bool,
        progress: &Progress,
    ) -> Result<ReportContents> {
        let mut entries = Vec::<Entry>::new();
        let mut outcomes = Vec::new();
        for section in
            Topic::ALL.into_iter().flat_map(sections_of).filter(|section| study.has(section.name))
        {
            for spec in section.tables.iter().filter(|spec| is_wanted(spec)) {
                if entries.iter().any(|entry| entry.spec.name == spec.name) {
                    continue;
                }
                let outcome = study.compute(spec.name, progress);
                progress.check()?;
                let result =
                    outcome.as_ref().map(|outcome| outcome.table.clone()).map_err(Error::clone);
                let entry = Entry { topic: section.topic, spec, result };
                let of_main = entry.failure().filter(|_| spec.role == Role::Main);
                if let Some(error) =
                    of_main.or(entry.result.as_ref().err().filter(|_| is_needed(spec)))
                {
                    return Err(error.clone());
                }
                entries.push(entry);
                outcomes.extend(outcome);
            }
        }
        if outcomes.is_empty() {
            return Err(entries
                .into_iter()
                .find_map(|entry| entry.result.err())
                .unwrap_or_else(nothing_to_run));
        }
        let inputs = hashed_inputs(study, &outcomes, progress)?;
        let name = study.path().and_then(|path| path.file_name());
        Ok(ReportContents {
            title: name.map_or("Unsaved study".into(), |name| name.to_string_lossy().into_owned()),
            study_text: study.text().to_owned(),
            currency: study.currency().code().to_owned(),
            settings: study.resolved().clone(),
            entries,
            assumptions: assumptions(study),
            spellings: (inputs.iter().filter(|(name, _)| name.name != "-"))
                .map(|(name, _)| (study.files().source(name).name(), name.name.clone()))
                .collect(),
            inputs,
            absent: SECTIONS
                .iter()
                .filter(|it| !study.has(it.name))
                .map(|it| (it.name, it.help))
                .collect(),
        })
    }

    pub fn tables(&self) -> impl Iterator<Item = (&Entry, &Table)> {
        self.entries.iter().filter_map(|entry| Some((entry, entry.result.as_ref().ok()?)))
    }

    pub fn table(&self, name: &str) -> Option<&Table> {
        self.tables().find(|(entry, _)| entry.spec.name == name).map(|(_, table)| table)
    }

    /// The comment on the study's first line.
    pub fn subject(&self) -> Option<&str> {
        Some(self.study_text.lines().next()?.strip_prefix('#')?.trim_matches(['#', ' ']))
    }

    /// A setting of a section that the study has, by its dotted key.
    pub fn setting(&self, key: &str) -> Option<&Value> {
        let (section, name) = key.split_once('.')?;
        self.settings.get(section)?.get(name)
    }

    /// The business that a headline figure measures. A study may well hold two books.
    pub fn book_of(&self, headline: &Headline) -> String {
        let name = |file: &Value| Some(file.get("path").unwrap_or(file).as_str()?.to_owned());
        let files = |key: &str| match self.setting(key)? {
            Value::Array(files) => {
                Some(files.iter().filter_map(name).collect::<Vec<_>>().join(", "))
            }
            file => name(file),
        };
        let of_runoff = || match files("runoff.points")? {
            points if points == "extract" => {
                Some(format!("the contracts in force in {}", files("extract.path")?))
            }
            points => Some(format!("the model points of {points}")),
        };
        let of_fund = || files("alm.liabilities").map(|file| format!("the liabilities of {file}"));
        let book = match headline.table.split('.').next() {
            Some("value") => files("value.policies").map(|file| format!("the policies of {file}")),
            Some("runoff") => of_runoff(),
            _ => of_fund().or_else(of_runoff),
        };
        book.unwrap_or("the figures given in the study".to_owned())
    }

    pub fn headlines(&self) -> Vec<(Headline, f64, Unit)> {
        let read = |headline: Headline| {
            let (figure, unit) = headline.read(self.table(headline.table)?)?;
            Some((headline, figure, unit))
        };
        REPORTED.into_iter().filter_map(read).collect()
    }

    /// The caveats that go with the headline figures, each after the name of its table.
    pub fn headline_notes(&self) -> Vec<String> {
        let mut names: Vec<_> =
            self.headlines().iter().map(|(headline, ..)| headline.table).collect();
        names.dedup();
        let notes = |name| {
            self.table(name).into_iter().flat_map(Table::notes).map(move |note| (name, note))
        };
        names
            .into_iter()
            .flat_map(notes)
            .map(|(name, note)| format!("{name}: {}", self.portable(note)))
            .collect()
    }

    pub fn warnings(&self) -> Vec<String> {
        distinct_warnings(self.tables().map(|(_, table)| table))
            .iter()
            .map(|warning| self.portable(warning))
            .collect()
    }

    /// Each table that went wrong, and why.
    pub fn failures(&self) -> Vec<(&'static str, String)> {
        let failed =
            |entry: &Entry| Some((entry.spec.name, self.portable(&entry.failure()?.to_string())));
        self.entries.iter().filter_map(failed).collect()
    }

    /// Each table or section that the study does not give, and what it takes.
    pub fn omissions(&self) -> Vec<(String, String)> {
        let lacking =
            self.entries.iter().filter(|entry| entry.failure().is_none()).filter_map(|entry| {
                Some((
                    entry.spec.name.to_owned(),
                    self.portable(&entry.result.as_ref().err()?.to_string()),
                ))
            });
        let absent = |(name, help): &(&str, &str)| {
            (format!("[{name}]"), format!("The study has no such section. {help}"))
        };
        self.absent.iter().map(absent).chain(lacking).collect()
    }

    /// The text with files named as the study names them, so that a report is the same from any
    /// working directory.
    pub fn portable(&self, text: &str) -> String {
        self.spellings.iter().fold(text.to_owned(), |text, (path, name)| text.replace(path, name))
    }
}

impl Entry {
    /// What went wrong, other than a part that the study lacks.
    pub fn failure(&self) -> Option<&Error> {
        self.result.as_ref().err().filter(|error| error.kind() != ErrorKind::Missing)
    }
}
