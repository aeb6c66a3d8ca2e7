//! Checking an extract from the command line, by itself or through its study.

use std::path::{Path, PathBuf};

use super::Study;
use super::proposal::{self, path_list};
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::base::table::Table;
use crate::book::extract::findings::Severity;

pub struct Checked {
    pub findings: Table,
    /// The movements and the changes, if there is a previous extract.
    pub since_previous: Vec<Table>,
    /// What was assumed in mapping a bare extract.
    pub doubts: Vec<String>,
}

impl Checked {
    pub fn has_errors(&self) -> bool {
        let is_error =
            |row| self.findings.text(row, "severity").as_deref() == Some(Severity::Error.word());
        (0..self.findings.len()).any(is_error)
    }
}

pub fn check(
    file: &Path,
    previous: &[PathBuf],
    settings: &[(String, String)],
    progress: &Progress,
) -> Result<Checked> {
    let mut settings = settings.to_vec();
    if !previous.is_empty() {
        settings.push(("extract.previous".to_owned(), path_list(previous)?));
    }
    let is_study = file.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"));
    let (study, doubts) = if is_study {
        (proposal::with_settings(Study::open(file)?, &settings)?, Vec::new())
    } else {
        let proposal = proposal::propose_for_checking(file, &settings, progress)?;
        (proposal.study, proposal.doubts)
    };
    let table = |name| Ok(study.compute(name, progress)?.table);
    let findings = table("data.findings")?;
    // With too many rejected rows there is no roll-forward, and the findings say why.
    let since_previous = ["data.movements", "data.changes"].into_iter().flat_map(table).collect();
    Ok(Checked { findings, since_previous, doubts })
}
