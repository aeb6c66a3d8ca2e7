//! What each pane opens on, and how an empty one leads to the next step.

use super::*;

#[test]
fn a_table_of_an_absent_section_says_that_it_rests_on_defaults() {
    Bench::new().press("3").shows(&["[backtest] + add", "the study has no [backtest]"]);
}

#[test]
fn a_pane_says_which_setting_it_needs_and_enter_goes_there() {
    Bench::new()
        .press("5")
        .shows(&["needs value.policies"])
        .press("\n")
        .shows(&["┌ value.policies ─"]);
}

#[test]
fn enter_leads_from_each_need_to_the_next() {
    let mut bench = Bench::new();
    bench.press("5").shows(&["t also lists the tables of [runoff]"]).press("trunoff.summary\n");
    bench.press(":set runoff.years=5\n").shows(&["Enter goes to runoff.points"]);
    bench.press("\nextract\n").shows(&["Enter goes to extract.columns.reserve"]);
    bench
        .press("\t")
        .shows(&["Tab, then Enter,"])
        .press("\t\n")
        .shows(&["┌ extract.columns.reserve ─"]);
    assert_eq!(bench.app.topic, Topic::Value);
    bench.press("\x1b6").shows(&["Enter adds [alm]"]).press("\n").shows(&["Added [alm]"]);
    assert!(bench.app.study().has("alm"));
}
