//! Attribute declarations. A chained attribute is an inherited and a synthesized one of one name.

use ag_frontend::{Anchor, AttributeSource, Role, Severity, Target};
use ag_grammar::{AttributeId, Kind, SymbolId};
use index_vec::index_vec;
use smol_str::SmolStr;

use super::{Declared, Lowering, TooLarge};
use crate::items::{AttributeDeclaration, Direction, Word};

/// Declarations, and the symbols that they are for.
type Group<'a> = (Vec<SymbolId>, &'a [AttributeDeclaration]);

fn kinds(direction: Direction) -> &'static [Kind] {
    match direction {
        Direction::Inherited => &[Kind::Inherited],
        Direction::Chained => &[Kind::Inherited, Kind::Synthesized],
        Direction::Synthesized => &[Kind::Synthesized],
    }
}

impl<'a> Lowering<'a> {
    pub(super) fn declare_attributes(&mut self, groups: &[Group<'a>]) -> Result<(), TooLarge> {
        self.count_attributes(groups)?;
        for (symbols, declarations) in groups {
            for declaration in *declarations {
                for name in &declaration.names {
                    let declared =
                        self.declared(&name.text, Some(declaration), declaration.ty.is_none());
                    for &symbol in symbols {
                        self.declare(symbol, name, kinds(declaration.direction), declared);
                    }
                }
            }
        }
        Ok(())
    }

    /// Meets the limit on expansion before anything of that size is built. The occurrences are
    /// only foreseen here; each production accounts for its own.
    fn count_attributes(&mut self, groups: &[Group<'a>]) -> Result<(), TooLarge> {
        let mut counts = index_vec![0; self.grammar.symbols.len()];
        for (symbols, declarations) in groups {
            let Some(first) = declarations.first() else { continue };
            let each: usize =
                declarations.iter().map(|it| it.names.len() * kinds(it.direction).len()).sum();
            let productions: usize =
                symbols.iter().map(|&symbol| self.grammar.symbols[symbol].productions.len()).sum();
            let code: usize = declarations.iter().map(AttributeDeclaration::code_size).sum();
            self.spend(symbols.len() * each + productions * code, first.names[0].anchor)?;
            symbols.iter().for_each(|&symbol| counts[symbol] += each);
        }
        let room = self.room;
        for id in self.constructors.indices() {
            let types = self.constructors[id].fields.iter().flat_map(|field| &field.ty.head);
            let children = types.filter_map(|ty| self.nonterminals.symbol(&ty.text));
            let places = children.chain([self.grammar.productions[id].lhs]);
            self.spend(places.map(|symbol| counts[symbol]).sum(), self.map.productions[id].header)?;
        }
        self.room = room;
        Ok(())
    }

    fn declared(
        &mut self,
        name: &'a str,
        declaration: Option<&'a AttributeDeclaration>,
        is_self: bool,
    ) -> Declared<'a> {
        let next = self.name_numbers.len();
        let name_number = *self.name_numbers.entry(name).or_insert(next);
        Declared { name, name_number, declaration, is_self }
    }

    fn declare(
        &mut self,
        symbol: SymbolId,
        name: &'a Word,
        kinds: &[Kind],
        declared: Declared<'a>,
    ) {
        let ty = declared.declaration.and_then(|declaration| declaration.ty.as_ref());
        let mut repeated = None;
        for &kind in kinds {
            let earlier = self.attribute(symbol, &name.text, kind);
            repeated = repeated.or(earlier);
            let id = earlier.unwrap_or_else(|| {
                self.add_attribute(symbol, kind, declared, name.anchor, ty.cloned())
            });
            self.refer(name.anchor, Target::Attribute(id), Role::Declaration);
        }
        if let Some(first) = repeated {
            self.report.duplicate(
                Severity::Error,
                name.anchor,
                self.map.attributes[first].anchor,
                || {
                    let kind = self.grammar.attributes[first].kind.name();
                    format!("the {kind} attribute `{}`", self.grammar.attribute_label(first))
                },
            );
        }
    }

    /// Without a type, it has its symbol's.
    fn add_attribute(
        &mut self,
        symbol: SymbolId,
        kind: Kind,
        declared: Declared<'a>,
        anchor: Anchor,
        ty: Option<SmolStr>,
    ) -> AttributeId {
        let type_name = ty.or_else(|| Some(self.grammar.symbols[symbol].name.clone()));
        let id = self.grammar.add_attribute(symbol, declared.name, kind);
        self.map.attributes.push(AttributeSource { anchor, type_name });
        self.attribute_ids.insert((symbol, declared.name, kind), id);
        self.attributes.push(declared)
    }

    /// The attributes of `--self` and of `--latehigherorderbinding`.
    pub(super) fn add_flag_attributes(&mut self) {
        let binds_late = self.options.kennedy_warren && self.options.late_binding;
        let own_tree = self.declared("self", None, true);
        let dictionary = self.declared("lateSemDict", None, false);
        for symbol in self.grammar.symbols.indices() {
            let anchor = self.map.symbols[symbol];
            if self.options.self_attribute {
                match self.attribute(symbol, own_tree.name, Kind::Synthesized) {
                    Some(declared) => self.attributes[declared].is_self = true,
                    None => {
                        _ = self.add_attribute(symbol, Kind::Synthesized, own_tree, anchor, None)
                    }
                }
            }
            if binds_late && self.attribute(symbol, dictionary.name, Kind::Inherited).is_none() {
                let ty = Some("the dictionary of semantic functions".into());
                self.add_attribute(symbol, Kind::Inherited, dictionary, anchor, ty);
            }
        }
    }
}
