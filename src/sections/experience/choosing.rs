//! The tables that help to choose a method: the tests of the current fit, and all the methods
//! ranked.

use std::sync::Arc;

use super::crude::{basis_note, crude};
use super::fitted::{Recipe, SegmentLaw, fitted};
use super::layout::{fit_charts, with_contracts};
use super::risk::{Risk, pick};
use crate::base::error::Result;
use crate::base::segments::Segments;
use crate::base::settings::{Key, Value};
use crate::base::table::{Builder, Chart, Plot, Table};
use crate::engine::Context;
use crate::models::experience::count::Basis;
use crate::models::experience::goodness::Goodness;
use crate::models::experience::lives::Window;
use crate::models::experience::ranking::{Candidate, Split, rank_methods};
use crate::models::experience::smooth::series::Parameters;
use crate::models::experience::smooth::{Lambda, Method, by_segment};

const PARAMETERS_HELP: &str =
    "The number of parameters; for a Whittaker law, their effective number.";

struct FitRow<'a> {
    segment: usize,
    law: &'a SegmentLaw,
    goodness: Option<Goodness>,
}

impl FitRow<'_> {
    fn parameters(&self) -> Option<&Parameters> {
        self.law.fit.outcome.as_ref().ok()
    }

    fn verdict(&self) -> String {
        match &self.law.fit.outcome {
            Ok(_) => self.law.verdict(),
            Err(failure) => failure.to_string(),
        }
    }
}

pub fn fit(cx: &Context, risk: Risk) -> Result<Table> {
    let fitted = fitted(cx, risk)?;
    let laws = fitted.laws.iter().enumerate();
    let rows: Vec<FitRow> =
        laws.map(|(segment, law)| FitRow { segment, law, goodness: law.goodness }).collect();
    let name = risk.key("fit");
    let table = Table::of(&name, &rows)
        .segments(&fitted.segments.columns, |row| &fitted.segments.labels[row.segment])
        .text(
            "verdict",
            "What the χ² and sign tests say at 5%, or why there is no law.",
            FitRow::verdict,
        )
        .main()
        .number("chi_square", "Σ exposure × (crude − law)² ÷ law.", |row| {
            Some(row.goodness?.chi_square)
        })
        .number("df", "The steps observed, less the parameters.", |row| Some(row.goodness?.degrees))
        .number("p_value", "The chance of so large a χ² if the law is right.", |row| {
            row.goodness?.chi_square_p
        })
        .count("sign_changes", "How often law − crude changes sign.", |row| {
            Some(row.goodness?.sign_changes)
        })
        .number("sign_p_value", "The chance of a count so far from half the steps.", |row| {
            row.goodness?.sign_p()
        })
        .number("fidelity", "Σ (crude − law)²: smaller is closer.", |row| {
            Some(row.goodness?.fidelity)
        })
        .number("regularity", "Σ (Δ law)²: smaller is smoother.", |row| {
            Some(row.goodness?.regularity)
        })
        .flag(|row| {
            let stands_out = row.goodness.is_none_or(|goodness| goodness.objection().is_some());
            (stands_out || row.law.rejected_by.is_some()).then(|| row.verdict())
        });
    let [rates, residuals] = fit_charts(&fitted)?;
    let table = parameter_columns(table).done()?.with_note(basis_note(cx, risk, fitted.basis)?);
    with_contracts(
        cx,
        table.with_chart(residuals).with_chart(rates),
        (risk, fitted.basis, &fitted.segments),
        |row| (row, None),
    )
}

fn parameter_columns<'a>(table: Builder<'a, FitRow<'a>>) -> Builder<'a, FitRow<'a>> {
    let polynomial = |row: &FitRow| Some(row.parameters()?.polynomial.as_ref()?.to_string());
    table
        .text("method", "How the law was fitted.", |row| row.law.fit.method.word())
        .number("parameters", PARAMETERS_HELP, |row| Some(row.parameters()?.count))
        .number("lambda", "The λ of a Whittaker law, given or chosen.", |row| {
            row.parameters()?.lambda
        })
        .number("lambda_1", "Weibull's λ, up to the jump if any.", |row| {
            Some(row.parameters()?.weibull?.lambda)
        })
        .number("gamma_1", "Weibull's γ, up to the jump if any.", |row| {
            Some(row.parameters()?.weibull?.gamma)
        })
        .number("rho", "The share that stays through the jump.", |row| row.parameters()?.rho)
        .number("lambda_2", "Weibull's λ after the jump.", |row| {
            Some(row.parameters()?.after_jump?.lambda)
        })
        .number("gamma_2", "Weibull's γ after the jump.", |row| {
            Some(row.parameters()?.after_jump?.gamma)
        })
        .text("polynomial", "The formula of a Poisson regression.", |row| {
            polynomial(row).unwrap_or_default()
        })
}

