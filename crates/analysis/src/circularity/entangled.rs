//! Cycles that hide behind a shorter one in the same cyclic component.
//!
//! In a grammar that is circular on purpose, one component can hold most attributes, and a new
//! cycle there would go unreported. So the inherited attributes on the cycles found so far are
//! taken out, with their namesakes at other symbols, and the search runs again on what is left.

use std::sync::Arc;

use ag_grammar::{Attribute, AttributeId, Grammar, Kind};
use index_vec::IndexVec;
use rustc_hash::FxHashSet;

use super::{Cycle, Finder, MOST_CYCLES, Site, sites};
use crate::OutOfBudget;
use crate::closure::Closure;
use crate::digraph::{Digraph, Workspace};
use crate::flow::Flow;
use crate::graph::Graphs;
use crate::survey::Suspicion;

impl Finder<'_> {
    /// Adds real cycles until every further one shares an attribute's name with one of them.
    pub(super) fn add_entangled(
        &mut self,
        mut groups: Vec<Vec<Site>>,
        cycles: &mut Vec<Cycle>,
    ) -> Result<(), OutOfBudget> {
        let Finder { grammar, suspicion, budget, .. } = *self;
        let mut rest = self.graphs.clone();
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
            let is_out = |it: &Attribute| it.kind == Kind::Inherited && names.contains(&it.name);
            let is_out = grammar.attributes.iter().map(is_out).collect();
            let sites = || groups.iter().flatten();
            let doors = sites().flat_map(|site| site.entered(grammar, self.graphs));
            rest = around(grammar, &rest, doors, &is_out);
            let mut suspects: Vec<_> = sites().map(|site| site.production).collect();
            suspects.sort_unstable();
            suspects.dedup();
            let mut closure = Closure::new(grammar, &rest, Flow::Upward);
            closure.only = Some(&suspicion.useful);
            closure.summarize(budget)?;
            let cyclic = closure.cyclic_among(suspects, budget)?;
            let left = Suspicion::new(closure, &suspicion.useful, cyclic);
            groups = sites::groups(grammar, &rest, &left);
            if groups.is_empty() {
                break;
            }
            let found = Finder::new(grammar, &rest, &left, budget).induced_cycles(&groups);
            cycles.extend(found.into_iter().filter(|cycle| cycle.witness().is_some()));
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

/// Drops the edges by which productions read the attributes that are out. Of the others it keeps
/// those on a cycle through one of the `doors` if all occurrences of an attribute count as one.
/// No cycle of a tree through a door needs more, and few are left to search.
fn around(
    grammar: &Grammar,
    graphs: &Graphs,
    doors: impl Iterator<Item = AttributeId>,
    is_out: &IndexVec<AttributeId, bool>,
) -> Graphs {
    let (mut merged, mut numbers) = (Vec::with_capacity(graphs.size as usize), vec![]);
    let dead_end = grammar.attributes.len() as u32;
    let mut nodes = dead_end + 1;
    for graph in &graphs.productions {
        let own = (graph.direct.node_count() - graph.first_local) as u32;
        numbers.clear();
        for slot in &graph.slots {
            numbers
                .extend(grammar.symbols[slot.symbol].attributes.iter().map(|it| it.index() as u32));
        }
        numbers.extend(nodes..nodes + own);
        nodes += own;
        merged.extend(graph.edges().map(|(first, then)| {
            let is_dropped = first < graph.slots[0].len && is_out[numbers[first] as usize];
            (numbers[first], if is_dropped { dead_end } else { numbers[then] })
        }));
    }
    let mut workspace = Workspace::default();
    workspace.graph = Digraph::from_edges(nodes as usize, &merged);
    workspace.analyze();
    let mut matters = vec![false; nodes as usize];
    doors.for_each(|door| matters[workspace.component(door.index())] = true);
    let mut kept = merged.iter().map(|&(first, then)| {
        let [first, then] = [first, then].map(|node| workspace.component(node as usize));
        first == then && matters[first]
    });
    let productions = graphs.productions.iter().map(|graph| Arc::new(graph.filtered(&mut kept)));
    Graphs { productions: productions.collect(), ..graphs.clone() }
}
