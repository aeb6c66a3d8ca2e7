//! A first study for an extract that has none.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use super::format::StudyFormat;
use super::{Files, Study};
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::base::text::{printable, same_name};
use crate::book::extract::{Cause, Guess, Part, guess};
use crate::engine::Context;
use crate::input::{ColumnType, Reader};
use crate::sections::extract;

const DOUBT_MARK: &str = "# Check: ";

pub struct Proposal {
    pub study: Study,
    /// What the user should check before trusting it.
    pub doubts: Vec<String>,
}

/// A study that only names a file, with these settings applied.
pub fn bare_study(extract: &Path, settings: &[(String, String)]) -> Result<Study> {
    with_settings(Study::from_text(&opening(extract)?, Files::default())?, settings)
}

/// A value of the cause column that is in doubt is left out, so that the study asks before it runs.
pub fn propose(
    extract: &Path,
    settings: &[(String, String)],
    progress: &Progress,
) -> Result<Proposal> {
    // Absolute, so that the study runs from any folder.
    let extract = absolute(extract);
    let bare = bare_study(&extract, settings)?;
    let mut guess = guess_in(&*extract::reader(&context(&bare, progress))?, progress)?;
    guess.doubts.extend(guess.repeats_doubt.take());
    let lacking = guess.lacking().map(|part| {
        format!("no column was recognised for extract.columns.{part}, which is needed")
    });
    let lacking: Vec<_> = lacking.collect();
    let Proposal { study, doubts } = proposal(&bare, &extract, guess, settings)?;
    Ok(Proposal { study, doubts: [lacking, doubts].concat() })
}

/// The same mapping, but one that runs as it is, and under which repeated ids stay a fault.
pub fn propose_for_checking(
    extract: &Path,
    settings: &[(String, String)],
    progress: &Progress,
) -> Result<Proposal> {
    let bare = bare_study(extract, settings)?;
    let guessed = || -> Result<Guess> {
        let mut guess = guess_in(&*extract::reader(&context(&bare, progress))?, progress)?;
        guess.repeats = None;
        Ok(answered(guess))
    };
    let first = proposal(&bare, extract, guessed()?, settings)?;
    let trial = extract::since_previous(&context(&first.study, progress));
    if trial.err().is_none_or(|error| error.setting_key() != Some("extract.causes")) {
        return Ok(first);
    }
    // The previous extract has causes that this one lacks.
    let earlier =
        answered(guess_in(&*extract::previous_reader(&context(&bare, progress))?, progress)?);
    let mut guess = guessed()?;
    for (cause, values) in earlier.causes {
        for value in values {
            if !guess.causes.values().flatten().any(|known| same_name(known, &value)) {
                guess.causes.entry(cause).or_default().push(value);
            }
        }
    }
    proposal(&bare, extract, guess, settings)
}

fn answered(mut guess: Guess) -> Guess {
    for question in std::mem::take(&mut guess.questions) {
        let cause = question.meanwhile;
        guess
            .doubts
            .push(format!("\"{}\" {}; it is checked as {cause}", question.value, question.why));
        guess.causes.entry(cause).or_default().push(question.value);
    }
    guess
}

fn context<'a>(study: &'a Study, progress: &'a Progress) -> Context<'a> {
    Context::new(&study.snapshot, &study.cache, progress)
}

fn guess_in(reader: &Reader, progress: &Progress) -> Result<Guess> {
    let texts = |name: &str| {
        let frame = reader.read(&[(reader.find(name)?, ColumnType::Text)], progress).ok()?;
        Some(frame.columns[0].values.to_texts())
    };
    let guess = guess(&reader.table("extract", progress)?, &texts);
    progress.check().map(|()| guess)
}

fn proposal(
    bare: &Study,
    extract: &Path,
    guess: Guess,
    settings: &[(String, String)],
) -> Result<Proposal> {
    let doubts = questions(&guess).chain(guess.doubts.iter().cloned()).collect();
    let study = with_settings(bare.with_text(&(opening(extract)? + &sections(&guess)))?, settings)?;
    Ok(Proposal { study, doubts })
}

fn questions(guess: &Guess) -> impl Iterator<Item = String> {
    guess
        .questions
        .iter()
        .map(|question| format!("\"{}\" {}: which cause is it?", question.value, question.why))
}

