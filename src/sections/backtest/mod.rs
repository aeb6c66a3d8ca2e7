//! What every back-test shares: its law, its period and its rows.

mod amounts;
mod counts;
pub mod section;
pub mod settings;

use std::sync::Arc;

use settings::{Backtest, Decrement};

use super::experience::{LawKind, resolve};
use crate::base::calendar::Date;
use crate::base::error::Result;
use crate::base::settings::Setting;
use crate::engine::Context;
use crate::law::{Law, LawSource};
use crate::models::backtest::breakdown::Breakdown;
use crate::models::experience::lives::Window;
use crate::sections::experience::period::Period;

fn decrement(cx: &Context) -> Decrement {
    cx.read(|backtest: &Backtest| backtest.decrement)
}

fn period(cx: &Context) -> Period {
    cx.read(|backtest: &Backtest| Period { from: backtest.from, to: backtest.to })
}

fn breakdown(cx: &Context, law: &Law) -> Breakdown {
    let by = cx.read(|backtest: &Backtest| backtest.by.clone());
    by.map_or_else(|| Breakdown::of_columns(&law.columns), |by| Breakdown::new(&by))
}

fn law(cx: &Context) -> Result<Arc<Law>> {
    let kind = match decrement(cx) {
        Decrement::Surrender => LawKind::Lapse,
        Decrement::Death => LawKind::Mortality,
        Decrement::Partial => LawKind::Partial,
    };
    resolve(cx, "backtest.law", &cx.read(|backtest: &Backtest| backtest.law.clone()), kind)
}

/// Says what is tested on what, and warns if the law has already seen some of those days.
fn basis_note(cx: &Context, tested: Window) -> Result<String> {
    let (source, decrement) = (cx.read(|backtest: &Backtest| backtest.law.clone()), decrement(cx));
    if source != LawSource::Fitted {
        let law = match &source {
            LawSource::Rates(_) => "the rates given".to_owned(),
            source => source.write().map(|name| name.to_string()).unwrap_or_default(),
        };
        return Ok(format!("{tested}: {decrement} against {law}."));
    }
    let (risk, own) = (decrement.risk(), decrement.risk().period(cx));
    let fitted = match decrement {
        // The law of partial surrenders comes from whole years of the ledger, and needs no extract.
        Decrement::Partial => Window {
            from: own.from.map_or(tested.from, |from| Date::first_of(from.year())),
            to: own.to.map_or(tested.to, |to| Date::last_of(to.year())),
        },
        _ => own.window(cx, risk.section())?,
    };
    if let Some(overlap) = fitted.overlap(tested) {
        cx.warn(format!(
            "the back-test overlaps the window that the law was fitted on, from {overlap}, which flatters the law: \
             end {} before backtest.from",
            risk.key("to")
        ));
    }
    Ok(format!("{tested}: {decrement} against the fitted law."))
}
