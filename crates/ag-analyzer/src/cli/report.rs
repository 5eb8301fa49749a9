//! The JSON report of `analyze --json`.
//!
//! Symbols and productions repeat a few names many times over, and can come to gigabytes. So each
//! name is escaped once, and those two lists are written by hand and printed as they grow.

use std::borrow::Cow;
use std::fmt::Write;

use ag_analysis::{PassAssignment, Step};
use ag_grammar::{AttributeId, Class, Grammar, Occurrence, ProductionId, RuleId, SymbolId};
use ag_ide::{Analysis, Diagnostic};
use ag_storage::{Allocation, Comparison, Entity, Storage, Tally};
use anyhow::Result;
use rustc_hash::FxHashMap;
use serde_json::{Value, json};

use super::workspace::Workspace;
use super::{json, print};

/// In bytes.
const CHUNK: usize = 1 << 15;

pub(super) fn print_json(workspace: &Workspace, diagnostics: &[Diagnostic]) -> Result<()> {
    let analysis = workspace.snapshot().analysis(&workspace.units[0]);
    let grammar = analysis.grammar;
    let class =
        |it: Class| (it.keyword().replace('-', "_"), Value::from(analysis.verdict.holds(it)));
    let head = json!({
        "version": json::VERSION,
        "roots": grammar.roots.iter().map(|&root| &*grammar.symbols[root].name).collect::<Value>(),
        "classes": Value::Object(Class::ALL.into_iter().map(class).collect()),
        "provisional": analysis.provisional,
        "passes": passes(&analysis),
        "storage": storage(analysis.comparison, analysis.allocation),
    });
    let mut text = String::with_capacity(2 * CHUNK) + &head.to_string();
    // The object goes on.
    text.pop();
    let writer = Writer { analysis: &analysis, names: attribute_names(grammar) };
    text += r#","symbols":"#;
    print_list(&mut text, grammar.symbols.indices(), |text, id| writer.symbol(text, id))?;
    text += r#","productions":"#;
    print_list(&mut text, grammar.productions.indices(), |text, id| writer.production(text, id))?;
    let diagnostics = json::diagnostics(workspace, diagnostics).to_string();
    text.extend([r#","diagnostics":"#, &diagnostics, "}\n"]);
    print(&text)
}

fn list<T>(
    text: &mut String,
    items: impl IntoIterator<Item = T>,
    mut write: impl FnMut(&mut String, T),
) {
    text.push('[');
    for (index, item) in items.into_iter().enumerate() {
        if index > 0 {
            text.push(',');
        }
        write(text, item);
    }
    text.push(']');
}

/// As [`list`], and prints the text so far whenever it has grown long.
fn print_list<T>(
    text: &mut String,
    items: impl Iterator<Item = T>,
    write: impl Fn(&mut String, T),
) -> Result<()> {
    let mut printed = Ok(());
    list(text, items, |text, item| {
        write(text, item);
        if text.len() >= CHUNK {
            if printed.is_ok() {
                printed = print(text);
            }
            text.clear();
        }
    });
    printed
}

/// What stands between the quotes of a JSON string.
fn escaped(text: &str) -> Cow<'_, str> {
    let is_special = |byte: u8| (byte < b' ') | (byte == b'"') | (byte == b'\\');
    if !text.bytes().fold(false, |found, byte| found | is_special(byte)) {
        return text.into();
    }
    let quoted = Value::from(text).to_string();
    quoted[1..quoted.len() - 1].to_owned().into()
}

fn push_number(text: &mut String, number: usize) {
    match char::from_digit(number.min(10) as u32, 10) {
        Some(digit) => text.push(digit),
        None => _ = write!(text, "{number}"),
    }
}

fn passes(analysis: &Analysis<'_>) -> Value {
    let count = |found: &Result<PassAssignment, _>| Some(found.as_ref().ok()?.directions.len());
    json!({
        "left_to_right": analysis.passes.and_then(|it| count(&it.left_to_right)),
        "alternating": analysis.passes.and_then(|it| count(&it.alternating)),
    })
}

fn storage(comparison: &Comparison, ours: &Allocation) -> Value {
    let tally = |Tally { variables, stacks, tree, removed_copies }| json!({ "variable": variables, "stack": stacks, "tree": tree, "removed_copies": removed_copies });
    json!({
        "copy_rules": comparison.copy_rules,
        "gag": tally(comparison.gag),
        "linguist_86": tally(comparison.linguist),
        "kastens": tally(comparison.kastens),
        "ours": tally(ours.tally()),
        "out_of_budget": { "ours": ours.out_of_budget, "others": comparison.out_of_budget },
    })
}

/// By attribute id, escaped. A name that a symbol has in both kinds carries its kind.
fn attribute_names(grammar: &Grammar) -> Vec<Cow<'_, str>> {
    let mut names: Vec<_> = grammar.attributes.iter().map(|it| escaped(&it.name)).collect();
    for symbol in &grammar.symbols {
        let mut seen =
            FxHashMap::with_capacity_and_hasher(symbol.attributes.len(), Default::default());
        for &id in &symbol.attributes {
            let twins = seen.insert(&*grammar.attributes[id].name, id).map(|twin| [twin, id]);
            for it in twins.into_iter().flatten() {
                names[it.index()].to_mut().extend([":", grammar.attributes[it].kind.short_name()]);
            }
        }
    }
    names
}

struct Writer<'a> {
    analysis: &'a Analysis<'a>,
    names: Vec<Cow<'a, str>>,
}

