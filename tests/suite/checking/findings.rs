//! Each fault is found in the rows that it was planted in, and a clean book has none.

use super::*;

fn found_in(book: &[Row]) -> Vec<String> {
    let (_scratch, study) = study_of(&csv(book));
    findings(&study)
}

fn found_after(count: usize, plant: impl Fn(&mut Row)) -> Vec<String> {
    found_in(&planted(book(1000, 1), count, plant))
}

#[test]
fn clean_books_of_any_size_have_no_finding() {
    for seed in 0..24 {
        let contracts = [3, 20, 150, 2500][seed as usize % 4];
        assert_eq!(found_in(&book(contracts, seed)), [""; 0], "{contracts} contracts, seed {seed}");
    }
    assert_eq!(findings(&sample("demo/study.toml")), [""; 0]);
}

#[test]
fn the_dirty_sample_shows_what_was_planted_in_it() {
    let expected = "repeated-id 25, placeholder-date 12, future-date 2, in-force-with-exit-date \
         18, extreme-amount 3, vanished 18, revived 7, changed-date 6, missing-period 0, \
         negative-amount 4, label-variants 60, rejected-rows 37";
    assert_eq!(findings(&sample("dirty/study.toml")).join(", "), expected);
}

#[test]
fn every_way_of_writing_no_date_is_a_placeholder() {
    for text in
        "1900-01-01 30/12/1899 9999-12-31 0000-00-00 0 0001-01-01 00/01/1900 1858-11-17 8888-12-31"
            .split(' ')
    {
        let found = found_after(7, |row| row.birth = text.into());
        assert_eq!(found, ["placeholder-date 7", "rejected-rows 7"], "{text}");
        // A contract in force needs no exit date, and may say so as it likes.
        assert_eq!(found_after(1000, |row| row.exit = text.into()), [""; 0], "{text}");
    }
    assert_eq!(found_after(30, |row| row.birth = "1970-01-01".into()), ["placeholder-date 30"]);
    assert_eq!(found_after(1000, |row| row.exit = "1960-01-01".into()), [""; 0]);
    let day_zero =
        |row: &mut Row| (row.birth, row.issue) = ("1935-01-02".into(), "1970-01-01".into());
    assert_eq!(found_after(2, day_zero), ["placeholder-date 2"]);
}

#[test]
fn a_birth_on_the_first_of_1900_is_true_among_its_neighbours() {
    let extract = |births: &[&str]| {
        let rows = births.iter().map(|birth| format!("{birth},1980-01-01,1985-06-01,death\n"));
        study_of(
            &("birth_date,issue_date,exit_date,cause\n".to_owned() + &rows.collect::<String>()),
        )
    };
    let old = ["1899-03-02", "1900-01-01", "1900-07-19", "1901-11-05"];
    assert_eq!(findings(&extract(&old).1), [""; 0]);
    let (_scratch, alone) = extract(&["1900-01-01", "1931-11-05", "1932-02-02"]);
    assert_eq!(findings(&alone), ["placeholder-date 1", "rejected-rows 1"]);
    assert_eq!(findings(&with(&alone, &["extract.placeholders=[]"])), [""; 0]);
}

#[test]
fn stray_exits_leave_the_window_and_the_exposure_as_they_were() {
    let (_scratch, clean) = study_of(&csv(&book(1000, 1)));
    let stray = |row: &mut Row| (row.exit, row.cause) = ("2031-03-04".into(), "surrender".into());
    let (_scratch, dirty) = study_of(&csv(&planted(book(1000, 1), 10, stray)));
    assert_eq!(findings(&dirty), ["future-date 10"]);
    assert_eq!(observed(&dirty), observed(&clean));
    assert!(warns(&dirty, "lapse.law", "future-date"));
    // Eleven rows are over one in a hundred, and so not strays.
    let (_scratch, later) = study_of(&csv(&planted(book(1000, 1), 11, stray)));
    assert_eq!(findings(&later), ["quiet-end 11"]);
    assert_eq!(texts(&later.run("data.findings").unwrap(), "severity"), ["error"]);
    let dated = with(&later, &["extract.as_of=2024-12-31"]);
    assert_eq!(findings(&dated), ["future-date 11"]);
    assert_eq!(observed(&dated), observed(&with(&clean, &["lapse.to=2024-12-31"])));
}

