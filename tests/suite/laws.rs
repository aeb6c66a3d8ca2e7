//! Laws fitted to counts drawn from known hazards: their errors, their bands and their tails.

mod dynamic;
mod inputs;

use std::fmt::Write;

use lapselab::{Study, Table};
use rand::SeedableRng;
use rand_distr::{Binomial, Distribution};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

use crate::support::{Scratch, assert_close, numbers, sample, texts, with};

const NETWORKS: [(&str, f64); 3] = [("a", 1.0), ("b", 1.5), ("c", 0.8)];
const BANDS: [(&str, f64); 3] = [("x", 0.7), ("y", 1.0), ("z", 1.3)];
const DURATIONS: usize = 20;

/// A study of these counts. `rest` goes on from the `[lapse]` section.
fn study_of(scratch: &Scratch, counts: &str, rest: &str) -> Study {
    scratch.write("counts.csv", counts);
    let text = format!("format = 2\n[lapse]\ncounts = 'counts.csv'\n{rest}");
    Study::open(scratch.write("study.toml", text)).unwrap()
}

fn warns(table: &Table, words: &str) -> bool {
    table.warnings().iter().any(|warning| warning.contains(words))
}

fn rate_of(hazard: f64) -> f64 {
    1.0 - (-hazard).exp()
}

fn draw(random: &mut Random, trials: f64, hazard: f64) -> u64 {
    Binomial::new(trials as u64, rate_of(hazard)).unwrap().sample(random)
}

fn proportional(segment: usize, duration: usize) -> f64 {
    let shape = if duration == 8 { 0.13 } else { 0.03 + 0.025 * (-(duration as f64) / 3.0).exp() };
    shape * NETWORKS[segment / 3].1 * BANDS[segment % 3].1
}

/// Nine segments, each with `contracts` at duration 0 and fewer every year.
fn book(seed: u64, contracts: f64, hazard: fn(usize, usize) -> f64) -> String {
    let mut random = Random::seed_from_u64(seed);
    let mut counts = "network,band,duration,events,exposure\n".to_owned();
    for (segment, duration) in (0..9 * DURATIONS).map(|at| (at / DURATIONS, at % DURATIONS)) {
        let trials = (contracts * 0.87f64.powi(duration as i32)).round();
        let events = draw(&mut random, trials, hazard(segment, duration));
        let (network, band) = (NETWORKS[segment / 3].0, BANDS[segment % 3].0);
        writeln!(counts, "{network},{band},{duration},{events},{trials}").unwrap();
    }
    counts
}

const BY_SEGMENT: &str = "by = ['network', 'band']\nsmooth.jump = 8";

/// For each observed row of a law: its segment, its relative error, and whether its band covers.
fn errors(law: &Table, hazard: &dyn Fn(usize, usize) -> f64) -> Vec<(usize, f64, bool)> {
    let [rate, lower, upper] = ["rate", "lower", "upper"].map(|column| numbers(law, column));
    let error = |row: usize| {
        let truth = rate_of(hazard(row / 40, row % 40));
        (row / 40, rate[row] / truth - 1.0, lower[row] <= truth && truth <= upper[row])
    };
    (0..law.len()).filter(|row| row % 40 < DURATIONS).map(error).collect()
}

fn root_mean_square(errors: &[(usize, f64, bool)]) -> f64 {
    (errors.iter().map(|error| error.1.powi(2)).sum::<f64>() / errors.len() as f64).sqrt()
}

fn coverage(errors: &[(usize, f64, bool)]) -> f64 {
    errors.iter().filter(|error| error.2).count() as f64 / errors.len() as f64
}

#[test]
fn credibility_halves_the_error_of_thin_segments_and_its_bands_cover() {
    let scratch = Scratch::new();
    let [pooled, separate] = ["credibility", "whittaker-likelihood"].map(|method| {
        let of_book = |seed| {
            let settings = format!("{BY_SEGMENT}\nsmooth.method = '{method}'");
            let study = study_of(&scratch, &book(seed, 600.0, proportional), &settings);
            errors(&study.run("lapse.law").unwrap(), &proportional)
        };
        (0..12).flat_map(of_book).collect::<Vec<_>>()
    });
    assert!(root_mean_square(&pooled) < 0.55 * root_mean_square(&separate));
    assert!((0.9..0.995).contains(&coverage(&pooled)), "{}", coverage(&pooled));
}

