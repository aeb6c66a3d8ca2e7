//! Tables in the forms that scripts and people read.

use std::io;
use std::io::Write;
use std::path::Path;

use super::{delimited, json, text};
use crate::base::table::Table;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// Aligned and rounded, for people
    Table,
    /// Full precision, rates as fractions
    Csv,
    /// An object of tables, each an array of rows
    Json,
}

impl Format {
    pub fn extension(self) -> &'static str {
        match self {
            Format::Table => "txt",
            Format::Csv => "csv",
            Format::Json => "json",
        }
    }

    pub fn of_path(path: &Path) -> Option<Format> {
        [Format::Csv, Format::Json, Format::Table]
            .into_iter()
            .find(|format| format.extension() == extension(path))
    }
}

/// Writes tables one after the other. With `ascii`, sparklines are drawn in ASCII.
pub fn write_tables(
    tables: &[Table],
    format: Format,
    ascii: bool,
    out: &mut dyn Write,
) -> io::Result<()> {
    if format == Format::Json {
        return json::write(tables, out);
    }
    for (place, table) in tables.iter().enumerate() {
        if place > 0 {
            writeln!(out)?;
        }
        if format == Format::Table {
            text::write(table, ascii, out)?;
            continue;
        }
        if tables.len() > 1 {
            writeln!(out, "# {}", table.name())?;
        }
        delimited::write(table, out)?;
    }
    Ok(())
}

pub fn write_table(table: &Table, format: Format, out: &mut dyn Write) -> io::Result<()> {
    write_tables(std::slice::from_ref(table), format, false, out)
}

pub fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn written(format: Format) -> String {
        let rows = [
            ("=1+1", Some(0.0512), 1234567.891),
            ("a\x1b[2J,\u{9b}日本", None, -0.0),
            ("-5", Some(f64::INFINITY), 1e-9),
        ];
        let table = Table::of("made.up", &rows)
            .label("name", "", |row| row.0)
            .rate("rate", "", |row| row.1)
            .amount("amount", "", |row| row.2)
            .trend("trend", "", |_| vec![0.0, 1.0])
            .flag(|row| (row.0 == "-5").then_some("too small"));
        let mut out = Vec::new();
        write_table(&table.done().unwrap().with_note("A note."), format, &mut out).unwrap();
        String::from_utf8(out).unwrap()
    }

    #[test]
    fn csv_has_full_precision_and_no_formula() {
        assert_eq!(
            written(Format::Csv),
            "name,rate,amount\n'=1+1,0.0512,1234567.891\n\"a?[2J,?日本\",,0\n-5,,1e-9\n"
        );
    }

    #[test]
    fn json_keeps_text_and_has_null_for_the_undefined() {
        let text = written(Format::Json);
        assert!(!text.contains(['\x1b', '\u{9b}']));
        let rows = &serde_json::from_str::<serde_json::Value>(&text).unwrap()["made.up"];
        assert_eq!(
            rows[0],
            serde_json::json!({"name": "=1+1", "rate": 0.0512, "amount": 1234567.891})
        );
        assert_eq!(
            rows[1],
            serde_json::json!({"name": "a\x1b[2J,\u{9b}日本", "rate": null, "amount": 0})
        );
    }

    #[test]
    fn text_has_the_answer_the_tree_and_the_total_and_csv_has_none() {
        let rows = [("all", 0, 3), ("a", 1, 1), ("a1", 2, 1), ("b", 1, 2)];
        let table = Table::of("made.up", &rows).label("name", "", |row| row.0);
        let table = table.count("rows", "", |row| row.2).depth(|row| row.1).done().unwrap();
        let total = Table::of("made.up", &[7]).count("rows", "", |it| *it).done().unwrap();
        let table = table.with_total(total).with_lead("Seven.").with_provisional("a guess");
        let text = |format| {
            let mut out = Vec::new();
            write_table(&table, format, &mut out).unwrap();
            String::from_utf8(out).unwrap()
        };
        let expected = [
            "made.up",
            "> Seven.",
            "> Provisional: a guess",
            "name    rows",
            "all        3",
            "├ a        1",
            "│ └ a1     1",
            "└ b        2",
            "------  ----",
            "total      7",
        ];
        assert_eq!(text(Format::Table).lines().collect::<Vec<_>>(), expected);
        assert_eq!(text(Format::Csv), "name,rows\nall,3\na,1\na1,1\nb,2\n");
    }

    #[test]
    fn text_aligns_wide_characters_and_marks_alerts() {
        let expected = [
            "made.up",
            "name          rate     amount  trend",
            "=1+1         5.12%  1,234,568  ▁▆",
            "a?[2J,?日本                 0  ▁▆",
            "-5                       0.00  ▁▆     ! too small",
            "A note.",
        ];
        assert_eq!(written(Format::Table).lines().collect::<Vec<_>>(), expected);
    }
}
