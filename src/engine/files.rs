//! Where a study's files are, and whether they have changed.

use std::collections::BTreeMap;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::base::order::Order;
use crate::base::settings::FilePath;
use crate::input::Source;

/// Where the files that a study names are found.
#[derive(Clone, Debug, Default)]
pub struct Files {
    pub folder: PathBuf,
    /// Files that only exist in memory, as the demo's do.
    pub embedded: Arc<BTreeMap<String, Arc<[u8]>>>,
}

impl Files {
    pub fn beside(study: &Path) -> Files {
        let folder = study.parent().unwrap_or(Path::new("")).to_owned();
        Files { folder, embedded: Arc::default() }
    }

    pub fn source(&self, FilePath { name, .. }: &FilePath) -> Source {
        match self.embedded.get(name) {
            Some(bytes) => Source::Memory { name: name.clone(), bytes: bytes.clone() },
            None if name == "-" => Source::Stdin,
            None => Source::File(self.folder.join(name)),
        }
    }

    pub fn stamp(&self, name: &FilePath) -> Stamp {
        match self.source(name) {
            Source::File(path) => Stamp::OnDisk { states: states_under(&path), path },
            _ => Stamp::Unchanging,
        }
    }
}

/// Changes when a file does, or any file in a folder.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Stamp {
    /// With no state if there is no such file.
    OnDisk {
        path: PathBuf,
        states: Vec<FileState>,
    },
    Unchanging,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FileState {
    inode: u64,
    size: u64,
    /// The last change to the inode, which `cp -p` cannot set back as it does the content's time.
    changed: (i64, i64),
}

impl Stamp {
    pub fn is_current(&self) -> bool {
        self.outdated_path().is_none()
    }

    /// The file, if it is no longer as it was stamped.
    pub fn outdated_path(&self) -> Option<&Path> {
        match self {
            Stamp::OnDisk { path, states } => (states_under(path) != *states).then_some(path),
            Stamp::Unchanging => None,
        }
    }
}

/// Partitions nest far less deeply, and links may loop.
const DEEPEST_FOLDER: usize = 8;
/// Against a folder that was named by mistake.
const MOST_FILES: usize = 100_000;

fn states_under(path: &Path) -> Vec<FileState> {
    let mut states = Vec::new();
    let mut pending = vec![(path.to_owned(), 0)];
    while let Some((path, depth)) = pending.pop().filter(|_| states.len() < MOST_FILES) {
        let Ok(about) = std::fs::metadata(&path) else { continue };
        if about.is_dir() && depth < DEEPEST_FOLDER {
            let entries = std::fs::read_dir(&path).into_iter().flatten().flatten();
            pending.extend(entries.map(|entry| (entry.path(), depth + 1)));
        }
        // A pipe's time moves as it is read, though its content is read only once.
        let is_stored = about.is_file() || about.is_dir();
        let changed = if is_stored { (about.ctime(), about.ctime_nsec()) } else { (0, 0) };
        states.push(FileState { inode: about.ino(), size: about.len(), changed });
    }
    states.order();
    states
}
