//! Workbooks: `.xlsx`, `.xlsb`, `.xls` and `.ods`.

mod book;
mod ods;
mod sheet;
mod table;

pub use book::Workbook;
pub use sheet::Sheet;
pub use table::open_sheets;
