//! Laws, mortality and back-tests, through the study.

use lapselab::{Study, Table};

use crate::support::{Scratch, assert_close, assert_refused, numbers, sample, texts, with};

const EXTRACT: &str = r#"
[extract]
path = "contracts.csv"
columns = { id = "id", issue_date = "issue", exit_date = "exit", cause = "cause", birth_date = "birth" }
causes = { surrender = ["surrender"], death = ["death"], in_force = ["in force"] }
"#;

/// In years of 365 days, where 15 March starts the second fifth and 8 August the fourth.
const CONTRACTS: &str = "id,holder,network,birth,issue,exit,cause
a,p,agency,1950-01-01,2001-01-01,,in force
b,q,agency,1960-03-15,2001-01-01,2002-08-07,surrender
c,r,web,1950-01-01,2001-03-15,2002-08-07,death
d,r,web,1950-01-01,2002-01-01,2002-08-07,death
";

const LEDGER: &str = "id,year,opening_reserve,surrendered,partial,death
a,2002,1000,0,100,0
b,2002,500,520,0,0
c,2002,2000,0,40,1990
d,2002,300,0,0,310
";

fn tiny(scratch: &Scratch) -> Study {
    scratch.write("contracts.csv", CONTRACTS);
    scratch.write("ledger.csv", LEDGER);
    let window = "from = 2002-01-01\nto = 2002-12-31";
    let sections = format!(
        "[ledger]\npath = \
         'ledger.csv'\n[lapse]\n{window}\n[mortality]\n{window}\n[backtest]\n{window}"
    );
    scratch.study(&format!("{EXTRACT}{sections}\nlaw = [0.1, 0.3]"))
}

/// The demo's files, with these sections in place of its own.
fn demo(sections: &[&str]) -> Study {
    with(&with(&sample("demo/study.toml"), &["lapse={}", "mortality={}", "backtest={}"]), sections)
}

#[track_caller]
fn assert_column(table: &Table, column: &str, expected: &[f64]) {
    let found = numbers(table, column);
    let agree = |(a, b): (&f64, &f64)| (a - b).abs() < 1e-9 || (a.is_nan() && b.is_nan());
    assert!(
        found.len() == expected.len() && found.iter().zip(expected).all(agree),
        "{column}: {found:?}, not {expected:?}"
    );
}

fn total(table: &Table, column: &str) -> f64 {
    numbers(table, column).iter().sum()
}

fn warns(table: &Table, words: &str) -> bool {
    table.warnings().iter().any(|warning| warning.contains(words))
}

fn cell(table: &Table, keys: &[(&str, &str)], column: &str) -> f64 {
    let has_keys = |&row: &usize| {
        keys.iter().all(|(name, value)| table.text(row, name).as_deref() == Some(value))
    };
    table.number((0..table.len()).find(has_keys).unwrap(), column).unwrap()
}

#[test]
fn a_back_test_in_number_worked_by_hand() {
    let scratch = Scratch::new();
    let by = |by: &str| {
        with(&tiny(&scratch), &[&format!("backtest.by={by}")]).run("backtest.summary").unwrap()
    };
    // Duration 0: a fifth of c and three fifths of d. Duration 1: a, b run on to its end, and two
    // fifths of c.
    let durations = by("['duration']");
    assert_column(&durations, "exposure", &[0.8, 2.4]);
    assert_column(&durations, "actual", &[0.0, 1.0]);
    assert_column(&durations, "expected", &[0.08, 0.72]);
    assert_column(&durations, "credibility", &[0.0, 1537f64.recip().sqrt()]);
    assert_close(numbers(&durations, "upper")[0], -(0.025f64.ln()) / 0.08, 1e-8);
    // b turns 42 after a fifth of the year, and surrenders at that age.
    let ages = by("['age', 'network']");
    assert_eq!(ages.column_names().take(2).collect::<Vec<_>>(), ["age", "network"]);
    assert_column(&ages, "age", &[41.0, 42.0, 52.0, 52.0]);
    assert_column(&ages, "expected", &[0.06, 0.24, 0.3, 0.2]);
    assert_column(&ages, "actual", &[0.0, 1.0, 0.0, 0.0]);
}