/// The doubts that a proposed study still has among its comments.
pub fn doubts_in(study: &Study) -> impl Iterator<Item = &str> {
    study.text().lines().filter_map(|line| line.strip_prefix(DOUBT_MARK))
}

fn absolute(path: &Path) -> PathBuf {
    let absolute = std::path::absolute(path).ok().filter(|_| path != Path::new("-"));
    absolute.unwrap_or_else(|| path.to_owned())
}

/// Files named on the command line, as a setting of a study in any folder.
pub(super) fn path_list(paths: &[PathBuf]) -> Result<String> {
    let names = paths.iter().map(|path| name_of(&absolute(path))).collect::<Result<Vec<_>>>()?;
    Ok(list(&names))
}

fn name_of(path: &Path) -> Result<String> {
    path.to_str().map(str::to_owned).ok_or_else(|| {
        Error::new(format!("{}: a study cannot name a path that is not UTF-8", path.display()))
    })
}

pub(super) fn with_settings(mut study: Study, settings: &[(String, String)]) -> Result<Study> {
    settings.iter().try_for_each(|(key, value)| study.set(key, value))?;
    Ok(study)
}

fn opening(extract: &Path) -> Result<String> {
    let StudyFormat(newest) = StudyFormat::NEWEST;
    Ok(format!("format = {newest}\n\n[extract]\npath = {}\n", quoted(&name_of(extract)?)))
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

fn lists(by_cause: &BTreeMap<Cause, Vec<String>>) -> String {
    by_cause.iter().map(|(cause, values)| format!("{cause} = {}\n", list(values))).collect()
}

fn sections(guess: &Guess) -> String {
    let shapes = [
        guess.repeats.map(|kept| format!("repeats = \"{kept}\"\n")),
        guess.duration_unit.map(|unit| format!("duration_unit = \"{unit}\"\n")),
        guess.ends_dated_in_force.then(|| "dated_in_force = \"other\"\n".to_owned()),
    ];
    let shapes: String = shapes.into_iter().flatten().collect();
    let columns: String =
        guess.columns.iter().map(|(part, name)| format!("{part} = {}\n", quoted(name))).collect();
    let asked: String =
        questions(guess).map(|question| format!("# {}\n", printable(&question))).collect();
    let causes = match guess.flags.is_empty() {
        true => format!(
            "# Every value of the cause column goes under surrender, death, other or \
             in_force.\n[extract.causes]\n{}",
            lists(&guess.causes) + &asked
        ),
        false => format!(
            "# The columns that are 1 for each way out. A row with none is in \
             force.\n[extract.flags]\n{}",
            lists(&guess.flags)
        ),
    };
    let doubts: String =
        guess.doubts.iter().map(|doubt| format!("{DOUBT_MARK}{}\n", printable(doubt))).collect();
    let law = first_law(guess);
    format!(
        r#"{shapes}
# Guessed from the file. Parts: id, issue_date, exit_date or duration, cause, birth_date,
# issue_age, entry_date, sex, reserve, person.
{doubts}[extract.columns]
{columns}
{causes}
# A band groups a number into segments. A break belongs to the band above it.
# [extract.bands.age_band]
# of = "issue_age"
# breaks = [35, 65]

{law}"#
    )
}

/// Of surrenders; or of deaths in a file that has none, such as one of annuitants.
fn first_law(guess: &Guess) -> String {
    const WINDOW: &str =
        "# The settings from and to narrow the window, which by default is the span of the data.";
    let by = list(&guess.segment);
    let has = |cause| guess.causes.contains_key(&cause) || guess.flags.contains_key(&cause);
    let is_settled = guess.questions.is_empty() && guess.lacking().next().is_none();
    if has(Cause::Surrender) || !is_settled {
        return format!(
            r#"{WINDOW}
[lapse]
by = {by}
step = "year"

# To test the law on later years, end the window above earlier, and give from and to here.
# [backtest]
# by = ["year"]
"#
        );
    }
    let lapse = format!("# For a file with surrenders.\n# [lapse]\n# by = {by}\n");
    let has_ages =
        [Part::BirthDate, Part::IssueAge].iter().any(|it| guess.columns.contains_key(it));
    if has(Cause::Death) && has_ages {
        format!("{WINDOW}\n[mortality]\nby = {by}\n\n{lapse}")
    } else {
        lapse
    }
}
