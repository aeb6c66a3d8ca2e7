//! The modules that come from the asset lines, the rules of 2027, and what the ratio rests on.

use lapselab::{Study, Table};

use crate::support::*;

const ASSETS: &str = "\
class,book_value,market_value,nominal,coupon,maturity,issuer,rating,sector,currency,duration
bond,400,420,400,0.04,6,State,AA,government,,
bond,200,200,200,0.03,5,Acme,BBB+,,,4
bond_fund,100,100,,,8,,A,,,
equity,150,180,,,,,,,USD,
property,50,100,,,,,,,,
cash,150,150,,,,Bank,A,,,
";

const STUDY: &str = "
format = 2
[runoff]
points = 'points.csv'
years = 12
lapse = 0.06
mortality = 0.01
expense_rate = 0.001
[scenarios]
curve = 0.03
count = 0
[alm]
assets = 'assets.csv'
fund = 50
margin = 0.006
loading = 0.006
target_share = 0.8
tax = 0.25
dynamic_lapse = { maximum = 0.2 }
[capital]
surplus = 20
symmetric_adjustment = 0
mcr_floor = 0
given = { life = { disability = 0, revision = 0 }, health = 0, non_life = 0 }
";

fn fund(scratch: &Scratch, assets: &str) -> Study {
    scratch.write("assets.csv", assets);
    scratch
        .write("points.csv", "id,reserve,count,duration,age,technical_rate\nP,1000,9,2,50,0.01\n");
    Study::open(scratch.write("study.toml", STUDY)).unwrap()
}

/// The figure in the row whose first column is `name`.
fn figure(table: &Table, name: &str, column: &str) -> f64 {
    let names = texts(table, table.column_names().next().unwrap());
    numbers(table, column)[names.iter().position(|own| own == name).unwrap()]
}

fn summary(study: &Study, settings: &[&str], column: &str) -> f64 {
    with(study, settings).run("capital.summary").unwrap().number(0, column).unwrap()
}

fn provisional(study: &Study) -> Option<String> {
    study.run("capital.summary").unwrap().text(0, "provisional")
}

#[test]
fn a_gross_charge_on_assets_is_their_loss_and_bonuses_take_part_of_it() {
    let scratch = Scratch::new();
    let study = with(&fund(&scratch, ASSETS), &["scenarios.count=32"]);
    let modules = study.run("capital.modules").unwrap();
    let lines = study.run("capital.assets").unwrap();
    let by_hand = [
        ("market.spread", "spread", 200.0 * 0.1 + 100.0 * (0.07 + 3.0 * 0.007)),
        ("market.concentration", "concentration", 0.27 * (200.0 - 15.0)),
        ("market.currency", "currency", 45.0),
        ("market.equity", "equity", 0.39 * 180.0),
        ("default", "default", 3.0 * 150.0 * f64::sqrt(0.0005 * 0.9995)),
    ];
    for (module, column, loss) in by_hand {
        assert_close(figure(&modules, module, "amount"), loss, 1e-9);
        assert_close(numbers(&lines, column).iter().sum(), loss, 1e-9);
        assert!((0.0..0.9 * loss).contains(&figure(&modules, module, "net")), "{module}");
    }
    let in_dollars = with(&study, &["currency=USD"]).run("capital.modules").unwrap();
    assert_eq!(figure(&in_dollars, "market.currency", "amount"), 0.0);
}

#[test]
fn a_module_whose_column_is_absent_is_not_computed() {
    let scratch = Scratch::new();
    let lacking = |assets: &str, settings: &[&str]| {
        let table = with(&fund(&scratch, assets), settings).run("capital.summary").unwrap();
        table.text(0, "not_computed").unwrap_or_default()
    };
    assert_eq!(lacking(ASSETS, &[]), "");
    assert_eq!(lacking(&ASSETS.replace("issuer", "name"), &[]), "market.concentration");
    assert_eq!(lacking(&ASSETS.replace("Bank,A", "Bank,"), &[]), "default");
    assert_eq!(lacking(&ASSETS.replace("Bank,A", "Bank,NR"), &[]), "");
    assert_eq!(
        lacking(&ASSETS.replace("BBB+", "junk"), &["capital.asset_modules=false"]),
        "market.spread, market.currency, market.concentration, default"
    );
}

