//! Capital on the ALM basis, against closed forms and against the model run with shocked inputs.

use lapselab::Study;

use super::{cell, source, warns};
use crate::support::{Scratch, assert_close, numbers, texts, with};

const POINTS: &str = "id,reserve,count,duration,age,technical_rate,premium\n";
const ASSETS: &str = "class,book_value,market_value,nominal,coupon,maturity,equity_type\n";
const OTHER_ASSETS: &str = "bond,600,,600,0.03,6,\nproperty,60,80,,,,\noperating_property,20,20,,,,\n\
                            equity_fund,40,50,,,,2\nstrategic_equity,30,30,,,,\ncash,170,170,,,,\n";

/// The first point earns the fund's margin. The second is promised more than the assets yield.
fn fund(scratch: &Scratch) -> Study {
    scratch
        .write("points.csv", format!("{POINTS}cheap,800,8,0,50,0,20\ndear,200,2,40,70,0.07,0\n"));
    scratch.write("assets.csv", format!("{ASSETS}equity,100,120,,,,\n{OTHER_ASSETS}"));
    scratch.study(
        "[runoff]\npoints = 'points.csv'\nyears = 8\nlapse = 0.1\nmortality = 0.02\n\
         expense_per_contract = 0.2\n\
         [scenarios]\ncurve = 0.03\ncount = 20\n\
         [alm]\nassets = 'assets.csv'\nfund = 20\nmargin = 0.006\nloading = 0.005\ntax = 0.25\n\
         [capital]\nsurplus = 40",
    )
}

fn alm_value(study: &Study, column: &str) -> f64 {
    numbers(&study.run("alm.value").unwrap(), column)[0]
}

fn fall_in_value(study: &Study, settings: &[&str]) -> f64 {
    let value = |study: &Study| alm_value(study, "assets") - alm_value(study, "best_estimate");
    value(study) - value(&with(study, settings))
}

#[test]
fn each_asset_falls_by_its_own_shock() {
    let scratch = Scratch::new();
    let runs =
        with(&fund(&scratch), &["capital.symmetric_adjustment=0.05"]).run("capital.runs").unwrap();
    assert_close(cell(&runs, "market.equity_type1", "assets"), 0.44 * 120.0 + 0.22 * 30.0, 1e-9);
    assert_close(cell(&runs, "market.equity_type2", "assets"), 0.54 * 50.0, 1e-9);
    assert_close(cell(&runs, "market.property", "assets"), 25.0, 1e-9);
    assert!(
        cell(&runs, "market.rate_up", "assets") > 0.0
            && cell(&runs, "market.rate_down", "assets") < 0.0
    );
}

#[test]
fn a_net_charge_is_what_the_model_loses_when_its_inputs_are_shocked() {
    let scratch = Scratch::new();
    let allocation = "alm.allocation={ bond = 0.7, equity = 0.2, cash = 0.1 }";
    let study = with(&fund(&scratch), &[allocation, "capital.shocks.assets.strategic_equity=0"]);
    let runs = study.run("capital.runs").unwrap();
    scratch.write("crash.csv", format!("{ASSETS}equity,100,73.2,,,,\n{OTHER_ASSETS}"));
    assert_close(
        cell(&runs, "market.equity_type1", "net"),
        fall_in_value(&study, &["alm.assets=crash.csv"]),
        1e-9,
    );
    let expenses = ["runoff.expense_per_contract=0.22", "runoff.expense_inflation=0.01"];
    assert_close(cell(&runs, "life.expense", "net"), fall_in_value(&study, &expenses), 1e-9);
    assert!(
        cell(&runs, "market.equity_type1", "gross") > cell(&runs, "market.equity_type1", "net")
    );
}

