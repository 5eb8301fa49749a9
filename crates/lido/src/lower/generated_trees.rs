//! Children marked with `$`, whose trees a `GENTREE` computation builds.

use ag_grammar::{Kind, Local, Occurrence, Place};
use smol_str::format_smolstr;

use super::attributes::GENERATED_TREE;
use super::computations::Site;
use super::{INVALID_COMPUTATION, Lowering};
use crate::syntax::ast::Access;

impl Lowering<'_> {
    pub(super) fn generated_tree(&mut self, site: Site, place: Place, access: &Access) -> Option<Occurrence> {
        let production = site.production;
        if self.shapes[production].generated.binary_search(&place).is_err() {
            let message = "only a symbol marked with `$` has a `GENTREE`";
            return site.symbol.is_none().then(|| self.invalid(access.whole, message))?;
        }
        let child = self.grammar().productions[production].name_at(place);
        let name = format_smolstr!("{GENERATED_TREE}:{}", place.index());
        let label = format_smolstr!("{child}.{GENERATED_TREE}");
        let tree = self.local(production, Local { name, label, has_value: true });
        if let (Occurrence::Local(local), Some(index)) = (tree, place.child_index()) {
            self.out.grammar.productions[production].children[index].computed_by = Some(local);
        }
        Some(tree)
    }

    /// The attributes of a generated tree live in its nodes, so even inherited ones wait for it.
    pub(super) fn wait_for_generated_trees(&mut self) {
        let grammar = &mut self.out.grammar;
        for production in &mut grammar.productions {
            for rule in &mut production.rules {
                if let [Occurrence::Attribute(place, attribute)] = rule.defines[..]
                    && grammar.attributes[attribute].kind == Kind::Inherited
                    && let Some(tree) =
                        place.child_index().and_then(|i| production.children[i].computed_by)
                {
                    rule.after.push(Occurrence::Local(tree));
                }
            }
        }
    }

    /// `BOTTOMUP` means while the input is parsed, when no generated tree exists yet.
    pub(super) fn check_bottom_up(&mut self) {
        let roots = self.shapes.iter_enumerated().flat_map(|(id, shape)| {
            shape.generated.iter().map(move |&place| (id, place))
        });
        let roots: Vec<_> = roots.map(|(id, place)| self.symbol_at(id, place)).collect();
        for production in self.productions_below(roots) {
            let parts = self.computations.instances[production].iter().flat_map(|it| &it.parts);
            for (_, computation) in parts.filter(|(_, computation)| computation.is_bottom_up) {
                let message = "this can be part of a generated tree, so it cannot be `BOTTOMUP`";
                self.out.error(INVALID_COMPUTATION, computation.head, message);
            }
        }
    }
}
