//! The cache, a stage's context and what a section declares. It knows of no one section.

mod cache;
mod context;
mod files;
mod section;
mod snapshot;

pub use cache::Cache;
pub use context::Context;
pub use files::{Files, Stamp};
pub use section::{Role, Section, SectionSpec, TableSpec, Topic};
pub use snapshot::{Named, Snapshot};