#[test]
fn an_unknown_rating_sector_or_currency_names_its_line() {
    let scratch = Scratch::new();
    let slips =
        [("BBB+", "BBBB", "line 3"), ("government", "state", "line 2"), ("USD", "UDS", "line 5")];
    for (right, wrong, line) in slips {
        let study = fund(&scratch, &ASSETS.replace(right, wrong));
        assert_refused(&study, "capital.summary", &["assets.csv", line, wrong]);
    }
}

#[test]
fn both_estimators_agree_when_nothing_is_random_and_real_world_runs_fall_back() {
    let scratch = Scratch::new();
    let study = fund(&scratch, ASSETS);
    for gross in ["capital.gross=value", "capital.gross=rates"] {
        for column in ["ratio", "bscr", "best_estimate"] {
            let from_flows = summary(&study, &[gross, "capital.estimator=liabilities"], column);
            assert_close(summary(&study, &[gross], column), from_flows, 1e-9);
        }
    }
    let real = with(&study, &["scenarios.count=16", "scenarios.measure=real-world"]);
    let table = real.run("capital.summary").unwrap();
    assert!(table.warnings().iter().any(|warning| warning.contains("falls back")));
    assert_eq!(
        table.number(0, "scr").unwrap(),
        summary(&real, &["capital.estimator=liabilities"], "scr")
    );
}

#[test]
fn the_reform_ends_on_the_ratio_of_2027_whichever_rules_the_study_has() {
    let scratch = Scratch::new();
    let study = with(
        &fund(&scratch, ASSETS),
        &[
            "capital.symmetric_adjustment=0.12",
            "scenarios.extrapolate.method=forward",
            "capital.rules=2027",
        ],
    );
    let steps = study.run("capital.reform").unwrap();
    let levels = numbers(&steps, "level");
    assert_eq!(levels[0], summary(&study, &["capital.rules=2016"], "ratio"));
    assert_eq!(levels[levels.len() - 1], summary(&study, &[], "ratio"));
    assert_close(numbers(&steps, "change")[1..].iter().sum(), levels[6] - levels[0], 1e-12);
    assert!(figure(&steps, "cost of capital", "change") > 0.0);
    assert!(figure(&steps, "symmetric adjustment", "change") < 0.0);
}

#[test]
fn the_forms_add_up_to_the_scr() {
    let scratch = Scratch::new();
    let study = fund(&scratch, ASSETS);
    assert_forms_add_up(&study);
    let modules = "capital.internal.modules=['lapse_up', 'lapse_mass', 'expense']";
    let matrix = "capital.internal.correlations=[[1, 0.25, 0.5], [0.25, 1, 0], [0.5, 0, 1]]";
    assert_forms_add_up(&with(&study, &[modules, matrix]));
}

fn assert_forms_add_up(study: &Study) {
    let cells = study.run("capital.templates").unwrap();
    let sum = |template: &str, column: &str, rows: &[u32]| {
        let codes: Vec<_> = rows.iter().map(|row| format!("R{row:04}")).collect();
        let is_wanted = |&at: &usize| {
            let [own, row, own_column] =
                ["template", "row", "column"].map(|it| cells.text(at, it).unwrap());
            own == template && own_column == column && codes.contains(&row)
        };
        (0..cells.len()).filter(is_wanted).filter_map(|at| cells.number(at, "value")).sum::<f64>()
    };
    let market = sum("S.26.01", "C0080", &[100, 200, 300, 400, 500, 600, 700]);
    let life = sum("S.26.03", "C0080", &[100, 200, 300, 400, 500, 600, 700, 800]);
    let bscr = market + life + sum("S.25.01", "C0040", &[20, 40, 50, 60]);
    assert_close(
        bscr + sum("S.25.01", "C0100", &[130, 140, 150]),
        summary(study, &[], "scr"),
        1e-9,
    );
    assert_eq!(sum("S.28.01", "C0070", &[400]), summary(study, &[], "mcr"));
}

#[test]
fn a_ratio_is_provisional_while_a_material_assumption_is_a_default() {
    let scratch = Scratch::new();
    let study = fund(&scratch, ASSETS);
    assert_eq!(provisional(&study), None);
    // Volatilities only matter once scenarios are drawn.
    assert!(provisional(&with(&study, &["scenarios.count=8"])).unwrap().contains("volatilities"));
    let omissions = [
        ("mortality = 0.01", "runoff.mortality"),
        ("expense_rate = 0.001", "runoff.expense_per_contract"),
        ("curve = 0.03", "scenarios.curve"),
        ("margin = 0.006", "alm.margin"),
        ("symmetric_adjustment = 0", "capital.symmetric_adjustment"),
        (", health = 0", "capital.given.health"),
    ];
    for (stated, setting) in omissions {
        let study = Study::open(scratch.write("study.toml", STUDY.replace(stated, ""))).unwrap();
        let basis = study.run("capital.basis").unwrap();
        assert_eq!(
            [&texts(&basis, "setting")[0], &texts(&basis, "origin")[0]],
            [setting, "default"]
        );
        assert!(provisional(&study).is_some(), "{setting}");
        assert_eq!(provisional(&with(&study, &[&format!("{setting}=0")])), None);
    }
}

