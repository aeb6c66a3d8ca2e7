//! From a baseline to the current study, one section at a time, on a headline figure.

use std::sync::Arc;

use super::changes::{Change, changes};
use super::file_names::with_file_names;
use super::headline::{EXPLAINED, Headline};
use super::upgrade::upgraded;
use super::{Files, Study};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::progress::Progress;
use crate::base::settings::{Fields, FilePath};
use crate::base::table::{Chart, Plot, Sampled, Table, Unit};
use crate::base::text::grouped;
use crate::input::Source;

const MOST_NAMED_SETTINGS: usize = 4;

struct Step {
    name: String,
    /// The first and last rows are levels, and have none.
    change: Option<Sampled>,
    level: Sampled,
    settings: String,
}

/// The figure to explain, at both ends.
struct Ends {
    headline: Headline,
    unit: Unit,
    before: Sampled,
    after: Sampled,
}

/// Each step adopts one more section of `current`, in the order of the chain, so the steps sum to
/// the change.
pub fn waterfall(baseline: &Study, current: &Study, progress: &Progress) -> Result<Table> {
    explain(baseline, current, &changes(baseline, current, progress)?, progress)
}

pub(super) fn explain(
    baseline: &Study,
    current: &Study,
    changes: &[Change],
    progress: &Progress,
) -> Result<Table> {
    let ends = ends(baseline, current, progress)?;
    // In one format, so that a section takes its defaults with it.
    let mixed = MixedStudies::of(&upgraded(baseline)?, &upgraded(current)?)?;
    let sections: Vec<_> = changes.chunk_by(|a, b| a.section == b.section).collect();
    let end = |name: &str, level: &Sampled| Step {
        name: name.to_owned(),
        change: None,
        level: level.clone(),
        settings: String::new(),
    };
    let mut steps = vec![end("baseline", &ends.before)];
    let mut notes = Vec::new();
    let (mut first_pending, mut level) = (0, ends.before.clone());
    for adopted in 1..=sections.len() {
        let pending = &sections[first_pending..adopted];
        let reached = match &sections[adopted..] {
            [] => Ok(ends.after.clone()),
            later => mixed.figure(
                later.iter().map(|changes| changes[0].section),
                ends.headline,
                progress,
            ),
        };
        progress.check()?;
        match reached {
            Ok(reached) => {
                steps.push(step(pending, &level, &reached));
                (first_pending, level) = (adopted, reached);
            }
            Err(error) => {
                let section = sections[adopted - 1][0].section;
                notes.push(format!(
                    "[{section}] shares a step with the next, since it \
                     cannot run without it: {error}"
                ));
            }
        }
    }
    if level.value != ends.after.value {
        // With no setting changed, only a file that is being rewritten can do this.
        steps.push(Step {
            change: Some(ends.after.since(&level)),
            ..end("unexplained", &ends.after)
        });
    }
    steps.push(end("current", &ends.after));
    // The figure's caveats go wherever it is shown.
    let summary = current.compute(ends.headline.table, progress)?.table;
    notes.extend(summary.notes().iter().map(|note| format!("{}: {note}", summary.name())));
    let table = notes.into_iter().fold(laid_out(&steps, &ends)?, Table::with_note);
    let table = summary.provisional().into_iter().fold(table, Table::with_provisional);
    Ok(table.with_warnings(summary.warnings().to_vec()))
}

fn step(sections: &[&[Change]], from: &Sampled, to: &Sampled) -> Step {
    let names: Vec<_> = sections.iter().map(|changes| changes[0].section).collect();
    let keys: Vec<_> =
        sections.iter().flat_map(|changes| *changes).map(|change| change.key.as_str()).collect();
    let settings = match keys.split_at_checked(MOST_NAMED_SETTINGS) {
        Some((named, rest)) if !rest.is_empty() => {
            format!("{} and {} more", named.join(", "), rest.len())
        }
        _ => keys.join(", "),
    };
    Step { name: names.join(" + "), change: Some(to.since(from)), level: to.clone(), settings }
}

fn laid_out(steps: &[Step], Ends { headline, unit, before, after }: &Ends) -> Result<Table> {
    let named = || {
        Table::of("diff.waterfall", steps)
            .label("step", "The section that is adopted.", |step| &step.name)
    };
    let bars = named()
        .column(headline.column, *unit, headline.title, |step| {
            step.change.as_ref().unwrap_or(&step.level).value
        })
        .done()?;
    let plot = Plot::Waterfall { label: "step".into(), value: headline.column.into() };
    let table = named()
        .column("change", *unit, "What the step adds to the figure.", |step| {
            step.change.as_ref().map(|change| change.value)
        })
        .main()
        .column("level", *unit, "The figure after the step.", |step| step.level.value)
        .text("figure", "The table and the column that are explained.", |_| {
            format!("{}.{}", headline.table, headline.column)
        })
        .text("settings", "What changes in the step.", |step| &step.settings)
        .column(
            "error",
            *unit,
            "The standard error of the change, or of the level at either end.",
            |step| step.change.as_ref().unwrap_or(&step.level).error(),
        )
        .main()
        .flag(|step| {
            step.change.as_ref()?.is_noise().then_some("noise: within two standard errors")
        })
        .done()?
        .with_lead(lead(headline, *unit, &after.since(before)));
    Ok(table.with_chart(Chart::new(headline.title, plot).data(bars)).with_note(format!(
        "{}{}. Sections are adopted in the order of the chain, so a joint effect falls to the \
         later one.",
        headline.title,
        if *unit == Unit::Rate { ", with changes in points" } else { "" }
    )))
}

