//! Seeded properties: any way of saving a table gives it back, and no damage to a file causes a
//! panic.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use super::fixtures::{self, gzip, utf16};
use super::*;
use crate::base::calendar;
use crate::base::text::grouped;

/// `PROPTEST_CASES` and `PROPTEST_RNG_SEED` turn these tests into a longer hunt.
pub fn seeded(cases: u32) -> ProptestConfig {
    let config = ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    };
    proptest::test_runner::contextualize_config(config)
}

/// A label, a day and an amount in cents.
type Row = (String, Option<i32>, Option<i64>);

#[derive(Clone, Debug)]
struct Style {
    separator: char,
    line_end: &'static str,
    title: &'static str,
    date: &'static str,
    /// Between groups of digits, and before decimals.
    marks: (&'static str, &'static str),
    missing: &'static str,
    quotes_all: bool,
    encoding: usize,
}

fn style() -> impl Strategy<Value = Style> {
    let choices = (
        select(&[',', ';', '\t', '|'][..]),
        select(&["\n", "\r\n", "\r"][..]),
        select(&["", "Book", "Book, at 31/12/2012"][..]),
        select(
            &["%F", "%d/%m/%Y", "%-m/%-d/%Y", "%d.%m.%Y", "%Y%m%d", "%d%b%Y", "%F 00:00:00"][..],
        ),
        select(&[("", "."), ("", ","), (",", "."), (".", ","), ("\u{a0}", ","), ("'", ".")][..]),
        select(&["", "NA", "#N/A", "."][..]),
        any::<bool>(),
        0..5_usize,
    );
    choices.prop_map(|(separator, line_end, title, date, marks, missing, quotes_all, encoding)| {
        Style { separator, line_end, title, date, marks, missing, quotes_all, encoding }
    })
}

impl Style {
    fn save(&self, table: &[Row]) -> Vec<u8> {
        let date = |day: i32| {
            let (year, month, day) = calendar::Date(day).parts();
            jiff::civil::date(year as i16, month as i8, day as i8).strftime(self.date).to_string()
        };
        let amount = |cents: i64| {
            grouped(cents as f64 / 100.0, 2)
                .replace(',', "_")
                .replace('.', self.marks.1)
                .replace('_', self.marks.0)
        };
        let missing = || self.missing.to_owned();
        let mut lines =
            vec![self.title.to_owned(), self.line(["name", "day", "amount"].map(String::from))];
        for (label, day, cents) in table {
            lines.push(self.line([
                label.clone(),
                day.map_or_else(missing, date),
                cents.map_or_else(missing, amount),
            ]));
        }
        let text = lines.join(self.line_end);
        match self.encoding {
            0 => format!("\u{feff}{text}").into_bytes(),
            1 => encoding_rs::WINDOWS_1252.encode(&text).0.into_owned(),
            2 => utf16(&format!("\u{feff}{text}"), u16::to_le_bytes),
            3 => gzip(text.as_bytes()),
            _ => text.into_bytes(),
        }
    }

    fn line(&self, cells: [String; 3]) -> String {
        let needs_quotes =
            |cell: &str| self.quotes_all || cell.contains([self.separator, '"', '\n']);
        let field = |cell: String| {
            if needs_quotes(&cell) { format!("\"{}\"", cell.replace('"', "\"\"")) } else { cell }
        };
        cells.map(field).join(&self.separator.to_string())
    }
}

/// In any order, with one row that says whether the day or the month comes first.
fn table() -> impl Strategy<Value = Vec<Row>> {
    let row = (
        "x[aé,;|\"\n ]{0,20}y",
        prop::option::of(-20_000..25_000),
        prop::option::of(-1_000_000_000..1_000_000_000_i64),
    );
    let with_last_of_2012 = |mut rows: Vec<Row>| {
        rows.push(("z".to_owned(), Some(15_705), None));
        Just(rows).prop_shuffle()
    };
    prop::collection::vec(row, 0..30).prop_flat_map(with_last_of_2012)
}

