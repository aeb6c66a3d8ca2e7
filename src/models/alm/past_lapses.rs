//! The model's dynamic lapses, set against the company's past.

use super::corridor::{Corridor, CorridorShape, Expectation};
use super::distribution::replay;
use super::lapses::{Mood, RatesSeen};
use super::model::Model;
use super::settings::Terms;
use crate::base::lanes::Lanes;
use crate::base::parallel;
use crate::book::rate_history::YearRates;
use crate::models::scenarios::Scenarios;

/// Enough scenarios to give a share of their years to within a few points.
const SCENARIOS_READ: usize = 64;

impl Terms {
    pub fn has_fitted_corridor(&self) -> bool {
        self.corridor.as_ref().is_some_and(|corridor| corridor.fitted)
    }

    /// Midway between the supervisor's floor and ceiling, for holders who expect the market's rate.
    pub fn with_supervisors_corridor() -> Terms {
        let shape = CorridorShape { expected: Expectation::TenYear, ..CorridorShape::default() };
        Terms { dynamic_lapse: None, corridor: Some(Corridor(shape)), ..Terms::default() }
    }
}

/// The dynamic lapses that these terms give after each of these years. The market's rate stands for
/// both the reference rate and the 10-year rate.
pub fn lapses_after(terms: &Terms, history: &[YearRates]) -> Vec<f64> {
    let mut mood = Mood::default();
    let lapse = |&YearRates { served, market }: &YearRates| {
        let target =
            terms.guaranteed_rate.max(terms.target_share.max(terms.guaranteed_share) * market);
        let [served, target, market] = [served, target, market].map(Lanes::from);
        let shortfall = target - served;
        let seen = RatesSeen { shortfall, served, target, reference: market, ten_year: market };
        mood = mood.after(&seen, terms);
        mood.lapse.0[0]
    };
    history.iter().map(lapse).collect()
}

/// The shares of the first scenarios' years in which the 10-year rate less the rate served is below
/// and above these gaps.
pub fn shares_beyond(model: &Model, scenarios: &Scenarios, [low, high]: [f64; 2]) -> [f64; 2] {
    let gaps = parallel::tasks(scenarios.count().min(SCENARIOS_READ), |number| {
        let years = replay(model, scenarios, number).years.into_iter();
        let gaps = years.map(|year| year.market.rate_10y - year.accounts.served_rate());
        gaps.filter(|gap| gap.is_finite()).collect::<Vec<_>>()
    })
    .concat();
    let share = |test: &dyn Fn(f64) -> bool| {
        gaps.iter().filter(|&&gap| test(gap)).count() as f64 / gaps.len().max(1) as f64
    };
    [share(&|gap| gap < low), share(&|gap| gap > high)]
}
