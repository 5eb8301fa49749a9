//! A bit matrix whose columns are a block of entities.

use std::ops::Range;

use crate::model::{EntityId, Model};

/// Analysing this many entities at a time keeps memory linear in the grammar.
const BLOCK: usize = 4096;

pub(crate) fn blocks(model: &Model<'_>) -> impl Iterator<Item = Block> + use<> {
    let count = model.entities.len();
    (0..count).step_by(BLOCK).map(move |start| Block(start..count.min(start + BLOCK)))
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Block(pub(crate) Range<usize>);

impl Block {
    pub(crate) fn entities(&self) -> impl Iterator<Item = EntityId> + use<> {
        self.0.clone().map(EntityId::new)
    }

    pub(crate) fn contains(&self, entity: EntityId) -> bool {
        self.0.contains(&entity.index())
    }

    pub(crate) fn words(&self) -> usize {
        self.0.len().div_ceil(64)
    }

    /// Ignores an entity outside the block.
    pub(crate) fn set(&self, row: &mut [u64], entity: EntityId, value: bool) {
        if self.contains(entity) {
            let column = entity.index() - self.0.start;
            let (word, bit) = (&mut row[column / 64], 1 << (column % 64));
            *word = if value { *word | bit } else { *word & !bit };
        }
    }

    pub(crate) fn get(&self, row: &[u64], entity: EntityId) -> bool {
        let column = entity.index().wrapping_sub(self.0.start);
        self.contains(entity) && row[column / 64] >> (column % 64) & 1 == 1
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Matrix {
    words: usize,
    bits: Vec<u64>,
}

impl Matrix {
    pub(crate) fn new(rows: usize, block: &Block) -> Matrix {
        Matrix { words: block.words(), bits: vec![0; rows * block.words()] }
    }

    pub(crate) fn row(&self, row: usize) -> &[u64] {
        &self.bits[row * self.words..][..self.words]
    }

    pub(crate) fn row_mut(&mut self, row: usize) -> &mut [u64] {
        &mut self.bits[row * self.words..][..self.words]
    }

    /// Adds row `from` to row `to`, and says whether that changed it.
    pub(crate) fn merge(&mut self, to: usize, from: usize) -> bool {
        let [to, from] = [to, from].map(|row| row * self.words..(row + 1) * self.words);
        self.bits.get_disjoint_mut([to, from]).is_ok_and(|[to, from]| union(to, from))
    }

    /// Makes each first row of an edge include the second. Sweeping both ways settles a chain in
    /// one round whichever way it was written.
    pub(crate) fn close(&mut self, edges: &[(usize, usize)]) {
        let mut changed_at = vec![1u32; self.bits.len() / self.words.max(1)];
        for sweep in 1u32.. {
            let mut changed = false;
            for index in 0..edges.len() {
                let (to, from) =
                    edges[if sweep % 2 == 0 { index } else { edges.len() - 1 - index }];
                if changed_at[from] + 1 >= sweep && self.merge(to, from) {
                    (changed_at[to], changed) = (sweep, true);
                }
            }
            if !changed {
                break;
            }
        }
    }

    /// Marks the columns in which two matrices of one shape differ.
    pub(crate) fn mark_differences(&self, other: &Matrix, marks: &mut [u64]) {
        for (own, other) in self.bits.chunks(self.words).zip(other.bits.chunks(self.words)) {
            for (mark, (own, other)) in marks.iter_mut().zip(own.iter().zip(other)) {
                *mark |= own ^ other;
            }
        }
    }
}

/// Says whether `to` changed.
pub(crate) fn union(to: &mut [u64], from: &[u64]) -> bool {
    let mut added = 0;
    for (to, from) in to.iter_mut().zip(from) {
        added |= from & !*to;
        *to |= from;
    }
    added != 0
}

pub(crate) fn intersect(first: &[u64], second: &[u64]) -> bool {
    first.iter().zip(second).any(|(first, second)| first & second != 0)
}
