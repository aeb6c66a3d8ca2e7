//! From two quantiles to a rounded shock.

use super::side::Side;
use super::simulation::Estimate;

/// The rates from which one side's shock follows.
#[derive(Clone, Copy, Debug)]
pub struct Shock {
    pub side: Side,
    /// What the estimation error is relative to.
    pub best_estimate: f64,
    pub mean_quantile: Estimate,
    /// What the process error is relative to. It differs from the best estimate when large lapses
    /// are modelled.
    pub model_mean: f64,
    /// The ordinary rate of the extreme year that is added.
    pub annual_quantile: f64,
    /// The model's mean once that year is added.
    pub new_mean: f64,
}

impl Shock {
    pub fn estimation(&self) -> f64 {
        self.mean_quantile.value / self.best_estimate - 1.0
    }

    pub fn process(&self) -> f64 {
        self.new_mean / self.model_mean - 1.0
    }

    /// The two errors as independent risks, with the side's sign.
    pub fn combined(&self) -> f64 {
        self.side.sign() * self.counted(self.estimation()).hypot(self.counted(self.process()))
    }

    /// Away from zero to a whole per cent, and not below −100%.
    pub fn rounded(&self) -> f64 {
        // 0.07 × 100 is a hair above 7, and must not become 8.
        let per_cent = (self.combined().abs() * 100.0 - 1e-9).ceil().abs();
        (self.side.sign() * per_cent / 100.0).clamp(-1.0, f64::INFINITY)
    }

    pub fn shocked_rate(&self) -> f64 {
        self.best_estimate * (1.0 + self.rounded())
    }

    /// The Monte Carlo standard error of the estimation error.
    pub fn estimation_noise(&self) -> f64 {
        self.mean_quantile.error / self.best_estimate
    }

    /// The Monte Carlo standard error of the combined shock, by the delta method.
    pub fn noise(&self) -> f64 {
        let size = self.combined().abs();
        self.estimation_noise()
            * if size > 0.0 { self.counted(self.estimation()) / size } else { 1.0 }
    }

    /// How far the model's own mean is from the best estimate.
    pub fn bias(&self) -> f64 {
        self.model_mean / self.best_estimate - 1.0
    }

    /// The same shock, measured from the model's own mean.
    pub fn centred(&self) -> Shock {
        Shock { best_estimate: self.model_mean, ..*self }
    }

    /// Whether the model's bias takes a whole point or more off the shock.
    pub fn is_lessened_by_bias(&self) -> bool {
        self.centred().combined().abs() - self.combined().abs() >= 0.01
    }

    /// Whether the quantile of the mean is not beyond the best estimate, so that the estimation
    /// error counts as 0.
    pub fn is_on_wrong_side(&self) -> bool {
        self.side.sign() * self.estimation() < -1e-9
    }

    /// The size of an error, or 0 on the wrong side of zero. Unlike `max`, `clamp` keeps `NaN`.
    fn counted(&self, error: f64) -> f64 {
        (self.side.sign() * error).clamp(0.0, f64::INFINITY)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shock(side: Side, estimation: f64, process: f64) -> Shock {
        let mean_quantile = Estimate { value: 1.0 + estimation, error: 0.01 };
        Shock {
            side,
            best_estimate: 1.0,
            mean_quantile,
            model_mean: 1.0,
            annual_quantile: 0.0,
            new_mean: 1.0 + process,
        }
    }

    #[test]
    fn errors_combine_as_the_sides_of_a_right_triangle() {
        assert_eq!(shock(Side::Up, 0.3, 0.4).rounded(), 0.5);
        assert_eq!(shock(Side::Down, -0.3, -0.401).rounded(), -0.51);
        assert!((shock(Side::Up, 0.3, 0.4).noise() - 0.006).abs() < 1e-12);
    }

    #[test]
    fn an_error_on_the_wrong_side_counts_as_zero() {
        assert_eq!(shock(Side::Down, 0.3, -0.07).rounded(), -0.07);
        assert_eq!(shock(Side::Up, 0.07, -0.3).rounded(), 0.07);
    }

    #[test]
    fn a_rate_cannot_fall_by_more_than_itself() {
        assert_eq!(shock(Side::Down, -1.0, -0.2).rounded(), -1.0);
    }
}
