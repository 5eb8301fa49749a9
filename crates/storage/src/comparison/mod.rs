//! What earlier systems would make of a grammar, counted as in Farrow and Yellin's section 4.
//!
//! These are the published conditions applied to the textbook schedule, not the systems themselves.
//! GAG and Kastens group by first fit, and are credited with every copy rule that this removes.

mod gag;
mod kastens;
mod passes;
mod subsumption;

use ag_analysis::{Budget, Evaluation};
use ag_grammar::AttributeId;
use index_vec::IndexVec;

use self::kastens::LifetimeGrammar;
use crate::assign::Assignment;
use crate::class::{Class, Classes, allowance, allowing_for_loops, fixed_class};
use crate::grouping::Policy;
use crate::lifetime::Lifetimes;
use crate::model::{Column, Model};
use crate::plans::Plans;
use crate::summary::Summaries;
use crate::{Allocation, Program, Storage, Window};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Comparison {
    pub gag: Tally,
    pub linguist: Tally,
    pub kastens: Tally,
    /// The copy rules that carry a value.
    pub copy_rules: usize,
    pub passes: Passes,
    /// Whether a test of GAG's or Kastens' stopped at its budget, which counts against them.
    pub out_of_budget: bool,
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
        targets.filter(|&target| context.slots[target].column.is_some())
    });
    let [summing, testing] = [(); 2].map(|()| allowance(&model, poll));
    let summaries = Summaries::new(lifetimes, &summing);
    let [(gag, gag_stopped), (kastens, kastens_stopped)] = classes(lifetimes, &summaries, &testing)
        .map(|classes| {
            let assignment =
                Assignment::new(lifetimes, &summaries, classes, Policy::FirstFit, poll);
            (tally(&assignment), assignment.out_of_budget)
        });
    let out_of_budget = gag_stopped || kastens_stopped || summing.left().min(testing.left()) == 0;
    Comparison { gag, linguist, kastens, copy_rules: copies.count(), passes, out_of_budget }
}

/// What both systems ask about an entity.
#[derive(Clone, Copy)]
struct Facts {
    column: Column,
    window: Option<Window>,
    /// It passes the exact test for a variable, without which it passes no other.
    is_disjoint: bool,
    /// It outlives a visit of its parent.
    spans: bool,
}

/// By GAG's conditions, and by Kastens'.
pub(crate) fn classes(
    lifetimes: Lifetimes<'_>,
    summaries: &Summaries,
    budget: &Budget<'_>,
) -> [Classes; 2] {
    let model = lifetimes.model;
    let mut grammar = LifetimeGrammar::new(lifetimes, &summaries.calls, budget);
    let fixed = model.entities.indices().map(|it| fixed_class(model, it).unwrap_or(Class::Tree));
    let fixed: Classes = fixed.collect();
    let [mut by_gag, mut by_kastens] = [fixed.clone(), fixed];
    for (column, &entity) in model.columns.iter_enumerated() {
        if fixed_class(model, entity).is_some() {
            continue;
        }
        _ = budget.spend(model.occurrences(entity).len() as u64);
        let window = lifetimes.window(entity);
        let is_disjoint = matches!(summaries.clash(lifetimes, entity, window, budget), Ok(None));
        let spans = lifetimes.spanning(entity, window).is_some();
        let facts = Facts { column, window, is_disjoint, spans };
        let kastens = match spans {
            _ if is_disjoint && grammar.alternates(entity, column, window) == Ok(true) => {
                Class::Variable
            }
            false => Class::Above,
            true => Class::Tree,
        };
        [by_gag[entity], by_kastens[entity]] =
            [gag::class(lifetimes, summaries, entity, facts, budget), kastens]
                .map(|class| allowing_for_loops(lifetimes, entity, window, class));
    }
    [by_gag, by_kastens]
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
