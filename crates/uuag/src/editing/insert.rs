//! Edits that add rules, declarations and orderings.
//!
//! Several roots may share a file, so a rule goes where its attribute is declared, and anything
//! else into the root. No other grammar then gets text whose names it lacks.

use ag_frontend::{Context, Edit, FileId, NamedOccurrence, NewRule, Origin, Usage};
use ag_grammar::{AttributeId, Kind, Occurrence, Ordering, ProductionId, Rule, RuleId, SymbolId};

use super::document::{Document, Line};
use super::spell;
use crate::items::Shape;
use crate::lower::{self, Details};
use crate::syntax::{Syntax, SyntaxNode};

pub(super) fn add_rules(
    context: Context<'_>,
    id: ProductionId,
    rules: &[NewRule],
) -> Option<Vec<Edit>> {
    let grammar = &context.lowered.grammar;
    let production = &grammar.productions[id];
    let name = |occurrence: &NamedOccurrence| {
        format!("{}.{}", production.name_at(occurrence.place), occurrence.name)
    };
    let mut by_file: Vec<(FileId, Vec<Line>)> = vec![];
    for NewRule { target, copy_of } in rules {
        let mentioned = std::iter::once(target).chain(copy_of).map(|occurrence| {
            let mut attributes =
                grammar.symbols[production.symbol_at(occurrence.place)].attributes.iter();
            attributes
                .find(|&&attribute| grammar.attributes[attribute].name == occurrence.name)
                .copied()
        });
        let file = home(context, mentioned);
        let code = match copy_of {
            Some(source) => format!("@{}", name(source)),
            None => placeholder(context, file)?.into(),
        };
        push_grouped(&mut by_file, file, Line::Rule { target: name(target), code });
    }
    add_to_files(context, id, by_file)
}

fn add_to_files(
    context: Context<'_>,
    id: ProductionId,
    by_file: Vec<(FileId, Vec<Line>)>,
) -> Option<Vec<Edit>> {
    let edits =
        by_file.into_iter().map(|(file, lines)| add_lines(context, file, vec![(id, lines)]));
    Some(edits.collect::<Option<Vec<_>>>()?.concat())
}

fn push_grouped<K: PartialEq>(groups: &mut Vec<(K, Vec<Line>)>, key: K, line: Line) {
    match groups.iter_mut().find(|(other, _)| *other == key) {
        Some((_, lines)) => lines.push(line),
        None => groups.push((key, vec![line])),
    }
}

