//! The embedded value of traditional business.

mod files;
mod listings;
mod portfolio;
pub mod section;
pub mod settings;
mod tables;
#[cfg(test)]
mod tests;

pub(super) use files::{checked_ids, optional_numbers, require_law_columns, segments_of};
pub(super) use tables::old_beside_current;
