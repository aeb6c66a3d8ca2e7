//! From a finding to its rows, and to its remedy.

use super::*;

fn dirty() -> Bench {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/sample-data/dirty/study.toml");
    let mut bench = Bench::on(Study::open(path).unwrap(), false, tempfile::tempdir().unwrap());
    bench.press("1");
    bench
}

#[test]
fn a_finding_opens_on_its_rows() {
    let mut bench = dirty();
    bench.shows(&["6 errors and 6 warnings in 5,007 rows, as of 2025-12-31."]);
    bench.press("\n").shows(&["2002 P02009", "4984 P02009", "row 1/50"]);
    bench.press("\x1bj\n").shows(&["line policy_no birth_date", "1900-01-01", "row 1/12"]);
    bench.press("\x1bjjjjjj\n").shows(&["old issue_date new issue_date", "2015-09-10 2016-09-09"]);
    bench.press("\x1bj\n").shows(&["!2025-06 34 0"]);
    bench.press("\x1btcleaning\n\n").shows(&["missing or impossible birth date: 1900-01-01"]);
    bench.press("\x1btmovements\njjj\n").shows(&["P02097 surrender 2023-07-07 in force"]);
}

#[test]
fn each_remedy_clears_its_finding_and_brings_no_other() {
    let mut bench = dirty();
    let kinds = |bench: &Bench| {
        let table = bench.app.study().run("data.findings").unwrap();
        (0..table.len()).filter_map(|row| table.text(row, "finding")).collect::<Vec<_>>()
    };
    for kind in ["repeated-id", "in-force-with-exit-date", "extreme-amount", "label-variants"] {
        let place = kinds(&bench).iter().position(|found| found == kind).unwrap();
        bench.press(&format!("g{}a", "j".repeat(place)));
    }
    let left = "placeholder-date future-date vanished revived changed-date missing-period \
                negative-amount rejected-rows";
    assert_eq!(kinds(&bench).join(" "), left);
    bench.press("g").shows(&["vanished error policy_no 18"]);
}
