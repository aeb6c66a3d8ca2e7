//! Poisson and logistic regressions on grouped counts.

use super::newton::{Local, NoPeak, Peak, maximise};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// Log link, with the log of the exposure as offset.
    Poisson,
    /// Events among the exposure, with a logit link.
    Logistic,
}

pub struct Observation {
    /// The regressors that are not zero, each with the place of its coefficient. Place 0 is the
    /// intercept.
    pub terms: Vec<(usize, f64)>,
    pub events: f64,
    pub exposure: f64,
}

pub fn regress(
    family: Family,
    coefficients: usize,
    observations: &[Observation],
) -> Result<Peak, NoPeak> {
    let total = |of: fn(&Observation) -> f64| observations.iter().map(of).sum::<f64>();
    let mut start = vec![0.0; coefficients];
    start[0] = (total(|seen| seen.events) / total(|seen| seen.exposure)).ln();
    // Both likelihoods are concave, so a long step cannot lead astray.
    maximise(start, f64::INFINITY, |at| {
        let mut local = Local::zero(coefficients);
        for Observation { terms, events, exposure } in observations {
            let predictor: f64 = terms.iter().map(|&(place, x)| at[place] * x).sum();
            let odds = predictor.exp();
            let (cumulant, mean, variance) = match family {
                Family::Poisson => (odds, odds, odds),
                Family::Logistic => {
                    (odds.ln_1p(), odds / (1.0 + odds), odds / (1.0 + odds).powi(2))
                }
            };
            local.value += events * predictor - exposure * cumulant;
            local.add_linear(terms, events - exposure * mean, exposure * variance);
        }
        local
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_two_by_two_table_gives_the_textbook_ratios() {
        // 10 events among 100, against 30 among 150.
        let table = [
            Observation { terms: vec![(0, 1.0)], events: 10.0, exposure: 100.0 },
            Observation { terms: vec![(0, 1.0), (1, 1.0)], events: 30.0, exposure: 150.0 },
        ];
        let odds = regress(Family::Logistic, 2, &table).unwrap();
        let woolf = 1.0 / 10.0 + 1.0 / 90.0 + 1.0 / 30.0 + 1.0 / 120.0f64;
        assert!((odds.at[1].exp() - 2.25).abs() < 1e-10);
        assert!((odds.wald(1..2).unwrap() - 2.25f64.ln().powi(2) / woolf).abs() < 1e-5);
        let rates = regress(Family::Poisson, 2, &table).unwrap();
        assert!((rates.at[1].exp() - 2.0).abs() < 1e-10);
        assert!((rates.standard_error(1).powi(2) - (1.0 / 10.0 + 1.0 / 30.0)).abs() < 1e-6);
    }
}
