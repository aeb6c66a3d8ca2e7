//! The cache, a stage's context and what a section declares. It knows of no one section.

mod cache;
mod context;
mod section;
mod snapshot;

pub use cache::Cache;
pub use context::Context;
pub use section::{Role, Section, SectionSpec, TableSpec, Topic};
pub use snapshot::{Files, Named, Snapshot, Stamp};
