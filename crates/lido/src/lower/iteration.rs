//! Keeps in the tree what the rounds of an `UNTIL ... ITERATE` touch.
//!
//! The loop is one rule that reads the iterated attribute and redefines nothing, so it makes no
//! cycle. Each round executes again whatever depends on that attribute. Lifetimes are those of a
//! single pass, so a value that such a computation reads could be gone, and one that it defines
//! could overwrite another. Both are marked as crossing the cycle, which keeps them in the tree.

use ag_grammar::{AttributeId, Occurrence, Place, ProductionId, RuleId};
use rustc_hash::FxHashSet;

use super::{Lowering, Step, TooLarge};

/// What each round computes anew. Below the loop, an attribute counts if it does in any context.
#[derive(Default)]
struct Renewed {
    attributes: FxHashSet<AttributeId>,
    /// Locals anywhere, and the left side's attributes in the loop's own production.
    own: FxHashSet<(ProductionId, Occurrence)>,
}

impl Lowering<'_> {
    pub(super) fn protect_iterations(&mut self) -> Step {
        for (production, rule, iterated) in std::mem::take(&mut self.computations.iterations) {
            let children = self.grammar().productions[production].children.iter();
            let below = self.productions_below(children.map(|child| child.symbol).collect());
            let range = [vec![production], below].concat();
            let repeated = self.repeated_rules(&range, rule, iterated)?;
            let rules = repeated.iter().map(|&(at, id)| &self.grammar().productions[at].rules[id]);
            let read: FxHashSet<_> =
                rules.flat_map(|rule| rule.uses.iter().filter_map(|it| it.attribute())).collect();
            for (production, id) in repeated {
                let rule = &self.grammar().productions[production].rules[id];
                let unread = rule
                    .defines
                    .iter()
                    .filter(|it| it.attribute().is_none_or(|it| !read.contains(&it)));
                let touched = rule.uses.iter().chain(unread).copied();
                let mut touched: Vec<_> =
                    touched.filter(|&it| self.out.has_value(production, it)).collect();
                touched.sort_unstable();
                touched.dedup();
                self.out.grammar.productions[production].rules[id].lazy = touched;
            }
        }
        Ok(())
    }

    /// Each rule that a round repeats, the loop's own among them.
    fn repeated_rules(
        &self,
        range: &[ProductionId],
        the_loop: RuleId,
        iterated: Occurrence,
    ) -> Result<Vec<(ProductionId, RuleId)>, TooLarge> {
        let productions = &self.grammar().productions;
        let mut renewed = Renewed::default();
        renewed.insert(true, range[0], iterated);
        let mut repeated = FxHashSet::default();
        loop {
            let before = repeated.len();
            for (position, &production) in range.iter().enumerate() {
                let is_top = position == 0;
                self.out.spend(1 + productions[production].rules.len() / 4);
                for (id, rule) in productions[production].rules.iter_enumerated() {
                    let is_repeated =
                        rule.prerequisites().any(|read| renewed.contains(is_top, production, read));
                    if is_repeated && repeated.insert((position, id)) && !(is_top && id == the_loop)
                    {
                        rule.defines
                            .iter()
                            .for_each(|&target| renewed.insert(is_top, production, target));
                    }
                }
            }
            self.out.within_limit()?;
            if repeated.len() == before {
                break;
            }
        }
        Ok(repeated.into_iter().map(|(position, id)| (range[position], id)).collect())
    }
}

impl Renewed {
    fn shared(is_top: bool, occurrence: Occurrence) -> Option<AttributeId> {
        occurrence
            .attribute()
            .filter(|_| !(is_top && matches!(occurrence, Occurrence::Attribute(Place::LHS, _))))
    }

    fn insert(&mut self, is_top: bool, production: ProductionId, occurrence: Occurrence) {
        match Renewed::shared(is_top, occurrence) {
            Some(attribute) => self.attributes.insert(attribute),
            None => self.own.insert((production, occurrence)),
        };
    }

    fn contains(&self, is_top: bool, production: ProductionId, occurrence: Occurrence) -> bool {
        match Renewed::shared(is_top, occurrence) {
            Some(attribute) => self.attributes.contains(&attribute),
            None => self.own.contains(&(production, occurrence)),
        }
    }
}