#[test]
fn life_shocks_spare_the_points_that_they_would_help() {
    let scratch = Scratch::new();
    let study = with(&fund(&scratch), &["alm.imposed.bonus_rate=0", "alm.margin=0.1"]);
    let (lapse, runs) = (study.run("capital.lapse").unwrap(), study.run("capital.runs").unwrap());
    let hurt =
        |column| numbers(&lapse, column).iter().map(|&charge| charge > 0.0).collect::<Vec<_>>();
    assert_eq!(
        [hurt("up"), hurt("down"), hurt("mass")],
        [[true, false], [false, true], [true, false]]
    );
    // Over the eight years, only the first point is read at durations below 20.
    let law =
        |young: f64, old: f64| format!("runoff.lapse={:?}", [[young; 20], [old; 20]].concat());
    for (column, shocked) in [("up", law(0.15, 0.1)), ("down", law(0.1, 0.05))] {
        let expected = fall_in_value(&study, &[&shocked]);
        assert_close(cell(&runs, &format!("life.lapse_{column}"), "net"), expected, 1e-9);
        assert_close(numbers(&lapse, &format!("net_{column}")).iter().sum(), expected, 1e-9);
    }
}

/// Cash against one point that is paid its reserve, with no interest, at the end of year 2.
#[test]
fn a_cash_fund_with_no_bonuses_has_closed_forms() {
    let scratch = Scratch::new();
    scratch.write("points.csv", "id,reserve,count,duration,age,technical_rate\na,1000,1,0,50,0\n");
    scratch.write("assets.csv", "class,book_value,market_value\ncash,1000,1000\n");
    let study = scratch.study(
        "[runoff]\npoints = 'points.csv'\nyears = 2\n[scenarios]\ncurve = 0.04\ncount = 0\n\
         [alm]\nassets = 'assets.csv'\nimposed.bonus_rate = 0\nmargin = 0.1\n[capital]",
    );
    let (modules, summary) =
        (study.run("capital.modules").unwrap(), study.run("capital.summary").unwrap());
    let best_estimate = 1000.0 * 1.04f64.powi(-2);
    assert_close(alm_value(&study, "best_estimate"), best_estimate, 1e-9);
    let rate = 1000.0 / 1.014f64.powi(2) - best_estimate;
    let lapse = 0.4 * (1000.0 - best_estimate);
    assert_close(cell(&modules, "market", "amount"), rate, 1e-9);
    assert_close(cell(&modules, "life.lapse", "amount"), lapse, 1e-9);
    let held = cell(&modules, "life", "net") + 0.0045 * best_estimate;
    assert_close(numbers(&summary, "risk_margin")[0], 0.06 * held * 2.0 / 1.04, 1e-9);
}

#[test]
fn the_summary_ties_to_the_model_and_to_its_own_tables() {
    let scratch = Scratch::new();
    let study = with(&fund(&scratch), &["capital.given.market.spread=15", "value.years=5"]);
    let (summary, modules) =
        (study.run("capital.summary").unwrap(), study.run("capital.modules").unwrap());
    let item = |name| numbers(&summary, name)[0];
    assert_close(item("own_funds"), 40.0 + alm_value(&study, "pvfp") - item("risk_margin"), 1e-9);
    assert_close(item("operational"), 0.0045 * alm_value(&study, "best_estimate"), 1e-9);
    assert_close(item("absorption"), item("bscr") - cell(&modules, "bscr", "net"), 1e-9);
    let relief = 0.25 * (item("bscr") + item("operational") - item("absorption"));
    assert_close(
        item("adjustment"),
        -item("absorption") - relief.min(alm_value(&study, "tax")),
        1e-9,
    );
    assert_close(
        item("ratio") * (item("bscr") + item("operational") + item("adjustment")),
        item("own_funds"),
        1e-9,
    );
    assert_close(
        numbers(&study.run("capital.risk_margin").unwrap(), "cost").iter().sum(),
        item("risk_margin"),
        1e-9,
    );
    assert!(
        warns(&summary, "[value]")
            && warns(&summary, "market.currency")
            && !warns(&summary, "spread")
    );
    assert_eq!(texts(&summary, "outside_scr"), ["[value]"]);
    assert_eq!(
        with(&study, &["capital.basis=runoff"]).run("capital.summary").unwrap().number(0, "ratio"),
        None
    );
}

#[test]
fn a_shock_moves_the_share_of_annuities_that_cannot_lapse() {
    let scratch = Scratch::new();
    let study = fund(&scratch);
    let header = POINTS.trim_end();
    scratch.write(
        "mixed.csv",
        format!("{header},kind\nsaver,600,6,0,50,0,0,\nretired,400,4,0,70,0,0,annuity\n"),
    );
    let study = with(
        &study,
        &["runoff.points=mixed.csv", "alm.imposed={ bonus_rate = 0, dynamic_lapse = 0.1 }"],
    );
    let study = with(&study, &["alm.margin=0.1"]);
    let charge = cell(&study.run("capital.runs").unwrap(), "life.lapse_up", "net");
    assert!(charge > 0.0);
    assert_close(charge, fall_in_value(&study, &["runoff.lapse=0.15"]), 1e-9);
}

