//! Work off the thread that draws. In each lane the latest request wins, and a late result is
//! dropped.

use std::any::Any;
use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::Sender;
use std::time::{Duration, Instant};

use super::event::Event;
use super::work::{Finished, Lane, Product};
use crate::base::error::{Error, Result};
use crate::base::progress::{Progress, Status};
use crate::base::table::Table;
use crate::study::Topic;

struct Job {
    ticket: u64,
    progress: Progress,
    started: Instant,
}

pub struct Jobs {
    events: Sender<Event>,
    running: BTreeMap<Lane, Job>,
    tickets: u64,
}

impl Jobs {
    pub fn new(events: Sender<Event>) -> Jobs {
        Jobs { events, running: BTreeMap::new(), tickets: 0 }
    }

    pub fn start(
        &mut self,
        lane: Lane,
        work: impl FnOnce(&Progress) -> Result<Product> + Send + 'static,
    ) {
        self.cancel(|other| other == lane);
        self.tickets += 1;
        let ticket = self.tickets;
        let progress = Progress::default();
        let events = self.events.clone();
        self.running
            .insert(lane, Job { ticket, progress: progress.clone(), started: Instant::now() });
        let finish = move |result| {
            drop(events.send(Event::Finished(Box::new(Finished { lane, ticket, result }))))
        };
        // A pool for each job: a long run starves no other, and no job can be stolen by a thread
        // that it waits for.
        match rayon::ThreadPoolBuilder::new().num_threads(rayon::current_num_threads()).build() {
            Ok(pool) => pool.spawn(move || {
                finish(
                    catch_unwind(AssertUnwindSafe(|| work(&progress)))
                        .unwrap_or_else(|panic| Err(crash(&*panic))),
                );
            }),
            Err(cause) => finish(Err(Error::new(format!("cannot start a thread: {cause}")))),
        }
    }

    /// The result, unless its job was cancelled or replaced.
    pub fn accept(&mut self, finished: Finished) -> Option<(Lane, Result<Product>)> {
        self.running.get(&finished.lane).filter(|job| job.ticket == finished.ticket)?;
        self.running.remove(&finished.lane);
        Some((finished.lane, finished.result))
    }

    /// Stops the chosen lanes, and says which it stopped. One that is replacing files goes on.
    pub fn cancel(&mut self, chosen: impl Fn(Lane) -> bool) -> Vec<Lane> {
        let stopped =
            self.running.extract_if(.., |&lane, job| chosen(lane) && job.progress.cancel());
        stopped.map(|(lane, _)| lane).collect()
    }

    /// The table that a lane's job has shown early, once.
    pub fn take_early_table(&self, lane: Lane) -> Option<Table> {
        Some(*self.running.get(&lane)?.progress.take_early()?.downcast().ok()?)
    }

    pub fn is_busy(&self) -> bool {
        !self.running.is_empty()
    }

    pub fn is_running(&self, lane: Lane) -> bool {
        self.running.contains_key(&lane)
    }

    /// The work that matters most to someone who looks at this pane, and how long it has run.
    pub fn foremost(&self, topic: Topic) -> Option<(Lane, Status, Duration)> {
        let is_elsewhere =
            |lane: Lane| matches!(lane, Lane::Pane(other) | Lane::Query(other) if other != topic);
        let (&lane, job) = self.running.iter().min_by_key(|(lane, _)| is_elsewhere(**lane))?;
        Some((lane, job.progress.status(), job.started.elapsed()))
    }
}

impl Drop for Jobs {
    fn drop(&mut self) {
        self.cancel(|_| true);
    }
}

fn crash(panic: &(dyn Any + Send)) -> Error {
    let message = panic
        .downcast_ref::<String>()
        .map(String::as_str)
        .or(panic.downcast_ref::<&str>().copied());
    Error::new(format!(
        "internal error, please report it: {}",
        message.unwrap_or("a computation stopped")
    ))
}
