//! Full and partial surrenders by duration.

pub mod dynamic;
mod dynamic_tables;
mod partial;
pub mod section;
pub mod settings;
mod trend;

pub use partial::partial_law;
pub use trend::yearly_counts;
