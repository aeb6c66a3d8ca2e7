//! The laws that could replace the tested one, each as the settings that would define it.

use super::gap::findings;
use super::laws::{self, NamedLaw};
use super::tested::{BookOutcome, days_with_data, risk, seen_days, until_data_end};
use crate::base::calendar::{Date, Step};
use crate::base::error::{Error, Result};
use crate::base::settings::{Fields, Key, Setting, Value};
use crate::base::table::Adoption;
use crate::base::text::same_name;
use crate::book::extract::{Band, Break};
use crate::engine::Context;
use crate::law::LawSource;
use crate::models::backtest::gap::Time;
use crate::models::experience::lives::Window;
use crate::sections::experience::observation::{Risk, span};

/// A last calendar year with fewer days gives way to the last twelve months.
const FEWEST_HELD_OUT_DAYS: i32 = 182;
/// The years that the factor is taken from, when the window has only the held-out one.
const SCALING_YEARS: i32 = 3;

#[derive(Clone, Copy, PartialEq)]
pub enum Remedy {
    AsItIs,
    /// Another of the study's named laws.
    Named,
    Scaled,
    Refit,
    RefitWithCause,
    /// On the tested years alone, which suits a change that is recent.
    RecentRefit,
}

pub struct Candidate {
    pub remedy: Remedy,
    pub name: String,
    pub law: NamedLaw,
    /// What the fit needs changed.
    pub settings: Adoption,
    pub factor: Option<f64>,
    /// Why there is no such law.
    pub failure: Option<Error>,
}

/// The last tested year, and the tested days before it.
pub struct HeldOut {
    pub year: Window,
    earlier: Option<Window>,
}

impl HeldOut {
    pub fn of(cx: &Context) -> Result<HeldOut> {
        let data = span(cx, risk(cx)?)?;
        if data == Window::UNDATED {
            return Err(Error::missing(
                "counts with a year",
                "remedies are scored on the last one",
            ));
        }
        let tested = until_data_end(cx, days_with_data(cx)?)?;
        let new_year = Date::first_of(tested.to.year());
        let from = match tested.to.0 - new_year.0 + 1 >= FEWEST_HELD_OUT_DAYS {
            true => new_year,
            false => tested.to.plus_days(1).anniversary(-1, Step::Year),
        };
        let from = from.max(tested.from);
        if from <= data.from || from > data.to {
            return Err(Error::missing(
                "data in the last tested year, and before it",
                "remedies are fitted on the earlier years and scored on that one",
            ));
        }
        let earlier = tested.overlap(Window { to: from.plus_days(-1), ..tested });
        Ok(HeldOut { year: Window { from, ..tested }, earlier })
    }

    fn eve(&self) -> Date {
        self.year.from.plus_days(-1)
    }

    /// The tested days before, if they make a year.
    fn earlier_years(&self) -> Option<Window> {
        self.earlier.filter(|earlier| earlier.to.0 - earlier.from.0 >= 364)
    }
}

impl Remedy {
    pub fn word(self) -> &'static str {
        match self {
            Remedy::AsItIs => "keep",
            Remedy::Named => "named",
            Remedy::Scaled => "scale",
            Remedy::Refit | Remedy::RefitWithCause | Remedy::RecentRefit => "refit",
        }
    }
}

impl Candidate {
    fn new(remedy: Remedy, name: &str, law: &NamedLaw, settings: &[(String, String)]) -> Candidate {
        let name = name.to_owned();
        Candidate {
            remedy,
            name,
            law: law.clone(),
            settings: settings.to_vec(),
            factor: None,
            failure: None,
        }
    }
}

/// Whether the study has all these settings already.
pub fn are_set(cx: &Context, settings: &[(String, String)]) -> bool {
    settings.iter().all(|(key, value)| cx.setting(key) == value.parse::<Value>().ok())
}

