//! Work in the background.

use super::*;

#[test]
fn a_panic_in_a_worker_is_an_error_in_the_pane() {
    let mut bench = Bench::new();
    bench.app.jobs.start(Lane::Pane(Topic::Data), |_| panic!("out of range"));
    bench.settle();
    bench.shows(&["internal error", "out of range"]).press("r").shows(&["row 1/"]);
}

#[test]
fn a_replaced_job_is_cancelled_and_its_late_result_dropped() {
    let mut bench = Bench::new();
    bench.app.jobs.start(Lane::Output, |progress| {
        while progress.check().is_ok() {
            std::thread::yield_now();
        }
        Ok(Product::Message("late".into()))
    });
    bench.app.jobs.start(Lane::Output, |_| Ok(Product::Message("latest".into())));
    bench.events.iter().take(2).for_each(|event| bench.app.update(event));
    assert_eq!(bench.app.message.unwrap().text, "latest");
}

#[test]
fn a_result_looks_stale_until_the_next_one_comes() {
    let mut bench = Bench::new();
    bench.app.update(Event::Key(KeyCode::Char('r').into()));
    bench.shows(&["(stale)", "row 1/"]).settle();
    assert!(!bench.screen().contains("stale"));
}

#[test]
fn a_table_shown_early_answers_keys_until_its_slow_columns_come() {
    let mut bench = Bench::new();
    let name = bench.app.pane().asked.unwrap().1;
    let (shown, was_shown) = mpsc::channel();
    let (finish, may_finish) = mpsc::channel();
    bench.app.jobs.start(Lane::Pane(Topic::Data), move |progress| {
        let rows = ["scaled", "refit"];
        let quick = || Table::of(name, &rows).label("remedy", "", |row| row);
        progress.want_early(true);
        quick().done()?.show_early(progress);
        shown.send(()).unwrap();
        may_finish.recv().unwrap();
        Ok(Sheet::new(quick().amount("price", "", |_| 1234).done()?).into())
    });
    was_shown.recv().unwrap();
    bench.app.show_early_table();
    for key in ['j', 'y'] {
        bench.app.update(Event::Key(KeyCode::Char(key).into()));
    }
    bench.shows(&["(more to come)", "›refit", "not computed yet"]).hides("price");
    finish.send(()).unwrap();
    bench.settle();
    bench.shows(&["›refit 1,234"]).hides("more to come");
}
