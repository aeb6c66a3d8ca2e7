//! Confirming an extract's columns and causes.

use super::*;

#[test]
fn an_unknown_cause_must_be_given_a_meaning_before_the_mapping_is_confirmed() {
    let Bench { folder, .. } = Bench::new();
    let book = folder.path().join("book.csv");
    std::fs::write(&book, BOOK.replace("Death", "Zz")).unwrap();
    let study = proposal::propose(&book, &[], &Default::default()).unwrap().study;

    let mut bench = Bench::on(study, true, folder);
    bench
        .shows(&["issue_date issue_date", "Zz ! choose"])
        .press("\n")
        .shows(&["What does \"Zz\" mean?"]);
    bench.press("death\n").shows(&["Zz death"]).press("gj\nnetw\ng\n");
    assert_eq!((bench.app.topic, bench.app.dialogs.len()), (Topic::Laws, 0));
    assert!(bench.app.study().text().contains("by = [\"network\"]"));
}
