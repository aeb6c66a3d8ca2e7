//! A Parquet table that was written as a folder, with subfolders such as `network=A`.

use std::fs;
use std::path::{Path, PathBuf};

use super::batch::Batch;
use super::format::{Extent, Format};
use super::source::unreadable;
use crate::base::error::{Result, bail};
use crate::base::order::Order;
use crate::base::progress::Progress;
use crate::base::table::Cell;
use crate::base::text::grouped;

/// Partitions nest far less deeply, and links may loop.
const DEEPEST_FOLDER: usize = 8;
const MOST_FILES: usize = 100_000;

/// The files under `folder`, relative to it and in order. Names that start with `.` or `_` are a
/// writer's own records, and are left out.
pub fn files_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let (mut files, mut pending, mut seen) = (Vec::new(), vec![PathBuf::new()], 0);
    while let Some(relative) = pending.pop() {
        for entry in fs::read_dir(folder.join(&relative)).map_err(unreadable)? {
            let name = entry.map_err(unreadable)?.file_name();
            let (path, text) = (relative.join(&name), name.to_string_lossy());
            seen += 1;
            if text == "_delta_log" || text == ".hoodie" {
                bail!(
                    "it is a table with a log ({text}), whose folder also keeps the rows that were \
                     deleted; export it as plain Parquet"
                );
            } else if seen > MOST_FILES || path.components().count() > DEEPEST_FOLDER {
                let most = grouped(MOST_FILES as f64, 0);
                bail!("the limit for a folder is {most} files and {DEEPEST_FOLDER} levels");
            } else if text.starts_with(['.', '_']) && !text.contains('=') {
                continue;
            }
            let about = fs::metadata(folder.join(&path)).map_err(unreadable)?;
            if about.is_dir() {
                pending.push(path);
            } else if about.is_file() {
                files.push(path);
            }
        }
    }
    files.order();
    Ok(files)
}

/// Every file stays open, so that all passes read the same bytes.
pub fn allow_many_open_files() {
    use rustix::process::{Resource, getrlimit, setrlimit};
    let mut limit = getrlimit(Resource::Nofile);
    limit.current = limit.maximum;
    // If the limit stays, opening the files says so.
    setrlimit(Resource::Nofile, limit).ok();
}

/// The columns and values that the folders of a file's path stand for.
pub fn partitions(relative: &Path) -> Vec<(String, String)> {
    let partition = |folder: &std::ffi::OsStr| {
        let folder = folder.to_string_lossy();
        let (name, value) = folder.split_once('=')?;
        let value = if value == "__HIVE_DEFAULT_PARTITION__" { "" } else { value };
        Some((percent_decoded(name), percent_decoded(value)))
    };
    relative.parent().into_iter().flatten().filter_map(partition).collect()
}

fn percent_decoded(text: &str) -> String {
    let mut pieces = text.split('%');
    let mut bytes = pieces.next().unwrap_or_default().as_bytes().to_vec();
    for piece in pieces {
        match piece.get(..2).and_then(|digits| u8::from_str_radix(digits, 16).ok()) {
            Some(byte) => bytes.extend([byte].iter().chain(&piece.as_bytes()[2..])),
            None => bytes.extend(b"%".iter().chain(piece.as_bytes())),
        }
    }
    String::from_utf8_lossy(&bytes).into_owned()
}

/// A file, with further columns that have one value in all its rows.
pub struct Partition {
    pub file: Box<dyn Format>,
    pub own_columns: usize,
    pub values: Vec<String>,
}

impl Format for Partition {
    fn scan(
        &self,
        columns: &[usize],
        batch: &mut Batch,
        extent: Extent,
        progress: &Progress,
    ) -> Result<()> {
        let own_places = || (0..columns.len()).filter(|&place| columns[place] < self.own_columns);
        let mut own = Batch::new(own_places().map(|at| batch.collectors[at].blank()).collect());
        let own_columns: Vec<usize> = own_places().map(|place| columns[place]).collect();
        self.file.scan(&own_columns, &mut own, extent, progress)?;
        batch.layout = own.layout;
        for (place, collector) in own_places().zip(own.collectors) {
            batch.collectors[place] = collector;
        }
        for (collector, column) in batch.collectors.iter_mut().zip(columns) {
            if let Some(added) = column.checked_sub(self.own_columns) {
                (0..batch.layout.rows)
                    .for_each(|_| collector.push(Cell::Text(&self.values[added])));
            }
        }
        Ok(())
    }
}
