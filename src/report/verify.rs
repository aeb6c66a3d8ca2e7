//! Running again what a manifest records, and saying what no longer agrees with it.

use std::io::{self, IsTerminal};
use std::path::Path;

use super::recorded;
use super::results::{hashed, strays};
use super::tables::Format;
use crate::base::error::{Error, Result, bail};
use crate::base::progress::Progress;
use crate::base::settings::FilePath;
use crate::base::table::Table;
use crate::base::text::{counted, quoted_list};
use crate::input::Source;
use crate::study::Study;
use crate::study::fingerprint::Fingerprint;
use crate::study::manifest::{self, Manifest, TableRecord, VERSION};

pub struct Verdict {
    pub passed: bool,
    /// What was checked, or what differs.
    pub message: String,
    /// One row for each check.
    pub table: Table,
}

#[derive(Clone, Copy, PartialEq)]
enum Subject {
    Input,
    Setting,
    /// A table as it is computed now.
    Table,
    /// A table's file beside the manifest.
    File,
}

/// How a table that was computed again agrees with its record.
#[derive(PartialEq)]
enum Agreement {
    Bytes,
    /// Another release may add columns and rows, and word things otherwise.
    Figures,
}

struct Check {
    subject: Subject,
    name: String,
    /// What differs, if anything does.
    fault: Option<String>,
}

/// `folder` holds the manifest. The study's paths start at `study_folder` if that is given.
pub fn verify(folder: &Path, study_folder: Option<&Path>, progress: &Progress) -> Result<Verdict> {
    let folder = folder
        .parent()
        .filter(|_| folder.ends_with(manifest::FILE_NAME) && folder.is_file())
        .unwrap_or(folder);
    let manifest = Manifest::read(folder)?;
    let study = manifest.study(folder, study_folder)?;
    let (mut checks, mut notes) = (check_inputs(&manifest, &study, progress)?, Vec::new());

    let changed_settings = manifest.changed_settings(&study).into_iter();
    if manifest.version == VERSION {
        // The same release has the same defaults, so the manifest was edited.
        checks.extend(changed_settings.map(|(name, fault)| Check {
            subject: Subject::Setting,
            name,
            fault: Some(fault),
        }));
    } else {
        notes.push(format!(
            "The manifest was written by lapselab {}; this is {VERSION}.",
            manifest.version
        ));
        notes.extend(
            changed_settings
                .map(|(key, change)| format!("The default of {key} has changed: {change}.")),
        );
    }
    let mut by_figures = 0;
    for record in &manifest.tables {
        let replayed = replay(record, &manifest, &study, folder, progress);
        by_figures += usize::from(replayed == Ok(Agreement::Figures));
        let fault = replayed.err().map(|error| error.to_string());
        checks.push(Check { subject: Subject::Table, name: record.name.clone(), fault });
    }
    for record in &manifest.tables {
        let fault =
            content_fault(&Source::File(folder.join(&record.file)), &record.sha256, progress);
        checks.push(Check { subject: Subject::File, name: record.file.clone(), fault });
    }
    progress.check()?;
    notes.extend(strays(&manifest, folder));
    verdict(&checks, &manifest, by_figures, notes)
}

fn check_inputs(manifest: &Manifest, study: &Study, progress: &Progress) -> Result<Vec<Check>> {
    let check = |input: &manifest::InputRecord| {
        let source = study.files().source(&FilePath::named(input.name.clone()));
        if source == Source::Stdin && io::stdin().is_terminal() {
            bail!("the run read standard input; give it the same: lapselab verify DIR < FILE");
        }
        let name = if source == Source::Stdin { source.name() } else { input.name.clone() };
        Ok(Check {
            subject: Subject::Input,
            name,
            fault: content_fault(&source, &input.sha256, progress),
        })
    };
    manifest.inputs.iter().map(check).collect()
}

fn content_fault(source: &Source, recorded: &str, progress: &Progress) -> Option<String> {
    match Fingerprint::of(source, progress) {
        Ok(found) => (found.sha256 != recorded).then(|| "its content has changed".to_owned()),
        Err(error) => Some(error.to_string()),
    }
}

fn replay(
    record: &TableRecord,
    manifest: &Manifest,
    study: &Study,
    folder: &Path,
    progress: &Progress,
) -> Result<Agreement> {
    let Some(format) = Format::of_path(Path::new(&record.file)) else {
        bail!("{} is of no known form", record.file)
    };
    let outcome = study
        .compute(&record.name, progress)
        .map_err(|error| error.within("it cannot be computed"))?;
    let is_recorded =
        |name: &&FilePath| manifest.inputs.iter().any(|input| input.name == name.name);
    if let Some(FilePath { name, .. }) = outcome.inputs.iter().find(|name| !is_recorded(name)) {
        bail!("it rests on {name}, which the manifest does not list");
    }
    let found = hashed(&outcome.table, format, &mut io::sink())
        .map_err(|cause| Error::new(cause.to_string()))?;
    if found.sha256 == record.sha256 {
        return Ok(Agreement::Bytes);
    }
    if manifest.version == VERSION {
        bail!("it comes out differently");
    }
    let saved = std::fs::read(folder.join(&record.file))
        .map_err(|cause| Error::new(format!("its saved file cannot be read: {cause}")))?;
    recorded::compare(&outcome.table, &saved, format).map(|()| Agreement::Figures)
}

fn verdict(
    checks: &[Check],
    manifest: &Manifest,
    by_figures: usize,
    notes: Vec<String>,
) -> Result<Verdict> {
    let table = Table::of("verify.checks", checks)
        .label("kind", "An input, a setting, a table computed again, or a table's file.", |check| {
            match check.subject {
                Subject::Input => "input",
                Subject::Setting => "setting",
                Subject::Table => "table",
                Subject::File => "file",
            }
        })
        .label("name", "What was checked.", |check| &check.name)
        .text("result", "Whether it is as the manifest records.", |it| {
            if it.fault.is_some() { "differs" } else { "same" }
        })
        .text("detail", "What was found instead.", |check| {
            check.fault.as_deref().unwrap_or_default()
        })
        .flag(|check| check.fault.as_ref().map(|_| "it is not as recorded"))
        .done()?;
    let differing: Vec<_> =
        checks.iter().filter(|check| check.fault.is_some()).map(|check| &check.name).collect();
    let message = if differing.is_empty() {
        let by_bytes = counted(manifest.tables.len() - by_figures, "table");
        let others = (by_figures > 0).then(|| {
            format!(
                ", {by_figures} to the same figures in their recorded columns and rows (to 1e-9)"
            )
        });
        format!(
            "Verified: {} unchanged, {by_bytes} computed again to the same bytes{}, and the saved \
             files intact.",
            counted(manifest.inputs.len(), "input"),
            others.unwrap_or_default()
        )
    } else {
        format!("Not as the manifest records: {}.", quoted_list(&differing))
    };
    Ok(Verdict {
        passed: differing.is_empty(),
        message,
        table: notes.into_iter().fold(table, Table::with_note),
    })
}