#[test]
fn an_example_fits_the_study_and_keeps_the_ratio_provisional() {
    let scratch = Scratch::new();
    fund(&scratch, "");
    let example = scratch.lapselab(&["template", "assets", "study.toml"]).stdout;
    let example = String::from_utf8(example).unwrap();
    assert!(provisional(&fund(&scratch, &example)).unwrap().contains("assets"));
    assert_eq!(provisional(&fund(&scratch, example.split_once('\n').unwrap().1)), None);
}

#[test]
fn an_example_ledger_fits_the_shocks_and_keeps_their_ratio_provisional() {
    let scratch = Scratch::new();
    fund(&scratch, ASSETS);
    let shocks = "[shocks]\nlarge = 1000\n[ledger]\npath = 'ledger.csv'\ncolumns.year = 'Année'";
    let path = scratch.write("study.toml", format!("{STUDY}\n{shocks}"));
    scratch.write("ledger.csv", scratch.lapselab(&["template", "ledger", "study.toml"]).stdout);
    let study = Study::open(path).unwrap();
    assert_eq!(provisional(&study), None);
    let calibrated = with(&study, &["capital.lapse_shock=calibrated"]);
    assert!(provisional(&calibrated).unwrap().contains("lapse shocks"));
}

#[test]
fn the_basis_says_when_the_asset_modules_are_turned_off() {
    let scratch = Scratch::new();
    fund(&scratch, ASSETS);
    let off = ["run", "study.toml", "capital.basis", "--set", "capital.asset_modules=false"];
    let basis = String::from_utf8(scratch.lapselab(&off).stdout).unwrap();
    assert_eq!(basis.matches("capital.asset_modules is false").count(), 4, "{basis}");
}

#[test]
fn every_example_is_read_as_it_is() {
    let scratch = Scratch::new();
    let endowment =
        "value.products.endowment={ kind = 'endowment', table = 'TH00-02', technical_rate = 0.01 }";
    let uses: [(&str, &str, &str, &[&str]); 9] = [
        ("points", "runoff.points", "runoff.summary", &[]),
        ("law", "runoff.lapse", "runoff.summary", &[]),
        ("liabilities", "alm.liabilities", "alm.value", &["alm.scale_assets=true"]),
        ("policies", "value.policies", "value.summary", &[endowment]),
        ("ledger", "ledger.path", "shocks.result", &["shocks.seed=1"]),
        ("curve", "scenarios.curve", "capital.curves", &["scenarios.extrapolate.method=forward"]),
        ("swaptions", "scenarios.calibrate.swaptions", "scenarios.swaptions", &[]),
        ("equity_options", "scenarios.calibrate.equity_options", "scenarios.equity_options", &[]),
        ("history", "scenarios.calibrate.history", "scenarios.parameters", &[]),
    ];
    for (kind, key, table, settings) in uses {
        scratch.write(&format!("{kind}-example.csv"), scratch.lapselab(&["template", kind]).stdout);
        let study =
            with(&with(&fund(&scratch, ASSETS), settings), &[&format!("{key}={kind}-example.csv")]);
        let table = study.run(table).unwrap_or_else(|error| panic!("{kind}: {error}"));
        assert!(
            table.warnings().iter().all(|it| !it.contains("example.csv")),
            "{:?}",
            table.warnings()
        );
    }
}

#[test]
fn an_internal_model_joins_three_lapse_modules_and_says_what_it_leaves_out() {
    let scratch = Scratch::new();
    let study = scratch.study(
        "[capital.given]
        life = { lapse_up = 50, lapse_down = 30, lapse_mass = 100, expense = 7 }
        [capital.internal]
        modules = ['lapse_up', 'lapse_down', 'lapse_mass']
        correlations = [[1, -0.5, 0.25], [-0.5, 1, 0], [0.25, 0, 1]]",
    );
    let modules = study.run("capital.modules").unwrap();
    assert_close(figure(&modules, "life", "amount"), f64::sqrt(13_400.0 - 1500.0 + 2500.0), 1e-9);
    assert!(modules.warnings().iter().any(|it| it.contains("leaves out life.expense")));
    let standard = with(&study, &["capital.internal.scope=impact"]).run("capital.modules").unwrap();
    assert_close(figure(&standard, "life", "amount"), f64::sqrt(10_049.0 + 700.0), 1e-9);
    let twice = study.clone().set("capital.internal.modules", "['lapse', 'lapse_up', 'expense']");
    assert!(twice.unwrap_err().to_string().contains("twice"));
}

