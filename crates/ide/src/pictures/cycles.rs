//! The parts of the reported cycles that lie in one production.

use std::collections::VecDeque;

use ag_analysis::{Cycle, Reality};
use ag_grammar::{Occurrence, ProductionId};
use rustc_hash::FxHashMap;

use crate::view::View;

pub(super) type Pair = (Occurrence, Occurrence);

/// For each cycle through the production, its steps there. Where it leaves the production and
/// comes back, that is one step. `graph` is the production's graph with the IO graphs pasted in.
pub(super) fn through(view: View<'_>, id: ProductionId, graph: &[Pair]) -> Vec<Vec<Pair>> {
    let cycles = view.verdict().cycles.iter().filter(|it| it.reality != Reality::Apparent);
    let mut found: Vec<_> =
        cycles.clone().map(|it| steps_in(it, id)).filter(|it| !it.is_empty()).collect();
    // The analysis gives no path for these, since it reports their cycle elsewhere.
    if found.is_empty() && cycles.clone().any(|it| it.also_in.contains(&id)) {
        found.extend(shortest_cycle(graph));
    }
    found
}

/// Whether the absolute test sees cycles close in the production, and no tree has any of them.
pub(super) fn is_only_apparent(view: View<'_>, id: ProductionId) -> bool {
    let all = view.verdict().cycles.iter();
    let mut here = all.filter(|it| it.production == id || it.also_in.contains(&id)).peekable();
    here.peek().is_some() && here.all(|it| it.reality == Reality::Apparent)
}

fn steps_in(cycle: &Cycle, id: ProductionId) -> Vec<Pair> {
    // In a recursive grammar the path may meet the production at several nodes: take the highest.
    let node = |index: usize| match &cycle.reality {
        Reality::Real(witness) => witness.path[index],
        _ => 0,
    };
    let here = cycle.path.iter().enumerate().filter(|(_, it)| it.production == id);
    let highest = here.clone().map(|(index, _)| node(index)).max();
    let own = here.filter(|&(index, _)| Some(node(index)) == highest);
    let mut steps: Vec<_> = own.map(|(_, it)| (it.first, it.then)).collect();
    let next = steps.iter().cycle().skip(1);
    let gaps = steps.iter().zip(next).map(|(step, next)| (step.1, next.0));
    let detours: Vec<_> = gaps.filter(is_at_one_symbol).collect();
    steps.extend(detours);
    steps
}

fn is_at_one_symbol(pair: &Pair) -> bool {
    matches!(pair, (Occurrence::Attribute(here, a), Occurrence::Attribute(there, b)) if here == there && a != b)
}

fn shortest_cycle(graph: &[Pair]) -> Option<Vec<Pair>> {
    let mut successors: FxHashMap<Occurrence, Vec<Occurrence>> = FxHashMap::default();
    for &(first, then) in graph {
        successors.entry(first).or_default().push(then);
    }
    let mut starts: Vec<_> = successors.keys().copied().collect();
    starts.sort_unstable();
    starts.truncate(super::focus::MOST_BOXES);
    starts.into_iter().filter_map(|start| way_back(&successors, start)).min_by_key(Vec::len)
}

fn way_back(
    successors: &FxHashMap<Occurrence, Vec<Occurrence>>,
    start: Occurrence,
) -> Option<Vec<Pair>> {
    let (mut queue, mut came_from) = (VecDeque::from([start]), FxHashMap::default());
    while !came_from.contains_key(&start) {
        let at = queue.pop_front()?;
        for &next in successors.get(&at).into_iter().flatten() {
            came_from.entry(next).or_insert_with(|| {
                queue.push_back(next);
                at
            });
        }
    }
    let back = |&(first, _): &Pair| (first != start).then(|| (came_from[&first], first));
    Some(std::iter::successors(Some((came_from[&start], start)), back).collect())
}
