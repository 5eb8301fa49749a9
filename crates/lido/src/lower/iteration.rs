//! Keeps alive what the rounds of an `UNTIL ... ITERATE` read again.
//!
//! The loop is one rule that reads the iterated attribute and redefines nothing, so it makes no
//! cycle. Each round executes again whatever depends on that attribute. Values that such a
//! computation reads and no round computes anew must outlast their last use in a single pass, so
//! they are marked as read across the cycle, which keeps them in the tree.

use ag_grammar::{AttributeId, Occurrence, Place, ProductionId, RuleId};
use rustc_hash::FxHashSet;

use super::{Lowering, Step};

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
            let rules = self.repeated_rules(&range, rule, iterated)?;
            for (production, rule, invariants) in rules {
                let lazy = &mut self.out.grammar.productions[production].rules[rule].lazy;
                lazy.extend(invariants);
                lazy.sort_unstable();
                lazy.dedup();
            }
        }
        Ok(())
    }

    /// Each rule that a round repeats, with the values it reads that no round renews.
    fn repeated_rules(
        &self,
        range: &[ProductionId],
        the_loop: RuleId,
        iterated: Occurrence,
    ) -> Result<Vec<(ProductionId, RuleId, Vec<Occurrence>)>, super::TooLarge> {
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
        let invariants = |(position, id): (usize, RuleId)| {
            let production = range[position];
            let uses = productions[production].rules[id].uses.iter().copied();
            (
                production,
                id,
                uses.filter(|&used| !renewed.contains(position == 0, production, used)).collect(),
            )
        };
        // The loop's own rule ends last, so what it reads lives long enough as it is.
        Ok(repeated.into_iter().filter(|&rule| rule != (0, the_loop)).map(invariants).collect())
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
