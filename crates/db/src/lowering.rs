//! From a unit to its `Grammar`.

use std::sync::Arc;

use ag_frontend::{FrontEnd, Lowered, Notation, Unit};
use ag_grammar::Grammar;

use crate::{Db, DbSources};

pub fn front_end(notation: Notation) -> Option<&'static dyn FrontEnd> {
    match notation {
        Notation::Agr => None,

        Notation::Uuag => Some(&ag_uuag::Uuag),

        Notation::Lido => Some(&ag_lido::Lido),
    }
}

/// The key of every query about one grammar.
#[salsa::interned(debug)]
pub struct UnitKey<'db> {
    pub unit: Unit,
}

#[salsa::tracked(no_eq)]
pub fn lowered<'db>(db: &'db dyn Db, key: UnitKey<'db>) -> Lowered {
    let unit = key.unit(db);
    let front_end = front_end(unit.notation).expect("a front end made the unit");
    front_end.lower(&DbSources::new(db, unit.notation), unit)
}

/// All that analysis may read.
#[salsa::tracked]
pub fn grammar<'db>(db: &'db dyn Db, key: UnitKey<'db>) -> Arc<Grammar> {
    lowered(db, key).grammar.clone()
}
