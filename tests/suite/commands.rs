//! The command line, the mapping of an extract, and the documents that are generated.

use std::io::Read;
use std::path::Path;
use std::process::{Command, Output, Stdio};

use crate::support::{PROGRAM, Scratch, assert_refused, numbers, texts, with};

const CONTRACTS: &str = "\
id,product,issue_date,exit_date,cause
1,Euro,2010-01-15,2012-03-01,surrender
2,Euro,2010-02-15,never,in force
3,Capi,2010-03-15,,transfer
4,Euro,2010-02-30,,in force
5,Euro,2011-01-15,2010-01-15,death
6,Euro,2011-01-15,,surrender
1,Euro,2011-05-15,,in force
8,Euro,2011-05-15,9999-12-31,death
";
const EXTRACT: &str = "[extract]\npath = 'contracts.csv'\nwhere = \"product != 'CAPI' and \
     issue_date >= 2000-01-01\"\nreject_limit = 0.8\n";

fn with_contracts() -> (Scratch, lapselab::Study) {
    let scratch = Scratch::new();
    scratch.write("contracts.csv", CONTRACTS);
    let study = scratch.study(&format!("{EXTRACT}[lapse]\nsmooth.method = 'none'\n"));
    (scratch, study)
}

fn stdout(output: Output) -> String {
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[track_caller]
fn assert_fails(output: Output, status: i32, words: &str) {
    let message = String::from_utf8_lossy(&output.stderr);
    assert!(
        output.status.code() == Some(status) && message.contains(words) && output.stdout.is_empty(),
        "{output:?}"
    );
}

#[test]
fn every_row_is_kept_filtered_or_listed() {
    let (_scratch, study) = with_contracts();
    let rejected = study.run("data.rejected").unwrap();
    assert_eq!(numbers(&rejected, "line"), [5.0, 6.0, 7.0, 8.0, 9.0]);
    let reasons = [
        "missing or impossible issue date: \"2010-02-30\"",
        "exit before issue: issue 2011-01-15, exit 2010-01-15",
        "cause with no exit date: empty",
        "repeated id: first at line 2",
        "impossible exit date: 9999-12-31",
    ];
    assert_eq!(texts(&rejected, "reason"), reasons);
    let cleaning = study.run("data.cleaning").unwrap();
    assert_eq!(numbers(&cleaning, "share"), [0.125; 6]);
    assert!(cleaning.warnings()[0].contains("5 of 8 rows rejected"));
}

#[test]
fn too_many_rejections_stop_the_laws_but_not_the_list() {
    let (_scratch, study) = with_contracts();
    let strict = with(&study, &["extract.reject_limit=0.1"]);
    assert_refused(&strict, "lapse.crude", &["5 of 7 rows", "reject_limit", "line 5"]);
    assert_eq!(strict.run("data.rejected").unwrap().len(), 5);
}

#[test]
fn an_unmapped_cause_and_a_misspelt_filter_are_reported() {
    let (_scratch, study) = with_contracts();
    assert_refused(
        &with(&study, &["extract.where=id > 0"]),
        "data.cleaning",
        &["\"transfer\"", "line 4"],
    );
    let misspelt =
        with(&study, &["extract.where=product in ('Euro', 'Unit')"]).run("data.cleaning").unwrap();
    assert!(misspelt.warnings().iter().any(|warning| warning.contains("'unit'")));
}

#[test]
fn a_ledger_lists_its_rejected_rows_too() {
    let scratch = Scratch::new();
    scratch.write(
        "ledger.csv",
        "id,year,PM,surrendered\n007,2011,100,\n7,2011,50,50\n007,2011,100,0\n007,2012,lost,0\n",
    );
    let study = scratch
        .study("[ledger]\npath = 'ledger.csv'\ncolumns.opening_reserve = 'pm'\nreject_limit = 0.5");
    assert_eq!(numbers(&study.run("data.rejected").unwrap(), "line"), [4.0, 5.0]);
    assert_eq!(numbers(&study.run("ledger.totals").unwrap(), "opening_reserve"), [150.0]);
}

#[test]
fn a_changed_file_is_read_again() {
    let (scratch, study) = with_contracts();
    assert_eq!(study.run("data.rejected").unwrap().len(), 5);
    scratch.write("contracts.csv", CONTRACTS.replace("9999-12-31,death", ",in force"));
    assert_eq!(study.run("data.rejected").unwrap().len(), 4);
}

#[test]
fn init_maps_a_french_extract_that_runs_from_elsewhere() {
    let scratch = Scratch::new();
    let french = "N° contrat;Réseau;Date d'effet;Date de \
         sortie;Situation\n01;Agence;15/01/2010;20/03/2012;Rachat total\n02;Web;16/01/2010;;En \
         cours\n03;Web;17/01/2010;21/03/2012;Litige\n04;Web;18/01/2010;22/03/2011;Décès\n";
    scratch.write("contrats.csv", french);
    let init = scratch.lapselab(&["init", "contrats.csv"]);
    assert!(String::from_utf8_lossy(&init.stderr).contains("\"Litige\""));
    let text = stdout(init);
    for line in [
        "id = \"N° contrat\"",
        "exit_date = \"Date de sortie\"",
        "death = [\"Décès\"]",
        "by = [\"Réseau\"]",
    ] {
        assert!(text.lines().any(|found| found == line), "{line} is not in\n{text}");
    }
    let elsewhere = Scratch::new();
    let study = lapselab::Study::open(elsewhere.write("study.toml", text)).unwrap();
    assert_refused(&study, "lapse.crude", &["Litige"]);
    let study = with(&study, &["extract.causes.other=Litige"]);
    assert_eq!(numbers(&study.run("lapse.crude").unwrap(), "events").iter().sum::<f64>(), 1.0);
}

fn warns(study: &lapselab::Study, table: &str, words: &str) -> bool {
    study.run(table).unwrap().warnings().iter().any(|warning| warning.contains(words))
}

#[test]
fn init_goes_by_what_the_columns_hold() {
    let scratch = Scratch::new();
    let row = |n: usize| {
        let (status, exit) = [("Active", "9999-12-31"), ("Lapsed", "2014-05-20"), ("", "")][n % 3];
        let (family, birth) = [("Married", "1970-01-15"), ("Single", "")][n % 2];
        format!("P{n},{family},{status},2010-01-15,2030-01-15,{},{exit},{birth}\n", 40_000 + n)
    };
    let header = "pol_no,marital_status,status,startdate,end_date,surrender_value,lapse_date,dob\n";
    scratch.write("book.csv", header.to_owned() + &(0..30).map(row).collect::<String>());
    let text = stdout(scratch.lapselab(&["init", "book.csv"]));
    let mapping = "id = \"pol_no\"\nissue_date = \"startdate\"\nexit_date = \"lapse_date\"\ncause \
         = \"status\"\n\n";
    assert!(text.contains(mapping) && text.contains("in_force = [\"\", \"Active\"]"), "{text}");

    scratch
        .write("short.csv", "issue_date,exit_date,lapsed\n20-AUG-01,21-AUG-03,1\n20-AUG-01,,0\n");
    let init = scratch.lapselab(&["init", "short.csv"]);
    assert!(String::from_utf8_lossy(&init.stderr).contains("\"%d-%b-%y\""), "{init:?}");
    assert!(stdout(init).contains("surrender = [\"1\"]\nin_force = [\"0\"]"));
}

#[test]
fn a_study_fresh_from_init_warns_of_nothing_that_it_has_not_asked_for() {
    let scratch = Scratch::new();
    let extract = concat!(env!("CARGO_MANIFEST_DIR"), "/sample-data/demo/contracts.csv");
    scratch.write("study.toml", scratch.lapselab(&["init", extract]).stdout);
    let run = scratch.lapselab(&["run", "study.toml", "--all"]);
    assert!(run.status.success() && run.stderr.is_empty(), "{run:?}");
}

#[test]
fn a_row_of_totals_is_rejected_and_missing_causes_are_one_value() {
    let scratch = Scratch::new();
    std::fs::create_dir(scratch.path().join("Life and Pensions")).unwrap();
    let rows =
        "id,issue_date,exit_date,cause\n1,2010-01-15,,NULL\n2,2010-01-15,2011-01-15,Rachat total\n";
    scratch.write("Life and Pensions/book.csv", rows);
    let study = scratch.study(
        "[extract]\npath = 'Life and Pensions/book.csv'\nreject_limit = 0.5\n\
         causes = { surrender = 'Rachat\u{a0}total', in_force = 'null' }",
    );
    assert_eq!(study.run("data.rejected").unwrap().len(), 0);
    scratch.write("Life and Pensions/book.csv", rows.replace("NULL", "NA"));
    assert_eq!(with(&study, &["extract.causes.in_force="]).run("data.rejected").unwrap().len(), 0);
    scratch.write("Life and Pensions/book.csv", rows.replace("NULL", "open") + "Total,,,\n");
    let rejected = with(&study, &["extract.causes.in_force=open"]).run("data.rejected").unwrap();
    assert_eq!([texts(&rejected, "id"), texts(&rejected, "file")], [["Total"], ["book.csv"]]);
}

#[test]
fn what_would_bias_a_law_unseen_gets_a_warning() {
    let scratch = Scratch::new();
    let rows: String = (0..200).map(|n| format!("{}-01-15,,in force\n", 2000 + n % 10)).collect();
    scratch.write(
        "book.csv",
        format!("issue_date,exit_date,cause\n2005-01-15,2009-06-01,death\n{rows}"),
    );
    let study = scratch.study("[extract]\npath = 'book.csv'");
    assert!(study.run("data.cleaning").unwrap().warnings().is_empty());
    assert!(warns(
        &with(&study, &["extract.where=exit_date > 2000-01-01"]),
        "data.cleaning",
        "is missing (200,"
    ));
    scratch.write(
        "book.csv",
        format!("issue_date,exit_date,cause\n2005-01-15,2090-06-01,death\n{rows}"),
    );
    assert!(warns(&study, "lapse.crude", "future-date"));

    let swapped =
        |day| if day > 12 { format!("{day}/01/2010") } else { format!("2010-{day:02}-01") };
    let rows: String = (1..=28).map(|day| swapped(day) + ",,in force\n").collect();
    scratch.write("book.csv", format!("issue_date,exit_date,cause\n{rows}"));
    assert!(warns(&study, "data.cleaning", "swapped"));
}

#[test]
fn a_ledger_rejects_bad_issue_dates_and_points_out_negative_amounts() {
    let scratch = Scratch::new();
    let rows = "id,year,issue_date,opening_reserve,surrendered\n1,2011,2005-01-15,90,-9\n2,2011,,50,0\n2,2011,2005-01-15,50,0\n";
    scratch.write("ledger.csv", rows);
    let study = scratch.study("[ledger]\npath = 'ledger.csv'\nreject_limit = 0.7");
    let reasons =
        ["missing or impossible issue date: \"\"", "repeated id and year: first at line 3"];
    assert_eq!(texts(&study.run("data.rejected").unwrap(), "reason"), reasons);
    assert!(warns(&study, "ledger.totals", "line 2: surrendered is negative"));
    // The ledger's totals must not hide an extract that cannot be mapped.
    assert_fails(
        scratch.lapselab(&["run", "study.toml", "--set", "extract.path=ledger.csv"]),
        1,
        "columns.exit_date",
    );
}

#[test]
fn a_space_can_be_set_as_the_separator() {
    let scratch = Scratch::new();
    scratch.write("book.txt", "a b\n1 2\n");
    let study = with(&scratch.study("[extract]\npath = 'book.txt'"), &["extract.separator= "]);
    assert_eq!(numbers(&study.run("data.rows").unwrap(), "b"), [2.0]);
}

#[test]
fn exit_statuses_tell_bad_input_from_bad_usage() {
    let (scratch, _) = with_contracts();
    assert_fails(scratch.lapselab(&["run", "study.toml", "lapse.lwa"]), 1, "lapse.law");
    assert_fails(
        scratch.lapselab(&["run", "study.toml", "--set", "extract.pth=x"]),
        1,
        "extract.path",
    );
    assert_fails(scratch.lapselab(&["run", "study.toml", "--set", "nothing"]), 2, "key=value");
    assert_fails(
        scratch.lapselab(&["--set", "lapse.step=month", "run", "study.toml"]),
        2,
        "after the command",
    );
    assert_fails(scratch.lapselab(&["run", "contracts.csv"]), 1, "lapselab init");
    assert_fails(scratch.lapselab(&["-"]), 1, "standard input");
    assert_fails(scratch.lapselab(&["study.toml"]), 1, "lapselab run");
    scratch.write("bad.toml", "format = 1\n\n[extract]\nreject_limit = 10\n");
    assert_fails(
        scratch.lapselab(&["run", "bad.toml"]),
        1,
        "bad.toml, line 4: extract.reject_limit",
    );
    scratch.write("later.toml", "format = 3\n");
    assert_fails(scratch.lapselab(&["run", "later.toml"]), 1, "not 3");
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let demo = Path::new(env!("CARGO_MANIFEST_DIR")).join("sample-data/demo/study.toml");
    let mut command = Command::new(PROGRAM);
    let mut program = command
        .arg("run")
        .arg(demo)
        .args(["data.rows", "--format", "csv"])
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    program.stdout.take().unwrap().read_exact(&mut [0; 10]).unwrap();
    let output = program.wait_with_output().unwrap();
    assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
}

#[test]
fn the_generator_gives_the_demo_that_is_kept() {
    let scratch = Scratch::new();
    stdout(scratch.lapselab(&["sample", ".", "--threads", "3"]));
    let kept = Path::new(env!("CARGO_MANIFEST_DIR")).join("sample-data/demo");
    for file in std::fs::read_dir(&kept).unwrap().map(Result::unwrap) {
        let written = std::fs::read(scratch.path().join(file.file_name())).unwrap();
        assert!(
            written == std::fs::read(file.path()).unwrap(),
            "{file:?} is stale: run `lapselab sample sample-data/demo --force`"
        );
    }
}

#[test]
fn sample_replaces_the_demo_but_not_a_users_study() {
    let scratch = Scratch::new();
    stdout(scratch.lapselab(&["sample", ".", "--contracts", "10"]));
    stdout(scratch.lapselab(&["sample", ".", "--contracts", "20"]));
    scratch.write("study.toml", "format = 1\n");
    assert_fails(scratch.lapselab(&["sample", "."]), 1, "--force");
}

#[test]
fn the_reference_in_the_manual_is_current() {
    let printed = stdout(Scratch::new().lapselab(&["reference"]));
    assert!(
        printed == include_str!("../../docs/reference.md"),
        "run `lapselab reference > docs/reference.md`"
    );
}

#[test]
fn the_man_page_and_completions_know_the_commands() {
    let scratch = Scratch::new();
    assert!(stdout(scratch.lapselab(&["man"])).contains(".SH LAPSELAB RUN"));
    assert!(stdout(scratch.lapselab(&["completions", "bash"])).contains("--contracts"));
}
