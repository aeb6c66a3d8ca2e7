//! A study's settings and files at one moment: all that a stage may depend on.

use std::any::Any;
use std::collections::BTreeMap;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::base::settings::{Fields, FilePath, Setting};
use crate::input::Source;

/// Settings that stand under a name of their own in the study file.
pub trait Named: Setting + Default {
    const NAME: &str;
}

#[derive(Clone, Default)]
pub struct Snapshot {
    pub sections: BTreeMap<&'static str, Arc<dyn Any + Send + Sync>>,
    /// The sections that the study has, with every default written out.
    pub resolved: Fields,
    pub files: Files,
}

impl Snapshot {
    pub fn has<S: Named>(&self) -> bool {
        self.sections.contains_key(S::NAME)
    }

    /// Looks at a section, or at its defaults if the study lacks it.
    pub fn view<S: Named, T>(&self, look: impl FnOnce(&S) -> T) -> T {
        match self.sections.get(S::NAME).and_then(|settings| settings.downcast_ref()) {
            Some(settings) => look(settings),
            None => look(&S::default()),
        }
    }
}

/// Where the files that a study names are found.
#[derive(Clone, Debug, Default)]
pub struct Files {
    pub folder: PathBuf,
    /// Files that only exist in memory, as the demo's do.
    pub embedded: Arc<BTreeMap<String, Arc<[u8]>>>,
}

/// Changes when a file does.
#[derive(Clone, Debug, PartialEq)]
pub enum Stamp {
    /// `changed` is the time of the last change to the inode, which `cp -p` cannot set back as it does that of the content.
    File {
        path: PathBuf,
        size: u64,
        inode: u64,
        changed: (i64, i64),
    },
    Absent(PathBuf),
    Unchanging,
}

impl Files {
    pub fn beside(study: &Path) -> Files {
        Files {
            folder: study.parent().unwrap_or(Path::new("")).to_owned(),
            embedded: Arc::default(),
        }
    }

    pub fn source(&self, FilePath(name): &FilePath) -> Source {
        match self.embedded.get(name) {
            Some(bytes) => Source::Memory { name: name.clone(), bytes: bytes.clone() },
            None if name == "-" => Source::Stdin,
            None => Source::File(self.folder.join(name)),
        }
    }

    pub fn stamp(&self, name: &FilePath) -> Stamp {
        let Source::File(path) = self.source(name) else { return Stamp::Unchanging };
        match std::fs::metadata(&path) {
            Ok(about) => Stamp::File {
                path,
                size: about.len(),
                inode: about.ino(),
                changed: (about.ctime(), about.ctime_nsec()),
            },
            Err(_) => Stamp::Absent(path),
        }
    }
}
