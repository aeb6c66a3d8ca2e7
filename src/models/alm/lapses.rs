//! How policyholders react to the rate that they were served.

use super::DUST;
use super::settings::{Corridor, Expectation, Ramp, Terms};
use crate::base::error::Result;
use crate::base::settings::Key;

/// What policyholders saw at a year's end, as rates on the base.
pub struct RatesSeen {
    /// The target less what was paid.
    pub shortfall: f64,
    pub served: f64,
    pub target: f64,
    pub reference: f64,
    pub ten_year: f64,
}

/// What they remember, and the rate at which they will leave next year.
#[derive(Clone, Copy, Debug, Default)]
pub struct Mood {
    signal: f64,
    pub lapse: f64,
}

impl Mood {
    pub fn after(self, seen: &RatesSeen, terms: &Terms) -> Mood {
        let signal = (self.signal + if seen.shortfall > DUST { seen.shortfall } else { 0.0 }) / 2.0;
        let by_ramp = terms.dynamic_lapse.as_ref().map_or(0.0, |ramp| ramp.rate(signal));
        let by_corridor = terms.corridor.as_ref().map_or(0.0, |corridor| corridor.rate(seen));
        Mood { signal, lapse: by_ramp + by_corridor }
    }
}

impl Ramp {
    fn rate(&self, signal: f64) -> f64 {
        self.maximum * progress(signal, self.start, self.end)
    }
}

impl Corridor {
    fn rate(&self, seen: &RatesSeen) -> f64 {
        let expected = match self.expected {
            Expectation::Target => seen.target,
            Expectation::Reference => seen.reference,
            Expectation::TenYear => seen.ten_year,
        };
        let gap = if (seen.served - expected).abs() > DUST { seen.served - expected } else { 0.0 };
        self.maximum * progress(-gap, -self.beta, -self.alpha)
            + self.minimum * progress(gap, self.gamma, self.delta)
    }
}

/// 0 up to `start`, 1 from `end`, and linear between.
fn progress(value: f64, start: f64, end: f64) -> f64 {
    match value {
        _ if value <= start => 0.0,
        _ if value >= end => 1.0,
        _ => (value - start) / (end - start),
    }
}

impl Terms {
    /// `key` is where the study gives these terms.
    pub fn check(&self, key: &Key) -> Result<()> {
        self.units.unwrap_or_default().check(&key.child("units"))?;
        match (&self.dynamic_lapse, &self.corridor) {
            (Some(Ramp { start, end, .. }), _) if end < start => Err(key
                .child("dynamic_lapse")
                .error(format_args!("end, {end}, must be at least start, {start}"))),
            (_, Some(corridor))
                if ![corridor.alpha, corridor.beta, corridor.gamma, corridor.delta].is_sorted() =>
            {
                Err(key
                    .child("corridor")
                    .error("alpha, beta, gamma and delta must come in rising order"))
            }
            (Some(ramp), Some(corridor))
                if ramp.maximum > 0.0 && corridor.maximum > corridor.minimum =>
            {
                Err(key.child("corridor").error(
                    "there are two laws of dynamic lapses: remove one, or set \
                     dynamic_lapse.maximum to 0",
                ))
            }
            _ => Ok(()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn seen(served: f64) -> RatesSeen {
        RatesSeen { shortfall: 0.03 - served, served, target: 0.03, reference: 0.0, ten_year: 0.0 }
    }

    #[test]
    fn the_corridor_at_and_between_its_corners() {
        let wanted = [
            (-0.06, 0.3),
            (-0.03, 0.15),
            (-0.01, 0.0),
            (0.005, 0.0),
            (0.02, -0.025),
            (0.05, -0.05),
        ];
        for (gap, rate) in wanted {
            assert!((Corridor::default().rate(&seen(0.03 + gap)) - rate).abs() < 1e-12, "at {gap}");
        }
    }

    #[test]
    fn a_step_at_zero_needs_a_shortfall() {
        let terms = Terms {
            dynamic_lapse: Some(Ramp { start: 0.0, end: 0.0, maximum: 0.2 }),
            ..Terms::default()
        };
        assert_eq!(
            [0.03, 0.029].map(|served| Mood::default().after(&seen(served), &terms).lapse),
            [0.0, 0.2]
        );
    }
}
