//! Lifetimes and storage of attributes: a global variable, a stack or a tree node for each.
//!
//! [`allocate`] chooses the order of evaluation, finds the best class for each attribute and local,
//! groups them, and spells out each plan as a [`Program`] that the [`Machine`] can run. [`compare`]
//! says what GAG, LINGUIST-86 and Kastens' conditions would make of the same grammar.

mod above;
mod allocation;
mod assign;
mod below;
mod bits;
mod chart;
mod class;
mod comparison;
mod depth;
mod discipline;
mod evidence;
mod grouping;
mod iteration;
mod lifetime;
mod machine;
mod model;
mod plans;
mod program;
mod search;
mod summary;
#[cfg(test)]
mod tests;

use ag_analysis::Evaluation;

pub use crate::allocation::{
    Allocation, Entity, Instance, Overlap, Placement, Popped, Reason, Site, Span, Stack, StackId,
    Storage, VariableId, Window,
};
pub use crate::chart::Lifetime;
pub use crate::comparison::{Comparison, PassUse, Passes, Tally, compare};
use crate::lifetime::Lifetimes;
pub use crate::machine::{Cell, Executed, Fault, Held, Host, Machine};
use crate::model::Model;
use crate::plans::Plans;
pub use crate::program::{Action, Address, Instruction, Operation, Program};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub enum Order {
    /// Departs from the textbook's plans wherever that gives better storage.
    #[default]
    Storage,
    /// The evaluation's own schedule: left to right where there is a choice.
    Textbook,
}

/// `poll` is called now and then, and cancels the work by unwinding.
pub fn allocate(evaluation: &Evaluation, order: Order, poll: &dyn Fn()) -> Allocation {
    let model = Model::of(evaluation);
    let textbook = Plans::new(&model, &evaluation.schedule);
    let (plans, out_of_budget) = match order {
        Order::Storage => search::improve(&model, &evaluation.precedence, textbook, poll),
        Order::Textbook => (textbook, false),
    };
    let allocation = assign::assign(Lifetimes { model: &model, plans: &plans }, poll);
    Allocation { out_of_budget: out_of_budget || allocation.out_of_budget, ..allocation }
}
