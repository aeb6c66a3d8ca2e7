//! Capital and the solvency ratio.

mod complete;
mod fund;

use lapselab::{Study, Table};

use crate::support::{Scratch, assert_close, assert_refused, numbers, texts, with};

/// A module's cell in `capital.modules` or `capital.runs`.
fn cell(table: &Table, module: &str, column: &str) -> f64 {
    table
        .number(row_of(table, module), column)
        .unwrap_or_else(|| panic!("{module} has no {column}"))
}

fn row_of(table: &Table, module: &str) -> usize {
    texts(table, "module")
        .iter()
        .position(|name| name == module)
        .unwrap_or_else(|| panic!("no row for {module}"))
}

fn source(table: &Table, module: &str) -> String {
    table.text(row_of(table, module), "source").unwrap_or_default()
}

fn warns(table: &Table, words: &str) -> bool {
    table.warnings().iter().any(|warning| warning.contains(words))
}

#[track_caller]
fn assert_all_close(table: &Table, column: &str, expected: &[f64]) {
    assert_eq!(table.len(), expected.len());
    numbers(table, column)
        .into_iter()
        .zip(expected)
        .for_each(|(found, expected)| assert_close(found, *expected, 1e-9));
}

/// One year with no interest or discount: a point is worth its margin on the reserve that stays.
fn one_year(scratch: &Scratch) -> Study {
    let points = "id,reserve,count,duration,age,technical_rate,margin,network\n\
                  earns,1000,1,0,50,0,0.1,agency\nloses,1000,1,1,50,0,-0.1,bank\n";
    scratch.write("points.csv", points);
    scratch.study(
        "[runoff]\npoints = 'points.csv'\nyears = 1\nlapse = [0.1, 0.6]\npartial = 0.02\nmortality \
         = 0.01\ndecrements = 'dependent'\nproduct = 'network'\n[capital]",
    )
}

#[test]
fn given_modules_work_alone_and_say_what_they_lack() {
    let study = Scratch::new()
        .study("[capital.given]\nlife = { lapse = 30, mortality = 40 }\nnon_life = 120");
    let (summary, modules) =
        (study.run("capital.summary").unwrap(), study.run("capital.modules").unwrap());
    assert_eq!(
        ["life", "life.diversification", "bscr"].map(|name| cell(&modules, name, "amount")),
        [50., -20., 130.]
    );
    assert_eq!(
        ["life.lapse", "life", "market"].map(|name| source(&modules, name)),
        ["given", "aggregated", "not computed"]
    );
    assert_eq!(
        ["scr", "operational", "own_funds", "ratio"].map(|item| summary.number(0, item)),
        [None; 4]
    );
    assert!(
        warns(&summary, "market, default, life.longevity")
            && warns(&summary, "operational, adjustment, own_funds")
    );

    let items = [
        "capital.given.operational=20",
        "capital.given.adjustment=-50",
        "capital.given.own_funds=210",
    ];
    assert_eq!(with(&study, &items).run("capital.summary").unwrap().number(0, "ratio"), Some(2.1));
    let too_large = with(&study, &["capital.given.operational=0", "capital.given.adjustment=-131"]);
    assert_refused(&too_large, "capital.summary", &["capital.given.adjustment"]);
    assert_refused(
        &with(&study, &["capital.given.net.health=3"]),
        "capital.summary",
        &["capital.given.health"],
    );
}

#[test]
fn a_modules_name_may_be_a_quoted_key() {
    let mut study = Scratch::new()
        .study("[capital.given]\n'life.lapse' = 30\nlife.mortality = 40\n'net.life.lapse' = 9");
    let modules = study.run("capital.modules").unwrap();
    assert_eq!([cell(&modules, "life", "amount"), cell(&modules, "life", "net")], [50.0, 41.0]);
    for twice in ["{ 'life.lapse' = 1, life = 2 }", "{ 'life.lapse' = 1, life = { lapse = 2 } }"] {
        assert!(
            study.set("capital.given", twice).unwrap_err().to_string().contains("given already")
        );
    }
}

