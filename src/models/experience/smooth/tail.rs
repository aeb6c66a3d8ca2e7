//! The rates above the range.

use super::band::{Banded, rate_for_step};
use super::fit::Fit;
use super::settings::{Method, Smoothing, Tail};
use crate::base::calendar::Step;
use crate::law::Rates;
use crate::models::experience::crude::CrudeRate;

/// A tail this many times above or below the last credible rates is pointed out.
const FAR: f64 = 1.5;
/// So is a smooth law that ends its range this many times below them.
const COLLAPSE: f64 = 20.0;

impl Fit {
    /// Notes the last credible rates, and carries them on if the settings say so. `shaping` is the
    /// data that shaped the law.
    pub(super) fn set_tail(&mut self, shaping: &[CrudeRate], smoothing: &Smoothing, step: Step) {
        let credible = self.recent_mean(shaping, smoothing.jump_step(step), smoothing.tail_events);
        self.credible_rate = credible.map(|credible| credible.rate);
        if smoothing.tail == Tail::Mean && credible.is_some() && !self.goes_on() {
            self.above_range().fill(credible);
            if let Ok(parameters) = &mut self.outcome {
                parameters.ends_on_jump = false;
            }
        }
    }

    /// Takes the rates above the range from a yearly law.
    pub fn give_tail(&mut self, yearly: &Rates, step: Step) {
        let (Some([_, last]), Ok(parameters)) = (self.range, &mut self.outcome) else { return };
        parameters.ends_on_jump = false;
        for (place, rate) in self.rates.iter_mut().enumerate().skip(last + 1) {
            let given = yearly.at(place / step.per_year());
            *rate = given.map(|rate| Banded::given(rate_for_step(rate, step)));
        }
    }

    /// What a reader should doubt above the range. `may_rise` is for a risk that grows with age.
    pub fn remark_above_range(&self, may_rise: bool) -> Option<String> {
        let last = self.range?[1];
        let above: Vec<f64> = self.rates[last + 1..].iter().flatten().map(|it| it.rate).collect();
        let first = *above.first()?;
        let at_last = self.rate(last)?;
        let runs_away = above.iter().any(|&rate| rate == 1.0 || rate < at_last / 10.0);
        if self.method == Method::Poisson && runs_away {
            return Some("the polynomial runs away above the range".into());
        }
        if self.outcome.as_ref().is_ok_and(|parameters| parameters.ends_on_jump) {
            return Some("the range ends on the jump, whose rate carries on above it".into());
        }
        if first == 0.0 || first == 1.0 {
            return Some(format!("a last rate of {first} carries on above the range"));
        }
        let ratio = above.iter().sum::<f64>() / above.len() as f64 / self.credible_rate?;
        let side = match ratio {
            ratio if ratio < 1.0 / FAR => "below",
            ratio if ratio > FAR && !may_rise => "above",
            _ if self.method.has_free_shape() && at_last * COLLAPSE < self.credible_rate? => {
                return Some(
                    "it falls to almost 0 on its last steps: end the range earlier".into(),
                );
            }
            _ => return None,
        };
        Some(format!("the tail is far {side} the last credible rates"))
    }

    fn above_range(&mut self) -> &mut [Option<Banded>] {
        let first = self.range.map_or(0, |[_, last]| last + 1);
        &mut self.rates[first..]
    }

    /// The law's mean, weighted by exposure, over the last steps that hold this many events. Its
    /// band is the mean of theirs, which errs on the wide side.
    fn recent_mean(
        &self,
        shaping: &[CrudeRate],
        jump: Option<usize>,
        mut events: f64,
    ) -> Option<Banded> {
        let mut sums = [0.0; 3];
        let mut exposure = 0.0;
        let counts = |point: &&CrudeRate| self.covers(point.step) && Some(point.step) != jump;
        for point in shaping.iter().rev().filter(counts) {
            let Some(Banded { rate, band }) = self.banded(point.step) else { continue };
            let [lower, upper] = band.unwrap_or([rate; 2]);
            for (sum, value) in sums.iter_mut().zip([rate, lower, upper]) {
                *sum += point.exposure * value;
            }
            exposure += point.exposure;
            events -= point.events;
            if events <= 0.0 {
                break;
            }
        }
        let [rate, lower, upper] = sums.map(|sum| (sum / exposure).min(1.0));
        (exposure > 0.0).then_some(Banded { rate, band: Some([lower, upper]) })
    }
}
