//! Optimisers and linear solvers.

mod ascent;
mod banded;
mod envelope;
mod least_squares;
mod newton;
mod plane;
mod regression;
mod search;
mod tridiagonal;

pub use ascent::{Concave, Summit, ascend};
pub use banded::{Factors, Penalty};
pub use envelope::{Envelope, EnvelopeFactors};
pub use least_squares::least_squares;
pub use newton::{Local, NoPeak, Peak, maximise};
pub use plane::highest_in_plane;
pub use regression::{Family, Observation, regress};
pub use search::highest_point;
pub use tridiagonal::{Autoregression, Tridiagonal};
