//! The record of a run: what was asked, what was read and what came out.
//!
//! Every later release must open it. Fields may be added; none may change its meaning without a new
//! `format`.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use serde_json::Value as Json;

use super::assumptions::{Assumption, assumptions};
use super::saving::{real_folder, relative};
use super::{Files, Study};
use crate::base::error::{Error, Result, bail};
use crate::base::order::Order;
use crate::base::settings::Value;

pub const FILE_NAME: &str = "manifest.json";
pub const VERSION: &str = env!("CARGO_PKG_VERSION");
const FORMAT: u64 = 1;

#[derive(Debug, Serialize, Deserialize)]
pub struct Manifest {
    format: u64,
    /// The release that wrote it.
    pub version: String,
    study: StudyRecord,
    /// By dotted key, defaults included.
    pub settings: BTreeMap<String, Json>,
    pub seeds: BTreeMap<String, Json>,
    pub inputs: Vec<InputRecord>,
    pub tables: Vec<TableRecord>,
}

#[derive(Debug, Serialize, Deserialize)]
struct StudyRecord {
    /// Where the study's paths start, seen from the manifest's folder.
    folder: String,
    text: String,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct InputRecord {
    /// As the study spells it.
    pub name: String,
    pub bytes: u64,
    pub sha256: String,
    /// For a file that only existed in memory, the name of its copy beside the manifest.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub copy: Option<String>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct TableRecord {
    pub name: String,
    /// Beside the manifest. Its extension gives the form in which the table was hashed.
    pub file: String,
    pub sha256: String,
}

impl Manifest {
    /// The record of a study that writes in `folder`, with no input or table yet.
    pub fn of(study: &Study, folder: &Path) -> Result<Manifest> {
        let way_back = relative(&real_folder(folder)?, &real_folder(&study.files().folder)?);
        let folder = match way_back.to_str() {
            Some("") => ".",
            Some(folder) => folder,
            None => {
                bail!("{}: a manifest cannot name a folder that is not UTF-8", way_back.display())
            }
        };
        let all = assumptions(study);
        let entry = |assumption: &Assumption| (assumption.key.clone(), as_json(&assumption.value));
        Ok(Manifest {
            format: FORMAT,
            version: VERSION.to_owned(),
            study: StudyRecord { folder: folder.to_owned(), text: study.text().to_owned() },
            settings: all.iter().map(entry).collect(),
            seeds: all.iter().filter(|assumption| assumption.is_seed()).map(entry).collect(),
            inputs: Vec::new(),
            tables: Vec::new(),
        })
    }

    pub fn read(folder: &Path) -> Result<Manifest> {
        let path = folder.join(FILE_NAME);
        let bytes = std::fs::read(&path).map_err(|cause| {
            Error::new(format!(
                "cannot read {}: {cause}; `lapselab run STUDY --out DIR` writes one",
                path.display()
            ))
        })?;
        Manifest::parse(&bytes).map_err(|error| error.within(path.display()))
    }

    fn parse(bytes: &[u8]) -> Result<Manifest> {
        let damaged = |cause: serde_json::Error| {
            Error::new(format!("not a manifest, or a damaged one: {cause}"))
        };
        let json: Json = serde_json::from_slice(bytes).map_err(damaged)?;
        if let Some(other) = json.get("format").filter(|format| format.as_u64() != Some(FORMAT)) {
            bail!(
                "this release reads manifests of format {FORMAT}, not {other}; use the release \
                 that wrote it"
            );
        }
        let manifest: Manifest = serde_json::from_value(json).map_err(damaged)?;
        if manifest.tables.is_empty() {
            bail!("it records no table");
        }
        if let Some(file) =
            manifest.files().find(|file| Path::new(file).file_name() != Some(file.as_ref()))
        {
            bail!("\"{file}\" is not the name of a file beside the manifest");
        }
        Ok(manifest)
    }

    /// The files beside the manifest that it vouches for.
    pub fn files(&self) -> impl Iterator<Item = &str> {
        let copies = self.inputs.iter().filter_map(|input| input.copy.as_deref());
        self.tables.iter().map(|table| table.file.as_str()).chain(copies)
    }

    /// The recorded study. Its paths start at `study_folder` if that is given, else where the
    /// manifest in `folder` says.
    pub fn study(&self, folder: &Path, study_folder: Option<&Path>) -> Result<Study> {
        // A copy that is gone is then reported as any missing input is.
        let copied = |input: &InputRecord| {
            Some((
                input.name.clone(),
                std::fs::read(folder.join(input.copy.as_ref()?)).ok()?.into(),
            ))
        };
        let folder = study_folder.map_or_else(|| folder.join(&self.study.folder), Path::to_owned);
        let files = Files {
            folder: real_folder(&folder).unwrap_or(folder),
            embedded: Arc::new(self.inputs.iter().filter_map(copied).collect()),
        };
        Study::from_text(&self.study.text, files)
            .map_err(|error| error.within("the study in the manifest"))
    }

    /// The recorded settings that `study` resolves otherwise: each one's key, and what it was and
    /// is.
    pub fn changed_settings(&self, study: &Study) -> Vec<(String, String)> {
        // Through text, as the recorded ones went: the last bit of a number may not survive it.
        let reread =
            |value: &Value| serde_json::from_str(&as_json(value).to_string()).unwrap_or(Json::Null);
        let now: BTreeMap<_, _> =
            assumptions(study).into_iter().map(|it| (it.key, reread(&it.value))).collect();
        let changed = |(key, recorded): (&String, &Json)| match now.get(key) {
            Some(value) if value == recorded => None,
            Some(value) => Some((key.clone(), format!("recorded as {recorded}, now {value}"))),
            None => Some((key.clone(), format!("recorded as {recorded}, now not set"))),
        };
        let mut changes: Vec<_> =
            self.settings.iter().chain(&self.seeds).filter_map(changed).collect();
        changes.order();
        changes.dedup();
        changes
    }
}

fn as_json(value: &Value) -> Json {
    match value {
        Value::String(text) => text.as_str().into(),
        Value::Integer(number) => (*number).into(),
        Value::Float(number) => (*number).into(),
        Value::Boolean(switch) => (*switch).into(),
        Value::Datetime(date) => date.to_string().into(),
        Value::Array(items) => items.iter().map(as_json).collect(),
        Value::Table(entries) => {
            entries.iter().map(|(name, entry)| (name.clone(), as_json(entry))).collect()
        }
    }
}
