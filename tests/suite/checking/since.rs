//! The roll-forward and the changes: a case worked by hand, and random ones against plain sets.

use std::collections::BTreeSet;

use rand::seq::SliceRandom;

use super::*;

const HEADER: &str = "id,network,issue_date,exit_date,cause,reserve\n";
const BEFORE: &str = "\
stays,Agency,2020-01-10,,in force,100
leaves,Agency,2020-01-10,,in force,20
late,Agency,2020-01-10,,in force,30
vanishes,Agency,2020-01-10,,in force,4
returns,Agency,2020-01-10,2022-05-05,surrender,0
purged,Agency,2020-01-10,2021-05-05,death,0
moves,Agency,2023-12-31,,in force,7
";
const NOW: &str = "\
stays,Agency,2020-01-10,,in force,103
leaves,Agency,2020-01-10,2024-12-31,surrender,0
late,Agency,2020-01-10,2023-11-30,death,0
returns,Agency,2020-01-10,,in force,50
moves,Web,2023-12-30,,in force,7
joins,Web,2024-01-01,,in force,600
passes,Web,2024-02-01,2024-03-01,other,9
old,Web,2023-12-31,,in force,8000
";

fn reconciled(before: &str, now: &str) -> (Scratch, Study) {
    let (scratch, study) = study_of(now);
    scratch.write("before.csv", before);
    (scratch, with(&study, &["extract.previous=before.csv"]))
}

fn by_hand() -> (Scratch, Study) {
    reconciled(&(HEADER.to_owned() + BEFORE), &(HEADER.to_owned() + NOW))
}

#[test]
fn the_book_rolls_forward_as_worked_by_hand() {
    let (_scratch, study) = by_hand();
    let movements = study.run("data.movements").unwrap();
    assert_eq!(
        counts(&movements, "movement", "contracts").join(", "),
        "opening 5, new 2, backdated 1, revived 1, surrender -1, death -1, other -1, vanished -1, \
         revaluation 0, closing 5"
    );
    let reserves = [161.0, 609.0, 8000.0, 50.0, -20.0, -30.0, -9.0, -4.0, 3.0, 8760.0];
    assert_eq!(numbers(&movements, "reserve"), reserves);
    // The late exit and the revival count; the surrender of 2024 does not.
    let changes = counts(&study.run("data.changes").unwrap(), "column", "contracts");
    assert_eq!(changes, ["issue_date 1", "exit_date 2", "cause 2", "network 1"]);
    assert_eq!(
        findings(&study),
        ["vanished 1", "revived 1", "changed-date 1", "changed-date 1", "purged-exit 1"]
    );
    assert!(warns(&study, "lapse.crude", "vanished"));
}

#[test]
fn a_contract_that_crosses_the_filter_has_not_vanished() {
    let (_scratch, study) = by_hand();
    let study =
        with(&study, &["extract.where=network = 'Agency'", "extract.previous_as_of=2023-12-31"]);
    let movements = counts(&study.run("data.movements").unwrap(), "movement", "contracts");
    assert_eq!(movements[7..], ["vanished -1", "filtered -1", "revaluation 0", "closing 2"]);
}

#[test]
fn a_previous_extract_that_cannot_be_read_stops_no_law() {
    let (_scratch, study) = by_hand();
    let study = with(&study, &["extract.previous=absent.csv"]);
    assert!(warns(&study, "lapse.crude", "not reconciled"));
    assert_refused(&study, "data.findings", &["absent.csv"]);
}

#[test]
fn extracts_in_the_wrong_order_are_pointed_out() {
    let (_scratch, study) = reconciled(&(HEADER.to_owned() + NOW), &(HEADER.to_owned() + BEFORE));
    assert!(findings(&study).contains(&"swapped-extracts 0".to_owned()));
}

#[test]
fn check_knows_the_causes_that_only_the_previous_extract_has() {
    let scratch = Scratch::new();
    scratch.write("before.csv", HEADER.to_owned() + &BEFORE.replace("death", "Décès"));
    scratch.write("now.csv", HEADER.to_owned() + NOW);
    let done = scratch.lapselab(&["check", "now.csv", "--previous", "before.csv"]);
    assert!(String::from_utf8_lossy(&done.stdout).contains("purged-exit"), "{done:?}");
}

