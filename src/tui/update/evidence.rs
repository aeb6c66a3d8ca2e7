//! The palette's commands that compare studies and check recorded results.

use std::path::PathBuf;

use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::base::table::Table;
use crate::report;
use crate::study::{Study, diff, waterfall};
use crate::tui::app::{App, Focus};
use crate::tui::sheet::Sheet;
use crate::tui::work::Lane;

impl App {
    /// Computes a table, and opens it over the one in view.
    fn open_table(
        &mut self,
        work: impl FnOnce(&Study, &Progress) -> Result<Table> + Send + 'static,
    ) {
        let study = self.study().clone();
        self.jobs.start(Lane::Query(self.topic), move |progress| {
            Ok(Sheet::new(work(&study, progress)?).into())
        });
        self.focus = Focus::Table;
        self.zoom = None;
    }

    fn pinned(&self) -> Result<Study> {
        let baseline = self.session.baseline().cloned();
        baseline.ok_or_else(|| {
            Error::new("There is no baseline: b pins one, and then a setting is changed.")
        })
    }

    /// From another study, or else from the baseline, to the one in view.
    pub(super) fn show_diff(&mut self, other: Option<PathBuf>) -> Result<()> {
        let earlier = other.map_or_else(|| self.pinned(), Study::open)?;
        self.open_table(move |study, progress| {
            let diff::Diff { tables, failures } = diff::diff(&earlier, study, progress)?;
            let contents = Table::of("diff", &tables)
                .label("table", "A part of the comparison; Enter opens it.", Table::name)
                .count("rows", "Its number of rows.", Table::len)
                .done()?;
            Ok(contents
                .with_note("Enter opens a table, and Esc comes back.")
                .with_warnings(failures.iter().map(Error::to_string).collect())
                .with_drill(move |row, _| Ok(tables[row].clone())))
        });
        Ok(())
    }

    pub(super) fn show_waterfall(&mut self) -> Result<()> {
        let baseline = self.pinned()?;
        self.open_table(move |study, progress| waterfall::waterfall(&baseline, study, progress));
        Ok(())
    }

    pub(super) fn verify(&mut self, folder: PathBuf) {
        self.open_table(move |_, progress| {
            let verdict = report::verify(&folder, None, progress)?;
            Ok(match verdict.passed {
                true => verdict.table.with_note(verdict.message),
                false => verdict.table.with_warnings(vec![verdict.message]),
            })
        });
    }
}