fn lead(headline: &Headline, unit: Unit, change: &Sampled) -> String {
    let (scale, decimals, noun) =
        if unit == Unit::Rate { (100.0, 2, " points") } else { (1.0, 0, "") };
    let shown = |amount: f64| grouped(scale * amount.abs(), decimals);
    let verb = match change.value {
        0.0 => return format!("{} does not change.", headline.title),
        ..0.0 => "falls",
        _ => "rises",
    };
    let error = change.error().filter(|&error| error > 0.0);
    format!(
        "{} {verb} by {}{}{noun}{}.",
        headline.title,
        shown(change.value),
        error.map(|error| format!(" ± {}", shown(error))).unwrap_or_default(),
        if change.is_noise() { ", which is noise" } else { "" }
    )
}

fn ends(baseline: &Study, current: &Study, progress: &Progress) -> Result<Ends> {
    let has = |headline: &Headline| {
        [baseline, current].iter().all(|it| it.tables().any(|spec| spec.name == headline.table))
    };
    for headline in EXPLAINED.into_iter().filter(has) {
        let after = figure(current, headline, progress);
        match (
            figure(baseline, headline, progress).map_err(|error| error.within("the baseline")),
            after,
        ) {
            (Ok((before, unit)), Ok((after, _))) => {
                return Ok(Ends { headline, unit, before, after });
            }
            (Err(error), _) | (_, Err(error)) if error.kind() != ErrorKind::Missing => {
                return Err(error);
            }
            _ => {}
        }
    }
    Err(Error::missing(
        "[capital], [alm], [value] or [runoff] in both studies",
        "a waterfall explains their result",
    ))
}

fn figure(study: &Study, headline: Headline, progress: &Progress) -> Result<(Sampled, Unit)> {
    let table = study.compute(headline.table, progress)?.table;
    let undefined =
        || Error::missing(&format!("{} in {}", headline.column, headline.table), "it is undefined");
    headline.sampled(&table).ok_or_else(undefined)
}

/// Makes studies that have some sections of each of two.
struct MixedStudies {
    /// The current study, with the baseline's files within reach.
    host: Study,
    before: Fields,
    after: Fields,
}

impl MixedStudies {
    fn of(baseline: &Study, current: &Study) -> Result<MixedStudies> {
        let mut embedded = (*current.files().embedded).clone();
        let text = with_file_names(baseline, &mut |name| {
            let name = FilePath::named(name);
            match baseline.files().source(&name) {
                same if same == current.files().source(&name) => None,
                // A word such as "extract" may stand where a file's name does.
                Source::File(path) if !path.exists() => None,
                Source::File(path) => {
                    Some(std::path::absolute(&path).unwrap_or(path).to_string_lossy().into_owned())
                }
                Source::Memory { name, bytes } => {
                    let name = format!("baseline/{name}");
                    embedded.insert(name.clone(), bytes);
                    Some(name)
                }
                Source::Stdin => None,
            }
        });
        let parsed =
            |text: &str| text.parse::<Fields>().map_err(|cause| Error::new(cause.message()));
        let host = if embedded.len() == current.files().embedded.len() {
            current.clone()
        } else {
            Study::from_text(
                current.text(),
                Files { embedded: Arc::new(embedded), ..current.files().clone() },
            )?
        };
        Ok(MixedStudies { host, before: parsed(&text)?, after: parsed(current.text())? })
    }

    /// The figure of the current study with these sections as the baseline has them.
    fn figure<'a>(
        &self,
        kept: impl Iterator<Item = &'a str>,
        headline: Headline,
        progress: &Progress,
    ) -> Result<Sampled> {
        let mut fields = self.after.clone();
        for section in kept {
            fields.remove(section);
            fields.extend(
                self.before.get(section).map(|settings| (section.to_owned(), settings.clone())),
            );
        }
        Ok(figure(&self.host.with_text(&fields.to_string())?, headline, progress)?.0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// One year with no interest, in which the value is the margin on what has not lapsed.
    fn study(reserve: u32, rest: &str) -> Study {
        let points =
            format!("id,reserve,count,duration,age,technical_rate\nA,{reserve},1,0,40,0\n");
        let embedded = Arc::new([("points.csv".to_owned(), points.as_bytes().into())].into());
        let text = format!(
            "format = 1\n{rest}\n[runoff]\npoints = 'points.csv'\nyears = 1\nmargin = 0.01"
        );
        Study::from_text(&text, Files { embedded, ..Files::default() }).unwrap()
    }

    #[test]
    fn files_in_memory_stay_with_their_own_study() {
        let table =
            waterfall(&study(1000, ""), &study(3000, "shocks.seed = 2"), &Progress::default())
                .unwrap();
        let levels: Vec<_> =
            (0..table.len()).map(|row| table.number(row, "level").unwrap().round()).collect();
        assert_eq!(levels, [10.0, 10.0, 30.0, 30.0]);
    }

    #[test]
    fn a_step_that_leaves_the_figure_alone_computes_nothing() {
        let baseline = study(1000, "");
        let current =
            baseline.with_text(&format!("{}\nlapse = 0.1\n[shocks]", baseline.text())).unwrap();
        assert_eq!(waterfall(&baseline, &current, &Progress::default()).unwrap().len(), 4);
        assert_eq!(baseline.runs("runoff.summary"), 2);
    }
}
