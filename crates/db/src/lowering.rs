//! From a unit to its `Grammar`.

use std::sync::Arc;

use ag_frontend::{FrontEnd, Lowered, Notation, Unit};
use ag_grammar::Grammar;

use crate::{Db, DbSources};

pub fn front_end(notation: Notation) -> &'static dyn FrontEnd {
    match notation {
        Notation::Agr => &ag_agr::Agr,
        Notation::Uuag => &ag_uuag::Uuag,
        Notation::Lido => &ag_lido::Lido,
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
    front_end(unit.notation).lower(&DbSources::new(db, unit.notation), unit)
}

/// All that analysis may read.
#[salsa::tracked]
pub fn grammar<'db>(db: &'db dyn Db, key: UnitKey<'db>) -> Arc<Grammar> {
    lowered(db, key).grammar.clone()
}
