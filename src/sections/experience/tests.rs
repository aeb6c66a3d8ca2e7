use crate::base::progress::Progress;
use crate::base::table::{Plot, Table};
use crate::study::{Study, Topic};

/// The demo's files, with sections that fill every table.
fn demo() -> Study {
    let mut study =
        Study::open(concat!(env!("CARGO_MANIFEST_DIR"), "/sample-data/demo/study.toml")).unwrap();
    let sections = [
        (
            "lapse",
            "{ to = 2022-12-31, by = ['network', 'sex'], drivers = ['sex'], compare.from = \
             2023-01-01 }",
        ),
        (
            "mortality",
            "{ by = ['sex'], reference = 'TH00-02', drivers = ['sex'], compare.from = 2020-01-01 }",
        ),
        (
            "backtest",
            "{ from = 2024-01-01, by = ['age', 'network', 'year'], accounts.death.2024 = 1e6 }",
        ),
    ];
    sections.iter().for_each(|(key, value)| study.set(key, value).unwrap());
    study
}

fn total(table: &Table, column: &str) -> f64 {
    (0..table.len()).filter_map(|row| table.number(row, column)).sum()
}

#[test]
fn a_new_smoothing_or_estimator_counts_no_contract_again() {
    let mut study = demo();
    let mut work_after = |key: &str, value: &str| {
        study.set(key, value).unwrap();
        for table in ["lapse.summary", "lapse.methods", "backtest.summary", "backtest.rolling"] {
            study.run(table).unwrap();
        }
        (["contracts", "counts", "cells"].map(|stage| study.runs(stage)), study.runs("fitted laws"))
    };
    let (counting, fits) = work_after("lapse.smooth", "{ method = 'weibull' }");
    assert!(counting.iter().all(|&runs| runs > 0));
    assert_eq!(work_after("lapse.smooth.method", "whittaker"), (counting, 2 * fits));
    assert_eq!(work_after("lapse.estimator", "actuarial"), (counting, 3 * fits));
    assert_eq!(work_after("lapse.drivers", "['network']"), (counting, 3 * fits));
}

#[test]
fn the_contracts_behind_a_row_add_up_to_it() {
    let study = demo();
    let in_number = |events| [("exposure", "cell_exposure"), (events, "cell_event")];
    let tables = [
        ("lapse.summary", in_number("events")),
        ("lapse.crude", in_number("events")),
        ("lapse.trend", in_number("events")),
        ("mortality.ratio", in_number("actual")),
        ("backtest.summary", in_number("actual")),
        ("backtest.heatmap", in_number("actual")),
        ("backtest.amounts", [("opening_reserve", "opening_reserve"), ("actual", "surrendered")]),
        ("lapse.partial", [("opening_reserve", "opening_reserve"), ("partial", "partial")]),
    ];
    for (name, columns) in tables {
        let table = study.run(name).unwrap();
        let row = table.len() / 2;
        let behind = table.drill(row, &Progress::default()).unwrap();
        for (column, listed) in columns {
            assert!(
                (total(&behind, listed) - table.number(row, column).unwrap()).abs() < 1e-6,
                "{name}: {column}"
            );
        }
    }
}

#[test]
fn adopting_a_method_gives_its_segment_the_law_that_was_ranked() {
    let mut study = demo();
    study.set("lapse.smooth", "{ jump = 8, lambda = 50, segments.'broker,m'.order = 3 }").unwrap();
    let methods = study.run("lapse.methods").unwrap();
    let row = (0..methods.len())
        .rfind(|&row| methods.text(row, "method").unwrap() == "whittaker")
        .unwrap();
    methods.adoption(row).unwrap().iter().for_each(|(key, value)| study.set(key, value).unwrap());
    let fit = study.run("lapse.fit").unwrap();
    assert_eq!([2, 3].map(|row| fit.text(row, "method").unwrap()), ["credibility", "whittaker"]);
    assert_eq!(fit.number(3, "parameters"), methods.number(row, "parameters"));
}

#[test]
fn every_chart_names_columns_that_exist() {
    let mut study = demo();
    study.set("lapse.dynamic", "{ rates = 'rate-history.csv', from = 2002-01-01 }").unwrap();
    study.set("lapse.surface.against", "year").unwrap();
    study.set("mortality.surface.against", "year").unwrap();
    let sections = crate::study::SECTIONS
        .iter()
        .filter(|section| matches!(section.topic, Topic::Laws | Topic::Backtest));
    for spec in sections.flat_map(|section| section.tables) {
        let table = study.run(spec.name).unwrap();
        let is_list = ["backtest.spikes", "backtest.remedies"].contains(&spec.name);
        assert!(is_list || !table.charts().is_empty(), "{}", spec.name);
        for chart in table.charts() {
            let names: Vec<&String> = match &chart.plot {
                Plot::Lines(plot) => {
                    let bands = plot.bands.iter().flat_map(|(lower, upper)| [lower, upper]);
                    plot.lines
                        .iter()
                        .chain(&plot.points)
                        .chain(&plot.volume)
                        .chain([&plot.x])
                        .chain(bands)
                        .collect()
                }
                Plot::Bars { labels, values } => labels.iter().chain(values).collect(),
                Plot::HeatMap { x, y, value, .. } => vec![x, y, value],
                other => panic!("{other:?}"),
            };
            let (data, rows) = chart.rows_for(&table, 0);
            assert!(
                !rows.is_empty()
                    && names.into_iter().chain(&chart.by).all(|name| data.column(name).is_some()),
                "{}",
                spec.name
            );
        }
    }
}
