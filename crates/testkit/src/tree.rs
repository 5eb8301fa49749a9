//! Derivation trees.

use std::collections::{BTreeMap, BTreeSet};

use ag_grammar::{AttributeId, Grammar, Occurrence, Place, ProductionId, SymbolId};
use fastrand::Rng;
use index_vec::{IndexVec, index_vec};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Tree {
    pub production: ProductionId,
    pub children: Vec<Tree>,
}

/// A node's number and an occurrence on its left side, or one of its locals.
type Instance = (usize, Occurrence);

impl Tree {
    /// As `top(wrap(echo))`.
    pub fn show(&self, grammar: &Grammar) -> String {
        let name = &grammar.productions[self.production].name;
        let children: Vec<_> = self.children.iter().map(|child| child.show(grammar)).collect();
        if children.is_empty() {
            name.to_string()
        } else {
            format!("{name}({})", children.join(", "))
        }
    }

    pub fn size(&self) -> usize {
        1 + self.children.iter().map(Tree::size).sum::<usize>()
    }

    /// Whether the dependencies between its attribute instances have a cycle.
    pub fn is_cyclic(&self, grammar: &Grammar) -> bool {
        let mut needs = BTreeMap::new();
        self.collect(grammar, &mut 0, &mut needs);
        loop {
            let waiting: BTreeSet<Instance> = needs.keys().copied().collect();
            needs.retain(|_, needed| needed.iter().any(|first| waiting.contains(first)));
            if needs.len() == waiting.len() {
                return !needs.is_empty();
            }
        }
    }

    /// The attributes of which some instance depends on itself.
    pub fn attributes_on_cycles(&self, grammar: &Grammar) -> BTreeSet<AttributeId> {
        let mut needs = BTreeMap::new();
        self.collect(grammar, &mut 0, &mut needs);
        let needs_itself = |start: &&Instance| {
            let (mut reached, mut pending) = (BTreeSet::new(), vec![*start]);
            while let Some(next) = pending.pop() {
                pending
                    .extend(needs.get(next).into_iter().flatten().filter(|&it| reached.insert(it)));
            }
            reached.contains(start)
        };
        needs.keys().filter(needs_itself).filter_map(|instance| instance.1.attribute()).collect()
    }

    fn collect(
        &self,
        grammar: &Grammar,
        count: &mut usize,
        needs: &mut BTreeMap<Instance, Vec<Instance>>,
    ) -> usize {
        let mut nodes = vec![*count];
        *count += 1;
        nodes.extend(self.children.iter().map(|child| child.collect(grammar, count, needs)));
        let instance = |occurrence| match occurrence {
            Occurrence::Attribute(place, attribute) => {
                (nodes[place.index()], Occurrence::Attribute(Place::LHS, attribute))
            }
            local => (nodes[0], local),
        };
        for (first, then) in crate::dependencies(grammar, self.production) {
            needs.entry(instance(then)).or_default().push(instance(first));
        }
        nodes[0]
    }
}

/// A tree under a random root, which takes the shortest way down once it has `size` nodes.
/// `None` if no root derives a tree.
pub fn random_tree(rng: &mut Rng, grammar: &Grammar, size: usize) -> Option<Tree> {
    let heights = heights(grammar);
    let ends = |symbol: SymbolId| {
        grammar.symbols[symbol].productions.iter().any(|&id| heights[id].is_some())
    };
    let roots: Vec<_> = grammar.roots.iter().copied().filter(|&root| ends(root)).collect();
    let root = rng.choice(roots)?;
    Some(grow(rng, grammar, &heights, root, &mut { size }))
}

type Heights = IndexVec<ProductionId, Option<usize>>;

fn least_height(grammar: &Grammar, heights: &Heights, symbol: SymbolId) -> Option<usize> {
    grammar.symbols[symbol].productions.iter().filter_map(|&id| heights[id]).min()
}

fn heights(grammar: &Grammar) -> Heights {
    let mut heights = index_vec![None; grammar.productions.len()];
    loop {
        let next = grammar.productions.iter().map(|production| {
            production.children.iter().try_fold(1, |height: usize, child| {
                Some(height.max(1 + least_height(grammar, &heights, child.symbol)?))
            })
        });
        let next: Heights = next.collect();
        if next == heights {
            return heights;
        }
        heights = next;
    }
}

fn grow(
    rng: &mut Rng,
    grammar: &Grammar,
    heights: &Heights,
    symbol: SymbolId,
    room: &mut usize,
) -> Tree {
    *room = room.saturating_sub(1);
    let least = least_height(grammar, heights, symbol);
    let mut choices = grammar.symbols[symbol].productions.clone();
    choices.retain(|&id| heights[id].is_some() && (*room > 0 || heights[id] == least));
    // The taller of two draws, or most trees would be a leaf or two.
    let draws = [0, 1].map(|_| choices[rng.usize(..choices.len())]);
    let production = if heights[draws[0]] >= heights[draws[1]] { draws[0] } else { draws[1] };
    let children = grammar.productions[production].children.iter();
    let children = children.map(|child| grow(rng, grammar, heights, child.symbol, room)).collect();
    Tree { production, children }
}
