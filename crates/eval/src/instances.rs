//! Numbers the attribute instances of a tree.
//!
//! A node has a slot for each attribute of its symbol, for each local, and for each condition or
//! call that stands alone, which the textbook too treats as a dummy attribute.

use ag_grammar::{Grammar, Occurrence, Place, Production, ProductionId, RuleId};
use index_vec::IndexVec;

use crate::tree::Tree;

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Instance {
    pub node: usize,
    /// An index into [`Run::annotations`](crate::Run::annotations) of the node.
    pub slot: usize,
}

/// The slots of one production.
pub(crate) struct Layout {
    pub(crate) slots: usize,
    /// Where each rule's value goes.
    pub(crate) targets: IndexVec<RuleId, (Place, usize)>,
}

impl Layout {
    pub(crate) fn new(grammar: &Grammar, production: &Production) -> Layout {
        let mut slots = grammar.symbols[production.lhs].attributes.len() + production.locals.len();
        let target = |rule: &ag_grammar::Rule| match rule.defines.first() {
            Some(&occurrence) => locate(grammar, production, occurrence),
            None => {
                slots += 1;
                (Place::LHS, slots - 1)
            }
        };
        let targets = production.rules.iter().map(target).collect();
        Layout { slots, targets }
    }
}

fn locate(grammar: &Grammar, production: &Production, occurrence: Occurrence) -> (Place, usize) {
    match occurrence {
        Occurrence::Attribute(place, attribute) => (place, grammar.attributes[attribute].index),
        Occurrence::Local(local) => {
            (Place::LHS, grammar.symbols[production.lhs].attributes.len() + local.index())
        }
    }
}

pub(crate) struct Instances<'a> {
    pub(crate) tree: Tree<'a>,
    pub(crate) layouts: &'a IndexVec<ProductionId, Layout>,
    /// Where each node's slots begin, and at last where they end.
    first: Vec<usize>,
}

impl<'a> Instances<'a> {
    pub(crate) fn new(tree: Tree<'a>, layouts: &'a IndexVec<ProductionId, Layout>) -> Self {
        let mut first = vec![0];
        for (index, node) in tree.nodes.iter().enumerate() {
            first.push(first[index] + layouts[node.production].slots);
        }
        Instances { tree, layouts, first }
    }

    pub(crate) fn count(&self) -> usize {
        self.first[self.tree.node_count()]
    }

    pub(crate) fn of_node(&self, node: usize) -> std::ops::Range<usize> {
        self.first[node]..self.first[node + 1]
    }

    pub(crate) fn number(&self, instance: Instance) -> usize {
        self.first[instance.node] + instance.slot
    }

    pub(crate) fn numbered(&self, number: usize) -> Instance {
        let node = self.first.partition_point(|&it| it <= number) - 1;
        Instance { node, slot: number - self.first[node] }
    }

    pub(crate) fn production(&self, node: usize) -> &'a Production {
        &self.tree.program.grammar.productions[self.tree.production(node)]
    }

    /// An occurrence in a node's production.
    pub(crate) fn of(&self, node: usize, occurrence: Occurrence) -> Instance {
        let (place, slot) = locate(&self.tree.program.grammar, self.production(node), occurrence);
        Instance { node: self.tree.at(node, place), slot }
    }

    pub(crate) fn target(&self, node: usize, rule: RuleId) -> Instance {
        let (place, slot) = self.layouts[self.tree.production(node)].targets[rule];
        Instance { node: self.tree.at(node, place), slot }
    }

    pub(crate) fn reads(&self, node: usize, rule: RuleId) -> impl Iterator<Item = Instance> {
        self.production(node).rules[rule].uses.iter().map(move |&it| self.of(node, it))
    }
}
