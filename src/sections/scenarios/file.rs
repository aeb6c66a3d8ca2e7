//! The study's file of scenarios, and the economy that goes with it.

use std::sync::Arc;

use super::settings::Scenarios;
use crate::base::error::{Error, Result};
use crate::book::scenario_file::{self, BASIS_POINT, MID_YEAR, ScenarioFile};
use crate::engine::Context;
use crate::models::scenarios::{Curve, Dynamics, Economy, opening_curve};
use crate::sections::records::from_records;

/// Fewer rates than this do not make an opening curve.
const ENOUGH_RATES: usize = 5;

pub fn imported(cx: &Context) -> Result<Option<Arc<ScenarioFile>>> {
    let Some(path) = cx.read(|section: &Scenarios| section.file.clone()) else { return Ok(None) };
    cx.data_stage("scenarios.file", path, |cx, path| {
        let file = from_records(cx, cx.file(path), scenario_file::read)?;
        if !file.has_mid_years() {
            cx.warn(format!(
                "{} has no {MID_YEAR} columns: markets earn forward rates up to each mid-year, and \
                 move after it",
                file.name
            ));
        }
        Ok(file)
    })
    .map(Some)
}

/// On the study's curve, which must agree with the file; or else on the file's own rates at time 0.
pub fn economy(
    cx: &Context,
    file: &ScenarioFile,
    dynamics: &Dynamics,
    given: Option<Curve>,
) -> Result<Economy> {
    let is_given = given.is_some();
    let economy = Economy::new(dynamics, given)?;
    let Some(own) = opening_curve(&file.up_to(file.years)?) else {
        let fault = format_args!(
            "{} has no year 0, so the study must give the curve that it was made on",
            file.name
        );
        return if is_given { Ok(economy) } else { Err(Error::setting("scenarios.curve", fault)) };
    };
    let tolerance = if is_given { BASIS_POINT } else { 1e-9 };
    match own.maturities().find(|&at| (own.rate(at) - economy.curve().rate(at)).abs() > tolerance) {
        None => Ok(economy),
        Some(at) if is_given => Err(Error::setting(
            "scenarios.curve",
            format_args!(
                "its {at}-year rate is {:.5}, but {} starts from {:.5}: give the curve that the \
                 scenarios were made on, or none",
                economy.curve().rate(at),
                file.name,
                own.rate(at)
            ),
        )),
        Some(_) => {
            let count = own.maturities().count();
            if count < ENOUGH_RATES {
                cx.warn(format!(
                    "the opening curve rests on only {count} rates of {}: set scenarios.curve",
                    file.name
                ));
            }
            Ok(economy.with_curve(&own))
        }
    }
}
