//! The back-testing review: is the law right, where does it fail, why, and what should replace it.

mod amounts;
mod candidates;
mod counts;
mod coverage;
mod failures;
mod gap;
mod grouping;
mod laws;
mod prices;
mod remedies;
pub mod section;
pub mod settings;
mod tested;
mod timeline;
mod variables;
mod verdict;
