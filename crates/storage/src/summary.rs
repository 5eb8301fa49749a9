//! What a visit can overwrite, and with that the test for a global variable.
//!
//! Farrow and Yellin ("A Comparison of Storage Optimizations in Automatically-Generated Attribute
//! Evaluators", section 4.2.5) propose USE(X, i, a): can visit i to an X touch an instance of a?
//! Only definitions destroy a value, so only they are recorded. A second summary says the same of
//! the rest of the tree between two visits to an X. Subtrees and contexts are chosen independently,
//! so a step of a live range that can define the attribute does so in some tree: the test is exact,
//! where Kastens' lifetime grammar is only safe. Each summary is a closure over the visits, on one
//! bit per entity.

use ag_analysis::{Budget, OutOfBudget, Step};
use ag_grammar::{Place, ProductionId, SymbolId};
use index_vec::IndexVec;

use crate::Window;
use crate::bits::{Block, Matrix, union};
use crate::lifetime::{Lifetimes, LiveRange};
use crate::model::{Context, EntityId};
use crate::plans::{Plans, Position};

/// Numbers the pairs of a symbol and one of its visits.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct VisitIndex(IndexVec<SymbolId, usize>);

impl VisitIndex {
    pub(crate) fn new(plans: &Plans) -> VisitIndex {
        let ends = plans.visits.iter().scan(0, |end, &visits| {
            *end += visits as usize;
            Some(*end)
        });
        VisitIndex([0].into_iter().chain(ends).collect())
    }

    pub(crate) fn len(&self) -> usize {
        self.0.raw[self.0.len() - 1]
    }

    /// A visit that the search added since counts as the last: good enough for its estimates.
    pub(crate) fn of(&self, symbol: SymbolId, visit: u32) -> usize {
        (self.0[symbol] + visit as usize).min(self.0[symbol + 1]) - 1
    }

    pub(crate) fn at(&self, context: &Context, place: Place, visit: u32) -> usize {
        self.of(context.symbols[place.index()], visit)
    }
}

#[derive(Clone)]
pub(crate) struct Summaries {
    pub(crate) block: Block,
    index: VisitIndex,
    /// What each visit may define.
    during: Matrix,
    /// What may be defined after each visit and before the next to the same node.
    after: Matrix,
}

/// `culprit` may define another instance while the one of `range` is live.
#[derive(Debug, Clone)]
pub(crate) struct Clash {
    pub(crate) range: LiveRange,
    pub(crate) culprit: Position,
}

impl Summaries {
    pub(crate) fn new(lifetimes: Lifetimes<'_>, block: Block) -> Summaries {
        let index = VisitIndex::new(lifetimes.plans);
        let empty = Matrix::new(index.len(), &block);
        let mut summaries = Summaries { block, index, during: empty.clone(), after: empty };
        summaries.summarize_visits(lifetimes);
        summaries.summarize_gaps(lifetimes);
        summaries
    }

    fn summarize_visits(&mut self, lifetimes: Lifetimes<'_>) {
        let mut calls = vec![];
        for (context, timeline) in lifetimes.model.contexts.iter().zip(&lifetimes.plans.timelines) {
            let mut row = self.index.of(context.lhs(), 1);
            for &step in &timeline.steps {
                match step {
                    Step::Eval(rule) => {
                        for &slot in &context.rules[rule].defines {
                            let entity = context.slots[slot].entity;
                            self.block.set(self.during.row_mut(row), entity, true);
                        }
                    }
                    Step::Visit(place, visit) => {
                        calls.push((row, self.index.at(context, place, visit)));
                    }
                    Step::Leave(_) => row += 1,
                }
            }
        }
        self.during.close(&calls);
    }

    fn summarize_gaps(&mut self, lifetimes: Lifetimes<'_>) {
        let mut returns = vec![];
        for (context, timeline) in lifetimes.model.contexts.iter().zip(&lifetimes.plans.timelines) {
            for (place, symbol) in context.children() {
                for (pair, visit) in timeline.crossings(place).windows(2).zip(1..) {
                    let gap = self.index.of(symbol, visit);
                    for &step in &timeline.steps[pair[0] + 1..pair[1]] {
                        let row = self.after.row_mut(gap);
                        match step {
                            Step::Eval(rule) => {
                                for &slot in &context.rules[rule].defines {
                                    self.block.set(row, context.slots[slot].entity, true);
                                }
                            }
                            Step::Visit(other, visit) => {
                                union(row, self.during.row(self.index.at(context, other, visit)));
                            }
                            Step::Leave(visit) => {
                                returns.push((gap, self.index.of(context.lhs(), visit)));
                            }
                        }
                    }
                }
            }
        }
        returns.reverse();
        self.after.close(&returns);
    }

