//! Results kept under what they read, so that a change recomputes only what it touches.

use std::any::Any;
use std::collections::{HashMap, HashSet, VecDeque};
use std::path::PathBuf;
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::time::Duration;

use super::files::Stamp;
use super::snapshot::Snapshot;
use crate::base::error::Result;
use crate::base::order::Order;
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
    /// The state of each input when it was read.
    pub stamps: Vec<Stamp>,
    /// The entries that hold loaded data, which this result may keep alive through a drill-down.
    pub data: Vec<EntryId>,
}

impl Trace {
    pub fn absorb(&mut self, inner: &Trace) {
        extend_distinct(&mut self.readings, &inner.readings, Arc::ptr_eq);
        extend_distinct(&mut self.warnings, &inner.warnings, String::eq);
        extend_distinct(&mut self.inputs, &inner.inputs, FilePath::eq);
        extend_distinct(&mut self.stamps, &inner.stamps, Stamp::eq);
        extend_distinct(&mut self.data, &inner.data, EntryId::eq);
    }
}

fn extend_distinct<T: Clone>(items: &mut Vec<T>, more: &[T], same: fn(&T, &T) -> bool) {
    for item in more {
        if !items.iter().any(|known| same(known, item)) {
            items.push(item.clone());
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct EntryId(u64);

/// How many of a stage's results are kept.
#[derive(Clone, Copy, Debug)]
pub enum Keep {
    Latest(usize),
    /// Data loaded from files. When one goes, so does every result that rests on it.
    LatestData(usize),
}

/// A stage and its arguments, with their type erased so that the cache is compiled only once.
pub struct Request {
    pub stage: &'static str,
    pub arguments: Shared,
    pub same_arguments: fn(&Shared, &Shared) -> bool,
    pub keep: Keep,
}

pub struct Entry {
    id: EntryId,
    arguments: Shared,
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
    stored: u64,
    /// Every file as it was when first read, by results and by failures alike.
    watched: HashMap<PathBuf, Stamp>,
}

pub enum Lookup<'a> {
    Found(Arc<Entry>),
    Absent(Claim<'a>),
}

/// The right to compute a stage. Other threads that want the same one wait until it is dropped.
pub struct Claim<'a> {
    cache: &'a Cache,
    request: &'a Request,
}

impl Cache {
    pub fn look_up<'a>(
        &'a self,
        request: &'a Request,
        snapshot: &Snapshot,
        progress: &Progress,
    ) -> Result<Lookup<'a>> {
        let is_asked = |arguments: &Shared| (request.same_arguments)(&request.arguments, arguments);
        let still_holds = |entry: &&Arc<Entry>| {
            is_asked(&entry.arguments) && entry.trace.readings.iter().all(|same| same(snapshot))
        };
        let mut state = lock(&self.state);
        loop {
            progress.check()?;
            let kept = state.entries.entry(request.stage).or_default();
            if let Some(entry) = kept.iter().find(still_holds).cloned() {
                state.mark_used(&entry);
                return Ok(Lookup::Found(entry));
            }
            let mut running = state.running.iter();
            if !running.any(|(stage, arguments)| *stage == request.stage && is_asked(arguments)) {
                state.running.push((request.stage, request.arguments.clone()));
                *state.runs.entry(request.stage).or_default() += 1;
                // Before the new data are loaded, so that the old are not in memory beside them.
                state.forget_changed_files();
                return Ok(Lookup::Absent(Claim { cache: self, request }));
            }
            // Wakes now and then to notice a cancellation.
            let woken = self.finished.wait_timeout(state, Duration::from_millis(20));
            state = woken.unwrap_or_else(PoisonError::into_inner).0;
        }
    }

    pub fn watch(&self, stamp: &Stamp) {
        if let Stamp::OnDisk { path, .. } = stamp {
            lock(&self.state).watched.entry(path.clone()).or_insert_with(|| stamp.clone());
        }
    }

    /// The files that have changed since a stage read them. Each change is reported once.
    pub fn take_changed_files(&self) -> Vec<PathBuf> {
        let mut state = lock(&self.state);
        let changed = state.watched.extract_if(|_, stamp| !stamp.is_current());
        let mut paths: Vec<_> = changed.map(|(path, _)| path).collect();
        paths.order();
        paths
    }

    /// How many times a stage has been computed.
    #[cfg(test)]
    pub fn runs(&self, stage: &str) -> usize {
        lock(&self.state).runs.get(stage).copied().unwrap_or(0)
    }
}

impl State {
    fn all(&self) -> impl Iterator<Item = &Arc<Entry>> {
        self.entries.values().flatten()
    }

    fn retain(&mut self, stays: &dyn Fn(&Entry) -> bool) {
        self.entries.values_mut().for_each(|entries| entries.retain(|entry| stays(entry)));
    }

    /// The data under a result are in use as long as the result is.
    fn mark_used(&mut self, used: &Entry) {
        let is_used =
            |entry: &Arc<Entry>| entry.id == used.id || used.trace.data.contains(&entry.id);
        for entries in self.entries.values_mut() {
            entries.make_contiguous().order_by_key(|entry| !is_used(entry));
        }
    }

    /// A file never goes back to an earlier stamp, so what was read under one is of no more use.
    fn forget_changed_files(&mut self) {
        let stamps: HashSet<&Stamp> = self.all().flat_map(|entry| &entry.trace.stamps).collect();
        let outdated: Vec<Stamp> =
            stamps.into_iter().filter(|stamp| !stamp.is_current()).cloned().collect();
        self.retain(&|entry| !entry.trace.stamps.iter().any(|stamp| outdated.contains(stamp)));
    }

    fn forget_results_without_data(&mut self) {
        let kept: HashSet<EntryId> = self.all().map(|entry| entry.id).collect();
        self.retain(&|entry| entry.trace.data.iter().all(|data| kept.contains(data)));
    }
}

impl Claim<'_> {
    /// Keeps the result, and forgets those of the stage that were used least recently.
    pub fn store(self, mut trace: Trace, value: Shared) -> Arc<Entry> {
        let mut state = lock(&self.cache.state);
        state.stored += 1;
        let id = EntryId(state.stored);
        let kept = match self.request.keep {
            Keep::Latest(count) => count,
            Keep::LatestData(count) => {
                trace.data.push(id);
                count
            }
        };
        let entry = Arc::new(Entry { id, arguments: self.request.arguments.clone(), trace, value });
        let entries = state.entries.entry(self.request.stage).or_default();
        entries.push_front(entry.clone());
        entries.truncate(kept);
        state.forget_results_without_data();
        entry
    }
}

impl Drop for Claim<'_> {
    fn drop(&mut self) {
        let is_own = |arguments: &Shared| Arc::ptr_eq(arguments, &self.request.arguments);
        lock(&self.cache.state).running.retain(|(_, arguments)| !is_own(arguments));
        self.cache.finished.notify_all();
    }
}
