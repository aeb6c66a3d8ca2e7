//! Charts on screen, in every kind of terminal.

use super::*;

#[test]
fn each_chart_has_its_scale_and_names() {
    let mut bench = Bench::showing(charted(&RATES));
    bench.shows(&["c 1/6", "12%┤", "• rate", "⠐⠐ band", "x: year", "─2001─"]);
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
    bench.shows(&["⠒⠒ up + down"]).app.look.glyphs = Glyphs::Ascii;
    bench.shows(&["Leakage 3+/-5, or+-2, if p <=1."]);
}

/// Two segments' flat laws over twenty years, with data for the first ten.
fn laws() -> Table {
    let segments = [("Agency", 0.04), ("Broker", 0.08)];
    let rows: Vec<_> = segments.iter().flat_map(|it| (0..20).map(move |year| (it, year))).collect();
    let table = Table::of("made.up", &rows)
        .label("network", "", |row| row.0.0)
        .index("duration", "", |row| row.1)
        .rate("law", "", |row| row.0.1)
        .rate("lower", "", |row| row.0.1 - 0.02)
        .rate("upper", "", |row| row.0.1 + 0.004)
        .count("exposure", "", |row| if row.1 < 10 { 50 } else { 0 });
    let plot = Lines::against("duration").line("law").band("lower", "upper").supported("exposure");
    table.done().unwrap().with_chart(Chart::new("Law", plot).by(&["network".into()]))
}

#[test]
fn a_band_is_two_edges_and_a_law_is_dashed_where_it_has_no_data() {
    let mut bench = Bench::showing(laws());
    for glyphs in [Glyphs::Braille, Glyphs::Blocks, Glyphs::Ascii] {
        bench.app.look = Look { glyphs, colour: false };
        let screen = bench.shows(&["- - no data", "band"]).hides("░").screen();
        let law =
            screen.lines().find(|line| line.matches('-').count() > 15 && !line.contains("--+"));
        let second_half: String = law.unwrap().chars().skip(48).collect();
        assert!(second_half.matches('-').count() >= 14, "{screen}");
        assert!(!second_half.contains("--"), "{screen}");
    }
}

#[test]
fn one_key_overlays_the_segments_and_takes_them_apart() {
    let mut bench = Bench::showing(laws());
    bench.shows(&["Agency: Law", "o overlay"]).press("o");
    let screen = bench.shows(&["All segments: law", "1 Agency 2 Broker", "8%┤"]).screen();
    let line_of = |mark: char| {
        let is_drawn =
            |line: &str| line.chars().skip(6).any(|c| c == mark) && line.contains("- - -");
        screen.lines().position(is_drawn).unwrap()
    };
    assert!(line_of('2') < line_of('1'), "the higher law is drawn higher:\n{screen}");
    bench.press("o").shows(&["Agency: Law"]);
}

#[test]
fn a_waterfall_looks_cut_only_when_it_is() {
    Bench::showing(charted(&[2.0, -0.02, 0.05, 2.03])).press("cccc").shows(&["██ // █", "// cut"]);
    Bench::showing(charted(&[2.0, -1.0, 0.5, 1.5])).press("cccc").hides("//");
}

#[test]
fn a_large_surface_is_shown_whole_and_keeps_its_jump() {
    let cells: Vec<_> =
        (0..300).flat_map(|step| (2001..2026).map(move |year| (step, year))).collect();
    let table = Table::of("made.up", &cells)
        .index("duration", "", |cell| cell.0)
        .index("year", "", |cell| cell.1)
        .rate("rate", "", |cell| if cell.0 == 97 { 0.1 } else { 0.001 });
    let [x, y, value] = ["year", "duration", "rate"].map(str::to_owned);
    let map = Chart::new("Surface", Plot::HeatMap { x, y, value, centre: 0.0 });
    let mut bench = Bench::showing(table.done().unwrap().with_chart(map));
    let screen = bench.shows(&["x: duration", "█ >4.0%"]).screen();
    assert_eq!(screen.matches("·█·").count(), 7, "{screen}");
}
