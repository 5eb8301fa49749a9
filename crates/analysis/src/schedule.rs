//! Partitions and the visit sequences that follow from them.

use ag_grammar::{AttributeId, Place, ProductionId, RuleId, SymbolId};
use index_vec::IndexVec;

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Schedule {
    pub partitions: IndexVec<SymbolId, Partition>,
    pub plans: IndexVec<ProductionId, Plan>,
}

/// The visits to a symbol, at least one. Each attribute is in exactly one.
pub type Partition = Vec<Visit>;

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Visit {
    /// Defined by the parent before this visit.
    pub inherited: Vec<AttributeId>,
    /// Defined when this visit ends.
    pub synthesized: Vec<AttributeId>,
}

/// Runs every rule once, makes every visit to every child in turn, and ends with the last `Leave`.
/// A rule may run in an earlier visit than the one that its result belongs to.
pub type Plan = Vec<Step>;

/// Visits count from 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Step {
    Eval(RuleId),
    Visit(Place, u32),
    Leave(u32),
}
