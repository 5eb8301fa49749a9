//! The fewest edges that have a given transitive closure, after Aho, Garey and Ullman, "The
//! Transitive Reduction of a Directed Graph": each cyclic component becomes a ring, and of the
//! edges between components only those stay that no longer path implies. Cubic, on bit sets.

use ag_analysis::Relations;
use ag_grammar::{AttributeId, Grammar};
use fixedbitset::FixedBitSet;

#[derive(Debug, Clone, Copy)]
pub(super) struct Reduced {
    pub(super) first: AttributeId,
    pub(super) then: AttributeId,
    pub(super) on_ring: bool,
}

/// `closed` must be transitive. Only its edges among `attributes`, of one symbol, count.
pub(super) fn reduce(
    grammar: &Grammar,
    closed: &Relations,
    attributes: &[AttributeId],
) -> Vec<Reduced> {
    let count = attributes.len();
    let leads = |a: usize, b: usize| closed.contains(grammar, attributes[a], attributes[b]);
    let together = |a, b| a == b || leads(a, b) && leads(b, a);
    let edge = |a: usize, b: usize, on_ring| Reduced {
        first: attributes[a],
        then: attributes[b],
        on_ring,
    };
    let leaders: Vec<_> = (0..count).filter(|&a| !(0..a).any(|b| together(a, b))).collect();

    let mut edges = vec![];
    let mut later = vec![FixedBitSet::with_capacity(count); count];
    for &a in &leaders {
        let ring: Vec<_> = (a..count).filter(|&b| together(a, b)).collect();
        if ring.len() > 1 || leads(a, a) {
            let next = ring.iter().cycle().skip(1);
            edges.extend(ring.iter().zip(next).map(|(&a, &b)| edge(a, b, true)));
        }
        later[a].extend(leaders.iter().copied().filter(|&b| b != a && leads(a, b)));
    }
    for &a in &leaders {
        let mut nearest = later[a].clone();
        later[a].ones().for_each(|between| nearest.difference_with(&later[between]));
        edges.extend(nearest.ones().map(|b| edge(a, b, false)));
    }
    edges
}
