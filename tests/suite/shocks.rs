//! Lapse shocks, from a ledger or an extract to the rounded figures.

use lapselab::Study;

use crate::support::{Scratch, assert_close, assert_refused, numbers, sample, texts, with};

const LEDGER: &str = "[ledger]\npath = 'ledger.csv'\n[shocks]\nby = ['product']\ndraws = 2000\n";

/// Maarek (2014). Its segments are, in order, Article 39, Article 82/83, Contract X and RVD.
fn pensions(settings: &[&str]) -> Study {
    with(&with(&sample("pensions/study.toml"), &["shocks.draws=2000"]), settings)
}

/// Asserts that the three segments without large lapses have these figures, which the thesis gives
/// in per cent.
#[track_caller]
fn assert_published(study: &Study, table: &str, column: &str, published: [f64; 3], tolerance: f64) {
    for (found, published) in numbers(&study.run(table).unwrap(), column)[1..].iter().zip(published)
    {
        assert_close(100.0 * found, published, tolerance);
    }
}

/// One product, "A", with these lines of `year,opening_reserve,surrendered`.
fn aggregated(scratch: &Scratch, lines: &str) -> Study {
    let lines: String = lines.split_whitespace().map(|line| format!("A,{line}\n")).collect();
    scratch.write("ledger.csv", format!("product,year,opening_reserve,surrendered\n{lines}"));
    scratch.study(LEDGER)
}

/// Synthetic. Each year has a reserve of 10,000, with five contracts of 1,000 at first and ten of
/// 500 later.
/// One of them surrenders 250 in the odd years, and a hundred small ones surrender 1% on average.
fn by_contract(scratch: &Scratch) -> Study {
    let mut ledger = String::from("product,id,year,opening_reserve,surrendered\n");
    for (year, small) in (2001..).zip([0.4, 0.5, 0.6, 0.45, 0.55, 0.5]) {
        let large = if year < 2003 { 5 } else { 10 };
        for id in 0..large {
            ledger += &format!(
                "A,L{id},{year},{},{}\n",
                5000 / large,
                if id == 0 { year % 2 * 250 } else { 0 }
            );
        }
        ledger.extend((0..100).map(|id| format!("A,S{id},{year},50,{}\n", 2.0 * small)));
    }
    scratch.write("ledger.csv", ledger);
    scratch.study(&format!("{LEDGER}large = 250\nlaw = 'normal'"))
}

#[test]
fn the_published_shocks_are_reproduced() {
    let study = pensions(&[]);
    let result = study.run("shocks.result").unwrap();
    assert_eq!(texts(&result, "law")[1..], ["lognormal", "lognormal", "normal"]);
    assert_eq!(numbers(&result, "rounded_up")[1..], [0.44, 0.84, 0.40]);
    assert_eq!(numbers(&result, "rounded_down")[1..], [-0.40, -0.68, -0.40]);
    assert_published(&study, "shocks.result", "estimation_up", [38.34, 56.67, 37.71], 0.005);
    assert_published(&study, "shocks.result", "estimation_down", [-38.88, -66.97, -37.71], 0.005);
    assert_published(&study, "shocks.result", "process_up", [21.36, 61.14, 11.90], 0.05);
    assert_published(&study, "shocks.result", "process_down", [-7.90, -10.23, -11.11], 0.01);
    assert!(texts(&result, "reason")[2].contains("rejects the normal"));
    assert!(result.warnings().is_empty(), "{:?}", result.warnings());
}

#[test]
fn the_published_bands_and_tests_are_reproduced() {
    let study = pensions(&[]);
    assert_published(&study, "shocks.bands", "annual_upper", [3.52, 0.04, 0.52], 0.01);
    assert_published(&study, "shocks.bands", "annual_lower", [0.80, 0.00, 0.10], 0.01);
    assert_published(&study, "shocks.bands", "mean_upper", [2.47, 0.03, 0.42], 0.01);
    // The normal law's Lilliefors and Anderson-Darling statistics for RVD.
    let statistics = numbers(&study.run("shocks.tests").unwrap(), "statistic");
    assert_close(statistics[19], 0.2799, 5e-5);
    assert_close(statistics[20], 0.6259, 5e-5);
}

