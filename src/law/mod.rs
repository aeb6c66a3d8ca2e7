//! Laws, their files and the published tables.

mod adjustment;
pub mod file;
pub mod published;
mod rates;
mod source;

pub use rates::*;
pub use source::LawSource;