#[test]
fn movements_add_up_in_any_order_of_the_rows() {
    for seed in 0..8 {
        let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut extract = |date: &str, is_shuffled: bool| {
            let mut rows = book(300, seed);
            rows.retain(|row| *row.issue <= *date && random.random_bool(0.9));
            for row in &mut rows {
                if *row.exit > *date || random.random_bool(0.1) {
                    row.exit.clear();
                    row.cause = "in force".into();
                }
                row.reserve = random.random_range(1..1000).to_string();
            }
            if is_shuffled {
                rows.shuffle(&mut random);
            }
            rows
        };
        let before = extract("2022-12-31", seed % 2 == 1);
        let now = extract("2024-12-31", seed % 4 > 1);
        let (_scratch, study) = reconciled(&csv(&before), &csv(&now));
        let movements = study.run("data.movements").unwrap();
        for column in ["contracts", "reserve"] {
            let figures = numbers(&movements, column);
            assert_eq!(figures[..9].iter().sum::<f64>(), figures[9], "{column}, seed {seed}");
        }
        let ids = |rows: &[Row], is_one: fn(&Row) -> bool| -> BTreeSet<String> {
            rows.iter().filter(|row| is_one(row)).map(|row| row.id.clone()).collect()
        };
        let vanished = &ids(&before, Row::is_in_force) - &ids(&now, |_| true);
        let revived = &ids(&before, |row| !row.is_in_force()) & &ids(&now, Row::is_in_force);
        let contracts = numbers(&movements, "contracts");
        assert_eq!(
            [contracts[3], -contracts[7]],
            [revived.len(), vanished.len()].map(|count| count as f64)
        );
    }
}

#[test]
fn reserves_in_another_unit_and_rewritten_causes_are_found() {
    let before = book(300, 1);
    let in_force = before.iter().filter(|row| row.is_in_force()).count();
    let found = |now: &[Row]| findings(&reconciled(&csv(&before), &csv(now)).1);
    let in_cents = |count| planted(before.clone(), count, |row| row.reserve += "00");
    assert_eq!(found(&in_cents(300)), [format!("rescaled-amount {in_force}")]);
    assert!(!found(&in_cents(3)).concat().contains("rescaled"), "a few may have paid in");
    let mut now = before.clone();
    now.iter_mut()
        .filter(|row| !row.is_in_force())
        .take(4)
        .for_each(|row| row.cause = "death".into());
    assert_eq!(found(&now), ["changed-cause 4"]);
}

#[test]
fn every_rewritten_field_is_counted_in_any_order_of_the_rows() {
    for seed in 0..4 {
        let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(seed);
        let (mut before, mut now) = (book(3000, seed), Vec::new());
        let mut rewritten = [0; 3];
        for (place, row) in before.iter().enumerate().filter(|(place, _)| place % 700 < 650) {
            let mut row = row.clone();
            // A day more here and a day less there must not cancel out.
            let moved =
                |day: &str, days: i32| (day.parse::<Date>().unwrap() + days.days()).to_string();
            let changes = [(); 3].map(|()| random.random_bool(0.2));
            if changes[0] {
                row.issue = moved(&row.issue, -1);
            }
            if changes[1] {
                row.birth = moved(&row.birth, 1);
            }
            if changes[2] {
                row.network = ["Broker", "Web", "Post"][place % 3].into();
            }
            (0..3).for_each(|field| rewritten[field] += usize::from(changes[field]));
            now.push(row);
        }
        if seed % 2 == 1 {
            before.shuffle(&mut random);
        }
        if seed > 1 {
            now.shuffle(&mut random);
        }
        let (_scratch, study) = reconciled(&csv(&before), &csv(&now));
        let study = with(&study, &["extract.as_of=2024-12-31"]);
        let [issues, births, networks] = rewritten;
        assert_eq!(
            counts(&study.run("data.changes").unwrap(), "column", "contracts").join(", "),
            format!("issue_date {issues}, birth_date {births}, network {networks}")
        );
        let reserve = |rows: &[Row]| -> f64 {
            let in_force = rows.iter().filter(|row| row.is_in_force());
            in_force.map(|row| row.reserve.parse::<f64>().unwrap()).sum()
        };
        let reserves = numbers(&study.run("data.movements").unwrap(), "reserve");
        assert_eq!([reserves[0], reserves[8], reserves[9]], [reserve(&before), 0.0, reserve(&now)]);
    }
}
