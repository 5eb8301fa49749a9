//! What earlier systems would make of a grammar, counted as in Farrow and Yellin's section 4.
//!
//! These are the published conditions applied to the textbook schedule, not the systems themselves.
//! GAG and Kastens group by first fit, and are credited with every copy rule that this removes.

mod gag;
mod kastens;
mod passes;
mod subsumption;

use ag_analysis::Evaluation;
use ag_grammar::AttributeId;
use index_vec::IndexVec;

use self::kastens::LifetimeGrammar;
use crate::assign::Assignment;
use crate::class::{Class, allowing_for_loops};
use crate::grouping::Policy;
use crate::lifetime::Lifetimes;
use crate::model::{EntityId, Model};
use crate::plans::Plans;
use crate::summary::Summaries;
use crate::{Allocation, Program, Storage};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Comparison {
    pub gag: Tally,
    pub linguist: Tally,
    pub kastens: Tally,
    /// The copy rules that carry a value.
    pub copy_rules: usize,
    pub passes: Passes,
}

/// Counts attributes that hold a value. Locals are left out, since the papers have none.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Tally {
    pub variables: usize,
    pub stacks: usize,
    pub tree: usize,
    pub removed_copies: usize,
}

/// LINGUIST-86's view: passes that alternate, the first from left to right.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Passes {
    pub count: u32,
    /// `None` for an attribute that no pass can evaluate.
    pub attributes: IndexVec<AttributeId, Option<PassUse>>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct PassUse {
    pub defined: u32,
    pub last_read: u32,
    /// Whether static subsumption gives it the global variable of its name.
    pub is_static: bool,
}

impl PassUse {
    /// Otherwise it is significant.
    pub fn is_transient(self) -> bool {
        self.defined == self.last_read
    }
}

impl Allocation {
    pub fn tally(&self) -> Tally {
        let count = |wanted: fn(&Storage) -> bool| {
            self.attributes.iter().filter(|placement| wanted(&placement.storage)).count()
        };
        Tally {
            variables: count(|storage| matches!(storage, Storage::Variable(_))),
            stacks: count(|storage| matches!(storage, Storage::Stack(_))),
            tree: count(|storage| matches!(storage, Storage::Tree)),
            removed_copies: self.programs.iter().map(Program::removed_copies).sum(),
        }
    }
}

pub fn compare(evaluation: &Evaluation, poll: &dyn Fn()) -> Comparison {
    let model = Model::of(evaluation);
    let plans = Plans::new(&model, &evaluation.schedule);
    let lifetimes = Lifetimes { model: &model, plans: &plans };
    let (passes, linguist) = subsumption::allocate(lifetimes, &passes::assign(lifetimes, poll));
    let copies = model.contexts.iter().flat_map(|context| {
        let targets = context.rules.iter().filter_map(|rule| Some(rule.copy()?.0));
        targets.filter(|&target| model.entities[context.slots[target].entity].has_value)
    });
    Comparison {
        gag: tally(&first_fit(lifetimes, poll, |summaries, it| {
            gag::class(lifetimes, summaries, it)
        })),
        linguist,
        kastens: tally(&by_kastens(lifetimes, poll)),
        copy_rules: copies.count(),
        passes,
    }
}

pub(crate) fn by_kastens<'a>(lifetimes: Lifetimes<'a>, poll: &dyn Fn()) -> Assignment<'a> {
    let grammar = LifetimeGrammar::new(lifetimes);
    let mut failures = None;
    first_fit(lifetimes, poll, |Summaries { block, .. }, entity| {
        failures.take_if(|(known, _)| known != block);
        let (_, failed) = failures.get_or_insert_with(|| (block.clone(), grammar.failures(block)));
        if !block.get(failed, entity) {
            Class::Variable
        } else if lifetimes.spanning(entity, lifetimes.window(entity)).is_none() {
            Class::Above
        } else {
            Class::Tree
        }
    })
}

fn first_fit<'a>(
    lifetimes: Lifetimes<'a>,
    poll: &dyn Fn(),
    mut class_of: impl FnMut(&Summaries, EntityId) -> Class,
) -> Assignment<'a> {
    Assignment::new(lifetimes, Policy::FirstFit, poll, |summaries, entity| {
        match &lifetimes.model.entities[entity] {
            info if !info.has_value => Class::None,
            info if info.pin.is_some() => Class::Tree,
            _ => allowing_for_loops(lifetimes, entity, class_of(summaries, entity)),
        }
    })
}

fn tally(assignment: &Assignment<'_>) -> Tally {
    let layout = assignment.layout();
    let grammar = layout.lifetimes.model.grammar;
    let classes = &assignment.classes.raw[..grammar.attributes.len()];
    let count = |wanted: &[Class]| classes.iter().filter(|class| wanted.contains(class)).count();
    Tally {
        variables: count(&[Class::Variable]),
        stacks: count(&[Class::Below, Class::Above]),
        tree: count(&[Class::Tree]),
        removed_copies: grammar
            .productions
            .indices()
            .map(|id| layout.count_removed_copies(id))
            .sum(),
    }
}
