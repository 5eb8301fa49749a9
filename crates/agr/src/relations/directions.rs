//! A backtracking search for the kinds of the `rel` attributes.

use ag_grammar::{Grammar, Kind, SymbolId};
use index_vec::{IndexVec, index_vec};

use super::equations::System;
use crate::lower::Resolved;

/// For each symbol's `rel` attributes; `None` while undecided.
pub(super) type Kinds = IndexVec<SymbolId, Vec<Option<Kind>>>;

/// In productions tested.
const BUDGET: usize = 200_000;

/// Yields each assignment of kinds under which every production defines its outputs.
pub(super) struct Search<'a> {
    /// The productions that each symbol is in.
    systems: IndexVec<SymbolId, Vec<&'a System>>,
    roots: &'a [SymbolId],
    attributes: Vec<(SymbolId, usize)>,
    /// Kinds that are still to be completed.
    pending: Vec<Kinds>,
    tests: usize,
}

impl<'a> Search<'a> {
    pub(super) fn new(grammar: &'a Grammar, resolved: &Resolved, all: &'a [System]) -> Self {
        let mut systems = index_vec![Vec::<&System>::new(); grammar.symbols.len()];
        for system in all {
            system.symbols.iter().for_each(|&symbol| systems[symbol].push(system));
        }
        let undecided: Kinds = resolved.relational.iter().map(|it| vec![None; it.len()]).collect();
        let of_symbol =
            |(symbol, all): (SymbolId, &Vec<_>)| (0..all.len()).map(move |it| (symbol, it));
        let attributes = undecided.iter_enumerated().flat_map(of_symbol).collect();
        Search { systems, roots: &grammar.roots, attributes, pending: vec![undecided], tests: 0 }
    }

    /// The kinds that one attribute can have, the one to try first at the end. Nothing gives the
    /// root an inherited attribute, unless a production uses the root too and it goes unread there.
    fn options(&mut self, kinds: &mut Kinds, (symbol, index): (SymbolId, usize)) -> Vec<Kind> {
        let is_child = self.systems[symbol].iter().any(|it| it.symbols[1..].contains(&symbol));
        let may_inherit = is_child || !self.roots.contains(&symbol);
        let mut options = vec![Kind::Inherited, Kind::Synthesized];
        options.retain(|&kind| {
            kinds[symbol][index] = Some(kind);
            self.tests += self.systems[symbol].len();
            (may_inherit || kind == Kind::Synthesized)
                && self.systems[symbol].iter().all(|it| it.is_solvable(kinds))
        });
        kinds[symbol][index] = None;
        options
    }

    /// Decides every attribute that has one option. Gives one that still has two, or `Err` if some
    /// attribute has none.
    fn propagate(&mut self, kinds: &mut Kinds) -> Result<Option<(SymbolId, usize)>, ()> {
        loop {
            let (mut open, mut has_changed) = (None, false);
            for (symbol, index) in self.attributes.clone() {
                if kinds[symbol][index].is_some() {
                    continue;
                }
                match self.options(kinds, (symbol, index))[..] {
                    _ if self.tests > BUDGET => return Err(()),
                    [] => return Err(()),
                    [only] => (kinds[symbol][index], has_changed) = (Some(only), true),
                    _ => open = open.or(Some((symbol, index))),
                }
            }
            if !has_changed {
                return Ok(open);
            }
        }
    }
}

impl Iterator for Search<'_> {
    type Item = Kinds;

    fn next(&mut self) -> Option<Kinds> {
        while self.tests <= BUDGET {
            let mut kinds = self.pending.pop()?;
            match self.propagate(&mut kinds) {
                Err(()) => {}
                Ok(None) => return Some(kinds),
                Ok(Some((symbol, index))) => {
                    for kind in [Kind::Inherited, Kind::Synthesized] {
                        kinds[symbol][index] = Some(kind);
                        self.pending.push(kinds.clone());
                    }
                }
            }
        }
        None
    }
}
