//! All that a report says, whichever form it is written in.

use crate::base::error::{Error, ErrorKind, Result};
use crate::base::progress::Progress;
use crate::base::settings::FilePath;
use crate::base::table::{Table, Unit};
use crate::study::assumptions::{Assumption, assumptions};
use crate::study::fingerprint::{Fingerprint, hashed_inputs};
use crate::study::headline::{Headline, REPORTED};
use crate::study::{
    Role, SECTIONS, Study, TableSpec, Topic, distinct_warnings, nothing_to_run, sections_of,
};

pub struct ReportContents {
    pub title: String,
    pub study_text: String,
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
    /// Fails if a main table does. Another table's failure is kept, to be shown.
    pub fn of(study: &Study, progress: &Progress) -> Result<ReportContents> {
        let (mut entries, mut outcomes) = (Vec::<Entry>::new(), Vec::new());
        for section in
            Topic::ALL.into_iter().flat_map(sections_of).filter(|section| study.has(section.name))
        {
            for spec in section.tables.iter().filter(|spec| spec.role != Role::Listing) {
                if entries.iter().any(|entry| entry.spec.name == spec.name) {
                    continue;
                }
                let outcome = study.compute(spec.name, progress);
                progress.check()?;
                let result =
                    outcome.as_ref().map(|outcome| outcome.table.clone()).map_err(Error::clone);
                let entry = Entry { topic: section.topic, spec, result };
                if let Some(error) = entry.failure().filter(|_| spec.role == Role::Main) {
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