#[test]
fn a_thick_segment_keeps_a_shape_that_no_factors_give() {
    fn crossing(segment: usize, duration: usize) -> f64 {
        let own = if segment == 8 { 0.6 + 2.4 * (-(duration as f64) / 4.0).exp() } else { 1.0 };
        own * proportional(segment, duration)
    }
    let scratch = Scratch::new();
    let study = study_of(&scratch, &book(1, 20_000.0, crossing), BY_SEGMENT);
    let odd = |study: &Study| {
        let all = errors(&study.run("lapse.law").unwrap(), &crossing);
        root_mean_square(&all[8 * DURATIONS..])
    };
    let pooled = with(&study, &["lapse.smooth.method=pooled"]);
    assert!(odd(&study) < 0.09 && odd(&pooled) > 0.3, "{} {}", odd(&study), odd(&pooled));
    assert!(numbers(&study.run("lapse.summary").unwrap(), "credibility")[8] > 0.9);

    // The pool's law is wrong for it, and says so wherever it goes.
    assert!(texts(&pooled.run("lapse.summary").unwrap(), "verdict")[8].starts_with("rejected"));
    let tested = with(&pooled, &["backtest.law={law='fitted', factor=1.1}"]);
    assert!(warns(&tested.run("backtest.summary").unwrap(), "rejected by its own test"));
    assert!(!warns(&study.run("lapse.law").unwrap(), "rejected"));
}

#[test]
fn credibility_is_of_the_shape_and_not_of_the_level() {
    // The two networks differ by a factor, which says nothing of either's own shape.
    let study = with(&sample("demo/study.toml"), &["lapse.by=['network']"]);
    let weights = numbers(&study.run("lapse.summary").unwrap(), "credibility");
    assert!(weights.iter().all(|weight| (0.4..0.9).contains(weight)), "{weights:?}");
}

#[test]
fn the_band_of_every_method_covers_a_law_that_it_can_take() {
    let hazard = |_, duration: usize| {
        0.04 * ((duration as f64 + 1.0).powf(1.1) - (duration as f64).powf(1.1))
    };
    let scratch = Scratch::new();
    let books = (0..40).map(|seed| {
        let mut random = Random::seed_from_u64(seed);
        let line = |at| format!("{at},{},2000\n", draw(&mut random, 2000.0, hazard(0, at)));
        "duration,events,exposure\n".to_owned() + &(0..DURATIONS).map(line).collect::<String>()
    });
    let methods = [
        "{method='none'}",
        "{method='whittaker', lambda=3}",
        "{method='whittaker-likelihood'}",
        "{method='weibull'}",
        "{method='weibull', fit='survival'}",
        "{method='poisson', degree=4}",
    ];
    let mut found = vec![Vec::new(); methods.len()];
    for counts in books {
        let study = study_of(&scratch, &counts, "");
        for (method, found) in methods.iter().zip(&mut found) {
            let law = with(&study, &[&format!("lapse.smooth={method}")]).run("lapse.law").unwrap();
            found.extend(errors(&law, &hazard));
        }
    }
    for (method, found) in methods.iter().zip(found) {
        assert!((0.88..0.995).contains(&coverage(&found)), "{method}: {}", coverage(&found));
    }
}

/// The same counts at durations 0 to 3 for each of these segments.
fn flat(segments: &[(&str, u32, u32)]) -> String {
    let lines = segments.iter().flat_map(|(labels, events, time)| {
        (0..4).map(move |duration| format!("{labels},{duration},{events},{time},{time}\n"))
    });
    "network,band,duration,events,exposure,central_exposure\n".to_owned()
        + &lines.collect::<String>()
}

const POOLED: &str =
    "by = ['network', 'band']\nsmooth = { method = 'pooled', exposure = 'central' }";

