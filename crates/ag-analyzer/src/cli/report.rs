//! The JSON report of `analyze --json`.

use std::borrow::Cow;

use ag_analysis::{PassAssignment, Step};
use ag_grammar::{AttributeId, Class, Grammar, Occurrence, ProductionId, RuleId, SymbolId};
use ag_ide::{Analysis, Diagnostic};
use ag_storage::{Allocation, Comparison, Entity, Storage, Tally};
use anyhow::Result;
use rustc_hash::FxHashMap;
use serde::{Serialize, Serializer};
use serde_json::{Value, json};

use super::json;
use super::workspace::Workspace;

#[derive(Serialize)]
struct Report<'a, Symbols, Productions> {
    version: u32,
    roots: Vec<&'a str>,
    classes: Value,
    provisional: Option<&'a str>,
    passes: Value,
    storage: Value,
    symbols: Symbols,
    productions: Productions,
    diagnostics: Value,
}

#[derive(Serialize)]
struct Symbol<'a> {
    name: &'a str,
    attributes: Vec<Attribute<'a>>,
    ds: Vec<[&'a str; 2]>,
    partition: Vec<Visit<'a>>,
}

#[derive(Serialize)]
struct Attribute<'a> {
    name: &'a str,
    kind: &'static str,
    #[serde(flatten)]
    stored: Stored,
    #[serde(skip_serializing_if = "Option::is_none")]
    transports: Option<&'a str>,
}

#[derive(Serialize)]
struct Stored {
    storage: &'static str,
    /// Which variable or stack, counted apart and from 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    cell: Option<usize>,
}

#[derive(Serialize)]
struct Visit<'a> {
    inh: Vec<&'a str>,
    syn: Vec<&'a str>,
}

#[derive(Serialize)]
struct Production<'a> {
    name: &'a str,
    lhs: &'a str,
    children: Vec<Child<'a>>,
    locals: Vec<Local<'a>>,
    rules: Vec<Rule<'a>>,
    plan: Vec<PlanStep>,
}

#[derive(Serialize)]
struct Child<'a> {
    name: &'a str,
    symbol: &'a str,
}

#[derive(Serialize)]
struct Local<'a> {
    name: &'a str,
    #[serde(flatten)]
    stored: Stored,
}

#[derive(Serialize)]
struct Rule<'a> {
    defines: Vec<Named<'a>>,
    uses: Vec<Named<'a>>,
    after: Vec<Named<'a>>,
    /// What the plan does not wait for.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    lazy: Vec<Named<'a>>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum PlanStep {
    Numbered(&'static str, usize),
    Visit(&'static str, usize, u32),
}

/// An occurrence: its place, or `None` for a local, and its name.
struct Named<'a>(Option<usize>, &'a str);

impl Serialize for Named<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match *self {
            Named(Some(place), name) => serializer.collect_str(&format_args!("{place}.{name}")),
            Named(None, name) => serializer.collect_str(&format_args!("loc.{name}")),
        }
    }
}

/// A list that is written as it is made, since a large grammar's would not fit in memory twice.
struct Streamed<Items>(Items);

impl<Items: Clone + Iterator<Item: Serialize>> Serialize for Streamed<Items> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.clone())
    }
}

pub(super) fn json(workspace: &Workspace, diagnostics: &[Diagnostic]) -> Result<String> {
    let analysis = workspace.snapshot().analysis(&workspace.units[0]);
    let grammar = analysis.grammar;
    let writer = Writer { analysis: &analysis, names: attribute_names(grammar) };
    let class =
        |it: Class| (it.keyword().replace('-', "_"), Value::from(analysis.verdict.holds(it)));
    let report = Report {
        version: json::VERSION,
        roots: grammar.roots.iter().map(|&root| &*grammar.symbols[root].name).collect(),
        classes: Value::Object(Class::ALL.into_iter().map(class).collect()),
        provisional: analysis.provisional.as_deref(),
        passes: passes(&analysis),
        storage: storage(analysis.comparison, analysis.allocation),
        symbols: Streamed(grammar.symbols.indices().map(|id| writer.symbol(id))),
        productions: Streamed(grammar.productions.indices().map(|id| writer.production(id))),
        diagnostics: json::diagnostics(workspace, diagnostics),
    };
    Ok(serde_json::to_string(&report)? + "\n")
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

/// By attribute id. A name that a symbol has in both kinds carries its kind.
fn attribute_names(grammar: &Grammar) -> Vec<Cow<'_, str>> {
    let mut counts = FxHashMap::<_, usize>::default();
    for attribute in &grammar.attributes {
        *counts.entry((attribute.symbol, &attribute.name)).or_default() += 1;
    }
    let names = grammar.attributes.iter().map(|it| match counts[&(it.symbol, &it.name)] {
        1 => Cow::from(&*it.name),
        _ => Cow::from(format!("{}:{}", it.name, it.kind.short_name())),
    });
    names.collect()
}