impl Writer<'_> {
    fn name(&self, text: &mut String, attribute: AttributeId) {
        text.push('"');
        text.push_str(&self.names[attribute.index()]);
        text.push('"');
    }

    fn symbol(&self, text: &mut String, id: SymbolId) {
        let Analysis { grammar, evaluation, allocation, .. } = *self.analysis;
        text.extend([r#"{"name":""#, &escaped(&grammar.symbols[id].name), r#"","attributes":"#]);
        list(text, &grammar.symbols[id].attributes, |text, &it| {
            let attribute = &grammar.attributes[it];
            *text += r#"{"name":"#;
            self.name(text, it);
            text.extend([r#","kind":""#, attribute.kind.short_name(), "\""]);
            push_storage(text, allocation, Entity::Attribute(it));
            if let Some(construct) = &attribute.transports {
                text.extend([r#","transports":""#, &escaped(construct), "\""]);
            }
            text.push('}');
        });
        *text += r#","ds":"#;
        list(text, evaluation.ds.pairs(grammar, id), |text, (first, then)| {
            list(text, [first, then], |text, it| self.name(text, it));
        });
        *text += r#","partition":"#;
        list(text, &allocation.schedule.partitions[id], |text, visit| {
            *text += r#"{"inh":"#;
            list(text, &visit.inherited, |text, &it| self.name(text, it));
            *text += r#","syn":"#;
            list(text, &visit.synthesized, |text, &it| self.name(text, it));
            text.push('}');
        });
        text.push('}');
    }

    fn production(&self, text: &mut String, id: ProductionId) {
        let Analysis { grammar, allocation, .. } = *self.analysis;
        let production = &grammar.productions[id];
        let (name, lhs) =
            (escaped(&production.name), escaped(&grammar.symbols[production.lhs].name));
        text.extend([r#"{"name":""#, &name, r#"","lhs":""#, &lhs, r#"","children":"#]);
        list(text, &production.children, |text, child| {
            let (name, symbol) =
                (escaped(&child.name), escaped(&grammar.symbols[child.symbol].name));
            text.extend([r#"{"name":""#, &name, r#"","symbol":""#, &symbol, r#""}"#]);
        });
        *text += r#","locals":"#;
        list(text, production.locals.iter_enumerated(), |text, (local, it)| {
            text.extend([r#"{"name":""#, &escaped(&it.name), "\""]);
            push_storage(text, allocation, Entity::Local(id, local));
            text.push('}');
        });
        *text += r#","rules":"#;
        list(text, production.rules.indices(), |text, rule| self.rule(text, id, rule));
        *text += r#","plan":"#;
        list(text, &allocation.schedule.plans[id], |text, &step| {
            let (start, last) = match step {
                Step::Eval(rule) => (r#"["eval","#, rule.index()),
                Step::Leave(visit) => (r#"["leave","#, visit as usize),
                Step::Visit(place, visit) => {
                    *text += r#"["visit","#;
                    push_number(text, place.index());
                    (",", visit as usize)
                }
            };
            *text += start;
            push_number(text, last);
            text.push(']');
        });
        text.push('}');
    }

    fn rule(&self, text: &mut String, id: ProductionId, rule: RuleId) {
        let production = &self.analysis.grammar.productions[id];
        let planned = &self.analysis.evaluation.grammar.productions[id].rules[rule];
        let rule = &production.rules[rule];
        let occurrence = |text: &mut String, &occurrence: &Occurrence| match occurrence {
            Occurrence::Attribute(place, it) => {
                text.push('"');
                push_number(text, place.index());
                text.push('.');
                text.push_str(&self.names[it.index()]);
                text.push('"');
            }
            Occurrence::Local(local) => {
                text.extend(["\"loc.", &escaped(&production.locals[local].name), "\""]);
            }
        };
        let mut after = Cow::from(&rule.after[..]);
        for ordering in production.orderings.iter().filter(|it| rule.defines.contains(&it.then)) {
            if !after.contains(&ordering.first) {
                after.to_mut().push(ordering.first);
            }
        }
        *text += r#"{"defines":"#;
        list(text, &rule.defines, occurrence);
        *text += r#","uses":"#;
        list(text, &rule.uses, occurrence);
        *text += r#","after":"#;
        list(text, after.iter(), occurrence);
        // What the plan does not wait for.
        if !planned.lazy.is_empty() {
            *text += r#","lazy":"#;
            list(text, &planned.lazy, occurrence);
        }
        text.push('}');
    }
}

/// Variables and stacks are counted apart, and from 1.
fn push_storage(text: &mut String, allocation: &Allocation, entity: Entity) {
    let storage = allocation.placement(entity).storage;
    text.extend([r#","storage":""#, storage.keyword(), "\""]);
    let cell = match storage {
        Storage::Variable(variable) => variable.index(),
        Storage::Stack(stack) => stack.index(),
        Storage::Tree | Storage::None => return,
    };
    *text += r#","cell":"#;
    push_number(text, cell + 1);
}

#[cfg(test)]
mod tests {
    use super::escaped;

    #[test]
    fn an_escaped_name_reads_back() {
        for name in ["", "env", "a\"b", "a\\", "\n\u{1}\u{7f}", "λ'"] {
            let quoted = format!("\"{}\"", escaped(name));
            assert_eq!(serde_json::from_str::<String>(&quoted).unwrap(), name);
        }
    }
}
