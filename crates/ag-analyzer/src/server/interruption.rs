//! Ends the work on a request that nobody waits for any more, which frees its thread.

use std::sync::{Arc, Weak};
use std::time::Duration;

use ag_ide::Snapshot;
use tokio::sync::oneshot;

/// Work that ends within this is let be, since the next request is likely to need its results.
const RESPITE: Duration = Duration::from_millis(100);

type Interrupt = dyn Fn() + Send + Sync;

/// Held by whoever waits for the answer. Dropping it interrupts the work.
pub(super) struct Interest(oneshot::Receiver<Weak<Interrupt>>);

/// Held by whoever works the answer out.
pub(super) struct Assignment(oneshot::Sender<Weak<Interrupt>>);

pub(super) fn pair() -> (Interest, Assignment) {
    let (sender, receiver) = oneshot::channel();
    (Interest(receiver), Assignment(sender))
}

impl Assignment {
    /// Runs `work`, which reads `snapshot`, unless the interest has gone already.
    pub(super) fn run<T>(self, snapshot: &Snapshot, work: impl FnOnce() -> T) -> Option<T> {
        let interrupt: Arc<Interrupt> = Arc::new(snapshot.interrupter());
        self.0.send(Arc::downgrade(&interrupt)).ok().map(|()| work())
    }
}

impl Drop for Interest {
    fn drop(&mut self) {
        self.0.close();
        let Some(running) = self.0.try_recv().ok().filter(|it| it.strong_count() > 0) else {
            return;
        };
        // Again and again, since one that comes as a query ends is forgotten.
        tokio::spawn(async move {
            loop {
                tokio::time::sleep(RESPITE).await;
                let Some(interrupt) = running.upgrade() else { break };
                interrupt();
            }
        });
    }
}
