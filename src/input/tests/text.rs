//! Delimited text as people save it.

use super::fixtures::{gzip, utf16};
use super::*;

#[test]
fn a_french_back_office_file_is_read_with_true_lines() {
    let file = b"Inventaire;;;\r\n;;;\r\nN\xb0;R\xe9seau;Effet;PM\r\n007;Priv\xe9;06/08/1957;27\xa0031,26\r\n\r\n\
                 008;\"a\r\nb\";17/11/2009;1,234\r\n009; NA ;31/02/2009;NA";
    let frame = read(file, &[Text, Label, Date, Number]);
    assert_eq!(
        rows(&frame),
        ["007|Privé|1957-08-06|27031.26", "008|a\r\nb|2009-11-17|1.234", "009|NA||"]
    );
    assert_eq!([0, 1, 2].map(|row| frame.line(row)), [4, 6, 8]);
    assert_eq!(frame.columns[2].unreadable, [(2, "31/02/2009".to_owned())]);
    assert_eq!(frame.place(2), "book.csv, line 8");
}

#[test]
fn types_are_inferred_and_codes_stay_text() {
    let file =
        "id,n,x,day,compact,none\n007,1,0.5,2012-12-31,20121231,\n8,2,,2013-01-01,20130101,\n";
    let reader = Reader::open(
        vec![source("a.csv", file)],
        &FileOptions::default(),
        "",
        &Progress::default(),
    )
    .unwrap();
    let profiles = profile(&reader.table("data", &Progress::default()).unwrap());
    let kinds: Vec<_> = profiles.iter().map(|profile| profile.kind).collect();
    assert_eq!(kinds, ["text", "integer", "number", "date", "date", "text"]);
    assert_eq!(
        (profiles[1].mean, profiles[2].missing, profiles[3].max.as_str()),
        (Some(1.5), 1, "2013-01-01")
    );
}

#[test]
fn another_column_settles_an_ambiguous_one() {
    assert_eq!(rows(&read("a,b\n01/02/2018,12/31/2018\n", &[Date])), ["2018-01-02"]);
    assert_eq!(rows(&read("a;b\n1.234;0,5\n", &[Number])), ["1234"]);
    assert_eq!(rows(&read("a,b\n1.234,5\n", &[Number])), ["1.234"]);
}

