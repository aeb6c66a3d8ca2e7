//! Saving the study, exporting and copying tables, and quitting without losing either.

use std::path::{Path, PathBuf};

use crate::base::error::{Error, Result, bail};
use crate::base::order::Order;
use crate::base::progress::Progress;
use crate::base::table::Table;
use crate::base::text::grouped;
use crate::report;
use crate::report::{Format, Receipt};
use crate::study::Selection;
use crate::tui::app::App;
use crate::tui::dialog::Prompt;
use crate::tui::dialog::item::Item;
use crate::tui::dialog::question::Question;
use crate::tui::dialog::reply::{Action, Output};
use crate::tui::event::Effect;
use crate::tui::session::is_demo;
use crate::tui::sheet::Sheet;
use crate::tui::work::{Lane, Product};

/// Many terminals drop a longer OSC 52 sequence.
const CLIPBOARD_BYTES: usize = 74_000;
const MOST_COPIED_ROWS: usize = 100_000;
const MOST_LISTED_FILES: usize = 2_000;

/// A path as typed, where `~` is the home folder.
pub fn typed_path(typed: &str) -> PathBuf {
    match (typed.strip_prefix("~/"), std::env::home_dir()) {
        (Some(rest), Some(home)) => home.join(rest),
        _ => typed.into(),
    }
}

/// The files and folders whose path, from `base`, starts as typed.
pub fn file_names(base: &Path, typed: &str) -> Vec<Item> {
    let (folder, start) = typed.split_at(typed.rfind('/').map_or(0, |slash| slash + 1));
    let entries = std::fs::read_dir(Path::new(".").join(base).join(typed_path(folder)))
        .into_iter()
        .flatten()
        .flatten();
    let completed = |entry: std::fs::DirEntry| {
        let name = entry
            .file_name()
            .into_string()
            .ok()
            .filter(|name| name.starts_with(start) && name != start)?;
        let slash = if entry.path().is_dir() { "/" } else { "" };
        (!name.starts_with('.')).then(|| Item::new(format!("{folder}{name}{slash}"), ""))
    };
    let mut items: Vec<_> = entries
        .take(MOST_LISTED_FILES)
        .filter_map(completed)
        .filter(|_| !typed.is_empty())
        .collect();
    items.order_by(|a, b| a.text.cmp(&b.text));
    items
}

impl App {
    pub(super) fn quit(&mut self) {
        let leave = |key, label| (key, label, Action::Quit);
        if self.jobs.is_running(Lane::Output) {
            self.dialogs.push(
                Question::new(
                    "A file is still being written.",
                    vec![leave('y', "quit without it")],
                )
                .into(),
            );
        } else if self.session.is_unsaved() {
            let save = ('y', "save and quit", Action::SaveInPlace { then_quit: true });
            let answers = vec![save, leave('n', "quit without saving")];
            self.dialogs
                .push(Question::new("The study has unsaved changes. Save them?", answers).into());
        } else {
            self.effect = Some(Effect::Quit);
        }
    }

    /// Saves to the study's own file, or asks for one.
    pub(super) fn save_in_place(&mut self, then_quit: bool) -> Result<()> {
        if let Some(path) = self.session.path() {
            return self.save(path.to_owned(), then_quit, false);
        }
        let help = if is_demo(self.study()) {
            "The study's data files are written beside it."
        } else {
            "A .toml file."
        };
        let prompt = Prompt::new("Save the study as", help, move |typed| Action::Save {
            path: typed_path(typed),
            then_quit,
        });
        self.dialogs.push(
            prompt
                .holding("study.toml")
                .suggesting(|typed| file_names(Path::new(""), typed))
                .into(),
        );
        Ok(())
    }

    pub(super) fn save(
        &mut self,
        mut path: PathBuf,
        then_quit: bool,
        overwrite: bool,
    ) -> Result<()> {
        if path.file_name().is_none() || path.is_dir() {
            bail!("Give the name of a file, such as study.toml.");
        }
        if path.extension().is_none() && self.session.path() != Some(&path) {
            path.set_extension("toml");
        }
        if self.session.reads(&path) {
            bail!("{} is an input of the study; choose another name.", path.display());
        }
        if let Some(risk) = self.session.at_risk(&path).filter(|_| !overwrite) {
            self.ask_to_overwrite(
                format!("{} {risk}. Replace it?", path.display()),
                Action::Save { path, then_quit },
            );
            return Ok(());
        }
        self.session.save(&path)?;
        self.say(format!("Saved {}.", path.display()));
        if then_quit {
            self.quit();
        }
        Ok(())
    }

    fn ask_to_overwrite(&mut self, question: String, action: Action) {
        let replace = ('y', "replace", Action::Overwriting(Box::new(action)));
        self.dialogs.push(Question::new(question, vec![replace]).into());
    }

    pub(super) fn ask_export(&mut self) -> Result<()> {
        let sheet = self.whole_sheet()?;
        let title = format!("Export {}", extent(sheet));
        let name = format!("{}.csv", sheet.table.name());
        let help = "End the name with .csv, .json, .txt or .xlsx.";
        let prompt =
            Prompt::new(title, help, |typed| Action::Write(Output::Table, typed_path(typed)))
                .holding(&name);
        self.dialogs.push(prompt.suggesting(|typed| file_names(Path::new(""), typed)).into());
        Ok(())
    }

