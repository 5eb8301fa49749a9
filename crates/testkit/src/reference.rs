//! Circularity in the plainest way: Knuth's test with every graph of every symbol kept.

use std::collections::BTreeSet;

use ag_grammar::{AttributeId, Grammar, Kind, Occurrence, Place, ProductionId};

type Edges = Vec<(Occurrence, Occurrence)>;
type SubtreeGraph = BTreeSet<(AttributeId, AttributeId)>;

/// Every direct dependency of a production, as (first, then).
pub fn dependencies(grammar: &Grammar, id: ProductionId) -> Edges {
    let production = &grammar.productions[id];
    let mut edges = Edges::new();
    for ordering in &production.orderings {
        // A rule runs once, so an ordering delays all that it defines.
        match production.rule_defining(ordering.then).map(|rule| &production.rules[rule]) {
            Some(rule) => edges.extend(rule.defines.iter().map(|&then| (ordering.first, then))),
            None => edges.push((ordering.first, ordering.then)),
        }
    }
    for rule in &production.rules {
        for first in rule.prerequisites() {
            edges.extend(rule.defines.iter().map(|&then| (first, then)));
        }
    }
    for (index, child) in production.children.iter().enumerate() {
        let Some(tree) = child.computed_by else { continue };
        for result in grammar.attributes_of(child.symbol, Kind::Synthesized) {
            edges.push((
                Occurrence::Local(tree),
                Occurrence::Attribute(Place::child(index), result),
            ));
        }
    }
    edges
}

/// Whether some tree under a root has a cycle. Exponential: for small grammars only.
pub fn is_circular(grammar: &Grammar) -> bool {
    let useful = grammar.useful_productions();
    let mut graphs = index_vec::index_vec![BTreeSet::<SubtreeGraph>::new(); grammar.symbols.len()];
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for (id, production) in grammar.productions.iter_enumerated().filter(|&(id, _)| useful[id])
        {
            let mut choices = vec![dependencies(grammar, id)];
            for (place, symbol) in production.child_places() {
                let pasted = |edges: &Edges, graph: &SubtreeGraph| {
                    let at = |attribute| Occurrence::Attribute(place, attribute);
                    edges
                        .iter()
                        .copied()
                        .chain(graph.iter().map(|&(a, b)| (at(a), at(b))))
                        .collect()
                };
                let graphs = &graphs[symbol];
                choices =
                    choices.iter().flat_map(|e| graphs.iter().map(|g| pasted(e, g))).collect();
            }
            for edges in choices {
                let Some(graph) = project(&edges) else { return true };
                changed |= graphs[production.lhs].insert(graph);
            }
        }
    }
    false
}

/// The paths between attributes of the left side, or `None` if there is a cycle.
fn project(edges: &Edges) -> Option<SubtreeGraph> {
    let mut graph = SubtreeGraph::new();
    for start in edges.iter().map(|edge| edge.0).collect::<BTreeSet<_>>() {
        let (mut reached, mut pending) = (vec![], vec![start]);
        while let Some(next) = pending.pop() {
            for &(first, then) in edges {
                if first == next && !reached.contains(&then) {
                    reached.push(then);
                    pending.push(then);
                }
            }
        }
        if reached.contains(&start) {
            return None;
        }
        let on_left = |occurrence| match occurrence {
            Occurrence::Attribute(Place::LHS, attribute) => Some(attribute),
            _ => None,
        };
        graph.extend(reached.into_iter().filter_map(|end| on_left(start).zip(on_left(end))));
    }
    Some(graph)
}
