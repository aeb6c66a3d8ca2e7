//! Curves, scenarios and the asset-liability model, through studies.

mod steady;
mod units;

use lapselab::{Study, Table};

use crate::support::{Scratch, assert_close, assert_refused, numbers, sample, texts, with};

const FLOWS_HEADER: &str = "year,reserve,count,premiums,surrenders,partials,deaths,maturities,\
    interest_on_exits,interest_on_stock,expenses";

fn fund(wealth: &str, count: usize) -> Study {
    with(&sample(&format!("funds/{wealth}.toml")), &[&format!("scenarios.count={count}")])
}

fn figure(study: &Study, table: &str, column: &str) -> f64 {
    numbers(&study.run(table).unwrap(), column)[0]
}

fn csv(table: &Table, keep_column: impl Fn(&str) -> bool) -> String {
    let names: Vec<_> = table.column_names().filter(|name| keep_column(name)).collect();
    let line = |row| {
        names
            .iter()
            .map(|name| table.text(row, name).unwrap_or_default())
            .collect::<Vec<_>>()
            .join(",")
    };
    [names.join(",")].into_iter().chain((0..table.len()).map(line)).collect::<Vec<_>>().join("\n")
}

/// The study, with a file of this content for the setting.
fn with_file(study: &Study, scratch: &Scratch, key: &str, content: &str) -> Study {
    let path = scratch.write(&format!("{key}-{}.csv", content.len()), format!("{content}\n"));
    with(study, &[&format!("{key}={}", path.display())])
}

/// One savings point, backed by cash on a flat curve.
fn cash_fund(scratch: &Scratch, runoff: &str, alm: &str) -> Study {
    scratch.write(
        "points.csv",
        "id,reserve,count,duration,age,technical_rate\nonly,1000,1,0,0,0.035\n",
    );
    scratch.write("cash.csv", "class,book_value,market_value\ncash,1,1\n");
    scratch.study(&format!(
        "[runoff]\npoints = 'points.csv'\ndecrements = 'dependent'\n{runoff}\n[scenarios]\ncurve = \
         0.05\ncount = 0\n[alm]\nassets = 'cash.csv'\nscale_assets = true\n{alm}"
    ))
}

#[test]
fn the_published_example_of_flexing() {
    // Annex 3 of the thesis.
    let scratch = Scratch::new();
    let study = cash_fund(
        &scratch,
        "years = 10\nlapse = 0.02\npartial = 0.04\n\
         mortality = [0.034, 0.036, 0.038, 0.040, 0.042, 0.044, 0.046, 0.048, 0.050, 0.052]",
        "imposed.bonus_rate = [0.01, 0.008, 0.007, 0.009, 0.006, 0.009, 0.03, 0.025, 0.031, \
         0.025]\nimposed.dynamic_lapse = [0.2, 0.2, 0.2, 0.2, 0.2, 0.2, 0]",
    );
    let published =
        [737.77, 541.72, 396.26, 289.59, 210.42, 152.90, 145.57, 137.64, 130.59, 122.92];
    let reserves = numbers(&study.run("alm.flows").unwrap(), "reserve");
    assert_eq!(reserves.len(), 10);
    reserves
        .into_iter()
        .zip(published)
        .for_each(|(found, published)| assert_close(found, published, 0.006));
}

#[test]
fn a_year_worked_by_hand() {
    // Income is 50 and technical interest 35. The charge is 10, so gross is 25; the margin of 20
    // leaves 5.
    // The legal minimum is 90% × 10 − 35 + 85% × (100/2050) × (1000 + 35/2), with the charge alone
    // provisionally paid.
    let scratch = Scratch::new();
    let study = cash_fund(
        &scratch,
        "years = 1",
        "loading = 0.01\nmargin = 0.02\ntarget_share = 0\ntax = 0.25",
    );
    let legal = 9.0 - 35.0 + 0.85 * 100.0 / 2050.0 * 1017.5;
    assert_close(figure(&study, "alm.flows", "bonus"), legal - 10.0, 1e-9);
    assert_close(figure(&study, "alm.flows", "profit"), 0.75 * (25.0 - legal), 1e-9);
    assert_close(figure(&study, "alm.value", "best_estimate"), (1025.0 + legal) / 1.05, 1e-9);
    let contractual = with(&study, &["alm.contractual_share=1", "alm.loading=0"]);
    assert_close(figure(&contractual, "alm.flows", "fund"), 15.0, 1e-9);
}

