//! Orders the classes of each nonterminal. A class comes before those it inherits; among unrelated
//! ones, which the manual leaves open, the first that is named wins, as it does in LIGA.

use ag_frontend::Diagnostic;
use index_vec::{IndexVec, index_vec};

use super::entities::{EntityId, ROOT_CLASS};
use super::{INVALID_INHERITANCE, Lowering, Step};
use crate::syntax::ast::{Name, SymbolRole};

type Parents<'a> = IndexVec<EntityId, Vec<(EntityId, &'a Name)>>;

#[derive(Clone, Copy, PartialEq)]
enum Mark {
    Unseen,
    Open,
    Done,
}

impl<'a> Lowering<'a> {
    pub(super) fn resolve_inheritance(&mut self) -> Step {
        let parents = self.inherited_classes();
        let mut marks = index_vec![Mark::Unseen; self.entities.len()];
        for id in self.entities.indices() {
            search(id, &parents, &mut marks, |name| {
                let message = format!("`{}` inherits from itself", name.text);
                self.out.error(INVALID_INHERITANCE, name.anchor, message);
            });
        }

        let mut marks = index_vec![Mark::Unseen; self.entities.len()];
        for id in self.entities.indices() {
            let Some(symbol) = self.entities[id].symbol else { continue };
            let lineage = search(id, &parents, &mut marks, |_| {});
            let is_root = !self.entities[id].on_right_side;
            let mut is_open =
                self.unseen.text || (self.unseen.classes && (is_root || lineage.len() > 1));
            for &ancestor in &lineage {
                marks[ancestor] = Mark::Unseen;
                let entity = &mut self.entities[ancestor];
                entity.heirs.push(symbol);
                is_open |=
                    entity.blocks.iter().flat_map(|block| &block.body).any(|body| body.damaged);
                self.out.spend(1 + parents[ancestor].len() + entity.blocks.len());
            }
            self.out.within_limit()?;
            (self.symbols[symbol].lineage, self.symbols[symbol].is_open) = (lineage, is_open);
        }
        Ok(())
    }

    fn inherited_classes(&mut self) -> Parents<'a> {
        let mut parents: Parents<'a> = index_vec![vec![]; self.entities.len()];
        for block in self.each(|part| &part.symbols) {
            let Some(heir) = block.names.first().map(|name| self.entity_named[&*name.text]) else {
                continue;
            };
            for name in &block.inherits {
                let id = self.entity_named[&*name.text];
                let class = &self.entities[id];
                if class.role == Some(SymbolRole::Tree) || class.is_in_rules() {
                    let message = format!(
                        "`{}` is a tree symbol, and only classes are meant to be inherited",
                        name.text
                    );
                    self.out.report(Diagnostic::warning(INVALID_INHERITANCE, name.anchor, message));
                }
                parents[heir].push((id, name));
            }
        }
        if let (Some(&class), &[root]) =
            (self.entity_named.get(ROOT_CLASS), &self.grammar().roots[..])
            && let Some(&root) = self.entity_named.get(self.symbol_name(root))
            && !self.entities[class].is_in_rules()
        {
            parents[root].push((class, self.entities[class].name));
        }
        parents
    }
}

/// What `start` reaches that is still unseen, in reverse postorder with the last parent first.
fn search(
    start: EntityId,
    parents: &Parents<'_>,
    marks: &mut IndexVec<EntityId, Mark>,
    mut closes_cycle: impl FnMut(&Name),
) -> Vec<EntityId> {
    let (mut finished, mut path) = (vec![], vec![]);
    if marks[start] == Mark::Unseen {
        marks[start] = Mark::Open;
        path.push((start, parents[start].iter()));
    }
    while let Some((entity, rest)) = path.last_mut() {
        match rest.next_back().map(|&(parent, name)| (marks[parent], parent, name)) {
            Some((Mark::Unseen, parent, _)) => {
                marks[parent] = Mark::Open;
                path.push((parent, parents[parent].iter()));
            }
            Some((Mark::Open, _, name)) => closes_cycle(name),
            Some((Mark::Done, ..)) => {}
            None => {
                marks[*entity] = Mark::Done;
                finished.push(*entity);
                path.pop();
            }
        }
    }
    finished.reverse();
    finished
}
