//! Newton's method where the caller solves for the step, because its matrix has a structure.

const MOST_STEPS: usize = 100;
const MOST_HALVINGS: i32 = 30;
/// A sum of many terms may seem to fall by this share through rounding alone.
const ROUNDING: f64 = 1e-10;

/// A function with one peak.
pub trait Concave {
    /// What is kept of the function at a point, so that its derivatives cost less.
    type Point;
    /// The factors of minus its second derivatives.
    type Curvature;

    fn evaluate(&self, at: &[f64]) -> (f64, Self::Point);

    fn newton_step(&self, at: &[f64], point: &Self::Point) -> Option<(Vec<f64>, Self::Curvature)>;
}

pub struct Summit<F: Concave> {
    pub at: Vec<f64>,
    pub value: f64,
    pub point: F::Point,
    pub curvature: F::Curvature,
}

/// Climbs until a step is shorter than `short_step`, which leaves an error of about its square.
pub fn ascend<F: Concave>(function: &F, mut at: Vec<f64>, short_step: f64) -> Option<Summit<F>> {
    let (mut value, mut point) = function.evaluate(&at);
    let mut arrived = false;
    for _ in 0..MOST_STEPS {
        let (step, curvature) = function.newton_step(&at, &point)?;
        if arrived {
            return Some(Summit { at, value, point, curvature });
        }
        arrived = step.iter().zip(&at).all(|(step, at)| step.abs() < short_step * (1.0 + at.abs()));
        let floor = value - ROUNDING * (1.0 + value.abs());
        (at, (value, point)) = (0..MOST_HALVINGS).find_map(|halvings| {
            let share = 0.5f64.powi(halvings);
            let next: Vec<f64> = at.iter().zip(&step).map(|(at, step)| at + share * step).collect();
            let there = function.evaluate(&next);
            (arrived || there.0 >= floor).then_some((next, there))
        })?;
    }
    None
}
