//! The IO graphs, from nothing: the closure under [`Flow::Upward`] that every edit pays for.
//!
//! Each node keeps the set of its left side's attributes that reach it. A set is passed on only
//! when it has grown, and a new edge of an IO graph touches only its own ends in the parents, so
//! no production is walked a second time as a whole. The cost is at most the edges times the
//! attributes of a symbol, and usually a small multiple of the edges.

use std::collections::VecDeque;

use ag_grammar::{Kind, Place, ProductionId};
use fixedbitset::FixedBitSet;
use index_vec::IndexVec;

use crate::closure::{Closure, Flow};
use crate::graph::Graphs;
use crate::{Budget, OutOfBudget, bits};

/// Where a production's nodes and their sets start, and the words in one set.
#[derive(Clone, Copy)]
struct Layout {
    first_node: usize,
    first_word: usize,
    width: usize,
}

struct Sources {
    layouts: IndexVec<ProductionId, Layout>,
    words: Vec<u64>,
    grown: VecDeque<(ProductionId, u32)>,
    is_queued: FixedBitSet,
}

impl Sources {
    fn new(graphs: &Graphs) -> Sources {
        let (mut nodes, mut words) = (0, 0);
        let layouts = graphs.productions.iter().map(|graph| {
            let width = graph.slots[0].len.div_ceil(64);
            let layout = Layout { first_node: nodes, first_word: words, width };
            nodes += graph.direct.node_count();
            words += graph.direct.node_count() * width;
            layout
        });
        let layouts = layouts.collect();
        let is_queued = FixedBitSet::with_capacity(nodes);
        Sources { layouts, words: vec![0; words], grown: VecDeque::new(), is_queued }
    }

    fn word(&mut self, id: ProductionId, node: usize, word: usize) -> &mut u64 {
        let Layout { first_word, width, .. } = self.layouts[id];
        &mut self.words[first_word + node * width + word]
    }

    fn add(&mut self, id: ProductionId, node: usize, word: usize, bits: u64) {
        let known = self.word(id, node, word);
        if bits & !*known != 0 {
            *known |= bits;
            if !self.is_queued.put(self.layouts[id].first_node + node) {
                self.grown.push_back((id, node as u32));
            }
        }
    }

    /// Returns the steps that it took.
    fn pass(&mut self, id: ProductionId, from: usize, to: usize) -> usize {
        for word in 0..self.layouts[id].width {
            let bits = *self.word(id, from, word);
            self.add(id, to, word, bits);
        }
        1 + self.layouts[id].width
    }

    fn next_grown(&mut self) -> Option<(ProductionId, usize)> {
        let (id, node) = self.grown.pop_front()?;
        self.is_queued.remove(self.layouts[id].first_node + node as usize);
        Some((id, node as usize))
    }
}

impl Closure<'_> {
    /// Reaches the fixed point from empty relations, whatever cycles there are.
    pub(crate) fn summarize(&mut self, budget: &Budget<'_>) -> Result<(), OutOfBudget> {
        debug_assert!(self.flow == Flow::Upward && self.mark() == 0);
        let (graphs, only) = (self.graphs, self.only);
        let mut sources = Sources::new(graphs);
        for &id in graphs.bottom_up.iter().filter(|&&id| only.is_none_or(|only| only[id])) {
            let lhs = graphs.productions[id].slots[0];
            let facts = &graphs.symbols[lhs.symbol];
            let entries =
                if facts.irregular { facts.all() } else { facts.of_kind(Kind::Inherited) };
            bits::ones(entries).for_each(|node| sources.add(id, node, node / 64, 1 << (node % 64)));
            while let Some((id, node)) = sources.next_grown() {
                budget.charge(self.spread(&mut sources, id, node))?;
            }
        }
        Ok(())
    }

    /// Passes a node's set along its edges, and returns the steps that this took.
    fn spread(&mut self, sources: &mut Sources, id: ProductionId, node: usize) -> usize {
        let graph = &self.graphs.productions[id];
        let mut steps = 4;
        graph.direct.successors(node).for_each(|next| steps += sources.pass(id, node, next));
        let Some(slot) = graph.slot_of(node) else { return steps };
        let facts = &self.graphs.symbols[slot.symbol];
        if !slot.place.is_lhs() {
            for exit in bits::ones(self.relations.0[slot.symbol].row(node - slot.offset)) {
                steps += sources.pass(id, node, slot.offset + exit);
            }
        } else if facts.irregular || facts.is(Kind::Synthesized, node) {
            for word in 0..slot.len.div_ceil(64) {
                for entry in bits::ones_of_word(*sources.word(id, node, word)) {
                    let entry = word * 64 + entry;
                    steps += 1;
                    if entry == node || self.relations.0[slot.symbol].contains(entry, node) {
                        continue;
                    }
                    let origin = Some((id, Place::LHS));
                    self.add(slot.symbol, entry, node / 64, 1 << (node % 64), origin);
                    for &(parent, offset) in &facts.as_child {
                        let offset = offset as usize;
                        steps += sources.pass(parent, offset + entry, offset + node);
                    }
                }
            }
        }
        steps
    }
}
