//! The central projection of savings and pensions.

mod annuity;
mod book;
mod flows;
mod grouping;
mod holdings;
mod in_force;
mod point;
mod projection;
mod stress;
mod terms;
#[cfg(test)]
mod tests;

pub use annuity::Annuity;
pub use book::Book;
pub use flows::{Flows, Year, total};
pub use grouping::{Bands, Comparison, Grouping, compare, group};
pub use holdings::{Holdings, ProductLaws, Row};
pub use in_force::{Census, InForce, Totals};
pub use point::{Basis, Decrements, Holding, Laws, Point};
pub use stress::{MassTiming, Stress};
pub use terms::{Feeds, Input, Terms};

pub use crate::book::points::{PointKind, Position};
