//! Laws, their files and the published tables.

pub mod file;
pub mod published;
mod rates;

pub use rates::*;
