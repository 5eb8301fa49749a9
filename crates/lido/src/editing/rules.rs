//! Adding computations to a rule.

use ag_frontend::{Context, Edit, FileId, NamedOccurrence, NewRule, Origin, Usage};
use ag_grammar::{Occurrence, ProductionId, RuleId};
use ag_syntax::{TextRange, TextSize};

use super::spell;
use super::text::{self, Node, token};
use crate::lower::record::Written;
use crate::syntax::kind::SyntaxKind::{Computation, Compute, End};

const PLACEHOLDER: &str = "0";

pub(super) fn add(context: Context<'_>, id: ProductionId, rules: &[NewRule]) -> Option<Vec<Edit>> {
    let (written, production) =
        (Written::of(context.lowered)?, &context.lowered.grammar.productions[id]);
    let is_spelled = |it: &NamedOccurrence| !written.is_implied(production.symbol_at(it.place));
    if !rules.iter().all(|rule| is_spelled(&rule.target) && rule.copy_of.iter().all(is_spelled)) {
        return None;
    }
    if written.record.rules[id].is_implied {
        // No rule can speak of a list's element, but its symbol can.
        let lines = rules.iter().map(|rule| format!("INH.{} = {PLACEHOLDER};", rule.target.name));
        let head = format!("SYMBOL {}", production.name_at(rules.first()?.target.place));
        return Some(vec![add_block(context, id, &head, &lines.collect::<Vec<_>>())?]);
    }
    let spell = |it: &NamedOccurrence| format!("{}.{}", production.name_at(it.place), it.name);
    let line = |rule: &NewRule| {
        let value = rule.copy_of.as_ref().map_or(PLACEHOLDER.into(), spell);
        format!("{} = {value};", spell(&rule.target))
    };
    let lines: Vec<_> = rules.iter().map(line).collect();
    let blocks = text::blocks(context, id);
    let edit = match blocks
        .iter()
        .rfind(|(_, block)| token(block, Compute).is_some())
        .or(blocks.first())
    {
        Some((file, block)) => add_to_block(context, *file, block, &lines),
        None => add_block(context, id, &rule_head(written, id), &lines),
    };
    Some(vec![edit?])
}

/// Only the links of a chain and an empty accumulation can be written: remote access leaves no
/// attribute to define.
pub(super) fn write_out(context: Context<'_>, id: ProductionId, rule: RuleId) -> Option<Vec<Edit>> {
    let (written, production) =
        (Written::of(context.lowered)?, &context.lowered.grammar.productions[id]);
    if context.lowered.map.productions[id].rules[rule].origin == Origin::Written {
        return None;
    }
    let rule = &production.rules[rule];
    let target = spell(written, id, *rule.defines.first()?, Usage::Define)?;
    let line = match rule.prerequisites().find(|source| source.attribute().is_some()) {
        Some(source @ Occurrence::Attribute(place, attribute)) => {
            // A child that cannot change the chain gives back what it was given.
            let name = &context.lowered.grammar.attributes[attribute].name;
            let holder =
                if written.record.rules[id].is_list { "TAIL" } else { production.name_at(place) };
            let source =
                spell(written, id, source, Usage::Read).unwrap_or(format!("{holder}.{name}"));
            format!("{target} = {source};")
        }
        _ if written.is_chain(rule.defines[0].attribute()?) => return None,
        _ => format!("{target} += {PLACEHOLDER};"),
    };
    // Several such edits may be applied together, so none may add a `COMPUTE` to a block.
    let blocks = text::blocks(context, id);
    let edit = match blocks.iter().rfind(|(_, block)| token(block, Compute).is_some()) {
        Some((file, block)) => add_to_block(context, *file, block, &[line]),
        None => add_block(context, id, &rule_head(written, id), &[line]),
    };
    Some(vec![edit?])
}

fn rule_head(written: Written<'_>, id: ProductionId) -> String {
    let signature = &written.lowered.map.productions[id].signature;
    match written.record.rules[id].is_named {
        true => format!("RULE {}: {signature}", written.lowered.grammar.productions[id].name),
        false => format!("RULE: {signature}"),
    }
}

fn add_block(
    context: Context<'_>,
    near: ProductionId,
    head: &str,
    lines: &[String],
) -> Option<Edit> {
    let block = format!("{head} COMPUTE\n  {}\nEND;", lines.join("\n  "));
    text::add_declaration(context, context.lowered.map.productions[near].header, &block)
}

fn add_to_block(
    context: Context<'_>,
    file: FileId,
    block: &Node,
    lines: &[String],
) -> Option<Edit> {
    let source = context.sources.text(file);
    let end = token(block, End)?.text_range().start();
    let outer = text::indentation(source, block.text_range().start()).unwrap_or_default();
    let last = block.children().filter(|child| child.kind() == Computation).last();
    let inner = last.as_ref().and_then(|last| text::indentation(source, last.text_range().start()));
    let inner = inner.map_or(format!("{outer}  "), String::from);
    let body: String = lines.iter().map(|line| format!("{inner}{line}\n")).collect();
    let keyword = if token(block, Compute).is_some() { String::new() } else { "COMPUTE".into() };
    Some(match text::indentation(source, end) {
        Some(before) if keyword.is_empty() => text::insert(file, end - TextSize::of(before), body),
        Some(_) => text::insert(file, end, format!("{keyword}\n{body}{outer}")),
        None if keyword.is_empty() => text::insert(file, end, format!("{} ", lines.join(" "))),
        None => {
            let start = TextSize::of(source[..end.into()].trim_end_matches([' ', '\t']));
            Edit {
                file,
                range: TextRange::new(start, end),
                text: format!(" {keyword}\n{body}{outer}"),
            }
        }
    })
}