#[test]
fn a_contract_in_force_with_a_past_exit_can_be_ended_on_it() {
    let (_scratch, study) = study_of(
        "issue_date,exit_date,cause\n2021-01-01,2021-12-31,in force\n\
         2021-01-01,2040-01-01,in force\n2021-01-01,2023-12-31,surrender\n",
    );
    assert_eq!(findings(&study), ["in-force-with-exit-date 1"]);
    assert_eq!(observed(&study), (1.0, 9.0));
    let ended = with(&study, &["extract.dated_in_force=other"]);
    assert_eq!((findings(&ended).len(), observed(&ended)), (0, (1.0, 7.0)));
}

#[test]
fn extreme_reserves_reach_the_value_and_not_the_law() {
    for (count, text) in [(1, "999999999"), (80, "9999999.99"), (5, "99999"), (2, "30000000")] {
        assert_eq!(
            found_after(count, |row| row.reserve = text.into()),
            [format!("extreme-amount {count}")]
        );
    }
    let (_scratch, study) =
        study_of(&csv(&planted(book(300, 1), 2, |row| row.reserve = "999999999".into())));
    let study = with(
        &study,
        &["runoff={ points = 'extract', lapse = 0.1, mortality = 0.01, discount = 0.02 }"],
    );
    assert!(warns(&study, "runoff.summary", "extreme-amount"));
    assert!(!warns(&study, "lapse.law", "extreme-amount"));
}

#[test]
fn a_share_of_the_reserves_leaves_fillers_out() {
    let rows = ["100", "-100", "300", "999999999"]
        .map(|reserve| format!("2020-01-01,,in force,{reserve}\n"));
    let (_scratch, study) =
        study_of(&("issue_date,exit_date,cause,reserve\n".to_owned() + &rows.concat()));
    assert_eq!(findings(&study), ["extreme-amount 1", "negative-amount 1"]);
    let shares = numbers(&study.run("data.findings").unwrap(), "reserve_share");
    assert_eq!(shares, [999_999_999.0 / 1_000_000_499.0, 0.2]);
}

#[test]
fn a_total_under_the_rows_is_no_part_of_the_reserves() {
    let rows = ["100", "100", "300"].map(|reserve| format!("2020-01-01,,in force,{reserve}\n"));
    let header = "issue_date,exit_date,cause,reserve\n";
    let (_scratch, study) =
        study_of(&format!("{header}{},,in force,500\n,,,1000\n", rows.concat()));
    assert_eq!(numbers(&study.run("data.findings").unwrap(), "reserve_share"), [0.5]);
}

#[test]
fn faults_of_single_cells_are_counted() {
    assert_eq!(found_after(4, |row| row.reserve = String::new()), ["missing-amount 4"]);
    assert_eq!(found_after(4, |row| row.reserve = "unknown".into()), ["unreadable-amount 4"]);
    assert_eq!(found_after(4, |row| row.birth = "1887-05-06".into()), ["implausible-age 4"]);
    assert_eq!(found_after(4, |row| row.id = String::new()), ["missing-id 4"]);
    assert_eq!(
        found_after(40, |row| row.issue = "2022-03-14".into())[0].split(' ').next(),
        Some("heaped-date")
    );
    let early = |row: &mut Row| (row.birth, row.issue) = ("1935-01-02".into(), "1961-05-06".into());
    assert_eq!(found_after(2, early), ["early-date 2"]);
}

