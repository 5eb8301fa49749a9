//! Why a value has its class of storage, and why no better one.

use ag_analysis::Step;
use ag_frontend::Anchor;
use ag_grammar::{Occurrence, ProductionId};
use ag_storage::{Entity, Instance, Overlap, Popped, Reason, Site, Span, Storage};

use super::listing;
use crate::view::View;

/// The texts have names in backticks.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct StorageInfo {
    /// `global variable`, `stack`, `tree node` or `no storage`.
    pub(crate) class: &'static str,
    /// Whole sentences: the reason first, then the stack's depth and who shares the cell.
    pub(crate) why: Vec<String>,
    /// The rules that force the class, each with a label such as "last use of `Y1.c`".
    pub(crate) evidence: Vec<(String, Anchor)>,
    /// Why this could still change, as a clause.
    pub(crate) provisional: Option<String>,
}

impl View<'_> {
    pub(crate) fn storage_of(&self, entity: Entity) -> StorageInfo {
        let placement = self.allocation().placement(entity);
        let mut info = StorageInfo {
            class: placement.storage.name(),
            why: vec![],
            evidence: vec![],
            provisional: self.provisional_plans(),
        };
        let reason = match &placement.reason {
            Reason::NoValue => "It only orders computations, and holds no value.".to_owned(),
            Reason::NeverRead => "No rule reads it, so one cell will do.".to_owned(),
            Reason::Disjoint(None) => "No tree has two live instances of it at once.".to_owned(),
            Reason::Disjoint(Some(span)) => format!(
                "No tree has two live instances of it at once, although {}.",
                self.outliving(span)
            ),
            Reason::Nested(overlap, span) => {
                self.explain_overlap(overlap, &mut info);
                let nesting = span
                    .as_ref()
                    .map(|span| format!("Its lifetimes nest, although {}.", self.outliving(span)));
                nesting.unwrap_or_default()
            }
            Reason::Crossing(overlap, span) => {
                self.explain_overlap(overlap, &mut info);
                self.link_instance(&span.live, &mut info);
                format!(
                    "Not a stack: {}, and its instances may not end in the reverse order of \
                     their definitions.",
                    self.outliving(span)
                )
            }
            Reason::OnCycle => {
                self.link_lazy_read(entity, &mut info);
                "It lies on a cycle, so it is evaluated on demand and has no fixed lifetime."
                    .to_owned()
            }
            Reason::HoldsChild => "It is a subtree, which the evaluator visits.".to_owned(),
        };
        info.why.extend((!reason.is_empty()).then_some(reason));
        let cell = [self.discipline(placement.storage), self.sharing(entity, placement.storage)];
        let cell: Vec<_> = cell.into_iter().flatten().collect();
        info.why.extend((!cell.is_empty()).then(|| cell.join(" ")));
        info
    }

    fn explain_overlap(&self, overlap: &Overlap, info: &mut StorageInfo) {
        let (home, schedule) = (overlap.live.production, &self.allocation().schedule);
        let other = overlap.overwriting_rule(self.grammar, schedule);
        let defines_another = other.map_or("another is defined".to_owned(), |site| {
            let production = self.quoted_production(site.production);
            format!("{production} defines {}", self.quoted(site.production, site.occurrence))
        });
        let moment = match (overlap.step, other) {
            (Some(Step::Visit(place, _)), _) => {
                let child = self.grammar.productions[home].name_at(place);
                format!("during a visit to `{child}`, in which {defines_another}")
            }
            (Some(Step::Leave(visit)), _) => {
                format!("between visits {visit} and {}, when {defines_another}", visit + 1)
            }
            (_, Some(site)) => format!("when {} is defined", self.quoted(home, site.occurrence)),
            (_, None) => format!("when {defines_another}"),
        };
        info.why.push(format!(
            "Not a global variable: in {}, {} is still needed{} {moment}.",
            self.quoted_production(home),
            self.quoted(home, overlap.live.occurrence),
            self.purpose(&overlap.live)
        ));
        self.link(overlap.live.definition, "definition", info);
        self.link(other, "next definition", info);
        self.link(overlap.live.last_use, "last use", info);
    }

    fn outliving(&self, span: &Span) -> String {
        let home = span.live.production;
        format!(
            "in {}, {} is still needed{} after visit {} to `{}` has ended",
            self.quoted_production(home),
            self.quoted(home, span.live.occurrence),
            self.purpose(&span.live),
            span.leave,
            self.grammar.productions[home].lhs_name
        )
    }

    /// " for `Y1.d`": what the last use computes.
    fn purpose(&self, live: &Instance) -> String {
        let Some(site) = live.last_use else { return String::new() };
        let rule = &self.grammar.productions[site.production].rules[site.rule];
        let purpose = match rule.defines.first() {
            Some(&result) => format!(" for {}", self.quoted(site.production, result)),
            None => {
                let whole = self.map.productions[site.production].rules[site.rule].whole;
                format!(" by `{}`", self.excerpt(whole, 32).replace('`', "'"))
            }
        };
        match site.production == live.production && site.occurrence == live.occurrence {
            true => purpose,
            false => format!("{purpose} in {}", self.quoted_production(site.production)),
        }
    }

    fn discipline(&self, storage: Storage) -> Option<String> {
        let Storage::Stack(stack) = storage else { return None };
        let stack = &self.allocation().stacks[stack];
        let popped = match stack.popped {
            Popped::FromBelow => "Popped from below, at its last use",
            Popped::FromAbove => "Popped from above, by the parent after its visits",
        };
        let depth = if stack.grows { "grows with the tree" } else { "is bounded by the grammar" };
        Some(format!("{popped}; the depth {depth}."))
    }

    fn sharing(&self, entity: Entity, storage: Storage) -> Option<String> {
        let name = |entity: Entity| match entity {
            Entity::Attribute(id) => self.grammar.attributes[id].label(),
            Entity::Local(id, local) => &self.grammar.productions[id].locals[local].name,
        };
        let mut others = self.allocation().sharers(entity).to_vec();
        others.retain(|&other| other != entity);
        // Namesakes come first, since the copy rules run between those.
        others.sort_by_key(|&other| name(other) != name(entity));
        let labels = self.sharer_labels(&others, "`");
        let cell = super::cell_name(storage);
        (!labels.is_empty()).then(|| format!("Shares {cell} with {}.", listing(&labels, 5)))
    }

    /// All attributes that carry one remote access or chain count as one.
    pub(super) fn sharer_labels(&self, entities: &[Entity], quote: &str) -> Vec<String> {
        let mut seen = rustc_hash::FxHashSet::default();
        let labels = entities.iter().map(|&entity| match entity {
            Entity::Attribute(id) => match &self.grammar.attributes[id].transports {
                Some(construct) => format!("{quote}{construct}{quote}"),
                None => format!("{quote}{}{quote}", entity.label(self.grammar)),
            },
            Entity::Local(id, _) => {
                let (label, home) =
                    (entity.label(self.grammar), &self.grammar.productions[id].name);
                format!("{quote}{label}{quote} in {quote}{home}{quote}")
            }
        });
        labels.filter(|label| seen.insert(label.clone())).collect()
    }

    fn link_instance(&self, live: &Instance, info: &mut StorageInfo) {
        self.link(live.definition, "definition", info);
        self.link(live.last_use, "last use", info);
    }

    fn link_lazy_read(&self, entity: Entity, info: &mut StorageInfo) {
        let mut productions = self.evaluation().grammar.productions.iter_enumerated();
        let site = productions.find_map(|(production, it)| {
            it.rules.iter_enumerated().find_map(|(rule, it)| {
                let &occurrence =
                    it.lazy.iter().find(|&&it| Entity::of(production, it) == entity)?;
                Some(Site { production, rule, occurrence })
            })
        });
        self.link(site, "lazy use", info);
    }

    fn link(&self, site: Option<Site>, role: &str, info: &mut StorageInfo) {
        let Some(Site { production, rule, occurrence }) = site else { return };
        let label = format!("{role} of {}", self.quoted(production, occurrence));
        let link = (label, self.map.productions[production].rules[rule].whole);
        if !info.evidence.contains(&link) {
            info.evidence.push(link);
        }
    }

    fn quoted(&self, production: ProductionId, occurrence: Occurrence) -> String {
        format!("`{}`", self.grammar.occurrence_label(production, occurrence))
    }

    fn quoted_production(&self, production: ProductionId) -> String {
        format!("`{}`", self.grammar.productions[production].name)
    }
}
