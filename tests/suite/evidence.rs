//! Manifests, their replay, the comparison of two studies, and reports.

use std::fs;
use std::process::{Command, Output};

use calamine::{Data, Reader, Xlsx};
use serde_json::Value;

use crate::support::{PROGRAM, Scratch, assert_close};

const POINTS: &str = "id,reserve,count,duration,age,technical_rate\nA,1000,1,0,40,0\n";
/// One year, no interest: the value is the margin on what has not lapsed, 1% of 900.
const RUNOFF: &str =
    "format = 1\n[runoff]\npoints = 'points.csv'\nyears = 1\nlapse = 0.1\nmargin = 0.01\n";
const CONTRACTS: &str = "\
id,network,issue_date,exit_date,cause,birth_date,reserve
1,<script>x</script>,2010-01-01,2011-07-01,surrender,1960-01-01,100
2,<script>x</script>,2010-01-01,,in force,1961-01-01,200
3,=1+1,2010-01-01,2010-07-01,surrender,1962-01-01,300
4,=1+1,2010-01-01,,in force,1963-01-01,400
5,=1+1,2010-02-30,,in force,1964-01-01,500
";
const LAWS: &str = "format = 1\n[extract]\npath = 'contracts.csv'\nreject_limit = 0.5\n\
                    [lapse]\nto = 2011-12-31\nby = ['network']\nsmooth.method = 'none'\n";

/// `book/study.toml` and its data.
fn book(study: &str) -> Scratch {
    let scratch = Scratch::new();
    fs::create_dir(scratch.path().join("book")).unwrap();
    scratch.write("book/points.csv", POINTS);
    scratch.write("book/contracts.csv", CONTRACTS);
    scratch.write("book/study.toml", study);
    scratch
}

fn run(scratch: &Scratch, line: &str) -> Output {
    scratch.lapselab(&line.split(' ').collect::<Vec<_>>())
}

/// Checks the status, and that these words were said on either stream.
#[track_caller]
fn expect(scratch: &Scratch, line: &str, status: i32, words: &[&str]) -> String {
    let output = run(scratch, line);
    let said = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
    assert!(
        output.status.code() == Some(status) && words.iter().all(|word| said.contains(word)),
        "{line}: {said}"
    );
    said
}

#[track_caller]
fn json(scratch: &Scratch, line: &str) -> Value {
    let output = run(scratch, &format!("{line} --format json"));
    assert!(output.status.success(), "{output:?}");
    serde_json::from_slice(&output.stdout).unwrap()
}

fn column(rows: &Value, name: &str) -> Vec<Value> {
    rows.as_array().unwrap().iter().map(|row| row[name].clone()).collect()
}

fn read(scratch: &Scratch, name: &str) -> String {
    fs::read_to_string(scratch.path().join(name)).unwrap()
}

fn edit(scratch: &Scratch, name: &str, from: &str, to: &str) {
    let text = read(scratch, name);
    assert!(text.contains(from), "{from} is not in {text}");
    scratch.write(name, text.replace(from, to));
}

#[test]
fn a_manifest_records_the_run_and_is_the_same_from_anywhere() {
    let scratch = book(&format!("{RUNOFF}[shocks]\nseed = 12\n"));
    expect(
        &scratch,
        "run book/study.toml runoff.summary --set runoff.lapse=0.2 --out a",
        0,
        &["1 table"],
    );
    let again = format!("run {}/book/study.toml runoff.summary", scratch.path().display());
    expect(&scratch, &format!("{again} --set runoff.lapse=0.2 --threads 3 --out b"), 0, &[]);
    assert_eq!(read(&scratch, "a/manifest.json"), read(&scratch, "b/manifest.json"));

    let manifest: Value = serde_json::from_str(&read(&scratch, "a/manifest.json")).unwrap();
    assert!(manifest["study"]["text"].as_str().unwrap().contains("lapse = 0.2"));
    assert_eq!(manifest["settings"]["runoff.decrements"], "independent");
    assert_eq!(manifest["seeds"]["shocks.seed"], 12);
    // From Python's hashlib.
    assert_eq!(
        manifest["inputs"][0]["sha256"],
        "a69bf69698a81e7e24f4f5c7349244ca246f4d43708c9eb1a2411135eea301ea"
    );
}

