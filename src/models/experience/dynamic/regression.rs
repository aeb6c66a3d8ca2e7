//! The regression of each year's actual ÷ structural events on its gap, with one point a year.

use super::DynamicLaw;
use crate::base::math::hypothesis::student_quantile;

/// Trying many thresholds is worth about two independent tries, which share each 2.5% tail.
const LEVEL_WITH_SEARCH: f64 = 0.9875;
const LEVEL: f64 = 0.975;
const MOST_NOISE: f64 = 10.0;
const HALVINGS: usize = 30;
/// A regressor with less than this share of its variance to itself is not determined.
const LEAST_OWN_SHARE: f64 = 1e-9;

pub struct Year {
    /// Among all the years, those that say nothing included.
    pub place: usize,
    pub year: i32,
    pub events: f64,
    /// The events that the structural shape expects, up to a level.
    pub structural: f64,
    /// The events that the whole model expects, and so their Poisson variance.
    pub expected: f64,
}

pub struct Years<'a> {
    pub years: Vec<Year>,
    /// Each threshold to try, and for each year Σ exposure × max(0, gap − threshold).
    pub beyond: &'a [(f64, Vec<f64>)],
}

#[derive(Clone, Copy)]
pub struct Line {
    pub level: f64,
    pub slope: f64,
    pub threshold: f64,
    /// The standard deviation of the ratio between years, beyond Poisson's.
    pub noise: f64,
}

impl Line {
    pub const FLAT: Line = Line { level: 1.0, slope: 0.0, threshold: 0.0, noise: 0.0 };
}

/// Weighted least squares for one threshold. Vectors are multiplied by the roots of the weights.
struct Regression {
    level: f64,
    slope: f64,
    /// The regressor, less what the level and the trend explain of it.
    own: Vec<f64>,
    residuals: Vec<f64>,
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// Takes from `values` what `regressor` explains, and gives the coefficient.
fn take_out(values: &mut [f64], regressor: &[f64]) -> f64 {
    let coefficient = dot(values, regressor) / dot(regressor, regressor);
    values.iter_mut().zip(regressor).for_each(|(value, x)| *value -= coefficient * x);
    coefficient
}

/// Between neighbours.
fn autocorrelation(values: &[f64]) -> f64 {
    dot(values, &values[1..]) / dot(values, values).max(f64::MIN_POSITIVE)
}

impl Regression {
    fn squares(&self) -> f64 {
        dot(&self.residuals, &self.residuals)
    }
}

impl Years<'_> {
    /// The best line and the interval of its slope. `noise` is a first guess.
    pub fn fit(&self, has_trend: bool, noise: f64) -> Option<(Line, DynamicLaw)> {
        let is_searched = self.beyond.len() > 1;
        let parameters = 2 + usize::from(is_searched) + usize::from(has_trend);
        let degrees = self.years.len().checked_sub(parameters).filter(|&left| left > 0)? as f64;
        let every = |noise: f64| -> Vec<(usize, Regression)> {
            let places = 0..self.beyond.len();
            places.filter_map(|at| Some((at, self.regression(at, has_trend, noise)?))).collect()
        };
        let best = |all: &[(usize, Regression)]| {
            (0..all.len()).min_by(|&a, &b| all[a].1.squares().total_cmp(&all[b].1.squares()))
        };
        let first = every(noise);
        let noise = self.noise(first[best(&first)?].0, has_trend, degrees)?;
        let all = every(noise);
        let (place, fit) = &all[best(&all)?];

        // Runs of high gaps that meet runs of high lapses are fewer witnesses than their years.
        let together = (autocorrelation(&fit.own) * autocorrelation(&fit.residuals)).max(0.0);
        let quantile =
            student_quantile(if is_searched { LEVEL_WITH_SEARCH } else { LEVEL }, degrees);
        let allowed = fit.squares() + quantile.powi(2) * (1.0 + together) / (1.0 - together);
        // The profile: every slope that fits nearly as well, with any threshold.
        let mut interval = [fit.slope; 2];
        for (_, other) in all.iter().filter(|(_, other)| other.squares() <= allowed) {
            let reach = ((allowed - other.squares()) / dot(&other.own, &other.own)).sqrt();
            interval = [interval[0].min(other.slope - reach), interval[1].max(other.slope + reach)];
        }
        let Regression { level, slope, .. } = *fit;
        let threshold = self.beyond[*place].0;
        // A level of 0 or less would leave no structural lapses, which no history can mean.
        let line = Line { level: level.max(1e-3), slope, threshold, noise };
        Some((line, DynamicLaw { slope, threshold, interval }))
    }

    /// Paule and Mandel's estimate: the noise that brings the χ² down to its degrees of freedom.
    fn noise(&self, threshold: usize, has_trend: bool, degrees: f64) -> Option<f64> {
        let [mut low, mut high] = [0.0, MOST_NOISE];
        for _ in 0..HALVINGS {
            let middle = (low + high) / 2.0;
            match self.regression(threshold, has_trend, middle)?.squares() > degrees {
                true => low = middle,
                false => high = middle,
            }
        }
        Some(low)
    }

    fn regression(&self, threshold: usize, has_trend: bool, noise: f64) -> Option<Regression> {
        let column = |value: &dyn Fn(&Year) -> f64| -> Vec<f64> {
            let deviation =
                |year: &Year| (year.expected + (noise * year.structural).powi(2)).sqrt();
            self.years.iter().map(|year| value(year) / deviation(year)).collect()
        };
        let level = column(&|year| year.structural);
        let mut own = column(&|year| self.beyond[threshold].1[year.place]);
        let mut residuals = column(&|year| year.events);
        let whole = dot(&own, &own);
        let mean_regressor = take_out(&mut own, &level);
        let mean_ratio = take_out(&mut residuals, &level);
        if has_trend {
            let first = self.years[0].year;
            let mut trend = column(&|year| year.structural * f64::from(year.year - first));
            take_out(&mut trend, &level);
            take_out(&mut own, &trend);
            take_out(&mut residuals, &trend);
        }
        if dot(&own, &own) <= LEAST_OWN_SHARE * whole {
            return None;
        }
        let slope = take_out(&mut residuals, &own);
        Some(Regression { level: mean_ratio - slope * mean_regressor, slope, own, residuals })
    }
}
