//! The embedded value of traditional business.

mod accounts;
mod assumptions;
mod laws;
mod policies;
mod portfolio;
mod product;
mod projection;
mod sensitivity;
mod tariff;
#[cfg(test)]
mod tests;
mod yearly;

pub use accounts::{Accounts, Economics, Valuation};
pub use assumptions::{Assumptions, Design, Funds, ProductKind, ReserveRule};
pub use laws::{Ahead, LawOf, Now, columns_of};
pub use policies::{Groups, Size};
pub use portfolio::Portfolio;
pub use product::Product;
pub use projection::{Movements, Scaling};
pub use sensitivity::{Steps, sensitivities};
pub use yearly::YearlyRate;