fn placeholder(context: Context<'_>, file: FileId) -> Option<&'static str> {
    let spelling = Document::open(context, file)?.spelling;
    Some(match (spelling.ocaml, spelling.clean) {
        (true, _) => "assert false",
        (_, true) => "undef",
        _ => "undefined",
    })
}

/// The file that declares all the attributes, or else the root. `None` is one yet to be declared.
fn home(context: Context<'_>, attributes: impl Iterator<Item = Option<AttributeId>>) -> FileId {
    let root = context.unit.roots[0];
    let details = context.lowered.private::<Details>();
    let files = attributes.map(|attribute| {
        let declared =
            attribute.filter(|&id| details.is_some_and(|details| details.is_declared[id]));
        declared.map_or(root, |id| context.lowered.map.attributes[id].anchor.file)
    });
    files.reduce(|one, other| if one == other { one } else { root }).unwrap_or(root)
}

/// Extends an alternative that the file has for a production alone, or else adds a `SEM`.
fn add_lines(
    context: Context<'_>,
    file: FileId,
    groups: Vec<(ProductionId, Vec<Line>)>,
) -> Option<Vec<Edit>> {
    let (details, document) =
        (context.lowered.private::<Details>()?, Document::open(context, file)?);
    let (mut edits, mut declarations) = (vec![], vec![]);
    for (id, lines) in groups {
        let blocks = details.productions[id].own_blocks.iter().filter(|block| block.file == file);
        let mut alternatives =
            blocks.filter_map(|&block| document.node(context, block, Syntax::SemAlternative));
        match alternatives.find_map(|alternative| document.extend_alternative(&alternative, &lines))
        {
            Some(edit) => edits.push(edit),
            None => declarations
                .push(document.sem(&context.lowered.grammar.productions[id].name, &lines)),
        }
    }
    if !declarations.is_empty() {
        edits.push(document.append(&declarations.join("\n\n"))?);
    }
    Some(edits)
}

pub(super) fn declare_attribute(
    context: Context<'_>,
    symbol: SymbolId,
    name: &str,
    kind: Kind,
    like: Option<AttributeId>,
) -> Option<Vec<Edit>> {
    let details = context.lowered.private::<Details>()?;
    let document = Document::open(context, home(context, [like].into_iter()))?;
    let declared = like
        .filter(|&like| details.is_declared[like])
        .map(|like| context.lowered.map.attributes[like].anchor);
    let model =
        declared.and_then(|anchor| document.node(context, anchor, Syntax::AttributeDeclaration));
    let spelling = document.spelling;
    let ty =
        match model.as_ref().map(|model| model.children().find(|part| part.kind() == Syntax::Type))
        {
            Some(Some(ty)) => ty.to_string(),
            None if like.is_none() => if spelling.ocaml { "unit" } else { "{()}" }.into(),
            _ => spelling.keyword("SELF"),
        };
    let head =
        format!("{} {}", spelling.keyword("ATTR"), context.lowered.grammar.symbols[symbol].name);
    let attribute = format!("{name} {} {ty}", spelling.colon());
    let text = match kind {
        _ if spelling.lower_case => format!("{head}\n  {} {attribute}", kind.short_name()),
        Kind::Inherited => format!("{head} [ {attribute} | | ]"),
        Kind::Synthesized => format!("{head} [ | | {attribute} ]"),
    };
    let neighbour = model.or_else(|| last_declaration_for(context, &document, symbol));
    let attr = neighbour.and_then(|node| node.ancestors().find(|node| node.kind() == Syntax::Attr));
    let edit = attr.and_then(|attr| document.declare_after(&attr, &text));
    Some(vec![edit.or_else(|| document.append(&text))?])
}

fn last_declaration_for(
    context: Context<'_>,
    document: &Document,
    symbol: SymbolId,
) -> Option<SyntaxNode> {
    let attributes = context.lowered.grammar.symbols[symbol].attributes.iter().rev();
    let anchors = attributes.map(|&attribute| context.lowered.map.attributes[attribute].anchor);
    anchors
        .filter(|anchor| anchor.file == document.file)
        .find_map(|anchor| document.node(context, anchor, Syntax::AttributeDeclaration))
}

pub(super) fn write_out(
    context: Context<'_>,
    id: ProductionId,
    rules: &[RuleId],
) -> Option<Vec<Edit>> {
    let mut by_file = vec![];
    for (file, line) in rules.iter().filter_map(|&rule| implied_line(context, id, rule)) {
        push_grouped(&mut by_file, file, line);
    }
    add_to_files(context, id, by_file)
}

fn implied_line(context: Context<'_>, id: ProductionId, rule_id: RuleId) -> Option<(FileId, Line)> {
    let production = &context.lowered.grammar.productions[id];
    let (rule, source) =
        (&production.rules[rule_id], context.lowered.map.productions[id].rules[rule_id]);
    let (&[target], Origin::Implied(origin)) = (&rule.defines[..], source.origin) else {
        return None;
    };
    let read = |occurrence| spell(context, id, occurrence, Usage::Read);
    let code = match (origin, target) {
        (lower::SELF, Occurrence::Local(local)) => {
            rebuilt_node(context, id, &production.locals[local].name, rule)?
        }
        (lower::COPY_RULE | lower::SELF, _) if !rule.uses.is_empty() => read(rule.uses[0])?,
        (lower::COPY_RULE, _) => {
            format!("@{}", context.lowered.grammar.attributes[target.attribute()?].name)
        }
        (lower::USE, _) if rule.is_copy => read(rule.uses[0])?,
        (lower::USE, _) => combination(context, id, rule, source.whole)?,
        (lower::MISSING_RULE, _) => placeholder(context, context.unit.roots[0])?.into(),
        _ => return None,
    };
    let attributes = rule.defines.iter().chain(&rule.uses).map(|occurrence| occurrence.attribute());
    let line = Line::Rule { target: spell(context, id, target, Usage::Define)?, code };
    Some((home(context, attributes), line))
}

/// What a `USE` makes of no children or of several.
fn combination(
    context: Context<'_>,
    id: ProductionId,
    rule: &Rule,
    clause: ag_frontend::Anchor,
) -> Option<String> {
    let grammar = &context.lowered.grammar;
    let clause = Document::open(context, clause.file)?.node(context, clause, Syntax::Use)?;
    let mut blocks = clause.children().map(|block| {
        let text = block.to_string();
        let inside = text.strip_prefix('{')?.strip_suffix('}')?.trim();
        (!inside.contains('\n') && !inside.contains("--")).then(|| inside.to_owned())
    });
    let (operator, unit) = (blocks.next()?, blocks.next()?);
    let name = &grammar.attributes[rule.defines[0].attribute()?].name;
    let operands = rule.uses.iter().filter(|used| {
        matches!(used, Occurrence::Attribute(place, attribute) if !place.is_lhs() && grammar.attributes[*attribute].name == *name)
    });
    let operands = operands
        .map(|&operand| spell(context, id, operand, Usage::Read))
        .collect::<Option<Vec<_>>>()?;
    if operands.is_empty() {
        return unit;
    }
    let operator = operator?;
    let unqualified =
        operator.rsplit_once('.').filter(|_| operator.starts_with(char::is_alphabetic));
    let is_function = unqualified
        .map_or(&*operator, |(_, name)| name)
        .starts_with(|c: char| c.is_alphabetic() || c == '(');
    operands.into_iter().rev().reduce(|right, left| match is_function {
        true if right.contains(' ') => format!("{operator} {left} ({right})"),
        true => format!("{operator} {left} {right}"),
        false => format!("{left} {operator} {right}"),
    })
}

/// The node as `SELF` rebuilds it. A constructor's name in host code depends on `--rename`, so it
/// is written only where the flags are a build's own.
fn rebuilt_node(
    context: Context<'_>,
    id: ProductionId,
    attribute: &str,
    rule: &Rule,
) -> Option<String> {
    let Details { options, productions, .. } = context.lowered.private()?;
    let production = &context.lowered.grammar.productions[id];
    let reads_local = |name: &str| {
        rule.uses.iter().any(|used| matches!(used, Occurrence::Local(local) if production.locals[*local].name == name))
    };
    let parts =
        Vec::from_iter(productions[id].fields.iter().map(|(name, is_child)| match is_child {
            true => format!("@{name}.{attribute}"),
            false if reads_local(name) => format!("@loc.{name}"),
            false => format!("@{name}"),
        }));
    let (symbol, constructor) = production.name.split_once('.')?;
    let head = match productions[id].shape {
        _ if options.spelling.ocaml || options.spelling.clean => return None,
        Shape::Tuple => return Some(format!("({})", parts.join(", "))),
        Shape::List if parts.is_empty() => "[]".into(),
        Shape::List => return Some(parts.join(" : ")),
        Shape::Sum if matches!(constructor, "Just" | "Nothing") => constructor.into(),
        Shape::Data | Shape::Sum if options.rename => format!("{symbol}_{constructor}"),
        Shape::Data | Shape::Sum if options.generates => constructor.into(),
        _ => return None,
    };
    Some(std::iter::once(head).chain(parts).collect::<Vec<_>>().join(" "))
}

/// `<` relates what a rule could read to what a rule defines.
pub(super) fn add_orderings(
    context: Context<'_>,
    orderings: &[(ProductionId, Ordering)],
) -> Option<Vec<Edit>> {
    let mut groups = vec![];
    for &(id, Ordering { first, then }) in orderings {
        let (first, then) =
            (spell(context, id, first, Usage::Read)?, spell(context, id, then, Usage::Define)?);
        if first.starts_with("@inst.") || then.starts_with("inst.") {
            return None;
        }
        push_grouped(&mut groups, id, Line::Ordering(format!("{} < {then}", &first[1..])));
    }
    add_lines(context, context.unit.roots[0], groups)
}
