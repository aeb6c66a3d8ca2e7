//! The parametric laws that a fit can end in.

use std::fmt;

/// S(t) = exp(−λt^γ), with t in years.
#[derive(Clone, Copy, Debug)]
pub struct Weibull {
    pub lambda: f64,
    pub gamma: f64,
}

/// The log of the rate, in powers of x = (step − centre) / scale.
#[derive(Clone, Debug)]
pub struct Polynomial {
    pub centre: f64,
    pub scale: f64,
    pub coefficients: Vec<f64>,
}

impl Polynomial {
    pub fn powers(&self, step: usize) -> impl Iterator<Item = f64> {
        let x = (step as f64 - self.centre) / self.scale;
        std::iter::successors(Some(1.0), move |power| Some(power * x))
    }

    pub fn log_rate(&self, step: usize) -> f64 {
        self.coefficients
            .iter()
            .zip(self.powers(step))
            .map(|(coefficient, power)| coefficient * power)
            .sum()
    }
}

impl fmt::Display for Polynomial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("log rate =")?;
        for (power, coefficient) in self.coefficients.iter().enumerate() {
            match power {
                0 => write!(f, " {coefficient}")?,
                _ => write!(f, " {coefficient:+} x^{power}")?,
            }
        }
        write!(f, " with x = (step - {}) / {}", self.centre, self.scale)
    }
}