#[test]
fn amounts_partials_and_coverage_worked_by_hand() {
    let scratch = Scratch::new();
    let study = with(&tiny(&scratch), &["backtest.accounts.surrender={2002=650}"]);
    // On 1 January a and b are 1 year old, c is 0.8 and d is 0.
    let expected =
        1500.0 * 0.3 + 2000.0 * (1.0 - 0.9f64.powf(0.2) * 0.7f64.powf(0.8)) + 300.0 * 0.1;
    let amounts = study.run("backtest.amounts").unwrap();
    assert_column(&amounts, "expected", &[expected]);
    assert_column(&amounts, "ratio", &[520.0 / expected]);
    assert_column(&study.run("backtest.coverage").unwrap(), "coverage", &[0.8]);

    let partial = study.run("lapse.partial").unwrap();
    assert_column(&partial, "rate", &[40.0 / 2300.0, 100.0 / 1500.0]);
    assert_column(&partial, "share", &[1.0, 100.0 / 620.0]);
    let partials = with(
        &study,
        &["backtest.decrement=partial", "backtest.law=fitted", "backtest.by=['network']"],
    );
    let amounts = partials.run("backtest.amounts").unwrap();
    assert_column(&amounts, "actual", &[100.0, 40.0]);
    assert_close(numbers(&amounts, "expected")[0], 100.0, 1e-9);
    assert!(warns(&amounts, "overlaps"));
    assert_refused(&partials, "backtest.summary", &["backtest.amounts"]);

    let rates = format!(
        "backtest.law={:?}",
        (0..=52).map(|age| if age < 52 { 0.01 } else { 0.02 }).collect::<Vec<_>>()
    );
    let deaths =
        with(&study, &["backtest.decrement=death", &rates]).run("backtest.amounts").unwrap();
    assert_column(&deaths, "actual", &[2300.0]);
    assert_column(&deaths, "expected", &[500.0 * 0.01 + 3300.0 * 0.02]);

    let trend = study.run("lapse.trend").unwrap();
    assert_column(&trend, "rate", &[1.0 / 3.2]);
    assert_column(&trend, "amount_rate", &[520.0 / 3800.0]);
}

#[test]
fn a_ledger_by_segment_tests_a_flat_rate_with_no_extract() {
    let scratch = Scratch::new();
    scratch.write(
        "ledger.csv",
        "product,year,opening_reserve,surrendered\nA,2010,1000,60\nA,2011,1200,30\n",
    );
    let study = scratch
        .study("[ledger]\npath = 'ledger.csv'\n[backtest]\nlaw = 0.05\nby = ['product', 'year']");
    let amounts = study.run("backtest.amounts").unwrap();
    assert_column(&amounts, "ratio", &[1.2, 0.5]);
    assert_column(&amounts, "lower", &[f64::NAN; 2]);
}

#[test]
fn a_person_dies_once() {
    let scratch = Scratch::new();
    let at_52 = |study: &Study| {
        let crude = study.run("mortality.crude").unwrap();
        ["events", "central_exposure"].map(|column| cell(&crude, &[("age", "52")], column))
    };
    assert_eq!(at_52(&tiny(&scratch)), [2.0, 2.2]);
    let by_person =
        with(&tiny(&scratch), &["extract.columns.person=holder", "backtest.decrement=death"]);
    assert_eq!(at_52(&by_person), [1.0, 1.6]);
    assert_column(&by_person.run("backtest.summary").unwrap(), "actual", &[1.0]);
}

#[test]
fn ages_come_from_the_issue_age_when_there_is_no_birth_date() {
    let scratch = Scratch::new();
    let study = scratch.study(&EXTRACT.replace("birth_date = \"birth\"", "issue_age = \"age\""));
    scratch.write("contracts.csv", "id,age,issue,exit,cause\na,60,2001-01-01,2002-08-07,death\n");
    let crude = study.run("mortality.crude").unwrap();
    assert_column(&crude, "age", &[60.0, 61.0]);
    assert_column(&crude, "central_exposure", &[1.0, 0.6]);
    assert!(warns(&crude, "birth_date"));
    scratch.write(
        "contracts.csv",
        "id,age,issue,exit,cause\na,60,2001-01-01,,in force\nb,,2001-01-01,,in force\n",
    );
    assert_refused(&study, "mortality.crude", &["line 3", "issue age"]);
}

