//! The policy extract: from the columns of a file to contracts that can be observed, and what is
//! wrong with them.

mod bands;
mod cleaning;
mod contracts;
mod dates;
mod digest;
mod examined;
mod fate;
pub mod findings;
mod flags;
mod guess;
mod merging;
pub mod reconciliation;
mod settings;
mod timeline;
mod variables;
mod vocabulary;

pub use bands::{Band, Break};
pub use cleaning::{clean, read_ahead};
pub use contracts::{Contract, Contracts, OPEN_ENDED};
pub use examined::Examined;
pub use guess::{CauseValue, Guess, cause_values, guess};
pub use settings::{Cause, Extract, Part, usual_placeholders};
