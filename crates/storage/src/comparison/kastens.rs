//! Kastens' test for a global variable ("Lifetime Analysis for Attributes", section 3).
//!
//! The visit sequences are reduced to the beginnings (D) and ends (L) of lifetimes, and each of
//! their sections becomes a production of the lifetime grammar. An attribute is a variable if D
//! never follows D, nor L follows L. Lifetimes are first lengthened so that all productions of a
//! symbol have its attribute's D or L in the same section; an L that may lie in either of two
//! productions, outside normal form, goes to the outer one. Children's attributes are not aligned
//! across productions (his cases b and c). FIRST and FOLLOW are found for a block at a time.

use ag_analysis::Step;
use ag_grammar::{Kind, Place};

use crate::Window;
use crate::below::{Phase, Time};
use crate::bits::{Block, Matrix, union};
use crate::lifetime::Lifetimes;
use crate::model::{EntityId, SlotRef};
use crate::summary::VisitIndex;

const D: usize = 0;
const L: usize = 1;

#[derive(Debug, Clone, Copy)]
enum Symbol {
    Terminal(usize, EntityId),
    Visit(usize),
}

pub(super) struct LifetimeGrammar {
    /// A left side, which is a visit to a symbol, and a right side.
    productions: Vec<(usize, Vec<Symbol>)>,
    /// The productions in which each nonterminal occurs.
    users: Vec<Vec<usize>>,
}

/// A nonterminal's rows: what it can leave out, what it can begin with, what it can end with.
const EMPTY: usize = 0;
const FIRST: usize = 1;
const LAST: usize = 3;
const ROWS: usize = 5;

impl LifetimeGrammar {
    pub(super) fn new(lifetimes: Lifetimes<'_>) -> LifetimeGrammar {
        let model = lifetimes.model;
        let mut marks: Vec<Vec<(Time, Symbol)>> = vec![vec![]; model.contexts.len()];
        for entity in model.entities.indices().filter(|&it| model.entities[it].has_value) {
            mark_lifetimes(lifetimes, entity, |at, time, terminal| {
                marks[at.0.index()].push((time, Symbol::Terminal(terminal, entity)));
            });
        }
        let index = VisitIndex::new(lifetimes.plans);
        let mut grammar = LifetimeGrammar { productions: vec![], users: vec![vec![]; index.len()] };
        for (id, mut marks) in model.contexts.indices().zip(marks) {
            let (context, timeline) = lifetimes.at(id);
            for (position, &step) in timeline.steps.iter().enumerate() {
                if let Step::Visit(place, visit) = step {
                    let callee = index.at(context, place, visit);
                    marks.push(((position, Phase::Read), Symbol::Visit(callee)));
                    let section = timeline.section(position) as usize;
                    grammar.users[callee].push(grammar.productions.len() + section - 1);
                }
            }
            marks.sort_by_key(|mark| mark.0);
            let mut rest = &marks[..];
            for (&leave, visit) in timeline.crossings(Place::LHS).iter().zip(1..) {
                let section;
                (section, rest) = rest.split_at(rest.partition_point(|mark| mark.0.0 <= leave));
                let right = section.iter().map(|mark| mark.1).collect();
                grammar.productions.push((index.of(context.lhs(), visit), right));
            }
        }
        grammar
    }

    /// The entities of a block for which a terminal can follow itself.
    pub(super) fn failures(&self, block: &Block) -> Vec<u64> {
        let mut sets = Matrix::new(self.users.len() * ROWS, block);
        let mut failed = vec![0; block.words()];
        let mut pending: std::collections::VecDeque<_> =
            (0..self.productions.len()).rev().collect();
        let mut is_pending = vec![true; self.productions.len()];
        while let Some(production) = pending.pop_front() {
            is_pending[production] = false;
            let (left, right) = &self.productions[production];
            let found = scan(right, &sets, block, &mut failed);
            let add = |grew, row| union(sets.row_mut(left * ROWS + row), found.row(row)) | grew;
            if (0..ROWS).fold(false, add) {
                let users = self.users[*left].iter();
                pending.extend(users.filter(|&&it| !std::mem::replace(&mut is_pending[it], true)));
            }
        }
        failed
    }
}

/// The rows of one right side.
fn scan(right: &[Symbol], sets: &Matrix, block: &Block, failed: &mut [u64]) -> Matrix {
    let mut found = Matrix::new(ROWS, block);
    found.row_mut(EMPTY).fill(u64::MAX);
    for &symbol in right {
        match symbol {
            Symbol::Terminal(terminal, entity) => {
                if block.get(found.row(LAST + terminal), entity) {
                    block.set(failed, entity, true);
                }
                if block.get(found.row(EMPTY), entity) {
                    block.set(found.row_mut(FIRST + terminal), entity, true);
                }
                block.set(found.row_mut(EMPTY), entity, false);
                [D, L]
                    .iter()
                    .for_each(|it| block.set(found.row_mut(LAST + it), entity, *it == terminal));
            }
            Symbol::Visit(callee) => {
                let callee: [_; ROWS] = std::array::from_fn(|row| sets.row(callee * ROWS + row));
                for (word, failed) in failed.iter_mut().enumerate() {
                    for terminal in [D, L] {
                        let (first, last) = (FIRST + terminal, LAST + terminal);
                        let (empty, ended) = (found.row(EMPTY)[word], found.row(last)[word]);
                        *failed |= ended & callee[first][word];
                        found.row_mut(first)[word] |= empty & callee[first][word];
                        found.row_mut(last)[word] =
                            ended & callee[EMPTY][word] | callee[last][word];
                    }
                    found.row_mut(EMPTY)[word] &= callee[EMPTY][word];
                }
            }
        }
    }
    found
}

/// The lifetime visit sequences of one entity, lengthened.
fn mark_lifetimes(
    lifetimes: Lifetimes<'_>,
    entity: EntityId,
    mut mark: impl FnMut(SlotRef, Time, usize),
) {
    let (model, window) = (lifetimes.model, lifetimes.window(entity));
    let end = |at| lifetimes.extent(at, window).1;
    let is_visit = |at: SlotRef| matches!(lifetimes.at(at.0).1.steps[end(at)], Step::Visit(..));
    let ends_inside = model.kind(entity) == Some(Kind::Inherited)
        && window.is_some()
        && model.outer(entity).all(is_visit);
    for at in model.outer(entity) {
        let (slot, timeline) = (model.slot(at), lifetimes.at(at.0).1);
        if let Some(position) = timeline.definition(slot) {
            mark(at, (position, Phase::Write), D);
        }
        if !ends_inside {
            let is_read = timeline.last_read(slot) == Some(end(at));
            mark(at, (end(at), if is_read { Phase::Read } else { Phase::Finish }), L);
        }
    }
    let Some(Window { first, last }) = window else { return };
    for at in model.inner(entity) {
        let (slot, timeline) = (model.slot(at), lifetimes.at(at.0).1);
        if let Some(position) = timeline.definition(slot) {
            mark(at, (position.min(timeline.leave(first)), Phase::Write), D);
        } else if ends_inside {
            let artificial = (timeline.section_start(last), Phase::Enter);
            let read = timeline.last_read(slot).map(|position| (position, Phase::Read));
            mark(at, read.map_or(artificial, |read| read.max(artificial)), L);
        }
    }
}
