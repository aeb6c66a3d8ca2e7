//! Results kept under what they read, so that a change recomputes only what it touches.

use std::any::Any;
use std::collections::{HashMap, VecDeque};
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::Duration;

use super::snapshot::Snapshot;
use crate::base::error::Result;
use crate::base::progress::{Progress, lock};
use crate::base::settings::FilePath;

/// Tells whether something that a stage read is the same in another snapshot.
pub type Reading = Arc<dyn Fn(&Snapshot) -> bool + Send + Sync>;
pub type Shared = Arc<dyn Any + Send + Sync>;

/// All that a stage, and the stages under it, read and had to say.
#[derive(Clone, Default)]
pub struct Trace {
    pub readings: Vec<Reading>,
    pub warnings: Vec<String>,
    pub inputs: Vec<FilePath>,
}

impl Trace {
    pub fn absorb(&mut self, inner: &Trace) {
        extend_distinct(&mut self.readings, &inner.readings, Arc::ptr_eq);
        extend_distinct(&mut self.warnings, &inner.warnings, String::eq);
        extend_distinct(&mut self.inputs, &inner.inputs, FilePath::eq);
    }
}

fn extend_distinct<T: Clone>(items: &mut Vec<T>, more: &[T], same: fn(&T, &T) -> bool) {
    for item in more {
        if !items.iter().any(|known| same(known, item)) {
            items.push(item.clone());
        }
    }
}

pub struct Entry {
    pub arguments: Shared,
    pub trace: Trace,
    pub value: Shared,
}

#[derive(Default)]
pub struct Cache {
    state: Mutex<State>,
    finished: Condvar,
}

#[derive(Default)]
struct State {
    /// For each stage, the most recently used first.
    entries: HashMap<&'static str, VecDeque<Arc<Entry>>>,
    running: Vec<(&'static str, Shared)>,
    runs: HashMap<&'static str, usize>,
}

pub enum Lookup<'a> {
    Found(Arc<Entry>),
    Absent(Claim<'a>),
}

/// The right to compute a stage. Other threads that want the same one wait until it is dropped.
pub struct Claim<'a> {
    cache: &'a Cache,
    stage: &'static str,
    arguments: Shared,
}

impl Cache {
    pub fn look_up<A>(
        &self,
        stage: &'static str,
        arguments: &Arc<A>,
        snapshot: &Snapshot,
        progress: &Progress,
    ) -> Result<Lookup<'_>>
    where
        A: PartialEq + Send + Sync + 'static,
    {
        let same_arguments = |other: &Shared| other.downcast_ref() == Some(&**arguments);
        let still_holds = |entry: &Arc<Entry>| {
            same_arguments(&entry.arguments)
                && entry.trace.readings.iter().all(|same| same(snapshot))
        };
        let mut state = lock(&self.state);
        loop {
            progress.check()?;
            let entries = state.entries.entry(stage).or_default();
            if let Some(entry) =
                entries.iter().position(still_holds).and_then(|place| entries.remove(place))
            {
                entries.push_front(entry.clone());
                return Ok(Lookup::Found(entry));
            }
            if !state.running.iter().any(|(name, other)| *name == stage && same_arguments(other)) {
                state.running.push((stage, arguments.clone()));
                *state.runs.entry(stage).or_default() += 1;
                return Ok(Lookup::Absent(Claim {
                    cache: self,
                    stage,
                    arguments: arguments.clone(),
                }));
            }
            // Wakes now and then to notice a cancellation.
            state = self
                .finished
                .wait_timeout(state, Duration::from_millis(20))
                .unwrap_or_else(PoisonError::into_inner)
                .0;
        }
    }

    /// How many times a stage has been computed.
    #[cfg(test)]
    pub fn runs(&self, stage: &str) -> usize {
        lock(&self.state).runs.get(stage).copied().unwrap_or(0)
    }
}

impl Claim<'_> {
    /// Keeps the result, and forgets all but the stage's `keep` latest.
    pub fn store(self, trace: Trace, value: Shared, keep: usize) {
        let mut state = lock(&self.cache.state);
        let entries = state.entries.entry(self.stage).or_default();
        entries.push_front(Arc::new(Entry { arguments: self.arguments.clone(), trace, value }));
        entries.truncate(keep);
    }
}

impl Drop for Claim<'_> {
    fn drop(&mut self) {
        lock(&self.cache.state)
            .running
            .retain(|(_, arguments)| !Arc::ptr_eq(arguments, &self.arguments));
        self.cache.finished.notify_all();
    }
}
