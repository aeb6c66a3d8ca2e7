//! What a table asks of the screen: its lead, main figure, flags, total, tree and switches.

use super::*;
use crate::base::table::{Switch, SwitchKind};

/// Twelve wide columns come before the main one, so that only a pin can keep it in view.
fn wide() -> Table {
    let rows = [("Agency", 1.05), ("Broker", 1.31), ("Direct", 1.42)];
    let mut table = Table::of("made.up", &rows).label("network", "", |row| row.0);
    for number in 1..=12 {
        table = table.amount(&format!("amount_{number}"), "", |_| 1_000_000 * number);
    }
    let table = table.rate("ratio", "Actual over expected.", |row| row.1).main();
    let table = table.flag(|row| (row.1 > 1.1).then(|| format!("{} is far out", row.0)));
    let total = Table::of("made.up", &[1.25]).rate("ratio", "", |it| *it).done().unwrap();
    table.done().unwrap().with_lead("The law is too low.").with_total(total)
}

#[test]
fn the_answer_stays_in_view_at_80_columns_however_the_table_scrolls() {
    let mut bench = Bench::showing(wide());
    let answer =
        ["The law is too low.", "›Agency", "105.0%", "total 125.0%", "! Broker is far out"];
    bench.shows(&answer).shows(&["amount_1 ", "ratio: Actual over expected."]);
    bench.press("h").shows(&answer).shows(&["12,000,000", "←"]);
    bench.press("\t").shows(&["Settings", "›Agency", "105.0%", "! Broker is far out"]);
}

#[test]
fn with_room_for_one_reason_it_is_the_selected_row_s() {
    let mut bench = Bench::showing(wide());
    bench.size = (80, 12);
    bench.shows(&["! Broker is far out (Broker)"]).hides("Direct is far out");
    bench.press("G").shows(&["! Direct is far out (Direct)", "total 125.0%"]);
}

#[test]
fn a_warning_that_repeats_a_row_s_reason_is_shown_once_that_row_is_out_of_view() {
    let warnings = vec!["made.up: Broker is far out".to_owned()];
    let mut bench = Bench::showing(wide().with_warnings(warnings));
    bench.hides("! made.up").press("&Agency\n").shows(&["! made.up: Broker is far out"]);
}

#[test]
fn a_total_is_neither_exported_nor_passed_off_as_that_of_a_filter() {
    let mut bench = Bench::showing(wide());
    let path = bench.path("out.csv");
    bench.press(&format!("\x13{path}\n"));
    assert_eq!(bench.read("out.csv").lines().count(), 4);
    bench.press("&Broker\n").shows(&["unfiltered 125.0%"]);
}

#[test]
fn a_tree_has_branches_until_it_is_sorted() {
    let rows = [("scr", 0, 9), ("market", 1, 7), ("equity", 2, 5), ("life", 1, 3)];
    let table = Table::of("made.up", &rows).label("module", "", |row| row.0);
    let table = table.amount("amount", "", |row| row.2).main().depth(|row| row.1).done().unwrap();
    let mut bench = Bench::showing(table);
    bench.shows(&["├ market 7", "│ └ equity 5", "└ life 3"]).press("[").hides("├ market");
}

#[test]
fn a_lone_row_lists_its_main_figure_first_and_its_sentences_whole() {
    let advice = "Map the column of identifiers, and keep the last row of each contract, since \
                  the file has one row for each year.";
    let table = Table::of("made.up", &[0]).text("advice", "", |_| advice).count("rows", "", |_| 7);
    let table = table.rate("ratio", "", |_| 2.0).main().done().unwrap();
    let mut bench = Bench::showing(table.with_provisional("nobody dies"));
    bench.shows(&["Provisional: nobody dies", "advice Map the column", "for each year."]);
    let screen = bench.screen();
    assert!(screen.find("200.0%") < screen.find("│ rows"), "{screen}");
}

#[test]
fn a_lone_row_leaves_out_what_is_empty_unless_it_is_the_answer() {
    let table = Table::of("made.up", &[0]).rate("ratio", "", |_| None::<f64>).main();
    let table = table.count("rows", "", |_| 7).text("provisional", "", |_| "").done().unwrap();
    Bench::showing(table).shows(&["│ ratio", "rows 7"]).hides("provisional");
}

