//! A first study for an extract that has none.

use std::path::Path;

use super::format::StudyFormat;
use super::{Files, Study};
use crate::base::error::{Error, Result};
use crate::base::order::Order;
use crate::base::progress::Progress;
use crate::base::text::{folded, printable, quoted_list};
use crate::book::extract::{Cause, Extract, Guess, Part, guess};
use crate::engine::Context;
use crate::input::ColumnType;
use crate::sections;

/// More distinct values than this are not causes, and would drown the mapping form.
const MOST_CAUSES: usize = 200;

pub struct Proposal {
    pub study: Study,
    /// What the user should check before trusting it.
    pub doubts: Vec<String>,
}

impl Proposal {
    /// Fails as a run would on the extract: for dates that need a setting, say, or too many
    /// rejected rows.
    pub fn try_out(&self, progress: &Progress) -> Result<()> {
        sections::extract::contracts(&Context::new(
            &self.study.snapshot,
            &self.study.cache,
            progress,
        ))
        .map(drop)
    }
}

/// What the mapping form offers.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Outline {
    pub columns: Vec<String>,
    /// The values of the mapped cause column and their rows, the most frequent first.
    pub causes: Vec<(String, usize)>,
}

/// A study that only names a file, with these settings applied.
pub fn bare_study(extract: &Path, settings: &[(String, String)]) -> Result<Study> {
    with_settings(Study::from_text(&opening(extract)?, Files::default())?, settings)
}

pub fn propose(
    extract: &Path,
    settings: &[(String, String)],
    progress: &Progress,
) -> Result<Proposal> {
    // Absolute, so that the study runs from any folder.
    let absolute = std::path::absolute(extract).ok().filter(|_| extract != Path::new("-"));
    let extract = absolute.as_deref().unwrap_or(extract);
    let bare = bare_study(extract, settings)?;
    let guess = guess(&bare.compute("data.rows", progress)?.table);
    let study = with_settings(bare.with_text(&(opening(extract)? + &sections(&guess)))?, settings)?;
    Ok(Proposal { study, doubts: doubts(&guess) })
}

fn with_settings(mut study: Study, settings: &[(String, String)]) -> Result<Study> {
    settings.iter().try_for_each(|(key, value)| study.set(key, value))?;
    Ok(study)
}

fn opening(extract: &Path) -> Result<String> {
    let path = extract.to_str().ok_or_else(|| {
        Error::new(format!("{}: a study cannot name a path that is not UTF-8", extract.display()))
    })?;
    let StudyFormat(newest) = StudyFormat::NEWEST;
    Ok(format!("format = {newest}\n\n[extract]\npath = {}\n", quoted(path)))
}

/// Always between double quotes, with control characters escaped: names come from the file and go
/// to a terminal.
fn quoted(text: &str) -> String {
    let escaped = |c: char| match c {
        '"' | '\\' => format!("\\{c}"),
        c if c.is_control() => format!("\\u{:04X}", c as u32),
        c => c.to_string(),
    };
    format!("\"{}\"", text.chars().map(escaped).collect::<String>())
}

fn list<'a>(items: impl IntoIterator<Item = &'a String>) -> String {
    format!("[{}]", items.into_iter().map(|item| quoted(item)).collect::<Vec<_>>().join(", "))
}

fn sections(guess: &Guess) -> String {
    let columns: String =
        guess.columns.iter().map(|(part, name)| format!("{part} = {}\n", quoted(name))).collect();
    let causes: String = guess
        .causes
        .iter()
        .map(|(cause, values)| format!("{cause} = {}\n", list(values)))
        .collect();
    let doubts: String =
        doubts(guess).iter().map(|doubt| format!("# Check: {}\n", printable(doubt))).collect();
    let by = list(&guess.segment);
    format!(
        r#"
# Guessed from the file. Parts: id, issue_date, exit_date, cause, birth_date, issue_age,
# entry_date, sex, reserve, person.
{doubts}[extract.columns]
{columns}
# Every value of the cause column goes under surrender, death, other or in_force.
[extract.causes]
{causes}
# A band groups a number into segments. A break belongs to the band above it.
# [extract.bands.age_band]
# of = "issue_age"
# breaks = [35, 65]

# The settings from and to narrow the window, which by default is the span of the data.
[lapse]
by = {by}
step = "year"

[lapse.smooth]
method = "whittaker-likelihood"

# To test the law on later years, end the window above earlier, and give from and to here.
[backtest]
by = ["year"]

# The capital requirement needs [runoff], [alm] or [capital.given] too. The regulation's lapse shocks
# move partial surrenders as well as full ones.
[capital]
partials = true
"#
    )
}

fn doubts(guess: &Guess) -> Vec<String> {
    let unmapped = [Part::IssueDate, Part::ExitDate, Part::Cause]
        .into_iter()
        .filter(|part| !guess.columns.contains_key(part));
    let mut doubts: Vec<_> = unmapped
        .map(|part| format!("no column was recognised for extract.columns.{part}, which is needed"))
        .collect();
    if !guess.unrecognised.is_empty() {
        let values = quoted_list(&guess.unrecognised);
        doubts.push(format!(
            "the causes {values} were not recognised; they are under other if \
             their rows have an exit date, else under in_force"
        ));
    }
    if let Some(name) = guess.columns.get(&Part::EntryDate) {
        doubts.push(format!(
            "\"{name}\" is taken as entry_date, before which a contract is not observed"
        ));
    }
    if let Some(name) = &guess.patchy_births {
        doubts.push(format!(
            "\"{name}\" is often empty, and is not mapped: as birth_date it would reject those rows"
        ));
    }
    if !guess.causes.is_empty() && !guess.causes.contains_key(&Cause::Surrender) {
        doubts.push("no cause was recognised as a surrender".to_owned());
    }
    doubts
}

impl Study {
    /// Needs no more of the mapping than is given, so that a wrong one can be mended.
    pub(crate) fn extract_outline(&self, progress: &Progress) -> Result<Outline> {
        let cx = Context::new(&self.snapshot, &self.cache, progress);
        let reader = sections::extract::reader(&cx)?;
        let mut outline = Outline { columns: reader.names().to_vec(), causes: Vec::new() };
        if let Ok(Some(column)) = cx.section::<Extract>().columns.find(Part::Cause, &reader) {
            let labels = reader.read(&[(column, ColumnType::Label)], progress)?.columns[0]
                .values
                .to_labels();
            let mut rows = vec![0; labels.names.len()];
            labels.codes.iter().for_each(|&code| rows[code as usize] += 1);
            // Causes match regardless of case, so such spellings are one value.
            let mut by_value = std::collections::BTreeMap::new();
            for (name, rows) in labels.names.iter().zip(rows).filter(|(_, rows)| *rows > 0) {
                by_value.entry(folded(name)).or_insert_with(|| (name.clone(), 0)).1 += rows;
            }
            outline.causes = by_value.into_values().collect();
            outline.causes.order_by_key(|(_, rows)| std::cmp::Reverse(*rows));
            outline.causes.truncate(MOST_CAUSES);
        }
        Ok(outline)
    }
}
