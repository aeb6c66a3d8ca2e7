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
