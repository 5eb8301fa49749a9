//! Attribute declarations. A chained attribute is an inherited and a synthesized one of one name.

use ag_frontend::{Anchor, AttributeSource, Role, Severity, Target};
use ag_grammar::{AttributeId, Kind, SymbolId};
use smol_str::SmolStr;

use super::{Declared, Lowering, TooLarge};
use crate::items::{AttributeDeclaration, Direction, Word};

impl<'a> Lowering<'a> {
    pub(super) fn declare_attributes(
        &mut self,
        symbols: &[SymbolId],
        declarations: &'a [AttributeDeclaration],
    ) -> Result<(), TooLarge> {
        for declaration in declarations {
            let kinds: &[Kind] = match declaration.direction {
                Direction::Inherited => &[Kind::Inherited],
                Direction::Chained => &[Kind::Inherited, Kind::Synthesized],
                Direction::Synthesized => &[Kind::Synthesized],
            };
            for name in &declaration.names {
                self.spend(symbols.len() * kinds.len(), name.anchor)?;
                for &symbol in symbols {
                    self.declare(symbol, name, kinds, declaration);
                }
            }
        }
        Ok(())
    }

    fn declare(
        &mut self,
        symbol: SymbolId,
        name: &'a Word,
        kinds: &[Kind],
        declaration: &'a AttributeDeclaration,
    ) {
        let mut repeated = None;
        for &kind in kinds {
            let earlier = self.attribute(symbol, &name.text, kind);
            repeated = repeated.or(earlier);
            let id = earlier.unwrap_or_else(|| {
                let is_self = declaration.ty.is_none();
                let declared =
                    Declared { name: &name.text, declaration: Some(declaration), is_self };
                self.add_attribute(symbol, kind, declared, name.anchor, declaration.ty.clone())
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
        let added = |name, is_self| Declared { name, declaration: None, is_self };
        let binds_late = self.options.kennedy_warren && self.options.late_binding;
        for symbol in self.grammar.symbols.indices() {
            let anchor = self.map.symbols[symbol];
            if self.options.self_attribute {
                match self.attribute(symbol, "self", Kind::Synthesized) {
                    Some(declared) => self.attributes[declared].is_self = true,
                    None => {
                        _ = self.add_attribute(
                            symbol,
                            Kind::Synthesized,
                            added("self", true),
                            anchor,
                            None,
                        )
                    }
                }
            }
            if binds_late && self.attribute(symbol, "lateSemDict", Kind::Inherited).is_none() {
                let ty = Some("the dictionary of semantic functions".into());
                self.add_attribute(
                    symbol,
                    Kind::Inherited,
                    added("lateSemDict", false),
                    anchor,
                    ty,
                );
            }
        }
    }
}
