//! Zip archives, which hold either a workbook's parts or files of their own.

use std::io::{BufReader, Read};

use memchr::memmem;
use zip::ZipArchive;

use super::limits;
use super::options::OptionsKey;
use super::source::{Bytes, Cursor, Inflated, spool, unreadable};
use crate::base::error::{Error, Result, bail};
use crate::base::progress::Progress;
use crate::base::text::{quoted_list, same_name};

/// What is sent along with a table, and is not one.
const NOTICES: &[&str] = &[
    "pdf", "doc", "docx", "rtf", "md", "htm", "html", "log", "json", "db", "ini", "md5", "sha1",
    "sha256", "sig",
];

pub struct Archive {
    zip: ZipArchive<BufReader<Cursor>>,
    names: Vec<String>,
    bytes: Bytes,
    /// The bytes that its members may still expand to.
    allowance: u64,
}

/// The workbooks that are zip archives.
pub enum Package {
    Xlsx,
    Xlsb,
    Ods,
}

fn corrupt(detail: impl std::fmt::Display) -> Error {
    Error::new(format!("this workbook or zip archive is cut or corrupt ({detail})"))
}

impl Archive {
    pub fn open(bytes: &Bytes, progress: &Progress) -> Result<Archive> {
        let zip = ZipArchive::new(BufReader::new(bytes.cursor().watched(progress)));
        progress.check()?;
        let zip = zip.map_err(corrupt)?;
        let names = zip.file_names().map(|name| Ok(name.map_err(corrupt)?.into_owned()));
        let names = names.collect::<Result<_>>()?;
        let allowance = limits::expanded_bytes(bytes.stored_size);
        Ok(Archive { zip, names, bytes: bytes.clone(), allowance })
    }

    pub fn package(&self) -> Option<Package> {
        let has = |part: &str| self.names.iter().any(|name| name.eq_ignore_ascii_case(part));
        if has("xl/workbook.bin") {
            Some(Package::Xlsb)
        } else if has("[Content_Types].xml") {
            Some(Package::Xlsx)
        } else {
            (has("content.xml") && (has("mimetype") || has("META-INF/manifest.xml")))
                .then_some(Package::Ods)
        }
    }

    /// Inflates every member once, to test its checksum and size. Tells which `marks` occur.
    pub fn check<const N: usize>(
        &mut self,
        marks: [&str; N],
        progress: &Progress,
    ) -> Result<[bool; N]> {
        const CHUNK: u64 = 1 << 16;
        progress.begin("checking the workbook", self.bytes.size);
        let overlap = marks.iter().map(|mark| mark.len()).max().unwrap_or(0);
        let (mut found, mut window) = ([false; N], Vec::new());
        for place in 0..self.names.len() {
            let mut member = self.member(place)?;
            while member.by_ref().take(CHUNK).read_to_end(&mut window).map_err(unreadable)? > 0 {
                for (found, mark) in found.iter_mut().zip(marks) {
                    *found = *found || memmem::find(&window, mark.as_bytes()).is_some();
                }
                window.drain(..window.len().saturating_sub(overlap));
            }
            let left = member.allowance;
            drop(member);
            self.allowance = left;
        }
        Ok(found)
    }

    pub fn part(&mut self, name: &str) -> Result<impl Read> {
        let place = self.names.iter().position(|known| known.eq_ignore_ascii_case(name));
        self.member(place.ok_or_else(|| corrupt(format_args!("it has no {name}")))?)
    }

    fn member(&mut self, place: usize) -> Result<Inflated<Box<dyn Read + '_>>> {
        let entry = self.zip.by_index_raw(place).map_err(corrupt)?;
        if entry.encrypted() {
            bail!("the archive has a password: unzip it first");
        }
        if !zip::SUPPORTED_COMPRESSION_METHODS.contains(&entry.compression()) {
            bail!("the archive is compressed by another method than deflate: unzip it first");
        }
        drop(entry);
        let member = self.zip.by_index(place).map_err(corrupt)?;
        if member.size() > self.allowance {
            return Err(limits::expansion_error());
        }
        Ok(Inflated { stream: Box::new(member), allowance: self.allowance })
    }

    /// The members that may be tables.
    pub fn tables(&self) -> Vec<String> {
        let may_be_table = |name: &&String| {
            let base = name.rsplit(['/', '\\']).next().unwrap_or_default().to_lowercase();
            let is_notice = NOTICES.contains(&base.rsplit('.').next().unwrap_or_default())
                || ["readme", "lisezmoi", "lisez-moi"].iter().any(|word| base.starts_with(word));
            !(base.is_empty() || base.starts_with(['.', '~']) || base == "_success" || is_notice)
        };
        self.names.iter().filter(may_be_table).cloned().collect()
    }

    /// The members that `sheet` names, with or without their folders.
    pub fn choose(&self, wanted: &[String], key: &OptionsKey) -> Result<Vec<String>> {
        let tables = self.tables();
        if wanted.is_empty() {
            let advice = key.advice("sheet", "the one to read, or a list of them", "unzip it");
            bail!("the archive holds several files, {}; {advice}", quoted_list(&tables));
        }
        let mut chosen = Vec::new();
        for name in wanted {
            let matches = |known: &&String| {
                same_name(known, name) || same_name(known.rsplit('/').next().unwrap_or(""), name)
            };
            match tables.iter().filter(matches).collect::<Vec<_>>()[..] {
                [only] if !chosen.contains(only) => chosen.push(only.clone()),
                [_] => return Err(key.error("sheet", format_args!("\"{name}\" is listed twice"))),
                _ => {
                    let known = quoted_list(&tables);
                    let message = format!("\"{name}\" is not one file of the archive: {known}");
                    return Err(key.error("sheet", message));
                }
            }
        }
        Ok(chosen)
    }

    /// A member's content, in a temporary file.
    pub fn extract(&mut self, name: &str, progress: &Progress) -> Result<Bytes> {
        progress.begin(format!("unzipping {name}"), self.bytes.size);
        let stored_size = self.bytes.stored_size;
        let content = spool(self.part(name)?, progress)?.stored_in(stored_size);
        self.allowance = self.allowance.saturating_sub(content.size);
        Ok(content)
    }
}