struct Writer<'a> {
    analysis: &'a Analysis<'a>,
    names: Vec<Cow<'a, str>>,
}

impl Writer<'_> {
    fn name(&self, attribute: AttributeId) -> &str {
        &self.names[attribute.index()]
    }

    fn symbol(&self, id: SymbolId) -> Symbol<'_> {
        let Analysis { grammar, evaluation, allocation, .. } = *self.analysis;
        let attribute = |&it: &AttributeId| Attribute {
            name: self.name(it),
            kind: grammar.attributes[it].kind.short_name(),
            stored: stored(allocation, Entity::Attribute(it)),
            transports: grammar.attributes[it].transports.as_deref(),
        };
        let names = |list: &[AttributeId]| list.iter().map(|&it| self.name(it)).collect();
        let visits = allocation.schedule.partitions[id].iter();
        let ds = evaluation.ds.pairs(grammar, id);
        Symbol {
            name: &grammar.symbols[id].name,
            attributes: grammar.symbols[id].attributes.iter().map(attribute).collect(),
            ds: ds.map(|(first, then)| [self.name(first), self.name(then)]).collect(),
            partition: visits
                .map(|it| Visit { inh: names(&it.inherited), syn: names(&it.synthesized) })
                .collect(),
        }
    }

    fn production(&self, id: ProductionId) -> Production<'_> {
        let Analysis { grammar, allocation, .. } = *self.analysis;
        let production = &grammar.productions[id];
        let children = production.children.iter();
        let locals = production.locals.iter_enumerated().map(|(local, it)| Local {
            name: &it.name,
            stored: stored(allocation, Entity::Local(id, local)),
        });
        let plan = allocation.schedule.plans[id].iter().map(|&step| match step {
            Step::Eval(rule) => PlanStep::Numbered("eval", rule.index()),
            Step::Visit(place, visit) => PlanStep::Visit("visit", place.index(), visit),
            Step::Leave(visit) => PlanStep::Numbered("leave", visit as usize),
        });
        Production {
            name: &production.name,
            lhs: &grammar.symbols[production.lhs].name,
            children: children
                .map(|it| Child { name: &it.name, symbol: &grammar.symbols[it.symbol].name })
                .collect(),
            locals: locals.collect(),
            rules: production.rules.indices().map(|rule| self.rule(id, rule)).collect(),
            plan: plan.collect(),
        }
    }

    fn rule(&self, id: ProductionId, rule: RuleId) -> Rule<'_> {
        let production = &self.analysis.grammar.productions[id];
        let planned = &self.analysis.evaluation.grammar.productions[id].rules[rule];
        let rule = &production.rules[rule];
        let named = |&occurrence: &Occurrence| match occurrence {
            Occurrence::Attribute(place, it) => Named(Some(place.index()), self.name(it)),
            Occurrence::Local(local) => Named(None, &production.locals[local].name),
        };
        let mut after = rule.after.clone();
        for ordering in production.orderings.iter().filter(|it| rule.defines.contains(&it.then)) {
            if !after.contains(&ordering.first) {
                after.push(ordering.first);
            }
        }
        Rule {
            defines: rule.defines.iter().map(named).collect(),
            uses: rule.uses.iter().map(named).collect(),
            after: after.iter().map(named).collect(),
            lazy: planned.lazy.iter().map(named).collect(),
        }
    }
}

fn stored(allocation: &Allocation, entity: Entity) -> Stored {
    let storage = allocation.placement(entity).storage;
    let cell = match storage {
        Storage::Variable(variable) => Some(variable.index() + 1),
        Storage::Stack(stack) => Some(stack.index() + 1),
        Storage::Tree | Storage::None => None,
    };
    Stored { storage: storage.keyword(), cell }
}
