//! Partitions as early or as late as the author asks, wherever they leave plans.
//!
//! All symbols are tried at once, and failing that one by one. Each try is linear in the
//! productions around the symbols that it changes.

use ag_grammar::{Grammar, ProductionId, Timing};

use crate::Precedence;
use crate::graph::Graphs;
use crate::partition::{Discipline, Partitions, classes};
use crate::reach::Reach;

pub(crate) fn follow(
    grammar: &Grammar,
    graphs: &Graphs,
    timing: Timing,
    partitions: &mut Partitions,
    precedence: &Precedence,
    poll: &dyn Fn(),
) {
    let mut reach = Reach::default();
    let mut is_cyclic = |partitions: &Partitions, id: ProductionId| {
        poll();
        reach.has_cycle_under(partitions, &graphs.productions[id], Discipline::Plan)
    };
    let relations = precedence.relations().0.iter_enumerated();
    let asked = relations.map(|(symbol, order)| classes(grammar, symbol, order, timing));
    let asked = Partitions(asked.collect());
    if grammar.productions.indices().any(|id| is_cyclic(&asked, id)) {
        for (symbol, classes) in asked.0.into_iter_enumerated() {
            let before = std::mem::replace(&mut partitions.0[symbol], classes);
            if graphs.around(grammar, symbol).any(|id| is_cyclic(partitions, id)) {
                partitions.0[symbol] = before;
            }
        }
    } else {
        *partitions = asked;
    }
}