#[test]
fn exposure_with_no_rate_is_shown_and_warned_of() {
    let scratch = Scratch::new();
    scratch.write("law.csv", "duration,rate\n0,\n1,0.3\n");
    let study = with(&tiny(&scratch), &["backtest.law=law.csv"]);
    let whole = study.run("backtest.summary").unwrap();
    assert_column(&whole, "exposure", &[2.4]);
    assert_column(&whole, "unrated", &[0.8]);
    assert!(warns(&whole, "no rate") && warns(&study.run("backtest.amounts").unwrap(), "no rate"));
    let split = with(&study, &["backtest.by=['duration']"]).run("backtest.summary").unwrap();
    assert_eq!(texts(&split, "verdict"), ["no rate", "law holds"]);
    assert_column(&split, "expected", &[f64::NAN, 0.72]);

    scratch.write("agency.csv", "network,duration,rate\nagency,0,0.1\n");
    assert_refused(
        &with(&study, &["backtest.law=agency.csv"]),
        "backtest.summary",
        &["backtest.law", "web"],
    );
}

#[test]
fn a_segment_that_fails_says_why_and_the_others_go_on() {
    let scratch = Scratch::new();
    let study = with(
        &tiny(&scratch),
        &["lapse.by=['network']", "lapse.smooth.segments.Agency.method=none"],
    );
    let summary = study.run("lapse.summary").unwrap();
    assert_eq!(texts(&summary, "status"), ["few events: the band is wider than ±50%", "no events"]);
    assert!(warns(&summary, "\"web\": no events"));
    let rates = numbers(&study.run("lapse.law").unwrap(), "rate");
    assert!(
        rates[0].is_nan()
            && rates[1..40] == [0.5; 39]
            && rates[40..].iter().all(|rate| rate.is_nan())
    );
}

#[test]
fn wrong_settings_are_refused_by_name() {
    let scratch = Scratch::new();
    let cases = [
        ("lapse.smooth.segments.bank.method=none", "lapse.law", "lapse.smooth.segments.bank"),
        ("lapse.smooth.method=weibull-jump", "lapse.law", "lapse.smooth.jump"),
        ("lapse.smooth.jump=8.5", "lapse.law", "no step starts"),
        ("lapse.smooth.range=[9, 2]", "lapse.law", "lapse.smooth.range"),
        ("lapse.from=2003-01-01", "lapse.crude", "lapse.from"),
        ("lapse.to=9999-12-31", "lapse.crude", "150 years"),
        ("backtest.accounts.death={last=1}", "backtest.coverage", "backtest.accounts.death.last"),
        ("lapse.drivers=[]", "lapse.drivers", "lapse.drivers"),
    ];
    for (setting, table, word) in cases {
        assert_refused(&with(&tiny(&scratch), &[setting]), table, &[word]);
    }
}

#[test]
fn a_mortality_law_by_term_reads_back_by_age() {
    let scratch = Scratch::new();
    let study = with(
        &tiny(&scratch),
        &["mortality.by=['duration']", "mortality.smooth.method=none", "backtest.decrement=death"],
    );
    scratch.write(
        "contracts.csv",
        CONTRACTS.replace("network", "duration").replace("agency", "'+8").replace("web", "12"),
    );
    let arguments = "run study.toml mortality.law --format csv --set mortality.by=['duration'] \
         --set mortality.smooth.method=none";
    scratch.write("law.csv", scratch.lapselab(&arguments.split(' ').collect::<Vec<_>>()).stdout);
    let expected =
        |law| numbers(&with(&study, &[law]).run("backtest.summary").unwrap(), "expected");
    assert_eq!(expected("backtest.law=law.csv"), expected("backtest.law=fitted"));
}

