//! Tables as JSON, written row by row so that a long table needs no copy.

use std::io::{self, Write};

use crate::base::table::{Cell, Table};

pub fn write(tables: &[Table], out: &mut dyn Write) -> io::Result<()> {
    write!(out, "{{")?;
    for (place, table) in tables.iter().enumerate() {
        write!(out, "{}\n  {}: [", comma_before(place), quoted(table.name()))?;
        let exported = table.columns().iter().filter(|column| column.is_exported());
        let columns: Vec<_> =
            exported.map(|column| (quoted(&column.name), &column.values)).collect();
        for row in 0..table.len() {
            write!(out, "{}\n    {{", comma_before(row))?;
            for (place, (name, values)) in columns.iter().enumerate() {
                let value = match values.cell(row) {
                    Cell::Empty => "null".to_owned(),
                    number @ Cell::Number(_) => number.plain(),
                    text => quoted(&text.plain()),
                };
                write!(out, "{}{name}: {value}", if place > 0 { ", " } else { "" })?;
            }
            write!(out, "}}")?;
        }
        write!(out, "\n  ]")?;
    }
    writeln!(out, "\n}}")
}

fn comma_before(place: usize) -> &'static str {
    if place > 0 { "," } else { "" }
}

/// JSON allows the control characters above ASCII as they are, but terminals obey some of them.
fn quoted(text: &str) -> String {
    let json = serde_json::Value::from(text).to_string();
    if !json.contains(char::is_control) {
        return json;
    }
    json.chars()
        .map(|c| if c.is_control() { format!("\\u{:04x}", c as u32) } else { c.to_string() })
        .collect()
}
