//! The opening curve, the economy and its scenarios.

pub mod calibration;
mod calibration_tables;
mod curve;
mod file;
pub mod section;
pub mod settings;
mod tables;

use std::sync::Arc;

use settings::Scenarios;

use crate::base::error::Result;
use crate::base::text::grouped;
use crate::engine::Context;
use crate::models::scenarios::{self, Draws, Economy, Measure};

/// The horizon of a study that has neither liabilities nor a file of scenarios.
const DEFAULT_YEARS: usize = 50;

/// The opening curve and the laws of the markets.
pub fn economy(cx: &Context) -> Result<Arc<Economy>> {
    cx.stage("scenarios.economy", (), |cx, ()| {
        cx.require::<Scenarios>("it gives the yield curve and the economic scenarios")?;
        let dynamics = calibration::calibrated(cx)?.dynamics.clone();
        let given = curve::given(cx)?.as_ref().as_ref().map(|given| given.curve.clone());
        match file::imported(cx)? {
            Some(file) => file::economy(cx, &file, &dynamics, given),
            None => Economy::new(&dynamics, given),
        }
    })
}

/// The study's scenarios: drawn, imported, or the deterministic one.
pub fn set(cx: &Context) -> Result<Arc<scenarios::Scenarios>> {
    cx.large_stage("scenarios.set", (), |cx, ()| {
        let (economy, sampling) =
            (economy(cx)?, cx.read(|section: &Scenarios| section.sampling.clone()));
        let (file, years) = (file::imported(cx)?, years(cx)?);
        let years = years.or(file.as_ref().map(|file| file.years)).unwrap_or(DEFAULT_YEARS);
        curve::warn_if_shorter(cx, years)?;
        match file.filter(|_| sampling.count > 0) {
            Some(file) => scenarios::import(&file.up_to(years)?, &economy, sampling.antithetic),
            None => scenarios::Scenarios::new(&economy, &sampling, years),
        }
    })
}

/// Whether the scenarios carry risk premiums, so that their present values are not market values.
pub fn is_real_world(cx: &Context) -> Result<bool> {
    Ok(set(cx)?.market(&*economy(cx)?).dynamics.measure == Measure::RealWorld)
}

/// Such as "1,000 risk-neutral scenarios, seed 1".
pub fn basis(cx: &Context) -> Result<String> {
    let (sampling, measure, file) = cx.read(|section: &Scenarios| {
        (section.sampling.clone(), section.dynamics.measure, section.file.clone())
    });
    let count = set(cx)?.count();
    let (count, noun) =
        (grouped(count as f64, 0), if count == 1 { "scenario" } else { "scenarios" });
    let pairs = if sampling.antithetic { " in antithetic pairs" } else { "" };
    Ok(match file {
        _ if sampling.count == 0 => "The deterministic run".to_owned(),
        Some(file) => format!("{count} {noun}{pairs} from {}", file.name),
        None if sampling.draws == Draws::Sobol => {
            let ignored = if sampling.antithetic { " (antithetic is ignored)" } else { "" };
            format!("{count} {measure} {noun} from Sobol points{ignored}, seed {}", sampling.seed)
        }
        None => format!("{count} {measure} {noun}{pairs}, seed {}", sampling.seed),
    })
}

fn years(cx: &Context) -> Result<Option<usize>> {
    match cx.read(|section: &Scenarios| section.years) {
        Some(years) => Ok(Some(years)),
        None => super::alm::central::liability_years(cx),
    }
}
