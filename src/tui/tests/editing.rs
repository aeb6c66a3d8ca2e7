//! Changing the study from the form, the editor and the palette.

use super::*;

#[test]
fn a_wrong_value_is_refused_in_place_and_a_right_one_can_be_undone() {
    let mut bench = Bench::new();
    bench.press("\t/reject_limit\n15\n").shows(&["! extract.reject_limit", "15% is 0.15"]);
    bench.press("%\n").shows(&["study.toml*"]);
    assert!(bench.app.study().text().contains("reject_limit = 0.15"));
    bench.press("u").shows(&["Undone: extract.reject_limit is 0.1."]);
    assert_eq!(bench.app.study().text(), STUDY);
}

#[test]
fn the_editor_points_at_an_error_and_keeps_comments() {
    let mut bench = Bench::new();
    bench.press("2e↓↓↓bye = 1\x13").shows(&["# The law", "line 4: lapse.bye: unknown key"]);
    bench.press("\x0b# Checked\x13:w\n").shows(&["Saved"]);
    assert_eq!(bench.read("study.toml"), format!("{STUDY}# Checked\n"));
}

#[test]
fn the_editor_opens_at_the_selected_setting() {
    let mut bench = Bench::new();
    bench.press("2:set mortality.step=year\ntmortality.summary\ne# Lives\n\x13");
    assert!(
        bench.app.study().text().contains("# Lives\n[mortality]"),
        "{}",
        bench.app.study().text()
    );
}

#[test]
fn an_old_study_says_so_once_and_upgrades_from_the_palette() {
    let mut bench = Bench::new();
    bench.shows(&["This study is in format 1"]).press("2");
    assert!(!bench.screen().contains("format 1"));
    bench.press(":upgrade\n").shows(&["Now in format 2"]);
    assert!(bench.app.study().text().starts_with("format = 2\n"));
}
