//! The demo: a synthetic French savings book drawn from known laws, and a study that runs the whole
//! chain on it.

mod book;
mod holdings;
mod laws;

use std::collections::BTreeMap;
use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;

use crate::base::atomic::{self, Draft};
use crate::base::error::{Error, Result, bail};
use crate::base::progress::Progress;
use crate::study::example::SWAPTIONS;
use crate::study::{Files, Study};

pub const CONTRACTS: u32 = 10_000;

const STUDY: &str = include_str!("../../sample-data/demo/study.toml");
/// Amounts in the study that grow with the book.
const SCALED: [(&str, &str); 5] = [
    ("alm", "fund"),
    ("alm", "capitalisation_reserve"),
    ("capital", "surplus"),
    ("capital", "mcr_floor"),
    ("value", "net_assets"),
];

type Writer = fn(u32, &mut dyn Write) -> io::Result<()>;

const DATA: [(&str, Writer); 8] = [
    ("policies.csv", holdings::write_policies),
    ("assets.csv", |_, out| out.write_all(holdings::ASSETS.as_bytes())),
    ("curve.csv", |_, out| out.write_all(holdings::CURVE.as_bytes())),
    ("swaptions.csv", |_, out| out.write_all(SWAPTIONS.as_bytes())),
    ("contracts.csv", book::write_contracts),
    ("ledger.csv", book::write_ledger),
    ("rate-history.csv", |_, out| laws::write_rates(out)),
    ("old-law.csv", |_, out| laws::write_old_law(out)),
];

/// The demo with its files in memory.
pub fn study() -> Result<Study> {
    let mut embedded = BTreeMap::new();
    for (name, fill) in DATA {
        let mut bytes = Vec::new();
        fill(CONTRACTS, &mut bytes)
            .map_err(|cause| Error::new(format!("cannot draw the demo: {cause}")))?;
        embedded.insert(name.to_owned(), bytes.into());
    }
    Study::from_text(STUDY, Files { embedded: Arc::new(embedded), ..Files::default() })
}

/// Without `force`, it leaves alone a folder in which it would overwrite someone's own work.
pub fn write(folder: &Path, contracts: u32, force: bool, progress: &Progress) -> Result<()> {
    let (text, study_path) = (study_text(contracts)?, folder.join("study.toml"));
    let taken = DATA
        .iter()
        .map(|(name, _)| folder.join(name))
        .chain([study_path.clone()])
        .find(|path| path.exists());
    if let Some(taken) = taken.filter(|_| !force && !is_untouched_demo(&study_path)) {
        bail!(
            "{} exists and would be replaced; choose another folder, or add --force",
            taken.display()
        );
    }
    std::fs::create_dir_all(folder)
        .map_err(|cause| Error::new(format!("cannot create {}: {cause}", folder.display())))?;
    progress.begin("Drawing the demo", DATA.len() as u64);
    let mut drafts = Vec::new();
    for (name, fill) in DATA {
        drafts.push(Draft::new(&folder.join(name), progress, &mut |out| fill(contracts, out))?);
        progress.advance(1)?;
    }
    drafts.push(Draft::new(&study_path, progress, &mut |out| out.write_all(text.as_bytes()))?);
    atomic::publish(drafts, progress)
}

/// Whether the file is the demo's study at some size, with no edit that could be lost.
fn is_untouched_demo(path: &Path) -> bool {
    let unscaled = |mut study: Study| {
        SCALED
            .iter()
            .try_for_each(|(section, key)| study.unset(&format!("{section}.{key}")))
            .ok()?;
        Some(study.text().to_owned())
    };
    Study::open(path).ok().and_then(unscaled).is_some_and(|text| {
        Some(text) == Study::from_text(STUDY, Files::default()).ok().and_then(unscaled)
    })
}

fn study_text(contracts: u32) -> Result<String> {
    let mut study = Study::from_text(STUDY, Files::default())?;
    for (section, key) in SCALED.into_iter().filter(|_| contracts != CONTRACTS) {
        if let Some(amount) =
            study.resolved().get(section).and_then(|section| section.get(key)?.as_float())
        {
            study.set(
                &format!("{section}.{key}"),
                &format!("{:.0}", amount * f64::from(contracts) / f64::from(CONTRACTS)),
            )?;
        }
    }
    Ok(study.text().to_owned())
}
