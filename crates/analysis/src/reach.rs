//! What reaches what in one production: the step that every closure and search repeats.
//!
//! A production of ordinary size is a bit matrix, which [`crate::dense`] closes. A larger one goes
//! through successor lists, which keep the cost linear in its edges.

use crate::bits::{self, BitMatrix};
use crate::closure::Relations;
use crate::dense;
use crate::digraph::Workspace;
use crate::flow::Flow;
use crate::graph::{Graphs, ProductionGraph, Slot};
use crate::partition::{Discipline, Partitions, visit_count};

#[derive(Default)]
pub(crate) struct Reach {
    /// The rows, then a spare word, so that 64 bits can be read or written from any column.
    words: Vec<u64>,
    width: usize,
    steps: usize,
    lists: Workspace,
    /// Scratch: one word of a symbol's attributes for each class of its partition.
    classes: Vec<u64>,
}

/// A production with the relations of its symbols pasted in.
#[derive(Clone, Copy)]
pub(crate) struct Pasted<'a> {
    pub(crate) flow: Flow,
    pub(crate) graphs: &'a Graphs,
    pub(crate) production: &'a ProductionGraph,
    pub(crate) relations: &'a Relations,
}

pub(crate) fn is_small(production: &ProductionGraph) -> bool {
    production.direct.node_count() <= dense::MOST_NODES
}

impl Reach {
    /// Returns whether there is a cycle. Afterwards the paths among the flow's outlets can be read,
    /// and all others if the production [`is_small`].
    pub(crate) fn close(&mut self, it: Pasted<'_>) -> bool {
        self.close_among(it, it.flow.outlets(it.production).iter().map(|slot| slot.len).sum())
    }

    /// As [`Self::close`], for at least the paths among the first `nodes`.
    pub(crate) fn close_among(&mut self, it: Pasted<'_>, nodes: usize) -> bool {
        if is_small(it.production) {
            self.load_pasted(it);
            return self.close_matrix();
        }
        it.flow.load(it.graphs, it.production, it.relations, &mut self.lists.graph);
        self.close_lists(nodes)
    }

    /// As [`Self::close`], for a relation among `len` attributes.
    pub(crate) fn close_relation(&mut self, relation: &BitMatrix, len: usize) -> bool {
        if len > dense::MOST_NODES {
            self.lists.graph.load_matrix(relation, len);
            return self.close_lists(len);
        }
        self.reset(len, dense::width(len));
        for (row, words) in relation.words().chunks(relation.width().max(1)).enumerate() {
            for (index, &word) in words.iter().enumerate() {
                self.words[row * self.width + index] = word;
            }
        }
        self.steps = len;
        self.close_matrix()
    }

    pub(crate) fn has_cycle(&mut self, it: Pasted<'_>) -> bool {
        if is_small(it.production) {
            self.load_pasted(it);
            return self.matrix_has_cycle();
        }
        it.flow.load(it.graphs, it.production, it.relations, &mut self.lists.graph);
        self.lists_have_cycle()
    }

    pub(crate) fn has_direct_cycle(&mut self, production: &ProductionGraph) -> bool {
        if is_small(production) {
            self.load_direct(production);
            return self.matrix_has_cycle();
        }
        production.load(&mut self.lists.graph, |_, _, _| ());
        self.lists_have_cycle()
    }

    /// Whether the graph that [`Partitions::load`] writes has a cycle.
    pub(crate) fn has_cycle_under(
        &mut self,
        partitions: &Partitions,
        production: &ProductionGraph,
        discipline: Discipline<'_>,
    ) -> bool {
        if !is_small(production) {
            partitions.load(production, discipline, &mut self.lists.graph);
            return self.lists_have_cycle();
        }
        self.load_direct(production);
        for &slot in &production.slots {
            self.paste_partition(slot, &partitions.0[slot.symbol], discipline);
        }
        self.matrix_has_cycle()
    }

    /// The members of each component that has a cycle, all in ascending order.
    pub(crate) fn cyclic_components(&mut self, it: Pasted<'_>) -> Vec<Vec<usize>> {
        if !is_small(it.production) {
            self.has_cycle(it);
            return self.lists.cyclic_components();
        }
        self.close(it);
        let reaches = |from, to| bits::contains(self.row(from), to);
        let mut rest: Vec<_> = (0..self.node_count()).filter(|&it| reaches(it, it)).collect();
        let components = std::iter::from_fn(|| {
            let first = *rest.first()?;
            Some(rest.extract_if(.., |it| reaches(first, *it) && reaches(*it, first)).collect())
        });
        components.collect()
    }

