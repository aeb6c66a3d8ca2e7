//! The embedded value of traditional business.

mod yearly;

pub use yearly::YearlyRate;
