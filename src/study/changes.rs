//! The settings and the files in which two studies differ.

use super::assumptions::{Assumption, assumptions};
use super::file_names::with_file_names;
use super::fingerprint::Fingerprint;
use super::{SECTIONS, Study};
use crate::base::currency::Currency;
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::base::settings::FilePath;
use crate::input::Source;

#[derive(Clone, Debug)]
pub struct Change {
    pub section: &'static str,
    pub key: String,
    /// Empty where the study has no such setting.
    pub before: String,
    pub after: String,
    pub remark: &'static str,
}

/// In the order of the chain. Defaults count, and so does the content of a file that both name
/// alike.
pub fn changes(baseline: &Study, current: &Study, progress: &Progress) -> Result<Vec<Change>> {
    let sides = [Side::of(baseline), Side::of(current)];
    let mut found = Vec::new();
    for section in [Currency::KEY].into_iter().chain(SECTIONS.iter().map(|section| section.name)) {
        if baseline.has(section) != current.has(section) {
            let [before, after] = [baseline, current]
                .map(|it| if it.has(section) { "present" } else { "absent" }.into());
            found.push(Change { section, key: format!("[{section}]"), before, after, remark: "" });
        }
        let only_before =
            sides[0].settings.iter().filter(|setting| sides[1].get(&setting.key).is_none());
        for setting in
            sides[1].settings.iter().chain(only_before).filter(|setting| setting.section == section)
        {
            found.extend(change_of(setting, &sides, progress)?);
        }
    }
    Ok(found)
}

fn change_of(
    setting: &Assumption,
    sides: &[Side; 2],
    progress: &Progress,
) -> Result<Option<Change>> {
    let change = |[before, after]: [String; 2], remark| {
        Some(Change { section: setting.section, key: setting.key.clone(), before, after, remark })
    };
    let given = sides.each_ref().map(|side| side.get(&setting.key));
    let shown = given.map(|setting| setting.map(Assumption::shown).unwrap_or_default());
    let [Some(before), Some(after)] = given else {
        // The defaults of a section that one study lacks would bury what was chosen.
        let is_in_both = sides.iter().all(|side| side.study.has(setting.section));
        return Ok(change(shown, "").filter(|_| is_in_both || setting.is_stated));
    };
    let files = [sides[0].sources(before), sides[1].sources(after)];
    if before.value == after.value && files[0] == files[1] {
        return Ok(None);
    }
    let hashes = [hashes(&files[0], progress)?, hashes(&files[1], progress)?];
    Ok(match (before.value == after.value, hashes[0] == hashes[1]) {
        (true, true) => None,
        (true, false) => {
            let hashed = |side: usize| format!("{} ({})", shown[side], abridged(&hashes[side]));
            change([hashed(0), hashed(1)], "the content differs")
        }
        (false, true) if hashes[0].iter().any(Option::is_some) => {
            change(shown, "the content is the same")
        }
        (false, _) if !before.is_stated => change(shown, "was the default"),
        (false, _) if !after.is_stated => change(shown, "now the default"),
        (false, _) => change(shown, ""),
    })
}

/// A file that cannot be read has no hash; the tables that need it say why.
fn hashes(sources: &[Source], progress: &Progress) -> Result<Vec<Option<Fingerprint>>> {
    let hashes = sources.iter().map(|source| Fingerprint::of(source, progress).ok()).collect();
    progress.check().map(|()| hashes)
}

fn abridged(hashes: &[Option<Fingerprint>]) -> String {
    let short: Vec<_> =
        hashes.iter().map(|hash| hash.as_ref().map_or("unreadable", Fingerprint::short)).collect();
    if short.is_empty() { "no file".to_owned() } else { format!("SHA-256 {}", short.join(", ")) }
}

struct Side<'a> {
    study: &'a Study,
    settings: Vec<Assumption>,
    files: Vec<FilePath>,
}

impl<'a> Side<'a> {
    fn of(study: &'a Study) -> Self {
        let mut files = Vec::new();
        with_file_names(study, &mut |name| {
            files.push(FilePath::named(name));
            None
        });
        Side { study, settings: assumptions(study), files }
    }

    fn get(&self, key: &str) -> Option<&Assumption> {
        self.settings.iter().find(|setting| setting.key == key)
    }

    fn sources(&self, setting: &Assumption) -> Vec<Source> {
        let names = setting.texts().map(FilePath::named).filter(|name| self.files.contains(name));
        names.map(|name| self.study.files().source(&name)).collect()
    }
}