#[test]
fn an_internal_model_may_shock_all_points_and_take_longevity_from_a_table() {
    let scratch = Scratch::new();
    let points = "id,reserve,count,duration,age,technical_rate,margin,kind
        good,1000,1,0,50,0,0.02,savings
        bad,1000,1,0,50,0,-0.005,savings
        old,500,1,0,80,0,0,annuity";
    scratch.write("points.csv", points);
    let study = scratch.study("[runoff]\npoints = 'points.csv'\nyears = 1\nmortality = 0.05");
    let charge = |module, settings: &[&str]| {
        figure(&with(&study, settings).run("capital.modules").unwrap(), module, "amount")
    };
    // 40% of the 950 that survive the year, at a margin of 2% less one of 0.5% on the other point.
    assert_close(charge("life.lapse_mass", &[]), 380.0 * 0.02, 1e-9);
    let on_all = ["capital.internal.all_points=['lapse_mass']"];
    assert_close(charge("life.lapse_mass", &on_all), 380.0 * 0.015, 1e-9);
    assert_eq!(with(&study, &on_all).run("capital.lapse").unwrap().number(0, "mass"), None);

    let standard = charge("life.longevity", &[]);
    let by_table =
        |rate| charge("life.longevity", &[&format!("capital.internal.longevity_table={rate}")]);
    assert_close(by_table(0.04), standard, 1e-9);
    assert!(standard > 1.0 && by_table(0.03) > 1.9 * standard && by_table(0.05) == 0.0);
}

#[test]
fn calibrated_rates_reach_the_value_and_count_as_fitted() {
    let scratch = Scratch::new();
    let quotes =
        "expiry,tenor,volatility\n1,5,0.011\n5,5,0.0105\n5,15,0.009\n10,10,0.009\n20,10,0.0075\n";
    scratch.write("quotes.csv", quotes);
    let plain = with(&fund(&scratch, ASSETS), &["scenarios.count=64"]);
    let calibrated = with(&plain, &["scenarios.calibrate.swaptions=quotes.csv"]);
    let time_value =
        |study: &Study| study.run("alm.value").unwrap().number(0, "time_value").unwrap();
    assert!(time_value(&calibrated) > 1.2 * time_value(&plain));
    let basis = calibrated.run("capital.basis").unwrap();
    let row =
        texts(&basis, "setting").iter().position(|it| it == "scenarios.rates.volatility_long");
    assert_eq!(basis.text(row.unwrap(), "origin").as_deref(), Some("fitted"));

    let compared = with(&calibrated, &["scenarios.calibrate.fit=false"]);
    assert_eq!(time_value(&compared), time_value(&plain));
    assert!(compared.run("alm.value").unwrap().warnings().iter().any(|it| it.contains("badly")));
    scratch.write("quotes.csv", quotes.replace("0.0105", "105"));
    assert_refused(&calibrated, "alm.value", &["quotes.csv", "line 3", "0.0075"]);
}

fn warnings(study: &Study, table: &str) -> String {
    study.run(table).unwrap().warnings().join("\n")
}

#[test]
fn a_ratio_on_real_world_scenarios_is_provisional() {
    let scratch = Scratch::new();
    let chosen = [
        "scenarios.count=16",
        "scenarios.rates={ volatility_short = 0.008, volatility_long = 0.005 }",
        "scenarios.equity.volatility=0.2",
        "scenarios.property.volatility=0.1",
        "runoff.expense_per_contract=0",
    ];
    let study = with(&fund(&scratch, ASSETS), &chosen);
    assert_eq!(provisional(&study).unwrap_or_default(), "");
    let real = with(&study, &["scenarios.measure=real-world"]);
    assert_eq!(provisional(&real).unwrap(), "real-world scenarios; see capital.basis");
    assert_eq!(texts(&real.run("capital.basis").unwrap(), "setting")[0], "scenarios.measure");
}