#[test]
fn only_a_poor_fund_suffers_from_dynamic_lapses() {
    let early = |wealth| {
        numbers(&fund(wealth, 200).run("alm.flows").unwrap(), "dynamic_lapse")[..8]
            .iter()
            .sum::<f64>()
    };
    let (rich, poor) = (early("rich"), early("poor"));
    assert!(poor > 0.05 && poor > 5.0 * rich, "rich {rich}, poor {poor}");
}

/// The manual's account of why a harder law costs the sample more than it did the thesis's fund.
#[test]
fn a_harder_lapse_law_costs_little_if_it_bites_only_in_bad_years() {
    let relative_change = |settings: &[&str]| {
        let table = with(&fund("poor", 400), settings).run("alm.sensitivity").unwrap();
        let [_, _, standard, hard] = numbers(&table, "indicator")[..4] else { unreachable!() };
        hard / standard - 1.0
    };
    let risky = "scenarios.equity.volatility=0.25";
    let late = "alm.dynamic_lapse={start=0.04, end=0.08, maximum=0.2}";
    assert!(relative_change(&[]) < -0.07 && relative_change(&[risky]) < -0.07);
    assert!(relative_change(&[risky, late]).abs() < 0.03);
}

#[test]
fn a_new_fund_has_sensitivities_on_its_own_wealth_alone() {
    let scratch = Scratch::new();
    let points = "id,reserve,count,duration,age,technical_rate,premium\nnew,0,1,0,40,0.01,100";
    let study = with_file(
        &cash_fund(&scratch, "years = 3", "fund = 30"),
        &scratch,
        "runoff.points",
        points,
    );
    assert_eq!(texts(&study.run("alm.sensitivity").unwrap(), "wealth"), ["study"; 5]);
}

#[test]
fn sensitivities_share_the_draws_of_the_value() {
    let study = fund("poor", 40);
    let table = study.run("alm.sensitivity").unwrap();
    let (wealth, law) = (texts(&table, "wealth"), texts(&table, "law"));
    let at = |w: &str, l: &str, column| {
        numbers(&table, column)
            [(0..table.len()).find(|&row| wealth[row] == w && law[row] == l).unwrap()]
    };
    assert_eq!(at("study", "standard", "change"), 0.0);
    assert_close(
        at("study", "standard", "indicator"),
        figure(&study, "alm.indicator", "mean"),
        1e-3,
    );
    let step = with(&study, &["alm.dynamic_lapse={start=0,end=0,maximum=0.2}"]);
    assert_eq!(at("study", "step", "pvfp"), figure(&step, "alm.value", "pvfp"));
    let cost = |wealth| (at(wealth, "none", "pvfp") - at(wealth, "step", "pvfp")).abs();
    assert!(cost("poor") > 3.0 * cost("rich"), "{} and {}", cost("poor"), cost("rich"));
}

#[test]
fn the_worst_scenario_replays_to_the_same_value() {
    let study = fund("rich", 60);
    let worst = study.run("alm.worst").unwrap();
    assert_eq!(numbers(&worst, "indicator")[0], figure(&study, "alm.indicator", "min"));
    let chosen = with(&study, &[&format!("alm.scenario={}", numbers(&worst, "scenario")[0])]);
    let profits = numbers(&chosen.run("alm.accounts").unwrap(), "profit");
    assert_eq!(profits.into_iter().fold(f64::MAX, f64::min), numbers(&worst, "lowest_profit")[0]);
    assert_refused(&with(&study, &["alm.scenario=61"]), "alm.accounts", &["alm.scenario", "60"]);
}

