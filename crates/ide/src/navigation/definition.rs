//! Go to definition and to declaration.

use ag_frontend::{Anchor, Reference, Role, Span, Target};
use ag_grammar::{ProductionId, RuleId};
use ag_syntax::TextRange;
use rustc_hash::FxHashSet;

use crate::names::entity;
use crate::value_flow::ValueSource;
use crate::view::View;
use crate::{Position, Snapshot};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Jump {
    /// The name under the cursor.
    pub from: Span,
    /// Not empty; the nearest comes first.
    pub to: Vec<Destination>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Destination {
    pub name: Span,
    /// What a preview shows. It covers `name`.
    pub whole: TextRange,
}

impl Snapshot {
    /// For an attribute, the rules that its value really comes from.
    pub fn definition(&self, at: Position) -> Option<Jump> {
        self.jump(at, definitions)
    }

    pub fn declaration(&self, at: Position) -> Option<Jump> {
        self.jump(at, declarations)
    }

    fn jump(
        &self,
        at: Position,
        find: fn(View<'_>, &Reference) -> Vec<Destination>,
    ) -> Option<Jump> {
        let (mut from, mut to, mut seen) = (None, vec![], FxHashSet::default());
        for (view, span, references) in self.meanings(at) {
            from.get_or_insert(span);
            let found = references.into_iter().flat_map(|reference| find(view, reference));
            to.extend(found.filter(|destination| seen.insert(destination.name)));
        }
        Some(Jump { from: from.filter(|_| !to.is_empty())?, to })
    }
}

fn definitions(view: View<'_>, reference: &Reference) -> Vec<Destination> {
    let of_source = |source| match source {
        ValueSource::Rule(production, rule) => view.rule_destination(production, rule),
        ValueSource::Caller(_) => view.destination(view.source_anchor(source)),
    };
    let found: Vec<_> = match reference.target {
        Target::Occurrence(production, occurrence) => {
            view.value_sources(production, occurrence).into_iter().map(of_source).collect()
        }
        Target::Attribute(id) => view.attribute_sources(id).into_iter().map(of_source).collect(),
        ref other => {
            let anchors = view.anchors(other, Role::Definition);
            anchors.into_iter().map(|anchor| view.destination(anchor)).collect()
        }
    };
    if found.is_empty() { declarations(view, reference) } else { found }
}

fn declarations(view: View<'_>, reference: &Reference) -> Vec<Destination> {
    if let Target::File(file) = reference.target {
        let start = TextRange::default();
        return vec![Destination { name: Span { file, range: start }, whole: start }];
    }
    let anchors = view.declarations(&entity(&reference.target));
    anchors.into_iter().map(|anchor| view.destination(anchor)).collect()
}

impl View<'_> {
    pub(super) fn destination(&self, name: Anchor) -> Destination {
        let name = self.span(name);
        Destination { name, whole: name.range }
    }

    pub(super) fn rule_destination(&self, production: ProductionId, rule: RuleId) -> Destination {
        let rule = self.map.productions[production].rules[rule];
        let (name, whole) = (self.span(rule.head), self.span(rule.whole));
        let whole =
            if whole.file == name.file { whole.range.cover(name.range) } else { name.range };
        Destination { name, whole }
    }
}