#[test]
fn every_law_is_shown_and_one_is_chosen() {
    let laws = pensions(&[]).run("shocks.laws").unwrap();
    assert_eq!(
        texts(&laws, "law")[8..12],
        ["normal", "lognormal", "lognormal-moments", "bootstrap"]
    );
    assert_eq!(texts(&laws, "chosen")[8..12], ["", "yes", "", ""]);
    // Contract X has a coefficient of variation of 0.9487: v = ln(1 + 0.9487² ÷ 8), and exp(z√v −
    // v/2) − 1 = 120%.
    assert_close(numbers(&laws, "estimation_up")[10], 1.20, 0.005);
}

#[test]
fn an_override_changes_its_segment_alone() {
    let before = pensions(&[]).run("shocks.result").unwrap();
    let after =
        pensions(&["shocks.segments.\"contract x\".law=normal"]).run("shocks.result").unwrap();
    let changed: Vec<bool> =
        (0..4).map(|row| before.number(row, "up") != after.number(row, "up")).collect();
    assert_eq!(changed, [false, false, true, false]);
    assert!(after.warnings()[0].contains("Contract X") && after.warnings()[0].contains("rejects"));
}

#[test]
fn an_override_must_name_one_segment() {
    assert_refused(
        &pensions(&["shocks.segments.RDV.law=normal"]),
        "shocks.result",
        &["segments.RDV", "\"RVD\""],
    );
    let twice = pensions(&["shocks.segments.RVD.law=normal", "shocks.segments.rvd.level=0.99"]);
    assert_refused(&twice, "shocks.result", &["same segment"]);
}

#[test]
fn later_years_are_monitored_and_old_calibrations_flagged() {
    let study = pensions(&["shocks.to=2010"]);
    let monitor = study.run("shocks.monitor").unwrap();
    assert_eq!(texts(&monitor, "status")[21..24], ["outside", "outside", "inside"]);
    assert_eq!(texts(&monitor, "period")[20..22], ["calibration", "after"]);
    assert_eq!(
        texts(&study.run("shocks.summary").unwrap(), "review")[2],
        "2011 outside; 2012 outside"
    );

    let bands = |as_of: &str| with(&study, &[as_of]).run("shocks.bands").unwrap();
    assert_eq!(texts(&bands("shocks.as_of=2015"), "calibration")[0], "current");
    assert_eq!(texts(&bands("shocks.as_of=2016"), "calibration")[0], "stale");
    assert!(bands("shocks.as_of=2016").warnings()[0].contains("more than 5 years old"));
}

#[test]
fn a_faulty_history_is_refused_with_its_segment_and_year() {
    let faults = [
        ("2003,100,-2", "negative surrendered amount"),
        ("2003,-100,2", "negative reserve"),
        ("2003,0,0", "zero opening reserve"),
        ("", "missing"),
    ];
    for (line, fault) in faults {
        let scratch = Scratch::new();
        let later = "2004,100,1 2005,100,2 2006,100,3 2007,100,2 2008,100,4";
        let study = aggregated(&scratch, &format!("2002,100,1 {line} {later}"));
        for from in ["shocks.from=2002", "shocks.from=2003"] {
            assert_refused(
                &with(&study, &[from]),
                "shocks.result",
                &["segment \"A\"", "year 2003", fault],
            );
        }
        assert_refused(
            &with(&study, &["shocks.from=2005"]),
            "shocks.result",
            &["\"A\"", "5 whole years", "2005 to"],
        );

        // Outside the calibration the year is only reported.
        let monitor = with(&study, &["shocks.from=2004"]).run("shocks.monitor").unwrap();
        assert!(
            monitor
                .warnings()
                .iter()
                .any(|warning| warning.contains("2003") && warning.contains(fault))
        );
    }
}

#[test]
fn a_zero_rate_rules_out_the_lognormal() {
    let scratch = Scratch::new();
    let study = aggregated(&scratch, "2001,100,2 2002,100,0 2003,100,3 2004,100,1 2005,100,4");
    assert_eq!(texts(&study.run("shocks.result").unwrap(), "law"), ["normal"]);
    assert_eq!(study.run("shocks.tests").unwrap().number(3, "p_value"), None);
    assert_eq!(study.run("shocks.laws").unwrap().number(1, "up"), None);
    assert_refused(
        &with(&study, &["shocks.law=lognormal"]),
        "shocks.result",
        &["\"A\"", "2002", "lognormal"],
    );
}

