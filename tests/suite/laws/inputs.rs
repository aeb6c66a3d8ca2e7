//! What a law is fitted on, and how it is given: exclusions, amounts, counts and adjustments.

use super::*;
use crate::support::assert_refused;

/// Three contracts of 1 January 2020, of which the largest leaves at the end of 2021.
fn three(scratch: &Scratch) -> Study {
    scratch.write(
        "contracts.csv",
        "id,issue_date,exit_date,cause\na,2020-01-01,2021-12-31,surrender\n\
         b,2020-01-01,,in force\nc,2020-01-01,,in force\n",
    );
    scratch.write(
        "ledger.csv",
        "id,year,opening_reserve,surrendered,partial\na,2021,600,600,0\nb,2021,300,0,50\n\
         c,2021,100,0,0\n",
    );
    scratch.study(
        "[extract]\npath = 'contracts.csv'\ncolumns.id = 'id'\n\
         bands.size = { of = 'opening_reserve', breaks = [200] }\n\
         [ledger]\npath = 'ledger.csv'\n[lapse]\nfrom = 2021-01-01\nto = 2021-12-31",
    )
}

#[test]
fn rates_in_amount_worked_by_hand() {
    let scratch = Scratch::new();
    let crude = |settings: &[&str]| with(&three(&scratch), settings).run("lapse.crude").unwrap();
    let full = crude(&["lapse.weight=amount"]);
    assert_close(numbers(&full, "rate")[0], 0.6, 1e-12);
    assert_close(numbers(&full, "events")[0], 600.0, 1e-9);
    // 1,000² ÷ (600² + 300² + 100²).
    assert_close(numbers(&full, "contracts")[0], 100.0 / 46.0, 1e-12);
    assert_close(
        numbers(&crude(&["lapse.weight=amount", "lapse.outflow=all"]), "rate")[0],
        0.65,
        1e-12,
    );
    assert_refused(&with(&three(&scratch), &["lapse.outflow=all"]), "lapse.crude", &["amount"]);

    let by_size = crude(&["lapse.by=['size']"]);
    assert_eq!(texts(&by_size, "size"), ["<200", ">=200"]);
    assert_eq!(numbers(&by_size, "rate"), [0.0, 0.5]);
    assert_close(
        numbers(&crude(&["lapse.by=['size']", "lapse.weight=amount"]), "rate")[1],
        6.0 / 9.0,
        1e-12,
    );
}

#[test]
fn a_law_with_partial_surrenders_in_it_is_tested_on_both_kinds() {
    let scratch = Scratch::new();
    let settings = ["lapse.weight=amount", "lapse.smooth.method=none", "backtest.from=2021-01-01"];
    let full = with(&three(&scratch), &settings);
    assert!(warns(&full.run("backtest.summary").unwrap(), "fitted in amounts"));
    // It is fitted on 600 + 50 of 1,000, and so expects just that.
    let all = with(&full, &["lapse.outflow=all"]);
    for table in ["backtest.verdict", "backtest.amounts"] {
        let table = all.run(table).unwrap();
        assert_close(numbers(&table, "actual")[0], 650.0, 1e-9);
        assert_close(numbers(&table, "ratio")[0], 1.0, 1e-9);
    }
    assert_refused(&all, "backtest.summary", &["partial surrenders", "backtest.amounts"]);
}

#[test]
fn a_ledger_that_forgets_its_leavers_is_pointed_out() {
    let scratch = Scratch::new();
    let study = with(&three(&scratch), &["lapse.weight=amount"]);
    scratch.write("ledger.csv", "id,year,opening_reserve,surrendered\nb,2021,300,0\n");
    assert!(warns(&study.run("lapse.crude").unwrap(), "1 of 1 surrender"));
}

#[test]
fn a_window_with_a_hole_is_the_sum_of_its_parts() {
    let demo = with(&sample("demo/study.toml"), &["lapse.by=[]"]);
    let totals = |settings: &[&str]| {
        let crude = with(&demo, settings).run("lapse.crude").unwrap();
        ["events", "exposure"].map(|column| numbers(&crude, column).iter().sum::<f64>())
    };
    for weight in ["lapse.weight=number", "lapse.weight=amount"] {
        let holes = "lapse.exclude=[[2018-03-05, 2019-01-31], [2018-12-01, 2019-06-30]]";
        let whole = totals(&[weight, holes]);
        let before = totals(&[weight, "lapse.to=2018-03-04"]);
        let after = totals(&[weight, "lapse.from=2019-07-01"]);
        (0..2).for_each(|at| assert_close((before[at] + after[at]) / whole[at], 1.0, 1e-12));
    }
    let backwards = with(&demo, &["lapse.exclude=[[2019-01-01, 2018-01-01]]"]);
    assert_refused(&backwards, "lapse.crude", &["lapse.exclude"]);
}