#[test]
fn stress_paths_start_from_the_deterministic_run() {
    let study = with(
        &fund("poor", 2),
        &["alm.stresses.crash.equity=[0, -0.5]", "alm.stresses.nothing.rates=[0]"],
    );
    let table = study.run("alm.stress").unwrap();
    assert_eq!(texts(&table, "stress"), ["none", "crash", "nothing"]);
    assert_close(
        numbers(&table, "pvfp")[0],
        figure(&study, "alm.value", "certainty_equivalent"),
        1e-6,
    );
    let changes = numbers(&table, "change");
    assert!(changes[1] < -1e5 && changes[2] == 0.0, "{changes:?}");
}

#[test]
fn coverage_of_one_zero_coupon_bond() {
    let scratch = Scratch::new();
    let study = cash_fund(&scratch, "years = 2\nlapse = [0, 1]", "");
    let bond = "class,book_value,market_value,nominal,coupon,maturity\nbond,1000,,1100,0,3";
    let table = with_file(&study, &scratch, "alm.assets", bond).run("alm.coverage").unwrap();
    assert_eq!(numbers(&table, "bond_flows"), [0.0, 0.0, 1100.0]);
    assert_close(numbers(&table, "benefits")[1], 1035.0 * 1.0175, 1e-9);
    assert_close(numbers(&table, "bond_duration")[0], 2.5, 1e-12);
    assert_close(numbers(&table, "liability_duration")[0], 1.5, 1e-12);
}

#[test]
fn products_take_their_own_terms() {
    let scratch = Scratch::new();
    let flows = format!(
        "product,{FLOWS_HEADER}\nOld,0,600,6,0,0,0,0,0,0,0,0\nNew,0,400,4,0,0,0,0,0,0,0,0\n\
         Old,1,600,6,0,0,0,0,0,0,0,0\nNew,1,400,4,0,0,0,0,0,0,0,0"
    );
    let study =
        cash_fund(&scratch, "years = 1", "target_share = 0.2\nproducts.old.guaranteed_rate = 0.04");
    let study = with_file(&study, &scratch, "alm.liabilities", &flows);
    let served = numbers(&study.run("alm.products").unwrap(), "served_rate");
    assert_close(served[0], 0.04, 1e-12);
    assert_close(served[1], 0.01, 1e-12);
    assert_refused(
        &with(&study, &["alm.products.older.loading=0"]),
        "alm.value",
        &["alm.products.older", "\"Old\""],
    );
}

#[test]
fn annuities_in_payment_do_not_lapse() {
    let scratch = Scratch::new();
    let pension = "years = 4\nmortality = 'TH00-02'\nkind = 'rpd'\nannuity_table = 'TH00-02'";
    let study = cash_fund(&scratch, pension, "imposed.dynamic_lapse = 0.1");
    let points = "id,reserve,count,duration,age,technical_rate,term\nretiring,1000,1,0,63,0.01,2";
    let flows = with_file(&study, &scratch, "runoff.points", points).run("alm.flows").unwrap();
    let lapses = numbers(&flows, "dynamic_lapse");
    assert_close(lapses[1], 0.1, 1e-12);
    assert_eq!([lapses[2], lapses[3], numbers(&flows, "surrenders")[3]], [0.0; 3]);
}

#[test]
fn exported_scenarios_give_the_same_results() {
    let (scratch, study) = (Scratch::new(), fund("rich", 20));
    let paths = csv(&study.run("scenarios.paths").unwrap(), |_| true);
    let imported =
        with(&with_file(&study, &scratch, "scenarios.file", &paths), &["scenarios.seed=1"]);
    for column in ["assets", "best_estimate", "pvfp", "pvfp_error", "leakage", "time_value"] {
        assert_close(
            figure(&imported, "alm.value", column),
            figure(&study, "alm.value", column),
            1e-3,
        );
    }
}