#[test]
fn settings_that_cannot_apply_are_refused() {
    assert_refused(
        &pensions(&["shocks.large=5e6"]),
        "shocks.result",
        &["shocks.large", "by contract"],
    );
    assert_refused(&pensions(&[]), "shocks.large", &["needs shocks.large"]);
    assert_refused(
        &pensions(&["shocks.from=2012", "shocks.to=2008"]),
        "shocks.result",
        &["shocks.from", "after"],
    );
    let scratch = Scratch::new();
    let idle = aggregated(&scratch, "2001,9,0 2002,9,0 2003,9,0 2004,9,0 2005,9,0");
    assert_refused(&idle, "shocks.result", &["\"A\"", "no meaning"]);
}

#[test]
fn large_lapses_worked_by_hand() {
    let scratch = Scratch::new();
    let study = with(&by_contract(&scratch), &["shocks.portfolio=open"]);
    assert_eq!(
        numbers(&study.run("shocks.counts").unwrap(), "restated"),
        [2.0, 0.0, 1.0, 0.0, 1.0, 0.0]
    );

    // Each lapse is 5% of the reserve. Over 20 years their number is Poisson(13.3), from 5 to 24 at
    // 99%.
    let large = study.run("shocks.large").unwrap();
    let figure = |column| large.number(0, column).unwrap();
    assert_close(figure("frequency"), 2.0 / 3.0, 1e-12);
    assert_close(figure("mean"), 0.05 * 2.0 / 3.0, 1e-12);
    assert_close(figure("upper"), 24.0 * 0.05 / 20.0, 0.003);
    assert_close(figure("lower"), 5.0 * 0.05 / 20.0, 0.003);

    // The ordinary rates have a mean of 1% and a variance of 2e-6; the large ones add 2.5% every
    // other year.
    let (reach, result) =
        (2.575_829_3 * 0.0002f64.sqrt() / 10.0, study.run("shocks.result").unwrap());
    assert_close(numbers(&result, "best_estimate")[0], 0.0225, 1e-12);
    let quantile = 0.01 + reach / 6f64.sqrt() + figure("upper");
    assert_close(numbers(&result, "estimation_up")[0], quantile / 0.0225 - 1.0, 1e-6);
    // The 99.5% quantile of a Poisson(2/3) count is 3, so the frequency becomes (4 + 3) ÷ 7.
    let new_mean = 0.01 + reach / 7.0 + 0.05;
    assert_close(numbers(&result, "process_up")[0], new_mean / (0.01 + figure("mean")) - 1.0, 1e-6);

    assert_eq!(texts(&study.run("shocks.summary").unwrap(), "review"), ["bias lessens down"]);

    let observed = with(&study, &["shocks.severity=observed"]).run("shocks.large").unwrap();
    assert_close(numbers(&observed, "severity")[0], (0.25 + 0.5 + 0.5) / 3.0, 1e-12);
}

#[test]
fn each_threshold_gives_the_shocks_of_a_study_with_it() {
    let scratch = Scratch::new();
    let study = by_contract(&scratch);
    let thresholds = study.run("shocks.thresholds").unwrap();
    assert_eq!(numbers(&thresholds, "threshold"), [50.0, 125.0, 250.0, 500.0, 1250.0]);
    assert_eq!(numbers(&thresholds, "large_lapses"), [3.0, 3.0, 3.0, 0.0, 0.0]);
    assert_eq!(thresholds.number(2, "up"), study.run("shocks.result").unwrap().number(0, "up"));

    // A threshold that nothing reaches changes nothing.
    let plain = scratch.study(&format!("{LEDGER}law = 'normal'")).run("shocks.result").unwrap();
    assert_eq!(thresholds.number(4, "up"), plain.number(0, "up"));
}

#[test]
fn simulations_depend_on_the_seed_and_not_on_the_threads() {
    let scratch = Scratch::new();
    by_contract(&scratch);
    let run = |threads: &str, seed: &str| {
        let tables = ["shocks.result", "shocks.large", "shocks.bootstrap", "shocks.coverage"];
        let options = ["--format", "json", "--threads", threads, "--set", seed];
        let output = scratch.lapselab(&[&["run", "study.toml"][..], &tables, &options].concat());
        assert!(output.status.success());
        output.stdout
    };
    assert_eq!(run("1", "shocks.seed=1"), run("3", "shocks.seed=1"));
    assert_ne!(run("1", "shocks.seed=1"), run("1", "shocks.seed=2"));
}

