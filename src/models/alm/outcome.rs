//! The present values of one scenario's flows.

/// One scenario's present values.
#[derive(Clone, Copy, Debug, Default)]
pub struct Outcome {
    pub best_estimate: f64,
    pub tax: f64,
    pub pvfp: f64,
    /// The opening units less the insurer's result on them: a steady estimate of their provisions.
    pub unit_provisions: f64,
    /// That, less the same from their own flows.
    pub unit_leakage: f64,
    /// The shareholders' flows, discounted at the assets' own return.
    pub indicator: f64,
}
