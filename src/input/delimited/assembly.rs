//! Joining blocks in the order of the file as they arrive, so that no column is ever held twice.

use std::collections::BTreeMap;
use std::sync::Mutex;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;

use super::blocks::Fault;
use crate::base::error::Result;
use crate::base::progress::lock;
use crate::input::batch::Batch;

/// A block's rows, and the lines that it takes.
pub type Parsed = Result<(Batch, u64), Fault>;

pub struct Assembly<'a> {
    waiting: Mutex<BTreeMap<usize, Parsed>>,
    joined: Mutex<Joined<'a>>,
    has_failed: AtomicBool,
}

struct Joined<'a> {
    batch: &'a mut Batch,
    next_block: usize,
    next_line: u64,
    outcome: Result<()>,
}

impl<'a> Assembly<'a> {
    pub fn new(batch: &'a mut Batch, first_line: u64) -> Self {
        let joined =
            Mutex::new(Joined { batch, next_block: 0, next_line: first_line, outcome: Ok(()) });
        Assembly { waiting: Mutex::default(), joined, has_failed: AtomicBool::new(false) }
    }

    /// Never waits for a thread that is joining: that one, or the next, picks this block up.
    pub fn deliver(&self, number: usize, parsed: Parsed) {
        lock(&self.waiting).insert(number, parsed);
        if let Ok(mut joined) = self.joined.try_lock() {
            self.join_waiting(&mut joined);
        }
    }

    fn join_waiting(&self, joined: &mut Joined) {
        while joined.outcome.is_ok() {
            let Some(parsed) = lock(&self.waiting).remove(&joined.next_block) else { return };
            let first_line = joined.next_line;
            joined.next_block += 1;
            joined.outcome =
                parsed.map_err(|fault| fault.into_error(first_line)).and_then(|(batch, lines)| {
                    joined.next_line += lines;
                    joined.batch.append(batch, first_line)
                });
        }
        self.has_failed.store(true, Relaxed);
    }

    pub fn has_failed(&self) -> bool {
        self.has_failed.load(Relaxed)
    }

    pub fn finish(self) -> Result<()> {
        let mut joined = lock(&self.joined);
        self.join_waiting(&mut joined);
        joined.outcome.clone()
    }
}
