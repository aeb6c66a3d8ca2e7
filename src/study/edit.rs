//! Editing sections as text, and saving the study.

use std::fs;
use std::path::{Component, Path, PathBuf};

use toml_edit::{DocumentMut, Item, Value};

use super::{SECTIONS, Study};
use crate::base::atomic;
use crate::base::error::{Error, Result, bail};
use crate::base::progress::Progress;
use crate::base::settings::{FilePath, Kind};
use crate::base::text::same_name;
use crate::input::Source;

/// The word that stands for the extract where a file of model points is expected.
const FROM_THE_EXTRACT: &str = "extract";

/// Some sections of a study as the user wrote them, comments included, and the text around them.
pub struct Excerpt {
    before: String,
    pub text: String,
    after: String,
}

impl Excerpt {
    /// The whole study stands for sections that are not written under headers of their own.
    pub fn of(study: &Study, sections: &[&str]) -> Excerpt {
        let blocks = blocks(study.text());
        let top: DocumentMut =
            blocks.first().and_then(|(_, text)| text.parse().ok()).unwrap_or_default();
        let mut excerpt =
            Excerpt { before: String::new(), text: String::new(), after: String::new() };
        if sections.iter().any(|section| top.contains_key(section)) {
            return Excerpt { text: study.text().to_owned(), ..excerpt };
        }
        for (section, text) in &blocks {
            match sections.contains(&section.as_str()) {
                true => excerpt.text += text,
                false if excerpt.text.is_empty() => excerpt.before += text,
                false => excerpt.after += text,
            }
        }
        if excerpt.text.is_empty() && !excerpt.before.ends_with("\n\n") {
            excerpt.before.push('\n');
        }
        excerpt.text.truncate(excerpt.text.trim_end().len());
        excerpt
    }

    /// The study with `edited` in place of the excerpt. An error's line counts from the start of `edited`.
    pub fn applied(&self, study: &Study, edited: &str) -> Result<Study> {
        let first = edited
            .lines()
            .enumerate()
            .find(|(_, line)| !line.trim().is_empty() && !is_comment(line));
        if let Some((place, _)) =
            first.filter(|(_, line)| !self.before.is_empty() && !line.trim().starts_with('['))
        {
            let error = Error::new("a setting goes under the [header] of its section");
            return Err(error.at_study_line(Some(place + 1)));
        }
        let gap = if self.after.is_empty() { "\n" } else { "\n\n" };
        study
            .with_text(&format!("{}{}{gap}{}", self.before, edited.trim_end(), self.after))
            .map_err(|error| {
                let line = error
                    .study_line()
                    .and_then(|line| line.checked_sub(self.before.lines().count()));
                error.at_study_line(line.filter(|line| (1..=edited.lines().count()).contains(line)))
            })
    }
}

fn is_comment(line: &str) -> bool {
    line.trim_start().starts_with('#')
}

/// The text cut before each header and the comments just above it, each piece with its section's name.
fn blocks(text: &str) -> Vec<(String, String)> {
    let mut blocks = Vec::new();
    let (mut section, mut block) = (String::new(), String::new());
    for line in text.lines() {
        // A bracket also starts a line inside a long array or string, but then what comes before is unfinished.
        let starts_block =
            line.trim_start().starts_with('[') && block.parse::<DocumentMut>().is_ok();
        if let Some(header) = starts_block.then(|| line.parse::<DocumentMut>().ok()).flatten() {
            let above = block
                .lines()
                .rev()
                .take_while(|line| is_comment(line))
                .map(|line| line.len() + 1)
                .sum::<usize>();
            let next = block.split_off(block.len() - above);
            let name = header.iter().next().map(|(name, _)| name.to_owned()).unwrap_or_default();
            blocks
                .push((std::mem::replace(&mut section, name), std::mem::replace(&mut block, next)));
        }
        block += line;
        block.push('\n');
    }
    blocks.push((section, block));
    blocks
}

