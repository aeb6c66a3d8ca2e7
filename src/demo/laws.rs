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

/// Regions make no difference, but for the first: from this year on, its clients surrender twice as
/// much.
pub const REGIONS: [&str; 8] =
    ["South-West", "South-East", "North-West", "North-East", "North", "West", "East", "Centre"];
pub const DRIFT_YEAR: i32 = 2023;

/// The rates served and those of the market, in per cent, from `FIRST_RATE_YEAR`.
const RATES: [[f64; 2]; 26] = [
    [5.3, 5.4],
    [5.3, 4.9],
    [4.8, 4.9],
    [4.5, 4.1],
    [4.4, 5.3],
    [4.2, 5.8],
    [4.1, 6.2],
    [4.1, 6.6],
    [3.9, 5.1],
    [3.6, 3.7],
    [3.4, 4.8],
    [3.0, 5.3],
    [2.9, 4.7],
    [2.8, 3.6],
    [2.5, 2.1],
    [2.3, 1.4],
    [1.9, 1.0],
    [1.8, 1.2],
    [1.8, 1.3],
    [1.5, 0.7],
    [1.3, 0.5],
    [1.3, 0.9],
    [1.9, 2.2],
    [2.6, 3.0],
    [2.6, 3.0],
    [2.7, 3.1],
];
const FIRST_RATE_YEAR: i32 = 2000;
/// The hazard rises by this many times what last year's gap of rates had above the threshold.
const DYNAMIC_SLOPE: f64 = 2.0;
const DYNAMIC_THRESHOLD: f64 = 0.005;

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
pub fn hazard_to(years: f64) -> f64 {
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

/// The yearly hazard that the rates of the year before add to every contract's.
pub fn dynamic_hazard(year: i32) -> f64 {
    let before = usize::try_from(year - 1 - FIRST_RATE_YEAR).ok().and_then(|at| RATES.get(at));
    let gap = before.map_or(0.0, |[served, market]| (market - served) / 100.0);
    DYNAMIC_SLOPE * (gap - DYNAMIC_THRESHOLD).max(0.0)
}

pub fn write_rates(out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "year,served,market")?;
    (FIRST_RATE_YEAR..).zip(RATES).try_for_each(|(year, [served, market])| {
        writeln!(out, "{year},{:.3},{:.3}", served / 100.0, market / 100.0)
    })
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
