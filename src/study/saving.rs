//! Saving a study so that it gives the same results from its new folder.

use std::fs;
use std::path::{Component, Path, PathBuf};

use super::Study;
use super::file_names::{is_input, with_file_names};
use crate::base::atomic;
use crate::base::error::{Error, Result, bail};
use crate::base::progress::Progress;
use crate::base::settings::FilePath;
use crate::input::Source;

impl Study {
    /// Fails if `path` is the study's own file or one that it names, under any spelling.
    pub(crate) fn check_writable(&self, path: &Path) -> Result<()> {
        let real = |path: &Path| std::fs::canonicalize(path).ok();
        if self.path().and_then(real).is_some_and(|own| Some(own) == real(path))
            || is_input(self, path)
        {
            bail!(
                "{} is an input of the study, and those are never written; choose another name",
                path.display()
            );
        }
        Ok(())
    }
}

/// Writes the study to `path` so that it gives the same results from there: relative paths follow,
/// and files that only exist in memory are written beside it.
pub fn save(study: &Study, path: &Path) -> Result<()> {
    let folder = path.parent().unwrap_or(Path::new(""));
    fs::create_dir_all(folder).map_err(|cause| {
        Error::new(format!("cannot make the folder {}: {cause}", folder.display()))
    })?;
    let folder = real_folder(folder)?;
    let way_back = relative(&folder, &real_folder(&study.files().folder)?);
    let mut embedded = Vec::new();
    let text =
        with_file_names(study, &mut |name| match study.files().source(&FilePath::named(name)) {
            Source::Memory { name, bytes } => {
                embedded.push((folder.join(name), bytes));
                None
            }
            Source::File(_) if way_back != Path::new("") => {
                Some(joined(&way_back, name).to_string_lossy().into_owned())
            }
            _ => None,
        });
    if is_input(study, path)
        || embedded
            .iter()
            .any(|(file, _)| Some(file) == path.file_name().map(|name| folder.join(name)).as_ref())
    {
        bail!("{} is an input of the study; choose another name", path.display());
    }
    if let Some((file, _)) =
        embedded.iter().find(|(file, bytes)| fs::read(file).is_ok_and(|held| held != **bytes))
    {
        bail!("the study's data would replace {}; save it in another folder", file.display());
    }
    for (file, bytes) in embedded.iter().filter(|(file, _)| !file.exists()) {
        atomic::write(file, bytes, &Progress::default())?;
    }
    atomic::write(path, text.as_bytes(), &Progress::default())
}

pub(super) fn real_folder(folder: &Path) -> Result<PathBuf> {
    fs::canonicalize(Path::new(".").join(folder))
        .map_err(|cause| Error::new(format!("cannot use the folder {}: {cause}", folder.display())))
}

/// The way from one real folder to another: absolute when they have only the root in common.
pub(super) fn relative(from: &Path, to: &Path) -> PathBuf {
    let shared = from.components().zip(to.components()).take_while(|(a, b)| a == b).count();
    if shared <= 1 && from != to {
        return to.to_owned();
    }
    from.components()
        .skip(shared)
        .map(|_| Component::ParentDir)
        .chain(to.components().skip(shared))
        .collect()
}

/// `folder/name`, without steps down that the name takes back. The folder has no symbolic link.
fn joined(folder: &Path, name: &str) -> PathBuf {
    let (mut folder, mut name) = (folder.to_owned(), Path::new(name));
    while let (Ok(rest), Some(_)) = (name.strip_prefix(".."), folder.file_name()) {
        folder.pop();
        name = rest;
    }
    folder.join(name)
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::study::Files;

    const STUDY: &str = "format = 1\n\n# The book\n[extract]\npath = \"book.csv\"  # June\n\n# By \
         network\n[lapse]\nby = [\n\"network\",\n]\n\n[backtest]\nlaw = \
         \"old.csv\"\n\n[runoff]\npoints = \"extract\"\n";

    fn study(files: Files) -> Study {
        Study::from_text(STUDY, files).unwrap()
    }

    #[test]
    fn a_study_saved_elsewhere_still_finds_its_files() {
        let root = tempfile::tempdir().unwrap();
        let at = |name: &str| root.path().join(name);
        fs::create_dir(at("data")).unwrap();
        ["data/book.csv", "data/old.csv"].iter().for_each(|file| fs::write(at(file), "x").unwrap());
        let study = study(Files::beside(&at("data/study.toml")));
        save(&study, &at("studies/new.toml")).unwrap();
        let expected =
            STUDY.replace("book.csv", "../data/book.csv").replace("old.csv", "../data/old.csv");
        assert_eq!(fs::read_to_string(at("studies/new.toml")).unwrap(), expected);
        assert!(
            save(&study, &at("studies/../data/old.csv"))
                .unwrap_err()
                .to_string()
                .contains("an input")
        );
    }

    #[test]
    fn files_in_memory_are_written_beside_the_study_but_over_no_other() {
        let root = tempfile::tempdir().unwrap();
        let embedded = Arc::new([("book.csv".to_owned(), Arc::from(&b"demo"[..]))].into());
        let study = study(Files { folder: PathBuf::new(), embedded });
        save(&study, &root.path().join("a.toml")).unwrap();
        assert_eq!(fs::read(root.path().join("book.csv")).unwrap(), b"demo");
        fs::write(root.path().join("book.csv"), "mine").unwrap();
        assert!(
            save(&study, &root.path().join("b.toml"))
                .unwrap_err()
                .to_string()
                .contains("would replace")
        );
    }
}