#[test]
fn results_verify_after_a_move_and_in_every_format() {
    for format in ["csv", "json", "table"] {
        let scratch = book(LAWS);
        expect(&scratch, &format!("run book/study.toml --format {format} --out book/out"), 0, &[]);
        fs::rename(scratch.path().join("book"), scratch.path().join("moved")).unwrap();
        expect(&scratch, "verify moved/out", 0, &["Verified: 1 input unchanged, 2 tables"]);
        fs::rename(scratch.path().join("moved/out"), scratch.path().join("alone")).unwrap();
        expect(&scratch, "verify alone", 1, &["contracts.csv", "no such file"]);
        expect(&scratch, "verify alone --study-folder moved", 0, &[]);
    }
}

#[test]
fn verify_names_each_thing_that_differs() {
    let verified_after = |change: &dyn Fn(&Scratch), words: &[&str]| {
        let scratch = book(RUNOFF);
        expect(&scratch, "run book/study.toml runoff.flows runoff.summary --out out", 0, &[]);
        change(&scratch);
        expect(&scratch, "verify out", 1, words);
    };
    let manifest = "out/manifest.json";
    verified_after(
        &|it| edit(it, "book/points.csv", "1000", "2000"),
        &["\"points.csv\", \"runoff.flows\", \"runoff.summary\"."],
    );
    verified_after(&|it| edit(it, "book/points.csv", "0\n", "0\n\n"), &[": \"points.csv\"."]);
    verified_after(
        &|it| edit(it, "out/runoff.flows.csv", "1000", "1001"),
        &[": \"runoff.flows.csv\"."],
    );
    verified_after(
        &|it| fs::remove_file(it.path().join("out/runoff.flows.csv")).unwrap(),
        &[": \"runoff.flows.csv\"."],
    );
    verified_after(
        &|it| edit(it, manifest, "\"runoff.years\": 1", "\"runoff.years\": 2"),
        &[": \"runoff.years\"."],
    );
    verified_after(
        &|it| edit(it, manifest, "\"format\": 1", "\"format\": 2"),
        &["format 1, not 2"],
    );
    verified_after(
        &|it| edit(it, manifest, "\"runoff.flows.csv", "\"../flows.csv"),
        &["beside the manifest"],
    );
    verified_after(&|it| drop(it.write(manifest, "{\"format\": 1")), &["damaged"]);
}

#[test]
fn a_manifest_of_the_first_format_still_opens() {
    let scratch = book(RUNOFF);
    scratch.write(
        "book/data.rejected.csv",
        "line,id,reason,file\n6,5,\"missing or impossible issue date: \
         \"\"2010-02-30\"\"\",contracts.csv\n",
    );
    let manifest = r#"{
        "format": 1, "version": "0.0.1", "unknown": true,
        "study": { "folder": ".", "text": "format = 1\nextract.path = 'contracts.csv'" },
        "settings": { "extract.reject_limit": 0.2 }, "seeds": {},
        "inputs": [{ "name": "contracts.csv", "bytes": 322,
                     "sha256": "32991f3a38f6dd001c5a459c7302d7a21d4151a9eed5a87c662f2ceb4416fcb5" }],
        "tables": [{ "name": "data.rejected", "file": "data.rejected.csv",
                     "sha256": "8af4ad1fe02146203e7fb7cc3798014e716726ca13307663522e39a6785955f7" }]
    }"#;
    scratch.write("book/manifest.json", manifest);
    expect(
        &scratch,
        "verify book",
        0,
        &["lapselab 0.0.1", "extract.reject_limit has changed: recorded as 0.2, now 0.1"],
    );
}