#[test]
fn without_a_ledger_the_rates_are_in_number_over_whole_years() {
    let scratch = Scratch::new();
    let mut extract = String::from("issue,exit,cause\n");
    extract += &"2000-07-01,,active\n".repeat(100);
    for (year, lapses) in (2000..).zip([30, 2, 4, 3, 5, 2]) {
        extract += &format!("2000-07-01,{year}-12-31,lapse\n").repeat(lapses);
    }
    scratch.write("extract.csv", extract + "2000-07-01,2006-03-01,lapse\n");
    let study = scratch.study(
        "[extract]\npath = 'extract.csv'\ncolumns = { issue_date = 'issue', exit_date = 'exit', \
         cause = 'cause' }\ncauses \
         = { surrender = 'lapse', in_force = 'active' }\n[shocks]",
    );
    let periods = texts(&study.run("shocks.rates").unwrap(), "period");
    assert_eq!(
        [&periods[0], &periods[1], &periods[6]],
        ["incomplete", "calibration", "incomplete"]
    );
    let expected = (2.0 / 117.0 + 4.0 / 115.0 + 3.0 / 111.0 + 5.0 / 108.0 + 2.0 / 103.0) / 5.0;
    assert_close(numbers(&study.run("shocks.result").unwrap(), "best_estimate")[0], expected, 5e-4);

    let narrower = with(&study, &["lapse.from=2003-01-01"]).run("shocks.result").unwrap();
    assert!(narrower.warnings()[0].contains("wider than the window of [lapse]"));
}

#[test]
fn the_shocks_can_follow_the_window_of_the_lapse_law() {
    let demo = sample("demo/study.toml");
    let best_estimate = |settings: &[&str]| {
        numbers(&with(&demo, settings).run("shocks.result").unwrap(), "best_estimate")
    };
    let following =
        best_estimate(&["shocks.draws=200", "lapse.from=2016-07-01", "lapse.to=2024-12-30"]);
    assert_eq!(
        following,
        best_estimate(&[
            "shocks.draws=200",
            "shocks.window=all",
            "shocks.from=2017",
            "shocks.to=2023"
        ])
    );
    assert_ne!(following, best_estimate(&["shocks.draws=200"]));
}

#[test]
fn distinct_contracts_lapse_until_the_pool_is_empty() {
    let scratch = Scratch::new();
    let large =
        |settings: &[&str]| with(&by_contract(&scratch), settings).run("shocks.large").unwrap();
    let distinct = large(&["shocks.portfolio=distinct"]);
    let figure = |name| numbers(&distinct, name)[0];
    assert_close(figure("simulated_mean"), figure("mean"), 4.0 * figure("mean_error"));
    assert!(numbers(&large(&[]), "mean")[0] < figure("mean"));
    assert!(figure("mean") < numbers(&large(&["shocks.portfolio=open"]), "mean")[0]);
    // In 150 years all ten contracts of 500 leave, out of 10,000.
    let emptied = large(&["shocks.portfolio=distinct", "shocks.years=150"]);
    assert_close(numbers(&emptied, "mean")[0], 0.5 / 150.0, 1e-12);
}

#[test]
fn a_short_segment_is_named_and_stops_no_other() {
    let scratch = Scratch::new();
    let lines = "A,2004,100,1\nA,2005,100,2\nB,2001,100,2\nB,2002,100,3\nB,2003,100,2\nB,2004,100,1\nB,2005,100,9\n";
    scratch.write("ledger.csv", format!("product,year,opening_reserve,surrendered\n{lines}"));
    let study = with(&scratch.study(LEDGER), &["shocks.law=normal", "shocks.level=0.9"]);
    let summary = study.run("shocks.summary").unwrap();
    assert_eq!(texts(&summary, "product"), ["B", "A"]);
    assert_eq!(summary.number(1, "rounded_up"), None);
    assert!(
        summary.warnings()[0].contains("\"A\"") && summary.warnings()[0].contains("the ledger's")
    );
    // The mean is 3.4% and the deviation √10.3%, so one year in ten is above 7.51%.
    assert_close(numbers(&summary, "one_year_rate")[0], 0.0751, 1e-4);
    assert_eq!(texts(&summary, "years_above_one_year")[0], "2005");
    assert_refused(&with(&study, &["shocks.source=extract"]), "shocks.result", &["[extract]"]);
}