#[test]
fn spellings_are_one_label_and_codes_are_not() {
    for spelling in ["AGENCY", "Agence", "agency.", "Agéncy", "AgÃ©ncy", "Agnecy"] {
        let (_scratch, study) =
            study_of(&csv(&planted(book(300, 1), 9, |row| row.network = spelling.into())));
        assert_eq!(findings(&study), ["label-variants 9"], "{spelling}");
        let merged = with(
            &study,
            &[&format!("extract.labels.network.Agency=['{spelling}']"), "lapse.by=network"],
        );
        assert_eq!(findings(&merged), [""; 0]);
        assert_eq!(
            texts(&merged.run("lapse.summary").unwrap(), "network"),
            ["Agency", "Broker", "Web"]
        );
    }
    for labels in [
        ["Plan A", "Plan B"],
        ["Male", "Female"],
        ["<35", ">35"],
        ["A+", "A-"],
        ["PRODA", "PRODB"],
        ["Euro 1", "Euro 2"],
    ] {
        let mut rows = book(300, 1);
        rows.iter_mut()
            .zip(labels.iter().cycle())
            .for_each(|(row, label)| row.network = (*label).into());
        assert_eq!(found_in(&rows), [""; 0], "{labels:?}");
    }
}

#[test]
fn repeats_are_found_in_an_id_that_is_not_mapped() {
    let mut rows = book(200, 1);
    rows.extend(planted(rows[..6].to_vec(), 1, |row| row.reserve = "1".into()));
    let (_scratch, study) = study_of(&csv(&rows).replacen("id", "N° de police", 1));
    assert_eq!(findings(&study), ["repeated-id 6"]);
    let example = texts(&study.run("data.findings").unwrap(), "example").concat();
    assert!(example.contains("differ in 1 of 6 repeats, on reserve"), "{example}");
    assert!(warns(&study, "lapse.crude", "repeated-id"));
    let (_scratch, study) =
        study_of(&csv(&planted(book(200, 1), 5, |row| row.id = "1.2E+11".into())));
    assert!(texts(&study.run("data.findings").unwrap(), "advice")[0].contains("rounded the ids"));
}

#[test]
fn months_with_nothing_in_them_are_named() {
    let whole = book(6000, 1);
    let without = |is_lost: &dyn Fn(&Row) -> bool| {
        let rows: Vec<_> = whole.iter().filter(|row| !is_lost(row)).cloned().collect();
        let (_scratch, study) = study_of(&csv(&rows));
        counts(&study.run("data.findings").unwrap(), "finding", "example").concat()
    };
    assert!(
        without(&|row| row.exit.starts_with("2023-06"))
            .starts_with("missing-period no exit in 2023-06,")
    );
    assert!(
        without(&|row| row.issue.starts_with("2016-02"))
            .starts_with("missing-period no issue in 2016-02,")
    );
    assert!(
        without(&|row| !row.is_in_force() && *row.exit < *"2020").starts_with("late-first-exit")
    );
    assert!(without(&|row| !row.is_in_force()).starts_with("no-exit"));
    // A book closed to new business has lost nothing.
    assert_eq!(without(&|row| *row.issue > *"2022"), "");
}

#[test]
fn a_month_that_lost_most_of_its_exits_is_named_unless_it_is_always_slack() {
    let whole = book(20_000, 2);
    let thinned = |is_thin: &dyn Fn(&str) -> bool| {
        let stays = |(place, row): &(usize, &Row)| place % 8 == 0 || !is_thin(&row.exit);
        let rows: Vec<_> = whole.iter().enumerate().filter(stays).map(|it| it.1.clone()).collect();
        let (_scratch, study) = study_of(&csv(&rows));
        let found = study.run("data.findings").unwrap();
        counts(&found, "finding", "example").concat() + &texts(&found, "advice").concat()
    };
    assert_eq!(thinned(&|_| false), "");
    let two = thinned(&|exit| exit.starts_with("2023-06") || exit.starts_with("2023-07"));
    assert!(two.starts_with("thin-period") && two.matches(" surrenders in 2023-0").count() == 2);
    assert!(thinned(&|exit| exit.starts_with("2024-12")).contains("not all be reported yet"));
    assert_eq!(thinned(&|exit| exit.contains("-08-")), "");

    let mut just_opened = book(800, 4);
    for (place, row) in just_opened.iter_mut().enumerate() {
        let month = if place < 10 { 1 } else { 2 + place % 11 };
        row.issue = "2024-01-01".into();
        row.exit = format!("2024-{month:02}-{:02}", 2 + place % 27);
        row.cause = "surrender".into();
    }
    assert!(!found_in(&just_opened).concat().contains("thin-period"));
}

