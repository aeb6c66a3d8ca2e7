//! From crude rates to laws.

pub mod band;
mod fit;
mod poisson;
mod pool;
mod segments;
mod separate;
pub mod series;
mod settings;
pub mod shapes;
pub mod surface;
mod tail;
#[cfg(test)]
mod tests;
mod weibull;
mod weibull_band;
mod whittaker;

pub use fit::Fit;
pub use pool::{Effect, Factor, Observed, PoolSummary};
pub use segments::fit_segments;
pub use settings::{Exposure, Lambda, Method, Smooth, Smoothing, Tail, by_segment};
