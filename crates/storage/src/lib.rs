//! Lifetimes and storage of attributes: a global variable, a stack or a tree node for each.
//!
//! [`allocate`] chooses the order of evaluation, finds the best class for each attribute and local,
//! groups them, and spells out each plan as a [`Program`] that the [`Machine`] can run. [`compare`]
//! says what GAG, LINGUIST-86 and Kastens' conditions would make of the same grammar.

mod above;
mod allocation;
mod assign;
mod below;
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
mod sets;
mod summary;
#[cfg(test)]
mod tests;
mod visits;

use ag_analysis::Evaluation;

pub use crate::allocation::{
    Allocation, Entity, Instance, Overlap, Placement, Popped, Reason, Site, Span, Stack, StackId,
    Storage, VariableId, Window,
};
pub use crate::chart::Lifetime;
use crate::class::Classified;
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
    let classified = Classified::new(Lifetimes { model: &model, plans: &textbook }, poll);
    let (plans, classified) = match order {
        Order::Storage => {
            search::improve(&model, &evaluation.precedence, textbook, classified, poll)
        }
        Order::Textbook => (textbook, classified),
    };
    assign::assign(Lifetimes { model: &model, plans: &plans }, classified, poll)
}
