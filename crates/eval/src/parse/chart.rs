//! Earley's sets. The complete items of one symbol over one stretch of input are a single item.

use std::cmp::Reverse;
use std::collections::hash_map::Entry;
use std::ops::Range;

use ag_agr::program::Symbol;
use ag_analysis::Budget;
use ag_frontend::Code;
use ag_grammar::SymbolId;
use rustc_hash::FxHashMap;

use super::tables::{Dot, Tables};
use crate::limits;
use crate::problem::{Problem, Result};
use crate::tree::Token;

/// No item. As a cause, the symbol before the dot is a terminal or derives the empty string.
pub(super) const NONE: u32 = u32::MAX;

#[derive(Debug, Clone, Copy)]
pub(super) struct Item {
    pub(super) dot: u32,
    pub(super) origin: u32,
    /// The item with the dot one symbol earlier.
    pub(super) previous: u32,
    /// The complete item of that symbol.
    pub(super) cause: u32,
}

/// An item whose dot is before a nonterminal.
#[derive(Clone, Copy)]
struct Waiting {
    symbol: SymbolId,
    item: u32,
    /// Where Leo's chain of forced completions ends, once that is known.
    top: u32,
}

pub(super) struct Stuck {
    /// The index of the token.
    pub(super) at: usize,
    pub(super) expected: Vec<Symbol>,
    pub(super) may_end: bool,
}

pub(super) struct Chart<'t, 'b> {
    pub(super) tables: &'t Tables,
    pub(super) budget: &'b Budget<'b>,
    pub(super) items: Vec<Item>,
    /// Another derivation of an item.
    pub(super) rivals: FxHashMap<u32, Item>,
    /// Pairs of the top and the bottom of a chain that was skipped, sorted.
    shortcuts: Vec<(u32, u32)>,
    /// Sorted by symbol within each set.
    waiting: Vec<Waiting>,
    /// Where each set's waiting items begin.
    sets: Vec<u32>,
    current: Current,
}

/// What is needed only of the set being built.
#[derive(Default)]
struct Current {
    index: u32,
    lookahead: Option<usize>,
    known: FxHashMap<(u32, u32), u32>,
    /// For each symbol, the last set that predicted it.
    predicted: Vec<u32>,
    scanned: Vec<u32>,
    /// The symbols that would have fitted in place of the lookahead.
    expected: Vec<Symbol>,
}

impl<'t, 'b> Chart<'t, 'b> {
    pub(super) fn new(tables: &'t Tables, budget: &'b Budget<'b>) -> Self {
        let current = Current { predicted: vec![NONE; tables.first.len()], ..Current::default() };
        let (items, rivals, shortcuts, waiting) = Default::default();
        Chart { tables, budget, items, rivals, shortcuts, waiting, sets: vec![0], current }
    }

    /// The complete item that wraps the start symbol; [`NONE`] if the input is empty.
    pub(super) fn recognize(
        &mut self,
        start: SymbolId,
        tokens: &[Token],
        is_cut_short: bool,
    ) -> Result<Result<u32, Stuck>> {
        for at in 0.. {
            let first = self.items.len();
            self.begin_set(at, tokens.get(at), start);
            self.close_set(first)?;
            let accepted = match at {
                0 => (!self.tables.empty[start].is_empty()).then_some(NONE),
                _ => self.current.known.get(&self.key(self.tables.starts[start] + 1, 0)).copied(),
            };
            match accepted {
                Some(item) if at == tokens.len() && !is_cut_short => return Ok(Ok(item)),
                _ if self.current.scanned.is_empty() => break,
                _ => {}
            }
        }
        let (at, key) = (self.current.index as usize, self.key(self.tables.starts[start] + 1, 0));
        let may_end = self.current.known.contains_key(&key)
            || at == 0 && !self.tables.empty[start].is_empty();
        Ok(Err(Stuck { at, expected: std::mem::take(&mut self.current.expected), may_end }))
    }

