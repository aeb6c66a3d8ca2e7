//! Workbooks, Parquet, SAS and gzip.

use super::fixtures::{self, edited_archive, gzip};
use super::*;
use crate::base::table::Cell;

#[test]
fn a_worksheet_is_read_under_its_title() {
    let frame = read(fixtures::workbook(), &[Text, Date, Number]);
    assert_eq!(rows(&frame), ["007|2012-12-31|1.234", "8|2013-01-13|2.5"]);
    assert_eq!(frame.place(1), "book.csv, row 6");
    let chosen = |sheet: &str| {
        read_with(fixtures::workbook(), &options(&format!("sheet = '{sheet}'")), &[Auto, Auto])
    };
    assert_eq!(rows(&chosen("LAW").unwrap()), ["60|0.01"]);
    assert!(
        chosen("Other")
            .unwrap_err()
            .to_string()
            .contains("extract.sheet: there is no sheet \"Other\"")
    );
}

#[test]
fn a_workbook_may_count_days_from_1904() {
    let workbook =
        edited_archive(&fixtures::workbook(), "<workbookPr ", "<workbookPr date1904=\"1\" ");
    assert_eq!(rows(&read(workbook, &[Text, Date]))[0], "007|2017-01-01");
}

#[test]
fn any_cell_of_a_worksheet_can_be_had() {
    let progress = Progress::default();
    let mut workbook =
        Workbook::open(&source("a.xlsx", fixtures::workbook()), &progress).unwrap().unwrap();
    let sheet = workbook.sheet("law", &progress).unwrap();
    assert_eq!(
        (sheet.cell(1, 1), sheet.cell(9, 9), sheet.cells().count()),
        (Cell::Number(0.01), Cell::Empty, 4)
    );
    assert!(Workbook::open(&source("a.csv", "a,b"), &progress).unwrap().is_none());
}

#[test]
fn a_changed_digit_in_a_workbook_fails_its_checksum() {
    let mut workbook = edited_archive(&fixtures::workbook(), "1.234", "1.234");
    let digit = memchr::memmem::find(&workbook, b"1.234").unwrap();
    workbook[digit] = b'9';
    assert_refused(workbook, &[], &["book.csv", "corrupt"]);
}

#[test]
fn parquet_types_keep_their_meaning() {
    let frame = read(fixtures::parquet(), &[Auto; 6]);
    let group =
        ["7||2012-12-31|1970-01-02|123.45|0.035", "9007199254740993|Décès||1969-12-31|-0.01|"];
    assert_eq!(rows(&frame), [group, group].concat());
    assert_eq!(frame.place(3), "book.csv, row 4");
    assert!(frame.warnings[0].contains("UTC"));
}

#[test]
fn sas_dates_are_known_by_their_format_or_when_asked_for() {
    assert_eq!(
        rows(&read(fixtures::sas(), &[Auto; 4])),
        ["Décès|2012-12-31|1960-01-02|-1", "|1960-01-01||20000"]
    );
    let frame = open(fixtures::sas()).unwrap().read(&[(3, Date)], &Progress::default()).unwrap();
    assert_eq!(rows(&frame), ["1959-12-31", "2014-10-04"]);
}

#[test]
fn any_format_may_be_in_gzip() {
    for file in [fixtures::workbook(), fixtures::parquet(), fixtures::sas()] {
        assert_eq!(rows(&read(gzip(&file), &[Auto; 3])), rows(&read(file, &[Auto; 3])));
    }
}

#[test]
fn a_file_cut_anywhere_is_refused() {
    for file in
        [fixtures::workbook(), fixtures::parquet(), fixtures::sas(), gzip(b"a,b\n1,2\n3,4\n")]
    {
        for length in (5..file.len()).rev().step_by(1 + file.len() / 100) {
            assert_refused(&file[..length], &[Auto], &["book.csv"]);
        }
    }
}

#[test]
fn a_small_file_may_not_expand_without_end() {
    let member = gzip(format!("1,{}\n", "x".repeat(1 << 19)).as_bytes());
    assert_refused(
        [gzip(b"a,b\n"), member.repeat(300)].concat(),
        &[Number],
        &["book.csv", "expands", "limit"],
    );
}
