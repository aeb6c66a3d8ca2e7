//! A folder of results: one file for each table, and the manifest that vouches for them.

use std::io::{self, Write};
use std::path::Path;

use super::files::Receipt;
use super::tables::{Format, write_table};
use crate::base::atomic::{self, Draft};
use crate::base::error::{Error, Result};
use crate::base::order::Order;
use crate::base::progress::Progress;
use crate::base::settings::FilePath;
use crate::base::table::Table;
use crate::base::text::{counted, quoted_list};
use crate::input::Source;
use crate::study::fingerprint::{Fingerprint, Hasher, hashed_inputs};
use crate::study::manifest::{self, InputRecord, Manifest, TableRecord};
use crate::study::{Selection, Study, table_spec};

/// No file is replaced until all are written, and the manifest comes last.
pub fn write_results(
    study: &Study,
    selection: &Selection,
    format: Format,
    folder: &Path,
    progress: &Progress,
) -> Result<Receipt> {
    let selected = selection.compute(study, progress)?;
    let inputs: Vec<_> = hashed_inputs(study, &selected.outcomes, progress)?
        .into_iter()
        .map(|it| record(study, it))
        .collect();
    let tables = selected.tables();
    let file_of = |table: &Table| format!("{}.{}", table.name(), format.extension());

    std::fs::create_dir_all(folder)
        .map_err(|cause| Error::new(format!("cannot create {}: {cause}", folder.display())))?;
    let copies = inputs.iter().filter_map(|input| input.copy.clone());
    let mut files =
        tables.iter().map(file_of).chain(copies).chain([manifest::FILE_NAME.to_owned()]);
    files.try_for_each(|file| study.check_writable(&folder.join(file)))?;

    let mut manifest = Manifest::of(study, folder)?;
    progress.begin(format!("Writing {}", folder.display()), 0);
    let mut drafts = Vec::new();
    for table in &tables {
        let (file, mut sha256) = (file_of(table), String::new());
        drafts.push(Draft::new(&folder.join(&file), progress, &mut |out| {
            hashed(table, format, out).map(|hash| sha256 = hash.sha256)
        })?);
        manifest.tables.push(TableRecord { name: table.name().to_owned(), file, sha256 });
    }
    // The demo's files are kept with its results, because a later release may draw other ones.
    for input in &inputs {
        if let (Some(copy), Some(bytes)) = (&input.copy, study.files().embedded.get(&input.name)) {
            drafts.push(Draft::new(&folder.join(copy), progress, &mut |out| out.write_all(bytes))?);
        }
    }
    manifest.inputs = inputs;
    drafts.push(Draft::new(&folder.join(manifest::FILE_NAME), progress, &mut |out| {
        serde_json::to_writer_pretty(&mut *out, &manifest)?;
        writeln!(out)
    })?);
    atomic::publish(drafts, progress)?;
    Ok(Receipt {
        message: format!(
            "Wrote {} and the manifest to {}.",
            counted(tables.len(), "table"),
            folder.display()
        ),
        warnings: selected.warnings().into_iter().chain(strays(&manifest, folder)).collect(),
    })
}

/// Writes a table, and gives the hash of what was written.
pub(super) fn hashed(
    table: &Table,
    format: Format,
    out: &mut dyn Write,
) -> io::Result<Fingerprint> {
    let mut hasher = Hasher::over(out);
    write_table(table, format, &mut hasher)?;
    Ok(hasher.finish())
}

fn record(
    study: &Study,
    (name, Fingerprint { bytes, sha256 }): (FilePath, Fingerprint),
) -> InputRecord {
    let is_in_memory = matches!(study.files().source(&name), Source::Memory { .. });
    InputRecord {
        copy: is_in_memory.then(|| format!("input.{}", name.name)),
        name: name.name,
        bytes,
        sha256,
    }
}

/// A word on tables that another run left in the folder, which a reader would take for this one's.
pub(super) fn strays(manifest: &Manifest, folder: &Path) -> Option<String> {
    let is_stray = |file: &String| {
        let is_table = file.rsplit_once('.').is_some_and(|(name, _)| table_spec(name).is_ok());
        is_table && manifest.files().all(|recorded| recorded != file)
    };
    let files = std::fs::read_dir(folder)
        .ok()?
        .flatten()
        .filter_map(|entry| entry.file_name().into_string().ok());
    let mut strays: Vec<_> = files.filter(is_stray).collect();
    strays.order();
    (!strays.is_empty()).then(|| {
        format!(
            "{} also holds {}, which the manifest does not cover",
            folder.display(),
            quoted_list(strays)
        )
    })
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::report::verify;
    use crate::study::Files;

    #[test]
    fn files_in_memory_are_copied_so_that_the_results_verify() {
        let (folder, progress) = (tempfile::tempdir().unwrap(), &Progress::default());
        let embedded = Arc::new([("book.csv".to_owned(), b"id,reserve\n1,10\n"[..].into())].into());
        let study = Study::from_text(
            "format = 1\nextract.path = 'book.csv'",
            Files { embedded, ..Files::default() },
        );
        let columns = Selection::Named(vec!["data.columns".into()]);
        write_results(&study.unwrap(), &columns, Format::Csv, folder.path(), progress).unwrap();
        assert!(verify(folder.path(), None, progress).unwrap().passed);
        std::fs::write(folder.path().join("input.book.csv"), "id,reserve\n1,11\n").unwrap();
        assert!(
            verify(folder.path(), None, progress)
                .unwrap()
                .message
                .contains("\"book.csv\", \"data.columns\"")
        );
    }
}
