//! What the capital figures leave out.

use super::charges;
use super::settings::ValueBasis;
use crate::base::text::grouped;
use crate::engine::Context;
use crate::models::capital::{Module, Solvency};
use crate::sections::value::settings::Value;

/// Warns of what the figures leave out, and returns those warnings.
pub fn warn_of_caveats(cx: &Context, solvency: &Solvency) -> Vec<String> {
    let zeros = Some(not_computed(solvency)).filter(|names| !names.is_empty());
    let caveats = [
        zeros.map(|names| {
            format!("the SCR counts as 0 what is neither computed nor given: {names}")
        }),
        cx.has::<Value>()
            .then(|| "the business of [value] is outside the SCR and the pvfp".to_owned()),
        solvency.unabsorbed().map(|amount| {
            format!(
                "the gap between the gross and the net basic SCR is more than all future bonuses, \
                 so {} of it stays in the SCR. Gross runs keep the base run's bonus rates, which \
                 can be very high late in a closed book: look at capital.runs and alm.flows",
                grouped(amount, 0)
            )
        }),
        why_empty(cx, solvency),
    ];
    caveats.into_iter().flatten().inspect(|caveat| cx.warn(caveat)).collect()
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
    } else if charges::basis(cx) == Some(ValueBasis::Alm) {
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