#[test]
fn standard_input_is_hashed_too() {
    let scratch = book(&RUNOFF.replace("points.csv", "-"));
    let status = |arguments: &[&str]| {
        let points = fs::File::open(scratch.path().join("book/points.csv")).unwrap();
        Command::new(PROGRAM)
            .args(arguments)
            .current_dir(scratch.path())
            .stdin(points)
            .output()
            .unwrap()
            .status
            .code()
    };
    assert_eq!(
        [status(&["run", "book/study.toml", "--out", "out"]), status(&["verify", "out"])],
        [Some(0); 2]
    );
    edit(&scratch, "book/points.csv", "0\n", "0\n\n");
    assert_eq!(status(&["verify", "out"]), Some(1));
}

#[test]
fn a_failed_run_leaves_earlier_results_and_a_shorter_one_points_to_them() {
    let scratch = book(RUNOFF);
    expect(&scratch, "run book/study.toml runoff.flows runoff.summary --out out", 0, &[]);
    expect(
        &scratch,
        "run book/study.toml --set runoff.points=gone.csv --out out",
        1,
        &["gone.csv"],
    );
    expect(&scratch, "verify out", 0, &[]);
    expect(
        &scratch,
        "run book/study.toml runoff.flows --out out",
        0,
        &["\"runoff.summary.csv\", which the manifest"],
    );
}

#[test]
fn inputs_and_the_study_are_never_written() {
    let scratch = book(&RUNOFF.replace("points.csv", "runoff.flows.csv"));
    scratch.write("book/runoff.flows.csv", POINTS);
    expect(
        &scratch,
        "run book/study.toml runoff.summary runoff.flows --out book/../book",
        1,
        &["is an input"],
    );
    assert!(
        read(&scratch, "book/runoff.flows.csv") == POINTS
            && !scratch.path().join("book/runoff.summary.csv").exists()
    );
    std::os::unix::fs::symlink("book/study.toml", scratch.path().join("link.html")).unwrap();
    expect(&scratch, "report book/study.toml --out link.html", 1, &["is an input"]);
}

#[test]
fn diff_counts_defaults_and_the_content_of_files() {
    let scratch = book(RUNOFF);
    scratch.write("points.csv", POINTS);
    scratch.write("other.toml", format!("{RUNOFF}decrements = 'independent'\n"));
    expect(
        &scratch,
        "diff book/study.toml other.toml",
        0,
        &["The settings and the input files are the same"],
    );

    edit(&scratch, "points.csv", "1000", "2000");
    let diff = json(&scratch, "diff book/study.toml other.toml --set runoff.expense_rate=0.001");
    assert_eq!(column(&diff["diff.settings"], "setting"), ["runoff.points", "runoff.expense_rate"]);
    assert_eq!(
        column(&diff["diff.settings"], "remark"),
        ["the content differs", "was the default"]
    );
    // From 1% of 900, to 1% of 1,800 less 0.1% of 2,000.
    assert_close(diff["diff.waterfall"][1]["change"].as_f64().unwrap(), 16.0 - 9.0, 1e-9);
    expect(
        &scratch,
        "diff book/study.toml --set runoff.points=gone.csv",
        1,
        &["runoff.points", "no such file"],
    );
    expect(&scratch, "diff book/study.toml", 2, &[]);
}

#[test]
fn a_waterfall_reads_each_section_from_its_own_folder() {
    let study = format!(
        "{RUNOFF}partial = 'partial.csv'\n[extract]\npath = 'contracts.csv'\nreject_limit = 0.5\n"
    );
    let scratch = book(&study.replace("'points.csv'", "'extract'"));
    scratch.write("other.toml", read(&scratch, "book/study.toml"));
    scratch.write("contracts.csv", CONTRACTS.replace(",400", ",800"));
    scratch.write("book/partial.csv", "duration,rate\n0,0.1\n");
    scratch.write("partial.csv", "duration,rate\n0,0.4\n");
    let steps = &json(&scratch, "diff book/study.toml other.toml")["diff.waterfall"];
    assert_eq!(column(steps, "step"), ["baseline", "extract", "runoff", "current"]);
    // 1% of: 600 × 0.8; 1,000 × 0.8; 1,000 × 0.5.
    for (level, expected) in column(steps, "level").iter().zip([4.8, 8.0, 5.0, 5.0]) {
        assert_close(level.as_f64().unwrap(), expected, 1e-9);
    }
    assert_close(column(steps, "change").iter().filter_map(Value::as_f64).sum(), 0.2, 1e-9);
}

