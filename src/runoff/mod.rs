//! The central projection of savings and pensions.

mod annuity;
mod book;
mod flows;
mod projection;
mod stress;
#[cfg(test)]
mod tests;

pub use annuity::Annuity;
pub use book::{Basis, Book, Decrements, Holding, Laws, Point, PointKind};
pub use flows::{Flows, Year, total};
pub use stress::{MassTiming, Stress};
