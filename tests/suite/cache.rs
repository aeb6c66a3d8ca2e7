//! Whatever a study has been through, it gives what a fresh one would.

use lapselab::Study;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::support::Scratch;

const STUDY: &str = r#"
[extract]
path = "book.csv"
bands.signed_band = { of = "signed", breaks = [2004-01-01] }

[ledger]
path = "ledger.csv"

[lapse]

[backtest]
law = "law.csv"

[runoff]
points = "extract"
years = 3
"#;

const TABLES: &[&str] = &[
    "data.columns",
    "data.cleaning",
    "ledger.totals",
    "lapse.summary",
    "lapse.law",
    "lapse.trend",
    "backtest.summary",
    "backtest.amounts",
    "runoff.summary",
];

const SETTINGS: &[(&str, &[&str])] = &[
    ("lapse.by", &["[]", "['network']", "['signed_band']", "['absent']"]),
    ("backtest.by", &["['year']", "['signed_band']", "['network']"]),
    ("lapse.drivers", &["[]", "['signed_band']"]),
    ("lapse.to", &["2006-12-31", "2030-12-31"]),
    ("lapse.smooth.method", &["none", "weibull"]),
    ("extract.where", &["reserve > 0", "signed >= 2003-01-01", "network = 'Agency'"]),
    ("extract.reject_limit", &["0", "0.5"]),
    ("backtest.law", &["law.csv", "fitted", "0.1"]),
    ("runoff.lapse", &["law.csv", "fitted", "0"]),
];

#[derive(Clone, Debug)]
enum Edit {
    Set(&'static str, &'static str),
    Rewrite(u32),
    Look(&'static str),
}

/// `signed` holds Excel day numbers, whose reading gives a warning, and the last row is rejected.
fn write_files(scratch: &Scratch, version: u32) {
    let mut book = "id,issue_date,exit_date,cause,network,signed,reserve\n".to_owned();
    let mut ledger = "id,year,opening_reserve,surrendered\n".to_owned();
    for id in 0..40 {
        let (issue, network) = (2001 + id % 4, ["Agency", "Broker"][id as usize % 2]);
        let leaves = (id + version).is_multiple_of(3);
        let exit =
            if leaves { format!("{}-06-15,surrender", 2005 + id % 5) } else { ",in force".into() };
        book += &format!("{id},{issue}-03-01,{exit},{network},{},1000\n", 37_000 + 40 * id);
        ledger += &format!("{id},2005,1000,{}\n", if leaves && id % 5 == 0 { 1000 } else { 0 });
    }
    scratch.write("book.csv", book + "bad,never,,in force,Agency,37000,1\n");
    scratch.write("ledger.csv", ledger);
    scratch.write("law.csv", format!("duration,rate\n0,0.0{}\n", version + 1));
}

/// Every cell and warning of a table, or its error.
fn contents(study: &Study, name: &str) -> Result<(Vec<Option<String>>, Vec<String>), String> {
    let table = study.run(name).map_err(|error| error.to_string())?;
    let cells =
        table.column_names().flat_map(|column| (0..table.len()).map(|row| table.text(row, column)));
    Ok((cells.collect(), table.warnings().to_vec()))
}

fn assert_as_fresh(edits: &[Edit]) {
    let scratch = Scratch::new();
    write_files(&scratch, 0);
    let (mut study, mut settings) = (scratch.study(STUDY), Vec::new());
    for edit in edits {
        match *edit {
            Edit::Set(key, value) => {
                study.set(key, value).unwrap();
                settings.push((key, value));
            }
            Edit::Rewrite(version) => write_files(&scratch, version),
            Edit::Look(table) => drop(study.run(table)),
        }
    }
    for table in TABLES {
        let mut fresh = scratch.study(STUDY);
        settings.iter().for_each(|(key, value)| fresh.set(key, value).unwrap());
        assert_eq!(contents(&study, table), contents(&fresh, table), "{table}");
    }
}

fn edit() -> impl Strategy<Value = Edit> {
    let set = |(key, values): (&'static str, &'static [&'static str])| {
        prop::sample::select(values).prop_map(move |value| Edit::Set(key, value))
    };
    prop_oneof![
        4 => prop::sample::select(SETTINGS).prop_flat_map(set),
        1 => (0..3u32).prop_map(Edit::Rewrite),
        4 => prop::sample::select(TABLES).prop_map(Edit::Look),
    ]
}

#[test]
fn a_band_of_day_numbers_warns_when_it_is_first_used_after_the_load() {
    let scratch = Scratch::new();
    write_files(&scratch, 0);
    let mut study = scratch.study(STUDY);
    let warns = |study: &Study| {
        study.run("lapse.law").unwrap().warnings().iter().any(|it| it.contains("\"signed\""))
    };
    assert!(!warns(&study));
    study.set("lapse.by", "signed_band").unwrap();
    assert!(warns(&study));
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 40,
        rng_seed: RngSeed::Fixed(11),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn after_any_edits_every_table_and_warning_is_that_of_a_fresh_run(
        edits in prop::collection::vec(edit(), 1..14),
    ) {
        assert_as_fresh(&edits);
    }
}
