//! A table as CSV.

use std::io::{self, Write};

use crate::base::table::{Cell, Table};
use crate::base::text::{guard_formula, printable};

pub fn write(table: &Table, out: &mut dyn Write) -> io::Result<()> {
    let columns: Vec<_> = table.columns().iter().filter(|column| column.is_exported()).collect();
    let mut writer = csv::Writer::from_writer(out);
    writer.write_record(columns.iter().map(|column| safe(&column.name))).map_err(as_io)?;
    for row in 0..table.len() {
        let fields = columns.iter().map(|column| match column.values.cell(row) {
            Cell::Text(text) => safe(text),
            cell => cell.plain(),
        });
        writer.write_record(fields).map_err(as_io)?;
    }
    writer.flush()
}

/// Harmless in a spreadsheet and in a terminal. Line ends stay, since CSV quotes them.
pub fn safe(text: &str) -> String {
    guard_formula(&text.split('\n').map(printable).collect::<Vec<_>>().join("\n"))
}

/// Keeps the kind of the failure, by which a closed pipe is told from a full disk.
fn as_io(error: csv::Error) -> io::Error {
    match error.into_kind() {
        csv::ErrorKind::Io(cause) => cause,
        other => io::Error::other(format!("{other:?}")),
    }
}
