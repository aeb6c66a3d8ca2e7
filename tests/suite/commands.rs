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
const EXTRACT: &str = "[extract]\npath = 'contracts.csv'\nwhere = \"product != 'CAPI' and issue_date >= 2000-01-01\"\nreject_limit = 0.8\n";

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
    assert!(output.status.code() == Some(status) && message.contains(words) && output.stdout.is_empty(), "{output:?}");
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
    assert_refused(&with(&study, &["extract.where=id > 0"]), "data.cleaning", &["\"transfer\"", "line 4"]);
    let misspelt = with(&study, &["extract.where=product in ('Euro', 'Unit')"]).run("data.cleaning").unwrap();
    assert!(misspelt.warnings().iter().any(|warning| warning.contains("'unit'")));
}

#[test]
fn a_ledger_lists_its_rejected_rows_too() {
    let scratch = Scratch::new();
    scratch
        .write("ledger.csv", "id,year,PM,surrendered\n007,2011,100,\n7,2011,50,50\n007,2011,100,0\n007,2012,lost,0\n");
    let study = scratch.study("[ledger]\npath = 'ledger.csv'\ncolumns.opening_reserve = 'pm'\nreject_limit = 0.5");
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
    let french = "N° contrat;Réseau;Date d'effet;Date de sortie;Situation\n01;Agence;15/01/2010;20/03/2012;Rachat total\n\
                  02;Web;16/01/2010;;En cours\n03;Web;17/01/2010;21/03/2012;Litige\n04;Web;18/01/2010;22/03/2011;Décès\n";
    scratch.write("contrats.csv", french);
    let init = scratch.lapselab(&["init", "contrats.csv"]);
    assert!(String::from_utf8_lossy(&init.stderr).contains("\"Litige\""));
    let text = stdout(init);
    for line in [
        "id = \"N° contrat\"",
        "exit_date = \"Date de sortie\"",
        "death = [\"Décès\"]",
        "other = [\"Litige\"]",
        "by = [\"Réseau\"]",
    ] {
        assert!(text.lines().any(|found| found == line), "{line} is not in\n{text}");
    }
    let elsewhere = Scratch::new();
    let study = lapselab::Study::open(elsewhere.write("study.toml", text)).unwrap();
    assert_eq!(numbers(&study.run("lapse.crude").unwrap(), "events").iter().sum::<f64>(), 1.0);
}

#[test]
fn exit_statuses_tell_bad_input_from_bad_usage() {
    let (scratch, _) = with_contracts();
    assert_fails(scratch.lapselab(&["run", "study.toml", "lapse.lwa"]), 1, "lapse.law");
    assert_fails(scratch.lapselab(&["run", "study.toml", "--set", "extract.pth=x"]), 1, "extract.path");
    assert_fails(scratch.lapselab(&["run", "study.toml", "--set", "nothing"]), 2, "key=value");
    assert_fails(scratch.lapselab(&["study.toml"]), 1, "lapselab run");
    scratch.write("bad.toml", "format = 1\n\n[extract]\nreject_limit = 10\n");
    assert_fails(scratch.lapselab(&["run", "bad.toml"]), 1, "bad.toml, line 4: extract.reject_limit");
    scratch.write("later.toml", "format = 2\n");
    assert_fails(scratch.lapselab(&["run", "later.toml"]), 1, "format 1");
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
    assert!(printed == include_str!("../../docs/reference.md"), "run `lapselab reference > docs/reference.md`");
}

#[test]
fn the_man_page_and_completions_know_the_commands() {
    let scratch = Scratch::new();
    assert!(stdout(scratch.lapselab(&["man"])).contains(".SH LAPSELAB RUN"));
    assert!(stdout(scratch.lapselab(&["completions", "bash"])).contains("--contracts"));
}
