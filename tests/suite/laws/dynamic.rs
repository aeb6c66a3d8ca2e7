//! Dynamic lapses: found where they are, and not where they are not.

use rand::RngExt;
use rand_distr::LogNormal;

use super::*;

/// Twenty years of one open book. `level` multiplies the structural law of each year.
fn history(
    scratch: &Scratch,
    random: &mut Random,
    gaps: &[f64],
    (slope, contracts): (f64, f64),
    level: &mut dyn FnMut(usize, &mut Random) -> f64,
) -> Study {
    let mut rates = "year,served,market\n".to_owned();
    let mut counts = "duration,year,events,exposure\n".to_owned();
    for (year, gap) in gaps.iter().enumerate() {
        writeln!(rates, "{},0.025,{}", 1999 + year, 0.025 + gap).unwrap();
        let level = level(year, random);
        for duration in 0..6 {
            let hazard = level * proportional(1, duration) + slope * (gap - 0.005).max(0.0);
            let events = draw(random, contracts, hazard);
            writeln!(counts, "{duration},{},{events},{contracts}", 2000 + year).unwrap();
        }
    }
    scratch.write("rates.csv", rates);
    study_of(scratch, &counts, "dynamic.rates = 'rates.csv'")
}

fn noisy(scratch: &Scratch, seed: u64, slope: f64, contracts: f64, noise: f64) -> Study {
    let random = &mut Random::seed_from_u64(seed);
    let gaps: Vec<f64> = (0..20).map(|_| random.random_range(-0.01..0.025)).collect();
    let level = &mut |_, random: &mut Random| LogNormal::new(0.0, noise).unwrap().sample(random);
    history(scratch, random, &gaps, (slope, contracts), level)
}

fn interval(study: &Study) -> [f64; 2] {
    let law = study.run("lapse.dynamic").unwrap();
    ["lower", "upper"].map(|column| numbers(&law, column)[0])
}

#[test]
fn the_interval_covers_the_slope_and_noise_is_seldom_taken_for_one() {
    let scratch = Scratch::new();
    for (slope, noise) in [(1.5, 0.1), (0.0, 0.3)] {
        let intervals = (0..15).map(|seed| interval(&noisy(&scratch, seed, slope, 5000.0, noise)));
        let intervals: Vec<[f64; 2]> = intervals.collect();
        let covering = intervals.iter().filter(|[lower, upper]| (*lower..*upper).contains(&slope));
        assert!(covering.count() >= 13, "{intervals:?}");
        assert!(slope == 0.0 || intervals.iter().all(|[lower, _]| *lower > 0.0));
    }
}

#[test]
fn more_contracts_are_no_more_evidence_than_their_years() {
    let scratch = Scratch::new();
    let [thick, vast] = [1e5, 1e7].map(|contracts| {
        let random = &mut Random::seed_from_u64(1);
        let gaps: Vec<f64> = (0..20).map(|year| 0.002 * f64::from(year * 7 % 20) - 0.01).collect();
        let level = &mut |year: usize, _: &mut Random| [0.8, 1.0, 1.25][year % 3];
        let [lower, upper] = interval(&history(&scratch, random, &gaps, (1.5, contracts), level));
        upper - lower
    });
    assert_close(vast / thick, 1.0, 0.1);
}

#[test]
fn a_slope_that_a_trend_explains_is_not_identified() {
    let scratch = Scratch::new();
    let random = &mut Random::seed_from_u64(2);
    let gaps: Vec<f64> =
        (0..20).map(|year| 0.0015 * f64::from(year) + 0.001 * f64::from(year % 2)).collect();
    let level = &mut |year: usize, _: &mut Random| 1.0 + 0.04 * year as f64;
    let law =
        history(&scratch, random, &gaps, (0.0, 50_000.0), level).run("lapse.dynamic").unwrap();
    assert!(numbers(&law, "lower")[0] > 0.0 && numbers(&law, "trend_lower")[0] < 0.0);
    assert_eq!(texts(&law, "verdict"), ["not identified"]);
}

#[test]
fn few_years_or_equal_gaps_give_no_slope() {
    let scratch = Scratch::new();
    for gaps in [&[0.0, 0.01, 0.02, 0.03, 0.0][..], &[0.01; 12]] {
        let random = &mut Random::seed_from_u64(3);
        let study = history(&scratch, random, gaps, (1.5, 5000.0), &mut |_, _| 1.0);
        let law = study.run("lapse.dynamic").unwrap();
        assert!(law.number(0, "slope").is_none() && texts(&law, "verdict") == ["not identified"]);
        assert_eq!(study.run("lapse.dynamic_years").unwrap().len(), gaps.len());
    }
}

#[test]
fn the_demos_dynamic_law_is_found_again() {
    let study = sample("demo/study.toml");
    let law = study.run("lapse.dynamic").unwrap();
    let [lower, upper] = interval(&study);
    assert!(texts(&law, "verdict") == ["identified"] && lower < 2.0 && 2.0 < upper);
    assert_close(numbers(&law, "threshold")[0], 0.005, 0.005);
}

#[test]
fn the_alm_model_takes_the_fitted_law_and_a_structural_law_net_of_it() {
    let fitted = ["alm.corridor=fitted", "alm.dynamic_lapse.maximum=0", "scenarios.count=16"];
    let demo = sample("demo/study.toml");
    let study = with(&demo, &fitted);
    let years = study.run("lapse.dynamic_years").unwrap();
    for (alm, fitted) in numbers(&years, "alm").into_iter().zip(numbers(&years, "fitted")) {
        assert_close(alm, fitted, 1e-12);
    }
    assert!(warns(&study.run("alm.value").unwrap(), "of the scenarios' years lie beyond"));

    // Only 2005 to 2014 had dynamic lapses. Net of them, a longer window gives the same law.
    let surrenders = |study: &Study| numbers(&study.run("runoff.flows").unwrap(), "surrenders")[1];
    let longer = ["lapse.from=2005-01-01", "lapse.to=2014-12-31"];
    let clean = surrenders(&demo);
    assert!(surrenders(&with(&demo, &longer)) > 1.3 * clean);
    assert_close(
        surrenders(&with(&with(&study, &longer), &["lapse.dynamic.to=2022-12-31"])) / clean,
        1.0,
        0.15,
    );

    let blind = with(&study, &["lapse.dynamic.from=2015-01-01"]);
    crate::support::assert_refused(&blind, "alm.value", &["alm.corridor", "not identified"]);
}
