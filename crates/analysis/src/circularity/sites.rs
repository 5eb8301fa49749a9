//! Where the absolute test sees cycles close, and what they pass through below.

use ag_grammar::{AttributeId, Grammar, ProductionId, SymbolId};
use index_vec::{IndexVec, index_vec};
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use crate::bits::{self, BitMatrix};
use crate::closure::Relations;
use crate::flow::Flow;
use crate::graph::{Graphs, ProductionGraph};
use crate::reach::{Pasted, Reach};
use crate::survey::Suspicion;
use crate::worklist::Worklist;
use crate::{Budget, OutOfBudget};

/// A cyclic component of a production's graph with its children's IO graphs pasted in.
#[derive(Debug, Clone)]
pub(crate) struct Site {
    pub(crate) production: ProductionId,
    /// Ascending.
    pub(crate) members: Vec<usize>,
    /// The members at which a cycle can enter a child. Empty if all its cycles are direct.
    pub(crate) entries: Vec<usize>,
}

impl Site {
    pub(super) fn contains(&self, node: usize) -> bool {
        self.members.binary_search(&node).is_ok()
    }

    /// The attributes of the entries.
    pub(super) fn entered(
        &self,
        grammar: &Grammar,
        graphs: &Graphs,
    ) -> impl Iterator<Item = AttributeId> {
        let graph = &graphs.productions[self.production];
        self.entries.iter().filter_map(move |&node| Some(graph.attribute(grammar, node)?.1))
    }
}

pub(crate) fn sites_in(
    graphs: &Graphs,
    summaries: &Relations,
    productions: &[ProductionId],
) -> Vec<Site> {
    let mut reach = Reach::default();
    let mut sites = vec![];
    for &production in productions {
        let graph = &*graphs.productions[production];
        let pasted = Pasted { flow: Flow::Upward, graphs, production: graph, relations: summaries };
        for members in reach.cyclic_components(pasted) {
            let entries = members.iter().copied().filter(|&node| {
                graph.slot_of(node).filter(|slot| !slot.place.is_lhs()).is_some_and(|slot| {
                    let mut exits = bits::ones(summaries.0[slot.symbol].row(node - slot.offset));
                    exits.any(|exit| members.binary_search(&(slot.offset + exit)).is_ok())
                })
            });
            sites.push(Site { production, entries: entries.collect(), members });
        }
    }
    sites
}

/// Gathers the sites that enter a child at the same attribute. Leaves out those that enter none.
pub(super) fn groups(grammar: &Grammar, graphs: &Graphs, suspicion: &Suspicion) -> Vec<Vec<Site>> {
    let mut sites = sites_in(graphs, &suspicion.summaries, &suspicion.cyclic);
    sites.retain(|site| !site.entries.is_empty());
    let mut same = UnionFind::new(sites.len());
    let mut first_at = FxHashMap::default();
    for (index, site) in sites.iter().enumerate() {
        for attribute in site.entered(grammar, graphs) {
            same.union(index, *first_at.entry(attribute).or_insert(index));
        }
    }
    let mut groups: Vec<Vec<Site>> = vec![];
    let mut positions = FxHashMap::default();
    for (index, site) in sites.into_iter().enumerate() {
        let position = *positions.entry(same.find_mut(index)).or_insert(groups.len());
        groups.resize_with(groups.len().max(position + 1), Vec::new);
        groups[position].push(site);
    }
    groups
}

/// The edges of the IO graphs that cycles of some sites can use, at any depth.
pub(super) struct Descent<'a> {
    grammar: &'a Grammar,
    suspicion: &'a Suspicion,
    pub(super) edges: FxHashMap<SymbolId, BitMatrix>,
    attributes: Vec<AttributeId>,
    pending: Worklist,
}

impl<'a> Descent<'a> {
    pub(super) fn new(
        grammar: &'a Grammar,
        graphs: &'a Graphs,
        suspicion: &'a Suspicion,
        sites: &[Site],
        budget: &Budget<'_>,
    ) -> Result<Descent<'a>, OutOfBudget> {
        let (edges, attributes, pending) = Default::default();
        let mut descent = Descent { grammar, suspicion, edges, attributes, pending };
        for site in sites {
            descent.mark(&graphs.productions[site.production], &site.members);
        }
        let (mut reach, relations) = (Reach::default(), &suspicion.summaries);
        while let Some(id) = descent.pending.pop() {
            let graph = &*graphs.productions[id];
            let pasted = Pasted { flow: Flow::Upward, graphs, production: graph, relations };
            reach.close_among(pasted, graph.first_local);
            budget.charge(reach.cost())?;
            for entry in 0..graph.slots[0].len {
                let exits = descent.edges[&graph.slots[0].symbol].row(entry);
                if exits.iter().all(|&word| word == 0) {
                    continue;
                }
                let leads_out = |&node: &usize| {
                    let mut reached = reach.row(node).iter().zip(exits);
                    reached.any(|(reached, exits)| reached & exits != 0)
                };
                let between = bits::ones(reach.row(entry)).filter(leads_out);
                descent.mark(graph, &between.collect::<Vec<_>>());
                budget.charge(graph.first_local)?;
            }
        }
        Ok(descent)
    }

    /// `nodes` ascend, and a path that matters can go from any of them to any other it reaches.
    fn mark(&mut self, graph: &ProductionGraph, nodes: &[usize]) {
        for &node in nodes {
            let Some(slot) = graph.slot_of(node) else { break };
            let (symbol, index) = (&self.grammar.symbols[slot.symbol], node - slot.offset);
            self.attributes.push(symbol.attributes[index]);
            if slot.place.is_lhs() {
                continue;
            }
            let exits = bits::ones(self.suspicion.summaries.0[slot.symbol].row(index));
            for exit in exits.filter(|exit| nodes.binary_search(&(slot.offset + exit)).is_ok()) {
                let edges = self.edges.entry(slot.symbol);
                if edges.or_insert_with(|| BitMatrix::new(slot.len, slot.len)).insert(index, exit) {
                    let below = symbol.productions.iter().copied();
                    self.pending.extend(below.filter(|&id| self.suspicion.useful[id]));
                }
            }
        }
    }
}

/// The attributes on the cycles that the absolute test sees among the useful productions.
pub(crate) fn attributes_on_cycles(
    grammar: &Grammar,
    graphs: &Graphs,
    suspicion: &Suspicion,
    poll: &dyn Fn(),
) -> IndexVec<AttributeId, bool> {
    let sites = sites_in(graphs, &suspicion.summaries, &suspicion.cyclic);
    let attributes = Budget::unlimited(poll, |budget| {
        Ok(Descent::new(grammar, graphs, suspicion, &sites, budget)?.attributes)
    });
    let mut on_cycle = index_vec![false; grammar.attributes.len()];
    attributes.into_iter().for_each(|attribute| on_cycle[attribute] = true);
    on_cycle
}
