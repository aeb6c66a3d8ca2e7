//! How policyholders react to the rate that they were served.

use super::DUST;
use super::settings::{Corridor, Expectation, Ramp, Terms};
use crate::base::error::Result;
use crate::base::lanes::Lanes;
use crate::base::settings::Key;

/// What policyholders saw at a year's end, as rates on the base.
pub struct RatesSeen {
    /// The target less what was paid.
    pub shortfall: Lanes,
    pub served: Lanes,
    pub target: Lanes,
    pub reference: Lanes,
    pub ten_year: Lanes,
}

/// What they remember, and the rate at which they will leave next year.
#[derive(Clone, Copy, Debug, Default)]
pub struct Mood {
    signal: Lanes,
    pub lapse: Lanes,
}

impl Mood {
    #[inline(always)]
    pub fn after(self, seen: &RatesSeen, terms: &Terms) -> Mood {
        let signal = (self.signal + seen.shortfall.is_above(DUST).keep(seen.shortfall)) / 2.0;
        let mut lapse = Lanes::ZERO;
        if let Some(Ramp { start, end, maximum }) = terms.dynamic_lapse {
            lapse += maximum * progress(signal, start, end);
        }
        if let Some(corridor) = &terms.corridor {
            lapse += corridor.rate(seen);
        }
        Mood { signal, lapse }
    }
}

impl Corridor {
    #[inline(always)]
    fn rate(&self, seen: &RatesSeen) -> Lanes {
        let expected = match self.expected {
            Expectation::Target => seen.target,
            Expectation::Reference => seen.reference,
            Expectation::TenYear => seen.ten_year,
        };
        let gap = (seen.served - expected).abs().is_above(DUST).keep(seen.served - expected);
        self.maximum * progress(-gap, -self.beta, -self.alpha)
            + self.minimum * progress(gap, self.gamma, self.delta)
    }
}

/// 0 up to `start`, 1 from `end`, and linear between.
#[inline(always)]
fn progress(value: Lanes, start: f64, end: f64) -> Lanes {
    value.is_above(start).keep(value.is_below(end).select((value - start) / (end - start), 1.0))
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
        let [served, target, reference, ten_year] = [served, 0.03, 0.0, 0.0].map(Lanes::from);
        RatesSeen { shortfall: target - served, served, target, reference, ten_year }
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
            assert!(
                (Corridor::default().rate(&seen(0.03 + gap)).0[0] - rate).abs() < 1e-12,
                "at {gap}"
            );
        }
    }

    #[test]
    fn a_step_at_zero_needs_a_shortfall() {
        let terms = Terms {
            dynamic_lapse: Some(Ramp { start: 0.0, end: 0.0, maximum: 0.2 }),
            ..Terms::default()
        };
        assert_eq!(
            [0.03, 0.029].map(|served| Mood::default().after(&seen(served), &terms).lapse.0[0]),
            [0.0, 0.2]
        );
    }
}
