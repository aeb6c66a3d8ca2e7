//! The fuzzer's way into the project's own parsers. It is part of the library only when fuzzing.

use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::base::settings::{Fields, Key, Setting};
use crate::input::filter::Filter;
use crate::input::{ColumnType, FileOptions, Reader, Source, decode_text};
use crate::law::file::read_law_file;
use crate::law::{Axis, Curve, MOST_YEARS, Rates};
use crate::study::{Files, Study};

/// The first byte chooses the parser. Any input may be refused, and none may panic.
pub fn parse(bytes: &[u8]) {
    let outcome = match bytes {
        [b'T', rest @ ..] => table(rest),
        [b'L', rest @ ..] => law("law.csv", rest),
        [b'X', rest @ ..] => law("law.xml", rest),
        [b'F', rest @ ..] => Filter::parse(&decode_text(rest)).map(drop),
        [b'S', rest @ ..] => Study::from_text(&decode_text(rest), Files::default()).map(drop),
        _ => Ok(()),
    };
    assert!(outcome.err().is_none_or(|error| !error.to_string().is_empty()));
}

fn memory(name: &str, bytes: &[u8]) -> Source {
    Source::Memory { name: name.to_owned(), bytes: bytes.into() }
}

/// Reading settings come first, up to a `~`.
fn table(bytes: &[u8]) -> Result<()> {
    let (settings, content) = bytes.split_at(bytes.iter().position(|&b| b == b'~').unwrap_or(0));
    let fields = decode_text(settings).parse::<Fields>().unwrap_or_default();
    let options = FileOptions::read(&fields.into(), &Key::new("extract"))?;
    let source = memory("book", content.strip_prefix(b"~").unwrap_or(content));
    let progress = Progress::default();
    let reader = Reader::open(vec![source], &options, "extract", &progress)?;
    let rows = reader.table("rows", &progress)?.len();
    for column in 0..reader.names().len().min(4) {
        for kind in [ColumnType::Text, ColumnType::Number, ColumnType::Date] {
            if let Ok(frame) = reader.read(&[(column, kind)], &progress) {
                assert_eq!([frame.rows, frame.columns[0].values.len()], [rows; 2]);
            }
        }
    }
    Ok(())
}

fn law(name: &str, bytes: &[u8]) -> Result<()> {
    let file = memory(name, bytes).into();
    let (law, _) = read_law_file(file, Axis::Duration, &Progress::default())?;
    let check = |rates: &Rates| {
        assert!(rates.len() <= 12 * MOST_YEARS + 2);
        let mut known = (0..rates.len()).filter_map(|step| rates.at(step));
        assert!(known.all(|rate| (0.0..=1.0).contains(&rate)));
        rates.clone()
    };
    let curves = law.curves.iter().map(|(_, curve)| curve.map(&check));
    drop((curves.collect::<Vec<Curve>>(), law.in_years(), law.select_by_duration()));
    Ok(())
}