#[test]
fn a_step_that_cannot_run_joins_the_next() {
    let scratch = book(&RUNOFF.replace("'points.csv'", "'extract'"));
    edit(
        &scratch,
        "book/study.toml",
        "[runoff]",
        "[extract]\npath = 'contracts.csv'\nreject_limit = 0.5\n[runoff]",
    );
    scratch.write("book/other.toml", RUNOFF);
    expect(
        &scratch,
        "diff book/study.toml book/other.toml",
        0,
        &["extract + runoff", "[extract] shares a step"],
    );
}

#[test]
fn the_page_is_complete_inert_and_the_same_from_anywhere() {
    let scratch = book(LAWS);
    expect(
        &scratch,
        "report book/study.toml --set lapse.step=month --out a.html",
        0,
        &["1 of 5 rows rejected"],
    );
    let page = read(&scratch, "a.html");
    let parts = [
        "<svg",
        "&lt;script&gt;x",
        "1 of 5 rows rejected",
        "<b>month</b>",
        "[capital]",
        "32991f3a38f6dd001c5a459c7302d7a21d4151a9eed5a87c662f2ceb4416fcb5",
    ];
    assert_eq!(parts.iter().find(|part| !page.contains(**part)), None);
    assert_eq!(
        ["<script", "src=", "http:", "https:", "NaN"].iter().find(|part| page.contains(**part)),
        None
    );
    for target in page.split("href=\"#").skip(1).filter_map(|rest| rest.split('"').next()) {
        assert!(page.contains(&format!("id=\"{target}\"")), "{target}");
    }
    expect(
        &scratch,
        &format!(
            "report {}/book/study.toml --set lapse.step=month --out b.html",
            scratch.path().display()
        ),
        0,
        &[],
    );
    assert!(page == read(&scratch, "b.html"));
}

#[test]
fn a_report_shows_a_failure_and_stops_at_that_of_a_main_table() {
    let scratch = book(&format!("{RUNOFF}old_lapse = 'gone.csv'\n"));
    expect(&scratch, "report book/study.toml --out r.html", 0, &["runoff.laws failed", "1 failed"]);
    let page = read(&scratch, "r.html");
    assert!(
        page.find("gone.csv") < page.find("<nav>") && page.contains("<b>9.00</b>Run-off value")
    );
    expect(
        &scratch,
        "report book/study.toml --set runoff.points=gone.csv --out r.html",
        1,
        &["gone.csv"],
    );
    assert!(page == read(&scratch, "r.html"));
    expect(&scratch, "report book/study.toml --out r.pdf", 1, &[".html or .xlsx"]);
}

#[test]
fn the_workbook_holds_the_numbers_that_run_prints() {
    let scratch = book(LAWS);
    for name in ["a.xlsx", "b.xlsx"] {
        expect(&scratch, &format!("report book/study.toml --out {name}"), 0, &[]);
    }
    let [bytes, again] =
        ["a.xlsx", "b.xlsx"].map(|name| fs::read(scratch.path().join(name)).unwrap());
    assert!(bytes == again);
    let mut workbook = Xlsx::new(std::io::Cursor::new(bytes)).unwrap();
    assert_eq!(workbook.sheet_names()[..3], ["Contents", "Assumptions", "Notes"]);
    assert!(workbook.worksheet_formula("lapse.crude").unwrap().is_empty());
    let (sheet, printed) = (
        workbook.worksheet_range("lapse.crude").unwrap(),
        json(&scratch, "run book/study.toml lapse.crude"),
    );
    assert_eq!(sheet.height(), 1 + printed["lapse.crude"].as_array().unwrap().len());
    for (row, place, cell) in sheet.cells().filter(|(row, ..)| *row > 0) {
        let expected = &printed["lapse.crude"][row - 1][sheet[0][place].to_string()];
        match cell {
            Data::Float(number) => assert_close(*number, expected.as_f64().unwrap(), 1e-15),
            Data::String(text) => assert_eq!(expected, text),
            _ => assert!(expected.is_null(), "{cell:?}"),
        }
    }
}
