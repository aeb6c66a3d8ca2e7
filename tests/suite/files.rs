//! Containers, workbooks and small tables, each against the value that it holds.

use std::io::{Cursor, Write};

use lapselab::Study;
use rust_xlsxwriter::{Format, Workbook};
use zip::write::SimpleFileOptions;

use crate::support::{Scratch, assert_close, assert_refused, numbers, texts, with};

fn extract(scratch: &Scratch, content: impl AsRef<[u8]>) -> Study {
    scratch.write("book", content);
    scratch.study("[extract]\npath = 'book'")
}

fn cells(study: &Study, column: &str) -> Vec<String> {
    texts(&study.run("data.rows").unwrap(), column)
}

fn zipped(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in members {
        archive.start_file(*name, SimpleFileOptions::default()).unwrap();
        archive.write_all(content).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

#[test]
fn an_archive_gives_its_only_table_or_those_named() {
    let scratch = Scratch::new();
    let (first, second) = (("out/2020.csv", &b"name\na\n"[..]), ("2021.csv", &b"name\nb\n"[..]));
    let study =
        extract(&scratch, zipped(&[("README.txt", b"Hello"), ("2020.csv.md5", b"0f"), first]));
    assert_eq!(cells(&study, "name"), ["a"]);
    let study = extract(&scratch, zipped(&[first, second]));
    assert_refused(&study, "data.rows", &["2021.csv", "extract.sheet"]);
    let both = with(&study, &["extract.sheet=['2021.csv', '2020.csv']"]);
    assert_eq!(cells(&both, "name"), ["b", "a"]);
}

#[test]
fn an_archive_that_expands_hugely_is_refused() {
    let mut archive = zipped(&[("big.csv", b"name\na\n")]);
    let entry = archive.windows(4).position(|mark| mark == b"PK\x01\x02").unwrap();
    archive[entry + 24..entry + 28].copy_from_slice(&3_000_000_000_u32.to_le_bytes());
    assert_refused(&extract(&Scratch::new(), archive), "data.rows", &["expands", "limit"]);
}

#[test]
fn aligned_columns_are_found_under_a_title() {
    let scratch = Scratch::new();
    let lines = [
        "Inventaire au 31/12/2020",
        "",
        "Id   Issue date Cause         Reserve",
        "---- ---------- ---------- ----------",
        "A1   2018-01-01 in force    12 000,50",
        "A2   2019-06-30 décès            7,25",
        "A3              surrender",
    ];
    let study = extract(&scratch, lines.join("\r\n"));
    assert_eq!(cells(&study, "Cause"), ["in force", "décès", "surrender"]);
    assert_eq!(cells(&study, "Issue date"), ["2018-01-01", "2019-06-30", ""]);
    assert_eq!(numbers(&study.run("data.rows").unwrap(), "Reserve")[..2], [12_000.5, 7.25]);
}

#[test]
fn widths_and_names_read_text_that_has_neither_gaps_nor_header() {
    let scratch = Scratch::new();
    let study = extract(&scratch, b"00120180101D\x82c\x8as\n00220190630\n");
    let settings = ["widths=[3, 8, 5]", "names=['id', 'issue', 'cause']", "encoding=cp850"];
    let settings = settings.map(|setting| format!("extract.{setting}"));
    let study = with(&study, &settings.each_ref().map(String::as_str));
    assert_eq!(cells(&study, "id"), ["001", "002"]);
    assert_eq!(cells(&study, "cause"), ["Décès", ""]);
}

#[test]
fn merged_cells_are_filled_and_sheets_can_be_joined() {
    let mut workbook = Workbook::new();
    workbook.add_worksheet().set_name("Cover").unwrap().write(0, 0, "Synthetic").unwrap();
    for (name, network) in [("2020", "Agency"), ("2021", "Broker")] {
        let sheet = workbook.add_worksheet().set_name(name).unwrap();
        sheet.merge_range(0, 0, 0, 1, "A title", &Format::new()).unwrap();
        sheet.write_row(1, 0, ["network", "reserve"]).unwrap();
        sheet.merge_range(2, 0, 3, 0, network, &Format::new()).unwrap();
        sheet.write_column(2, 1, [1, 2]).unwrap();
    }
    let scratch = Scratch::new();
    let study = extract(&scratch, workbook.save_to_buffer().unwrap());
    assert_refused(&with(&study, &["lapse.by=[]"]), "lapse.crude", &["Cover", "extract.sheet"]);
    let both = with(&study, &["extract.sheet=[2020, 2021]"]);
    assert_eq!(cells(&both, "network"), ["Agency", "Agency", "Broker", "Broker"]);
}

#[test]
fn a_sheet_left_unread_is_a_finding_until_one_is_named() {
    let mut workbook = Workbook::new();
    for name in ["North", "South"] {
        let sheet = workbook.add_worksheet().set_name(name).unwrap();
        sheet.write_row(0, 0, ["issue_date", "exit_date", "cause"]).unwrap();
        sheet.write_row(1, 0, ["2020-01-15", "2021-03-20", "surrender"]).unwrap();
    }
    let scratch = Scratch::new();
    let study = extract(&scratch, workbook.save_to_buffer().unwrap());
    let found = |study: &Study| texts(&study.run("data.findings").unwrap(), "finding");
    assert_eq!(found(&study), ["unread-sheet"]);
    assert_eq!(found(&with(&study, &["extract.sheet=North"])), [""; 0]);
}

#[test]
fn a_formula_that_was_never_calculated_is_not_zero() {
    let mut workbook = Workbook::new();
    let sheet = workbook.add_worksheet();
    sheet.write_row(0, 0, ["year", "opening_reserve", "surrendered"]).unwrap();
    sheet.write_row(1, 0, [2020, 1000]).unwrap().write_formula(1, 2, "=B2/10").unwrap();
    let scratch = Scratch::new();
    scratch.write("ledger.xlsx", workbook.save_to_buffer().unwrap());
    let study = scratch.study("ledger.path = 'ledger.xlsx'");
    assert_refused(&study, "ledger.totals", &["no saved result"]);
}

#[test]
fn an_opendocument_sheet_repeats_and_merges_its_cells() {
    let text = |text: &str, more: &str| {
        format!("<table:table-cell {more}><text:p>{text}</text:p></table:table-cell>")
    };
    let number = "<table:table-cell office:value-type='percentage' office:value='0.05'/>";
    let blanks = "<table:table-cell table:number-columns-repeated='16000'/>";
    let rows = [
        ("1", text("network", "") + &text("rate", "")),
        ("1", text("A &amp; B", "table:number-rows-spanned='3'") + number + blanks),
        ("2", format!("<table:covered-table-cell/>{number}")),
        ("1000000", blanks.to_owned()),
    ];
    let rows = rows.map(|(count, cells)| {
        format!("<table:table-row table:number-rows-repeated='{count}'>{cells}</table:table-row>")
    });
    let content = format!("<table:table table:name='One'>{}</table:table>", rows.concat());
    let scratch = Scratch::new();
    let study =
        extract(&scratch, zipped(&[("mimetype", b""), ("content.xml", content.as_bytes())]));
    assert_eq!(cells(&study, "network"), ["A & B"; 3]);
    assert_eq!(numbers(&study.run("data.rows").unwrap(), "rate"), [0.05; 3]);
}

/// A sheet with the columns `a` and `b`, and these rows.
fn opendocument(scratch: &Scratch, rows: &str) -> Study {
    let header = "<row><cell><text:p>a</text:p></cell><cell><text:p>b</text:p></cell></row>";
    let content = format!("<table:table table:name='One'>{header}{rows}</table:table>")
        .replace("<row", "<table:table-row")
        .replace("</row", "</table:table-row")
        .replace("<cell", "<table:table-cell")
        .replace("</cell", "</table:table-cell")
        .replace("<one/>", "<table:table-cell office:value-type='float' office:value='1'/>");
    extract(scratch, zipped(&[("mimetype", b""), ("content.xml", content.as_bytes())]))
}

#[test]
fn a_merged_region_ends_where_the_next_begins() {
    let group = |label: &str| {
        format!(
            "<row><cell table:number-rows-spanned='4'><text:p>{label}</text:p></cell><one/></row><row><cell/><one/></row>"
        )
    };
    let scratch = Scratch::new();
    assert_eq!(
        cells(&opendocument(&scratch, &(group("x") + &group("y"))), "a"),
        ["x", "x", "y", "y"]
    );
}

#[test]
fn rows_that_are_repeated_hugely_are_refused() {
    let scratch = Scratch::new();
    let study = opendocument(&scratch, "<row table:number-rows-repeated='30000000'><one/></row>");
    assert_refused(&study, "data.rows", &["expands"]);
}

#[test]
fn a_web_page_is_not_taken_for_a_table() {
    let scratch = Scratch::new();
    let study = extract(&scratch, "\n<HTML><table><tr><td>id</td></tr></table>");
    assert_refused(&study, "data.rows", &["web page"]);
}

#[test]
fn day_numbers_and_years_are_asked_about() {
    let scratch = Scratch::new();
    let book = |birth: &str, issue: &str, exit: &str| {
        let row = format!("{birth},{issue},{exit},surrender\n");
        let study = extract(&scratch, format!("birth_date,issue_date,exit_date,cause\n{row}{row}"));
        with(&study, &["lapse.by=[]"])
    };
    let study = book("-3653", "17532", "18627");
    assert_refused(&study, "lapse.crude", &["\"sas\"", "\"unix\"", "extract.date_format"]);
    let trend = with(&study, &["extract.date_format=unix"]).run("lapse.trend").unwrap();
    assert_eq!(numbers(&trend, "year"), [2018.0, 2019.0, 2020.0]);
    assert_refused(&book("1960", "2011", "2020"), "lapse.crude", &["\"%Y\""]);
    assert_refused(&book("196001", "201103", "202012"), "lapse.crude", &["\"%Y%m\""]);
}

fn runoff(scratch: &Scratch, points: &str, laws: &str) -> Study {
    scratch.write("points.csv", format!("id;reserve;count;duration;age;{points}"));
    let basis = "points = 'points.csv'\nyears = 2\ndiscount = 0\ntechnical_rate = 0";
    scratch.study(&format!("[runoff]\n{basis}\n{laws}"))
}

fn flows(study: &Study, column: &str) -> Vec<f64> {
    numbers(&study.run("runoff.flows").unwrap(), column)
}

#[test]
fn a_small_table_takes_reading_settings_and_refuses_unknown_amounts() {
    let scratch = Scratch::new();
    let study = runoff(&scratch, "premium\nP;1,000;1;1;50;NC\n", "");
    assert_refused(&study, "runoff.flows", &["runoff.points.empty", "NC"]);
    let study = with(&study, &["runoff.points.empty=NC"]);
    assert_refused(&study, "runoff.flows", &["runoff.points.decimal"]);
    assert_eq!(flows(&with(&study, &["runoff.points.decimal=."]), "reserve")[0], 1000.0);
}

#[test]
fn remarks_are_not_segments_and_segments_may_have_any_name() {
    let scratch = Scratch::new();
    let rows = "a,0,0.2,x\na,1,0.12,y\nb,0,0.5,\nb,1,0.4,z\n";
    scratch.write("law.csv", format!("events,duration,rate,Remarks\n{rows}"));
    let study = runoff(&scratch, "events\nP;1000;1;1;50;b\n", "lapse = 'law.csv'");
    assert_close(flows(&study, "surrenders")[1], 400.0, 1e-9);
}

#[test]
fn a_select_table_is_read_by_age_at_issue_and_duration() {
    let table = |axes: &[&str], values: &str| {
        let axis = |name| format!("<AxisDef><AxisName>{name}</AxisName></AxisDef>");
        let axes: String = axes.iter().map(axis).collect();
        format!("<Table><MetaData>{axes}</MetaData><Values>{values}</Values></Table>")
    };
    let first_years = "<Axis t='49'><Y t='1'>0.01</Y><Y t='2'>0.02</Y></Axis>";
    let select = table(&["Age", "Duration"], first_years);
    let ultimate = table(&["Age"], "<Y t='50'>0.4</Y><Y t='51'>0.5</Y>");
    let scratch = Scratch::new();
    scratch.write("table.xml", format!("<XTbML>{select}{ultimate}</XTbML>"));
    let study = runoff(&scratch, "term\nP;1000;1;1;50;\n", "mortality = 'table.xml'");
    assert_close(flows(&study, "deaths")[1], 20.0, 1e-9);
    assert_close(flows(&study, "deaths")[2], 490.0, 1e-9);

    // Issued at 49, and observed for three whole policy years.
    let book = "birth_date,issue_date,exit_date,cause\n1950-06-01,2000-01-01,2002-12-31,other\n";
    scratch.write("book.csv", book);
    let backtest = "[backtest]\nlaw = 'table.xml'\ndecrement = 'death'\nfrom = 2000-01-01";
    let study = scratch.study(&format!("extract.path = 'book.csv'\n{backtest}"));
    let expected = numbers(&study.run("backtest.summary").unwrap(), "expected");
    assert_close(expected[0], 0.01 + 0.02 + 0.5, 1e-9);
}
