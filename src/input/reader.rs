//! One table in one or more files, whose columns are read when first asked for.

use std::sync::{Arc, Mutex, OnceLock};

use foldhash::HashMap;

use super::cells::Collector;
use super::column::{ColumnType, ReadColumn};
use super::file::OpenFile;
use super::frame::{FileStart, Frame, Places};
use super::header::loose_name;
use super::options::{FileOptions, OptionsKey};
use super::{Source, TableFile, limits};
use crate::base::error::{Error, Result, bail};
use crate::base::progress::{Progress, lock};
use crate::base::table::Labels;
use crate::base::text::{nearest, quoted_list, same_name};

pub type Request = (usize, ColumnType);
/// Each column may fail by itself.
pub type Outcome = Result<Arc<Kept>>;

pub struct Reader {
    name: String,
    short_name: String,
    names: Vec<String>,
    pub(super) files: Vec<OpenFile>,
    places: OnceLock<Arc<Places>>,
    /// Never locked during a pass: a thread that waits for parallel work may take up other work,
    /// and come back here.
    pub(super) kept: Mutex<HashMap<Request, Arc<Kept>>>,
}

#[derive(Debug)]
pub struct Kept {
    pub column: ReadColumn,
    pub warnings: Vec<String>,
    /// Whether the cells give no sign of being something else: codes among numbers, or numbers
    /// among dates.
    pub is_natural: bool,
}

impl Reader {
    /// Reads the headers. `section` is where the study holds `options`, for messages.
    pub fn open(
        sources: Vec<impl Into<TableFile>>,
        options: &FileOptions,
        section: &str,
        progress: &Progress,
    ) -> Result<Reader> {
        let sources: Vec<TableFile> = sources.into_iter().map(Into::into).collect();
        Reader::of_files(&sources, options, section, progress)
    }

