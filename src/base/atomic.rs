//! Writing files so that a failure, a cancellation or a kill leaves the earlier ones whole, and
//! nothing else behind.

use std::fs::{self, File};
use std::io::{self, BufWriter, Seek, Write};
use std::os::fd::AsRawFd;
use std::path::{Path, PathBuf};

use rustix::fs::{AtFlags, CWD, linkat};

use super::error::{Error, Result};
use super::progress::Progress;

pub type Fill<'a> = &'a mut dyn FnMut(&mut dyn Write) -> io::Result<()>;

/// A file's next content. It has no name until it is published, so it vanishes with the process.
pub struct Draft {
    content: File,
    path: PathBuf,
}

pub fn write_with(path: &Path, progress: &Progress, fill: Fill) -> Result<()> {
    publish(vec![Draft::new(path, progress, fill)?], progress)
}

pub fn write(path: &Path, content: &[u8], progress: &Progress) -> Result<()> {
    write_with(path, progress, &mut |out| out.write_all(content))
}

/// Puts the drafts in place. From here on the work can no longer be cancelled.
pub fn publish(drafts: Vec<Draft>, progress: &Progress) -> Result<()> {
    progress.commit()?;
    drafts.iter().try_for_each(|draft| draft.put_in_place().map_err(unwritable(&draft.path)))
}

impl Draft {
    pub fn new(path: &Path, progress: &Progress, fill: Fill) -> Result<Draft> {
        let content = filled(&real(path), progress, fill);
        progress.check()?;
        Ok(Draft { content: content.map_err(unwritable(path))?, path: path.to_owned() })
    }

    fn put_in_place(&self) -> io::Result<()> {
        let path = real(&self.path);
        let give_name = |name: &Path| self.link_as(name).or_else(|_| self.copy_to(name));
        let named =
            tempfile::Builder::new().prefix(".lapselab-").make_in(folder_of(&path), give_name)?;
        named.persist(&path).map_err(|failure| failure.error)
    }

    fn link_as(&self, name: &Path) -> io::Result<()> {
        let open_file = format!("/proc/self/fd/{}", self.content.as_raw_fd());
        Ok(linkat(CWD, open_file, CWD, name, AtFlags::SYMLINK_FOLLOW)?)
    }

    /// For file systems such as NFS, which cannot name an open file.
    fn copy_to(&self, name: &Path) -> io::Result<()> {
        let (mut content, mut copy) = (&self.content, File::create_new(name)?);
        let mut fill = || {
            keep_permissions(&real(&self.path), &copy)?;
            content.rewind()?;
            io::copy(&mut content, &mut copy)?;
            copy.sync_all()
        };
        fill().inspect_err(|_| drop(fs::remove_file(name)))
    }
}

fn filled(path: &Path, progress: &Progress, fill: Fill) -> io::Result<File> {
    if fs::metadata(path).is_ok_and(|earlier| !earlier.is_file()) {
        return Err(io::Error::other("it is not a regular file; give the name of a file"));
    }
    let folder = folder_of(path);
    if !folder.is_dir() {
        return Err(io::Error::other(format!("the folder {} does not exist", folder.display())));
    }
    let content = tempfile::tempfile_in(folder)?;
    keep_permissions(path, &content)?;
    let mut out = BufWriter::with_capacity(1 << 16, Cancellable { file: &content, progress });
    fill(&mut out)?;
    out.flush()?;
    drop(out);
    content.sync_all()?;
    Ok(content)
}

/// A new file is left to the user's umask.
fn keep_permissions(earlier: &Path, file: &File) -> io::Result<()> {
    fs::metadata(earlier).map_or(Ok(()), |earlier| file.set_permissions(earlier.permissions()))
}

/// Through a symbolic link, the file behind it is the one to replace.
fn real(path: &Path) -> PathBuf {
    fs::canonicalize(path).unwrap_or_else(|_| path.to_owned())
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn unwritable(path: &Path) -> impl Fn(io::Error) -> Error {
    move |cause| Error::new(format!("cannot write {}: {cause}", path.display()))
}

struct Cancellable<'a> {
    file: &'a File,
    progress: &'a Progress,
}

impl Write for Cancellable<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.progress.check().map_err(io::Error::other)?;
        self.file.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.file.flush()
    }
}

#[cfg(test)]
mod tests {
    use std::os::unix::fs::PermissionsExt;

    use super::*;

    fn earlier_file() -> (tempfile::TempDir, PathBuf) {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("law.csv");
        write(&path, b"earlier", &Progress::default()).unwrap();
        (folder, path)
    }

    #[track_caller]
    fn assert_alone_with(path: &Path, content: &[u8]) {
        assert_eq!(fs::read(path).unwrap(), content);
        assert_eq!(fs::read_dir(folder_of(path)).unwrap().count(), 1);
    }

    #[test]
    fn a_failed_write_leaves_the_earlier_file_and_no_litter() {
        let (_folder, path) = earlier_file();
        let failed = write_with(&path, &Progress::default(), &mut |out| {
            out.write_all(b"half")?;
            Err(io::Error::other("disk full"))
        });
        assert!(failed.unwrap_err().to_string().contains("law.csv: disk full"));
        assert_alone_with(&path, b"earlier");
    }

    #[test]
    fn a_kill_during_a_write_would_find_nothing_to_leave_behind() {
        let (_folder, path) = earlier_file();
        let written = write_with(&path, &Progress::default(), &mut |out| {
            out.write_all(b"later")?;
            out.flush()?;
            assert_alone_with(&path, b"earlier");
            Ok(())
        });
        written.unwrap();
        assert_alone_with(&path, b"later");
    }

    #[test]
    fn a_cancellation_either_keeps_the_earlier_file_or_is_refused() {
        let ((_folder, path), progress) = (earlier_file(), Progress::default());
        let draft = Draft::new(&path, &progress, &mut |out| out.write_all(b"later")).unwrap();
        assert!(progress.cancel());
        assert_eq!(publish(vec![draft], &progress), Err(Error::cancelled()));
        assert_alone_with(&path, b"earlier");

        let progress = Progress::default();
        write(&path, b"later", &progress).unwrap();
        assert!(!progress.cancel());
    }

    #[test]
    fn a_linked_or_copied_draft_has_the_usual_permissions() {
        let (folder, path) = earlier_file();
        let mode = |path: &Path| fs::metadata(path).unwrap().permissions().mode();
        let (plain, copy) = (folder.path().join("plain"), folder.path().join("copy"));
        fs::write(&plain, "").unwrap();
        assert_eq!(mode(&path), mode(&plain));
        fs::set_permissions(&path, fs::Permissions::from_mode(0o640)).unwrap();
        let draft = Draft::new(&path, &Progress::default(), &mut |out| out.write_all(b"later"));
        draft.unwrap().copy_to(&copy).unwrap();
        assert_eq!((fs::read(&copy).unwrap(), mode(&copy)), (b"later".to_vec(), mode(&path)));
    }
}