    pub(crate) fn row(&self, node: usize) -> &[u64] {
        &self.words[node * self.width..][..self.width]
    }

    /// 64 bits of a row from `column` on. Those past its end mean nothing.
    #[inline(always)]
    pub(crate) fn word_at(&self, node: usize, column: usize) -> u64 {
        let pair = &self.words[node * self.width + column / 64..][..2];
        ((u128::from(pair[1]) << 64 | u128::from(pair[0])) >> (column % 64)) as u64
    }

    /// What the last question cost.
    pub(crate) fn cost(&self) -> usize {
        self.steps
    }

    fn node_count(&self) -> usize {
        (self.words.len() - 1) / self.width
    }

    fn reset(&mut self, nodes: usize, width: usize) {
        self.width = width;
        self.words.clear();
        self.words.resize(nodes * width + 1, 0);
    }

    fn load_direct(&mut self, production: &ProductionGraph) {
        let nodes = production.direct.node_count();
        self.reset(nodes, dense::width(nodes));
        let (words, width) = (&mut self.words[..], self.width);
        for (first, then) in production.edges() {
            words[first * width + then / 64] |= 1 << (then % 64);
        }
        self.steps = 2 * production.direct.size();
    }

    fn load_pasted(&mut self, Pasted { flow, graphs, production, relations }: Pasted<'_>) {
        self.load_direct(production);
        let (words, width) = (&mut self.words[..], self.width);
        for &slot in &production.slots {
            let relation = &relations.0[slot.symbol];
            flow.pasted(&graphs.symbols[slot.symbol], slot).for_each(|row, word, columns| {
                paste(words, width, slot, (row, word), relation.word(row, word) & columns);
            });
        }
    }

    fn paste_partition(&mut self, slot: Slot, classes: &[u32], discipline: Discipline<'_>) {
        let (words, width, members) = (&mut self.words[..], self.width, &mut self.classes);
        for (word, part) in classes.chunks(64).enumerate() {
            members.clear();
            members.resize(2 * visit_count(classes) + 1, 0);
            for (bit, &class) in part.iter().enumerate() {
                members[class as usize] |= 1 << bit;
            }
            if matches!(discipline, Discipline::Plan) {
                // An output comes before the inputs of all later classes.
                (2..members.len()).rev().for_each(|class| members[class - 2] |= members[class]);
            }
            for (row, &class) in classes.iter().enumerate() {
                let (own, next) = (members[class as usize], members[class as usize + 1]);
                let later = match discipline {
                    Discipline::Plan if (class % 2 == 1) != slot.place.is_lhs() => continue,
                    Discipline::Plan => next,
                    Discipline::Kastens(ds) => next | own & ds.0[slot.symbol].word(row, word),
                };
                paste(words, width, slot, (row, word), later);
            }
        }
    }

    fn close_matrix(&mut self) -> bool {
        let (_, rows) = self.words.split_last_mut().expect("there is a spare word");
        let (is_cyclic, steps) = dense::close(rows, self.width);
        self.steps += steps;
        is_cyclic
    }

    fn matrix_has_cycle(&mut self) -> bool {
        let (_, rows) = self.words.split_last_mut().expect("there is a spare word");
        dense::has_cycle(rows, self.width)
    }

    /// Keeps the paths among the first `columns` nodes.
    fn close_lists(&mut self, columns: usize) -> bool {
        let is_cyclic = self.lists.analyze();
        self.lists.close(columns);
        (self.width, self.steps) = (columns.div_ceil(64), self.lists.cost());
        self.words.clear();
        (0..columns).for_each(|node| self.words.extend(self.lists.reached_from(node)));
        self.words.push(0);
        is_cyclic
    }

    fn lists_have_cycle(&mut self) -> bool {
        self.steps = 2 * self.lists.graph.size();
        self.lists.analyze()
    }
}

/// Adds a word of edges among the attributes at a slot.
#[inline(always)]
fn paste(words: &mut [u64], width: usize, slot: Slot, (row, word): (usize, usize), bits: u64) {
    if bits != 0 {
        let shifted = u128::from(bits) << (slot.offset % 64);
        let pair = &mut words[(slot.offset + row) * width + slot.offset / 64 + word..][..2];
        pair[0] |= shifted as u64;
        pair[1] |= (shifted >> 64) as u64;
    }
}
