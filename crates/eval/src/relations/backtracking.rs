//! The simple procedure that Tokuda's section 6.2 measures against: at each node, try the values of
//! the children in turn, and solve their subtrees for each tuple that the relations allow. It
//! remembers nothing, so it may solve one subtree exponentially often in the tree's height.

use super::domain::Domain;
use super::{Found, System};
use crate::problem::Fault;

/// A node whose own values are fixed; `None` stands above the root.
struct Attempt {
    node: Option<usize>,
    children: Vec<usize>,
    /// How many of their subtrees are solved for the current tuple; `None` before it is tested.
    solved: Option<usize>,
}

impl System<'_, '_> {
    pub(super) fn backtrack(&mut self) -> Result<Option<Found>, Fault> {
        let domains: Vec<_> = self.domains().collect();
        let mut chosen = vec![0; domains.len()];
        let mut path = vec![Attempt { node: None, children: vec![0], solved: None }];
        let mut has_failed = false;
        while let Some(attempt) = path.last_mut() {
            self.spend(1)?;
            match attempt.solved {
                _ if has_failed => {
                    attempt.solved = None;
                    has_failed = !self.advance(&attempt.children, &domains, &mut chosen);
                    path.pop_if(|_| has_failed);
                }
                None => {
                    has_failed = !self.is_allowed(attempt.node, &domains, &chosen)?;
                    attempt.solved = Some(0);
                }
                Some(solved) if solved == attempt.children.len() => drop(path.pop()),
                Some(solved) => {
                    attempt.solved = Some(solved + 1);
                    let node = attempt.children[solved];
                    let children: Vec<_> = self.tree.nonterminals(node).collect();
                    children
                        .iter()
                        .for_each(|&it| chosen[self.first[it]..self.first[it + 1]].fill(0));
                    path.push(Attempt { node: Some(node), children, solved: None });
                }
            }
        }
        let values = domains.iter().zip(chosen).map(|(domain, index)| domain.get(index)).collect();
        Ok((!has_failed).then_some(Found { values, count: None, other: None }))
    }

    fn is_allowed(
        &mut self,
        node: Option<usize>,
        domains: &[&Domain],
        chosen: &[u64],
    ) -> Result<bool, Fault> {
        let Some(node) = node else { return Ok(true) };
        for conjunct in &self.relations.conjuncts[self.tree.production(node)] {
            if !self.holds(node, conjunct, &|it| Some(domains[it].get(chosen[it])))? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Steps to the next tuple of values for some nodes, if there is one.
    fn advance(&self, nodes: &[usize], domains: &[&Domain], chosen: &mut [u64]) -> bool {
        nodes.iter().flat_map(|&it| self.first[it]..self.first[it + 1]).rev().any(|variable| {
            chosen[variable] = (chosen[variable] + 1) % domains[variable].len();
            chosen[variable] != 0
        })
    }
}
