//! A scratch folder with a study and its files, and ways to look at results.

#![allow(dead_code)]

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use lapselab::{Study, Table};

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_lapselab");

pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Scratch {
        Scratch(tempfile::tempdir().unwrap())
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path().join(name);
        std::fs::write(&path, content).unwrap();
        path
    }

    /// Writes `study.toml` with these sections, and opens it.
    pub fn study(&self, sections: &str) -> Study {
        Study::open(self.write("study.toml", format!("format = 1\n{sections}"))).unwrap()
    }

    /// Runs the program in this folder.
    pub fn lapselab(&self, arguments: &[&str]) -> Output {
        Command::new(PROGRAM).args(arguments).current_dir(self.path()).output().unwrap()
    }
}

/// A study of `sample-data/`.
pub fn sample(study: &str) -> Study {
    Study::open(Path::new(env!("CARGO_MANIFEST_DIR")).join("sample-data").join(study)).unwrap()
}

/// A copy of the study with these `key=value` settings.
pub fn with(study: &Study, settings: &[&str]) -> Study {
    let mut study = study.clone();
    for setting in settings {
        let (key, value) = setting.split_once('=').unwrap();
        study.set(key, value).unwrap();
    }
    study
}

/// A column's numbers, with `NaN` for empty cells.
pub fn numbers(table: &Table, column: &str) -> Vec<f64> {
    assert!(
        table.column_names().any(|name| name == column),
        "{} has no column {column}",
        table.name()
    );
    (0..table.len()).map(|row| table.number(row, column).unwrap_or(f64::NAN)).collect()
}

pub fn texts(table: &Table, column: &str) -> Vec<String> {
    assert!(
        table.column_names().any(|name| name == column),
        "{} has no column {column}",
        table.name()
    );
    (0..table.len()).map(|row| table.text(row, column).unwrap_or_default()).collect()
}

#[track_caller]
pub fn assert_close(found: f64, expected: f64, tolerance: f64) {
    assert!(
        (found - expected).abs() <= tolerance,
        "found {found}, expected {expected} within {tolerance}"
    );
}

/// Asserts that the table is refused with a message that holds all these words.
#[track_caller]
pub fn assert_refused(study: &Study, table: &str, words: &[&str]) {
    let message = study.run(table).expect_err("the table should be refused").to_string();
    assert!(words.iter().all(|word| message.contains(word)), "{words:?} are not all in: {message}");
}