#[test]
fn year_ends_alone_still_conserve_value() {
    let (scratch, study) = (Scratch::new(), fund("rich", 300));
    let paths = csv(&study.run("scenarios.paths").unwrap(), |name| !name.starts_with("mid_"));
    let value = with_file(&study, &scratch, "scenarios.file", &paths).run("alm.value").unwrap();
    assert_close(numbers(&value, "leakage")[0], 0.0, 3.0 * numbers(&value, "leakage_error")[0]);
    assert!(matches!(value.warnings(), [only] if only.contains("mid_")), "{:?}", value.warnings());
}

#[test]
fn a_set_made_elsewhere_is_kept_exactly_and_its_leakage_is_reported() {
    // Cash earns 2% while the 5-year rate stays at 4%, so a bond fund makes money from nothing.
    let scratch = Scratch::new();
    let row =
        |year: i32| format!("7,{year},{},0.02,0.04,0.04,{},100,1", 1.02f64.powi(-year), 100 + year);
    let file = format!(
        "scenario,year,deflator,rate_1y,rate_5y,rate_10y,equity,property,inflation\n{}",
        [2, 0, 1].map(row).join("\n")
    );
    scratch.write("set.csv", file);
    scratch.write("assets.csv", "class,book_value,market_value,maturity\nbond_fund,1000,1000,5");
    scratch
        .write("flows.csv", format!("{FLOWS_HEADER}\n0,1000,1,,,,,,,,\n1,1000,1,0,0,0,0,0,0,0,0"));
    let study = scratch.study(
        "[scenarios]\nfile = 'set.csv'\n[alm]\nassets = 'assets.csv'\nliabilities = 'flows.csv'",
    );
    assert_close(numbers(&study.run("scenarios.curve").unwrap(), "rate")[4], 0.04, 1e-12);
    assert_close(numbers(&study.run("scenarios.paths").unwrap(), "equity")[1], 1.01, 1e-12);
    let value = study.run("alm.value").unwrap();
    assert!(
        value.warnings().iter().any(|warning| warning.contains("not conserved")),
        "{:?}",
        value.warnings()
    );
}

#[test]
fn faulty_scenario_files_are_refused_with_the_line() {
    let (scratch, study) = (Scratch::new(), fund("rich", 2));
    let paths = csv(&study.run("scenarios.paths").unwrap(), |_| true);
    let lines: Vec<_> = paths.lines().collect();
    let refused = |lines: &[&str], words: &[&str]| {
        assert_refused(
            &with_file(&study, &scratch, "scenarios.file", &lines.join("\n")),
            "alm.value",
            words,
        );
    };
    refused(&[&lines[..5], &lines[6..]].concat(), &["line 6", "scenario 1 lacks year 4"]);
    refused(&lines[..lines.len() - 1], &["line 42", "scenario 2 lacks year 20"]);
    refused(&[&lines[..], &lines[3..4]].concat(), &["line 44", "year 2 twice"]);
    refused(&lines[..8], &["stops at year 6", "runs for 20"]);
    let elsewhere =
        with(&with_file(&study, &scratch, "scenarios.file", &paths), &["scenarios.curve=0.05"]);
    assert_refused(&elsewhere, "alm.value", &["scenarios.curve", "0.02700"]);
}

