//! The lines of a fund's portfolio, and their file.

mod attributes;
mod doubts;
mod file;
mod line;

pub use attributes::{AttributeColumns, Attributes, CreditStep, Rating, Sector, read_attributes};
pub use doubts::doubts;
pub use file::read_lines;
pub use line::{Class, EquityType, Line};
