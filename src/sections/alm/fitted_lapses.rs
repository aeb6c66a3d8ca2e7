//! `alm.corridor = "fitted"`: the dynamic lapses that `lapse.dynamic` estimates.

use super::settings::Alm;
use crate::base::error::Result;
use crate::base::settings::Key;
use crate::engine::Context;
use crate::law::LawSource;
use crate::models::alm::{Model, Terms, shares_beyond};
use crate::sections::lapse::dynamic::{dynamic_fit, identified_law};
use crate::sections::runoff::settings::Runoff;
use crate::sections::scenarios;

/// The terms that stand under `key`, with the fitted law's figures if they ask for it.
pub fn with_fitted_corridor(cx: &Context, terms: Terms, key: &Key) -> Result<Terms> {
    let Some(corridor) = terms.corridor.as_ref().filter(|corridor| corridor.fitted) else {
        return Ok(terms);
    };
    let law = identified_law(cx, &key.child("corridor").to_string())?;
    if !cx.read(|alm: &Alm| alm.terms.has_fitted_corridor()) {
        let message = "the fitted law is the whole book's: set alm.corridor = \"fitted\"";
        return Err(key.child("corridor").error(message));
    }
    let is_net = cx.read(|alm: &Alm| alm.liabilities.is_none())
        && cx.read(|runoff: &Runoff| *runoff.common.laws.lapse.unadjusted() == LawSource::Fitted);
    if !is_net {
        cx.warn(
            "alm.corridor is fitted, but the central surrenders are not: unless they are net of \
             past dynamic lapses, those count twice. runoff.lapse = \"fitted\" takes them out",
        );
    }
    Ok(Terms { corridor: Some(corridor.with_line(law.slope, law.threshold)), ..terms })
}

/// Says how much of the projection the company's history cannot vouch for.
pub fn warn_of_unseen_gaps(cx: &Context, model: &Model) -> Result<()> {
    if cx.read(|alm: &Alm| alm.terms.has_fitted_corridor()) {
        let seen = dynamic_fit(cx)?.gaps;
        let [below, above] = shares_beyond(model, &*scenarios::set(cx)?, seen);
        cx.warn(format!(
            "alm.corridor is fitted on gaps from {:.2}% to {:.2}%: {:.1}% of the scenarios' years \
             lie beyond them, {:.1}% above, where the law is extrapolated",
            100.0 * seen[0],
            100.0 * seen[1],
            100.0 * (below + above),
            100.0 * above,
        ));
    }
    Ok(())
}
