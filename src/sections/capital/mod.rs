//! The capital charges and the solvency ratio.

mod assets;
mod assumptions;
mod basis;
mod caveats;
mod charges;
mod fund;
mod impact;
mod modules;
mod rules;
mod runs;
pub mod section;
pub mod settings;
mod summary;
mod templates;
#[cfg(test)]
mod tests;
