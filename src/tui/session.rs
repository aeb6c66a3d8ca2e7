//! The study being worked on: its history, its baseline and its file.

use std::fs;
use std::path::{Path, PathBuf};

use crate::base::error::Result;
use crate::study::{Study, file_names, saving};

pub struct Session {
    study: Study,
    baseline: Option<Study>,
    undone: Vec<Study>,
    earlier: Vec<Study>,
    /// Grows with each change that makes results stale.
    revision: u64,
    /// The text at the last save, or at the start.
    saved_text: String,
    file: Option<File>,
}

struct File {
    path: PathBuf,
    /// What it held when it was last read or written here.
    content: Option<Vec<u8>>,
}

impl File {
    fn at(path: &Path) -> File {
        File { path: path.to_owned(), content: fs::read(path).ok() }
    }
}

impl Session {
    pub fn new(study: Study) -> Session {
        let saved_text = study.text().to_owned();
        let file = study.path().map(File::at);
        Session {
            study,
            baseline: None,
            undone: Vec::new(),
            earlier: Vec::new(),
            revision: 0,
            saved_text,
            file,
        }
    }

    pub fn study(&self) -> &Study {
        &self.study
    }

    pub fn baseline(&self) -> Option<&Study> {
        self.baseline.as_ref()
    }

    pub fn revision(&self) -> u64 {
        self.revision
    }

    pub fn path(&self) -> Option<&Path> {
        self.file.as_ref().map(|file| file.path.as_path())
    }

    pub fn is_unsaved(&self) -> bool {
        self.study.text() != self.saved_text
    }

    pub fn make_stale(&mut self) {
        self.revision += 1;
    }

    /// The files that have changed since they were read. If there are any, all results are stale.
    pub fn take_changed_files(&mut self) -> Vec<PathBuf> {
        let studies = self.baseline.iter().chain([&self.study]);
        let changed: Vec<_> = studies.flat_map(Study::take_changed_files).collect();
        if !changed.is_empty() {
            self.make_stale();
        }
        changed
    }

    pub fn change(&mut self, study: Study) {
        if study.text() != self.study.text() {
            self.earlier.push(std::mem::replace(&mut self.study, study));
            self.undone.clear();
            self.make_stale();
        }
    }

    /// Says whether there was a change to undo.
    pub fn undo(&mut self) -> bool {
        let Some(study) = self.earlier.pop() else { return false };
        self.undone.push(std::mem::replace(&mut self.study, study));
        self.make_stale();
        true
    }

    pub fn redo(&mut self) -> bool {
        let Some(study) = self.undone.pop() else { return false };
        self.earlier.push(std::mem::replace(&mut self.study, study));
        self.make_stale();
        true
    }

    pub fn set_baseline(&mut self, baseline: Option<Study>) {
        self.baseline = baseline;
        self.make_stale();
    }

    /// Whether the study or its baseline takes data from this file.
    pub fn reads(&self, path: &Path) -> bool {
        self.baseline.iter().chain([&self.study]).any(|study| file_names::is_input(study, path))
    }

    pub fn is_study_file(&self, path: &Path) -> bool {
        [self.path(), self.study.path()]
            .into_iter()
            .flatten()
            .any(|study| is_same_file(study, path))
    }

    /// What saving to `path` would destroy, if anything.
    pub fn at_risk(&self, path: &Path) -> Option<&'static str> {
        match self.file.as_ref().filter(|file| is_same_file(&file.path, path)) {
            Some(file) => (fs::read(path).ok() != file.content)
                .then_some("has been changed by another program"),
            None => path.exists().then_some("already exists"),
        }
    }

    pub fn save(&mut self, path: &Path) -> Result<()> {
        saving::save(&self.study, path)?;
        self.saved_text = self.study.text().to_owned();
        self.file = Some(File::at(path));
        Ok(())
    }
}

/// Only the demo keeps its data in memory.
pub fn is_demo(study: &Study) -> bool {
    !study.files().embedded.is_empty()
}

fn is_same_file(a: &Path, b: &Path) -> bool {
    matches!((fs::canonicalize(a), fs::canonicalize(b)), (Ok(a), Ok(b)) if a == b)
}
