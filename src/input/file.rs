//! One open file, and the passes over it.

use std::sync::{Arc, OnceLock};

use super::batch::{Batch, Layout};
use super::cells::{Collector, Convention, Rules};
use super::conventions::{self, Resolver, Surveys};
use super::format::{Extent, Format, Outline};
use super::opening::{Opened, Opener};
use super::options::{FileOptions, OptionsKey};
use super::source::Bytes;
use super::{ColumnType, Source, header};
use crate::base::error::Result;
use crate::base::progress::Progress;

const ROWS_BEYOND_TYPING: usize = 1000;

pub struct OpenFile {
    pub name: String,
    /// Without folders.
    pub short_name: String,
    pub outline: Outline,
    /// The columns whose name the file gives to another column too.
    pub repeated: Vec<usize>,
    pub rules: Arc<Rules>,
    pub section: OptionsKey,
    bytes: Bytes,
    format: Box<dyn Format>,
    sample: OnceLock<Surveys>,
    whole: OnceLock<Surveys>,
}

/// Each column may fail by itself, if its spelling is in doubt.
pub struct Pass {
    pub layout: Layout,
    pub columns: Vec<Result<(Collector, Vec<String>)>>,
}

impl OpenFile {
    /// One for each table of the source that is read.
    pub fn open(
        source: &Source,
        options: &FileOptions,
        key: &OptionsKey,
        progress: &Progress,
    ) -> Result<Vec<OpenFile>> {
        let rules = Arc::new(Rules::new(options, key)?);
        let tables = Opener { options, key, progress }.open(source);
        let file = |Opened { suffix, format, mut outline, bytes }| {
            let repeated;
            (outline.names, repeated) = header::distinct_names(&outline.names);
            OpenFile {
                name: source.name() + &suffix,
                short_name: source.short_name() + &suffix,
                outline,
                repeated,
                rules: rules.clone(),
                section: key.clone(),
                bytes,
                format,
                sample: OnceLock::new(),
                whole: OnceLock::new(),
            }
        };
        Ok(tables.map_err(|error| error.within(source.name()))?.into_iter().map(file).collect())
    }

    /// What comes before the number in a place.
    pub fn place_prefix(&self) -> String {
        format!("{}, {}", self.name, if self.outline.has_lines { "line" } else { "row" })
    }

    /// What the user should know about the file as a whole.
    pub fn warnings(&self, layout: &Layout) -> impl Iterator<Item = String> {
        // People often leave out the last line end of a file that they type; programs seldom do.
        let may_be_cut = (layout.is_unterminated && layout.rows >= ROWS_BEYOND_TYPING).then(|| {
            format!(
                "its last line, {}, has no line end; check that the file is not cut",
                layout.line(layout.rows - 1)
            )
        });
        self.outline
            .warnings
            .iter()
            .cloned()
            .chain(may_be_cut)
            .map(|warning| format!("{}: {warning}", self.name))
    }

    /// Reads columns as their first rows suggest, and once more those for which the whole file says
    /// otherwise.
    pub fn read(&self, wanted: &[(usize, ColumnType)], progress: &Progress) -> Result<Pass> {
        let sample = self.survey(Extent::Sample, progress)?;
        let guess = |&(column, kind): &(usize, _)| {
            (column, kind, conventions::guess(&self.rules, &self.outline, &sample[column].1))
        };
        let Batch { mut collectors, layout } =
            self.scan(wanted.iter().map(guess), Extent::Whole, progress)?;

        let resolver = Resolver {
            file_name: &self.name,
            place_prefix: self.place_prefix(),
            outline: &self.outline,
            rules: &self.rules,
            section: &self.section,
            survey_all: &|| self.survey(Extent::Whole, progress),
            layout: &layout,
            wanted,
            collectors: &collectors,
        };
        let rulings: Vec<_> = (0..wanted.len()).map(|place| resolver.resolve(place)).collect();
        progress.check()?;
        let revised = |(place, ruling): (usize, &Result<(Convention, _)>)| {
            let (convention, _) = ruling.as_ref().ok()?;
            (*convention != collectors[place].convention).then_some((place, *convention))
        };
        let revisions: Vec<_> = rulings.iter().enumerate().filter_map(revised).collect();
        if !revisions.is_empty() {
            revisions.iter().for_each(|&(place, _)| collectors[place] = collectors[place].blank());
            let again = revisions
                .iter()
                .map(|&(place, convention)| (wanted[place].0, wanted[place].1, convention));
            let again = self.scan(again, Extent::Whole, progress)?.collectors;
            revisions
                .iter()
                .zip(again)
                .for_each(|(&(place, _), collector)| collectors[place] = collector);
        }
        let columns = collectors.into_iter().zip(rulings);
        let columns = columns
            .map(|(collector, ruling)| ruling.map(|(_, warnings)| (collector, warnings)))
            .collect();
        Ok(Pass { layout, columns })
    }

    pub fn survey(&self, extent: Extent, progress: &Progress) -> Result<&Surveys> {
        let kept = if extent == Extent::Sample { &self.sample } else { &self.whole };
        if let Some(surveys) = kept.get() {
            return Ok(surveys);
        }
        let all = (0..self.outline.names.len())
            .map(|column| (column, ColumnType::Auto, self.rules.convention()));
        let surveys = self
            .scan(all, extent, progress)?
            .collectors
            .into_iter()
            .map(Collector::into_survey)
            .collect();
        Ok(kept.get_or_init(|| surveys))
    }

    fn scan(
        &self,
        plan: impl Iterator<Item = (usize, ColumnType, Convention)>,
        extent: Extent,
        progress: &Progress,
    ) -> Result<Batch> {
        let collector = |(column, kind, convention)| {
            (column, Collector::new(kind, self.rules.clone(), convention))
        };
        let (columns, collectors): (Vec<_>, _) = plan.map(collector).unzip();
        let mut batch = Batch::new(collectors);
        progress.begin(format!("reading {}", self.short_name), self.bytes.size);
        let outcome = self.format.scan(&columns, &mut batch, extent, progress);
        progress.check()?;
        self.bytes.check_unchanged().and(outcome).map_err(|error| error.within(&self.name))?;
        Ok(batch)
    }
}