#[test]
fn copied_rows_are_found_with_no_id_and_contracts_alike_are_not() {
    let rows = book(1000, 3);
    let found = |rows: &[Row]| {
        let text = csv(rows);
        let lines = text.lines().map(|line| line.split_once(',').unwrap().1);
        let (_scratch, study) = study_of(&(lines.collect::<Vec<_>>().join("\n") + "\n"));
        let found = study.run("data.findings").unwrap();
        findings(&study).join(", ") + " " + &texts(&found, "example").concat()
    };
    let repeated = |times: &dyn Fn(usize) -> usize| {
        let copies = |(place, row): (usize, &Row)| vec![row.clone(); times(place)];
        found(&rows.iter().enumerate().flat_map(copies).collect::<Vec<_>>())
    };
    assert_eq!(
        found(&[&rows[..600], &rows[550..]].concat()),
        "repeated-rows 50 from line 602, which is as line 552, in the same order"
    );
    assert!(found(&[&rows[..], &rows, &rows].concat()).starts_with("repeated-rows 2000 "));
    // One holder has two contracts alike, so that four rows stand for two.
    assert_eq!(
        repeated(&|place| if place == 9 { 4 } else { 2 }),
        "repeated-rows 1001 from line 3, which is as line 2, and every row comes 2 times"
    );
    assert_eq!(repeated(&|place| 1 + place % 3), " ");
}

#[test]
fn a_file_as_long_as_a_spreadsheet_was_probably_cut() {
    for (rows, is_found) in [(65_535, true), (65_534, false)] {
        let text =
            "issue_date,exit_date,cause\n".to_owned() + &"2020-01-01,,in force\n".repeat(rows);
        let (_scratch, study) = study_of(&text);
        assert_eq!(findings(&study).contains(&format!("row-limit {rows}")), is_found);
    }
}

#[test]
fn check_fails_on_an_error_and_when_strict_on_a_warning() {
    let scratch = Scratch::new();
    scratch.write("clean.csv", csv(&book(200, 1)));
    scratch.write("odd.csv", csv(&planted(book(200, 1), 3, |row| row.reserve = "-5".into())));
    scratch.write("panel.csv", csv(&[book(200, 1), book(200, 1)].concat()));
    scratch.write("empty.csv", csv(&[]));
    let status = |arguments: &[&str]| {
        scratch.lapselab(&[&["check"], arguments].concat()).status.code().unwrap()
    };
    assert_eq!(status(&["clean.csv", "--strict"]), 0);
    assert_eq!([status(&["odd.csv"]), status(&["odd.csv", "--strict"])], [0, 1]);
    assert_eq!(
        [status(&["panel.csv"]), status(&["panel.csv", "--set", "extract.repeats=last"])],
        [1, 0]
    );
    assert_eq!(
        [status(&["empty.csv"]), status(&["clean.csv", "--previous", "absent.csv"])],
        [1, 1]
    );
    let printed = scratch
        .lapselab(&["check", "odd.csv", "--previous", "clean.csv", "--format", "csv"])
        .stdout;
    let printed = String::from_utf8(printed).unwrap();
    assert!(printed.starts_with("finding,severity,column,rows,reserve_share,example,advice\nnegative-amount,warning,reserve,3,"));
    assert_eq!(printed.lines().count(), 2);
}
