//! Storage, which no diagnostic needs and which is therefore computed only on demand.

use ag_storage::{Allocation, Comparison};

use crate::{Db, Order, UnitKey, evaluation, settings};

/// The plans that every feature shows, with the storage that they allow.
#[salsa::tracked(no_eq)]
pub fn allocation<'db>(db: &'db dyn Db, key: UnitKey<'db>) -> Allocation {
    let poll = || db.unwind_if_revision_cancelled();
    ag_storage::allocate(evaluation(db, key), *order(db, key), &poll)
}

/// What earlier systems would make of the grammar.
#[salsa::tracked(no_eq)]
pub fn comparison<'db>(db: &'db dyn Db, key: UnitKey<'db>) -> Comparison {
    let poll = || db.unwind_if_revision_cancelled();
    ag_storage::compare(evaluation(db, key), &poll)
}

/// Keeps a change of any other setting from repeating the search.
#[salsa::tracked]
fn order<'db>(db: &'db dyn Db, key: UnitKey<'db>) -> ag_storage::Order {
    match settings(db, key).order {
        Order::Storage => ag_storage::Order::Storage,
        Order::Textbook => ag_storage::Order::Textbook,
    }
}
