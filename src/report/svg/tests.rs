use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;
use crate::base::table::Lines;

fn table(rows: &[(f64, f64)]) -> Table {
    let rows: Vec<_> = rows.iter().enumerate().collect();
    let table = Table::of("made.up", &rows).label("name", "", |row| format!("<b>{}", row.0));
    table
        .index("x", "", |row| row.0)
        .amount("a", "", |row| row.1.0)
        .amount("b", "", |row| row.1.1)
        .done()
        .unwrap()
}

fn plots() -> [Plot; 6] {
    let [name, x, a, b] = ["name", "x", "a", "b"].map(str::to_owned);
    [
        Lines::against("x").line("a").points("b").band("a", "b").volume("b").into(),
        Plot::Histogram { x: a.clone(), count: b.clone() },
        Plot::Bars { labels: vec![name.clone()], values: vec![a.clone(), b.clone()] },
        Plot::Tornado { label: name.clone(), low: a.clone(), high: b },
        Plot::Waterfall { label: name.clone(), value: a.clone() },
        Plot::HeatMap { x, y: name, value: a, centre: 1.0 },
    ]
}

fn drawn(plot: &Plot, rows: &[(f64, f64)]) -> Option<String> {
    draw(plot, &table(rows), &(0..rows.len()).collect::<Vec<_>>(), "")
}

/// The value of an attribute in each rectangle.
fn of_bars(picture: &str, attribute: &str) -> Vec<f64> {
    let value =
        |bar: &str| bar.split(&format!(" {attribute}=\"")).nth(1)?.split('"').next()?.parse().ok();
    picture.split("<rect").skip(1).filter_map(value).collect()
}

#[test]
fn every_kind_of_plot_is_drawn_unless_it_has_no_rows() {
    for plot in plots() {
        assert!(
            drawn(&plot, &[(1.0, 2.0), (3.0, 5.0)]).is_some() && drawn(&plot, &[]).is_none(),
            "{plot:?}"
        );
    }
}

#[test]
fn the_steps_of_a_waterfall_start_where_the_last_ended() {
    let picture =
        drawn(&plots()[4], &[(100.0, 0.0), (100.0, 0.0), (-150.0, 0.0), (50.0, 0.0)]).unwrap();
    let lefts = of_bars(&picture, "x");
    let widths = of_bars(&picture, "width");
    let amount = |length: f64| (100.0 * length / widths[0]).round();
    let spans: Vec<_> =
        (0..4).map(|bar| (amount(lefts[bar] - lefts[0]), amount(widths[bar]))).collect();
    assert_eq!(spans, [(0.0, 100.0), (100.0, 100.0), (50.0, 150.0), (0.0, 50.0)]);
}

#[test]
fn a_waterfall_between_high_levels_is_cut_and_says_so() {
    let picture = drawn(&plots()[4], &[(200.0, 0.0), (10.0, 0.0), (210.0, 0.0)]).unwrap();
    assert!(picture.contains("the axis is cut"));
    assert_eq!(picture.matches("stroke=\"#fff\"").count(), 2, "one break in each level");
    let widths = of_bars(&picture, "width");
    assert_eq!((widths[2] / widths[1] * 10.0).round(), 15.0);
    let whole = drawn(&plots()[4], &[(100.0, 0.0), (110.0, 0.0), (210.0, 0.0)]).unwrap();
    assert!(!whole.contains("is cut") && !whole.contains("#fff"));
}

#[test]
fn a_line_is_dashed_where_it_rests_on_no_data() {
    let plot = Lines::against("x").line("a").supported("b").into();
    let picture = drawn(&plot, &[(1.0, 5.0), (2.0, 5.0), (2.0, 0.0), (2.0, f64::NAN)]).unwrap();
    assert!(picture.contains("stroke-dasharray") && picture.contains("no data"));
    assert!(!drawn(&plot, &[(1.0, 5.0), (2.0, 5.0)]).unwrap().contains("stroke-dasharray"));
}

#[test]
fn a_line_breaks_at_an_undefined_value() {
    assert_eq!(sparkline(&[1.0, 2.0, f64::NAN, 3.0, 4.0]).matches("fill=\"none\"").count(), 2);
}

proptest! {
    #![proptest_config(Config {
        cases: 128, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default()
    })]

    #[test]
    fn any_numbers_give_a_sound_picture(
        rows in prop::collection::vec((prop::num::f64::ANY, prop::num::f64::ANY), 0..6)
    ) {
        let trend: Vec<_> = rows.iter().map(|row| row.0).collect();
        let plots = plots();
        let pictures = plots.iter().filter_map(|plot| drawn(plot, &rows));
        for picture in pictures.chain([sparkline(&trend)]) {
            let is_unsound = ["NaN", "inf", "<b>"].iter().any(|word| picture.contains(word));
            prop_assert!(!is_unsound, "{picture}");
        }
    }
}