#[test]
fn with_a_given_scr_the_ratios_error_is_that_of_the_pvfp() {
    let scratch = Scratch::new();
    let error = |study: &Study| study.run("capital.summary").unwrap().number(0, "ratio_error");
    let study = with(
        &fund(&scratch),
        &["capital.given={ scr = 50, risk_margin = 3 }", "scenarios.antithetic=true"],
    );
    let sixteen_pairs = with(&study, &["scenarios.count=32"]);
    assert_close(
        50.0 * error(&sixteen_pairs).unwrap(),
        alm_value(&sixteen_pairs, "pvfp_error"),
        1e-9,
    );
    let others = ["scenarios.count=0", "scenarios.count=2", "capital.basis=runoff"];
    assert_eq!(others.map(|setting| error(&with(&study, &[setting]))), [Some(0.0), None, None]);
}

#[test]
fn the_ratios_error_is_its_spread_over_seeds() {
    let scratch = Scratch::new();
    let study = with(&fund(&scratch), &["scenarios.count=64", "runoff.years=3"]);
    let summary =
        |seed| with(&study, &[&format!("scenarios.seed={seed}")]).run("capital.summary").unwrap();
    let summaries: Vec<_> = (1..=24).map(summary).collect();
    let mean = |column, power| {
        summaries.iter().map(|it| numbers(it, column)[0].powi(power)).sum::<f64>() / 24.0
    };
    let (spread, stated) =
        ((mean("ratio", 2) - mean("ratio", 1).powi(2)).sqrt(), mean("ratio_error", 2).sqrt());
    assert!((0.65..1.5).contains(&(stated / spread)), "stated {stated}, found {spread}");
}

#[test]
fn imported_flows_take_the_lapse_shocks_and_say_that_they_cannot_take_the_rest() {
    let scratch = Scratch::new();
    let own = fund(&scratch);
    scratch.write("one.csv", format!("{POINTS}a,1000,8,0,50,0.005,20\n"));
    let own = with(&own, &["runoff.points=one.csv", "runoff.decrements=dependent"]);
    let options = [
        "--format",
        "csv",
        "--set",
        "runoff.points=one.csv",
        "--set",
        "runoff.decrements=dependent",
    ];
    scratch.write(
        "flows.csv",
        scratch.lapselab(&[&["run", "study.toml", "runoff.flows"], &options[..]].concat()).stdout,
    );
    let [own, imported] = [with(&own, &[]), with(&own, &["alm.liabilities=flows.csv"])];
    let [own, imported] = [own, imported].map(|study| study.run("capital.modules").unwrap());
    for module in ["life.lapse_up", "life.lapse_down", "life.lapse_mass", "life.expense", "market"]
    {
        assert_close(cell(&imported, module, "net"), cell(&own, module, "net"), 1e-8);
    }
    assert!(cell(&imported, "life.lapse", "net") > 0.0);
    assert_eq!(source(&imported, "life.longevity"), "not computed");
    assert!(
        warns(&imported, "alm.liabilities") && warns(&imported, "life.mortality, life.longevity")
    );
}

#[test]
fn the_bytes_do_not_depend_on_the_threads() {
    let scratch = Scratch::new();
    fund(&scratch);
    let point = |n: usize| format!("p{n},25,1,{n},{},{},0\n", 30 + n, 0.002 * n as f64);
    scratch.write("points.csv", POINTS.to_owned() + &(0..40).map(point).collect::<String>());
    let tables = [
        "run",
        "study.toml",
        "capital.summary",
        "capital.lapse",
        "--format=csv",
        "--set=scenarios.count=80",
    ];
    let [one, three] = ["--threads=1", "--threads=3"]
        .map(|threads| scratch.lapselab(&[&tables[..], &[threads]].concat()));
    assert!(one.status.success(), "{}", String::from_utf8_lossy(&one.stderr));
    assert_eq!(one.stdout, three.stdout);
}
