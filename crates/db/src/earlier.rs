//! The last result of a query, for its next run to start from.
//!
//! Salsa holds a stale result until the new one is there, so a weak reference finds it in time and
//! keeps nothing alive. A query must come out the same, and read the same, with or without it.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

/// Kept as the value of a query that reads nothing, so that it lives as long as its key.
pub(crate) struct Earlier<V>(Mutex<Weak<V>>);

impl<V> Earlier<V> {
    pub(crate) fn none() -> Self {
        Earlier(Mutex::default())
    }

    pub(crate) fn is_none(&self) -> bool {
        self.last().strong_count() == 0
    }

    pub(crate) fn renew(&self, compute: impl FnOnce(Option<&V>) -> V) -> Arc<V> {
        let earlier = self.last().upgrade();
        let result = Arc::new(compute(earlier.as_deref()));
        *self.last() = Arc::downgrade(&result);
        result
    }

    fn last(&self) -> MutexGuard<'_, Weak<V>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
