//! GAG's conditions, as Farrow and Yellin describe them in section 4.2.
//!
//! Only a transient attribute leaves the tree: no lifetime may contain a visit to the parent. It is
//! a variable unless it is live during any visit to a symbol that derives a definition of it, and
//! its stacks are popped from below.

use ag_analysis::Step;

use crate::below;
use crate::class::Class;
use crate::lifetime::Lifetimes;
use crate::model::EntityId;
use crate::summary::Summaries;

pub(super) fn class(lifetimes: Lifetimes<'_>, summaries: &Summaries, entity: EntityId) -> Class {
    let window = lifetimes.window(entity);
    if window.is_some_and(|it| it.first != it.last) || lifetimes.spanning(entity, window).is_some()
    {
        return Class::Tree;
    }
    let at_risk = lifetimes.live_ranges(entity, window).any(|range| {
        let (context, timeline) = lifetimes.at(range.slot.0);
        let visits = timeline.all_crossings().iter().copied();
        let visits = visits.take_while(|_| !range.steps.is_empty());
        lifetimes.own_steps(&range, visits.filter(|it| range.steps.contains(it))).any(
            |(_, step)| {
                let Step::Visit(place, _) = step else { return false };
                let mut visits = 1..=lifetimes.plans.visits[context.symbols[place.index()]];
                visits.any(|visit| summaries.may_define(context, Step::Visit(place, visit), entity))
            },
        )
    });
    if !at_risk && summaries.clash(lifetimes, entity, window).is_none() {
        Class::Variable
    } else if below::test(lifetimes, entity, window, false).is_ok() {
        Class::Below
    } else {
        Class::Tree
    }
}
