//! What `init` writes gives the right law, or asks.

use super::*;

/// The study that `init` writes for these columns of a book, and what it says.
fn guessed(header: &str, line: impl Fn(&Row) -> String) -> (Scratch, Study, String) {
    let scratch = Scratch::new();
    let lines: String = book(400, 1).iter().map(|row| line(row) + "\n").collect();
    scratch.write("book.csv", format!("{header}\n{lines}"));
    let init = scratch.lapselab(&["init", "book.csv"]);
    let study = Study::open(scratch.write("study.toml", init.stdout)).unwrap();
    (scratch, with(&study, &["lapse.to=2024-12-31"]), String::from_utf8(init.stderr).unwrap())
}

#[track_caller]
fn assert_same_law(study: &Study) {
    let (_scratch, plain) = study_of(&csv(&book(400, 1)));
    let expected = observed(&with(&plain, &["lapse.to=2024-12-31"]));
    assert_eq!(observed(study).0, expected.0);
    assert_close(observed(study).1, expected.1, 1e-3 * expected.1);
}

fn days_observed(row: &Row) -> i32 {
    (row.exit.parse().unwrap_or(END) - row.issue.parse::<Date>().unwrap()).get_days()
}

#[test]
fn a_negation_or_an_unknown_exit_is_asked() {
    for (stays, left) in [("En vigueur", "Hors vigueur"), ("Active", "Not active"), ("A", "R")] {
        let (_scratch, study, said) = guessed("police;effet;sortie;statut", |row| {
            format!(
                "{};{};{};{}",
                row.id,
                row.issue,
                row.exit,
                if row.is_in_force() { stays } else { left }
            )
        });
        assert!(said.contains(&format!("\"{left}\"")), "{said}");
        assert_refused(&study, "lapse.crude", &[left]);
        assert_same_law(&with(&study, &[&format!("extract.causes.surrender={left}")]));
    }
}

#[test]
fn the_dates_decide_what_a_word_for_in_force_is_worth() {
    let observed_for_a_day = |status: &'static str| {
        guessed("id,start,end,status", move |row| match row.is_in_force() {
            true => format!("{},{},{},{status}", row.id, row.issue, row.issue),
            false => format!("{},{},{},lapsed", row.id, row.issue, row.exit),
        })
    };
    let (_scratch, active, _) = observed_for_a_day("active");
    assert_refused(&active, "lapse.crude", &["active"]);
    let (_scratch, censored, _) = observed_for_a_day("censuré");
    let days = book(400, 1)
        .into_iter()
        .map(|row| if row.is_in_force() { 1 } else { 1 + days_observed(&row) });
    assert_close(observed(&censored).1, f64::from(days.sum::<i32>()) / 365.25, 1.0);
}

#[test]
fn a_panel_counts_once_whatever_its_id_is_called_and_its_order() {
    for (id, is_backwards) in [("policy_no", false), ("xk", false), ("Contrat", true)] {
        let (_scratch, study, said) = guessed(&format!("{id},issue_date,exit_date,cause"), |row| {
            let mut lines = [
                format!("{},{},,in force", row.id, row.issue),
                format!("{},{},{},{}", row.id, row.issue, row.exit, row.cause),
            ];
            lines.rotate_left(usize::from(is_backwards));
            lines.join("\n")
        });
        assert!(said.contains("repeats in 400 rows"), "{said}");
        assert_same_law(&study);
    }
}

#[test]
fn a_code_for_each_month_of_issue_is_no_id() {
    let (_scratch, study, _) = guessed("series,issue_date,exit_date,cause", |row| {
        format!("S{},{}-01,{},{}", &row.issue[..7], &row.issue[..7], row.exit, row.cause)
    });
    assert_eq!(study.run("data.cleaning").unwrap().len(), 0);
}

