//! A stage's only way to settings, files and other stages. Whatever it reads becomes part of its
//! cache key.

use std::cell::RefCell;
use std::sync::Arc;

use super::cache::{Cache, Keep, Lookup, Request, Shared, Trace};
use super::snapshot::{Named, Snapshot};
use crate::base::currency::Currency;
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::base::settings::{Fields, FilePath, Value};
use crate::input::TableFile;

/// Enough for a baseline, a few undos and the steps of a waterfall.
const KEPT_RESULTS: usize = 24;
/// The current study and its baseline.
const KEPT_LARGE_RESULTS: usize = 2;

/// Not `Sync`, on purpose: a stage that waited for another inside a parallel loop could wait for
/// itself.
pub struct Context<'a> {
    snapshot: &'a Snapshot,
    cache: &'a Cache,
    progress: &'a Progress,
    trace: RefCell<Trace>,
}

impl<'a> Context<'a> {
    pub fn new(snapshot: &'a Snapshot, cache: &'a Cache, progress: &'a Progress) -> Self {
        Context { snapshot, cache, progress, trace: RefCell::default() }
    }

    pub fn into_trace(self) -> Trace {
        self.trace.into_inner()
    }

    pub fn progress(&self) -> &'a Progress {
        self.progress
    }

    /// Picks settings from a section, or from its defaults if the study lacks it.
    /// The stage runs again only when what was picked changes, so pick no more than is needed.
    pub fn read<S: Named, T>(&self, pick: fn(&S) -> T) -> T
    where
        T: Clone + PartialEq + Send + Sync + 'static,
    {
        self.observe(move |snapshot| snapshot.view(pick))
    }

    /// A whole section.
    pub fn section<S: Named>(&self) -> S {
        self.read(S::clone)
    }

    pub fn has<S: Named>(&self) -> bool {
        self.observe(Snapshot::has::<S>)
    }

    pub fn currency(&self) -> Currency {
        self.observe(|snapshot| snapshot.currency.clone())
    }

    /// A setting or a section by its dotted key, defaults included, if the study has that section.
    pub fn setting(&self, key: &str) -> Option<Value> {
        self.under_key(key, |snapshot| &snapshot.resolved)
    }

    /// The same, only if the study spells it out and does not leave it to a default.
    pub fn stated(&self, key: &str) -> Option<Value> {
        self.under_key(key, |snapshot| &snapshot.stated)
    }

    fn under_key(&self, key: &str, settings: fn(&Snapshot) -> &Fields) -> Option<Value> {
        let parts = toml_edit::Key::parse(key).ok()?;
        let parts: Vec<String> = parts.iter().map(|part| part.get().to_owned()).collect();
        self.observe(move |snapshot| {
            let (section, inner) = parts.split_first()?;
            inner.iter().try_fold(settings(snapshot).get(section)?, Value::get).cloned()
        })
    }

    /// Does some work as if the study had other settings. Its stages are cached like any others,
    /// and its warnings are dropped: they are about a study that the user does not have.
    pub fn with_settings<T>(
        &self,
        settings: &[(String, String)],
        work: impl FnOnce(&Context) -> Result<T>,
    ) -> Result<T> {
        let revised = self.snapshot.revised(settings)?;
        let inner = Context::new(&revised, self.cache, self.progress);
        let result = work(&inner);
        self.depend_on_revised(settings.to_vec(), inner.into_trace());
        result
    }

    fn depend_on_revised(&self, settings: Vec<(String, String)>, mut trace: Trace) {
        let readings = std::mem::take(&mut trace.readings);
        trace.readings.push(Arc::new(move |snapshot| {
            let revised = snapshot.revised(&settings);
            revised.is_ok_and(|revised| readings.iter().all(|same| same(&revised)))
        }));
        trace.warnings.clear();
        self.trace.borrow_mut().absorb(&trace);
    }

    /// Fails unless the study has the section, saying what it is needed for.
    pub fn require<S: Named>(&self, purpose: &str) -> Result<()> {
        if self.has::<S>() {
            Ok(())
        } else {
            Err(Error::missing(&format!("the section [{}]", S::NAME), purpose))
        }
    }

    /// Reads ahead what other stages are about to need, given all the study's settings. The stage
    /// does not depend on them, so nothing comes back: no value, no warning and no error.
    pub fn read_ahead(&self, read: impl FnOnce(&Fields)) {
        read(&self.snapshot.resolved);
    }

    /// A file that the study names. The stage runs again if it changes, and the manifest lists it.
    pub fn file(&self, path: &FilePath) -> TableFile {
        let name = FilePath::named(&path.name);
        let watched = name.clone();
        let stamp = self.observe(move |snapshot| snapshot.files.stamp(&watched));
        self.cache.watch(&stamp);
        let read = Trace { inputs: vec![name.clone()], stamps: vec![stamp], ..Trace::default() };
        self.trace.borrow_mut().absorb(&read);
        TableFile::new(self.snapshot.files.source(&name), path)
    }

    /// Reaches the user with every table that rests on this stage.
    pub fn warn(&self, warning: impl Into<String>) {
        self.trace
            .borrow_mut()
            .absorb(&Trace { warnings: vec![warning.into()], ..Trace::default() });
    }

    /// Runs a stage, unless it ran before with these arguments and nothing that it read has
    /// changed.
    /// `compute` is a plain function so that it cannot capture anything that the cache does not
    /// see.
    pub fn stage<A, T>(
        &self,
        name: &'static str,
        arguments: A,
        compute: fn(&Context, &A) -> Result<T>,
    ) -> Result<Arc<T>>
    where
        A: PartialEq + Send + Sync + 'static,
        T: Send + Sync + 'static,
    {
        self.stage_keeping(KEPT_RESULTS, name, arguments, compute)
    }

    /// The same for a result that grows with the extract or the scenarios, of which few are kept.
    pub fn large_stage<A, T>(
        &self,
        name: &'static str,
        arguments: A,
        compute: fn(&Context, &A) -> Result<T>,
    ) -> Result<Arc<T>>
    where
        A: PartialEq + Send + Sync + 'static,
        T: Send + Sync + 'static,
    {
        self.stage_keeping(KEPT_LARGE_RESULTS, name, arguments, compute)
    }

    /// The same for a stage that loads a large file. Its result and all that rest on it are
    /// forgotten together, so that no drill-down keeps old data in memory.
    pub fn data_stage<A, T>(
        &self,
        name: &'static str,
        arguments: A,
        compute: fn(&Context, &A) -> Result<T>,
    ) -> Result<Arc<T>>
    where
        A: PartialEq + Send + Sync + 'static,
        T: Send + Sync + 'static,
    {
        self.typed_stage(Keep::LatestData(KEPT_LARGE_RESULTS), name, arguments, compute)
    }

    /// The same, keeping the `keep` latest results.
    pub fn stage_keeping<A, T>(
        &self,
        keep: usize,
        name: &'static str,
        arguments: A,
        compute: fn(&Context, &A) -> Result<T>,
    ) -> Result<Arc<T>>
    where
        A: PartialEq + Send + Sync + 'static,
        T: Send + Sync + 'static,
    {
        self.typed_stage(Keep::Latest(keep), name, arguments, compute)
    }

    fn typed_stage<A, T>(
        &self,
        keep: Keep,
        stage: &'static str,
        arguments: A,
        compute: fn(&Context, &A) -> Result<T>,
    ) -> Result<Arc<T>>
    where
        A: PartialEq + Send + Sync + 'static,
        T: Send + Sync + 'static,
    {
        let arguments = Arc::new(arguments);
        let same_arguments = |a: &Shared, b: &Shared| a.downcast_ref::<A>() == b.downcast_ref();
        let request = Request { stage, arguments: arguments.clone(), same_arguments, keep };
        let value = self.run(&request, &|cx| Ok(Arc::new(compute(cx, &arguments)?)))?;
        value.downcast().map_err(|_| named_twice(stage))
    }

    fn run(
        &self,
        request: &Request,
        compute: &dyn Fn(&Context) -> Result<Shared>,
    ) -> Result<Shared> {
        let entry = match self.cache.look_up(request, self.snapshot, self.progress)? {
            Lookup::Found(entry) => entry,
            Lookup::Absent(claim) => {
                let inner = Context::new(self.snapshot, self.cache, self.progress);
                // A stage that tolerates failures may have taken a cancellation for one.
                let result =
                    compute(&inner).and_then(|value| self.progress.check().map(|()| value));
                let trace = inner.into_trace();
                // A caller that carries on without this stage depends on why it failed.
                let value = result.inspect_err(|_| self.trace.borrow_mut().absorb(&trace))?;
                claim.store(trace, value)
            }
        };
        self.trace.borrow_mut().absorb(&entry.trace);
        Ok(entry.value.clone())
    }

    fn observe<T>(&self, look: impl Fn(&Snapshot) -> T + Send + Sync + 'static) -> T
    where
        T: Clone + PartialEq + Send + Sync + 'static,
    {
        let seen = look(self.snapshot);
        let kept = seen.clone();
        self.trace.borrow_mut().readings.push(Arc::new(move |snapshot| look(snapshot) == kept));
        seen
    }
}

fn named_twice(stage: &str) -> Error {
    Error::new(format!("internal error: two stages are named {stage}"))
}
