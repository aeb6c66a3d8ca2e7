//! The two sides of a shock: up and down.

/// The relative change in lapse rates, either way, in Article 142 of Delegated Regulation (EU)
/// 2015/35.
const STANDARD_SHOCK: f64 = 0.5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Up,
    Down,
}

impl Side {
    pub const BOTH: [Side; 2] = [Side::Up, Side::Down];

    pub fn word(self) -> &'static str {
        if self == Side::Up { "up" } else { "down" }
    }

    pub fn sign(self) -> f64 {
        if self == Side::Up { 1.0 } else { -1.0 }
    }

    /// The probability below this side's quantile: 0.5% down for a level of 99.5%.
    pub fn probability(self, level: f64) -> f64 {
        if self == Side::Up { level } else { 1.0 - level }
    }

    pub fn standard_shock(self) -> f64 {
        self.sign() * STANDARD_SHOCK
    }
}

/// Something that exists upwards and downwards.
#[derive(Clone, Copy, Debug)]
pub struct Sides<T> {
    pub up: T,
    pub down: T,
}

impl<T> Sides<T> {
    pub fn each(make: impl Fn(Side) -> T) -> Sides<T> {
        Sides { up: make(Side::Up), down: make(Side::Down) }
    }

    pub fn on(&self, side: Side) -> &T {
        if side == Side::Up { &self.up } else { &self.down }
    }
}

impl Sides<f64> {
    /// Whether `value` lies between the two sides, both included.
    pub fn hold(&self, value: f64) -> bool {
        // The band of a flat series is one point, give or take rounding.
        let slack = 1e-12 * self.up.abs();
        (self.down - slack..=self.up + slack).contains(&value)
    }
}