    fn of_files(
        sources: &[TableFile],
        shared: &FileOptions,
        section: &str,
        progress: &Progress,
    ) -> Result<Reader> {
        let mut files = Vec::new();
        for (place, source) in sources.iter().enumerate() {
            let (options, section) = source.options(shared, section)?;
            let is_same = |earlier: &TableFile| {
                **earlier == **source
                    && earlier.options(shared, "").is_ok_and(|(own, _)| own.sheet == options.sheet)
            };
            if sources[..place].iter().any(is_same) {
                return Err(
                    section.error("path", format_args!("{} is listed twice", source.name()))
                );
            }
            files.extend(OpenFile::open(source, &options, &section, progress)?);
        }
        let Some((first, others)) = files.split_first() else {
            return Err(OptionsKey::section(section).error("path", "no file is named"));
        };
        let name = joint_name(sources, Source::name);
        let short_name = joint_name(sources, Source::short_name);
        let mut names = first.outline.names.clone();
        for file in others {
            let added: Vec<_> = file
                .outline
                .names
                .iter()
                .filter(|name| find(&names, name).is_none())
                .cloned()
                .collect();
            names.extend(added);
            limits::check_columns(names.len()).map_err(|error| error.within(&name))?;
        }
        Ok(Reader {
            name,
            short_name,
            names,
            files,
            places: OnceLock::new(),
            kept: Mutex::default(),
        })
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// The name without folders, so that tables are the same wherever the study is run from.
    pub fn short_name(&self) -> String {
        self.short_name.clone()
    }

    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The column with this name, whatever its case and surrounding spaces.
    pub fn find(&self, name: &str) -> Option<usize> {
        find(&self.names, name)
    }

    pub fn require(&self, name: &str) -> Result<usize> {
        self.find(name).ok_or_else(|| no_such_column(&self.name, &self.names, name, self.hint()))
    }

    /// What to add to an error about the columns, if the table may be on another sheet.
    pub fn hint(&self) -> &str {
        self.files.first().map_or("", |file| &file.outline.hint)
    }

    /// For each file, the sheet that is read and those like it that are not, if it has some.
    pub fn sheets_alike(&self) -> Vec<&[String]> {
        self.files.iter().map(|file| file.outline.sheets_alike.as_slice()).collect()
    }

    /// Tells the user to give a reading setting one of `values`, or else to do `otherwise`.
    pub fn advice(&self, option: &str, values: &str, otherwise: &str) -> String {
        self.files
            .first()
            .map(|file| file.section.advice(option, values, otherwise))
            .unwrap_or_default()
    }

    /// What was detected, in words.
    pub fn dialect_summary(&self) -> String {
        let mut summaries: Vec<_> =
            self.files.iter().map(|file| file.outline.summary.as_str()).collect();
        summaries.dedup();
        summaries.join("; ")
    }

    /// Reads in one pass the columns that were not read before.
    pub fn read(&self, requests: &[Request], progress: &Progress) -> Result<Frame> {
        requests.iter().try_for_each(|&(column, _)| self.check_name_is_unique(column))?;
        let columns = self.resolve(requests, progress)?.into_iter().collect::<Result<Vec<_>>>()?;
        self.frame(&columns, progress)
    }

    /// Those of these columns that every file has, as labels.
    pub fn labels_if_readable(
        &self,
        columns: &[usize],
        progress: &Progress,
    ) -> Result<Vec<Arc<Labels>>> {
        let requests: Vec<_> = columns.iter().map(|&column| (column, ColumnType::Label)).collect();
        Ok(self
            .resolve(&requests, progress)?
            .into_iter()
            .flatten()
            .map(|kept| kept.column.values.to_labels())
            .collect())
    }

    /// Frees columns that the caller keeps in a form of its own.
    pub fn forget(&self, requests: &[Request]) {
        lock(&self.kept).retain(|request, _| !requests.contains(request));
    }

    fn check_name_is_unique(&self, column: usize) -> Result<()> {
        let name = &self.names[column];
        for file in self.files.iter().filter(|file| !file.repeated.is_empty()) {
            if find(&file.outline.names, name).is_some_and(|own| file.repeated.contains(&own)) {
                bail!("{}: several columns are named \"{name}\"; rename all but one", file.name);
            }
        }
        Ok(())
    }

    pub(super) fn frame(&self, columns: &[Arc<Kept>], progress: &Progress) -> Result<Frame> {
        let places = match self.places.get() {
            Some(places) => places.clone(),
            None => self.pass(&[], progress)?.0,
        };
        let of_columns = columns.iter().flat_map(|kept| kept.warnings.iter().cloned());
        Ok(Frame {
            rows: places.layout.rows,
            columns: columns.iter().map(|kept| kept.column.clone()).collect(),
            malformed: places.layout.malformed.clone(),
            warnings: places.warnings.iter().cloned().chain(of_columns).collect(),
            places,
        })
    }

    /// Columns of stated types, from memory or from one pass. The caller chooses which to keep.
    pub(super) fn typed(&self, requests: &[Request], progress: &Progress) -> Result<Vec<Outcome>> {
        let kept = lock(&self.kept).clone();
        let mut found: HashMap<_, _> =
            kept.into_iter().map(|(request, kept)| (request, Ok(kept))).collect();
        let mut seen = foldhash::HashSet::default();
        let new: Vec<_> = requests
            .iter()
            .copied()
            .filter(|request| !found.contains_key(request) && seen.insert(*request))
            .collect();
        if !new.is_empty() {
            found.extend(new.iter().copied().zip(self.pass(&new, progress)?.1));
        }
        Ok(requests.iter().map(|request| found[request].clone()).collect())
    }

    fn pass(
        &self,
        requests: &[Request],
        progress: &Progress,
    ) -> Result<(Arc<Places>, Vec<Outcome>)> {
        let mut places = Places::default();
        let mut joined: Vec<Result<Joined>> =
            requests.iter().map(|_| Ok(Joined::default())).collect();
        for file in &self.files {
            let own: Vec<_> = requests
                .iter()
                .map(|&(column, kind)| Ok((self.column_in(file, column)?, kind)))
                .collect();
            let pass = file.read(&own.iter().flatten().copied().collect::<Vec<_>>(), progress)?;
            places.files.push(FileStart {
                first_row: places.layout.rows,
                short_name: file.short_name.clone(),
                prefix: file.place_prefix(),
            });
            places.warnings.extend(file.warnings(&pass.layout));
            places.layout.append(pass.layout, 0).map_err(|error| error.within(&self.name))?;
            let mut columns = pass.columns.into_iter();
            for (whole, own) in joined.iter_mut().zip(own) {
                let part = own.and_then(|_| columns.next().transpose());
                if let Ok(so_far) = whole
                    && let Err(error) = part
                        .and_then(|part| part.map_or(Ok(()), |part| so_far.add(part, &file.name)))
                {
                    *whole = Err(error);
                }
            }
        }
        let places = self.places.get_or_init(|| Arc::new(places)).clone();
        Ok((places, joined.into_iter().map(|whole| whole.and_then(Joined::finish)).collect()))
    }

    pub(super) fn column_in(&self, file: &OpenFile, column: usize) -> Result<usize> {
        let (name, names) = (&self.names[column], &file.outline.names);
        let same_place = (names.get(column) == Some(name)).then_some(column);
        same_place
            .or_else(|| find(names, name))
            .ok_or_else(|| no_such_column(&file.name, names, name, ""))
    }
}

/// A column over the files read so far.
#[derive(Default)]
struct Joined {
    collector: Option<Collector>,
    warnings: Vec<String>,
}

impl Joined {
    fn add(&mut self, (part, warnings): (Collector, Vec<String>), file: &str) -> Result<()> {
        self.warnings.extend(warnings);
        match &mut self.collector {
            Some(whole) => whole.append(part).map_err(|error| error.within(file))?,
            None => self.collector = Some(part),
        }
        Ok(())
    }

    fn finish(self) -> Result<Arc<Kept>> {
        let Some(collector) = self.collector else { bail!("no file is named") };
        let serials = collector.evidence.serials.all.count;
        let is_natural =
            !collector.evidence.has_codes && (serials == 0 || serials < collector.calendar_dates());
        Ok(Arc::new(Kept { column: collector.finish(), warnings: self.warnings, is_natural }))
    }
}

fn joint_name(files: &[TableFile], name: fn(&Source) -> String) -> String {
    match files {
        [first, others @ ..] if others.len() > 1 => {
            format!("{} and {} other files", name(first), others.len())
        }
        _ => files.iter().map(|file| name(file)).collect::<Vec<_>>().join(" and "),
    }
}

fn find(names: &[String], name: &str) -> Option<usize> {
    let loosely = || {
        let name = loose_name(name);
        names.iter().position(|known| loose_name(known) == name)
    };
    let exactly = names.iter().position(|known| known == name);
    exactly.or_else(|| names.iter().position(|known| same_name(known, name))).or_else(loosely)
}

fn no_such_column(file: &str, names: &[String], name: &str, elsewhere: &str) -> Error {
    let hint = nearest(name, names.iter().map(String::as_str)).filter(|_| names.len() > 20);
    let hint = hint.map(|nearest| format!("; the nearest is \"{nearest}\"")).unwrap_or_default();
    Error::new(format!(
        "{file} has no column \"{name}\"; its columns are {}{hint}{elsewhere}",
        quoted_list(names)
    ))
}