#[test]
fn a_ratio_on_a_few_scenarios_says_so() {
    let scratch = Scratch::new();
    let study = fund(&scratch, ASSETS);
    let said =
        |count| warnings(&with(&study, &[&format!("scenarios.count={count}")]), "capital.summary");
    assert!(said(0).contains("no time value"));
    assert!(said(2).contains("on 2 scenarios, the ratio may be far off"));
    assert!(!said(16).contains("far off") && !said(16).contains("no time value"));
}

#[test]
fn an_issuer_is_one_whatever_its_accents_and_punctuation() {
    let scratch = Scratch::new();
    let named = |first: &str, second: &str| {
        let assets = ASSETS.replace("Acme", first).replace("8,,A", &format!("8,{second},BBB"));
        fund(&scratch, &assets)
    };
    let charge = |study: &Study| {
        figure(&study.run("capital.modules").unwrap(), "market.concentration", "amount")
    };
    // Step 3 loses 27% of what passes 1.5% of the 1,000 that are not cash.
    assert_close(charge(&named("Société Alpha", "SOCIETE-ALPHA")), 0.27 * 285.0, 1e-9);
    let apart = named("Alpha", "Alpha S.A.");
    assert_close(charge(&apart), 0.27 * f64::hypot(185.0, 85.0), 1e-9);
    assert!(warnings(&apart, "capital.summary").contains("line 4: \"Alpha S.A.\" and \"Alpha\""));
}

#[test]
fn what_would_be_misread_in_a_file_of_assets_is_named() {
    let scratch = Scratch::new();
    assert_eq!(warnings(&fund(&scratch, ASSETS), "capital.assets"), "");
    let slips = [
        ("USD", "#N/A", "line 5: column \"currency\" is \"#N/A\""),
        ("BBB+,,,4", "BBB+,,,0", "line 3: a duration of 0"),
        ("BBB+,,,4", "BBB+,,,48", "line 3: a duration of 48"),
        ("duration", "Modified duration", "\"Modified duration\" is not read"),
        ("sector", "secteur", "rename it if it is \"sector\""),
    ];
    for (right, wrong, expected) in slips {
        let said = warnings(&fund(&scratch, &ASSETS.replace(right, wrong)), "capital.assets");
        assert!(said.contains(expected), "{wrong}: {said}");
    }
}

#[test]
fn quotes_may_name_their_periods_or_come_as_a_matrix() {
    let scratch = Scratch::new();
    let quoted = |quotes: &str| {
        scratch.write("quotes.csv", quotes);
        with(&fund(&scratch, ASSETS), &["scenarios.calibrate.swaptions=quotes.csv"])
    };
    let layouts = [
        "expiry,tenor,volatility\n6M,24M,0.008\n5 y,2Y,0.0075\n5Y,10,0.007\n6M,10Y,0.0072\n\
         20Y,2Y,0.006\n",
        "Expiry,10Y,2Y\n5Y,0.007,0.0075\n6M,0.0072,0.008\n20Y,,0.006\n",
        "expiry,2,10\n0.5,0.008,0.0072\n5,0.0075,0.007\n20,0.006,\n",
    ];
    for quotes in layouts {
        let table = quoted(quotes).run("scenarios.swaptions").unwrap();
        assert_eq!(numbers(&table, "expiry"), [0.5, 0.5, 5.0, 5.0, 20.0]);
        assert_eq!(numbers(&table, "tenor"), [2.0, 10.0, 2.0, 10.0, 2.0]);
        assert_eq!(numbers(&table, "market"), [0.008, 0.0072, 0.0075, 0.007, 0.006]);
    }
    let refused = |quotes: String, words| {
        assert_refused(&quoted(&quotes), "scenarios.swaptions", words);
    };
    refused(layouts[0].replace("20Y", "20W"), &["line 6", "20W"]);
    refused(layouts[1].replace("Expiry", "Tenor"), &["no column \"expiry\""]);
    refused(layouts[1].replace("0.006", "0.25"), &["line 4", "2Y", "lognormal"]);

    let said = |quotes: String| warnings(&quoted(&quotes), "scenarios.swaptions");
    assert!(said(layouts[1].replace("20Y", "120")).contains("write 120M"));
    assert!(said(layouts[1].replace("0.00", "0.000")).contains("not daily"));
    let stated = with(&quoted(layouts[1]), &["scenarios.rates.speed_long=0.5"]);
    assert!(warnings(&stated, "alm.value").contains("states for scenarios.rates.speed_long"));
}
