//! Checks that a `BOTTOMUP` computation can run when the parser builds its node.
//!
//! At that moment the nodes below and to the left exist, and no others. What the computation needs
//! from above must therefore be a mere dependency, with no value and no call, on something to the
//! left. The search does not look into the subtrees that the computation's own rule can still
//! visit, so it finds only faults that are certain.

use ag_frontend::{Anchor, Diagnostic, Origin};
use ag_grammar::{Occurrence, Place, ProductionId, RuleId};
use rustc_hash::FxHashSet;

use super::{BOTTOM_UP, Lowering, Step};
use crate::syntax::ast::Mode;

/// An occurrence that must be known by the time that the node at `built` is built.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Need {
    production: ProductionId,
    built: Place,
    occurrence: Occurrence,
}

impl Lowering<'_> {
    pub(super) fn check_bottom_up(&mut self) -> Step {
        let marked = self.computations.bottom_up.clone();
        if marked.is_empty() {
            return Ok(());
        }
        let generated = self.generated_productions();
        let mut seen = FxHashSet::default();
        // LIGA keeps the mark on some accumulating computations and drops it from others.
        for (production, rule, computation) in
            marked.into_iter().filter(|it| it.2.mode != Mode::Accumulate)
        {
            let error = |message| Diagnostic::error(BOTTOM_UP, computation.head, message);
            if generated.contains(&production) {
                self.out.report(error(
                    "this can be part of a generated tree, so it cannot be `BOTTOMUP`",
                ));
            } else if let Some((anchor, reason)) = self.obstacle(production, rule, &mut seen) {
                let error = error("this cannot be computed while the input is read");
                self.out.report(error.with_related(anchor, reason));
            }
            self.out.within_limit()?;
        }
        Ok(())
    }

    fn obstacle(
        &self,
        production: ProductionId,
        rule: RuleId,
        seen: &mut FxHashSet<Need>,
    ) -> Option<(Anchor, String)> {
        let grammar = self.grammar();
        let needs = |production: ProductionId, built, rule: RuleId| {
            let prerequisites = grammar.productions[production].rules[rule].prerequisites();
            prerequisites.map(move |occurrence| Need { production, built, occurrence })
        };
        let mut pending = match grammar.productions[production].rules[rule].defines[..] {
            // An inherited attribute is due when its own node is built.
            [occurrence @ Occurrence::Attribute(built, _)] => {
                vec![Need { production, built, occurrence }]
            }
            _ => needs(production, Place::LHS, rule).collect(),
        };
        while let Some(need @ Need { production, built, occurrence }) = pending.pop() {
            if !seen.insert(need) {
                continue;
            }
            let context = &grammar.productions[production];
            self.out.spend(1 + context.rules.len() / 16);
            let label = || grammar.occurrence_label(production, occurrence);
            let source = &self.out.map.productions[production];
            match occurrence {
                _ if grammar.is_output(occurrence) => {
                    let Some(rule) = context.rule_defining(occurrence) else { continue };
                    let written = source.rules[rule];
                    let has_code = self.out.has_value(production, occurrence)
                        || (written.origin == Origin::Written
                            && self.computations.calling.contains(&(production, rule)));
                    if has_code && !built.is_lhs() {
                        let reason =
                            format!("it needs `{}`, and this node is built later", label());
                        return Some((written.head, reason));
                    }
                    pending.extend(needs(production, built, rule));
                }
                Occurrence::Attribute(Place::LHS, id) => {
                    pending.extend(self.out.parents[context.lhs].iter().map(
                        |&(production, built)| Need {
                            production,
                            built,
                            occurrence: Occurrence::Attribute(built, id),
                        },
                    ));
                }
                _ if built.is_lhs() => {}
                Occurrence::Attribute(place, id) if place < built => {
                    let lower = &grammar.symbols[context.symbol_at(place)].productions;
                    let occurrence = Occurrence::Attribute(Place::LHS, id);
                    let need = |&production| Need { production, built: Place::LHS, occurrence };
                    pending.extend(lower.iter().map(need));
                }
                _ => {
                    let reason = format!("it needs `{}`, which is read later", label());
                    return Some((source.header, reason));
                }
            }
        }
        None
    }
}
