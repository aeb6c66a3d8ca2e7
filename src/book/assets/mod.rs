//! The lines of a fund's portfolio, and their file.

mod file;
mod line;

pub use file::read_lines;
pub use line::{Class, EquityType, Line};
