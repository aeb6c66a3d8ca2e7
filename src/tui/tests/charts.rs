//! Charts on screen, in every kind of terminal.

use super::*;

#[test]
fn each_chart_has_its_scale_and_names() {
    let mut bench = Bench::showing(charted(&RATES));
    bench.shows(&["c 1/6", "10%┤", "• rate", "░ band", "x: year", "─2001─"]);
    bench.press("c").shows(&["█ rate ░ upper", "15.00%"]).press("c").shows(&["█ rate x: year"]);
    bench.press("c").shows(&["█ lower ░ upper"]).press("c").shows(&["+10.00", "rise"]);
    bench.press("c").shows(&["2000 2001 2002 2003", "++"]);
}

#[test]
fn a_crowded_heat_map_has_one_sign_to_a_cell() {
    let rates: Vec<_> = (0..30).map(|year| f64::from(year % 3) * 0.05).collect();
    Bench::showing(charted(&rates)).press("ccccc").shows(&["▼ <1", "▲ >9%", "▼ ▲ · ▼"]);
}

#[test]
fn no_value_and_no_window_breaks_a_chart() {
    let hard: [&[f64]; 7] = [
        &[],
        &[0.0],
        &[f64::NAN; 3],
        &[5.0; 3],
        &[-1e290, f64::INFINITY, 1e290],
        &[1e-300, 0.0, -3e-17],
        &RATES,
    ];
    for values in hard {
        let mut bench = Bench::showing(charted(values));
        for _ in 0..6 {
            for size in [(0, 0), (2, 2), (19, 9), (22, 10), (30, 11), (24, 19), (80, 24)] {
                bench.size = size;
                assert!(!bench.press("z").screen().contains("NaN"));
            }
            bench.press("c");
        }
    }
}

#[test]
fn the_plainest_terminal_gets_only_ascii_and_no_colour() {
    let mut bench = Bench::showing(charted(&RATES));
    bench.app.look = Look { glyphs: Glyphs::Ascii, colour: false };
    bench.shows(&[">2000 Reseau", "!2001 ????"]);
    for key in "cccccc?".chars() {
        let buffer = bench.press(&key.to_string()).buffer();
        assert!(
            buffer.content.iter().all(|cell| cell.symbol().is_ascii() && cell.fg == Color::Reset)
        );
    }
}

#[test]
fn lines_differ_by_more_than_colour_and_signs_keep_their_meaning_in_ascii() {
    let rows = [(1, 0.1), (2, 0.3)];
    let table =
        Table::of("made.up", &rows).index("year", "", |row| row.0).rate("up", "", |row| row.1);
    let table = table
        .rate("down", "", |row| -row.1)
        .done()
        .unwrap()
        .with_note("Leakage 3 ± 5, or ±2, if p ≤ 1.");
    let mut bench = Bench::showing(
        table.with_chart(Chart::new("Two", Lines::against("year").line("up").line("down"))),
    );
    bench.shows(&["⠒ up + down"]).app.look.glyphs = Glyphs::Ascii;
    bench.shows(&["Leakage 3+/-5, or+-2, if p <=1."]);
}
