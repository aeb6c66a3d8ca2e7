//! What the capital figures leave out.

use super::charges;
use super::settings::Capital;
use crate::base::text::{counted, grouped};
use crate::engine::Context;
use crate::models::capital::{GrossMethod, Module, Provenance, Solvency};
use crate::sections::scenarios;
use crate::sections::value::settings::Value;

const FEWEST_SCENARIOS: usize = 16;

/// Warns of what the figures leave out, and returns those warnings.
pub fn warn_of_caveats(cx: &Context, solvency: &Solvency) -> Vec<String> {
    let mut caveats = Vec::new();
    let zeros = not_computed(solvency);
    if !zeros.is_empty() {
        caveats.push(format!("the SCR counts as 0 what is neither computed nor given: {zeros}"));
    }
    let life = solvency.modules.find(Module::Life).filter(|it| it.source != Provenance::Given);
    if let Some(life) = life.filter(|life| !life.left_out.is_empty()) {
        let names: Vec<_> = life.left_out.iter().map(|module| module.word()).collect();
        caveats
            .push(format!("the list of capital.internal.modules leaves out {}", names.join(", ")));
    }
    if cx.has::<Value>() {
        caveats.push("the business of [value] is outside the SCR and the pvfp".to_owned());
    }
    caveats.extend(solvency.unabsorbed().map(|amount| unabsorbed(cx, amount)));
    caveats.extend(few_scenarios(cx).filter(|_| solvency.ratio.is_some()));
    caveats.extend(why_empty(cx, solvency));
    caveats.iter().for_each(|caveat| cx.warn(caveat));
    caveats
}

fn few_scenarios(cx: &Context) -> Option<String> {
    let set = charges::has_fund(cx).then(|| scenarios::set(cx).ok())??;
    if set.is_deterministic() {
        return Some("on one known scenario, options and guarantees have no time value".to_owned());
    }
    (set.count() < FEWEST_SCENARIOS).then(|| {
        let count = counted(set.count(), "scenario");
        format!("on {count}, the ratio may be far off, and its error cannot be trusted")
    })
}

fn unabsorbed(cx: &Context, amount: f64) -> String {
    let advice = match cx.read(|capital: &Capital| capital.gross) {
        GrossMethod::Value => "",
        GrossMethod::Rates => {
            ". Gross runs keep the base run's bonus rates, which can be very high late in a closed \
             book: try capital.gross = \"value\""
        }
    };
    format!(
        "the gap between the gross and the net basic SCR is more than all future bonuses, so {} of \
         it stays in the SCR{advice}",
        grouped(amount, 0)
    )
}

pub fn not_computed(solvency: &Solvency) -> String {
    let modules = if solvency.modules.charge.is_some() {
        solvency.modules.not_computed()
    } else {
        Vec::new()
    };
    modules.iter().map(|module| module.word()).collect::<Vec<_>>().join(", ")
}

fn why_empty(cx: &Context, solvency: &Solvency) -> Option<String> {
    if solvency.ratio.is_some() {
        return None;
    }
    let scr_parts = [
        ("bscr", solvency.gross(Module::Bscr)),
        ("operational", solvency.operational),
        ("adjustment", solvency.adjustment),
    ];
    let needed = scr_parts
        .into_iter()
        .filter(|_| solvency.scr.is_none())
        .chain([("own_funds", solvency.own_funds)]);
    let lacking: Vec<_> =
        needed.filter(|(_, amount)| amount.is_none()).map(|(name, _)| name).collect();
    Some(if lacking.is_empty() {
        "there is no ratio, since the SCR is 0".to_owned()
    } else if charges::has_fund(cx) {
        "there is no ratio: the best estimate is not positive, so the risk margin needs \
         capital.given.risk_margin"
            .into()
    } else {
        format!(
            "there is no ratio without the \"alm\" basis, unless [capital.given] supplies {}",
            lacking.join(", ")
        )
    })
}
