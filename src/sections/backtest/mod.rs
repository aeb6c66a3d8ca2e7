//! The `[backtest]` section and its tables.

mod amounts;
mod counts;

use std::collections::BTreeMap;
use std::sync::Arc;

use super::experience::observation::{Period, Risk};
use super::experience::{LawKind, resolve};
use crate::base::calendar::Date;
use crate::base::error::Result;
use crate::base::settings::{Setting, choices, settings};
use crate::engine::{Context, Named, Role, Section, SectionSpec, TableSpec, Topic};
use crate::law::{Law, LawSource};
use crate::models::experience::breakdown::Breakdown;
use crate::models::experience::lives::Window;

pub const SECTION: SectionSpec = SectionSpec::of::<Backtest>();

choices! {
    pub enum Decrement { Surrender = "surrender", Death = "death", Partial = "partial" }
}

settings! {
    pub struct Backtest {
        /// The first day tested; by default, the first issue.
        from: Option<Date> = None,
        /// The last day tested; by default, the last issue or exit.
        to: Option<Date> = None,
        /// The law under test.
        law: LawSource = LawSource::Fitted,
        /// The rows: any columns or bands, "duration", "age" and "year"; by default, the law's segments.
        by: Option<Vec<String>> = None,
        /// What the law predicts. Partial surrenders are only tested in amounts.
        decrement: Decrement = Decrement::Surrender,
        /// Totals of the accounts, to measure how much of them the ledger covers.
        accounts: Accounts = Accounts::default(),
    }
}

settings! {
    pub struct Accounts {
        /// The full surrenders paid, by year, such as { 2012 = 1.5e6 }.
        surrender: BTreeMap<String, f64> = BTreeMap::new() => 0.0..=1e15,
        /// The partial surrenders paid, by year.
        partial: BTreeMap<String, f64> = BTreeMap::new() => 0.0..=1e15,
        /// The deaths paid, by year.
        death: BTreeMap<String, f64> = BTreeMap::new() => 0.0..=1e15,
        /// The reserves on 1 January, by year.
        opening_reserve: BTreeMap<String, f64> = BTreeMap::new() => 0.0..=1e15,
    }
}

impl Named for Backtest {
    const NAME: &str = "backtest";
}

impl Section for Backtest {
    const HELP: &str = "A law against what happened.";
    const TOPIC: Topic = Topic::Backtest;
    const TABLES: &[TableSpec] = &[
        TableSpec {
            name: "backtest.summary",
            help: "Actual against expected exits, in number.",
            role: Role::Main,
            build: counts::summary,
        },
        TableSpec {
            name: "backtest.amounts",
            help: "Actual against expected amounts, from the ledger.",
            role: Role::Result,
            build: amounts::amounts,
        },
        TableSpec {
            name: "backtest.heatmap",
            help: "Actual over expected exits, by calendar year and duration or age.",
            role: Role::Result,
            build: counts::heat_map,
        },
        TableSpec {
            name: "backtest.rolling",
            help: "Each year against the law fitted on the years before it.",
            role: Role::Result,
            build: counts::rolling,
        },
        TableSpec {
            name: "backtest.coverage",
            help: "How much of the accounts' totals the ledger covers.",
            role: Role::Result,
            build: amounts::coverage,
        },
    ];
}

impl Decrement {
    /// The section whose window a fitted law of this decrement comes from.
    fn risk(self) -> Risk {
        if self == Decrement::Death { Risk::Mortality } else { Risk::Lapse }
    }
}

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
    let kind = [LawKind::Lapse, LawKind::Mortality, LawKind::Partial][decrement(cx) as usize];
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
