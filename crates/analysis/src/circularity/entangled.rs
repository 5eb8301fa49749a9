//! Cycles that hide behind a shorter one in the same cyclic component.
//!
//! In a grammar that is circular on purpose, one component can hold most attributes, and a new
//! cycle there would go unreported. So the inherited attributes on the cycles found so far are
//! taken out, with their namesakes at other symbols, and the search runs again on what is left.

use ag_grammar::{AttributeId, Grammar, Kind};
use rustc_hash::FxHashSet;

use super::{Cycle, Finder, MOST_CYCLES};
use crate::OutOfBudget;
use crate::closure::Closure;
use crate::flow::Flow;
use crate::graph::Graphs;
use crate::survey::Suspicion;

impl Finder<'_> {
    /// Adds real cycles until every further one shares an attribute's name with one of them.
    pub(super) fn add_entangled(&mut self, cycles: &mut Vec<Cycle>) -> Result<(), OutOfBudget> {
        let Finder { grammar, suspicion, budget, .. } = *self;
        let (mut rest, mut suspects) = (None, suspicion.cyclic.clone());
        let (mut names, mut seen) = (FxHashSet::default(), 0);
        while cycles.len() < MOST_CYCLES {
            let known = names.len();
            let entries = cycles[seen..].iter().flat_map(|cycle| entries(grammar, cycle));
            names.extend(entries.map(|entry| &grammar.attributes[entry].name));
            seen = cycles.len();
            if names.len() == known {
                break;
            }
            budget.spend(self.graphs.size)?;
            let rest = rest.get_or_insert_with(|| self.graphs.clone());
            take_out(grammar, rest, |attribute| {
                names.contains(&grammar.attributes[attribute].name)
            });
            let mut closure = Closure::new(grammar, rest, Flow::Upward);
            closure.only = Some(&suspicion.useful);
            closure.summarize(budget)?;
            let cyclic = closure.cyclic_among(suspects, budget)?;
            let (useful, summaries) = (suspicion.useful.clone(), closure.relations);
            let left = Suspicion { useful, among_useful: true, summaries, cyclic };
            let found = Finder::new(grammar, rest, &left, budget).induced_cycles();
            cycles.extend(found.into_iter().filter(|cycle| cycle.witness().is_some()));
            suspects = left.cyclic;
        }
        Ok(())
    }
}

/// The attributes by which a real cycle enters subtrees.
fn entries(grammar: &Grammar, cycle: &Cycle) -> impl Iterator<Item = AttributeId> {
    let counts = !cycle.is_direct && cycle.witness().is_some();
    let read = cycle.path.iter().filter(move |_| counts).filter_map(|it| it.first.attribute());
    read.filter(|&attribute| grammar.attributes[attribute].kind == Kind::Inherited)
}

fn take_out(grammar: &Grammar, graphs: &mut Graphs, is_out: impl Fn(AttributeId) -> bool) {
    for symbol in grammar.symbols.indices() {
        for attribute in grammar.attributes_of(symbol, Kind::Inherited).filter(|&it| is_out(it)) {
            for &id in &grammar.symbols[symbol].productions {
                let graph = graphs.production_mut(id);
                for edge in graph.direct.edges(grammar.attributes[attribute].index) {
                    graph.sever(edge);
                }
            }
        }
    }
}
