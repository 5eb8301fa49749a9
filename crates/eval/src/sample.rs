//! A small input of a grammar, to start from where the user has given none.

use std::collections::VecDeque;

use ag_agr::lexeme;
use ag_agr::program::{Pattern, Symbol};
use ag_grammar::{ProductionId, SymbolId};
use index_vec::{IndexVec, index_vec};

use crate::run::Runner;

const MOST_STEPS: usize = 1000;

impl Runner<'_> {
    /// The text of a lowest tree. A token for which no text is found stands as its name.
    pub fn sample(&self, symbol: SymbolId) -> String {
        let (program, lowest) = (self.program, self.lowest_productions());
        let (mut pending, mut words) = (vec![Symbol::Nonterminal(symbol)], vec![]);
        for _ in 0..MOST_STEPS {
            match pending.pop() {
                None => break,
                Some(Symbol::Nonterminal(it)) => {
                    let rhs = lowest[it].into_iter().flat_map(|it| &program.productions[it].rhs);
                    pending.extend(rhs.rev().map(|it| it.0));
                }
                Some(Symbol::Terminal(it)) => words.push(match &program.terminals[it].pattern {
                    Pattern::Literal(text) => text.to_string(),
                    Pattern::Regex(pattern, _) => {
                        lexeme(pattern).unwrap_or_else(|| program.terminals[it].name.to_string())
                    }
                }),
            }
        }
        words.join(if program.skipped.is_empty() { " " } else { "" })
    }

    fn lowest_productions(&self) -> IndexVec<SymbolId, Option<ProductionId>> {
        let (grammar, parents) = (&self.program.grammar, self.program.grammar.parents());
        let mut waiting: IndexVec<ProductionId, _> =
            grammar.productions.iter().map(|it| it.children.len()).collect();
        let mut ready: VecDeque<_> = waiting.indices().filter(|&it| waiting[it] == 0).collect();
        let mut lowest = index_vec![None; grammar.symbols.len()];
        while let Some(production) = ready.pop_front() {
            let lhs = grammar.productions[production].lhs;
            if *lowest[lhs].get_or_insert(production) == production {
                for &(parent, _) in &parents[lhs] {
                    waiting[parent] -= 1;
                    ready.extend((waiting[parent] == 0).then_some(parent));
                }
            }
        }
        lowest
    }
}
