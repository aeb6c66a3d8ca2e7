//! Saving, exporting and copying.

use super::*;

#[test]
fn nothing_is_lost_or_replaced_unasked() {
    let mut bench = Bench::new();
    let book = bench.path("book.csv");
    bench
        .press(&format!("\x13{book}\n"))
        .shows(&["is an input"])
        .press(&format!("\x1b:w {book}\n"))
        .shows(&["is an input"]);
    bench.press("\x1b:set extract.reject_limit=0.2\nq").shows(&["unsaved changes"]);
    std::fs::write(bench.path("study.toml"), "theirs").unwrap();
    bench.press("y").shows(&["changed by another"]).press("n");
    assert_eq!(
        (bench.read("book.csv").as_str(), bench.read("study.toml").as_str()),
        (BOOK, "theirs")
    );
    assert_eq!(bench.app.effect, None);
    assert_eq!(bench.press("qyy").app.effect, Some(Effect::Quit));
}

#[test]
fn an_export_and_a_copy_hold_the_rows_in_view() {
    let mut bench = Bench::showing(charted(&RATES));
    let path = bench.path("out.csv");
    bench.press(&format!("&year = 2002\n\x13{path}\n")).shows(&["Wrote 1 of the 4 rows"]);
    assert!(bench.read("out.csv").lines().nth(1).unwrap().starts_with("2002,Réseau,0.1,"));
    bench.app.copy_file = Some(bench.path("copy.tsv").into());
    bench.press("y");
    assert_eq!(bench.app.effect, Some(Effect::Copy(bench.read("out.csv").replace(',', "\t"))));
}

#[test]
fn the_palette_compares_studies_and_writes_evidence() {
    let mut bench = Bench::new();
    let report = bench.path("report.html");
    let results = bench.path("results");
    bench.press(":diff\n").shows(&["There is no baseline"]);
    bench.press("\x1bb:set lapse.to=2004-12-31\n:diff\n\n").shows(&["diff.settings", "2004-12-31"]);
    bench.press(&format!(":report {report}\n:manifest {results}\n")).shows(&["and the manifest"]);
    assert!(bench.read("report.html").contains("2004-12-31"));
    std::fs::write(bench.path("book.csv"), BOOK.replace("2003-06", "2003-07")).unwrap();
    bench.press(&format!(":verify {results}\n")).shows(&["verify", "book.csv"]);
}

#[test]
fn a_changed_file_makes_every_result_stale() {
    let mut bench = Bench::new();
    bench.press("2").shows(&["Agency"]).press("1");
    let revision = bench.app.session.revision();
    std::fs::write(bench.folder.path().join("book.csv"), BOOK.replace("Agency", "Broker")).unwrap();
    bench.press("2").shows(&["Broker", "Changed on disk, and read again: \"book.csv\"."]);
    assert_eq!(bench.app.session.revision(), revision + 1);
}
