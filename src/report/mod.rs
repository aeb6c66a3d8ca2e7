//! Tables as text, CSV, JSON, workbooks and web pages.

mod cells;
mod contents;
mod delimited;
mod files;
mod html;
mod json;
mod markup;
mod note;
mod recorded;
mod reference;
mod results;
mod svg;
mod tables;
mod text;
mod verify;
mod workbook;

pub use cells::{format_cell, format_change, format_sampled_change, sparkline};
pub use files::{Receipt, export, write_note, write_report};
pub use note::Language;
pub use reference::reference;
pub use results::write_results;
pub use tables::{Format, write_table, write_tables};
pub use verify::verify;
