//! Inflation holds for a half-year at a time and reverts to its mean, independently of the other
//! risks.

use super::rates::annuity;
use super::settings::Inflation;
use super::{LAST_STEP, STEP};

/// The log of the price index is its trend, plus the sum of the gaps between inflation and the
/// trend's own rate.
#[derive(Debug)]
pub struct Outlook {
    /// The share of a gap that is left after one step.
    pub persistence: f64,
    /// The standard deviation of one step's shock to the gap.
    pub shock: f64,
    /// The log of the expected index, by step.
    pub log_forwards: Vec<f64>,
    /// How today's gap bears on the log of the index, by number of steps ahead.
    pub loadings: Vec<f64>,
    /// The variance of the log of the index, by number of steps ahead.
    pub variances: Vec<f64>,
}

impl Outlook {
    pub fn new(inflation: &Inflation) -> Outlook {
        let persistence = (-inflation.speed * STEP).exp();
        let shock = inflation.volatility * annuity(2.0 * inflation.speed, STEP).sqrt();
        let (mut loadings, mut variances) = (vec![0.0], vec![0.0]);
        for before in 0..LAST_STEP {
            let carried = STEP + loadings[before];
            loadings.push(persistence * carried);
            variances.push(variances[before] + (shock * carried).powi(2));
        }
        let mean = inflation.mean.ln_1p();
        let opening_gap = inflation.start.map_or(0.0, |start| start.ln_1p() - mean);
        let log_forward = |(step, loading)| mean * super::years_of(step) + opening_gap * loading;
        let log_forwards = loadings.iter().copied().enumerate().map(log_forward).collect();
        Outlook { persistence, shock, log_forwards, loadings, variances }
    }

    /// The mean of the log of the index.
    pub fn trend(&self, step: usize) -> f64 {
        self.log_forwards[step] - self.variances[step] / 2.0
    }
}
