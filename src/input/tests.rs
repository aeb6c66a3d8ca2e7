//! Whole files through the reader.

use super::*;
use crate::error::Result;
use crate::progress::Progress;
use ColumnType::{Auto, Date, Label, Number, Text};

pub fn source(name: &str, bytes: impl AsRef<[u8]>) -> Source {
    Source::Memory { name: name.to_owned(), bytes: bytes.as_ref().into() }
}

/// The first columns, as these types.
pub fn read_with(bytes: impl AsRef<[u8]>, options: &FileOptions, kinds: &[ColumnType]) -> Result<Frame> {
    let reader = Reader::open(vec![source("book.csv", bytes)], options, "extract", &Progress::default())?;
    let requests: Vec<_> = kinds.iter().copied().take(reader.names().len()).enumerate().collect();
    reader.read(&requests, &Progress::default())
}

pub fn read(bytes: impl AsRef<[u8]>, kinds: &[ColumnType]) -> Frame {
    read_with(bytes, &FileOptions::default(), kinds).unwrap()
}

/// Each row as `cell|cell`.
pub fn rows(frame: &Frame) -> Vec<String> {
    let row = |row| frame.columns.iter().map(|column| column.values.cell(row).plain()).collect::<Vec<_>>().join("|");
    (0..frame.rows).map(row).collect()
}

#[track_caller]
pub fn assert_refused(bytes: impl AsRef<[u8]>, kinds: &[ColumnType], words: &[&str]) {
    let message = read_with(bytes, &FileOptions::default(), kinds).unwrap_err().to_string();
    assert!(words.iter().all(|word| message.contains(word)), "{words:?} are not all in: {message}");
}

#[test]
fn a_french_back_office_file_is_read_with_true_lines() {
    let file = b"Inventaire;;;\r\n;;;\r\nN\xb0;R\xe9seau;Effet;PM\r\n007;Priv\xe9;06/08/1957;27\xa0031,26\r\n\r\n\
                 008;\"a\r\nb\";17/11/2009;1,234\r\n009; NA ;31/02/2009;NA";
    let frame = read(file, &[Text, Label, Date, Number]);
    assert_eq!(rows(&frame), ["007|Privé|1957-08-06|27031.26", "008|a\r\nb|2009-11-17|1.234", "009|NA||"]);
    assert_eq!([0, 1, 2].map(|row| frame.line(row)), [4, 6, 8]);
    assert_eq!(frame.columns[2].unreadable, [(2, "31/02/2009".to_owned())]);
    assert_eq!(frame.place(2), "book.csv, line 8");
}

#[test]
fn types_are_inferred_and_codes_stay_text() {
    let file = "id,n,x,day,compact,none\n007,1,0.5,2012-12-31,20121231,\n8,2,,2013-01-01,20130101,\n";
    let reader = Reader::open(vec![source("a.csv", file)], &FileOptions::default(), "", &Progress::default()).unwrap();
    let profiles = profile(&reader.table("data", &Progress::default()).unwrap());
    let kinds: Vec<_> = profiles.iter().map(|profile| profile.kind).collect();
    assert_eq!(kinds, ["text", "integer", "number", "date", "date", "text"]);
    assert_eq!((profiles[1].mean, profiles[2].missing, profiles[3].max.as_str()), (Some(1.5), 1, "2013-01-01"));
}

#[test]
fn another_column_settles_an_ambiguous_one() {
    assert_eq!(rows(&read("a,b\n01/02/2018,12/31/2018\n", &[Date])), ["2018-01-02"]);
    assert_eq!(rows(&read("a;b\n1.234;0,5\n", &[Number])), ["1234"]);
    assert_eq!(rows(&read("a,b\n1.234,5\n", &[Number])), ["1.234"]);
}

#[test]
fn what_nothing_settles_names_its_setting() {
    assert_refused("a,b\n01/02/2018,x\n", &[Date], &["book.csv, line 2", "01/02/2018", "extract.date_format"]);
    assert_refused("a;b\n1,234;x\n", &[Number], &["line 2", "extract.decimal"]);
    assert_refused("a,b\n31/12/2018,12/31/2018\n", &[Date, Date], &["31/12/2018", "12/31/2018", "date_format"]);
    assert_refused("a,b\n31/12/18,x\n", &[Date], &["two-digit", "date_format"]);
    assert_refused("a,b\n19358,x\n", &[Date], &["\"excel\" or \"sas\""]);
    assert_eq!(rows(&read("a,b\n01/02/2018,x\n", &[Auto])), ["01/02/2018"]);
}

#[test]
fn rows_that_do_not_fit_are_reported_and_a_cut_file_is_refused() {
    let frame = read("a,b,c\n1,2,3\n4,5\n6,7,8,9\na,b,c\n1,2,3\nTotal\n", &[Number]);
    assert_eq!(rows(&frame), ["1", "", "", "", "1", ""]);
    assert_eq!(frame.malformed.iter().map(|(row, _)| *row).collect::<Vec<_>>(), [1, 2, 3, 5]);
    assert_refused("a,b,c\n1,2,3\n4,5", &[Number], &["book.csv", "line 3", "cut"]);
    assert_refused("a,b\n1,\"x\n2,y\n", &[Number], &["line 2", "quote"]);
    assert_refused("a,b\n1,\"x\n2,\"y\"\n", &[Number], &["line 2", "quote"]);
    assert_refused("a,A\n1,2\n", &[Number], &["several columns", "\"a\""]);
    assert_refused("\n\n", &[], &["book.csv", "empty"]);
}