#[test]
fn a_factor_is_the_ratio_of_hazards_with_its_textbook_interval() {
    let scratch = Scratch::new();
    let study = study_of(&scratch, &flat(&[("a,x", 10, 1000), ("b,x", 30, 1500)]), POOLED);
    let factors = study.run("lapse.factors").unwrap();
    assert_eq!(texts(&factors, "status"), ["base", "higher", "base"]);
    // 120 in 6,000 against 40 in 4,000; the log of the ratio has a variance of 1/120 + 1/40.
    let reach = 1.959_964 * (1.0f64 / 120.0 + 1.0 / 40.0).sqrt();
    assert_close(numbers(&factors, "factor")[1], 2.0, 1e-6);
    assert_close(numbers(&factors, "upper")[1], 2.0 * reach.exp(), 1e-5);
}

#[test]
fn empty_segments_empty_levels_and_nested_variables_say_so() {
    let scratch = Scratch::new();
    let counts = flat(&[
        ("a,x", 0, 50),
        ("b,x", 10, 1000),
        ("b,y", 20, 1000),
        ("c,x", 40, 1000),
        ("c,y", 0, 1),
    ]);
    let study = study_of(&scratch, &counts, POOLED);
    let factors = study.run("lapse.factors").unwrap();
    assert_eq!(texts(&factors, "status")[..2], ["no events, so no finite factor", "base"]);
    let summary = study.run("lapse.summary").unwrap();
    assert!(warns(&summary, "network = a"));
    assert_eq!(texts(&summary, "status")[4], "no events: the law is the pool's");
    // a has 0.01^⅔ × 0.04^⅓, by the exposures of b and c. (c, y) is c × y, where the 3.2 exits that
    // did not come take off 3.2 × (1/400 + 1/800 + 1/1600), by the events of the other three.
    let rates = numbers(&study.run("lapse.law").unwrap(), "rate");
    assert_close(rates[0], rate_of(0.01587), 1e-4);
    assert_close(rates[4 * 40], rate_of(0.08 * (1.0 - 0.014)), 1e-4);

    let nested = flat(&[("a,x", 10, 1000), ("b,x", 20, 1000), ("c,y", 40, 1000)]);
    let study = study_of(&scratch, &nested, POOLED);
    let factors = study.run("lapse.factors").unwrap();
    assert_eq!(texts(&factors, "status")[4], "cannot be told from the other variables");
    assert_close(numbers(&study.run("lapse.law").unwrap(), "rate")[80], rate_of(0.04), 1e-8);
}

#[test]
fn a_variable_with_more_levels_than_steps_gives_each_its_own_hazard() {
    let names: Vec<String> = (1..=12).map(|level| format!("{level},x")).collect();
    let segments: Vec<_> =
        names.iter().zip(1..).map(|(name, n)| (name.as_str(), 5 * n, 1000)).collect();
    let scratch = Scratch::new();
    let pooled = study_of(&scratch, &flat(&segments), POOLED);
    for study in [with(&pooled, &["lapse.smooth.method=credibility"]), pooled] {
        let rates = numbers(&study.run("lapse.law").unwrap(), "rate");
        for level in 0..12 {
            assert_close(rates[40 * level + 2], rate_of(0.005 * (level + 1) as f64), 1e-7);
        }
    }
}

#[test]
fn the_tail_is_the_mean_of_the_last_steps_that_hold_enough_events() {
    let scratch = Scratch::new();
    let counts = "duration,events,exposure\n0,500,1000\n1,80,800\n2,90,300\n3,29,200\n4,1,100\n";
    let study = study_of(&scratch, counts, "smooth = { method = 'none', jump = 2 }");
    let tail = |settings: &[&str]| {
        let law = with(&study, settings).run("lapse.law").unwrap();
        (numbers(&law, "rate")[39], warns(&law, "far below the last credible"))
    };
    // Durations 4, 3 and 1 hold 110 events in 1,100; the jump is passed over.
    assert_close(tail(&[]).0, 0.1, 1e-12);
    assert_close(tail(&["lapse.smooth.tail_events=30"]).0, 0.1, 1e-12);
    assert!(!tail(&[]).1);
    assert_eq!(tail(&["lapse.smooth.tail=last"]), (0.01, true));
    assert_eq!(tail(&["lapse.smooth.tail={law=0.3, factor=0.25}"]), (0.075, false));
    assert_close(numbers(&study.run("lapse.summary").unwrap(), "no_data")[0], 35.0 / 40.0, 1e-12);
}