/// The simplest first. `projected` is the law that the study projects with.
pub fn candidates(
    cx: &Context,
    held_out: &HeldOut,
    projected: Option<NamedLaw>,
) -> Result<Vec<Candidate>> {
    let risk = risk(cx)?;
    let shown = laws::shown(cx)?;
    let until_eve = vec![(risk.key("to"), held_out.eve().to_string())];
    // A fitted law that has seen the held-out year is fitted again without it.
    let unseen = |law: &NamedLaw| -> Result<Adoption> {
        Ok(seen_days(cx, law, held_out.year)?.map(|_| until_eve.clone()).unwrap_or_default())
    };
    let mut candidates = vec![Candidate::new(Remedy::AsItIs, "as it is", &shown, &unseen(&shown)?)];
    candidates.push(scaled(cx, &shown, &unseen(&shown)?, held_out));

    let fitted = NamedLaw::fitted(risk);
    let mut refit = Candidate::new(Remedy::Refit, "refit", &fitted, &until_eve);
    let mut recent_name = "recent refit".to_owned();
    if let Some((name, settings)) = with_cause(cx, risk)? {
        let settings = [until_eve.clone(), settings].concat();
        candidates.push(refit);
        refit =
            Candidate::new(Remedy::RefitWithCause, &format!("refit + {name}"), &fitted, &settings);
        recent_name = format!("recent + {name}");
    }
    let fitted_from = risk.basis(cx)?.window.from;
    let recent =
        held_out.earlier_years().filter(|earlier| earlier.from.year() > fitted_from.year());
    let recent = recent.map(|earlier| {
        let settings =
            [&[(risk.key("from"), earlier.from.to_string())], &refit.settings[..]].concat();
        Candidate::new(Remedy::RecentRefit, &recent_name, &fitted, &settings)
    });
    candidates.extend([refit].into_iter().chain(recent));

    // The study's other laws, unless a remedy is one of them, as after adopting it.
    let mut place = 1;
    for law in laws::all(cx).into_iter().chain(projected) {
        let settings = unseen(&law)?;
        let is_same = |known: &Candidate| {
            known.law.source == law.source
                && (known.settings == settings
                    || (settings.is_empty() && are_set(cx, &known.settings)))
        };
        if !candidates.iter().any(is_same) {
            candidates.insert(place, Candidate::new(Remedy::Named, &law.name, &law, &settings));
            place += 1;
        }
    }
    Ok(candidates)
}

fn scaled(
    cx: &Context,
    law: &NamedLaw,
    unseen: &[(String, String)],
    held_out: &HeldOut,
) -> Candidate {
    let before = held_out.earlier_years().unwrap_or(Window {
        from: held_out.year.from.anniversary(-SCALING_YEARS, Step::Year),
        to: held_out.eve(),
    });
    let scale = || {
        let total = cx.with_settings(unseen, |cx| {
            Ok(BookOutcome::of(cx, &*law.in_number(cx)?, before)?.total())
        })?;
        let ratio = total.ratio().filter(|&ratio| ratio > 0.0);
        let ratio =
            ratio.ok_or_else(|| Error::new(format!("no ratio from {before} to scale by")))?;
        // Four digits, so that the study stays readable.
        let factor: f64 = format!("{ratio:.3e}").parse().unwrap_or(ratio);
        let scaled = [("law".to_owned(), law.written()), ("factor".to_owned(), factor.into())];
        let source =
            LawSource::read(&Value::Table(Fields::from_iter(scaled)), &Key::new(&law.key))?;
        Ok((factor, NamedLaw { source, ..law.clone() }))
    };
    match scale() {
        Ok((factor, law)) => Candidate {
            factor: Some(factor),
            ..Candidate::new(Remedy::Scaled, &format!("scaled × {factor:.2}"), &law, unseen)
        },
        Err(error) => Candidate {
            failure: Some(error),
            ..Candidate::new(Remedy::Scaled, "scaled", law, unseen)
        },
    }
}

/// The first cause that a law can be segmented by and is not yet, with the settings that add it.
fn with_cause(cx: &Context, risk: Risk) -> Result<Option<(String, Adoption)>> {
    let Ok(found) = findings(cx) else { return cx.progress().check().map(|()| None) };
    let by = risk.segments(cx)?.columns.clone();
    let named = |name: &str| {
        found.gap.explanations.iter().map(|it| found.variable(it)).find(|it| it.name == name)
    };
    for cause in found.gap.explanations.iter().filter(|it| it.explains()) {
        let variable = match found.variable(cause) {
            // A lapse law has no axis of age, and the age at issue comes nearest.
            it if it.levels.time() == Some(Time::Age) && risk == Risk::Lapse => named("issue_age"),
            it => Some(it).filter(|it| it.levels.time().is_none()),
        };
        // Next year's contracts would have no law.
        let Some(variable) = variable.filter(|it| it.name != "issue_year") else { continue };
        let band_name = format!("{}_band", variable.name);
        if by.iter().any(|own| same_name(own, &variable.name) || same_name(own, &band_name)) {
            continue;
        }
        let mut settings = Adoption::new();
        let mut added = variable.name.clone();
        if let Some(band) = &variable.band {
            let key = Key::new("extract.bands").child(&band_name).to_string();
            if cx.setting(&key).is_none() {
                settings.push((key, as_toml(band)));
            }
            added = band_name;
        }
        settings.push((risk.key("by"), Value::from([by, vec![added]].concat()).to_string()));
        // The segments that these name would be no more.
        let overrides = risk.key("smooth.segments");
        if cx.setting(&overrides).is_some_and(|it| it.as_table().is_some_and(|it| !it.is_empty())) {
            settings.push((overrides, "{}".to_owned()));
        }
        return Ok(Some((variable.name.clone(), settings)));
    }
    Ok(None)
}

fn as_toml(band: &Band) -> String {
    let limit = |limit: &Break| match limit {
        Break::Number(number) => number.to_string(),
        Break::Date(date) => date.to_string(),
    };
    let breaks: Vec<String> = band.breaks.iter().map(limit).collect();
    format!(
        "{{ of = {}, breaks = [{}] }}",
        Value::from(band.of.clone().unwrap_or_default()),
        breaks.join(", ")
    )
}
