//! Hover on an attribute or a local: kind, visit, storage and why, and what it depends on.

use std::collections::BTreeSet;

use ag_frontend::{Origin, Reference, Target};
use ag_grammar::{Occurrence, ProductionId, Rule, RuleId};
use ag_storage::Entity;
use rustc_hash::FxHashSet;

use super::{MOST_NAMES, caveats, code, note, sentence};
use crate::markup::{Block, Inline, enumeration, prose};
use crate::value_flow::ValueSource;
use crate::view::View;

const MOST_RULES: usize = 3;

/// An entity, with the occurrence through which the text names it.
#[derive(Clone, Copy)]
struct Mention {
    entity: Entity,
    occurrence: Option<(ProductionId, Occurrence)>,
}

pub(super) fn hover(view: View<'_>, references: &[&Reference]) -> Option<Vec<Block>> {
    let mut seen = FxHashSet::default();
    let mentions = references.iter().filter_map(|reference| Mention::of(&reference.target));
    let mut mentions: Vec<_> = mentions.filter(|mention| seen.insert(mention.entity)).collect();
    // A name that means both a written attribute and its transport is about the written one.
    mentions.sort_by_key(|it| is_transport(view, it.entity));
    let (&first, others) = mentions.split_first()?;

    let mut blocks = vec![Block::Paragraph(title(view, first.entity))];
    blocks.extend(reasons(view, first.entity));
    let rules = first.rules(view);
    blocks.extend(depends_on(view, first, &rules));
    blocks.extend(implied_rules(view, first));
    blocks.extend(carriers(view, first.entity));
    blocks.extend(namesakes(view, others));
    blocks.extend(caveats(view));
    Some(blocks)
}

impl Mention {
    fn of(target: &Target) -> Option<Mention> {
        match *target {
            Target::Attribute(it) => {
                Some(Mention { entity: Entity::Attribute(it), occurrence: None })
            }
            Target::Occurrence(production, it) => Some(Mention {
                entity: Entity::of(production, it),
                occurrence: Some((production, it)),
            }),
            _ => None,
        }
    }

    /// The rule that defines this occurrence here, or else all that define the attribute.
    fn rules(self, view: View<'_>) -> Vec<(ProductionId, RuleId)> {
        let grammar = view.grammar;
        match self.occurrence.filter(|&(_, occurrence)| grammar.is_output(occurrence)) {
            Some((id, occurrence)) => {
                Vec::from_iter(Some(id).zip(grammar.productions[id].rule_defining(occurrence)))
            }
            None => definitions(view, self.entity),
        }
    }
}

fn definitions(view: View<'_>, entity: Entity) -> Vec<(ProductionId, RuleId)> {
    let mut found = vec![];
    for (id, production) in view.grammar.productions.iter_enumerated() {
        let defines = |&it: &Occurrence| Entity::of(id, it) == entity;
        let rules = production.rules.iter_enumerated();
        found.extend(rules.filter(|(_, it)| it.defines.iter().any(defines)).map(|it| (id, it.0)));
    }
    found
}

fn is_transport(view: View<'_>, entity: Entity) -> bool {
    matches!(entity, Entity::Attribute(it) if view.grammar.attributes[it].transports.is_some())
}

fn title(view: View<'_>, entity: Entity) -> Vec<Inline> {
    let mut name = entity.label(view.grammar);
    let facts = match entity {
        Entity::Attribute(id) => {
            if let Some(type_name) = &view.map.attributes[id].type_name {
                name = format!("{name}: {type_name}");
            }
            let (visit, visits) = view.visit_of(id);
            format!(" {} · visit {visit} of {visits} · ", view.grammar.attributes[id].kind.name())
        }
        Entity::Local(production, _) => {
            format!(" local to `{}` · ", view.grammar.productions[production].name)
        }
    };
    let storage = view.allocation().placement(entity).storage.name();
    [code(&name), prose(&facts), vec![Inline::Strong(storage.to_owned())]].concat()
}

fn reasons(view: View<'_>, entity: Entity) -> Vec<Block> {
    let storage = view.storage_of(entity);
    let mut blocks: Vec<_> = storage.why.iter().map(|why| note(why)).collect();
    let links = storage.evidence.iter().map(|(label, anchor)| {
        let link = Inline::Link(view.excerpt(*anchor, 50), view.span(*anchor));
        [prose(&format!("{label}: ")), vec![link]].concat()
    });
    blocks.extend((!storage.evidence.is_empty()).then(|| Block::List(links.collect())));
    blocks
}

/// Inside one production by the names used there, else by symbol.
fn depends_on(view: View<'_>, mention: Mention, rules: &[(ProductionId, RuleId)]) -> Option<Block> {
    let grammar = view.grammar;
    let &(first, _) = rules.first()?;
    let is_here = mention.occurrence.is_some_and(|(_, it)| grammar.is_output(it));
    let mut labels = vec![];
    let mut seen = FxHashSet::default();
    for &(id, rule) in rules {
        let rule = &grammar.productions[id].rules[rule];
        for used in rule.prerequisites().chain(rule.lazy.iter().copied()) {
            let label = match used {
                Occurrence::Attribute(_, attribute) if !is_here => {
                    grammar.attribute_label(attribute)
                }
                _ => grammar.occurrence_label(id, used),
            };
            if seen.insert(label.clone()) {
                labels.push(label);
            }
        }
    }
    let opening = match rules {
        [_] => format!("In `{}` it depends on ", grammar.productions[first].name),
        _ => format!("Its {} rules depend on ", rules.len()),
    };
    Some(sentence(
        &opening,
        match labels.is_empty() {
            true => prose("no attribute"),
            false => enumeration(labels.iter().map(|label| code(label)), MOST_NAMES),
        },
    ))
}