#[test]
fn a_study_with_nothing_to_aggregate_says_which_sections_would_do() {
    let study = Scratch::new().study("[capital]\npartials = true");
    assert_refused(&study, "capital.summary", &["needs", "[alm]", "[runoff]", "[capital.given]"]);
    assert_refused(&study, "capital.lapse", &["needs", "[alm]", "[runoff]"]);
    assert_refused(&with(&study, &["capital.basis=alm"]), "capital.modules", &["needs", "[alm]"]);
}

#[test]
fn a_companys_own_matrix_is_used_once_it_is_checked() {
    let mut study = Scratch::new().study("[capital.given]\nmarket = 30\ndefault = 40");
    let matrix = |[a, b, c, d]: [f64; 4]| {
        format!(
            "[[{d}, {a}, {c}, 0, 0], [{b}, 1, 0, 0, 0], [{c}, 0, 1, 0, 0], [0, 0, 0, 1, 0], [0, 0, \
             0, 0, 1]]"
        )
    };
    study.set("capital.correlations.bscr", &matrix([1.0, 1.0, 0.0, 1.0])).unwrap();
    assert_eq!(study.run("capital.summary").unwrap().number(0, "bscr"), Some(70.0));
    let faults = [
        (
            "correlations.bscr",
            matrix([0.3, 0.2, 0.0, 1.0]),
            "default with market is 0.2, but market with default is 0.3",
        ),
        ("correlations.bscr", matrix([25.0, 25.0, 0.0, 1.0]), "outside the limits"),
        ("correlations.bscr", matrix([0.9, 0.9, 0.9, 1.0]), "not positive semi-definite"),
        ("correlations.bscr", matrix([0.0, 0.0, 0.0, 0.5]), "diagonal"),
        ("correlations.life", "[[1, 0], [0, 1]]".into(), "7 rows of 7 entries"),
        ("correlations.a_up", "-0.95".into(), "when \"A\" is -0.95"),
        ("given.life", "-1".into(), "outside the limits"),
        ("given.life.lapses", "1".into(), "capital.given.life.lapse"),
        ("given.adjustment", "5".into(), "outside the limits"),
        ("lapse_shock", "{ down = 0.5 }".into(), "outside the limits"),
        ("lapse_shock", "own".into(), "\"calibrated\""),
    ];
    for (key, value, words) in faults {
        let message = study.set(&format!("capital.{key}"), &value).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn standard_lapse_shocks_fall_on_the_points_that_they_hurt() {
    let scratch = Scratch::new();
    let study = one_year(&scratch);
    // The values are 87 and −37. Half of 60% is 30 points, so the fall stops at 20.
    let lapse = study.run("capital.lapse").unwrap();
    assert_all_close(&lapse, "up", &[5.0, 0.0]);
    assert_all_close(&lapse, "down", &[0.0, 20.0]);
    assert_all_close(&lapse, "mass", &[34.8, 0.0]);
    let modules = study.run("capital.modules").unwrap();
    let charges = [
        ("lapse", 34.8),
        ("mortality", 0.15),
        ("longevity", 0.2),
        ("catastrophe", 0.15),
        ("expense", 0.0),
    ];
    for (module, charge) in charges {
        assert_close(cell(&modules, &format!("life.{module}"), "amount"), charge, 1e-9);
    }
    assert_eq!(source(&modules, "life.lapse"), "lapse_mass");

    let lapse = with(&study, &["capital.partials=true", "capital.group_pensions=agency"])
        .run("capital.lapse")
        .unwrap();
    assert_all_close(&lapse, "up", &[6.0, 0.0]);
    assert_all_close(&lapse, "mass", &[60.9, 0.0]);
    assert_refused(
        &with(&study, &["capital.group_pensions=pensions"]),
        "capital.lapse",
        &["\"pensions\"", "\"bank\""],
    );
}

#[test]
fn a_given_lapse_shock_has_no_twenty_point_limit() {
    let scratch = Scratch::new();
    let study =
        with(&one_year(&scratch), &["capital.lapse_shock={ up = 12, down = -0.5, mass = 0.3 }"]);
    let lapse = study.run("capital.lapse").unwrap();
    assert_all_close(&lapse, "up", &[87.0, 0.0]);
    assert_all_close(&lapse, "down", &[0.0, 30.0]);
    assert_all_close(&lapse, "mass", &[26.1, 0.0]);
    for timing in ["capital.mass_timing=first-year", "capital.lapse_shock.mass_timing=first-year"] {
        assert_all_close(
            &with(&study, &[timing]).run("capital.lapse").unwrap(),
            "mass",
            &[30.0, 0.0],
        );
    }
}

#[test]
fn expenses_rise_by_a_tenth_and_their_inflation_by_a_point() {
    let scratch = Scratch::new();
    let settings = [
        "runoff.years=2",
        "runoff.lapse=0",
        "runoff.mortality=0",
        "runoff.expense_per_contract=50",
    ];
    let modules = with(&one_year(&scratch), &settings).run("capital.modules").unwrap();
    assert_close(cell(&modules, "life.expense", "amount"), 10.0 + 11.1, 1e-9);
}

fn with_ledger(scratch: &Scratch, networks: &[&str]) -> Study {
    let mut ledger = String::from("id,year,opening_reserve,surrendered,network\n");
    for (place, network) in networks.iter().enumerate() {
        for (year, surrendered) in (2015..).zip([40, 55, 48, 61, 45, 52, 58, 43]) {
            ledger += &format!("{network},{year},1000,{},{network}\n", surrendered - 25 * place);
        }
    }
    scratch.write("ledger.csv", ledger);
    with(
        &one_year(scratch),
        &["ledger.path=ledger.csv", "shocks.by=network", "capital.lapse_shock=calibrated"],
    )
}

#[test]
fn calibrated_shocks_are_those_of_each_points_segment() {
    let scratch = Scratch::new();
    let study = with_ledger(&scratch, &["agency", "bank"]);
    let (shocks, lapse) =
        (study.run("shocks.result").unwrap(), study.run("capital.lapse").unwrap());
    let (up, down) = (numbers(&shocks, "rounded_up"), numbers(&shocks, "rounded_down"));
    assert!(up[0] != up[1] && down[0] != down[1]);
    assert_all_close(&lapse, "up", &[10.0 * up[0], 0.0]);
    assert_all_close(&lapse, "down", &[0.0, -60.0 * down[1]]);
    assert_all_close(&lapse, "mass", &[34.8, 0.0]);

    let without_mass = with(&study, &["capital.shocks.lapse.mass=0", "capital.major.life=0.01"]);
    let impact = without_mass.run("capital.impact").unwrap();
    assert_close(numbers(&impact, "standard")[0], 20.0, 1e-9);
    assert_close(numbers(&impact, "change")[0], -3.0 * down[1] - 1.0, 1e-9);
    assert_eq!(texts(&impact, "verdict"), ["", "major", "", "", "", "", "", "major"]);
    assert_eq!(texts(&study.run("capital.impact").unwrap(), "verdict")[7], "minor");
    assert!(warns(
        &with(&study, &["capital.given.life=5"]).run("capital.impact").unwrap(),
        "fixes life"
    ));
}

#[test]
fn a_point_with_no_calibrated_segment_is_an_error() {
    let scratch = Scratch::new();
    assert_refused(
        &with_ledger(&scratch, &["agency"]),
        "capital.lapse",
        &["\"loses\"", "\"bank\"", "\"agency\""],
    );
    assert_refused(&one_year(&scratch), "capital.impact", &["needs", "[shocks]"]);
}