    fn begin_set(&mut self, at: usize, lookahead: Option<&Token>, start: SymbolId) {
        let current = &mut self.current;
        (current.index, current.lookahead) = (at as u32, lookahead.map(|it| it.terminal as usize));
        // Clearing takes time in the capacity, which one large set would leave for all the rest.
        current.known.shrink_to(4 * current.known.len() + 64);
        current.known.clear();
        current.expected.clear();
        if at == 0 {
            self.add(Item {
                dot: self.tables.starts[start],
                origin: 0,
                previous: NONE,
                cause: NONE,
            });
        }
        let mut scanned = std::mem::take(&mut self.current.scanned);
        scanned.drain(..).for_each(|item| self.add(self.advanced(item, NONE)));
        self.current.scanned = scanned;
    }

    fn close_set(&mut self, first: usize) -> Result<()> {
        let (first_waiting, first_shortcut) = (self.waiting.len(), self.shortcuts.len());
        for id in first as u32.. {
            let Some(item) = self.items.get(id as usize) else { break };
            let steps = match self.dot(item.dot).next {
                Some(Symbol::Terminal(_)) => {
                    self.current.scanned.push(id);
                    0
                }
                Some(Symbol::Nonterminal(symbol)) => self.predict(id, symbol),
                None => self.complete(id),
            };
            self.spend(1 + steps)?;
        }
        self.waiting[first_waiting..].sort_by_key(|it| it.symbol);
        self.shortcuts[first_shortcut..].sort_unstable();
        self.sets.push(self.waiting.len() as u32);
        Ok(())
    }

    pub(super) fn spend(&self, steps: usize) -> Result<()> {
        if self.budget.spend(steps as u64).is_ok() && self.items.len() <= limits::ITEMS {
            return Ok(());
        }
        let problem = Problem::error(Code::LIMIT, "parsing the input takes too many steps");
        Err(problem.with_note("an ambiguous grammar can take time cubic in the input").into())
    }

    pub(super) fn dot(&self, dot: u32) -> Dot {
        self.tables.dots[dot as usize]
    }

    pub(super) fn advanced(&self, previous: u32, cause: u32) -> Item {
        let Item { dot, origin, .. } = self.items[previous as usize];
        Item { dot: dot + 1, origin, previous, cause }
    }

    fn can_begin(&mut self, symbol: Symbol) -> bool {
        let fits = self.current.lookahead.is_some_and(|token| match symbol {
            Symbol::Terminal(it) => it == token,
            Symbol::Nonterminal(it) => self.tables.first[it].contains(token),
        });
        self.current.expected.extend((!fits).then_some(symbol));
        fits
    }

    fn predict(&mut self, item: u32, symbol: SymbolId) -> usize {
        let (tables, origin) = (self.tables, self.current.index);
        let mut steps = 0;
        if self.can_begin(Symbol::Nonterminal(symbol)) {
            self.waiting.push(Waiting { symbol, item, top: NONE });
            if std::mem::replace(&mut self.current.predicted[symbol.index()], origin) != origin {
                steps = tables.predictions[symbol].len();
                for &dot in &tables.predictions[symbol] {
                    self.add(Item { dot, origin, previous: NONE, cause: NONE });
                }
            }
        }
        if !tables.empty[symbol].is_empty() {
            self.add(self.advanced(item, NONE));
        }
        steps
    }

    fn complete(&mut self, id: u32) -> usize {
        let all = self.waiting_for(id);
        if let Some(link) = self.forced(all.clone()) {
            // The item stays without a derivation until the tree needs the chain below it.
            let top = self.top_of(link);
            let item = Item { previous: NONE, ..self.advanced(top, NONE) };
            let next = self.items.len() as u32;
            let top = *self.current.known.entry(self.key(item.dot, item.origin)).or_insert(next);
            self.items.extend((top == next).then_some(item));
            self.shortcuts.push((top, id));
            return 1;
        }
        all.clone().for_each(|index| self.add(self.advanced(self.waiting[index].item, id)));
        all.len()
    }

