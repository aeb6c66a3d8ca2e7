//! Experience studies: from contracts to crude rates, laws, and their drivers.

pub mod amounts;
pub mod cells;
pub mod clock;
pub mod completion;
pub mod count;
pub mod counted;
pub mod crude;
pub mod drivers;
pub mod dynamic;
pub mod goodness;
pub mod lives;
pub mod partial;
pub mod persons;
pub mod ranking;
pub mod smooth;
mod tally;
#[cfg(test)]
mod tests;
pub mod weighted;