#[test]
fn what_nothing_settles_names_its_setting() {
    assert_refused(
        "a,b\n01/02/2018,x\n",
        &[Date],
        &["book.csv, line 2", "01/02/2018", "extract.date_format"],
    );
    assert_refused("a;b\n1,234;x\n", &[Number], &["line 2", "extract.decimal"]);
    assert_refused(
        "a,b\n31/12/2018,12/31/2018\n",
        &[Date, Date],
        &["31/12/2018", "12/31/2018", "date_format"],
    );
    assert_refused("a,b\n31/12/18,x\n", &[Date], &["two-digit", "date_format"]);
    assert_refused("a,b\n19358,x\n", &[Date], &["\"excel\" (1952-12-30) or \"sas\" (2012-12-31)"]);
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

#[test]
fn every_encoding_gives_the_same_text() {
    let text = "cause\tPM\nDécès\t1 €\n";
    let windows = encoding_rs::WINDOWS_1252.encode(text).0.into_owned();
    let marked = format!("\u{feff}{text}");
    for bytes in [
        windows,
        marked.clone().into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        gzip(&utf16(text, u16::to_be_bytes)),
    ] {
        assert_eq!(open(&bytes).unwrap().names(), ["cause", "PM"]);
        assert_eq!(rows(&read(bytes, &[Label, Number])), ["Décès|1"]);
    }
    assert_refused(&utf16(&marked, u16::to_le_bytes)[..25], &[Label], &["line 2", "UTF-16"]);
}

#[test]
fn an_accent_may_first_appear_on_the_last_line() {
    let bytes =
        [b"id,cause\n", "1,in force\n".repeat(120_000).as_bytes(), b"2,D\xe9c\xe8s"].concat();
    let frame = read(bytes, &[Number, Label]);
    assert_eq!(
        (frame.columns[1].values.cell(120_000).plain().as_str(), frame.line(120_000)),
        ("Décès", 120_002)
    );
}

#[test]
fn separators_are_told_from_decimal_commas_and_titles() {
    for (text, expected) in [
        ("age;rate\n0;0,5\n1;0,25\n", ["0|0.5", "1|0.25"]),
        ("Rates, men\nSource, year\nage;rate\n0;0,5\n1;0,25\n", ["0|0.5", "1|0.25"]),
        ("sep=:\r\nage:rate\r\n0:.5\r\n1:25%\r\n", ["0|0.5", "1|0.25"]),
        ("age,rate\r0,\"0,5\"\r1,\"0,25\"\r\x1a", ["0|0.5", "1|0.25"]),
        ("age|rate|\n0|0.5|\n1|0.25\n", ["0|0.5", "1|0.25"]),
        ("age,rate\n0,0.5,\n1,0.25,\n", ["0|0.5", "1|0.25"]),
        ("age;2010\n0;0,5\n1;0,25\n", ["0|0.5", "1|0.25"]),
        ("rate\n0,5\n0,25\n", ["0.5", "0.25"]),
    ] {
        assert_eq!(rows(&read(text, &[Number, Number])), expected, "{text}");
    }
}

#[test]
fn an_unquoted_decimal_comma_does_not_pass_for_a_trailing_separator() {
    let frame = read("id,reserve,term\na,1,\nb,1,5,\nc,2,\n", &[Text, Number, Number]);
    assert_eq!(frame.malformed, [(1, "4 fields where the header has 3: b,1,5,".to_owned())]);
}

#[test]
fn each_detection_has_its_override() {
    let case =
        |toml: &str, bytes: &[u8], kind| rows(&read_with(bytes, &options(toml), &[kind]).unwrap());
    assert_eq!(case("encoding = 'iso-8859-2'", b"a;b\n\xb3;1\n", Text), ["ł"]);
    assert_eq!(case("separator = ' '", b"a b\n1,5 2\n", Number), ["1.5"]);
    assert_eq!(case("line_end = 'lf'", b"a;b\r\nx\ry;1\r\n", Text), ["x\ry"]);
    assert_eq!(case("header_line = 2", b"a;b\nc;d\ne;f\n", Text), ["e"]);
    assert_eq!(case("empty_rows = 'reject'", b"a;b\n;\n1;2\n", Number), ["", "1"]);
    assert_eq!(case("decimal = ','", b"a;b\n1,234;2\n", Number), ["1.234"]);
    assert_eq!(case("grouping = ','", b"a;b\n1,234;2\n", Number), ["1234"]);
    assert_eq!(case("grouping = ''", b"a;b\n1,234;2\n", Number), ["1.234"]);
    assert_eq!(case("percent = 'number'", b"a;b\n5%;2\n", Number), ["5"]);
    assert_eq!(case("missing = ['999', 'NA']", b"a;b\n999;2\n", Number), [""]);
    assert_eq!(case("missing = ['999', 'NA']", b"a;b\nNA;2\nNULL;2\n", Label), ["", "NULL"]);
    assert_eq!(
        case("date_format = '%m/%d/%Y'", b"a;b\n01/02/2018;2\n2018-03-04;2\n", Date),
        ["2018-01-02", "2018-03-04"]
    );
    assert_eq!(
        case("date_format = '%d/%m/%y'\nlatest_year = 2020", b"a;b\n01/02/21;2\n", Date),
        ["1921-02-01"]
    );
    assert_eq!(
        case("date_format = 'sas'", b"a;b\n19358;2\n0;2\n", Date),
        ["2012-12-31", "1960-01-01"]
    );
    assert_eq!(case("date_format = 'excel'", b"a;b\n19358;2\n", Date), ["1952-12-30"]);
}

#[test]
fn the_last_row_can_overturn_what_the_first_ones_suggested() {
    let text = format!("day;amount\n{}12/31/2018;0,5\n", "01/02/2018;1.234\n".repeat(1500));
    let found = rows(&read(text, &[Date, Number]));
    assert_eq!([&found[0], &found[1500]], ["2018-01-02|1234", "2018-12-31|0.5"]);
}

#[test]
fn one_odd_date_in_many_is_a_bad_cell_and_not_a_second_order() {
    let frame = read(format!("day;n\n{}12/31/2018;1\n", "31/12/2018;1\n".repeat(200)), &[Date]);
    assert_eq!(frame.columns[0].unreadable, [(200, "12/31/2018".to_owned())]);
    assert_refused(
        "day;n\n31/12/2018;1\n12/31/2018;1\n",
        &[Date],
        &["line 2", "line 3", "extract.date_format"],
    );
}

#[test]
fn day_numbers_are_read_only_when_one_origin_is_absurd() {
    let frame = read("issue,birth\n41274,19358\n41275,19359\n", &[Date, Date]);
    assert_eq!(rows(&frame)[0], "2012-12-31|1952-12-30");
    assert!(frame.warnings[0].contains("Excel"));
    // For R, the later issues would be in 2032.
    assert_eq!(
        rows(&read("issue,birth\n19358,-365\n23000,-366\n23001,-367\n", &[Date, Date]))[0],
        "2012-12-31|1959-01-01"
    );
    assert_refused("issue,birth\n19358,-365\n", &[Date, Date], &["\"sas\"", "\"unix\""]);
    // 2079-06-06 for SAS, standing for "still in force".
    assert_refused(
        "issue,exit\n19358,43621\n19359,43621\n",
        &[Date, Date],
        &["extract.date_format"],
    );
}

#[test]
fn several_files_are_matched_by_name_and_keep_their_places() {
    let sources = vec![
        source("a.csv", "id,reserve,sex\n1,1.5,F\n"),
        source("b.gz", gzip(b"Title\n\nRESERVE;Id\n2,5;2\n")),
    ];
    let reader =
        Reader::open(sources, &FileOptions::default(), "extract", &Progress::default()).unwrap();
    let frame = reader.read(&[(0, Label), (1, Number)], &Progress::default()).unwrap();
    assert_eq!(rows(&frame), ["1|1.5", "2|2.5"]);
    assert_eq!([frame.place(0), frame.place(1)], ["a.csv, line 2", "b.gz, line 4"]);
    let error = reader.read(&[(2, Label)], &Progress::default()).unwrap_err();
    assert!(error.to_string().starts_with("b.gz has no column \"sex\""));
}

#[test]
fn limits_are_refused() {
    let long = "x".repeat(limits::LINE_BYTES + 1);
    assert_refused(&long, &[], &["line 1", "1 MiB"]);
    assert_refused(format!("a,b\n1,2\n{long},2\n"), &[], &["line 3", "1 MiB"]);
    assert_refused(vec!["a"; 10_001].join(","), &[], &["10,000 columns"]);
    let short_rows = format!(
        "{}\n{}",
        (0..9000).map(|n| format!("c{n},")).collect::<String>(),
        "x\n".repeat(9000)
    );
    let table = Reader::open(
        vec![source("a", short_rows)],
        &options("separator = ','\nheader_line = 1"),
        "",
        &Progress::default(),
    );
    let error = table.unwrap().table("data", &Progress::default()).unwrap_err();
    assert!(error.to_string().contains("do not fit the header"), "{error}");
}

#[test]
fn records_refuse_any_bad_cell_with_its_place() {
    let records =
        Records::open(source("points.csv", "id,Reserve,term\na,1,x\nb,,2\n"), &Progress::default())
            .unwrap();
    assert_eq!(*records.numbers_or("reserve", 7.0).unwrap(), [1.0, 7.0]);
    assert_eq!(*records.numbers_or("premium", 0.0).unwrap(), [0.0, 0.0]);
    assert!(
        records
            .filled_numbers("reserve")
            .unwrap_err()
            .to_string()
            .starts_with("points.csv, line 3")
    );
    assert!(records.numbers("term").unwrap_err().to_string().starts_with("points.csv, line 2"));
    let footer =
        Records::open(source("points.csv", "id,reserve\na,1\nTotal\n"), &Progress::default());
    assert!(footer.err().unwrap().to_string().starts_with("points.csv, line 3: 1 field"));
}

#[test]
fn a_cancelled_read_stops_and_leaves_the_reader_usable() {
    let (reader, progress) = (open("a,b\n1,2\n").unwrap(), Progress::default());
    progress.cancel();
    assert_eq!(
        reader.read(&[(0, Number)], &progress).unwrap_err(),
        crate::base::error::Error::cancelled()
    );
    assert_eq!(rows(&reader.read(&[(0, Number)], &Progress::default()).unwrap()), ["1"]);
}

#[test]
fn a_row_of_totals_is_refused_unless_it_is_a_segment() {
    let records = |text| Records::open(source("points.csv", text), &Progress::default());
    assert!(
        records("id,reserve\na,1\nb,2\nTOTAL,3\n")
            .err()
            .unwrap()
            .to_string()
            .starts_with("points.csv, line 4")
    );
    assert!(
        records("network,rate\nTotal,0.1\nTotal,0.2\n").is_ok()
            && records("id,reserve\ntotal,1\n").is_ok()
    );
}

#[test]
fn texts_and_names_that_look_the_same_are_the_same() {
    let text = "Re\u{301}seau;Issue Age\nDe\u{301}ce\u{300}s\u{a0}x;1\nDécès x\0\0;2\n";
    assert_eq!(rows(&read(text, &[Label])), ["Décès x", "Décès x"]);
    assert_eq!(
        ["réseau", "issue_age"].map(|name| open(text).unwrap().find(name)),
        [Some(0), Some(1)]
    );
}

#[test]
fn doubts_about_a_whole_file_are_warnings() {
    let warnings = |bytes: &[u8]| read(bytes, &[Label]).warnings.concat();
    assert!(
        warnings(&encoding_rs::WINDOWS_1251.encode("a;b\nСтрахование жизни;1\n").0)
            .contains("extract.encoding")
    );
    assert_eq!(
        warnings(&encoding_rs::WINDOWS_1252.encode("a;b\nCréée à\u{a0}l'été;1\u{a0}€\nx;1").0),
        ""
    );
    assert!(
        warnings(format!("a;b\n{}x;2012-12-3", "x;1\n".repeat(1000)).as_bytes())
            .contains("1002, has no line end")
    );
    assert!(warnings(b"x;1\na;b\ny;2\n").contains("line 1 is above the header"));
}