#[test]
fn a_monthly_pool_finds_the_demos_factors() {
    let study =
        with(&sample("demo/study.toml"), &["lapse.step=month", "lapse.smooth.range=[0,119]"]);
    let factors = study.run("lapse.factors").unwrap();
    let [lower, upper] = ["lower", "upper"].map(|column| numbers(&factors, column));
    for (row, truth) in [(1, 1.5), (3, 1.0 / 1.3), (4, 0.7 / 1.3)] {
        assert!(lower[row] < truth && truth < upper[row], "row {row}");
    }
}

#[test]
fn pooled_mortality_is_a_ratio_to_the_reference() {
    let settings = ["mortality.smooth.method=pooled", "mortality.closing=none"];
    let study = with(&sample("demo/study.toml"), &settings);
    let ratios = numbers(&study.run("mortality.summary").unwrap(), "ratio");
    let standardised = numbers(&study.run("mortality.ratio").unwrap(), "ratio");
    for sex in 0..2 {
        assert_close(ratios[sex], 0.8, 0.09);
        assert_close(ratios[sex], standardised[sex], 0.02);
    }
    // Far below the range as within it, the hazard is that share of the table's.
    let ours = numbers(&study.run("mortality.law").unwrap(), "rate");
    let table = with(&study, &["mortality.smooth={method='none', range=[109, 110]}"]);
    let theirs = numbers(&table.run("mortality.law").unwrap(), "rate");
    for age in [20, 70, 100] {
        assert_close((1.0 - ours[age]).ln() / (1.0 - theirs[age]).ln(), ratios[0], 1e-9);
    }
}

#[test]
fn a_surface_recovers_a_trend_by_year_and_keeps_its_jump() {
    let hazard = |duration: usize, year: usize| {
        proportional(1, duration) * (0.04 * year as f64 - 0.002 * (year * year) as f64).exp()
    };
    let mut random = Random::seed_from_u64(5);
    let mut counts = "duration,year,events,exposure\n".to_owned();
    for (year, duration) in (0..10 * 15).map(|cell| (cell / 15, cell % 15)) {
        let events = draw(&mut random, 5000.0, hazard(duration, year));
        writeln!(counts, "{duration},{},{events},5000", 2010 + year).unwrap();
    }
    let scratch = Scratch::new();
    let settings = "smooth.jump = 8\nsurface = {}\nexclude = [[2014-01-01, 2014-12-31]]";
    let surface = study_of(&scratch, &counts, settings).run("lapse.surface").unwrap();
    let [rate, lower, upper] = ["rate", "lower", "upper"].map(|column| numbers(&surface, column));
    assert_eq!((rate.len(), numbers(&surface, "events")[4 * 15]), (150, 0.0));
    let truth = |cell: usize| rate_of(hazard(cell % 15, cell / 15));
    assert!((0..150).all(|cell| (rate[cell] / truth(cell) - 1.0).abs() < 0.1));
    let covered = (0..150).filter(|&cell| (lower[cell]..upper[cell]).contains(&truth(cell)));
    assert!(covered.count() > 130);
}

#[test]
fn partial_surrenders_smooth_to_the_demos_flat_rate() {
    let study = with(&sample("demo/study.toml"), &["lapse.partial.smooth.method=credibility"]);
    let partial = study.run("lapse.partial").unwrap();
    let error = |column| {
        let errors = numbers(&partial, column).into_iter().map(|rate| (rate - 0.025).powi(2));
        (errors.sum::<f64>() / partial.len() as f64).sqrt()
    };
    assert!(error("law") < 0.002 && error("rate") > 0.006, "{} {}", error("law"), error("rate"));
}
