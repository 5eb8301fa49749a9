//! Children marked with `$`, whose trees a `GENTREE` computation builds.

use ag_grammar::{Kind, Local, Occurrence, Place, ProductionId};
use rustc_hash::FxHashSet;
use smol_str::format_smolstr;

use super::Lowering;
use super::attributes::GENERATED_TREE;
use super::computations::Site;
use crate::syntax::ast::Access;

impl Lowering<'_> {
    pub(super) fn generated_tree(
        &mut self,
        site: Site,
        place: Place,
        access: &Access,
    ) -> Option<Occurrence> {
        let production = site.production;
        if self.shapes[production].generated.binary_search(&place).is_err() {
            let message = "only a symbol marked with `$` has a `GENTREE`";
            return self.invalid(access.whole, message);
        }
        let child = self.grammar().productions[production].name_at(place);
        let label = format_smolstr!("{child}.{GENERATED_TREE}");
        let tree = self.local(production, Local { name: label.clone(), label, has_value: true });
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

    /// The productions that can occur in a generated tree.
    pub(super) fn generated_productions(&self) -> FxHashSet<ProductionId> {
        let shapes = self.shapes.iter_enumerated();
        let places = shapes.flat_map(|(id, it)| it.generated.iter().map(move |&at| (id, at)));
        let roots = places.map(|(id, place)| self.symbol_at(id, place));
        self.productions_below(roots.collect()).into_iter().collect()
    }
}