#[test]
fn shocks_count_a_year_that_is_nearly_whole_or_named() {
    let book = |scratch: &Scratch, last_exit: &str| {
        let exits = (2001..2005).map(|year| format!("{year}-06-30")).chain([last_exit.to_owned()]);
        let rows: String =
            exits.map(|exit| format!("{exit},1950-01-01,2001-01-03,{exit},surrender\n")).collect();
        scratch.write(
            "contracts.csv",
            format!("id,birth,issue,exit,cause\n{rows}z,1950-01-01,2001-01-03,,in force\n"),
        );
        scratch.study(&format!("{EXTRACT}[shocks]"))
    };
    let scratch = Scratch::new();
    let study = book(&scratch, "2005-12-02");
    assert_eq!(texts(&study.run("shocks.rates").unwrap(), "period"), ["calibration"; 5]);
    let declared = with(&study, &["lapse.to=2005-12-31"]);
    let rates = |table| numbers(&declared.run(table).unwrap(), "rate");
    assert_eq!(rates("shocks.rates"), rates("lapse.trend"));

    let scratch = Scratch::new();
    let study = book(&scratch, "2005-08-31");
    assert!(study.run("shocks.result").is_err());
    assert!(warns(
        &with(&study, &["shocks.to=2005"]).run("shocks.result").unwrap(),
        "only a part of 2005"
    ));
}

#[test]
fn an_exported_law_reads_back_unchanged() {
    for (section, decrement, step) in [
        ("lapse", "surrender", "year"),
        ("lapse", "surrender", "month"),
        ("mortality", "death", "year"),
    ] {
        let scratch = Scratch::new();
        let extract = EXTRACT.replace(
            "contracts.csv",
            &format!("{}/sample-data/demo/contracts.csv", env!("CARGO_MANIFEST_DIR")),
        );
        let extract = extract
            .replace("\"issue\"", "\"issue_date\"")
            .replace("\"exit\"", "\"exit_date\"")
            .replace("\"birth\"", "\"birth_date\"");
        let study = scratch.study(&format!(
            "{extract}[{section}]\nto = 2020-12-31\nby = ['network']\nstep = '{step}'\n\
             [backtest]\nfrom = 2021-01-01\ndecrement = '{decrement}'\nby = ['duration', 'sex']"
        ));
        scratch.write(
            "law.csv",
            scratch
                .lapselab(&["run", "study.toml", &format!("{section}.law"), "--format", "csv"])
                .stdout,
        );
        let expected = |study: &Study| texts(&study.run("backtest.summary").unwrap(), "expected");
        assert_eq!(expected(&study), expected(&with(&study, &["backtest.law=law.csv"])));
    }
}

#[test]
fn every_breakdown_adds_up_to_the_same_totals() {
    let study =
        demo(&["lapse={step='month', by=['network'], to=2021-12-31}", "backtest.from=2023-03-15"]);
    let whole = study.run("backtest.summary").unwrap();
    assert!(!warns(&whole, "overlaps"));
    let split =
        with(&study, &["backtest.by=['year', 'sex', 'age']"]).run("backtest.summary").unwrap();
    for table in [split, study.run("backtest.heatmap").unwrap()] {
        for column in ["exposure", "actual", "expected"] {
            assert_close(total(&table, column), total(&whole, column), 1e-6);
        }
    }
}

#[test]
fn a_rolling_year_is_a_plain_back_test_of_the_years_before() {
    let study = demo(&["lapse={from=2015-01-01, by=['network']}", "backtest.from=2023-01-01"]);
    let rolling = study.run("backtest.rolling").unwrap();
    let plain = with(&study, &["lapse.to=2023-12-31", "backtest={from=2024-01-01, to=2024-12-31}"])
        .run("backtest.summary")
        .unwrap();
    let keys = [("network", "Broker"), ("year", "2024")];
    assert_close(cell(&rolling, &keys, "expected"), cell(&plain, &keys[..1], "expected"), 1e-9);
    assert_eq!(rolling.len(), 6);
}

