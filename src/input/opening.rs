//! From a source to the tables in it: those of a folder, of an archive, of a workbook, or its own.

use std::io::Read;
use std::path::Path;

use super::archive::Archive;
use super::delimited::Delimited;
use super::folder::{self, Partition};
use super::format::{Format, Outline};
use super::options::{FileOptions, OptionsKey};
use super::parquet::Parquet;
use super::sas::Sas;
use super::signature::Signature;
use super::source::{Bytes, Source, spool, unreadable};
use super::workbook::{Workbook, open_sheets};
use crate::base::error::{Result, bail};
use crate::base::progress::Progress;
use crate::base::text::{quoted_list, same_name};

/// One table, whose header has been read.
pub struct Opened {
    /// What follows the source's name in messages, if it holds several tables.
    pub suffix: String,
    pub format: Box<dyn Format>,
    pub outline: Outline,
    pub bytes: Bytes,
}

pub struct Opener<'a> {
    pub options: &'a FileOptions,
    pub key: &'a OptionsKey,
    pub progress: &'a Progress,
}

impl Opener<'_> {
    /// The content decides the format, whatever the file's name.
    pub fn open(&self, source: &Source) -> Result<Vec<Opened>> {
        if let Source::File(path) = source
            && source.is_folder()
        {
            return self.folder(path);
        }
        let bytes = self.unwrapped(source.open(self.progress)?)?;
        if Signature::of(&bytes.slice(0, 4)?) == Signature::Zip {
            let archive = Archive::open(&bytes, self.progress)?;
            if archive.package().is_none() {
                return self.archive(archive);
            }
        }
        self.file(bytes)
    }

    /// A binary format in gzip is decompressed once, since it is not read from start to end as text
    /// is.
    fn unwrapped(&self, bytes: Bytes) -> Result<Bytes> {
        if bytes.size == 0 {
            bail!("the file is empty");
        }
        if Signature::of(&bytes.slice(0, 2)?) != Signature::Gzip {
            return Ok(bytes);
        }
        let mut start = Vec::new();
        bytes.inflated(self.progress).take(32).read_to_end(&mut start).map_err(unreadable)?;
        match Signature::of(&start) {
            Signature::Text | Signature::Gzip | Signature::Unsupported(_) => Ok(bytes),
            _ => {
                Ok(spool(bytes.inflated(self.progress), self.progress)?
                    .stored_in(bytes.stored_size))
            }
        }
    }

    fn file(&self, bytes: Bytes) -> Result<Vec<Opened>> {
        fn boxed(
            (format, outline): (impl Format + 'static, Outline),
        ) -> (Box<dyn Format>, Outline) {
            (Box::new(format), outline)
        }
        let Opener { options, key, .. } = *self;
        let (format, outline) = match Signature::of(&bytes.slice(0, 32)?) {
            Signature::Text | Signature::Gzip => boxed(Delimited::open(&bytes, options, key)?),
            Signature::Parquet => boxed(Parquet::open(&bytes)?),
            Signature::Sas => boxed(Sas::open(&bytes, options, key)?),
            Signature::Zip | Signature::CompoundFile => return self.workbook(bytes),
            Signature::Unsupported(what) => bail!(
                "it is {what}; the formats that can be read are text, .gz, .zip, workbooks, \
                 .parquet and .sas7bdat"
            ),
        };
        Ok(vec![Opened { suffix: String::new(), format, outline, bytes }])
    }

    fn workbook(&self, bytes: Bytes) -> Result<Vec<Opened>> {
        let Opener { options, key, progress } = *self;
        let Some(mut workbook) = Workbook::of(&bytes, progress)? else {
            bail!("it is an archive inside an archive: unzip it first");
        };
        let sheets = open_sheets(&mut workbook, bytes.stored_size, options, key, progress)?;
        let are_several = sheets.len() > 1;
        let opened = sheets.into_iter().map(|(table, outline)| Opened {
            suffix: if are_several { format!(" [{}]", table.name) } else { String::new() },
            format: Box::new(table),
            outline,
            bytes: bytes.clone(),
        });
        Ok(opened.collect())
    }

    /// `sheet` chooses among the files of an archive, unless its only file is a workbook.
    fn archive(&self, mut archive: Archive) -> Result<Vec<Opened>> {
        let (members, sheet) = match archive.tables() {
            none if none.is_empty() => bail!("the archive holds no table"),
            only if only.len() == 1 => (only, self.options.sheet.clone()),
            _ => (archive.choose(self.options.sheet.as_deref().unwrap_or(&[]), self.key)?, None),
        };
        let inner = Opener { options: &FileOptions { sheet, ..self.options.clone() }, ..*self };
        let mut tables = Vec::new();
        for member in &members {
            let content = archive.extract(member, self.progress);
            let opened = content.and_then(|bytes| inner.file(inner.unwrapped(bytes)?));
            for mut table in opened.map_err(|error| error.within(member))? {
                if members.len() > 1 {
                    table.suffix = format!(" [{member}]{}", table.suffix);
                }
                table.outline.summary = format!("zip, {member}, {}", table.outline.summary);
                tables.push(table);
            }
        }
        Ok(tables)
    }

    fn folder(&self, path: &Path) -> Result<Vec<Opened>> {
        folder::allow_many_open_files();
        let (mut tables, mut others) = (Vec::new(), Vec::new());
        for relative in folder::files_in(path)? {
            self.progress.check()?;
            let name = relative.display().to_string();
            let open = || {
                let bytes = Source::File(path.join(&relative)).open(self.progress)?;
                let is_parquet = Signature::of(&bytes.slice(0, 32)?) == Signature::Parquet;
                if !is_parquet && !name.to_lowercase().ends_with(".parquet") {
                    return Ok(None);
                }
                Parquet::open(&bytes).map(|(file, outline)| Some((file, outline, bytes)))
            };
            let Some((file, mut outline, bytes)) = open().map_err(|error| error.within(&name))?
            else {
                others.push(name);
                continue;
            };
            let (own_columns, mut values) = (outline.names.len(), Vec::new());
            for (column, value) in folder::partitions(&relative) {
                if !outline.names.iter().any(|own| same_name(own, &column)) {
                    outline.names.push(column);
                    values.push(value);
                }
            }
            outline.summary = format!("a folder of {}", outline.summary);
            let format = Box::new(Partition { file: Box::new(file), own_columns, values });
            tables.push(Opened { suffix: format!("/{name}"), format, outline, bytes });
        }
        let Some(first) = tables.first_mut() else {
            bail!(
                "this is a folder, and it holds no Parquet file; name a file, or a list of files"
            );
        };
        if !others.is_empty() {
            let others = quoted_list(others);
            first
                .outline
                .warnings
                .push(format!("these files of its folder are not read: {others}"));
        }
        Ok(tables)
    }
}
