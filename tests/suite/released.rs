//! What release 0.1.0 wrote, in `tests/released/`, still opens and gives the same figures.

use std::path::{Path, PathBuf};

use lapselab::Study;

use crate::support::{Scratch, assert_close, numbers, with};

fn released(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released").join(name)
}

fn copy_folder(from: &Path, to: &Path) {
    std::fs::create_dir_all(to).unwrap();
    for entry in std::fs::read_dir(from).unwrap().map(Result::unwrap) {
        if entry.path().is_dir() {
            copy_folder(&entry.path(), &to.join(entry.file_name()));
        } else {
            std::fs::copy(entry.path(), to.join(entry.file_name())).unwrap();
        }
    }
}

/// A copy of the released files in which the manifest of `results` records another study.
fn with_recorded_study(edit: impl Fn(&Scratch, &str) -> String) -> Scratch {
    let scratch = Scratch::new();
    copy_folder(&released(""), scratch.path());
    let path = scratch.path().join("results/manifest.json");
    let mut manifest: serde_json::Value =
        serde_json::from_slice(&std::fs::read(&path).unwrap()).unwrap();
    manifest["study"]["text"] = edit(&scratch, manifest["study"]["text"].as_str().unwrap()).into();
    std::fs::write(path, manifest.to_string()).unwrap();
    scratch
}

#[track_caller]
fn assert_verifies(scratch: &Scratch, folder: &str) {
    let output = scratch.lapselab(&["verify", folder]);
    let said = String::from_utf8_lossy(&output.stdout);
    assert!(output.status.success() && said.contains("written by lapselab 0.1.0"), "{said}");
}

#[test]
fn manifests_verify_in_every_form() {
    let scratch = with_recorded_study(|_, text| text.to_owned());
    ["results", "results-json", "results-text"].iter().for_each(|it| assert_verifies(&scratch, it));
}

#[test]
fn the_upgraded_study_gives_the_recorded_figures() {
    let scratch = with_recorded_study(|scratch, _| {
        let text = String::from_utf8(scratch.lapselab(&["upgrade", "study.toml"]).stdout).unwrap();
        assert!(text.contains("format = 2") && text.contains("# gains are taxed less"), "{text}");
        text
    });
    assert_verifies(&scratch, "results");
}

#[test]
fn a_figure_that_moves_fails_an_old_manifest() {
    let scratch =
        with_recorded_study(|_, text| text.replace("discount = 0.03", "discount = 0.030001"));
    let output = scratch.lapselab(&["verify", "results"]);
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("runoff.summary"));
}

#[test]
fn an_exported_law_and_scenario_set_read_back() {
    let study = Study::open(released("study.toml")).unwrap();
    let figure = |study: &Study, table, column| numbers(&study.run(table).unwrap(), column)[0];
    let value = figure(&study, "runoff.summary", "value");
    let given_law = with(&study, &["runoff.lapse=results/lapse.law.csv"]);
    assert_close(figure(&given_law, "runoff.summary", "value"), value, 1e-9 * value.abs());
    let pvfp = figure(&study, "alm.value", "pvfp");
    let imported = with(&study, &["scenarios.file=scenarios.csv"]);
    assert_close(figure(&imported, "alm.value", "pvfp"), pvfp, 1e-6 * pvfp.abs());
}

#[test]
fn a_later_format_is_refused_by_name() {
    let scratch = Scratch::new();
    let error = Study::open(scratch.write("later.toml", "format = 3")).unwrap_err();
    assert!(error.to_string().contains("formats 1 to 2, not 3"), "{error}");
}
