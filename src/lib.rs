//! From a life insurer's policy extract to its solvency ratio.
//!
//! ```no_run
//! let mut study = lapselab::Study::open("study.toml")?;
//! study.set("lapse.smooth.method", "weibull")?;
//! let law = study.run("lapse.law")?;
//! println!("{:?}", law.number(0, "rate"));
//! # Ok::<(), lapselab::Error>(())
//! ```

#![forbid(unsafe_code)]

mod base;
mod book;
mod cli;
mod demo;
mod engine;
#[cfg(any(fuzzing, test))]
#[path = "../tests/fuzz/entry.rs"]
pub mod fuzzing;
mod input;
mod law;
mod models;
mod report;
mod sections;
mod study;
mod tui;

pub use base::error::Error;
pub use base::table::Table;
#[doc(hidden)]
pub use cli::main;
pub use study::Study;
