//! The known laws that the demo is drawn from. `sample-data/README.md` states them for users.

use std::io::{self, Write};

/// Each network's name, its share of the contracts, and how much more its clients surrender.
pub const NETWORKS: [(&str, f64, f64); 2] = [("Agency", 0.6, 1.0), ("Broker", 0.4, 1.5)];
/// Each band's name, its first age at issue, and how much more its clients surrender.
const AGE_BANDS: [(&str, i32, f64); 3] = [("<35", 0, 1.3), ("35-64", 35, 1.0), ("65+", 65, 0.7)];

/// Gains are taxed less after eight years, and many clients wait for that day.
const JUMP: f64 = 8.0;
const BEFORE_JUMP: Weibull = Weibull { scale: 0.035, shape: 0.9 };
const AT_JUMP: f64 = 0.07;
const AFTER_JUMP: Weibull = Weibull { scale: 0.055, shape: 0.85 };

/// The old law's rates are this share of the true ones.
const OLD_LAW_SHARE: f64 = 0.8;
/// The insured die at this share of the rates of TH00-02 and TF00-02.
pub const MORTALITY_SHARE: f64 = 0.8;
/// One year in eight, a client takes out a fifth of the reserve: 2.5% a year.
pub const PARTIAL_CHANCE: f64 = 0.125;
pub const PARTIAL_SHARE: f64 = 0.2;

struct Weibull {
    scale: f64,
    shape: f64,
}

impl Weibull {
    fn hazard_to(&self, years: f64) -> f64 {
        self.scale * years.powf(self.shape)
    }

    fn years_to(&self, hazard: f64) -> f64 {
        (hazard / self.scale).powf(self.shape.recip())
    }
}

/// The band's name and its effect.
pub fn age_band(issue_age: i32) -> (&'static str, f64) {
    let (name, _, effect) =
        AGE_BANDS.into_iter().rfind(|band| band.1 <= issue_age).unwrap_or(AGE_BANDS[0]);
    (name, effect)
}

/// The cumulative hazard of surrender up to a duration, before the effects of network and age.
fn hazard_to(years: f64) -> f64 {
    if years <= JUMP {
        BEFORE_JUMP.hazard_to(years)
    } else {
        BEFORE_JUMP.hazard_to(JUMP) + AT_JUMP + AFTER_JUMP.hazard_to(years - JUMP)
    }
}

/// The duration at which that hazard is reached. The jump is spread over the month after the
/// anniversary.
pub fn years_to_surrender(hazard: f64) -> f64 {
    match hazard - BEFORE_JUMP.hazard_to(JUMP) {
        ..=0.0 => BEFORE_JUMP.years_to(hazard),
        past if past < AT_JUMP => JUMP + past / AT_JUMP / 13.0,
        past => JUMP + AFTER_JUMP.years_to(past - AT_JUMP),
    }
}

pub fn write_old_law(out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "network,age_band,duration,rate")?;
    for (network, _, network_effect) in NETWORKS {
        for (band, _, age_effect) in AGE_BANDS {
            for duration in 0..30 {
                let hazard = network_effect
                    * age_effect
                    * (hazard_to(f64::from(duration + 1)) - hazard_to(duration.into()));
                writeln!(
                    out,
                    "{network},{band},{duration},{:.4}",
                    OLD_LAW_SHARE * (1.0 - (-hazard).exp())
                )?;
            }
        }
    }
    Ok(())
}