    /// The items that wait for an item's left side where that item began.
    fn waiting_for(&self, item: u32) -> Range<usize> {
        let Item { dot, origin, .. } = self.items[item as usize];
        let (symbol, first) = (self.dot(dot).lhs, self.sets[origin as usize] as usize);
        let set = &self.waiting[first..self.sets[origin as usize + 1] as usize];
        first + set.partition_point(|it| it.symbol < symbol)
            ..first + set.partition_point(|it| it.symbol <= symbol)
    }

    /// The only waiting item, if it is then complete too.
    fn forced(&self, all: Range<usize>) -> Option<usize> {
        let [only] = &self.waiting[all.clone()] else { return None };
        let after = self.dot(self.items[only.item as usize].dot + 1);
        (after.next.is_none() && !self.tables.is_cyclic[after.lhs]).then_some(all.start)
    }

    /// The next item up a skipped chain, before its last symbol.
    pub(super) fn forced_by(&self, complete: u32) -> Option<u32> {
        self.forced(self.waiting_for(complete)).map(|it| self.waiting[it].item)
    }

    fn top_of(&mut self, link: usize) -> u32 {
        let (mut path, mut next, mut top) = (smallvec::SmallVec::<[_; 8]>::new(), Some(link), NONE);
        while let Some(link) = next {
            let waiting = self.waiting[link];
            if waiting.top != NONE {
                top = waiting.top;
                break;
            }
            path.push(link);
            (top, next) = (waiting.item, self.forced(self.waiting_for(waiting.item)));
        }
        path.into_iter().for_each(|link| self.waiting[link].top = top);
        top
    }

    /// The bottoms of the chains that were skipped up to an item.
    pub(super) fn bottoms(&self, top: u32) -> impl Iterator<Item = u32> {
        let first = self.shortcuts.partition_point(|it| it.0 < top);
        self.shortcuts[first..].iter().take_while(move |it| it.0 == top).map(|it| it.1)
    }

    pub(super) fn key(&self, dot: u32, origin: u32) -> (u32, u32) {
        let Dot { next, lhs, .. } = self.dot(dot);
        (if next.is_some() { dot } else { self.tables.dots.len() as u32 + lhs.raw() }, origin)
    }

    fn add(&mut self, item: Item) {
        let is_viable = match self.dot(item.dot).next {
            // An empty derivation is passed over where it is predicted.
            None => item.origin < self.current.index,
            Some(Symbol::Nonterminal(it)) if !self.tables.empty[it].is_empty() => true,
            Some(symbol) => self.can_begin(symbol),
        };
        if !is_viable {
            return;
        }
        if item.previous == NONE {
            return self.items.push(item);
        }
        let key = self.key(item.dot, item.origin);
        match self.current.known.entry(key) {
            Entry::Occupied(known) => {
                let known = *known.get();
                self.offer(known, item);
            }
            Entry::Vacant(vacant) => {
                vacant.insert(self.items.len() as u32);
                self.items.push(item);
            }
        }
    }

    /// Gives an item one more derivation.
    pub(super) fn offer(&mut self, id: u32, new: Item) {
        let old = self.items[id as usize];
        if old.previous == NONE {
            self.items[id as usize] = new;
            return;
        }
        let split = |it: Item| self.items.get(it.cause as usize).map_or(NONE, |cause| cause.origin);
        let rank = |it: Item| (self.dot(it.dot).production, Reverse(split(it)));
        // A first derivation refers to older items only. Keeping it keeps the tree finite.
        let is_empty =
            new.cause == NONE && matches!(self.dot(new.dot - 1).next, Some(Symbol::Nonterminal(_)));
        let may_loop =
            self.tables.is_cyclic[self.dot(new.dot).lhs] && (is_empty || split(new) == new.origin);
        if rank(new) < rank(old) && !may_loop {
            self.items[id as usize] = new;
            self.rivals.insert(id, old);
        } else {
            self.rivals.entry(id).or_insert(new);
        }
    }
}
