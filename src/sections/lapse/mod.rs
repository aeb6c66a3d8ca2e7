//! Full and partial surrenders by duration.

mod partial;
pub mod section;
pub mod settings;
mod trend;

pub use partial::partial_law;
pub use trend::yearly_counts;
