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

mod alm;
mod atomic;
mod calendar;
mod capital;
mod cli;
mod demo;
mod error;
mod experience;
mod extract;
mod filter;
mod input;
mod law;
mod law_file;
mod ledger;
mod math;
mod mortality_tables;
mod progress;
mod rejection;
mod report;
mod runoff;
mod scenarios;
mod segments;
mod settings;
mod shocks;
mod study;
mod table;
mod text;
mod tui;
mod value;

#[doc(hidden)]
pub use cli::main;
pub use error::Error;
pub use study::Study;
pub use table::Table;
