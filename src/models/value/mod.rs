//! The embedded value of traditional business.

mod accounts;
mod assumptions;
mod company;
mod laws;
mod new_business;
mod policies;
mod portfolio;
mod product;
mod projection;
mod sensitivity;
mod tariff;
#[cfg(test)]
mod tests;
mod yearly;

pub use accounts::{Accounts, Economics, Pooling, Valuation};
pub use assumptions::{Assumptions, Design, FinancialRule, Funds, ProductKind, ReserveRule};
pub use company::{Company, Sharing};
pub use laws::{Ahead, LawOf, Now, columns_of};
pub use new_business::{NewBusiness, new_business};
pub use policies::{Groups, Size};
pub use portfolio::{Portfolio, Written};
pub use product::Product;
pub use projection::{Commissions, Movements, Scaling};
pub use sensitivity::{Steps, grid, sensitivities};
pub use yearly::{PolicyYearRate, YearlyRate};
