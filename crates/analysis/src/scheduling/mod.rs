//! Finds partitions that admit plans, if there are any. The problem is NP-complete.
//!
//! Backtracking over ordering edges comes first: it is quick on real grammars and keeps visits
//! few. The SAT solver takes over where that gets lost, and gives the evidence if none exist.

mod backtrack;
mod sat;

use ag_grammar::{AttributeId, Grammar, Place, ProductionId};

pub(crate) use self::backtrack::{Choice, Search};
use crate::closure::{Closure, Relations};
use crate::flow::Flow;
use crate::graph::Graphs;
use crate::partition::{Discipline, Partitions, visit_count};
use crate::reach::Reach;
use crate::{Budget, OutOfBudget};

/// One attribute before another, of the symbol at a place in a production.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Order {
    pub place: Place,
    pub first: AttributeId,
    pub then: AttributeId,
}

impl Order {
    fn reversed(self) -> Order {
        Order { first: self.then, then: self.first, ..self }
    }
}

/// Demands that no partitions meet together. None can be left out, budget permitting.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Conflict {
    pub demands: Vec<Demand>,
}

/// A production has a plan only if the partitions have at least one of these orders, given what
/// its neighbours need in any case. The production defines each `then`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Demand {
    pub production: ProductionId,
    pub any_of: Vec<Order>,
}

pub(crate) enum Scheduling {
    Found(Partitions),
    Impossible(Conflict),
}

/// A conflict explains nothing unless the grammar is absolutely noncircular. `required` gets the
/// closure under [`Flow::Required`], unless that has a cycle.
pub(crate) fn schedule(
    grammar: &Grammar,
    graphs: &Graphs,
    required: &mut Option<Relations>,
    budget: &Budget<'_>,
) -> Result<Scheduling, OutOfBudget> {
    let mut closure = Closure::new(grammar, graphs, Flow::Required);
    if closure.settle(graphs.bottom_up.iter().copied(), budget)?.is_some() {
        return sat::solve(&closure, budget);
    }
    *required = Some(closure.relations.clone());
    let mut search = Search::new(closure);
    if search.run(|_| Some(()), budget)?.is_some() {
        return Ok(Scheduling::Found(search.partitions));
    }
    Ok(match sat::solve(&search.closure, budget)? {
        // The solver orders many pairs that need no order. Following it only where a cycle must
        // be broken gives fewer visits.
        Scheduling::Found(model) => {
            let strays = |it: Choice| Some(!model.precedes(grammar, it.order.first, it.order.then));
            match search.run(strays, budget) {
                Ok(Some(_)) => Scheduling::Found(search.partitions),
                _ => Scheduling::Found(model),
            }
        }
        impossible => impossible,
    })
}

/// Joins each visit to the one before it wherever every production still has a plan.
pub(crate) fn merge_visits(
    grammar: &Grammar,
    graphs: &Graphs,
    partitions: &mut Partitions,
    budget: &Budget<'_>,
) -> Result<(), OutOfBudget> {
    let mut reach = Reach::default();
    for symbol in grammar.symbols.indices() {
        for visit in (1..visit_count(&partitions.0[symbol]) as u32).rev() {
            let apart = partitions.0[symbol].clone();
            let later = partitions.0[symbol].iter_mut().filter(|class| **class >= 2 * visit);
            later.for_each(|class| *class -= 2);
            let mut cost = 0;
            let cyclic = graphs.around(grammar, symbol).any(|id| {
                let is_cyclic =
                    reach.has_cycle_under(partitions, &graphs.productions[id], Discipline::Plan);
                cost += reach.cost();
                is_cyclic
            });
            if cyclic {
                partitions.0[symbol] = apart;
            }
            budget.charge(cost)?;
        }
    }
    Ok(())
}

/// For tests: the solver alone, without the closure's facts if `cold`.
#[cfg(test)]
pub(crate) fn solve_alone(grammar: &Grammar, graphs: &Graphs, cold: bool) -> Scheduling {
    let mut closure = Closure::new(grammar, graphs, Flow::Required);
    Budget::unlimited(&|| (), |budget| {
        closure.settle(graphs.bottom_up.iter().copied().filter(|_| !cold), budget)?;
        sat::solve(&closure, budget)
    })
}