    pub(super) fn write(&mut self, output: Output, path: PathBuf, overwrite: bool) -> Result<()> {
        if self.session.reads(&path) || self.session.is_study_file(&path) {
            bail!(
                "{} is an input of the study, and those are never written; choose another name.",
                path.display()
            );
        }
        let is_taken = match output {
            Output::Results => path.read_dir().is_ok_and(|mut files| files.next().is_some()),
            Output::Table | Output::Report | Output::Note(_) => path.is_file(),
        };
        if is_taken && !overwrite {
            let risk = if path.is_dir() {
                "is not empty. Replace the results in it?"
            } else {
                "already exists. Replace it?"
            };
            self.ask_to_overwrite(
                format!("{} {risk}", path.display()),
                Action::Write(output, path),
            );
            return Ok(());
        }
        let study = self.study().clone();
        match output {
            Output::Table => self.export(path),
            Output::Report => self.start_output(move |progress| {
                report::write_report(&study, &[], &path, progress).map(receipt_message)
            }),
            Output::Note(language) => self.start_output(move |progress| {
                report::write_note(&study, language, &path, progress).map(receipt_message)
            }),
            Output::Results => self.start_output(move |progress| {
                report::write_results(&study, &Selection::All, Format::Csv, &path, progress)
                    .map(receipt_message)
            }),
        }
    }

    fn export(&mut self, path: PathBuf) -> Result<()> {
        let sheet = self.whole_sheet()?.clone();
        self.start_output(move |progress| {
            progress.begin(format!("Writing {}", path.display()), 0);
            // Without the changes, so that an exported law can always be read back.
            report::export(&sheet.in_view(sheet.own_table()), &path, progress)?;
            Ok(Product::Message(format!("Wrote {} to {}.", extent(&sheet), path.display())))
        })
    }

    /// Unlike other work, a file that is being written is not given up for the next.
    pub(super) fn start_output(
        &mut self,
        work: impl FnOnce(&Progress) -> Result<Product> + Send + 'static,
    ) -> Result<()> {
        if self.jobs.is_running(Lane::Output) {
            bail!("Another file is still being written.");
        }
        self.jobs.start(Lane::Output, work);
        Ok(())
    }

    pub(super) fn copy(&mut self) -> Result<()> {
        let sheet = self.whole_sheet()?.clone();
        if sheet.rows.len() > MOST_COPIED_ROWS {
            bail!("Too many rows to copy: filter them with &, or export them with Ctrl-S.");
        }
        let file = match &self.copy_file {
            Some(file) => file.clone(),
            None => self.copy_file.insert(private_file()?).clone(),
        };
        self.start_output(move |progress| {
            let text = tab_separated(&sheet.in_view(sheet.table.clone()))
                .map_err(|cause| Error::new(cause.to_string()))?;
            crate::base::atomic::write(&file, &text, progress)?;
            let text = (text.len() <= CLIPBOARD_BYTES)
                .then(|| String::from_utf8_lossy(&text).into_owned());
            let message = match text {
                Some(_) => {
                    format!("Copied. If your terminal refuses, it is also in {}", file.display())
                }
                None => format!("Too long for the clipboard, so it is in {}", file.display()),
            };
            Ok(Product::Copied { text, message })
        })
    }
}

fn receipt_message(Receipt { message, warnings }: Receipt) -> Product {
    Product::Message(match &warnings[..] {
        [] => message,
        [warning] => format!("{message}\n! {warning}"),
        [first, ..] => format!("{message} The first of {} warnings:\n! {first}", warnings.len()),
    })
}

fn extent(sheet: &Sheet) -> String {
    let name = sheet.table.name();
    let rows = sheet.rows.len() as f64;
    let all = sheet.table.len() as f64;
    if rows == all {
        name.to_owned()
    } else {
        format!("{} of the {} rows of {name}", grouped(rows, 0), grouped(all, 0))
    }
}

/// A new file that only its owner can read: a copy may list contracts.
fn private_file() -> Result<PathBuf> {
    let file = tempfile::Builder::new().prefix("lapselab-").suffix(".tsv").tempfile();
    let kept = file.and_then(|file| Ok(file.keep()?.1));
    kept.map_err(|cause| {
        Error::new(format!("cannot write in {}: {cause}", std::env::temp_dir().display()))
    })
}

/// What spreadsheets split into cells when it is pasted.
fn tab_separated(table: &Table) -> std::io::Result<Vec<u8>> {
    let mut commas = Vec::new();
    report::write_table(table, Format::Csv, &mut commas)?;
    let mut tabs = csv::WriterBuilder::new().delimiter(b'\t').from_writer(Vec::new());
    for record in
        csv::ReaderBuilder::new().has_headers(false).from_reader(&commas[..]).byte_records()
    {
        tabs.write_byte_record(&record?)?;
    }
    tabs.into_inner().map_err(|failure| failure.into_error())
}