#[test]
fn a_table_opens_on_its_preferred_row_whatever_was_in_view_before() {
    let table = Table::of("other", &["a", "b"]).label("remedy", "", |row| *row).done().unwrap();
    let sheet = Sheet::new(table.opening_on(1));
    let mut sheet = sheet.arranged_as(Default::default(), &Default::default()).unwrap();
    sheet.follow(&Sheet::new(wide()));
    assert_eq!(sheet.row(), Some(1));
}

#[test]
fn when_a_flagged_row_is_settled_and_moves_away_the_cursor_is_on_the_next() {
    let list = |rows: &[(&'static str, bool)]| {
        let table = Table::of("made.up", rows).label("setting", "", |row| row.0);
        Sheet::new(table.flag(|row| row.1.then_some("a default")).done().unwrap())
    };
    let before = list(&[("tax", true), ("margin", true)]);
    for (is_still_flagged, row) in [(false, 0), (true, 1)] {
        let mut after = list(&[("margin", true), ("tax", is_still_flagged)]);
        after.follow(&before);
        assert_eq!(after.row(), Some(row));
    }
}

#[test]
fn the_selected_row_s_long_texts_and_its_remedy_are_spelt_out() {
    let rows = [
        ("first", "Short."),
        (
            "second",
            "A sentence far too long for any column of a grid \
                 that is only eighty cells wide, down to its last word.",
        ),
    ];
    let table = Table::of("made.up", &rows).label("finding", "", |row| row.0);
    let table = table.text("advice", "", |row| row.1).done().unwrap();
    let remedy = |_| vec![("extract.reject_limit".to_owned(), "0.2".to_owned())];
    let mut bench = Bench::showing(table.with_adoption(remedy));
    bench.press("j").shows(&["last word.", "a sets extract.reject_limit = 0.2", "a adopt"]);
    bench.press("a").shows(&["Now extract.reject_limit = 0.2; u undoes."]);
}

fn switched(kind: SwitchKind, choices: &[(&str, &str, &str)]) -> Table {
    let choice = |it: &(&str, &str, &str)| (it.0.into(), vec![(it.1.into(), it.2.into())]);
    wide().with_switch(Switch { kind, choices: choices.iter().map(choice).collect() })
}

#[test]
fn one_key_regroups_and_ticked_choices_are_crossed() {
    let choices = [("network", "lapse.by", "[\"network\"]"), ("cause", "lapse.by", "[\"cause\"]")];
    let mut bench = Bench::showing(switched(SwitchKind::Regroup, &choices));
    bench.shows(&["R regroup"]).press("R").shows(&["network now"]).press("↓ net \n");
    assert!(bench.app.study().text().contains(r#"by = ["cause", "network"]"#));
}

#[test]
fn a_law_is_regrouped_by_any_column_of_the_extract() {
    Bench::new().press("2Rcause\n").shows(&["cause rate", "In force"]);
}

#[test]
fn one_key_goes_round_the_laws_from_the_current_one() {
    let choices = [("monthly", "lapse.step", "month"), ("yearly", "lapse.step", "year")];
    let mut bench = Bench::showing(switched(SwitchKind::Law, &choices));
    bench.shows(&["L law"]).press("L").shows(&["Law 1 of 2: monthly"]);
    assert!(bench.app.study().text().contains("step = \"month\""));
    bench.hides("L law").press("L").shows(&["no other law"]);
}

#[test]
fn a_simulated_change_has_its_error_and_says_when_it_is_noise() {
    let table = |ratio: f64, stray: f64| {
        let table = Table::of("made.up", &[0]).rate("ratio", "", move |_| ratio);
        let table = table.sampled(|_| vec![ratio + stray, ratio - stray]);
        table.rate("ratio_error", "", move |_| stray).done().unwrap()
    };
    for (now, shown) in [(2.10, "(+10.00 ±1.00)"), (2.005, "(+0.50 ±1.00 noise)")] {
        let mut bench = Bench::showing(table(now, 0.05));
        let sheet =
            Sheet::compared(table(now, 0.05), Some(Ok(table(2.0, 0.04))), &Default::default());
        bench.app.pane_mut().stack.push(sheet.unwrap());
        bench.shows(&[shown, "ratio_error 5.00%"]).hides("(+1.00)");
        bench.app.look.glyphs = Glyphs::Ascii;
        bench.shows(&[&shown.replace(" ±", "+-")]);
    }
}
