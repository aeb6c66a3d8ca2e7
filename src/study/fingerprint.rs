//! SHA-256 hashes of what a study reads and writes.

use std::io::{self, Read, Write};

use sha2::{Digest, Sha256};

use super::{Outcome, Study};
use crate::base::error::{Result, bail};
use crate::base::progress::Progress;
use crate::base::settings::FilePath;
use crate::input::Source;

const CHUNK_BYTES: u64 = 1 << 20;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Fingerprint {
    pub bytes: u64,
    /// In lower-case hexadecimal, as `sha256sum` prints it.
    pub sha256: String,
}

impl Fingerprint {
    pub fn of(source: &Source, progress: &Progress) -> Result<Fingerprint> {
        if let Source::File(folder) = source
            && source.is_folder()
        {
            return Fingerprint::of_folder(folder, progress);
        }
        let about =
            if let Source::File(path) = source { std::fs::metadata(path).ok() } else { None };
        if about.as_ref().is_some_and(|about| !about.is_file() && !about.is_dir()) {
            bail!(
                "{} is a pipe, which cannot be read again for its hash; give a file, or - for \
                 standard input",
                source.name()
            );
        }
        progress.begin(format!("Hashing {}", source.name()), about.map_or(0, |about| about.len()));
        let (mut stream, mut hasher) = (source.stream(progress)?, Hasher::over(io::sink()));
        loop {
            match io::copy(&mut stream.by_ref().take(CHUNK_BYTES), &mut hasher) {
                Ok(0) => return Ok(hasher.finish()),
                Ok(bytes) => progress.advance(bytes)?,
                Err(cause) => bail!("cannot read {}: {cause}", source.name()),
            }
        }
    }

    /// The hash of what `sha256sum` prints for the folder's files, in order.
    fn of_folder(folder: &std::path::Path, progress: &Progress) -> Result<Fingerprint> {
        let (mut listing, mut bytes) = (Hasher::over(io::sink()), 0);
        for name in
            crate::input::files_in(folder).map_err(|error| error.within(folder.display()))?
        {
            let file = Fingerprint::of(&Source::File(folder.join(&name)), progress)?;
            listing.state.update(format!("{}  {}\n", file.sha256, name.display()));
            bytes += file.bytes;
        }
        Ok(Fingerprint { bytes, ..listing.finish() })
    }

    /// Enough of the hash to tell two files apart by eye.
    pub fn short(&self) -> &str {
        self.sha256.get(..12).unwrap_or(&self.sha256)
    }
}

/// Hashes what is written through it.
pub struct Hasher<W> {
    out: W,
    state: Sha256,
    bytes: u64,
}

impl<W> Hasher<W> {
    pub fn over(out: W) -> Self {
        Hasher { out, state: Sha256::new(), bytes: 0 }
    }

    pub fn finish(self) -> Fingerprint {
        let sha256 = self.state.finalize().iter().map(|byte| format!("{byte:02x}")).collect();
        Fingerprint { bytes: self.bytes, sha256 }
    }
}

impl<W: Write> Write for Hasher<W> {
    fn write(&mut self, buffer: &[u8]) -> io::Result<usize> {
        let written = self.out.write(buffer)?;
        self.state.update(&buffer[..written]);
        self.bytes += written as u64;
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}

/// Each file that the outcomes rest on, once, in the order in which they were read.
pub fn hashed_inputs(
    study: &Study,
    outcomes: &[Outcome],
    progress: &Progress,
) -> Result<Vec<(FilePath, Fingerprint)>> {
    let mut inputs: Vec<(FilePath, Fingerprint)> = Vec::new();
    for name in outcomes.iter().flat_map(|outcome| &outcome.inputs) {
        if inputs.iter().all(|(known, _)| known != name) {
            inputs.push((name.clone(), Fingerprint::of(&study.files().source(name), progress)?));
        }
    }
    // Only then are the hashes those of what was read.
    outcomes.iter().try_for_each(Outcome::check_inputs_unchanged)?;
    Ok(inputs)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::study::Files;

    #[test]
    fn the_hash_is_that_of_the_standard() {
        // The one-block example of FIPS 180.
        let source = Source::Memory { name: "abc".into(), bytes: b"abc"[..].into() };
        let found = Fingerprint::of(&source, &Progress::default()).unwrap();
        assert_eq!(
            found.sha256,
            "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad"
        );
        assert_eq!(found.bytes, 3);
    }

    #[test]
    fn a_file_that_changes_after_it_was_read_gets_no_hash() {
        let (folder, progress) = (tempfile::tempdir().unwrap(), Progress::default());
        std::fs::write(folder.path().join("book.csv"), "id,reserve\n1,10\n").unwrap();
        let files = Files::beside(&folder.path().join("study.toml"));
        let study = Study::from_text("format = 1\nextract.path = 'book.csv'", files).unwrap();
        let outcomes = [(); 2].map(|()| study.compute("data.columns", &progress).unwrap());
        assert_eq!(hashed_inputs(&study, &outcomes, &progress).unwrap().len(), 1);
        std::fs::write(folder.path().join("book.csv"), "id,reserve\n1,10\n2,20\n").unwrap();
        let error = hashed_inputs(&study, &outcomes, &progress).unwrap_err();
        assert!(error.to_string().contains("book.csv changed"));
    }
}
