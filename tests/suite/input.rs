//! Files as people save them.

use std::io::Write;
use std::process::{Command, Stdio};

use rust_xlsxwriter::{ExcelDateTime, Format, Workbook};

use crate::support::{PROGRAM, Scratch, assert_refused, numbers, texts, with};

/// A synthetic book: id, network, issue, exit and cause.
fn book() -> Vec<[String; 5]> {
    let contract = |n: usize| {
        let day = |year: usize| format!("{year}-{:02}-{:02}", 1 + n % 12, 1 + n * 7 % 28);
        let cause = ["surrender", "in force", "surrender", "death", "in force"][n % 5];
        let exit = if cause == "in force" { String::new() } else { day(2011 + n % 7) };
        [
            format!("{n:04}"),
            ["Agence", "Privé"][n % 2].to_owned(),
            day(2005 + n % 6),
            exit,
            cause.to_owned(),
        ]
    };
    (0..300).map(contract).collect()
}

const NAMES: [&str; 5] = ["id", "network", "issue_date", "exit_date", "cause"];

fn delimited(rows: &[[String; 5]], separator: &str, line_end: &str) -> String {
    [NAMES.join(separator)]
        .into_iter()
        .chain(rows.iter().map(|row| row.join(separator)))
        .map(|line| line + line_end)
        .collect()
}

fn day_first(rows: &[[String; 5]]) -> Vec<[String; 5]> {
    let turned = |cell: String| cell.rsplit('-').collect::<Vec<_>>().join("/");
    rows.iter().map(|row| row.clone().map(turned)).collect()
}

fn workbook(rows: &[[String; 5]]) -> Vec<u8> {
    let (mut workbook, format) = (Workbook::new(), Format::new().set_num_format("mm/dd/yy"));
    let sheet = workbook.add_worksheet();
    sheet.write(0, 0, "Synthetic book").unwrap().write_row(2, 0, NAMES).unwrap();
    for (row, cells) in (3..).zip(rows) {
        for (column, cell) in (0..).zip(cells) {
            match ExcelDateTime::parse_from_str(cell).ok().filter(|_| cell.contains('-')) {
                Some(date) => sheet.write_with_format(row, column, &date, &format).unwrap(),
                None => sheet.write(row, column, cell).unwrap(),
            };
        }
    }
    workbook.save_to_buffer().unwrap()
}

fn gzip(text: &str) -> Vec<u8> {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    encoder.write_all(text.as_bytes()).unwrap();
    encoder.finish().unwrap()
}

#[test]
fn any_format_dialect_or_order_of_rows_gives_the_same_law() {
    let (scratch, rows) = (Scratch::new(), book());
    let law = |path: &str| {
        let study = scratch.study(&format!("[extract]\npath = {path}\n[lapse]\nby = ['network']"));
        let table = study.run("lapse.crude").unwrap();
        ["network", "duration", "exposure", "events", "rate"].map(|column| texts(&table, column))
    };
    scratch.write("plain.csv", delimited(&rows, ",", "\n"));
    let expected = law("'plain.csv'");
    assert_eq!(
        expected[3].iter().map(|events| events.parse::<usize>().unwrap()).sum::<usize>(),
        120
    );

    let french = format!("Inventaire;;;;\r\n\r\n{}", delimited(&day_first(&rows), ";", "\r\n"));
    let wide = format!("\u{feff}{}", delimited(&rows, "\t", "\r\n"));
    let shuffled: Vec<_> =
        (0..rows.len()).map(|place| rows[place * 77 % rows.len()].clone()).collect();
    for (name, content) in [
        ("french.csv", encoding_rs::WINDOWS_1252.encode(&french).0.into_owned()),
        ("wide.txt", wide.encode_utf16().flat_map(u16::to_le_bytes).collect()),
        ("shuffled.csv.gz", gzip(&delimited(&shuffled, "|", "\r"))),
        ("book.xlsx", workbook(&rows)),
        ("misnamed.csv", workbook(&shuffled)),
    ] {
        scratch.write(name, content);
        assert_eq!(law(&format!("'{name}'")), expected, "{name}");
    }
    scratch.write("first.xlsx", workbook(&rows[..100]));
    scratch.write("second.csv", delimited(&day_first(&rows[100..]), ";", "\n"));
    assert_eq!(law("['first.xlsx', 'second.csv']"), expected);
}

#[test]
fn ambiguous_dates_wait_for_their_setting() {
    let scratch = Scratch::new();
    scratch.write("book.csv", "issue_date,exit_date,cause\n01/02/2018,03/04/2019,surrender\n");
    let study = scratch.study("[extract]\npath = 'book.csv'");
    assert_refused(&study, "data.cleaning", &["book.csv, line 2", "extract.date_format"]);
    let rows = with(&study, &["extract.date_format=%m/%d/%Y"]).run("data.rows").unwrap();
    assert_eq!(texts(&rows, "exit_date"), ["2019-03-04"]);
}

#[test]
fn a_footer_is_listed_among_the_rejected_rows_with_its_line() {
    let scratch = Scratch::new();
    scratch.write("book.csv", format!("Title\n\n{}\nTotal\n", delimited(&book(), ",", "\n")));
    let rejected = scratch.study("[extract]\npath = 'book.csv'").run("data.rejected").unwrap();
    assert_eq!(numbers(&rejected, "line"), [305.0]);
}

#[test]
fn any_format_can_come_through_a_pipe() {
    for content in [
        delimited(&book(), ";", "\n").into_bytes(),
        gzip(&delimited(&book(), ",", "\n")),
        workbook(&book()),
    ] {
        let mut command = Command::new(PROGRAM);
        command
            .args(["inspect", "-", "--format", "csv"])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped());
        let mut program = command.spawn().unwrap();
        program.stdin.take().unwrap().write_all(&content).unwrap();
        let printed = String::from_utf8(program.wait_with_output().unwrap().stdout).unwrap();
        assert!(
            printed.contains("id,text,0,300,0000,0299") && printed.contains("exit_date,date,120"),
            "{printed}"
        );
    }
}

#[test]
fn a_cut_file_ends_the_program_with_its_name() {
    let scratch = Scratch::new();
    for (name, content) in
        [("cut.xlsx", workbook(&book())), ("cut.csv.gz", gzip(&delimited(&book(), ",", "\n")))]
    {
        scratch.write(name, &content[..content.len() / 2]);
        let output = scratch.lapselab(&["inspect", name]);
        let message = String::from_utf8(output.stderr).unwrap();
        assert!(output.status.code() == Some(1) && output.stdout.is_empty(), "{message}");
        assert!(message.contains(name) && message.contains("cut"), "{message}");
    }
}
