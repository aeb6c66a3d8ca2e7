//! The central projection of savings and pensions.

mod annuity;
mod book;

mod grouping;
mod holdings;
mod in_force;
mod point;
mod projection;
mod stress;
mod terms;
#[cfg(test)]
mod tests;

pub use annuity::{Annuity, AnnuityOptions};
pub use book::Book;
pub use grouping::{Bands, Comparison, Grouping, compare, group};
pub use holdings::{Holdings, ProductLaws, Row};
pub use in_force::{Census, InForce, Totals};
pub use point::{Basis, Cohort, Decrements, Holding, Laws, Point, UnitHolding};
pub use stress::{MassTiming, Stress};
pub use terms::{Feeds, Input, Terms};

pub use crate::book::flows::{Flows, UnitYear, Year, has_units, total};
pub use crate::book::points::{PointKind, Position};
