//! Chooses the part of a large graph that is drawn: what the focus needs, and what needs it.

use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};

/// Even the nearest neighbours of the focus stop here, and so does a picture of everything.
pub(super) const MOST_BOXES: usize = 400;

/// Adds whole steps away from the focus, backwards and forwards in turn, for as long as they keep
/// the result within `room`. The first step each way is always taken.
pub(super) fn neighbourhood<T: Copy + Eq + Hash>(
    focus: T,
    edges: impl Iterator<Item = (T, T)>,
    room: usize,
) -> FxHashSet<T> {
    let mut neighbours: [FxHashMap<T, Vec<T>>; 2] = Default::default();
    for (from, to) in edges {
        neighbours[0].entry(to).or_default().push(from);
        neighbours[1].entry(from).or_default().push(to);
    }
    let mut chosen = FxHashSet::from_iter([focus]);
    let mut frontiers = [vec![focus], vec![focus]];
    let mut is_first = true;
    while frontiers.iter().any(|frontier| !frontier.is_empty()) {
        for (frontier, neighbours) in frontiers.iter_mut().zip(&neighbours) {
            let mut fresh = FxHashSet::default();
            let next = frontier.iter().filter_map(|it| neighbours.get(it)).flatten().copied();
            *frontier = next.filter(|it| !chosen.contains(it) && fresh.insert(*it)).collect();
            if is_first {
                frontier.truncate(MOST_BOXES / 2);
            } else if chosen.len() + frontier.len() > room {
                frontier.clear();
            }
            chosen.extend(frontier.iter().copied());
        }
        is_first = false;
    }
    chosen
}

/// What to say of a picture that has `shown` of `total` boxes.
pub(super) fn note(shown: usize, total: usize, noun: &str, focus: Option<&str>) -> Option<String> {
    let which = focus.map_or("the first".to_owned(), |it| format!("those nearest to {it}"));
    (shown < total).then(|| format!("Showing {shown} of {total} {noun}: {which}."))
}
