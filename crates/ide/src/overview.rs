//! What `analyze` prints: classes, symbols, visit sequences and the storage report.

use std::fmt::Write;

use ag_frontend::Unit;
use ag_grammar::{AttributeId, SymbolId};
use ag_storage::Entity;

use crate::Snapshot;
use crate::view::View;
use crate::wording::{plural, table};

impl Snapshot {
    /// Sections, each with its title.
    pub fn overview(&self, unit: &Unit) -> Vec<(&'static str, String)> {
        let view = self.view(unit);
        let grammar = view.grammar;
        let mut sections = vec![("Grammar", size(view))];
        if !grammar.productions.is_empty() {
            let classes = self.beside_allocation(unit, |view| view.verdict_text());
            let symbols: Vec<_> = grammar.symbols.indices().map(|id| symbol(view, id)).collect();
            let plans: Vec<_> =
                grammar.productions.indices().map(|id| view.titled_plan(id)).collect();
            sections.extend([
                ("Classes", classes),
                ("Symbols", symbols.join("\n")),
                ("Visit sequences", plans.join("\n")),
                ("Storage", view.storage_text()),
            ]);
        }
        sections
    }
}

fn size(view: View<'_>) -> String {
    let grammar = view.grammar;
    let counts = [
        (grammar.symbols.len(), "nonterminal"),
        (grammar.productions.len(), "production"),
        (grammar.attributes.iter().filter(|it| it.transports.is_none()).count(), "attribute"),
        (grammar.productions.iter().map(|it| it.rules.len()).sum(), "rule"),
    ];
    let counts = counts.map(|(count, noun)| plural(count, noun));
    let mut text = format!("{}: {}\n", view.name(), counts.join(", "));
    if let Some(why) = view.provisional_plans() {
        _ = writeln!(text, "Plans and storage are provisional: {why}.");
    }
    text
}

fn symbol(view: View<'_>, id: SymbolId) -> String {
    let partition = &view.allocation().schedule.partitions[id];
    let name = &view.grammar.symbols[id].name;
    let mut text = format!("{name}, {}\n", plural(partition.len(), "visit"));
    let mut rows = vec![["visit", "kind", "attribute", "storage", "why"].map(str::to_owned)];
    for (visit, number) in partition.iter().zip(1..) {
        rows.extend(visit.inherited.iter().chain(&visit.synthesized).map(|&it| {
            let (attribute, entity) = (&view.grammar.attributes[it], Entity::Attribute(it));
            [
                format!("{number}"),
                attribute.kind.short_name().to_owned(),
                attribute.label().to_owned(),
                view.allocation().placement(entity).storage.name().to_owned(),
                view.storage_reason(entity),
            ]
        }));
    }
    if rows.len() == 1 {
        return text + "  no attributes\n";
    }
    text += &table(&rows);

    let names = |list: &[AttributeId]| {
        list.iter().map(|&it| view.short_label(it)).collect::<Vec<_>>().join(", ")
    };
    let groups = view.induced_groups(id);
    let mut lead = format!("  DS({name}): ");
    if groups.is_empty() {
        _ = writeln!(text, "{lead}empty");
    }
    for (first, then) in &groups {
        _ = writeln!(text, "{lead}{} → {}", names(first), names(then));
        lead = " ".repeat(lead.chars().count());
    }
    text
}
