//! Extending liquid rates towards an ultimate forward rate, by the method of 2016 or of 2027.

use std::collections::BTreeMap;

use super::{Curve, MAX_YEARS, smith_wilson};
use crate::base::error::{Error, Result};
use crate::base::settings::{choices, settings};

/// The speed of convergence of the forward method, as Regulation (EU) 2026/269 sets it.
const FORWARD_ALPHA: f64 = 0.11;
/// Shares that were typed to four decimals may add up this far from 1.
const WEIGHT_ROUNDING: f64 = 5e-4;

choices! {
    pub enum ExtrapolationMethod { SmithWilson = "smith-wilson", Forward = "forward" }
}

settings! {
    pub struct Extrapolation {
        /// Smith-Wilson, or the method of forward rates that applies from 30 January 2027.
        method: ExtrapolationMethod = ExtrapolationMethod::SmithWilson,
        /// The ultimate forward rate, annual.
        ufr: f64 = 0.033 => -0.05..=0.2,
        /// Smith-Wilson: the maturity at which the forward rate must be within 1 bp of the ufr.
        convergence: usize = 60 => 1..=MAX_YEARS as u32,
        /// The speed of convergence; by default 0.11 for "forward", and for Smith-Wilson the
        /// smallest from 0.05 that converges in time.
        alpha: Option<f64> = None => 0.001..=1.0,
        /// Smith-Wilson: the last maturity to keep from the given rates; by default all.
        last_liquid: Option<usize> = None => 1..=MAX_YEARS as u32,
        /// "forward": the maturity from which the curve is extrapolated.
        first_smoothing: usize = 20 => 1..=MAX_YEARS as u32,
        /// "forward": each maturity's share in the last liquid forward rate, such as
        /// { 20 = 0.4, 30 = 0.6 }; by default all of it at first_smoothing.
        weights: BTreeMap<String, f64> = BTreeMap::new() => 0..=1,
    }
}

/// The extrapolated curve, and the alpha that it was made with.
pub fn extrapolate(given: &Curve, settings: &Extrapolation) -> Result<(Curve, f64)> {
    match settings.method {
        ExtrapolationMethod::SmithWilson if !settings.weights.is_empty() => {
            Err(fault("weights", "they belong to method = \"forward\""))
        }
        ExtrapolationMethod::SmithWilson => smith_wilson::extrapolate(given, settings),
        ExtrapolationMethod::Forward => {
            let method = ForwardMethod::new(given, settings)?;
            Ok((method.curve(), method.alpha))
        }
    }
}

/// Liquid rates and how they are extended (Directive 2009/138/EC, art. 77a, as amended in 2025).
#[derive(Clone, Debug, PartialEq)]
pub struct ForwardMethod {
    pub liquid: Curve,
    pub ufr: f64,
    alpha: f64,
    first_smoothing: f64,
    /// Maturities from the first smoothing point, with shares that add up to 1.
    weights: Vec<(f64, f64)>,
}

impl ForwardMethod {
    fn new(given: &Curve, settings: &Extrapolation) -> Result<ForwardMethod> {
        if settings.last_liquid.is_some() {
            return Err(fault("last_liquid", "the method \"forward\" takes first_smoothing"));
        }
        let first_smoothing = settings.first_smoothing as f64;
        let last = given.maturities().last().unwrap_or(0.0);
        if first_smoothing > last {
            let message = format!("it is {first_smoothing}, and the given rates stop at {last}");
            return Err(fault("first_smoothing", &message));
        }
        let mut weights = Vec::new();
        for (name, &share) in &settings.weights {
            let is_liquid = |maturity: &f64| (first_smoothing..=last).contains(maturity);
            let Some(maturity) = name.trim().parse().ok().filter(is_liquid) else {
                let range =
                    format!("first_smoothing, {first_smoothing}, to the last given, {last}");
                return Err(fault(
                    "weights",
                    &format!("\"{name}\" is not a maturity from {range}"),
                ));
            };
            weights.push((maturity, share));
        }
        if weights.is_empty() {
            weights.push((first_smoothing, 1.0));
        }
        let total: f64 = weights.iter().map(|(_, share)| share).sum();
        if (total - 1.0).abs() > WEIGHT_ROUNDING {
            return Err(fault("weights", &format!("they add up to {total:.4}, and must to 1")));
        }
        weights.iter_mut().for_each(|(_, share)| *share /= total);
        Ok(ForwardMethod {
            liquid: given.clone(),
            ufr: settings.ufr,
            alpha: settings.alpha.unwrap_or(FORWARD_ALPHA),
            first_smoothing,
            weights,
        })
    }

    /// The same method on other liquid rates, towards another ultimate rate.
    pub fn applied_to(&self, liquid: Curve, ufr: f64) -> Curve {
        ForwardMethod { liquid, ufr, ..self.clone() }.curve()
    }

    fn curve(&self) -> Curve {
        let first = self.first_smoothing;
        let ultimate = self.ufr.ln_1p();
        let excess = self.last_liquid_forward() - ultimate;
        let kept = self.liquid.maturities().filter(|&maturity| maturity < first).chain([first]);
        let kept = kept.map(|maturity| (maturity, self.liquid.log_price(maturity)));
        let extended = (1..=2 * MAX_YEARS).map(|ahead| {
            let ahead = ahead as f64;
            let integral = ultimate * ahead - excess * (-self.alpha * ahead).exp_m1() / self.alpha;
            (first + ahead, self.liquid.log_price(first) - integral)
        });
        Curve::from_log_prices(kept.chain(extended)).made_by(self.clone())
    }

    fn last_liquid_forward(&self) -> f64 {
        let weighted = |&(maturity, share): &(f64, f64)| {
            let first = self.first_smoothing;
            let start = if maturity > first { first } else { first - 1.0 };
            let growth = self.liquid.log_price(start) - self.liquid.log_price(maturity);
            share * growth / (maturity - start)
        };
        self.weights.iter().map(weighted).sum()
    }
}

fn fault(name: &str, message: &str) -> Error {
    Error::setting(format!("scenarios.extrapolate.{name}"), message)
}
