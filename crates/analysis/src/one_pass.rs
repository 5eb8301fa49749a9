//! Which dependencies a single depth-first pass can follow.
//!
//! This is the L-attributed condition of "Evaluation Orders for SDDs", seen through locals, except
//! that a child's inherited attribute may not read the same child's synthesized ones: that needs
//! a second visit. Linear in the production.

use ag_grammar::{Grammar, Kind};

use crate::digraph::Workspace;
use crate::graph::ProductionGraph;
use crate::{Dependency, Direction};

/// When a pass in `direction` comes to an attribute occurrence. `None` for any other node.
pub(crate) fn moment(
    grammar: &Grammar,
    graph: &ProductionGraph,
    direction: Direction,
    node: usize,
) -> Option<usize> {
    let (place, attribute) = graph.attribute(grammar, node)?;
    let synthesized = grammar.attributes[attribute].kind == Kind::Synthesized;
    let turn = match direction {
        _ if place.is_lhs() => usize::from(synthesized) * graph.slots.len(),
        Direction::LeftToRight => place.index(),
        Direction::RightToLeft => graph.slots.len() - place.index(),
    };
    Some(2 * turn + usize::from(synthesized))
}

/// The first dependency that runs against a left-to-right pass. Its `first` is the attribute that
/// comes too late, which the rule may read through locals.
pub(crate) fn against_the_pass(
    grammar: &Grammar,
    graph: &ProductionGraph,
    workspace: &mut Workspace,
) -> Option<Dependency> {
    let moment = |node| moment(grammar, graph, Direction::LeftToRight, node);
    // For a local or a junction: the earliest attribute that waits for it, and the edge into that.
    let mut earliest = vec![None; graph.direct.node_count() - graph.first_local];
    let earliest_after = |earliest: &[Option<(usize, usize, usize)>], node: usize| {
        let waiting = graph.direct.edges(node).filter_map(|edge| {
            let next = graph.direct.target(edge);
            match moment(next) {
                Some(moment) => Some((moment, edge, next)),
                None => earliest[next - graph.first_local],
            }
        });
        waiting.min()
    };
    if earliest.len() > 1 {
        graph.load(&mut workspace.graph, |_, _, _| ());
        workspace.analyze();
        for node in workspace.last_to_first().filter(|&node| node >= graph.first_local) {
            earliest[node - graph.first_local] = earliest_after(&earliest, node);
        }
    }
    let late = (0..graph.first_local).filter_map(|node| {
        let (needed, edge, end) = earliest_after(&earliest, node)?;
        (moment(node)? > needed).then_some((
            needed,
            std::cmp::Reverse(moment(node)),
            node,
            edge,
            end,
        ))
    });
    // A sibling on the right explains more than the left side's own result does.
    let (_, _, node, edge, end) =
        late.min_by_key(|late| (late.0, late.2 < graph.slots[0].len, late.1))?;
    Some(Dependency {
        production: graph.id,
        first: graph.occurrence(grammar, node),
        then: graph.occurrence(grammar, end),
        cause: graph.cause(edge),
    })
}
