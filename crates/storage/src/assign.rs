//! From a schedule to its allocation: classes, groups, addresses and programs.

use ag_analysis::Budget;
use ag_grammar::ProductionId;
use index_vec::{IndexVec, index_vec};

use crate::class::{Class, Classes, classify, for_each_block};
use crate::depth::Recursion;
use crate::discipline::group_stacks;
use crate::evidence::reason;
use crate::grouping::{Groups, Policy};
use crate::lifetime::Lifetimes;
use crate::model::{EntityId, Origin};
use crate::program::Layout;
use crate::summary::Summaries;
use crate::{Allocation, Entity, Placement, Popped, Reason, Stack, StackId, Storage, VariableId};

/// Grouping is quadratic in the length of a plan, which only generated grammars come to feel.
const GROUPING_STEPS: u64 = 50_000_000;

pub(crate) struct Assignment<'a> {
    lifetimes: Lifetimes<'a>,
    pub(crate) classes: Classes,
    groups: Groups,
    out_of_budget: bool,
    storage: IndexVec<EntityId, Storage>,
    field: IndexVec<EntityId, u32>,
    pub(crate) variables: IndexVec<VariableId, Vec<Entity>>,
    pub(crate) stacks: IndexVec<StackId, Stack>,
}

impl<'a> Assignment<'a> {
    /// `class_of` is asked about each entity in turn, with the summaries of its block.
    pub(crate) fn new(
        lifetimes: Lifetimes<'a>,
        policy: Policy,
        poll: &dyn Fn(),
        mut class_of: impl FnMut(&Summaries, EntityId) -> Class,
    ) -> Assignment<'a> {
        let count = lifetimes.model.entities.len();
        let mut classes = Classes::with_capacity(count);
        let mut groups = Groups::new(lifetimes, policy);
        let budget = Budget::new(GROUPING_STEPS, poll);
        for_each_block(lifetimes, poll, |summaries| {
            for entity in summaries.block.entities() {
                poll();
                classes.push(class_of(summaries, entity));
            }
            _ = groups.add_variables(lifetimes, summaries, &classes, &budget);
        });
        group_stacks(lifetimes, &mut groups, &mut classes, &budget);
        let mut assignment = Assignment {
            lifetimes,
            classes,
            groups,
            out_of_budget: budget.left() == 0,
            storage: index_vec![Storage::None; count],
            field: index_vec![0; count],
            variables: IndexVec::new(),
            stacks: IndexVec::new(),
        };
        assignment.number_cells();
        assignment.number_fields();
        assignment
    }

    /// Numbers variables and stacks in the order of their first members.
    fn number_cells(&mut self) {
        let entities = &self.lifetimes.model.entities;
        for id in entities.indices() {
            let (class, leader) = (self.classes[id], self.groups.leader[id]);
            if self.storage[leader] == Storage::None {
                let stack = |popped| Stack { members: vec![], popped, grows: false };
                self.storage[leader] = match class {
                    Class::None => Storage::None,
                    Class::Tree => Storage::Tree,
                    Class::Variable => Storage::Variable(self.variables.push(vec![])),
                    Class::Above => Storage::Stack(self.stacks.push(stack(Popped::FromAbove))),
                    Class::Below | Class::Piled => {
                        Storage::Stack(self.stacks.push(stack(Popped::FromBelow)))
                    }
                };
            }
            self.storage[id] = self.storage[leader];
            match self.storage[id] {
                Storage::Variable(variable) => self.variables[variable].push(entities[id].entity),
                Storage::Stack(stack) => self.stacks[stack].members.push(entities[id].entity),
                Storage::Tree | Storage::None => {}
            }
        }
    }

    fn number_fields(&mut self) {
        for context in &self.lifetimes.model.contexts {
            let own = context.slots.iter().filter(|slot| slot.place().is_none_or(|at| at.is_lhs()));
            let in_tree = own.filter(|slot| self.classes[slot.entity] == Class::Tree);
            in_tree.zip(0..).for_each(|(slot, index)| self.field[slot.entity] = index);
        }
    }

    fn measure_depths(&mut self) {
        let (model, recursion) = (self.lifetimes.model, Recursion::new(self.lifetimes));
        for id in model.contexts.indices() {
            for (leader, members) in self.groups.stacks_in(model, id, &self.classes) {
                if let Storage::Stack(stack) = self.storage[leader] {
                    let grows = &mut self.stacks[stack].grows;
                    *grows = *grows || recursion.deepens(id, self.classes[leader], &members);
                }
            }
        }
        for (entity, _) in self.classes.iter_enumerated().filter(|it| *it.1 == Class::Piled) {
            if let Storage::Stack(stack) = self.storage[entity] {
                let grows = &mut self.stacks[stack].grows;
                *grows = *grows || recursion.piles_up(entity);
            }
        }
    }

    pub(crate) fn layout(&self) -> Layout<'_> {
        let Assignment { lifetimes, classes, groups, storage, field, .. } = self;
        Layout { lifetimes: *lifetimes, classes, groups, storage, field }
    }

    pub(crate) fn finish(mut self, reasons: Vec<Reason>) -> Allocation {
        self.measure_depths();
        let (model, layout) = (self.lifetimes.model, self.layout());
        let grammar = model.grammar;
        let programs = grammar.productions.indices().map(|id| layout.program(id)).collect();
        let callers = model.contexts.iter_enumerated().filter(|it| it.1.origin == Origin::Caller);
        let callers =
            callers.map(|(id, it): (ProductionId, _)| (it.symbols[1], layout.program(id)));
        let callers = callers.collect();
        let all = self.storage.iter().zip(reasons).zip(&self.groups.windows);
        let mut placements =
            all.map(|((&storage, reason), &window)| Placement { storage, reason, window });
        let attributes = placements.by_ref().take(grammar.attributes.len()).collect();
        let locals = grammar.productions.iter();
        let locals = locals.map(|it| placements.by_ref().take(it.locals.len()).collect()).collect();
        Allocation {
            schedule: self.lifetimes.plans.to_schedule(model),
            attributes,
            locals,
            variables: self.variables,
            stacks: self.stacks,
            programs,
            callers,
            out_of_budget: self.out_of_budget,
        }
    }
}

/// The best allocation for a schedule as it stands.
pub(crate) fn assign(lifetimes: Lifetimes<'_>, poll: &dyn Fn()) -> Allocation {
    let mut reasons = Vec::with_capacity(lifetimes.model.entities.len());
    let assignment = Assignment::new(lifetimes, Policy::LedByCopies, poll, |summaries, entity| {
        let class = classify(lifetimes, summaries, entity);
        reasons.push(reason(lifetimes, summaries, entity, class));
        class
    });
    assignment.finish(reasons)
}
