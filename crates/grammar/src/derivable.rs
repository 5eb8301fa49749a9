//! Which symbols and productions occur in trees. Each function is linear in the grammar.

use index_vec::{IndexVec, index_vec};

use crate::{Grammar, Place, ProductionId, SymbolId};

impl Grammar {
    /// For each symbol, where it occurs as a child.
    pub fn parents(&self) -> IndexVec<SymbolId, Vec<(ProductionId, Place)>> {
        let mut parents = index_vec![vec![]; self.symbols.len()];
        for (id, production) in self.productions.iter_enumerated() {
            for (place, symbol) in production.child_places() {
                parents[symbol].push((id, place));
            }
        }
        parents
    }

    /// The symbols that derive a finite tree.
    pub fn productive_symbols(&self) -> IndexVec<SymbolId, bool> {
        let parents = self.parents();
        let mut waiting: IndexVec<ProductionId, usize> =
            self.productions.iter().map(|production| production.children.len()).collect();
        let mut ready: Vec<_> = waiting.indices().filter(|&id| waiting[id] == 0).collect();
        let mut productive = index_vec![false; self.symbols.len()];
        while let Some(production) = ready.pop() {
            let lhs = self.productions[production].lhs;
            if std::mem::replace(&mut productive[lhs], true) {
                continue;
            }
            for &(parent, _) in &parents[lhs] {
                waiting[parent] -= 1;
                if waiting[parent] == 0 {
                    ready.push(parent);
                }
            }
        }
        productive
    }

    /// The symbols that a root derives, whether or not the derivation can end.
    pub fn reachable_symbols(&self) -> IndexVec<SymbolId, bool> {
        self.reachable_through(|_| true)
    }

    /// The productions that occur in some finite tree under a root.
    pub fn useful_productions(&self) -> IndexVec<ProductionId, bool> {
        let productive = self.productive_symbols();
        let ends = |id: ProductionId| {
            self.productions[id].children.iter().all(|child| productive[child.symbol])
        };
        let reachable = self.reachable_through(ends);
        self.productions.iter_enumerated().map(|(id, p)| reachable[p.lhs] && ends(id)).collect()
    }

    fn reachable_through(
        &self,
        allowed: impl Fn(ProductionId) -> bool,
    ) -> IndexVec<SymbolId, bool> {
        let mut reachable = index_vec![false; self.symbols.len()];
        let mut pending = self.roots.clone();
        while let Some(symbol) = pending.pop() {
            if std::mem::replace(&mut reachable[symbol], true) {
                continue;
            }
            for &production in self.symbols[symbol].productions.iter().filter(|&&id| allowed(id)) {
                pending.extend(self.productions[production].children.iter().map(|c| c.symbol));
            }
        }
        reachable
    }
}

#[cfg(test)]
mod tests {
    use crate::{Grammar, Production};

    #[test]
    fn a_symbol_beside_an_endless_sibling_is_in_no_tree() {
        let mut grammar = Grammar::default();
        let [start, endless, sibling, lost] = ["S", "E", "B", "L"].map(|s| grammar.add_symbol(s));
        grammar.roots = vec![start];
        for (lhs, children) in [
            (start, vec![]),
            (start, vec![endless, sibling]),
            (endless, vec![endless]),
            (sibling, vec![]),
            (lost, vec![]),
        ] {
            let mut production = Production::new("p", lhs, "lhs");
            for child in children {
                production.add_child("child", child);
            }
            grammar.add_production(production);
        }
        assert_eq!(grammar.productive_symbols().raw, [true, false, true, true]);
        assert_eq!(grammar.reachable_symbols().raw, [true, true, true, false]);
        assert_eq!(grammar.useful_productions().raw, [true, false, false, false, false]);
    }
}
