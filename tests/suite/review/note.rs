//! The committee's note, and the full report's opening.

use super::books::Book;
use crate::support::{Scratch, numbers, with};

fn folder() -> Scratch {
    let folder = Scratch::new();
    let mut book = Book::new(4_000, 8);
    book.extra = ("<i>channel", |contract, _| match contract.agent < 115 {
        true => "<script>alert(1)</script>".to_owned(),
        false => "post".to_owned(),
    });
    book.study(&folder, &|contract, _| if contract.agent < 115 { 0.2 } else { 0.05 });
    folder
}

fn page(folder: &Scratch, flags: &[&str]) -> String {
    let done = folder.lapselab(&[&["report", "study.toml", "--out", "page.html"], flags].concat());
    assert!(done.status.success(), "{}", String::from_utf8_lossy(&done.stderr));
    std::fs::read_to_string(folder.path().join("page.html")).unwrap().replace('\u{a0}', " ")
}

#[test]
fn the_note_speaks_both_languages_and_labels_stay_text() {
    let folder = folder();
    let ratio = lapselab::Study::open(folder.path().join("study.toml")).unwrap();
    let ratio = 100.0 * ratio.run("backtest.verdict").unwrap().number(0, "ratio").unwrap();
    let english = page(&folder, &["--note", "--set", "currency=CHF", "--set", "backtest.by=id"]);
    let french = page(&folder, &["--note", "--language", "fr"]);
    for words in ["is too low", &format!("{ratio:.1}% of those expected"), "CHF", "SHA-256"] {
        assert!(english.contains(words), "{words}");
    }
    for words in ["est trop basse", &format!("{ratio:.1} %").replace('.', ","), "lang=\"fr\""] {
        assert!(french.contains(words), "{words}");
    }
    for page in [&english, &french] {
        assert!(
            page.contains("&lt;script&gt;") && !page.contains("<script") && !page.contains("<i>ch")
        );
        assert!(page.contains("<svg"));
    }
    assert!(!french.contains(" the ") && !french.contains("per cent"));
    assert!(!(0..4_000).any(|holder| english.contains(&format!("K{holder}-0"))));
}

#[test]
fn the_report_opens_with_the_same_conclusions_and_takes_a_choice_of_tables() {
    let folder = folder();
    let note = page(&folder, &["--note"]);
    let conclusions = &note[note.find("<dt>").unwrap()..note.find("</dl>").unwrap()];
    let report = page(&folder, &["--tables", "backtest,lapse.law"]);
    assert!(report.find(conclusions).unwrap() < report.find("<nav>").unwrap());
    assert!(report.contains("id=\"lapse.law\"") && !report.contains("id=\"lapse.crude\""));

    let refusal = |flags: &[&str]| {
        let done = folder.lapselab(&[&["report", "study.toml", "--out"], flags].concat());
        assert!(!done.status.success());
        String::from_utf8(done.stderr).unwrap()
    };
    assert!(refusal(&["page.html", "--tables", "backtest.gaps"]).contains("backtest.gap"));
    assert!(refusal(&["note.xlsx", "--note"]).contains(".html"));
    assert!(refusal(&["page.html", "--language", "fr"]).contains("--note"));
}

#[test]
fn the_note_says_when_the_study_projects_with_a_third_law() {
    let folder = folder();
    let runoff = "runoff={ points = 'extract', years = 10, margin = 0.01, lapse = 0.02 }";
    let settings = ["extract.columns.reserve=premium", runoff];
    let study = with(&lapselab::Study::open(folder.path().join("study.toml")).unwrap(), &settings);
    let value: f64 = numbers(&study.run("runoff.summary").unwrap(), "value").iter().sum();
    let note = page(&folder, &["--note", "--set", settings[0], "--set", settings[1]]);
    let words = format!("projects with another, under which the run-off value is {value:.0}");
    assert!(note.replace(',', "").contains(&words.replace(',', "")), "{words}");
}