#[test]
fn a_second_window_is_fitted_like_the_first() {
    let study = demo(&["lapse={from=2020-01-01, compare={to=2019-12-31}}"]);
    let other = numbers(&demo(&["lapse.to=2019-12-31"]).run("lapse.law").unwrap(), "rate");
    assert_eq!(numbers(&study.run("lapse.compare").unwrap(), "other_law")[..10], other[..10]);
}

#[test]
fn the_demos_lapse_laws_are_recovered() {
    let study = demo(&[
        "lapse={from=2015-01-01, to=2022-12-31, step='month', by=['network']}",
        "lapse.drivers=['network', 'age_band', 'sex']",
        "lapse.smooth={method='weibull-jump', jump=8}",
    ]);
    let fit = study.run("lapse.fit").unwrap();
    for (network, effect) in [("Agency", 1.0), ("Broker", 1.5)] {
        let parameter = |name| cell(&fit, &[("network", network)], name);
        assert_close(parameter("lambda_1") / effect, 0.035, 0.005);
        assert_close(parameter("gamma_1"), 0.9, 0.07);
        assert_close(-parameter("rho").ln() / effect, 0.07, 0.015);
        assert_close(parameter("gamma_2"), 0.85, 0.15);
    }
    let methods = study.run("lapse.methods").unwrap();
    let rank = |method| cell(&methods, &[("network", "Agency"), ("method", method)], "aic_rank");
    assert!(rank("weibull-jump") <= 2.0 && rank("weibull") >= 5.0);

    let drivers = study.run("lapse.drivers").unwrap();
    let p_value =
        |variable| cell(&drivers, &[("model", "weibull"), ("variable", variable)], "p_value");
    assert!(p_value("network") < 1e-9 && p_value("age_band") < 1e-9 && p_value("sex") > 0.01);
    let coefficients = study.run("lapse.coefficients").unwrap();
    assert_close(
        cell(&coefficients, &[("model", "exponential"), ("level", "Broker")], "time_ratio"),
        1.0 / 1.5,
        0.06,
    );
}

#[test]
fn the_demos_old_law_partials_and_mortality_are_recovered() {
    let study = demo(&[
        "backtest={from=2015-01-01, to=2022-12-31, law='old-law.csv', by=[]}",
        "mortality={by=['sex'], references={M='TH00-02', F='TF00-02'}}",
    ]);
    let old = study.run("backtest.summary").unwrap();
    assert_close(numbers(&old, "ratio")[0], 1.0 / 0.8, 0.06);
    assert_eq!(texts(&old, "verdict"), ["law too low"]);
    let partial = study.run("lapse.partial").unwrap();
    assert_close(total(&partial, "partial") / total(&partial, "opening_reserve"), 0.025, 0.003);
    let ratio = study.run("mortality.ratio").unwrap();
    assert!(
        numbers(&ratio, "lower").iter().all(|&end| end < 0.82)
            && numbers(&ratio, "upper").iter().all(|&end| (0.78..1.0).contains(&end))
    );
}

#[test]
fn a_reference_opens_the_law_and_a_generation_reads_its_own_rates() {
    let study =
        demo(&["mortality={reference='TGF05', closing='coale-kisker', smooth={range=[55, 92]}}"]);
    let rates = numbers(&study.run("mortality.law").unwrap(), "rate");
    assert!(
        rates.len() == 111
            && rates[110] == 1.0
            && rates[60..].is_sorted()
            && rates[1..50].iter().all(|&rate| rate < 0.003)
    );

    // Later generations live longer, so at one age the table expects fewer deaths as the years go
    // by.
    let by_year = with(&study, &["backtest={decrement='death', law='TGF05', by=['age', 'year']}"])
        .run("backtest.summary")
        .unwrap();
    let rate = |year| {
        ["expected", "exposure"]
            .map(|column| cell(&by_year, &[("age", "70"), ("year", year)], column))
    };
    assert!(rate("2024")[0] / rate("2024")[1] < 0.95 * rate("2014")[0] / rate("2014")[1]);
}