#[test]
fn exported_crude_rates_give_the_same_law_as_counts() {
    let scratch = Scratch::new();
    let demo = format!("{}/sample-data/demo/study.toml", env!("CARGO_MANIFEST_DIR"));
    let crude = scratch.lapselab(&["run", &demo, "lapse.crude", "--format", "csv"]).stdout;
    let settings = "by = ['network', 'age_band']\nsmooth.jump = 8";
    let counted = study_of(&scratch, &String::from_utf8(crude).unwrap(), settings);
    let direct = with(&sample("demo/study.toml"), &["lapse.estimator=hoem"]);
    let [counted, direct] = [counted, direct].map(|study| {
        let mut rates = numbers(&study.run("lapse.law").unwrap(), "rate");
        // A file's labels are not in the order of the bands.
        rates.sort_by(f64::total_cmp);
        rates
    });
    counted.iter().zip(direct).for_each(|(counted, direct)| assert_close(*counted, direct, 1e-5));
}

#[test]
fn counts_are_back_tested_by_year_and_months_make_years() {
    let scratch = Scratch::new();
    let counts = "duration,year,events,exposure\n0,2020,10,100\n0,2021,30,200\n1,2021,5,50\n";
    let study = study_of(&scratch, counts, "[backtest]\nlaw = [0.1, 0.2]\nby = ['year']");
    let summary = study.run("backtest.summary").unwrap();
    assert_eq!(numbers(&summary, "expected"), [10.0, 30.0]);
    assert_eq!(numbers(&summary, "actual"), [10.0, 35.0]);

    // Twelve contracts, of which one leaves in month 5, are twelve years of exposure.
    let month =
        |month: u32| format!("{month},{},{}\n", u32::from(month == 5), 12 - u32::from(month > 5));
    let counts = "duration,events,exposure\n".to_owned() + &(0..12).map(month).collect::<String>();
    let study = study_of(&scratch, &counts, "step = 'month'\n[backtest]\nlaw = 0.1");
    assert_close(numbers(&study.run("backtest.summary").unwrap(), "exposure")[0], 12.0, 1e-12);
    assert_close(numbers(&study.run("backtest.verdict").unwrap(), "expected")[0], 1.2, 1e-12);
}

#[test]
fn impossible_counts_are_refused_with_their_line() {
    let scratch = Scratch::new();
    let cases = [
        ("duration,events\n0,1\n", "exposure"),
        ("duration,events,exposure\n0,1,9\n1.5,1,9\n", "line 3"),
        ("duration,events,exposure\n0,1,0\n", "no exposure"),
        ("duration,events,exposure\n0,-1,9\n", "negative"),
        ("duration,events,exposure\n0,90,9\n", "more events than exposure"),
        ("duration,events,exposure,central_exposure\n0,1,9,10\n", "swapped"),
        ("duration,events,exposure,step\n0,1,9,month\n", "lapse.step"),
    ];
    for (counts, words) in cases {
        assert_refused(&study_of(&scratch, counts, ""), "lapse.law", &["counts.csv", words]);
    }
    let undated = study_of(&scratch, "duration,events,exposure\n0,1,9\n", "from = 2020-01-01");
    assert_refused(&undated, "lapse.law", &["lapse.from", "column year"]);
}

#[test]
fn a_law_is_scaled_up_to_one_and_read_at_shifted_ages() {
    let scratch = Scratch::new();
    let counts = "duration,events,exposure\n0,1,10\n1,1,10\n2,1,10\n3,1,10\n";
    let study = study_of(&scratch, counts, "[backtest]\nby = ['duration']");
    let expected = |law: &str| {
        let summary = with(&study, &[&format!("backtest.law={law}")]).run("backtest.summary");
        numbers(&summary.unwrap(), "expected")
    };
    assert_eq!(expected("{law=[0.1, 0.2, 0.4], factor=4}"), [4.0, 8.0, 10.0, 10.0]);
    assert_eq!(expected("{law=[0.1, 0.2, 0.4], shift=1}"), [2.0, 4.0, 4.0, 4.0]);
    assert_eq!(expected("{law=[0.1, 0.2, 0.4], shift=-1}"), [1.0, 1.0, 2.0, 4.0]);
}

#[test]
fn an_exported_law_reads_back_whatever_its_segments_are_called() {
    let labels = ["NA", "007", "7", "=1+1", "Total", ""];
    for name in ["lower", "Exposure", "step", "events", "age", "year", "Rate"] {
        let scratch = Scratch::new();
        let mut contracts = format!("issue_date,exit_date,cause,{name}\n");
        for (place, label) in labels.iter().enumerate() {
            writeln!(contracts, "2020-01-01,2020-06-30,surrender,{label}").unwrap();
            contracts += &format!("2020-01-01,,in force,{label}\n").repeat(place + 1);
        }
        scratch.write("contracts.csv", contracts);
        let study = scratch.study(&format!(
            "[extract]\npath = 'contracts.csv'\n[lapse]\nby = ['{name}']\nsmooth.method = 'none'\n\
             [backtest]\nby = []"
        ));
        let exported = scratch.lapselab(&["run", "study.toml", "lapse.law", "--format", "csv"]);
        scratch.write("law.csv", exported.stdout);
        let [own, read] = ["backtest.law=fitted", "backtest.law=law.csv"].map(|law| {
            let summary = with(&study, &[law]).run("backtest.summary");
            numbers(&summary.unwrap_or_else(|error| panic!("{name}: {error}")), "expected")
        });
        assert_eq!(own, read, "{name}");
    }
}
