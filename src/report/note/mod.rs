//! The committee's note: the back-testing review in at most four pages, in English or French.

mod caveats;
mod conclusions;
mod decision;
mod evidence;
mod findings;
mod language;
mod layout;
mod page;
mod review;

pub use language::Language;
pub use page::{TABLES, conclusions, page};
