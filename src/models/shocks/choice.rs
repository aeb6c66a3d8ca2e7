//! Testing the laws against the series, and choosing one.

use super::SIGNIFICANCE;
use super::history::Series;
use super::laws::{Family, RateLaw};
use super::method::{LawSetting, Method};
use crate::base::error::{Result, bail};
use crate::base::math::hypothesis::{
    Outcome, anderson_darling, lilliefors, normal_scores, shapiro_wilk, varies,
};
use crate::base::math::sample::sorted;

#[derive(Clone, Debug)]
pub struct Choice {
    pub law: RateLaw,
    pub reason: String,
    /// Whether the study sets a law that Shapiro-Wilk rejects.
    pub is_rejected: bool,
}

/// The two laws that are tested.
pub fn families(method: &Method) -> [Family; 2] {
    [Family::Normal, Family::Lognormal(method.lognormal)]
}

/// Each test's name and outcome. A zero rate leaves those of the lognormal undefined.
pub fn fit_tests(family: Family, rates: &[f64]) -> [(&'static str, Outcome); 3] {
    let values = family.normalised(rates);
    [
        ("shapiro-wilk", shapiro_wilk(&values)),
        ("lilliefors", lilliefors(&values)),
        ("anderson-darling", anderson_darling(&values)),
    ]
}

/// The p-value on which the choice rests.
pub fn fit_p_value(family: Family, rates: &[f64]) -> f64 {
    shapiro_wilk(&family.normalised(rates)).p_value
}

/// The points of a Q-Q plot: each rate in order, after the one that the law expects at its rank.
pub fn quantile_pairs(family: Family, rates: &[f64]) -> Vec<(f64, f64)> {
    if !varies(&family.normalised(rates)) {
        return Vec::new();
    }
    let fitted = family.fit(rates);
    normal_scores(rates.len()).into_iter().map(|z| fitted.annual(z)).zip(sorted(rates)).collect()
}

pub fn choose(series: &Series, method: &Method) -> Result<Choice> {
    let set = |family: Family| {
        let p_value = fit_p_value(family, &series.ordinary_rates());
        let is_rejected = p_value < SIGNIFICANCE;
        let objection = if is_rejected {
            format!(", although Shapiro-Wilk rejects it (p = {p_value:.3})")
        } else {
            String::new()
        };
        Choice {
            law: RateLaw::Parametric(family),
            reason: format!("set in the study{objection}"),
            is_rejected,
        }
    };
    Ok(match (method.law, series.zero_year()) {
        (LawSetting::Auto, _) => {
            let (law, reason) = most_prudent_kept(series, method);
            Choice { law, reason, is_rejected: false }
        }
        (LawSetting::Normal, _) => set(Family::Normal),
        (LawSetting::Lognormal, None) => set(Family::Lognormal(method.lognormal)),
        (LawSetting::Lognormal, Some(year)) => bail!(
            "the rate of {year} is zero, which rules out the lognormal: set its law to \"auto\", \
             \"normal\" or \"bootstrap\""
        ),
        (LawSetting::Bootstrap, _) => Choice {
            law: RateLaw::Bootstrap,
            reason: "set in the study".to_owned(),
            is_rejected: false,
        },
    })
}

fn most_prudent_kept(series: &Series, method: &Method) -> (RateLaw, String) {
    let rates = series.ordinary_rates();
    if !varies(&rates) {
        return (RateLaw::Bootstrap, "the rate does not vary, so no law can be tested".to_owned());
    }
    let objection = |family: Family| {
        let (name, p_value) = (RateLaw::Parametric(family).word(), fit_p_value(family, &rates));
        match series.zero_year() {
            Some(year) if family != Family::Normal => {
                Some(format!("the zero rate of {year} rules out the lognormal"))
            }
            _ if p_value >= SIGNIFICANCE => None,
            _ => Some(format!("Shapiro-Wilk rejects the {name} (p = {p_value:.3})")),
        }
    };
    let [normal, lognormal] = families(method);
    match (objection(normal), objection(lognormal)) {
        (Some(first), Some(second)) => (RateLaw::Bootstrap, format!("{first}, and {second}")),
        (Some(reason), None) => (RateLaw::Parametric(lognormal), reason),
        (None, Some(reason)) => (RateLaw::Parametric(normal), reason),
        (None, None) => {
            let up = |family: Family| 100.0 * family.shocks(&rates, method).up.combined();
            let (chosen, other) =
                if up(lognormal) > up(normal) { (lognormal, normal) } else { (normal, lognormal) };
            let shock =
                if method.large.is_some() { "up shock without large lapses" } else { "up shock" };
            let reason = format!(
                "both laws fit; its {shock} is the larger, {:.1}% against {:.1}%",
                up(chosen),
                up(other)
            );
            (RateLaw::Parametric(chosen), reason)
        }
    }
}
