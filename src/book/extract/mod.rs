//! The policy extract: from the columns of a file to contracts that can be observed.

mod bands;
mod cleaning;
mod contracts;
mod fate;
mod guess;
mod settings;
mod variables;
mod vocabulary;

pub use bands::{Band, Break};
pub use cleaning::{clean, read_ahead};
pub use contracts::{Contract, Contracts};
pub use guess::{Guess, guess};
pub use settings::{Cause, Extract, Part};
