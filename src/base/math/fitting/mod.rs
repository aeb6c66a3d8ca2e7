//! Optimisers and linear solvers.

mod banded;
mod newton;
mod regression;
mod search;

pub use banded::{Factors, Penalty};
pub use newton::{Local, NoPeak, Peak, maximise};
pub use regression::{Family, Observation, regress};
pub use search::highest_point;
