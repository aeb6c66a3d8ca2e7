//! The two-factor Vasicek model: P(s) = exp(A − B₁r − B₂γ).

use super::settings::Rates;
use super::{Curve, LAST_STEP, STEP, years_of};

/// How a unit move of the short rate and of the long factor bears on something.
pub type Pair = [f64; 2];

/// What prices need, for each number of steps. None of it depends on the curve.
#[derive(Debug)]
pub struct Loadings {
    /// B₁ and B₂.
    pub factors: Vec<Pair>,
    /// Half the variance of ∫r.
    pub convexity: Vec<f64>,
}

impl Rates {
    /// B₁(s) and B₂(s), which is how the two factors bear on ∫r over `s` years.
    pub(super) fn on_integral(&self, s: f64) -> Pair {
        [
            annuity(self.speed_short, s),
            annuity(self.speed_long, s) - self.on_short(s)[1] / self.speed_short,
        ]
    }

    /// How they bear on the short rate `s` years later, in a form that holds for equal speeds too.
    pub(super) fn on_short(&self, s: f64) -> Pair {
        let (short, long) = (self.speed_short, self.speed_long);
        [
            (-short * s).exp(),
            short * (-short.min(long) * s).exp() * annuity((short - long).abs(), s),
        ]
    }

    pub(super) fn on_long(&self, s: f64) -> Pair {
        [0.0, (-self.speed_long * s).exp()]
    }

    /// The bearing of the two Brownian motions, given that of the two factors.
    pub(super) fn shocked(&self, [short, long]: Pair) -> Pair {
        [short * self.volatility_short, long * self.volatility_long]
    }

    /// The slope of the convexity: (σ₁²B₁² + σ₂²B₂²)/2.
    pub(super) fn convexity_slope(&self, s: f64) -> f64 {
        let shocks = self.shocked(self.on_integral(s));
        dot(shocks, shocks) / 2.0
    }

    pub(super) fn loadings(&self) -> Loadings {
        Loadings {
            factors: (0..=LAST_STEP).map(|steps| self.on_integral(years_of(steps))).collect(),
            convexity: running_integral(|s| self.convexity_slope(s)),
        }
    }

    /// The model's own prices, from `level`, `short` and `long`.
    pub(super) fn curve(&self, loadings: &Loadings) -> Curve {
        Curve::from_log_prices((1..=LAST_STEP).map(|steps| {
            // ∫α₂B₂ = s − B₁ − B₂, so the expected ∫r is μs + B₁(r − μ) + B₂(γ − μ).
            let expected =
                self.level * years_of(steps) + dot(loadings.factors[steps], self.opening_gaps());
            (years_of(steps), loadings.convexity[steps] - expected)
        }))
    }

    pub(super) fn expected_short_rate(&self, time: f64) -> f64 {
        self.level + dot(self.on_short(time), self.opening_gaps())
    }

    fn opening_gaps(&self) -> Pair {
        [self.short - self.level, self.long - self.level]
    }
}

pub fn dot(a: Pair, b: Pair) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

/// (1 − e^(−αs))/α.
pub fn annuity(speed: f64, s: f64) -> f64 {
    if speed == 0.0 { s } else { -(-speed * s).exp_m1() / speed }
}

fn running_integral(f: impl Fn(f64) -> f64) -> Vec<f64> {
    let mut sum = 0.0;
    let sums = (0..LAST_STEP).map(|step| {
        sum += over_step(|s| f(years_of(step) + s));
        sum
    });
    [0.0].into_iter().chain(sums).collect()
}

/// The integral over one step, by eight-point Gauss-Legendre. The closed forms divide by α₁ − α₂;
/// this is as exact for sums of such slow exponentials, and does not.
pub fn over_step(f: impl Fn(f64) -> f64) -> f64 {
    const NODES: [(f64, f64); 4] = [
        (0.183_434_642_495_649_8, 0.362_683_783_378_362),
        (0.525_532_409_916_329, 0.313_706_645_877_887_3),
        (0.796_666_477_413_626_7, 0.222_381_034_453_374_5),
        (0.960_289_856_497_536_3, 0.101_228_536_290_376_3),
    ];
    let half = STEP / 2.0;
    NODES
        .iter()
        .map(|(node, weight)| weight * half * (f(half * (1.0 - node)) + f(half * (1.0 + node))))
        .sum()
}
