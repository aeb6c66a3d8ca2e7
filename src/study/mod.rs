//! The study: its file, its graph of cached stages, and the tables that they give.

pub(crate) mod assumptions;
mod changes;
pub(crate) mod checking;
pub(crate) mod diff;
mod document;
pub(crate) mod edit;
pub(crate) mod example;
pub mod file_names;
pub(crate) mod fingerprint;
pub(crate) mod format;
pub(crate) mod headline;
pub(crate) mod manifest;
pub(crate) mod outline;
pub(crate) mod proposal;
pub mod saving;
mod selection;
#[cfg(test)]
mod tests;
pub(crate) mod upgrade;
pub(crate) mod waterfall;

use std::fmt;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use format::StudyFormat;
pub(crate) use selection::{Selection, distinct_warnings, nothing_to_run};

use crate::base::currency::Currency;
use crate::base::error::{Error, Result, bail};
use crate::base::order::Order;
use crate::base::progress::Progress;
use crate::base::settings::{Fields, FilePath, Key, Setting};
use crate::base::table::Table;
use crate::base::text::nearest;
use crate::engine::{Cache, Context, Snapshot, Stamp};
pub(crate) use crate::engine::{Files, Role, SectionSpec, TableSpec, Topic};
pub(crate) use crate::sections::SECTIONS;

/// An extract given by mistake is not read whole.
const MOST_BYTES: u64 = 16 << 20;

/// A valid study file, and the results computed from it so far.
///
/// Clones share their results, so a changed copy recomputes only what the change touches.
#[derive(Clone)]
pub struct Study {
    path: Option<PathBuf>,
    text: Arc<str>,
    format: StudyFormat,
    snapshot: Arc<Snapshot>,
    cache: Arc<Cache>,
}

/// A table, and the files that it was computed from.
pub(crate) struct Outcome {
    pub table: Table,
    pub inputs: Vec<FilePath>,
    stamps: Vec<Stamp>,
}

impl Outcome {
    fn check_inputs_unchanged(&self) -> Result<()> {
        match self.stamps.iter().find_map(Stamp::outdated_path) {
            Some(path) => bail!(
                "{} changed while the study ran; run again once it is complete",
                path.display()
            ),
            None => Ok(()),
        }
    }
}

impl Study {
    /// Reads a study file and checks its settings. The files that it names are read when a table
    /// needs them.
    pub fn open(path: impl AsRef<Path>) -> Result<Study> {
        let path = path.as_ref();
        let mut bytes = Vec::new();
        std::fs::File::open(path)
            .and_then(|file| file.take(MOST_BYTES + 1).read_to_end(&mut bytes))
            .map_err(|cause| Error::new(format!("cannot read {}: {cause}", path.display())))?;
        let text = crate::input::decode_text(&bytes);
        let is_named_as_study =
            path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"));
        if bytes.len() as u64 > MOST_BYTES || !(is_named_as_study || text.contains("format")) {
            bail!(
                "{} is not a study, which is TOML of up to 16 MiB that starts with `format = {}`; \
                 `lapselab init` writes one for an extract",
                path.display(),
                StudyFormat::NEWEST.0
            );
        }
        let located = |error: Error| match error.study_line() {
            Some(line) => error.within(format_args!("{}, line {line}", path.display())),
            None => error.within(path.display()),
        };
        let study = Study::from_text(&text, Files::beside(path)).map_err(located)?;
        Ok(Study { path: Some(path.to_owned()), ..study })
    }

    /// Changes one setting, as `--set key=value` does. After an error the study is as it was.
    pub fn set(&mut self, key: &str, value: &str) -> Result<()> {
        *self = self.with_text(&document::with_setting(&self.text, key, value)?)?;
        Ok(())
    }

    /// Computes the table with this name, such as `lapse.law`.
    pub fn run(&self, table: &str) -> Result<Table> {
        Ok(self.compute(table, &Progress::default())?.table)
    }
}

impl Study {
    pub(crate) fn from_text(text: &str, files: Files) -> Result<Study> {
        Study::read(text, files, Arc::default())
    }

    /// The same study with another text. It shares this one's results.
    pub(crate) fn with_text(&self, text: &str) -> Result<Study> {
        let study = Study::read(text, self.files().clone(), self.cache.clone())?;
        Ok(Study { path: self.path.clone(), ..study })
    }

    fn read(text: &str, files: Files, cache: Arc<Cache>) -> Result<Study> {
        let given: Fields = text.parse().map_err(|error: toml::de::Error| {
            document::syntax_error(text, error.message(), error.span())
        })?;
        let located = |error: Error| {
            let line = error.setting_key().and_then(|key| document::line_of(text, key));
            error.at_study_line(line)
        };
        let format = StudyFormat::of(&given).map_err(located)?;
        let mut snapshot = read_sections(&given, format, files.clone()).map_err(located)?;
        let text: Arc<str> = text.into();
        let original = text.clone();
        snapshot.revise = Some(Arc::new(move |settings| {
            let change = |text: String, (key, value): &(String, String)| {
                document::with_setting(&text, key, value)
            };
            let text = settings.iter().try_fold(original.to_string(), change)?;
            Ok(Snapshot::clone(&Study::from_text(&text, files.clone())?.snapshot))
        }));
        Ok(Study { path: None, text, format, snapshot: Arc::new(snapshot), cache })
    }

