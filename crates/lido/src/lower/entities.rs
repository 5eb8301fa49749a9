//! Sorts the names of symbols into nonterminals, terminals and classes.

use ag_frontend::Code;
use ag_grammar::SymbolId;
use rustc_hash::FxHashSet;

use super::Lowering;
use super::attributes::VOID;
use super::tree_grammar::Shape;
use crate::syntax::ast::{Element, Holder, Name, SymbolBlock, SymbolRole};

index_vec::define_index_type! { pub(super) struct EntityId = u32; }

pub(super) const ROOT_CLASS: &str = "ROOTCLASS";

pub(super) struct Entity<'a> {
    /// Where it is first defined, or else first mentioned.
    pub name: &'a Name,
    pub blocks: Vec<&'a SymbolBlock>,
    pub role: Option<SymbolRole>,
    pub has_rules: bool,
    pub on_right_side: bool,
    pub is_declared_terminal: bool,
    /// A mention that only makes sense for a nonterminal.
    pub used_as_nonterminal: Option<&'a Name>,
    pub symbol: Option<SymbolId>,
    /// The nonterminals that inherit it, and itself if it is one.
    pub heirs: Vec<SymbolId>,
}

impl Entity<'_> {
    pub(super) fn is_in_rules(&self) -> bool {
        self.has_rules || self.on_right_side
    }

    pub(super) fn is_terminal(&self) -> bool {
        self.symbol.is_none() && (self.on_right_side || self.is_declared_terminal)
    }

    /// It acts as a nonterminal, and no rule derives anything from it.
    pub(super) fn lacks_rules(&self) -> bool {
        let is_wanted = self.on_right_side && self.used_as_nonterminal.is_some();
        is_wanted && !self.has_rules && !self.is_declared_terminal
    }

    pub(super) fn is_undefined(&self) -> bool {
        let is_known = self.is_in_rules() || self.is_declared_terminal || !self.blocks.is_empty();
        !is_known && self.name.text != ROOT_CLASS
    }
}

impl<'a> Lowering<'a> {
    fn mention(&mut self, name: &'a Name) -> &mut Entity<'a> {
        let id = *self.entity_named.entry(&name.text).or_insert_with(|| {
            self.entities.push(Entity {
                name,
                blocks: vec![],
                role: None,
                has_rules: false,
                on_right_side: false,
                is_declared_terminal: false,
                used_as_nonterminal: None,
                symbol: None,
                heirs: vec![],
            })
        });
        &mut self.entities[id]
    }

    pub(super) fn entity(&self, name: &Name) -> Option<&Entity<'a>> {
        self.entity_named.get(&*name.text).map(|&id| &self.entities[id])
    }

    pub(super) fn collect_entities(&mut self, shapes: &[Shape<'a>]) {
        for shape in shapes {
            self.mention(&shape.blocks[0].lhs).has_rules = true;
        }
        for block in shapes.iter().map(|shape| shape.blocks[0]) {
            for element in &block.rhs {
                let Element::Symbol { name, is_generated } = element else { continue };
                let entity = self.mention(name);
                entity.on_right_side = true;
                if block.is_list || *is_generated {
                    entity.used_as_nonterminal.get_or_insert(name);
                }
            }
        }
        for name in self.each(|part| &part.terms).into_iter().flat_map(|terms| &terms.names) {
            self.mention(name).is_declared_terminal = true;
        }
        let blocks = self.each(|part| &part.symbols);
        for (block, name) in blocks.iter().flat_map(|&b| b.names.iter().map(move |name| (b, name)))
        {
            let entity = self.mention(name);
            entity.blocks.push(block);
            entity.role = entity.role.or(block.role);
            if block.body.is_some() {
                entity.used_as_nonterminal.get_or_insert(name);
            }
        }
        for name in blocks.iter().flat_map(|block| &block.inherits) {
            self.mention(name);
        }
        for computation in self.written_computations() {
            let remotes = computation.operands.iter().filter_map(|operand| operand.source.remote());
            for (name, _) in remotes.flat_map(|remote| &remote.attributes) {
                self.mention(name).used_as_nonterminal.get_or_insert(name);
            }
            for access in computation.accesses() {
                if let Holder::Symbol(holder) = &access.holder
                    && let Some(&id) = self.entity_named.get(&*holder.name.text)
                {
                    self.entities[id].used_as_nonterminal.get_or_insert(&holder.name);
                }
            }
        }
    }

    pub(super) fn check_roles(&mut self) {
        let is_damaged = self.is_damaged();
        for entity in &self.entities {
            let text = &entity.name.text;
            let mut conflict = |anchor, message: String| {
                self.out.error(Code::DUPLICATE_DECLARATION, anchor, message);
            };
            let contrary = |block: &&&SymbolBlock| match block.role {
                Some(SymbolRole::Class) if entity.is_in_rules() => true,
                role => role.is_some() && role != entity.role,
            };
            let block = entity.blocks.iter().find(contrary);
            if let Some(name) = block.and_then(|block| block.names.iter().find(|n| n.text == *text))
            {
                conflict(name.anchor, format!("`{text}` cannot be both a class and a tree symbol"));
            } else if text == ROOT_CLASS && entity.is_in_rules() {
                conflict(
                    entity.name.anchor,
                    format!("`{text}` is a class, and cannot occur in a rule"),
                );
            } else if entity.is_declared_terminal && entity.has_rules {
                conflict(
                    entity.name.anchor,
                    format!("`{text}` is declared a terminal, and has a rule"),
                );
            } else if let Some(name) =
                entity.used_as_nonterminal.filter(|_| entity.is_terminal() && !is_damaged)
            {
                conflict(
                    name.anchor,
                    format!("`{text}` is declared a terminal, and used as a nonterminal"),
                );
            }
        }
    }

    /// Rules, symbols and types must all have different names.
    pub(super) fn check_name_spaces(&mut self) {
        let in_symbols = self.each(|part| &part.symbols).into_iter().flat_map(|it| &it.attributes);
        let groups = [
            self.each(|part| &part.attrs),
            self.each(|part| &part.chains),
            self.each(|part| &part.terms),
        ];
        let declared = groups.into_iter().flatten().chain(in_symbols);
        let declared = declared.filter_map(|group| group.type_name.as_deref());
        let types: FxHashSet<_> = declared.chain(["int", "NODEPTR", VOID]).collect();
        let rules = self.each(|part| &part.rules).into_iter().flat_map(|block| &block.name);
        let symbols = self.entities.iter().map(|entity| (entity.name, "symbol"));
        for (name, what) in rules.map(|name| (name, "rule")).chain(symbols) {
            let other = match what {
                "rule" if self.entity_named.contains_key(&*name.text) => "symbol",
                _ if types.contains(&*name.text) => "type",
                _ => continue,
            };
            let message = format!("`{}` names both a {what} and a {other}", name.text);
            self.out.error(Code::DUPLICATE_DECLARATION, name.anchor, message);
        }
    }
}
