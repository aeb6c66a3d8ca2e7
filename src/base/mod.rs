//! What every other layer shares: the table, settings, solvers, the calendar, errors and progress.

pub mod atomic;
pub mod calendar;
pub mod currency;
pub mod digits;
pub mod error;
pub mod lanes;
pub mod math;
pub mod order;
pub mod parallel;
pub mod progress;
pub mod row_set;
pub mod segments;
pub mod settings;
pub mod table;
pub mod text;
