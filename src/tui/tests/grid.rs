//! Tables on screen: scrolling, sorting, drilling and comparing.

use super::*;

#[test]
fn keys_stay_in_view_while_the_other_columns_scroll() {
    let mut bench = Bench::showing(charted(&RATES));
    bench.size = (60, 24);
    bench.shows(&["›2000 Réseau 4.00%", "!2001", "more column", "year: The year."]);
    bench.press("$").shows(&["›2000 Réseau", "40,000,000", "▃▂▆▄", "←"]);
}

#[test]
fn rows_are_sorted_filtered_searched_and_counted() {
    let mut bench = Bench::showing(charted(&RATES));
    bench.press("ll]").shows(&["rate↓", "›2002"]);
    bench
        .press("&rte > 0.05\n")
        .shows(&["! ", "rte"])
        .press("\x1b&rate > 0.05\n")
        .shows(&["row 1/2 of 4"]);
    bench.press("/2003\n").shows(&["›2003"]).press("/1999\n").shows(&["No row holds"]);
    bench
        .press("lF")
        .shows(&["frequency of kind", "Réseau 1 50.00%"])
        .press("\x1b")
        .shows(&["row 2/2 of 4"]);
}

#[test]
fn a_pinned_baseline_gives_changes_unless_the_units_differ() {
    let mut bench = Bench::new();
    bench.size = (100, 50);
    bench.press("2b").shows(&["No change from the baseline"]);
    bench.press(":set lapse.to=2004-12-31\n").shows(&["Δ base", "b baseline"]);
    bench.press(":set lapse.step=month\n").shows(&["Not compared"]);
    assert!(!bench.screen().contains('Δ'));
}

#[test]
fn enter_opens_the_contracts_behind_a_row_and_esc_comes_back() {
    Bench::new()
        .press("2\n")
        .shows(&["lapse.summary › Agency", "row 1/2"])
        .press("\x1b")
        .shows(&["row 1/3"]);
}
