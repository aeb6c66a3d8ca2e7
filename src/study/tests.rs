//! The cache: what runs again, and what a cached result still carries.

use super::*;
use crate::book::extract::Extract;
use crate::book::ledger::LedgerFile;

fn doubled_limit(cx: &Context) -> Result<Arc<f64>> {
    cx.stage("outer", (), |cx, ()| {
        let inner = cx.stage("inner", (), |cx, ()| {
            cx.warn("from the inner stage");
            Ok(cx.read(|extract: &Extract| extract.reject_limit))
        })?;
        Ok(2.0 * *inner + f64::from(u8::from(cx.has::<LedgerFile>())))
    })
}

fn evaluate(study: &Study, progress: &Progress) -> Result<(f64, Vec<String>)> {
    let cx = Context::new(&study.snapshot, &study.cache, progress);
    Ok((*doubled_limit(&cx)?, cx.into_trace().warnings))
}

#[test]
fn a_stage_runs_again_only_when_what_it_read_changes() {
    let mut study = Study::from_text("format = 1", Files::default()).unwrap();
    let changes = [
        ("extract.reject_limit", "0.25", 0.5, (1, 1)),
        ("extract.where", "a > 1", 0.5, (1, 1)),
        ("ledger.path", "ledger.csv", 1.5, (2, 1)),
        ("extract.reject_limit", "0.5", 2.0, (3, 2)),
        ("extract.reject_limit", "0.25", 1.5, (3, 2)),
    ];
    for (key, value, result, runs) in changes {
        study.set(key, value).unwrap();
        assert_eq!(
            evaluate(&study, &Progress::default()).unwrap(),
            (result, vec!["from the inner stage".to_owned()])
        );
        assert_eq!((study.runs("outer"), study.runs("inner")), runs, "after {key}");
    }
}

#[test]
fn cancelled_work_leaves_the_study_usable() {
    let (study, progress) =
        (Study::from_text("format = 1", Files::default()).unwrap(), Progress::default());
    progress.cancel();
    assert_eq!(evaluate(&study, &progress), Err(Error::cancelled()));
    assert_eq!(evaluate(&study, &Progress::default()).unwrap().0, 0.2);
}

#[test]
fn every_section_has_one_main_table_and_every_setting_its_help() {
    for section in SECTIONS {
        assert_eq!(
            section.tables.iter().filter(|table| table.role == Role::Main).count(),
            1,
            "[{}]",
            section.name
        );
        let crate::base::settings::Kind::Group(fields) = (section.kind)() else {
            panic!("[{}] is not a group", section.name)
        };
        assert!(fields().iter().all(|field| field.help.ends_with('.')), "[{}]", section.name);
    }
}

#[test]
fn no_cached_table_keeps_an_earlier_extract_alive() {
    let (folder, progress) = (tempfile::tempdir().unwrap(), Progress::default());
    let files = Files::beside(&folder.path().join("study.toml"));
    let mut study = Study::from_text("format = 1\n[lapse]", files).unwrap();
    let mut load = |name: &str, exit_year: i32| {
        let rows = format!("1,2001-03-01,{exit_year}-06-01,surrender\n2,2001-05-01,,in force\n");
        let content = format!("id,issue_date,exit_date,cause\n{rows}");
        std::fs::write(folder.path().join(name), content).unwrap();
        study.set("extract.path", name).unwrap();
        assert!(study.run("lapse.crude").unwrap().can_drill());
        let cx = Context::new(&study.snapshot, &study.cache, &progress);
        Arc::downgrade(&crate::sections::extract::contracts(&cx).unwrap())
    };
    let alive = |loaded: &[std::sync::Weak<_>]| loaded.iter().filter_map(|it| it.upgrade()).count();
    let rewritten: Vec<_> = (2003..2009).map(|year| load("book.csv", year)).collect();
    assert_eq!(alive(&rewritten), 1);
    // Other files may be wanted again, as a baseline's are, but only the last two are kept.
    let others: Vec<_> = (2003..2009).map(|year| load(&format!("{year}.csv"), year)).collect();
    assert_eq!((alive(&rewritten), alive(&others)), (0, 2));
}
