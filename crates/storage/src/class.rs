//! The best class of storage that a schedule allows each entity.

use index_vec::IndexVec;

use crate::bits::blocks;
use crate::lifetime::Lifetimes;
use crate::model::EntityId;
use crate::summary::Summaries;
use crate::{below, iteration};

/// Best first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Class {
    None,
    Variable,
    /// A stack popped from below.
    Below,
    /// A stack popped from above.
    Above,
    /// A stack popped from below, of values that outlive their parent's visits.
    Piled,
    Tree,
}

impl Class {
    /// A pile has a stack to itself.
    pub(crate) fn can_share_a_stack(self) -> bool {
        matches!(self, Class::Below | Class::Above)
    }
}

pub(crate) type Classes = IndexVec<EntityId, Class>;

pub(crate) fn classify(lifetimes: Lifetimes<'_>, summaries: &Summaries, entity: EntityId) -> Class {
    allowing_for_loops(lifetimes, entity, class_in_one_round(lifetimes, summaries, entity))
}

pub(crate) fn allowing_for_loops(
    lifetimes: Lifetimes<'_>,
    entity: EntityId,
    class: Class,
) -> Class {
    iteration::objection(lifetimes, entity, class).map_or(class, |_| Class::Tree)
}

pub(crate) fn class_in_one_round(
    lifetimes: Lifetimes<'_>,
    summaries: &Summaries,
    entity: EntityId,
) -> Class {
    let info = &lifetimes.model.entities[entity];
    if !info.has_value {
        return Class::None;
    }
    if info.pin.is_some() {
        return Class::Tree;
    }
    let window = lifetimes.window(entity);
    if summaries.clash(lifetimes, entity, window).is_none() {
        return Class::Variable;
    }
    let spans = lifetimes.spanning(entity, window).is_some();
    match (below::test(lifetimes, entity, window, spans).is_ok(), spans) {
        (true, false) => Class::Below,
        (false, false) => Class::Above,
        (true, true) => Class::Piled,
        (false, true) => Class::Tree,
    }
}

/// Calls `each` with the summaries of one block of entities after another.
pub(crate) fn for_each_block(
    lifetimes: Lifetimes<'_>,
    poll: &dyn Fn(),
    mut each: impl FnMut(&Summaries),
) {
    for block in blocks(lifetimes.model) {
        poll();
        each(&Summaries::new(lifetimes, block));
    }
}
