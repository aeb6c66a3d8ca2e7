//! Where bytes come from, and reading them again for each pass.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::os::fd::AsRawFd;
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::SystemTime;

use flate2::read::MultiGzDecoder;

use super::limits;
use super::signature::Signature;
use crate::base::error::{Error, Result, bail};
use crate::base::progress::{Progress, lock};

/// Where bytes come from.
#[derive(Clone, Debug, PartialEq)]
pub enum Source {
    File(PathBuf),
    Memory { name: String, bytes: Arc<[u8]> },
    Stdin,
}

impl Source {
    /// What messages call it.
    pub fn name(&self) -> String {
        match self {
            Source::File(path) => path.display().to_string(),
            Source::Memory { name, .. } => name.clone(),
            Source::Stdin => "standard input".to_owned(),
        }
    }

    /// The name without folders, so that tables are the same wherever the study is run from.
    pub fn short_name(&self) -> String {
        self.name().trim_end_matches('/').rsplit('/').next().unwrap_or_default().to_owned()
    }

    pub fn is_folder(&self) -> bool {
        matches!(self, Source::File(path) if path.is_dir())
    }

    /// Up to `length` bytes from the start.
    pub fn start(&self, length: usize, progress: &Progress) -> Result<Vec<u8>> {
        self.open(progress)?.slice(0, length)
    }

    /// Its bytes from the start. Standard input can be read this way any number of times.
    pub fn stream(&self, progress: &Progress) -> Result<impl Read + use<>> {
        Ok(self.open(progress).map_err(|error| error.within(self.name()))?.cursor())
    }

    pub(super) fn open(&self, progress: &Progress) -> Result<Bytes> {
        static STDIN: Mutex<Option<Result<Bytes>>> = Mutex::new(None);
        match self {
            Source::File(path) => open_file(path, progress),
            Source::Memory { bytes, .. } => {
                Ok(Bytes::new(Store::Memory(bytes.clone()), bytes.len() as u64))
            }
            Source::Stdin => {
                lock(&STDIN).get_or_insert_with(|| spool(io::stdin().lock(), progress)).clone()
            }
        }
    }
}

fn open_file(path: &Path, progress: &Progress) -> Result<Bytes> {
    let file = File::open(path).map_err(unreadable)?;
    let kind = file.metadata().map_err(unreadable)?.file_type();
    if kind.is_dir() {
        bail!("this is a folder, not a file");
    }
    if kind.is_file() { Bytes::of_file(file) } else { spool(file, progress) }
}

/// Copies a pipe to a temporary file with no name, because columns are read in several passes.
pub fn spool(mut pipe: impl Read, progress: &Progress) -> Result<Bytes> {
    let no_room = |error: io::Error| {
        Error::new(format!("cannot keep a copy in the temporary folder (TMPDIR): {error}"))
    };
    let mut file = tempfile::tempfile().map_err(no_room)?;
    let mut chunk = Vec::new();
    let mut is_text = None;
    let mut without_line_end = 0;
    // An endless line is cut short here, and refused when it is parsed.
    while without_line_end <= 4 * limits::LINE_BYTES {
        progress.check()?;
        chunk.clear();
        if pipe.by_ref().take(1 << 16).read_to_end(&mut chunk).map_err(unreadable)? == 0 {
            break;
        }
        file.write_all(&chunk).map_err(no_room)?;
        let is_text = *is_text.get_or_insert_with(|| Signature::of(&chunk) == Signature::Text);
        let goes_on = is_text && memchr::memchr2(b'\n', b'\r', &chunk).is_none();
        without_line_end = if goes_on { without_line_end + chunk.len() } else { 0 };
    }
    Bytes::of_file(file)
}

pub fn unreadable(error: io::Error) -> Error {
    match error.downcast::<Error>() {
        Ok(error) => error,
        Err(error) if error.kind() == io::ErrorKind::NotFound => {
            Error::new("there is no such file")
        }
        Err(error) => Error::new(format!("cannot be read: {error}")),
    }
}