#[test]
fn faulty_funds_are_refused_with_the_amounts_or_the_line() {
    let (scratch, study) = (Scratch::new(), fund("rich", 0));
    assert_refused(
        &with(&study, &["alm.fund=0"]),
        "alm.value",
        &["130,204,381.00", "gap of 8,825,969.00"],
    );
    assert_refused(
        &with(&study, &["alm.allocation.equities=1"]),
        "alm.value",
        &["alm.allocation.equity"],
    );
    assert_refused(
        &with(&study, &["alm.dynamic_lapse.end=0.001"]),
        "alm.value",
        &["alm.dynamic_lapse", "start"],
    );
    assert_refused(&with(&study, &["alm.corridor.maximum=0.3"]), "alm.value", &["two laws"]);
    let header = "class,book_value,market_value,nominal,coupon,maturity\ncash,1,1,,,";
    let faulty_lines = [
        ("gold,1,1,,,", "\"gold\""),
        ("bond,1,,1,4.5,3", "0.045"),
        ("bond,1,,1,0.02,2.5", "whole years"),
        ("equity,10,,,,", "market_value"),
    ];
    for (line, word) in faulty_lines {
        let faulty = with_file(&study, &scratch, "alm.assets", &format!("{header}\n{line}"));
        assert_refused(&faulty, "alm.value", &["line 3", word]);
    }
    let flows = format!(
        "{FLOWS_HEADER}\n0,1000,1,0,0,0,0,0,0,0,0\n1,900,1,0,100,0,0,0,0,0,0\n2,800,1,0,90,0,0,0,0 \
         ,0,0"
    );
    let leaky = with_file(&study, &scratch, "alm.liabilities", &flows);
    assert_refused(&leaky, "alm.value", &["year 2", "810.00", "800.00"]);
    let in_per_cent = with_file(&study, &scratch, "scenarios.curve", "maturity,rate\n1,2.1");
    assert_refused(&in_per_cent, "scenarios.curve", &["line 2", "fractions"]);
}

#[test]
fn a_curve_is_found_by_name_in_a_workbook_laid_out_as_eiopa_does() {
    let (scratch, mut workbook) = (Scratch::new(), rust_xlsxwriter::Workbook::new());
    for (name, rate) in
        [("Spot_NO_VA_shock_UP", 0.09), ("RFR_spot_no_VA", 0.02), ("RFR_spot_with_VA", 0.03)]
    {
        let sheet = workbook.add_worksheet().set_name(name).unwrap();
        sheet.write_row(1, 1, ["Main menu", "Euro", "Switzerland"]).unwrap();
        sheet.write(4, 1, "LLP").unwrap().write_row(4, 2, [20, 10]).unwrap();
        sheet
            .write_row(10, 1, [1.0, rate, -rate / 10.0])
            .unwrap()
            .write_row(11, 1, [2.0, rate, 0.001])
            .unwrap();
    }
    workbook.save(scratch.path().join("rfr.xlsx")).unwrap();
    let study = scratch.study("[scenarios]\ncurve = 'rfr.xlsx'\ncurve_name = 'switzerland'");
    assert_close(figure(&study, "scenarios.curve", "rate"), -0.002, 1e-15);
    assert_close(
        figure(&with(&study, &["scenarios.volatility_adjustment=true"]), "scenarios.curve", "rate"),
        -0.003,
        1e-15,
    );
    assert_refused(
        &with(&study, &["scenarios.curve_name=Eure"]),
        "scenarios.curve",
        &["\"Eure\"", "nearest is \"Euro\""],
    );
}

#[test]
fn real_world_values_come_with_a_warning() {
    let value =
        with(&fund("rich", 100), &["scenarios.measure=real-world"]).run("alm.value").unwrap();
    assert!(numbers(&value, "leakage")[0] < -1e6 && value.warnings()[0].contains("real-world"));
}

#[test]
fn every_table_has_the_same_bytes_on_any_number_of_threads() {
    let study = concat!(env!("CARGO_MANIFEST_DIR"), "/sample-data/funds/poor.toml");
    let run = |threads| {
        let tables = ["alm.value", "alm.flows", "alm.worst", "scenarios.martingale"];
        let options = [
            "--set",
            "scenarios.count=600",
            "--set",
            "scenarios.years=5",
            "--format",
            "json",
            "--threads",
            threads,
        ];
        let output = Scratch::new().lapselab(&[&["run", study][..], &tables, &options].concat());
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        output.stdout
    };
    assert!(run("1") == run("3"));
}
