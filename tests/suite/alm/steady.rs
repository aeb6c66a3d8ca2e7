//! Sobol draws, continuous trading, and the errors that are stated beside figures and changes.

use lapselab::Study;

use super::{cash_fund, figure, fund};
use crate::support::{PROGRAM, Scratch, assert_close, assert_refused, numbers, with};

fn steady(count: usize) -> Study {
    let settings = ["scenarios.draws=sobol", "alm.rebalance=always", "scenarios.years=8"];
    with(&fund("poor", count), &settings)
}

fn deviation(values: &[f64]) -> f64 {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    let squares: f64 = values.iter().map(|value| (value - mean).powi(2)).sum();
    (squares / (values.len() - 1) as f64).sqrt()
}

fn root_mean_square(values: &[f64]) -> f64 {
    (values.iter().map(|value| value * value).sum::<f64>() / values.len() as f64).sqrt()
}

#[test]
fn sobol_errors_match_the_spread_over_seeds_and_beat_random_draws() {
    // 123 scenarios leave the scramblings unequal.
    let (mut values, mut errors) = (Vec::new(), Vec::new());
    for seed in 1..=30 {
        let table = with(&steady(123), &[&format!("scenarios.seed={seed}")]).run("alm.value");
        values.extend(numbers(table.as_ref().unwrap(), "pvfp"));
        errors.extend(numbers(table.as_ref().unwrap(), "pvfp_error"));
    }
    assert_close(root_mean_square(&errors) / deviation(&values), 1.0, 0.4);
    let random = with(&steady(2000), &["scenarios.draws=random", "scenarios.antithetic=false"]);
    let error = figure(&random, "alm.value", "pvfp_error");
    assert!(root_mean_square(&errors) < 0.8 * error * (2000.0f64 / 123.0).sqrt());
    let mean = values.iter().sum::<f64>() / 30.0;
    assert_close(mean, figure(&random, "alm.value", "pvfp"), 4.0 * error);
}

#[test]
fn a_sobol_scenario_is_the_same_whatever_the_count() {
    let profits = |count| {
        numbers(&with(&steady(count), &["alm.scenario=21"]).run("alm.accounts").unwrap(), "profit")
    };
    assert_eq!(profits(21), profits(64));
}

#[test]
fn a_change_has_its_own_error_and_a_new_seed_is_noise() {
    let scratch = Scratch::new();
    cash_fund(&scratch, "years = 6\nlapse = 0.05", "margin = 0.005");
    let text = std::fs::read_to_string(scratch.path().join("study.toml")).unwrap();
    let text = text.replace("format = 1", "format = 2").replace("count = 0", "count = 64");
    scratch.write("before.toml", &text);
    let waterfall = |after: String| {
        scratch.write("after.toml", after);
        let arguments = ["diff", "before.toml", "after.toml", "--format", "json"];
        let json: serde_json::Value =
            serde_json::from_slice(&scratch.lapselab(&arguments).stdout).unwrap();
        let errors = [0, 1].map(|row| json["diff.waterfall"][row]["error"].as_f64().unwrap());
        assert_close(json["alm.value"][0]["pvfp_change_error"].as_f64().unwrap(), errors[1], 1e-12);
        let text = String::from_utf8(scratch.lapselab(&arguments[..3]).stdout).unwrap();
        (errors[1] / errors[0], text.contains("standard errors: pvfp_change"))
    };
    let (error, is_noise) = waterfall(text.replace("lapse = 0.05", "lapse = 0.06"));
    assert!(error < 0.2 && !is_noise, "the change has {error} of the level's error");
    let (error, is_noise) = waterfall(text.replace("count = 64", "count = 64\nseed = 2"));
    assert!(error > 0.5 && is_noise, "the change has {error} of the level's error");
}

#[test]
fn new_bonds_are_bought_along_the_ladder() {
    // On a flat curve every par bond earns the same, so the ladder changes nothing.
    let scratch = Scratch::new();
    let study = cash_fund(&scratch, "years = 12", "allocation = { bond = 1 }\nmargin = 0.005");
    let study = with(&study, &["alm.rebalance=always"]);
    let ladder = with(&study, &["alm.reinvestment={ 2 = 0.25, 10 = 0.75 }"]);
    assert_close(figure(&ladder, "alm.value", "pvfp"), figure(&study, "alm.value", "pvfp"), 1e-9);
    // When rates rise by 2 points in year 2, the loss is that of the two maturities, weighted.
    let loss = |reinvestment: &str| {
        let setting = format!("alm.reinvestment={reinvestment}");
        let stressed = ["alm.stresses.up.rates=[0, 0.02]", "scenarios.years=2", &setting];
        numbers(&with(&study, &stressed).run("alm.stress").unwrap(), "change")[1]
    };
    let mixed = loss("{ 4 = 0.25, 10 = 0.75 }");
    assert_close(mixed, 0.25 * loss("4") + 0.75 * loss("10"), 0.03 * mixed.abs());
    assert!(loss("10") < 2.0 * loss("4") && mixed < 0.0);
}

#[test]
fn a_ladder_must_add_up() {
    let fault = |ladder| fund("poor", 0).set("alm.reinvestment", ladder).unwrap_err().to_string();
    assert!(fault("{ 5 = 0.5, 10 = 0.4 }").contains("add up to 0.9"));
    assert!(fault("{ 5 = 0.5, 60 = 0.5 }").contains("1 to 50"));
    assert_refused(&with(&steady(8), &["alm.scenario=9"]), "alm.accounts", &["the last is 8"]);
}

#[test]
fn the_bytes_are_the_same_on_any_instructions_and_threads() {
    let study = concat!(env!("CARGO_MANIFEST_DIR"), "/sample-data/funds/poor.toml");
    let run = |instructions: &str, threads: &str| {
        let mut command = std::process::Command::new(PROGRAM);
        command.env("LAPSELAB_SIMD", instructions).args(["--threads", threads, "run", study]);
        command.args(["alm.value", "alm.flows", "--format", "json"]);
        command.args(["--set", "scenarios.draws=sobol", "--set", "scenarios.count=139"]);
        command.output().unwrap().stdout
    };
    let widest = run("widest", "1");
    assert!(widest.len() > 1000 && widest == run("baseline", "3"));
}

#[test]
fn a_scenario_replayed_alone_is_the_one_that_was_counted() {
    let study = steady(11);
    let first_profit = |number| {
        figure(&with(&study, &[&format!("alm.scenario={number}")]), "alm.accounts", "profit")
    };
    let mean = (1..=11).map(first_profit).sum::<f64>() / 11.0;
    assert_close(figure(&study, "alm.flows", "profit"), mean, 1e-6);
}