pub fn methods(cx: &Context, risk: Risk) -> Result<Table> {
    let basis = risk.basis(cx)?;
    let recipe = Recipe::new(cx, risk, basis.window, &risk.by(cx))?;
    let Recipe { segments, smoothings, .. } = &recipe;
    let on = |window| crude(cx, risk, &segments.columns, Basis { window, ..basis });
    let whole = on(basis.window)?;
    // The year held out is the last one that is observed.
    let observed = risk
        .kept(cx, basis.window)?
        .last()
        .map_or(basis.window, |last| Window { to: last.to, ..basis.window });
    let split = observed.split_last_year();
    let [earlier, held_out] = match split {
        Some((earlier, held_out)) => [on(earlier)?, on(held_out)?],
        None => [(); 2].map(|()| Arc::new(vec![Arc::default(); segments.len()])),
    };
    let parts = Split { earlier: &earlier, held_out: &held_out };
    let ranked = rank_methods(recipe.observed(&whole), parts, smoothings, cx.progress())?;
    let mut rows = Vec::new();
    for (segment, candidates) in ranked.into_iter().enumerate() {
        rows.extend(candidates.into_iter().map(|candidate| (segment, candidate)));
    }

    let is_current = |row: &(usize, Candidate)| row.1.smoothing.method == smoothings[row.0].method;
    let table = Table::of(&risk.key("methods"), &rows)
        .segments(&segments.columns, |row| &segments.labels[row.0])
        .label("method", "Fitted with the segment's other settings.", |row| {
            row.1.smoothing.method.word()
        })
        .count("rank", "By deviance on the held-out year; 1 is best.", |row| row.1.rank)
        .main()
        .number("deviance", "Of the last year, under the law of the years before.", |row| {
            row.1.held_out_deviance.ok()
        })
        .count("aic_rank", "By AIC; 1 is best.", |row| row.1.aic_rank)
        .number("aic", "The deviance on the whole window, plus twice the parameters.", |row| {
            row.1.aic
        })
        .number("parameters", PARAMETERS_HELP, |row| row.1.parameters.ok())
        .text("status", "Which method is in use, and why a score is missing.", |row| {
            status(&row.1, is_current(row))
        })
        .done()?;
    let note = match split {
        Some((earlier, held_out)) => {
            format!("Fitted on {earlier} and tested on {held_out}; AIC is on both.")
        }
        None => {
            "The window is too short to hold a year out, so only AIC ranks the methods.".to_owned()
        }
    };
    let bars = Plot::Bars { labels: vec!["method".into()], values: vec!["deviance".into()] };
    let keys = smoothing_keys(cx, risk, segments)?;
    let adoption = |row: usize| {
        let (segment, candidate) = &rows[row];
        let set = |name: &str, word: &str| {
            (keys[*segment].child(name).to_string(), Value::from(word).to_string())
        };
        let frees_lambda = smoothings[*segment].lambda != Lambda::Auto
            && candidate.smoothing.lambda == Lambda::Auto;
        let settings = [
            Some(set("method", candidate.smoothing.method.word())),
            frees_lambda.then(|| set("lambda", "auto")),
        ];
        settings.into_iter().flatten().filter(|_| candidate.parameters.is_ok()).collect()
    };
    Ok(table
        .with_lead(best_overall(&rows, smoothings.len()))
        .with_note(note)
        .with_chart(Chart::new("Deviance on the held-out year", bars).by(&segments.columns))
        .with_adoption(adoption))
}

/// One year can favour a law by luck, when its AIC is this many times the best.
const FAR_WORSE: f64 = 2.0;

/// The method with the least deviance in all, among those that have one in every segment.
fn best_overall(rows: &[(usize, Candidate)], segments: usize) -> String {
    let total = |&method: &Method| {
        let own = rows.iter().filter(|row| row.1.smoothing.method == method);
        let own: Vec<&Candidate> = own.map(|row| &row.1).filter(|it| it.rank.is_some()).collect();
        let deviance: f64 = own.iter().filter_map(|it| it.held_out_deviance.ok()).sum();
        let may_lead = method != Method::None || own.iter().all(|it| it.rank == Some(1));
        (own.len() == segments && deviance.is_finite() && may_lead).then_some((method, deviance))
    };
    let Some((best, _)) = Method::ALL.iter().filter_map(total).min_by(|a, b| a.1.total_cmp(&b.1))
    else {
        return "No method could be tested on a held-out year in every segment.".to_owned();
    };
    let aic = |method: Method| {
        let own = rows.iter().filter(|row| row.1.smoothing.method == method);
        Some((method, own.map(|row| row.1.aic).sum::<Option<f64>>()?)).filter(|it| it.1 > 0.0)
    };
    let by_aic = Method::ALL.iter().copied().filter_map(aic).min_by(|a, b| a.1.total_cmp(&b.1));
    let caution = match by_aic.zip(aic(best)) {
        Some(((other, least), (_, own))) if own > FAR_WORSE * least => {
            format!(", but {other} fits the whole window far better")
        }
        _ => String::new(),
    };
    match segments {
        1 => format!("On the held-out year, {best} does best{caution}."),
        _ => format!("Over all the segments, {best} does best on the held-out year{caution}."),
    }
}

fn status(candidate: &Candidate, is_current: bool) -> String {
    let is_infinite = |score: Option<f64>| score.is_some_and(f64::is_infinite);
    let trouble = match (candidate.parameters, candidate.held_out_deviance) {
        (Err(failure), _) => Some(failure.to_string()),
        (_, Err(failure)) => Some(format!("not tested: {failure}")),
        (_, Ok(deviance)) if is_infinite(Some(deviance)) || is_infinite(candidate.aic) => {
            Some("a rate of 0 or 1 rules out what happened".to_owned())
        }
        _ => None,
    };
    is_current
        .then(|| "in use".to_owned())
        .into_iter()
        .chain(trouble)
        .collect::<Vec<_>>()
        .join("; ")
}

/// Where each segment's own smoothing is written: under the name that the study already has for it,
/// if any.
fn smoothing_keys(cx: &Context, risk: Risk, segments: &Segments) -> Result<Vec<Key>> {
    let common = Key::new(&risk.key("smooth"));
    let overrides = pick!(cx, risk, |section| section.smooth.segments.clone());
    let by_name = common.child("segments");
    let written = by_segment(&overrides, &segments.labels, &by_name)?.into_iter().enumerate();
    let fresh = |segment| {
        if segments.columns.is_empty() {
            common.clone()
        } else {
            by_name.child(&segments.name(segment))
        }
    };
    Ok(written.map(|(segment, own)| own.map_or_else(|| fresh(segment), |(key, _)| key)).collect())
}