/// The content of an open source.
#[derive(Clone, Debug)]
pub struct Bytes {
    store: Store,
    pub size: u64,
    /// The size of the compressed file that these bytes came from, or their own. Limits rest on it,
    /// so that layers of compression do not multiply them.
    pub stored_size: u64,
}

#[derive(Clone, Debug)]
enum Store {
    File { file: Arc<File>, modified: Option<SystemTime> },
    Memory(Arc<[u8]>),
}

impl Bytes {
    fn new(store: Store, size: u64) -> Bytes {
        Bytes { store, size, stored_size: size }
    }

    pub fn stored_in(self, stored_size: u64) -> Bytes {
        Bytes { stored_size, ..self }
    }

    fn of_file(file: File) -> Result<Bytes> {
        let metadata = file.metadata().map_err(unreadable)?;
        let store = Store::File { file: Arc::new(file), modified: metadata.modified().ok() };
        Ok(Bytes::new(store, metadata.len()))
    }

    /// A name under which this very file can be opened again, even if it has been replaced since.
    pub fn path(&self) -> Option<PathBuf> {
        let Store::File { file, .. } = &self.store else { return None };
        Some(PathBuf::from(format!("/proc/self/fd/{}", file.as_raw_fd())))
            .filter(|path| path.exists())
    }

    pub fn cursor(&self) -> Cursor {
        Cursor { bytes: self.clone(), position: 0, progress: None }
    }

    /// What gzip content expands to, within the limit.
    pub fn inflated(&self, progress: &Progress) -> impl Read + Send + use<> {
        let stream = MultiGzDecoder::new(self.cursor().watched(progress));
        Inflated { stream, allowance: limits::expanded_bytes(self.stored_size) }
    }

    /// Up to `length` bytes from `start`.
    pub fn slice(&self, start: u64, length: usize) -> Result<Vec<u8>> {
        let mut slice = Vec::new();
        Cursor { position: start, ..self.cursor() }
            .take(length as u64)
            .read_to_end(&mut slice)
            .map_err(unreadable)?;
        Ok(slice)
    }

    /// Columns read before and after a change would not belong together.
    pub fn check_unchanged(&self) -> Result<()> {
        if let Store::File { file, modified } = &self.store {
            let metadata = file.metadata().map_err(unreadable)?;
            if metadata.len() != self.size || metadata.modified().ok() != *modified {
                bail!("the file changed while it was being read; run again once it is complete");
            }
        }
        Ok(())
    }
}

/// A position of its own in shared bytes.
#[derive(Debug)]
pub struct Cursor {
    bytes: Bytes,
    position: u64,
    progress: Option<Progress>,
}

impl Cursor {
    /// Counts the bytes read as progress, and fails once the work is cancelled.
    pub fn watched(self, progress: &Progress) -> Cursor {
        Cursor { progress: Some(progress.clone()), ..self }
    }
}

impl Read for Cursor {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = match &self.bytes.store {
            Store::File { file, .. } => file.read_at(buffer, self.position)?,
            Store::Memory(bytes) => {
                bytes.get(self.position as usize..).unwrap_or_default().read(buffer)?
            }
        };
        self.position += count as u64;
        if let Some(progress) = &self.progress {
            progress.advance(count as u64).map_err(io::Error::other)?;
        }
        Ok(count)
    }
}

impl Seek for Cursor {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(position) => Some(position),
            SeekFrom::End(offset) => self.bytes.size.checked_add_signed(offset),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
        };
        self.position = position.ok_or(io::ErrorKind::InvalidInput)?;
        Ok(self.position)
    }
}

/// A decompressed stream that fails once it has given more bytes than it is allowed.
pub struct Inflated<R> {
    pub stream: R,
    pub allowance: u64,
}

impl<R: Read> Read for Inflated<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let corrupt =
            |error| Error::new(format!("the compressed file is cut or corrupt ({error})"));
        let count = self
            .stream
            .read(buffer)
            .map_err(|error| io::Error::other(error.downcast::<Error>().unwrap_or_else(corrupt)))?;
        let left = self.allowance.checked_sub(count as u64);
        self.allowance = left.ok_or_else(|| io::Error::other(limits::expansion_error()))?;
        Ok(count)
    }
}
