//! The test of Kastens, "Ordered Attributed Grammars", with the cycle that makes it fail.
//!
//! DS(X) is the closure under [`Flow::Induced`]. If it has no cycle, each symbol gets its lazy
//! partition, and the grammar is ordered if no production has a cycle once those are added.

use ag_grammar::{AttributeId, Grammar, Occurrence, ProductionId};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::closure::{Closure, Contradiction, Fact};
use crate::digraph::Workspace;
use crate::flow::Flow;
use crate::partition::{Discipline, Hop, MANY_TRIES, Partitions, hops};
use crate::reach::Reach;
use crate::{Budget, Dependency, Order, OutOfBudget};

/// Why an absolutely noncircular grammar is not ordered: a cycle that no tree has.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Obstacle {
    pub production: ProductionId,
    /// Each leads to the next, and the last to the first.
    pub links: Vec<Link>,
    /// The other productions in which the partitions make a cycle.
    pub also_in: Vec<ProductionId>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Link {
    Direct(Dependency),
    /// An edge of DS(X), with the dependencies in other productions that it comes from.
    Induced(Order, Vec<Dependency>),
    /// An order that only the partition asks for.
    Partition(Order),
}

impl Obstacle {
    pub fn is_made_by_partition(&self) -> bool {
        self.links.iter().any(|link| matches!(link, Link::Partition(_)))
    }
}

/// Continues a closure of the upward flow, which is left at DS(X) unless that has a cycle.
pub(crate) fn test(
    closure: &mut Closure<'_>,
    budget: &Budget<'_>,
) -> Result<Result<Partitions, Obstacle>, OutOfBudget> {
    let (grammar, graphs) = (closure.grammar, closure.graphs);
    let mut workspace = Workspace::default();
    closure.flow = Flow::Induced;
    let top_down = graphs.bottom_up.iter().rev().copied();
    if let Some(Contradiction::In(id)) = closure.settle(top_down, budget)? {
        let graph = &graphs.productions[id];
        Flow::Induced.load(graphs, graph, &closure.relations, &mut workspace.graph);
        let links = explain(closure, id, shortest_cycle(grammar, closure, id, &mut workspace));
        return Ok(Err(Obstacle { production: id, links, also_in: vec![] }));
    }
    let partitions = Partitions::lazy(grammar, &closure.relations);
    let mut cyclic = misfits(closure, &partitions, grammar.productions.indices(), budget)?;
    let cycles = cyclic.iter().take(CANDIDATES).map(|&id| {
        let discipline = Discipline::Kastens(&closure.relations);
        partitions.load(&graphs.productions[id], discipline, &mut workspace.graph);
        (id, shortest_cycle(grammar, closure, id, &mut workspace))
    });
    let Some((production, cycle)) = cycles.min_by_key(|(_, cycle)| cycle.len()) else {
        return Ok(Ok(partitions));
    };
    cyclic.retain(|&id| id != production);
    Ok(Err(Obstacle { production, links: explain(closure, production, cycle), also_in: cyclic }))
}

/// Those of the productions in which the partitions and DS(X) make a cycle.
pub(crate) fn misfits(
    ds: &Closure<'_>,
    partitions: &Partitions,
    productions: impl IntoIterator<Item = ProductionId>,
    budget: &Budget<'_>,
) -> Result<Vec<ProductionId>, OutOfBudget> {
    let (mut reach, mut cyclic) = (Reach::default(), vec![]);
    let discipline = Discipline::Kastens(&ds.relations);
    for id in productions {
        let graph = &ds.graphs.productions[id];
        cyclic.extend(reach.has_cycle_under(partitions, graph, discipline).then_some(id));
        budget.charge(reach.cost())?;
    }
    Ok(cyclic)
}

/// Productions whose cycles are compared for the shortest.
const CANDIDATES: usize = 8;
/// Edges of DS(X) that are traced back for one link.
const TRACED: usize = 64;

fn shortest_cycle(
    grammar: &Grammar,
    closure: &Closure<'_>,
    id: ProductionId,
    workspace: &mut Workspace,
) -> Vec<Hop> {
    workspace.analyze();
    let components = workspace.cyclic_components();
    let cycles = components.iter().map(|members| workspace.shortest_cycle(members, MANY_TRIES));
    let cycle = cycles.min_by_key(Vec::len).expect("the production has a cycle");
    hops(grammar, &closure.graphs.productions[id], &cycle)
}

fn explain(closure: &Closure<'_>, id: ProductionId, cycle: Vec<Hop>) -> Vec<Link> {
    let grammar = closure.grammar;
    let facts =
        closure.facts().enumerate().map(|(age, fact)| ((fact.first, fact.then), (age, fact)));
    let origins: Origins = facts.collect();
    let link = |hop| match hop {
        Hop::Direct(edge, end) => {
            Link::Direct(closure.graphs.productions[id].dependency(grammar, edge, end))
        }
        Hop::Pasted(order) | Hop::Gate(order) => match origins.get(&(order.first, order.then)) {
            Some(_) => Link::Induced(order, trace(closure, &origins, order)),
            None => Link::Partition(order),
        },
    };
    cycle.into_iter().map(link).collect()
}

/// When each edge of DS(X) was found, and where.
type Origins = FxHashMap<(AttributeId, AttributeId), (usize, Fact)>;

/// Replaces an edge of DS(X) by the path that gave it, and so on down to direct dependencies.
fn trace(closure: &Closure<'_>, origins: &Origins, order: Order) -> Vec<Dependency> {
    let (grammar, graphs) = (closure.grammar, closure.graphs);
    let mut workspace = Workspace::default();
    let (mut traced, mut path) = (FxHashSet::default(), vec![]);
    let mut pending = vec![Err((order.first, order.then))];
    while let Some(next) = pending.pop() {
        let (age, fact) = match next {
            Ok(dependency) => {
                path.push(dependency);
                continue;
            }
            Err(pair) if traced.len() < TRACED && traced.insert(pair) => &origins[&pair],
            Err(_) => continue,
        };
        let graph = &graphs.productions[fact.production];
        Flow::Induced.load(graphs, graph, &closure.relations, &mut workspace.graph);
        let is_older = |from, to| {
            let ends = graph.attribute(grammar, from).zip(graph.attribute(grammar, to));
            let origin = ends.and_then(|(first, then)| origins.get(&(first.1, then.1)));
            graph.direct.edge_between(from, to).is_some() || origin.is_some_and(|o| o.0 < *age)
        };
        let node = |attribute| graph.node(grammar, Occurrence::Attribute(fact.place, attribute));
        let nodes = workspace.graph.shortest_path((node(fact.first), node(fact.then)), is_older);
        let nodes = nodes.expect("a fact follows from older ones");
        pending.extend(hops(grammar, graph, &nodes).into_iter().rev().map(|hop| match hop {
            Hop::Direct(edge, end) => Ok(graph.dependency(grammar, edge, end)),
            Hop::Pasted(order) | Hop::Gate(order) => Err((order.first, order.then)),
        }));
    }
    path
}