/// Writes the study to `path` so that it gives the same results from there: relative paths follow, and files that
/// only exist in memory are written beside it.
pub fn save(study: &Study, path: &Path) -> Result<()> {
    let folder = path.parent().unwrap_or(Path::new(""));
    fs::create_dir_all(folder).map_err(|cause| {
        Error::new(format!("cannot make the folder {}: {cause}", folder.display()))
    })?;
    let folder = real_folder(folder)?;
    let way_back = relative(&folder, &real_folder(&study.files().folder)?);
    let mut embedded = Vec::new();
    let text = with_file_names(study, &mut |name| match study
        .files()
        .source(&FilePath(name.to_owned()))
    {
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

/// Whether the study names the file at `path`, under any spelling.
pub fn is_input(study: &Study, path: &Path) -> bool {
    let Ok(path) = fs::canonicalize(path) else { return false };
    let mut found = false;
    with_file_names(study, &mut |name| {
        if let Source::File(file) = study.files().source(&FilePath(name.to_owned())) {
            found |= fs::canonicalize(file).is_ok_and(|file| file == path);
        }
        None
    });
    found
}

pub(super) type Rename<'a> = dyn FnMut(&str) -> Option<String> + 'a;

/// The study's text, with each file's name replaced by what `rename` gives for it.
pub(super) fn with_file_names(study: &Study, rename: &mut Rename) -> String {
    let Ok(mut document) = study.text().parse::<DocumentMut>() else {
        return study.text().to_owned();
    };
    let mut renamed = false;
    for section in SECTIONS {
        let Some(item) = document.as_table_mut().get_mut(section.name) else { continue };
        visit_item(item, &(section.kind)(), &mut |value, kind| {
            let Value::String(name) = value else { return };
            // A law or a curve is a file only if there is one of that name.
            let exists = match study.files().source(&FilePath(name.value().clone())) {
                Source::File(file) => file.is_file(),
                _ => true,
            };
            let is_file = match kind {
                Kind::Path => !same_name(name.value(), FROM_THE_EXTRACT),
                Kind::Other(_) => exists,
                _ => false,
            };
            if let Some(new) = is_file.then(|| rename(name.value())).flatten() {
                let decor = name.decor().clone();
                *value = new.into();
                *value.decor_mut() = decor;
                renamed = true;
            }
        });
    }
    if renamed { document.to_string() } else { study.text().to_owned() }
}

type Visit<'a> = dyn FnMut(&mut Value, &Kind) + 'a;

fn visit_item(item: &mut Item, kind: &Kind, visit: &mut Visit) {
    match item {
        Item::Value(value) => visit_value(value, kind, visit),
        Item::Table(table) => {
            table.iter_mut().for_each(|(name, item)| visit_item(item, &inner(kind, &name), visit))
        }
        Item::ArrayOfTables(tables) => (tables.iter_mut().flat_map(|table| table.iter_mut()))
            .for_each(|(name, item)| visit_item(item, &inner(kind, &name), visit)),
        Item::None => {}
    }
}

fn visit_value(value: &mut Value, kind: &Kind, visit: &mut Visit) {
    match (value, kind) {
        (value, Kind::List(item)) => visit_value(value, item, visit),
        (Value::Array(items), _) => {
            items.iter_mut().for_each(|item| visit_value(item, kind, visit))
        }
        (Value::InlineTable(table), _) => {
            table
                .iter_mut()
                .for_each(|(name, value)| visit_value(value, &inner(kind, &name), visit));
        }
        (value, _) => visit(value, kind),
    }
}

/// The kind of what stands under `name` in a setting of this kind.
fn inner(kind: &Kind, name: &str) -> Kind {
    match kind {
        Kind::Group(fields) | Kind::Overrides(fields) => fields()
            .into_iter()
            .find(|field| field.name == name)
            .map_or(Kind::Text, |field| field.kind),
        Kind::Map(entry) => Kind::clone(entry),
        Kind::List(item) => inner(item, name),
        other => other.clone(),
    }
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

    const STUDY: &str = "format = 1\n\n# The book\n[extract]\npath = \"book.csv\"  # June\n\n\
        # By network\n[lapse]\nby = [\n\"network\",\n]\n\n[backtest]\nlaw = \"old.csv\"\n\n[runoff]\npoints = \"extract\"\n";

    fn study(files: Files) -> Study {
        Study::from_text(STUDY, files).unwrap()
    }

    #[test]
    fn an_excerpt_has_its_comments_and_goes_back_unchanged() {
        let study = study(Files::default());
        let excerpt = Excerpt::of(&study, &["lapse", "mortality"]);
        assert_eq!(excerpt.text, "# By network\n[lapse]\nby = [\n\"network\",\n]");
        assert_eq!(excerpt.applied(&study, &excerpt.text).unwrap().text(), STUDY);
    }

    #[test]
    fn errors_have_their_line_in_the_excerpt() {
        let study = study(Files::default());
        let line =
            |text| Excerpt::of(&study, &["lapse"]).applied(&study, text).unwrap_err().study_line();
        assert_eq!(line("[lapse]\n\nbye = 1"), Some(3));
        assert_eq!(
            line("# No header, so it would fall into [extract]\nwhere = \"x = 1\""),
            Some(2)
        );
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