/// Overwrites, inserts or removes bytes.
fn damage() -> impl Strategy<Value = Vec<(Index, u8, u8)>> {
    let byte = prop_oneof![any::<u8>(), select(&b"\0\xff\x7f\"\r\n,;.-/0139e%"[..])];
    prop::collection::vec((any::<Index>(), byte, 0..4_u8), 1..5)
}

/// Whatever is read from a damaged file has the same rows in every column; anything else is an
/// error that names it.
fn check_damaged(mut file: Vec<u8>, damage: &[(Index, u8, u8)], keeps_length: bool) {
    for &(place, byte, kind) in damage {
        let place = place.index(file.len());
        match kind {
            0 if !keeps_length => file.insert(place, byte),
            1 if !keeps_length => _ = file.remove(place),
            _ => file[place] = byte,
        }
    }
    for kinds in [[Auto; 3], [Label, Date, Number]] {
        match read_with(&file, &FileOptions::default(), &kinds) {
            Ok(frame) => {
                assert!(frame.columns.iter().all(|column| column.values.len() == frame.rows))
            }
            Err(error) => assert!(error.to_string().contains("book.csv"), "{error}"),
        }
    }
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn any_dialect_gives_the_table_back(table in table(), style in style()) {
        let frame = read(style.save(&table), &[Label, Date, Number]);
        let shown = |(label, day, cents): &Row| {
            let day = day.map(|day| calendar::Date(day).to_string()).unwrap_or_default();
            format!("{label}|{day}|{}", cents.map(|cents| (cents as f64 / 100.0).to_string()).unwrap_or_default())
        };
        prop_assert_eq!(rows(&frame), table.iter().map(shown).collect::<Vec<_>>());
        let last_line = 2 + table.len() + table[..table.len() - 1].iter().map(|row| row.0.matches('\n').count()).sum::<usize>();
        prop_assert_eq!(frame.line(table.len() - 1), last_line as u64);
    }

    #[test]
    fn damaged_text_never_panics(table in table(), style in style(), damage in damage()) {
        check_damaged(style.save(&table), &damage, false);
    }

    #[test]
    fn damaged_parquet_and_sas_never_panic(damage in damage()) {
        check_damaged(fixtures::parquet(), &damage, true);
        check_damaged(fixtures::sas(), &damage, true);
    }

    #[test]
    fn numbers_are_the_nearest_doubles(text in "-?[1-9][0-9]{3,17}(\\.[0-9]{1,12})?(e-?[0-9]{1,2})?") {
        let frame = read(format!("a;b\n{text};{}\n", text.replace('.', ",")), &[Number, Number]);
        for column in &frame.columns {
            prop_assert_eq!(column.values.cell(0).number(), text.parse().ok());
        }
    }

    /// A space before a cell keeps it from the fast paths.
    #[test]
    fn fast_and_careful_paths_agree(
        cell in "[0-9.,]{1,9}|[0-3][0-9][-/.][0-3][0-9][-/.][12][089][0-9:]{2}|[129][0-9]{3}-[01][0-9/]-[0-3][0-9]",
    ) {
        for kind in [Date, Number] {
            let outcome = |space: &str| {
                let frame = read_with(format!("a;b\n{space}{cell};x\n"), &options("separator = ';'"), &[kind]);
                frame.map(|frame| (rows(&frame), frame.columns[0].unreadable.clone()))
            };
            prop_assert_eq!(outcome(""), outcome(" "));
        }
    }

    #[test]
    fn no_cell_or_pattern_panics(cell in "([0-9]{1,9}|[-+/.,:%€é(T) e]|DEC|août){1,8}", pattern in "(%[YymdbH]|[/é ]){0,5}") {
        let text = format!("a;b;c;d\n{cell};{cell};{cell};x\n");
        for toml in [String::new(), format!("date_format = '{pattern}'"), "date_format = 'sas'".to_owned()] {
            let frame = read_with(&text, &options(&format!("header_line = 1\nseparator = ';'\n{toml}")), &[Date, Number, Auto]);
            match frame {
                Ok(frame) => prop_assert_eq!(frame.rows, 1),
                Err(error) => prop_assert!(error.to_string().contains("extract.d"), "no setting in: {}", error),
            }
        }
    }
}
