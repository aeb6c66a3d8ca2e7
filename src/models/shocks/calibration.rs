//! One segment's shocks, from its series.

use super::choice::{Choice, choose};
use super::history::Series;
use super::large::{self, LargeModel};
use super::laws::RateLaw;
use super::method::{Method, Quantile};
use super::shock::Shock;
use super::side::{Side, Sides};
use super::simulation::Distribution;
use crate::base::error::{Result, bail};
use crate::base::math::hypothesis::varies;
use crate::base::progress::Progress;

/// With fewer draws beyond a quantile, neither it nor its Monte Carlo error can be trusted.
const FEWEST_TAIL_DRAWS: f64 = 9.5;

#[derive(Clone, Debug)]
pub struct Calibration {
    pub choice: Choice,
    pub shocks: Sides<Shock>,
    /// The model of large lapses and its simulated paths, if the method has a threshold.
    pub large: Option<(LargeModel, Distribution)>,
}

impl Calibration {
    /// Simulates only what the shocks rest on: the bootstrap if it is the law, and the large
    /// lapses.
    pub fn of(series: &Series, method: &Method, progress: &Progress) -> Result<Calibration> {
        let choice = choose(series, method)?;
        let ordinary = choice.law.shocks(&series.ordinary_rates(), method, progress)?;
        if method.large.is_none() {
            return Ok(Calibration { choice, shocks: ordinary, large: None });
        }
        let model = LargeModel::fit(series, method);
        let paths = model.simulate(progress)?;
        let shocks =
            Sides::each(|side| model.added_to(ordinary.on(side), &paths, series.best_estimate()));
        if shocks.up.model_mean == 0.0 {
            bail!(
                "all its surrenders are large lapses, and none can happen after {}: change \
                 shocks.large or shocks.severity",
                series.last().year
            );
        }
        Ok(Calibration { choice, shocks, large: Some((model, paths)) })
    }

    /// What whoever signs these shocks should know.
    pub fn caveats(&self, series: &Series, method: &Method) -> Vec<String> {
        let mut caveats = large::caveats(series);
        let is_bootstrap = self.choice.law == RateLaw::Bootstrap;
        if self.choice.is_rejected {
            caveats.push(format!("the {} law is {}", self.choice.law.word(), self.choice.reason));
        }
        if !varies(&series.ordinary_rates()) {
            caveats.push(
                "its ordinary rate is the same every year, and adds nothing to the shocks"
                    .to_owned(),
            );
        } else if is_bootstrap && method.quantile == Quantile::Student {
            caveats.push(
                "its law is the bootstrap, which Student's quantile does not correct".to_owned(),
            );
        }
        if (is_bootstrap || self.large.is_some())
            && method.draws as f64 * (1.0 - method.level) < FEWEST_TAIL_DRAWS
        {
            caveats.push(
                "fewer than 10 draws lie beyond each quantile: raise shocks.draws".to_owned(),
            );
        }
        for side in Side::BOTH.into_iter().filter(|&side| self.shocks.on(side).is_on_wrong_side()) {
            caveats.push(format!(
                "its {} estimation error is on the wrong side of zero, and counts as 0",
                side.word()
            ));
        }
        caveats
    }
}
