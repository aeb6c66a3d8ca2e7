//! The bands that later years are held against, and the age at which a calibration lapses.

use super::frequency::Counts;
use super::history::{Series, Year};
use super::laws::RateLaw;
use super::side::Sides;
use crate::base::math::hypothesis::student_quantile;
use crate::base::math::sample::{deviation, mean};

/// The annual band runs from 5% to 95%.
const ANNUAL_LEVEL: f64 = 0.95;
/// The interval of the mean holds 95%.
const MEAN_LEVEL: f64 = 0.975;
pub const YEARS_OF_VALIDITY: i32 = 5;

#[derive(Clone, Debug)]
pub struct Bands {
    /// Of one year's ordinary rate.
    pub annual: Sides<f64>,
    pub mean: f64,
    pub of_mean: Sides<f64>,
    /// Of one year's restated count of large lapses.
    pub large_counts: Sides<f64>,
    counts: Counts,
}

impl Bands {
    pub fn of(series: &Series, law: RateLaw) -> Bands {
        let (rates, counts) = (series.ordinary_rates(), Counts::of(series));
        let (mean, n) = (mean(&rates), rates.len() as f64);
        let reach = student_quantile(MEAN_LEVEL, n - 1.0) * deviation(&rates) / n.sqrt();
        Bands {
            annual: Sides::each(|side| law.annual_quantile(&rates, side.probability(ANNUAL_LEVEL))),
            mean,
            of_mean: Sides::each(|side| (mean + side.sign() * reach).max(0.0)),
            large_counts: Sides::each(|side| {
                counts.quantile(side.probability(ANNUAL_LEVEL)) as f64
            }),
            counts,
        }
    }

    /// Whether the year's ordinary rate is in its band. Nothing can be said of a flawed or partial
    /// year.
    pub fn hold_rate(&self, year: &Year) -> Option<bool> {
        can_be_judged(year).then(|| self.annual.hold(year.ordinary_rate()))
    }

    /// Whether the year's restated count of large lapses, to the nearest whole one, is in its band.
    pub fn hold_count(&self, year: &Year) -> Option<bool> {
        can_be_judged(year).then(|| self.large_counts.hold(self.counts.restate(year).round()))
    }

    pub fn are_broken_by(&self, year: &Year) -> bool {
        self.hold_rate(year) == Some(false) || self.hold_count(year) == Some(false)
    }
}

fn can_be_judged(year: &Year) -> bool {
    !year.is_partial && year.flaw().is_none()
}

/// The years from the calibration's last to `as_of`.
pub fn age(series: &Series, as_of: i32) -> i32 {
    (as_of - series.last().year).max(0)
}

pub fn is_stale(series: &Series, as_of: i32) -> bool {
    age(series, as_of) > YEARS_OF_VALIDITY
}
