//! How long work says where it is, and learns that it should stop.

use std::any::Any;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use crate::base::error::{Error, Result};

/// Shared between the threads that work and the front end that watches.
#[derive(Clone, Debug, Default)]
pub struct Progress(Arc<Shared>);

#[derive(Debug, Default)]
struct Shared {
    /// Whichever of `cancel` and `commit` came first.
    ending: OnceLock<Ending>,
    done: AtomicU64,
    task: Mutex<Task>,
    wants_early: AtomicBool,
    early: Mutex<Option<EarlyResult>>,
}

/// The part of a result that is ready while the rest is being computed.
type EarlyResult = Box<dyn Any + Send>;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Ending {
    Cancelled,
    Committed,
}

#[derive(Clone, Debug, Default)]
struct Task {
    label: String,
    total: u64,
    estimate: Option<String>,
}

/// What a front end shows.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Status {
    pub label: String,
    /// From 0 to 1, when the size of the task is known.
    pub fraction: Option<f64>,
    /// The result so far, for work that converges.
    pub estimate: Option<String>,
}

impl Progress {
    /// Starts a task of `total` units; 0 means that its size is unknown.
    pub fn begin(&self, label: impl Into<String>, total: u64) {
        *lock(&self.0.task) = Task { label: label.into(), total, estimate: None };
        self.0.done.store(0, Relaxed);
    }

    /// Counts `units` as done, and fails if the work was cancelled.
    pub fn advance(&self, units: u64) -> Result<()> {
        self.0.done.fetch_add(units, Relaxed);
        self.check()
    }

    pub fn check(&self) -> Result<()> {
        match self.0.ending.get() {
            Some(Ending::Cancelled) => Err(Error::cancelled()),
            _ => Ok(()),
        }
    }

    pub fn set_estimate(&self, estimate: String) {
        lock(&self.0.task).estimate = Some(estimate);
    }

    /// Says whether early results are of use from now on. At first they are not.
    pub fn want_early(&self, wanted: bool) {
        self.0.wants_early.store(wanted, Relaxed);
    }

    pub fn offer_early(&self, result: EarlyResult) {
        if self.0.wants_early.load(Relaxed) {
            *lock(&self.0.early) = Some(result);
        }
    }

    pub fn take_early(&self) -> Option<EarlyResult> {
        lock(&self.0.early).take()
    }

    /// Says whether the work will stop: it is too late once it has committed.
    pub fn cancel(&self) -> bool {
        *self.0.ending.get_or_init(|| Ending::Cancelled) == Ending::Cancelled
    }

    /// The point of no return, before files are replaced. Fails if the work was cancelled.
    pub fn commit(&self) -> Result<()> {
        self.0.ending.get_or_init(|| Ending::Committed);
        self.check()
    }

    pub fn status(&self) -> Status {
        let Task { label, total, estimate } = lock(&self.0.task).clone();
        let fraction =
            (total > 0).then(|| (self.0.done.load(Relaxed) as f64 / total as f64).min(1.0));
        Status { label, fraction, estimate }
    }
}

/// Locks even after a worker's panic: the workbench shows that as an error and carries on.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
