//! Snapshots, durations and flags give the law of the plain extract.

use super::*;

#[test]
fn snapshots_keep_the_last_row_of_each_id_in_the_order_of_the_files() {
    let scratch = Scratch::new();
    let header = "id,issue_date,exit_date,cause\n";
    scratch.write(
        "2021.csv",
        format!("{header}a,2021-01-01,,in force\nb,2021-01-01,,in force\nc,2021-01-01,,in force\n"),
    );
    scratch.write(
        "2022.csv",
        format!("{header}b,2021-01-01,,in force\na,2021-01-01,2022-12-31,surrender\n"),
    );
    let study = scratch.study(
        "[extract]\npath = ['2021.csv', '2022.csv']\nrepeats = 'last'\n[lapse]\nto = 2022-12-31\n",
    );
    assert_eq!(observed(&study), (1.0, 6.0));
    let cleaning = counts(&study.run("data.cleaning").unwrap(), "rule", "rows");
    assert_eq!(cleaning, ["another row of the id is kept 2"]);
    assert_eq!(study.run("data.rejected").unwrap().len(), 0);
    assert_eq!(findings(&study), ["absent-from-last-file 1"]);

    let reversed =
        with(&study, &["extract.path=['2022.csv', '2021.csv']", "extract.as_of=2022-12-31"]);
    assert!(warns(&reversed, "lapse.crude", "superseded-exit"));
    assert_eq!(observed(&with(&reversed, &["extract.repeats=first"])), (1.0, 6.0));
    assert_refused(&with(&study, &["extract.repeats=reject"]), "lapse.crude", &["repeated id: 2"]);
    assert_refused(&with(&study, &["extract.columns.cause=cause"]), "lapse.crude", &["columns.id"]);
}

#[test]
fn a_duration_ends_a_contract_or_its_observation() {
    for (unit, left, stayed) in
        [("day", "730", "365"), ("month", "24", "12"), ("quarter", "8", "4"), ("year", "2", "1")]
    {
        let (_scratch, study) = study_of(&format!(
            "issue_date,duration,cause\n2021-01-01,{left},surrender\n2021-01-01,{stayed},in \
             force\n2021-01-01,,in force\n"
        ));
        assert_refused(&study, "lapse.crude", &["duration_unit"]);
        let study = with(
            &study,
            &[&format!("extract.duration_unit={unit}"), "extract.exit_day=out-of-force"],
        );
        assert_eq!(observed(&study), (1.0, 5.0), "{unit}");
        assert_eq!(findings(&study), [""; 0]);
    }
}

#[test]
fn a_fraction_of_a_unit_is_a_share_of_its_days_and_a_wild_duration_is_rejected() {
    let (_scratch, study) = study_of(
        "issue_date,duration,cause\n2020-01-01,0.5,surrender\n2020-01-01,-1,surrender\n\
         2020-01-01,1e300,in force\n2020-01-01,soon,in force\n2020-01-01,,death\n",
    );
    let study = with(
        &study,
        &["extract.duration_unit=year", "extract.reject_limit=1", "extract.exit_day=out-of-force"],
    );
    assert_eq!(observed(&study), (1.0, 0.5));
    assert_eq!(numbers(&study.run("data.rejected").unwrap(), "line"), [3.0, 4.0, 5.0, 6.0]);
}

#[test]
fn flags_give_the_cause_and_must_not_contradict_each_other() {
    let (_scratch, study) = study_of(
        "issue_date,exit_date,left,died\n2021-01-01,2022-12-31,Oui,0\n2021-01-01,2021-12-31,,TRUE\n\
         2021-01-01,,non,0\n2021-01-01,2021-12-31,1,1\n2021-01-01,,2,0\n",
    );
    let study = with(
        &study,
        &["extract.flags={ surrender = 'left', death = 'died' }", "extract.reject_limit=0.5"],
    );
    assert_eq!(observed(&study), (1.0, 5.0));
    let cleaning = counts(&study.run("data.cleaning").unwrap(), "rule", "rows");
    assert_eq!(cleaning, ["unreadable flag 1", "several causes flagged 1"]);
    assert_eq!(
        observed(&with(&study, &["extract.where=cause = 'surrender'", "extract.reject_limit=1"])),
        (1.0, 2.0)
    );
}

#[test]
fn an_inventory_with_no_exits_is_checked_once_it_is_said_to_be_one() {
    let (_scratch, study) = study_of("id,issue_date,reserve\na,2020-01-01,5\nb,2021-01-01,-1\n");
    assert_refused(&study, "data.findings", &["exit_date", "extract.all_in_force"]);
    assert_eq!(findings(&with(&study, &["extract.all_in_force=true"])), ["negative-amount 1"]);
    let (_scratch, study) = study_of(&csv(&book(20, 1)));
    let study = with(&study, &["extract.all_in_force=true"]);
    assert_refused(&study, "data.findings", &["would be ignored"]);
}

#[test]
fn flags_of_0_and_1_need_an_exit_date() {
    let (_scratch, study) = study_of("issue_date,left\n2020-01-01,1\n2021-01-01,0\n");
    let study = with(&study, &["extract.flags.surrender=left"]);
    assert_refused(&study, "lapse.crude", &["extract.columns.exit_date"]);
}

#[test]
fn counts_with_their_totals_are_refused() {
    let scratch = Scratch::new();
    let study = |last: &str| {
        let rows = format!(
            "A,0,10,100\nA,1,5,80\nB,0,20,100\nB,1,4,50\n{last},0,30,200\n{last},1,9,130\n"
        );
        scratch.write("counts.csv", format!("network,duration,events,exposure\n{rows}"));
        scratch.study("[lapse]\ncounts = 'counts.csv'")
    };
    assert_refused(&study("All"), "lapse.crude", &["line 6", "\"All\" is the total"]);
    assert!(warns(&study("Company"), "lapse.crude", "\"Company\" equals the sum"));
}
