//! GAG's conditions, as Farrow and Yellin describe them in section 4.2.
//!
//! Only a transient attribute leaves the tree: no lifetime may contain a visit to the parent. It is
//! a variable unless it is live during any visit to a symbol that derives a definition of it, and
//! its stacks are popped from below.

use ag_analysis::{Budget, Step};

use super::Facts;
use crate::below;
use crate::class::Class;
use crate::lifetime::Lifetimes;
use crate::model::EntityId;
use crate::plans::Position;
use crate::summary::Summaries;

pub(super) fn class(
    lifetimes: Lifetimes<'_>,
    summaries: &Summaries,
    entity: EntityId,
    Facts { column, window, is_disjoint, spans }: Facts,
    budget: &Budget<'_>,
) -> Class {
    if spans || window.is_some_and(|it| it.first != it.last) {
        return Class::Tree;
    }
    let is_at_risk = || {
        lifetimes.live_ranges(entity, window).filter(|it| !it.steps.is_empty()).any(|range| {
            let (context, timeline) = lifetimes.at(range.slot.0);
            let defines = |position: Position| {
                let step @ Step::Visit(place, _) = timeline.steps[position] else { return false };
                let mut visits = 1..=lifetimes.plans.visits[context.symbols[place.index()]];
                range.answers_for(position, step)
                    && visits
                        .any(|it| summaries.may_define(context, Step::Visit(place, it), column))
            };
            match timeline.all_crossings() {
                _ if lifetimes.pay_for_scanning(&range, budget).is_err() => true,
                all if all.len() > range.steps.len() => range.steps.clone().any(defines),
                all => all.iter().any(|&it| range.steps.contains(&it) && defines(it)),
            }
        })
    };
    if is_disjoint && !is_at_risk() {
        Class::Variable
    } else {
        below::test(lifetimes, entity, window).map_or(Class::Tree, |()| Class::Below)
    }
}
