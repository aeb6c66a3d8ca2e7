//! The central projection of savings and pensions.

mod flows;

pub use flows::{Flows, Year, total};