#[test]
fn columns_of_0_and_1_are_flags_and_never_dates() {
    let (_scratch, study, said) = guessed("issue_date,duration,death_rider,lapse,death", |row| {
        let quarters = f64::from(days_observed(row)) / 91.3125;
        format!(
            "{},{quarters:.4},{},{},0",
            row.issue,
            row.network.len() % 2,
            u8::from(!row.is_in_force())
        )
    });
    assert!(said.contains("the quarters from issue"), "{said}");
    assert_same_law(&study);
    let (_scratch, study, _) = guessed("issue_date,lapse,status", |row| {
        format!("{},{},{}", row.issue, u8::from(!row.is_in_force()), row.cause)
    });
    assert_refused(&study, "lapse.crude", &["exit_date"]);
}

#[test]
fn a_date_of_surrender_needs_no_cause() {
    let (_scratch, study, _) =
        guessed("Souscription;Date de rachat", |row| format!("{};{}", row.issue, row.exit));
    assert_same_law(&study);
}

#[test]
fn a_doubtful_status_is_asked_even_with_no_exit_date() {
    for status in ["Nicht aktiv", "No vigente", "Fuera de vigor", "Formerly active", "Storniert"] {
        let (_scratch, study, _) = guessed("issue_date,exit_date,cause", |row| {
            let cause =
                if row.is_in_force() && row.id.ends_with('7') { status } else { &row.cause };
            format!("{},{},{cause}", row.issue, row.exit)
        });
        assert_refused(&study, "lapse.crude", &[status]);
    }
}

#[test]
fn any_way_of_writing_no_exit_leaves_the_guess_as_it_was() {
    for none in ["0", "0001-01-01", "1960-01-01", "00/01/1900"] {
        let (_scratch, study, said) = guessed("effet,sortie,statut", |row| {
            let exit = if row.is_in_force() { none } else { &row.exit };
            format!("{},{exit},{}", row.issue, row.cause)
        });
        assert!(!said.contains("in force"), "{said}");
        assert_same_law(&study);
    }
}

#[test]
fn the_column_that_tells_who_has_left_is_the_cause() {
    let (_scratch, study, said) = guessed("effet,sortie,canal,cdsit", |row| {
        format!(
            "{},{},{},{}",
            row.issue,
            row.exit,
            row.network,
            if row.is_in_force() { 1 } else { 4 }
        )
    });
    assert!(said.contains("\"cdsit\" is taken as cause"), "{said}");
    assert_same_law(&with(&study, &["extract.causes.surrender=['4']"]));
}

#[test]
fn a_date_of_death_beside_one_of_surrender_ends_its_contract() {
    let dies = |row: &Row| row.id.ends_with('3');
    let (_scratch, study, _) = guessed("issue_date,lapse_date,death_date", |row| match dies(row) {
        true => format!("{},,{}", row.issue, row.exit),
        false => format!("{},{},", row.issue, row.exit),
    });
    let rows = book(400, 1);
    let surrenders = rows.iter().filter(|row| !row.is_in_force() && !dies(row)).count();
    let days: i32 = rows.iter().map(|row| 1 + days_observed(row)).sum();
    assert_eq!(observed(&study).0, surrenders as f64);
    assert_close(observed(&study).1, f64::from(days) / 365.25, 1.0);
}

#[test]
fn a_file_with_deaths_and_no_surrender_gets_a_mortality_law() {
    let (scratch, _, _) = guessed("id,birth_date,issue_date,exit_date,cause", |row| {
        let cause = if row.is_in_force() { "alive" } else { "dead" };
        format!("{},1940-03-05,{},{},{cause}", row.id, row.issue, row.exit)
    });
    let study = std::fs::read_to_string(scratch.path().join("study.toml")).unwrap();
    assert!(study.contains("\n[mortality]") && !study.contains("\n[lapse]"), "{study}");
    let run = scratch.lapselab(&["run", "study.toml"]);
    assert!(run.status.success() && !String::from_utf8_lossy(&run.stderr).contains("lapse"));
}