    /// Reads another study file, to be compared with this one. They share their results.
    pub(crate) fn open_other(&self, path: &Path) -> Result<Study> {
        Ok(Study { cache: self.cache.clone(), ..Study::open(path)? })
    }

    /// Puts a setting back to its default.
    pub(crate) fn unset(&mut self, key: &str) -> Result<()> {
        *self = self.with_text(&document::without_setting(&self.text, key)?)?;
        Ok(())
    }

    /// Where the study was read from; the demo and a study proposed for an extract have no file.
    pub(crate) fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    pub(crate) fn format(&self) -> StudyFormat {
        self.format
    }

    pub(crate) fn currency(&self) -> &Currency {
        &self.snapshot.currency
    }

    pub(crate) fn files(&self) -> &Files {
        &self.snapshot.files
    }

    /// The sections that the study has, with every default written out.
    pub(crate) fn resolved(&self) -> &Fields {
        &self.snapshot.resolved
    }

    pub(crate) fn has(&self, section: &str) -> bool {
        self.snapshot.resolved.contains_key(section)
    }

    /// The tables of the sections that the study has, in the order of the chain.
    pub(crate) fn tables(&self) -> impl Iterator<Item = &'static TableSpec> {
        let mut seen = std::collections::HashSet::new();
        let tables = SECTIONS
            .iter()
            .filter(|section| self.has(section.name))
            .flat_map(|section| section.tables);
        tables.filter(move |table| seen.insert(table.name))
    }

    pub(crate) fn compute(&self, table: &str, progress: &Progress) -> Result<Outcome> {
        let spec = table_spec(table)?;
        let cx = Context::new(&self.snapshot, &self.cache, progress);
        let build = |cx: &Context, name: &&'static str| (table_spec(name)?.build)(cx);
        let table = match spec.role {
            Role::Listing => cx.large_stage("listing", spec.name, build)?,
            Role::Main | Role::Result | Role::Extra => cx.stage(spec.name, spec.name, build)?,
        };
        let trace = cx.into_trace();
        let table = Table::clone(&table).with_warnings(trace.warnings);
        let outcome = Outcome { table, inputs: trace.inputs, stamps: trace.stamps };
        // Stages that read a file before and after a change would not add up to any one file.
        outcome.check_inputs_unchanged()?;
        Ok(outcome)
    }

    /// The files that have changed since they were read. Each change is reported once.
    pub(crate) fn take_changed_files(&self) -> Vec<PathBuf> {
        self.cache.take_changed_files()
    }

    /// How many times a stage has been computed.
    #[cfg(test)]
    pub(crate) fn runs(&self, stage: &str) -> usize {
        self.cache.runs(stage)
    }
}

impl fmt::Debug for Study {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Study").field("path", &self.path).finish_non_exhaustive()
    }
}

/// A topic's sections as a reader should meet them: first the one that it is named after, then
/// those that feed it.
pub(crate) fn sections_of(topic: Topic) -> impl Iterator<Item = &'static SectionSpec> {
    let mut sections: Vec<_> = SECTIONS.iter().filter(|section| section.topic == topic).collect();
    sections.order_by_key(|section| !section.name.eq_ignore_ascii_case(topic.title()));
    sections.into_iter()
}

pub(crate) fn table_spec(name: &str) -> Result<&'static TableSpec> {
    let all = || SECTIONS.iter().flat_map(|section| section.tables);
    all().find(|spec| spec.name == name).ok_or_else(|| {
        let nearest = nearest(name, all().map(|spec| spec.name)).unwrap_or_default();
        Error::new(format!(
            "there is no table \"{name}\"; the nearest is {nearest}, and `lapselab run --help` \
             lists them all"
        ))
    })
}

fn read_sections(given: &Fields, format: StudyFormat, files: Files) -> Result<Snapshot> {
    let mut snapshot = Snapshot { files, stated: given.clone(), ..Snapshot::default() };
    for (name, value) in format.completed(given).iter().filter(|(name, _)| *name != "format") {
        if name == Currency::KEY {
            snapshot.currency = Currency::read(value, &Key::new(name))?;
            continue;
        }
        let Some(section) = SECTIONS.iter().find(|section| section.name == name) else {
            let known = SECTIONS.iter().map(|section| section.name).chain([Currency::KEY]);
            return Err(Key::default().unknown(name, known));
        };
        let (settings, resolved) = (section.read)(value)?;
        snapshot.sections.insert(section.name, settings);
        let resolved = resolved.filter(|_| given.contains_key(name));
        snapshot.resolved.extend(resolved.map(|resolved| (name.clone(), resolved)));
    }
    Ok(snapshot)
}
