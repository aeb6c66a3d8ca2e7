//! What each pane opens on, and how an empty one leads to the next step.

use super::*;

/// A study with no more than `init` writes, on a book that has reserves.
fn with_reserves(reserve: fn(usize) -> f64) -> Bench {
    let folder = tempfile::tempdir().unwrap();
    let line = |id: usize| {
        let exit = if id.is_multiple_of(3) {
            format!("20{}-0{}-15,Surrender", 12 + id % 8, 1 + id % 7)
        } else {
            ",In force".into()
        };
        format!("{id},20{:02}-0{}-1{},{exit},{}\n", 2 + id % 10, 1 + id % 9, id % 7, reserve(id))
    };
    let rows: String = (0..90).map(line).collect();
    std::fs::write(
        folder.path().join("book.csv"),
        format!("id,issue_date,exit_date,cause,savings\n{rows}"),
    )
    .unwrap();
    let study = STUDY.replace("format = 1", "format = 2").replace("by = [\"network\"]", "");
    std::fs::write(folder.path().join("study.toml"), study).unwrap();
    Bench::on(Study::open(folder.path().join("study.toml")).unwrap(), false, folder)
}

#[test]
fn a_table_of_an_absent_section_says_that_it_rests_on_defaults() {
    let mut bench = Bench::new();
    bench.size = (100, 50);
    bench.press("3").shows(&["the study has no [backtest]"]).press("\t").shows(&["+ add"]);
}

#[test]
fn the_data_pane_opens_on_the_findings_only_if_there_are_some() {
    let mut bench = with_reserves(|id| if id == 1 { -5.0 } else { 1000.0 + id as f64 });
    bench.shows(&["┌ data.rows"]);
    let mut mapped = bench.app.study().clone();
    mapped.set("extract.columns.reserve", "savings").unwrap();
    Bench::on(mapped, false, bench.folder).shows(&["┌ data.findings", "negative-amount"]);
}

#[test]
fn the_value_pane_opens_on_the_section_that_suits_an_extract() {
    let mut bench = Bench::new();
    bench.press("5").shows(&["┌ runoff.summary", "t also lists the tables of [value]"]);
    bench.press("tvalue.summary\n").shows(&["needs value.policies", "w writes"]);
    bench.press("\n").shows(&["┌ value.policies ─"]);
}

#[test]
fn an_error_in_a_file_leads_to_the_setting_that_names_it() {
    let mut bench = Bench::new();
    bench.press("6:set scenarios.curve=lost.csv\n:scenarios.curve\n");
    bench.shows(&["lost.csv", "goes to scenarios.curve"]);
    bench.press("2:set extract.path=gone.csv\n").shows(&["goes to extract.path"]);
    bench.press("\nbook.csv\n").shows(&["Agency"]);
}

#[test]
fn each_step_from_an_extract_to_a_provisional_ratio_is_one_key_or_one_choice() {
    let mut bench = with_reserves(|id| 1000.0 + id as f64);
    std::fs::write(bench.path("curve.csv"), "theirs").unwrap();
    bench.press("7").shows(&["The way to a solvency ratio", "next Each contract's reserve"]);
    bench.press("\n").shows(&["› savings"]).hides("exit_date");
    bench.press("\n").shows(&["done Each contract's reserve", "next The run-off"]);
    bench.press("\n").shows(&["Nobody dies", "needs a date of birth"]);
    bench.press("\n").shows(&["┌ runoff.margin", "worth nothing"]);
    bench.press("0.7%\n").shows(&["next The yield curve", "w writes a commented example"]);
    bench.press("w").shows(&["curve-2.csv", "next The fund's assets"]);
    assert_eq!(bench.read("curve.csv"), "theirs");
    bench.press(":set scenarios.count=16\n:set runoff.years=5\nw");
    assert!(bench.read("assets.csv").starts_with('#'));
    bench.shows(&["┌ alm.margin", "> 0.007"]).press("\n");
    bench.shows(&["next The capital requirement"]).press("\n").shows(&["┌ capital.surplus"]);
    bench.press("\n");
    let text = bench.app.study().text();
    assert_eq!((text.matches("margin = 0.007").count(), text.contains("surplus")), (2, false));
    bench.shows(&["Provisional:", "% provisional"]).press("2").shows(&["% provisional"]);
    assert_eq!(bench.app.topic, Topic::Laws);
}
