//! Writing an example of a file that the study needs, and making the study use it.

use std::path::Path;

use crate::base::atomic;
use crate::base::error::{Error, Result};
use crate::study::example::{Example, ExampleKind};
use crate::tui::app::{App, Focus};
use crate::tui::dialog::Picker;
use crate::tui::dialog::item::Item;
use crate::tui::dialog::reply::Action;
use crate::tui::form::quoted;
use crate::tui::guide::Step;
use crate::tui::work::Product;

const MOST_NAMES_TRIED: usize = 100;

impl App {
    /// The kind of file that the selected setting takes, or that the empty pane asks for.
    pub fn offered_example(&self) -> Option<ExampleKind> {
        let key = match self.focus {
            Focus::Settings => self.selected_setting()?.key,
            Focus::Table if self.route().is_some_and(|it| it.next == Step::Runoff) => return None,
            Focus::Table => self.needed_setting()?,
        };
        ExampleKind::for_key(&key).or_else(|| ExampleKind::for_key(&format!("{key}.path")))
    }

    pub(super) fn offer_example(&mut self) -> Result<()> {
        if let Some(kind) = self.offered_example() {
            self.step_begun = self.route().map(|route| route.next);
            return self.write_example(kind);
        }
        let items = ExampleKind::ALL.iter().map(|kind| Item::new(kind.key(), "")).collect();
        let choose =
            |key: &str| ExampleKind::for_key(key).map_or(Action::Set(Vec::new()), Action::Example);
        let picker = Picker::one("Write an example file for", items, choose);
        self.dialogs.push(picker.explained("The study then uses it. No file is replaced.").into());
        Ok(())
    }

    pub(super) fn write_example(&mut self, kind: ExampleKind) -> Result<()> {
        let study = self.study().clone();
        self.start_output(move |progress| {
            let Example { file_name, text, mut settings } = study.example(kind, progress)?;
            let folder = &study.files().folder;
            let name = free_name(folder, file_name)?;
            atomic::write(&folder.join(&name), text.as_bytes(), progress)?;
            for (_, value) in settings.iter_mut().filter(|(key, _)| key == kind.key()) {
                *value = quoted(&name);
            }
            Ok(Product::Example { path: folder.join(name), settings })
        })
    }
}

/// `assets.csv`, or else the first of `assets-2.csv`, `assets-3.csv`… that is not taken.
fn free_name(folder: &Path, wanted: &str) -> Result<String> {
    let numbered = |number: usize| match number {
        1 => wanted.to_owned(),
        _ => wanted.replacen('.', &format!("-{number}."), 1),
    };
    let is_free = |name: &String| folder.join(name).symlink_metadata().is_err();
    (1..=MOST_NAMES_TRIED).map(numbered).find(is_free).ok_or_else(|| {
        Error::new(format!("{wanted} and its numbered copies all exist; delete some of them"))
    })
}
