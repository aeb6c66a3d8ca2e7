//! The capital charges and the solvency ratio.

mod caveats;
mod charges;
mod impact;
mod modules;
mod runs;
pub mod section;
pub mod settings;
mod summary;
#[cfg(test)]
mod tests;