/// What nobody wrote, and the written rules that the value comes from.
fn implied_rules(view: View<'_>, mention: Mention) -> Vec<Block> {
    let mut by_origin: Vec<(&str, Vec<(ProductionId, RuleId)>)> = vec![];
    for (id, rule) in definitions(view, mention.entity) {
        let Origin::Implied(origin) = view.map.productions[id].rules[rule].origin else { continue };
        match by_origin.iter_mut().find(|(known, _)| *known == origin) {
            Some((_, rules)) => rules.push((id, rule)),
            None => by_origin.push((origin, vec![(id, rule)])),
        }
    }
    if by_origin.is_empty() {
        return vec![];
    }
    let implied = by_origin.iter().map(|(origin, rules)| {
        let examples = rules.iter().map(|&(id, rule)| {
            let anchor = view.map.productions[id].rules[rule].whole;
            let link =
                Inline::Link(view.grammar.productions[id].name.to_string(), view.span(anchor));
            [code(&spelled(view, id, rule)), prose(" in "), vec![link]].concat()
        });
        sentence(&format!("Implied by {origin}: "), enumeration(examples, MOST_RULES))
    });
    let sources = match (mention.occurrence, mention.entity) {
        (Some((id, occurrence)), _) => view.value_sources(id, occurrence),
        (None, Entity::Attribute(attribute)) => view.attribute_sources(attribute),
        (None, Entity::Local(..)) => vec![],
    };
    let links = sources.iter().map(|&source| source_link(view, source));
    let origin = (!sources.is_empty())
        .then(|| sentence("Its value comes from ", enumeration(links, MOST_RULES)));
    implied.chain(origin).collect()
}

fn spelled(view: View<'_>, id: ProductionId, rule: RuleId) -> String {
    let rule = &view.grammar.productions[id].rules[rule];
    let labels = |list: &mut dyn Iterator<Item = Occurrence>| {
        list.map(|it| view.grammar.occurrence_label(id, it)).collect::<Vec<_>>().join(", ")
    };
    let defined = labels(&mut rule.defines.iter().copied());
    match labels(&mut rule.prerequisites()) {
        used if used.is_empty() => defined,
        used => format!("{defined} {} {used}", if rule.is_copy { "=" } else { "←" }),
    }
}

fn source_link(view: View<'_>, source: ValueSource) -> Vec<Inline> {
    let span = view.span(view.source_anchor(source));
    match source {
        ValueSource::Rule(id, rule) => {
            let production = &view.grammar.productions[id];
            let label = match production.rules[rule].defines[..] {
                [only] => view.grammar.occurrence_label(id, only),
                _ => view.excerpt(view.source_anchor(source), 30),
            };
            [vec![Inline::Link(label, span)], prose(&format!(" in `{}`", production.name))].concat()
        }
        ValueSource::Caller(attribute) => {
            let link = Inline::Link(view.grammar.attribute_label(attribute), span);
            [prose("the caller's "), vec![link]].concat()
        }
    }
}

/// Remote access reads a copy, whose storage is part of what the value costs.
fn carriers(view: View<'_>, entity: Entity) -> Vec<Block> {
    if is_transport(view, entity) {
        return vec![];
    }
    let grammar = view.grammar;
    let mut constructs = BTreeSet::new();
    for (id, production) in grammar.productions.iter_enumerated() {
        let reads = |rule: &&Rule| rule.uses.iter().any(|&it| Entity::of(id, it) == entity);
        let defined = production.rules.iter().filter(reads).flat_map(|rule| &rule.defines);
        let attributes = defined.filter_map(|it| Some(&grammar.attributes[it.attribute()?]));
        constructs.extend(attributes.filter_map(|it| it.transports.as_ref()));
    }
    constructs.retain(|construct| construct.contains(&entity.label(grammar)));
    let describe = |construct| {
        let carriers = grammar.attributes.iter_enumerated();
        let carriers = carriers.filter(|(_, it)| it.transports.as_ref() == Some(construct));
        let classes: BTreeSet<_> =
            carriers.map(|(id, _)| view.allocation().attributes[id].storage.name()).collect();
        let classes = classes.into_iter().map(|class| vec![Inline::Strong(class.to_owned())]);
        sentence(&format!("Carried by `{construct}`: "), enumeration(classes, MOST_NAMES))
    };
    constructs.into_iter().take(MOST_RULES).map(describe).collect()
}

/// One declaration or rule can serve many symbols, each with storage of its own.
fn namesakes(view: View<'_>, others: &[Mention]) -> Vec<Block> {
    let mut by_storage: Vec<(&str, Vec<Entity>)> = vec![];
    for &Mention { entity, .. } in others {
        let storage = view.allocation().placement(entity).storage.name();
        match by_storage.iter_mut().find(|(known, _)| *known == storage) {
            Some((_, entities)) => entities.push(entity),
            None => by_storage.push((storage, vec![entity])),
        }
    }
    let label = |&entity: &Entity| match entity {
        Entity::Attribute(id) if view.has_twin(id) => {
            let kind = view.grammar.attributes[id].kind.name();
            prose(&format!("{kind} `{}`", entity.label(view.grammar)))
        }
        Entity::Attribute(_) => code(&entity.label(view.grammar)),
        Entity::Local(id, _) => prose(&format!(
            "`{}` in `{}`",
            entity.label(view.grammar),
            view.grammar.productions[id].name
        )),
    };
    let lines = by_storage.iter().map(|(storage, entities)| {
        let names = enumeration(entities.iter().map(label), MOST_NAMES);
        [vec![Inline::Strong((*storage).to_owned())], prose(": "), names].concat()
    });
    match others {
        [] => vec![],
        _ => vec![note("This name also stands for:"), Block::List(lines.collect())],
    }
}
