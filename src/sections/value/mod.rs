//! The embedded value of traditional business.

mod listings;
mod portfolio;
pub mod section;
pub mod settings;
mod tables;
#[cfg(test)]
mod tests;
mod trials;

pub(super) use tables::old_beside_current;