    /// What a visit or a leave may define.
    fn row(&self, context: &Context, step: Step) -> Option<&[u64]> {
        match step {
            Step::Eval(_) => None,
            Step::Visit(place, visit) => {
                Some(self.during.row(self.index.at(context, place, visit)))
            }
            Step::Leave(visit) => Some(self.after.row(self.index.of(context.lhs(), visit))),
        }
    }

    pub(crate) fn may_define(&self, context: &Context, step: Step, entity: EntityId) -> bool {
        if let Step::Eval(rule) = step {
            let defines = &context.rules[rule].defines;
            return defines.iter().any(|&slot| context.slots[slot].entity == entity);
        }
        self.row(context, step).is_some_and(|row| self.block.get(row, entity))
    }

    /// `None` if no tree has two live instances of the entity, which must be in the block.
    pub(crate) fn clash(
        &self,
        lifetimes: Lifetimes<'_>,
        entity: EntityId,
        window: Option<Window>,
    ) -> Option<Clash> {
        lifetimes.live_ranges(entity, window).find_map(|range| {
            let context = &lifetimes.model.contexts[range.slot.0];
            let twin = defined_with(context, &range).any(|other| other == entity);
            let culprit = range.definition.filter(|_| twin);
            let culprit = culprit.or_else(|| self.first_definition(lifetimes, &range, entity))?;
            Some(Clash { range, culprit })
        })
    }

    /// The first step of a range that may define the entity.
    fn first_definition(
        &self,
        lifetimes: Lifetimes<'_>,
        range: &LiveRange,
        entity: EntityId,
    ) -> Option<Position> {
        let (context, timeline) = lifetimes.at(range.slot.0);
        let defines = |&(_, step): &(_, Step)| self.may_define(context, step, entity);
        if range.steps.len() <= timeline.all_crossings().len() + context.symbols.len() {
            return Some(lifetimes.steps(range).find(defines)?.0);
        }
        // A long range holds mostly rules, of which only those for the entity itself matter.
        let slots = context.slots_of(lifetimes.model, entity);
        let rules = slots.iter().filter_map(|&slot| timeline.definition(&context.slots[slot]));
        let positions = rules.chain(timeline.all_crossings().iter().copied());
        let steps = lifetimes.own_steps(range, positions.filter(|it| range.steps.contains(it)));
        steps.filter(defines).map(|step| step.0).min()
    }

    /// Marks everything in the block that some tree defines while the entity is live.
    pub(crate) fn mark_interference(
        &self,
        lifetimes: Lifetimes<'_>,
        entity: EntityId,
        marks: &mut [u64],
        budget: &Budget<'_>,
    ) -> Result<(), OutOfBudget> {
        for range in lifetimes.live_ranges(entity, lifetimes.window(entity)) {
            budget.spend(range.steps.len() as u64)?;
            let context = &lifetimes.model.contexts[range.slot.0];
            defined_with(context, &range).for_each(|other| self.block.set(marks, other, true));
            for (_, step) in lifetimes.steps(&range) {
                if let Step::Eval(rule) = step {
                    for &slot in &context.rules[rule].defines {
                        self.block.set(marks, context.slots[slot].entity, true);
                    }
                } else if let Some(row) = self.row(context, step) {
                    union(marks, row);
                }
            }
        }
        Ok(())
    }

    /// The entities whose class may differ between two schedules although they occur in none of
    /// the `changed` contexts: first those with another summary, then those defined below a change.
    pub(crate) fn differences(
        &self,
        old: &Summaries,
        lifetimes: Lifetimes<'_>,
        changed: &[ProductionId],
    ) -> (Vec<u64>, Vec<u64>) {
        let same_visits = self.index == old.index;
        let mut different = vec![if same_visits { 0 } else { u64::MAX }; self.block.words()];
        if same_visits {
            self.during.mark_differences(&old.during, &mut different);
            self.after.mark_differences(&old.after, &mut different);
        }
        let mut below = vec![0; self.block.words()];
        for &context in changed {
            let lhs = lifetimes.model.contexts[context].lhs();
            for visit in 1..=lifetimes.plans.visits[lhs] {
                union(&mut below, self.during.row(self.index.of(lhs, visit)));
            }
        }
        (different, below)
    }
}

/// What the rule that defines a live instance defines besides.
fn defined_with(context: &Context, range: &LiveRange) -> impl Iterator<Item = EntityId> {
    let own = range.slot.1;
    let rule = context.slots[own].definer.map(|rule| &context.rules[rule]);
    let others = rule.into_iter().flat_map(|rule| &rule.defines).filter(move |&&slot| slot != own);
    others.map(|&slot| context.slots[slot].entity)
}
