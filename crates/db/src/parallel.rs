//! Independent queries on all cores, from within another query.
//!
//! A pool will not do here: a worker that waits takes up other work, and salsa allows a thread only
//! one snapshot at a time.

use std::num::NonZero;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::LazyLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

use crate::Db;

/// Parsers recurse, to a depth that they bound.
const STACK_SIZE: usize = 8 << 20;

static CORES: LazyLock<usize> =
    LazyLock::new(|| thread::available_parallelism().map_or(1, NonZero::get));

/// Only fills memos: the caller must still ask for each result, and then meets any fault itself.
pub(crate) fn warm<T: Sync>(db: &dyn Db, keys: &[T], query: impl Fn(&dyn Db, &T) + Sync) {
    if keys.len() < 2 {
        return;
    }
    let next = AtomicUsize::new(0);
    let work = |db: &dyn Db| {
        while let Some(key) = keys.get(next.fetch_add(1, Ordering::Relaxed)) {
            query(db, key);
        }
    };
    thread::scope(|scope| {
        for _ in 1..keys.len().min(*CORES) {
            let snapshot = db.fork();
            let help = move || drop(catch_unwind(AssertUnwindSafe(|| work(&snapshot))));
            // Without a thread, the others do its share.
            let _ = thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, help);
        }
        work(db);
    });
}
