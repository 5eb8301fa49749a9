//! What the parser needs to know of a grammar.

use ag_agr::program::{Program, Symbol};
use ag_grammar::{ProductionId, SymbolId};
use fixedbitset::FixedBitSet;
use index_vec::{IndexVec, index_vec};

/// A production with a dot in it. The next dot of the production follows it in the table.
#[derive(Debug, Clone, Copy)]
pub(super) struct Dot {
    /// `None` at the end.
    pub(super) next: Option<Symbol>,
    /// Both are one past the last for the production that wraps a start symbol.
    pub(super) lhs: SymbolId,
    pub(super) production: ProductionId,
}

pub(super) struct Tables {
    /// Symbols that derive nothing but the empty string are left out, since one at the end of a
    /// production would hide its right recursion.
    pub(super) dots: Vec<Dot>,
    /// The first dot of each production of a symbol.
    pub(super) predictions: IndexVec<SymbolId, Vec<u32>>,
    /// The first dot of the production that wraps each symbol.
    pub(super) starts: IndexVec<SymbolId, u32>,
    pub(super) first: IndexVec<SymbolId, FixedBitSet>,
    /// The productions that derive the empty string, the preferred one first.
    pub(super) empty: IndexVec<SymbolId, Vec<ProductionId>>,
    /// Whether a symbol derives itself alone. The wrapper has an entry too.
    pub(super) is_cyclic: IndexVec<SymbolId, bool>,
    /// Where each child of a production stands on the right side.
    pub(super) positions: IndexVec<ProductionId, Vec<u32>>,
}

impl Tables {
    pub(super) fn new(program: &Program) -> Tables {
        let grammar = &program.grammar;
        let mut empty = empty_productions(program);
        let is_cyclic = cyclic_symbols(program, &empty);
        // Found first means finite. Without a cycle any choice is finite, so the text's order holds.
        empty.iter_mut_enumerated().filter(|it| !is_cyclic[it.0]).for_each(|it| it.1.sort());
        let first = first_sets(program, &empty);
        let mut tables = Tables {
            dots: vec![],
            predictions: index_vec![vec![]; grammar.symbols.len()],
            starts: IndexVec::new(),
            first,
            empty,
            is_cyclic,
            positions: IndexVec::new(),
        };
        for (id, production) in program.productions.iter_enumerated() {
            let (lhs, rhs) = (grammar.productions[id].lhs, production.rhs.iter().map(|it| it.0));
            let kept: Vec<_> = rhs.clone().filter(|&it| !tables.is_always_empty(it)).collect();
            let dot = tables.add(lhs, id, &kept);
            tables.predictions[lhs].push(dot);
            let children = (0..).zip(rhs).filter(|it| matches!(it.1, Symbol::Nonterminal(_)));
            tables.positions.push(children.map(|it| it.0).collect());
        }
        for symbol in grammar.symbols.indices() {
            let dot = tables.add(
                grammar.symbols.next_idx(),
                grammar.productions.next_idx(),
                &[Symbol::Nonterminal(symbol)],
            );
            tables.starts.push(dot);
        }
        tables
    }

    fn add(&mut self, lhs: SymbolId, production: ProductionId, rhs: &[Symbol]) -> u32 {
        let first = self.dots.len() as u32;
        let nexts = rhs.iter().copied().map(Some).chain([None]);
        self.dots.extend(nexts.map(|next| Dot { next, lhs, production }));
        first
    }

    pub(super) fn is_always_empty(&self, symbol: Symbol) -> bool {
        matches!(symbol, Symbol::Nonterminal(it) if self.first[it].is_clear())
    }
}

type Empty = IndexVec<SymbolId, Vec<ProductionId>>;

fn is_nullable(empty: &Empty, symbol: Symbol) -> bool {
    matches!(symbol, Symbol::Nonterminal(it) if !empty[it].is_empty())
}

/// In the order in which they are found.
fn empty_productions(program: &Program) -> Empty {
    let parents = program.grammar.parents();
    let mut waiting: IndexVec<ProductionId, _> =
        program.productions.iter().map(|it| it.rhs.len()).collect();
    let mut ready: std::collections::VecDeque<_> =
        waiting.indices().filter(|&it| waiting[it] == 0).collect();
    let mut empty: Empty = index_vec![vec![]; parents.len()];
    while let Some(production) = ready.pop_front() {
        let lhs = program.grammar.productions[production].lhs;
        empty[lhs].push(production);
        for &(parent, _) in parents[lhs].iter().take_while(|_| empty[lhs].len() == 1) {
            waiting[parent] -= 1;
            ready.extend((waiting[parent] == 0).then_some(parent));
        }
    }
    empty
}

fn cyclic_symbols(program: &Program, empty: &Empty) -> IndexVec<SymbolId, bool> {
    let mut graph = petgraph::graph::DiGraph::<(), ()>::new();
    let mut is_cyclic = index_vec![false; empty.len() + 1];
    for (id, production) in program.productions.iter_enumerated() {
        let lhs = program.grammar.productions[id].lhs;
        let solid = production.rhs.iter().filter(|it| !is_nullable(empty, it.0)).count();
        for &(symbol, _) in &production.rhs {
            if let Symbol::Nonterminal(child) = symbol
                && solid == usize::from(!is_nullable(empty, symbol))
            {
                is_cyclic[lhs] |= child == lhs;
                graph.extend_with_edges([(lhs.raw(), child.raw())]);
            }
        }
    }
    for component in petgraph::algo::kosaraju_scc(&graph).iter().filter(|it| it.len() > 1) {
        component.iter().for_each(|it| is_cyclic[it.index()] = true);
    }
    is_cyclic
}

fn first_sets(program: &Program, empty: &Empty) -> IndexVec<SymbolId, FixedBitSet> {
    let mut first = index_vec![FixedBitSet::with_capacity(program.terminals.len()); empty.len()];
    let mut heirs: IndexVec<SymbolId, Vec<SymbolId>> = index_vec![vec![]; empty.len()];
    let mut pending = vec![];
    for (id, production) in program.productions.iter_enumerated() {
        let lhs = program.grammar.productions[id].lhs;
        for &(symbol, _) in &production.rhs {
            match symbol {
                Symbol::Terminal(it) => pending.push((lhs, it)),
                Symbol::Nonterminal(it) => heirs[it].push(lhs),
            }
            if !is_nullable(empty, symbol) {
                break;
            }
        }
    }
    while let Some((symbol, terminal)) = pending.pop() {
        if !first[symbol].put(terminal) {
            pending.extend(heirs[symbol].iter().map(|&heir| (heir, terminal)));
        }
    }
    first
}
