//! The fuzzer's way into the project's own parsers. It is part of the library only when fuzzing
//! and in its tests.

use std::collections::BTreeMap;
use std::io::{Cursor, Write};

use crate::base::calendar::Step;
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::base::settings::{Fields, Key, Setting};
use crate::book::counts::CountsFile;
use crate::book::extract::guess;
use crate::book::{assets, curve_file, flows_file, market_data, points, scenario_file};
use crate::input::filter::Filter;
use crate::input::{ColumnType, FileOptions, Reader, Records, Source, decode_text};
use crate::law::file::read_law_file;
use crate::law::{Axis, Curve, MOST_YEARS, Rates};
use crate::study::{Files, Study};

const EXTRACT: &str = "[extract]\npath = 'a'\nprevious = 'b'\nreject_limit = 1";
const DURATIONS: &str = "[extract]\npath = 'a'\nreject_limit = 1\nrepeats = 'last'\n\
                         duration_unit = 'year'\nflags = { surrender = 's', death = 'd' }";
const LEDGER: &str = "[ledger]\npath = 'a'\nreject_limit = 1";
const TRANSACTIONS: &str = "[ledger]\npath = 'a'\nreject_limit = 1\ntransactions.path = 'b'";

/// The first byte chooses the parser. Any input may be refused, and none may panic.
pub fn parse(bytes: &[u8]) {
    let outcome = match bytes {
        [b'T', rest @ ..] => table(rest),
        [b'O', rest @ ..] => table(&open_document(rest)),
        [b'E', rest @ ..] => extract(rest),
        [b'D', rest @ ..] => study(DURATIONS, rest).run("data.findings").map(drop),
        [b'G', rest @ ..] => study(LEDGER, rest).run("ledger.totals").map(drop),
        [b'M', rest @ ..] => study(TRANSACTIONS, rest).run("ledger.totals").map(drop),
        [b'R', rest @ ..] => records(rest),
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

/// What comes before the first `~`, and what comes after it.
fn halves(bytes: &[u8]) -> [&[u8]; 2] {
    let mut parts = bytes.splitn(2, |&byte| byte == b'~');
    [(); 2].map(|()| parts.next().unwrap_or_default())
}

/// Reading settings, then a file.
fn table(bytes: &[u8]) -> Result<()> {
    let [settings, content] = halves(bytes);
    let fields = decode_text(settings).parse::<Fields>().unwrap_or_default();
    let options = FileOptions::read(&fields.into(), &Key::new("extract"))?;
    let source = memory("book", content);
    let progress = Progress::default();
    let reader = Reader::open(vec![source], &options, "extract", &progress)?;
    let table = reader.table("rows", &progress)?;
    guess(&table, &|name| Some(table.column(name)?.values.to_texts()));
    for column in 0..reader.names().len().min(4) {
        for kind in [ColumnType::Text, ColumnType::Number, ColumnType::Date] {
            if let Ok(frame) = reader.read(&[(column, kind)], &progress) {
                assert_eq!([frame.rows, frame.columns[0].values.len()], [table.len(); 2]);
            }
        }
    }
    Ok(())
}

/// No settings, and a workbook with this content: a mutated archive would fail its checksum.
fn open_document(content: &[u8]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in [("mimetype", &[][..]), ("content.xml", content)] {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(content).unwrap();
    }
    [b"~", &archive.finish().unwrap().into_inner()[..]].concat()
}

/// A study of two files, `a` and `b`.
fn study(sections: &str, bytes: &[u8]) -> Study {
    let named = ["a", "b"].map(str::to_owned).into_iter().zip(halves(bytes).map(Into::into));
    let files = Files { embedded: BTreeMap::from_iter(named).into(), ..Files::default() };
    Study::from_text(&format!("format = 2\n{sections}"), files).unwrap()
}

/// An extract, then the previous one. Whatever they hold, the movements add up.
fn extract(bytes: &[u8]) -> Result<()> {
    let study = study(EXTRACT, bytes);
    study.run("data.findings")?;
    let movements = study.run("data.movements")?;
    let contracts = |row| movements.number(row, "contracts").unwrap();
    let closing = movements.len() - 1;
    assert_eq!((0..closing).map(contracts).sum::<f64>(), contracts(closing));
    Ok(())
}

/// A small table, as each of the files that it might be.
fn records(bytes: &[u8]) -> Result<()> {
    let records = Records::open(memory("table", bytes), &Progress::default())?;
    drop((assets::read_lines(&records), curve_file::table_rates(&records)));
    drop((flows_file::read(&records), scenario_file::read(&records)));
    drop((market_data::read_swaptions(&records), market_data::read_history(&records)));
    drop(points::positions(&records, None));
    CountsFile::read(records, Axis::Duration, Step::Year, "lapse").map(drop)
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

/// The fuzzer's starting points, and the inputs with which it once found a fault.
#[test]
fn kept_inputs_pass() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fuzz/seeds");
    for file in std::fs::read_dir(folder).unwrap() {
        let path = file.unwrap().path();
        println!("{}", path.display());
        parse(&std::fs::read(path).unwrap());
    }
}
