//! A terse text for a `Grammar`, so that tests below the front ends need none of them.

use std::fmt::Write;

use ag_grammar::{
    AttributeId, Grammar, Kind, Local, LocalId, Occurrence, Ordering, Place, Production,
    ProductionId, Rule, SymbolId,
};

/// Builds a grammar, and panics on a mistake. One declaration or production a line:
///
/// ```text
/// roots S T                   optional: the first left side
/// inh X a b                   optional (`syn` too): a kind follows from where it is defined
/// top: S -> X1 X2@t { ... }   the label is optional; the local `t` computes the child `X2`
/// ```
///
/// Trailing digits are a subscript, and quoted terminals are skipped. Rules are split by `;` or a
/// line end, and a bare name is a local: `X1.a = X2.b` (a copy), `X1.a, t = f(S.i, u)`, `t = 1`,
/// `= f(t)` (a condition), `t = f(u) after X1.s lazy X2.s`, `X1.s < X2.i` (an ordering).
pub fn grammar(text: &str) -> Grammar {
    let mut grammar = Grammar::default();
    let mut bodies = vec![];
    let mut rest = text.trim_start();
    while !rest.is_empty() {
        let (head, tail) = rest.split_at(rest.find(['\n', '{']).unwrap_or(rest.len()));
        let (body, tail) = match tail.strip_prefix('{') {
            Some(tail) => tail.split_once('}').expect("a closing brace"),
            None => ("", tail),
        };
        if head.contains("->") {
            bodies.push((add_production(&mut grammar, head), body));
        } else {
            declare(&mut grammar, head);
        }
        rest = tail.trim_start();
    }
    if grammar.roots.is_empty() {
        grammar.roots.extend(grammar.productions.first().map(|first| first.lhs));
    }
    let rules = || {
        let all =
            bodies.iter().flat_map(|&(id, body)| body.split([';', '\n']).map(move |r| (id, r)));
        all.filter(|(_, rule)| !rule.trim().is_empty())
    };
    for (id, rule) in rules() {
        for word in rule.split_once('=').into_iter().flat_map(|(left, _)| words(left)) {
            occurrence(&mut grammar, id, word, true);
        }
    }
    for (id, rule) in rules() {
        add_rule(&mut grammar, id, rule);
    }
    grammar
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    let pieces = text.split_inclusive('(').filter_map(|piece| match piece.strip_suffix('(') {
        Some(call) => call.rsplit_once([' ', ',']).map(|(before, _)| before),
        None => Some(piece),
    });
    let words = pieces.flat_map(|piece| piece.split([' ', ',', ')', '+', '*']));
    words.filter(|word| word.starts_with(char::is_alphabetic))
}

fn symbol(grammar: &mut Grammar, word: &str) -> SymbolId {
    let name = word.trim_end_matches(|c: char| c.is_ascii_digit());
    grammar.symbols.position(|s| s.name == name).unwrap_or_else(|| grammar.add_symbol(name))
}

fn declare(grammar: &mut Grammar, line: &str) {
    let mut words = words(line);
    let kind = match words.next() {
        Some("roots") => return grammar.roots = words.map(|w| symbol(grammar, w)).collect(),
        Some("inh") => Kind::Inherited,
        Some("syn") => Kind::Synthesized,
        _ => panic!("cannot read `{line}`"),
    };
    let symbol = symbol(grammar, words.next().expect("a symbol"));
    for name in words {
        grammar.add_attribute(symbol, name, kind);
    }
}

fn add_production(grammar: &mut Grammar, head: &str) -> ProductionId {
    let numbered = format!("p{}", grammar.productions.len() + 1);
    let (name, sides) = head.split_once(':').unwrap_or((&numbered, head));
    let (lhs, rhs) = sides.split_once("->").expect("an arrow");
    let mut production = Production::new(name.trim(), symbol(grammar, lhs.trim()), lhs.trim());
    for (index, word) in words(rhs).enumerate() {
        let (child, tree) = word.split_once('@').map_or((word, None), |(c, t)| (c, Some(t)));
        production.add_child(child, symbol(grammar, child));
        production.children[index].computed_by = tree.map(|name| local(&mut production, name));
    }
    grammar.add_production(production)
}

pub(crate) fn local(production: &mut Production, name: &str) -> LocalId {
    let found = production.locals.position(|local| local.name == name);
    let new = Local { name: name.into(), label: name.into(), has_value: true };
    found.unwrap_or_else(|| production.locals.push(new))
}

fn occurrence(grammar: &mut Grammar, id: ProductionId, word: &str, defined: bool) -> Occurrence {
    let production = &mut grammar.productions[id];
    let Some((holder, name)) = word.split_once('.') else {
        return Occurrence::Local(local(production, word));
    };
    let found = production.places().find(|&(place, _)| production.name_at(place) == holder);
    let (place, symbol) = found.unwrap_or_else(|| panic!("no `{holder}` in {}", production.name));
    let kind = if place.is_lhs() == defined { Kind::Synthesized } else { Kind::Inherited };
    let mut known = grammar.symbols[symbol].attributes.iter().copied();
    let known = known.find(|&attribute| grammar.attributes[attribute].name == name);
    let attribute = known.unwrap_or_else(|| grammar.add_attribute(symbol, name, kind));
    assert!(!defined || grammar.attributes[attribute].kind == kind, "`{word}` is an input");
    Occurrence::Attribute(place, attribute)
}

fn add_rule(grammar: &mut Grammar, id: ProductionId, text: &str) {
    let mut list = |text: &str| -> Vec<_> {
        words(text).map(|word| occurrence(grammar, id, word, false)).collect()
    };
    if let Some((first, then)) = text.split_once('<') {
        let ordering = Ordering { first: list(first)[0], then: list(then)[0] };
        return grammar.productions[id].orderings.push(ordering);
    }
    let (defines, right) = text.split_once('=').expect("`=` or `<` in a rule");
    let (right, lazy) = right.split_once(" lazy ").unwrap_or((right, ""));
    let (value, after) = right.split_once(" after ").unwrap_or((right, ""));
    let (defines, uses) = (list(defines), list(value));
    let is_copy = defines.len() == 1 && uses.len() == 1 && !value.contains(['(', '+', '*']);
    let (after, lazy) = (list(after), list(lazy));
    let rule = Rule { defines: defines.into(), uses: uses.into(), after, lazy, is_copy };
    grammar.productions[id].rules.push(rule);
}

/// The text that [`grammar`] reads.
pub fn show(grammar: &Grammar) -> String {
    let roots: Vec<_> = grammar.roots.iter().map(|&root| &*grammar.symbols[root].name).collect();
    let mut text = format!("roots {}\n", roots.join(" "));
    for symbol in &grammar.symbols {
        let kind = |id: AttributeId| grammar.attributes[id].kind;
        for run in symbol.attributes.chunk_by(|&a, &b| kind(a) == kind(b)) {
            let names: Vec<_> = run.iter().map(|&id| &*grammar.attributes[id].name).collect();
            _ = writeln!(text, "{} {} {}", kind(run[0]).short_name(), symbol.name, names.join(" "));
        }
    }
    for (id, production) in grammar.productions.iter_enumerated() {
        _ = write!(text, "{}: {} ->", production.name, production.name_at(Place::LHS));
        for child in &production.children {
            let tree = child.computed_by.map(|tree| format!("@{}", production.locals[tree].name));
            _ = write!(text, " {}{}", child.name, tree.unwrap_or_default());
        }
        _ = writeln!(text, " {{ {} }}", show_rules(grammar, id).join("; "));
    }
    text
}

fn show_rules(grammar: &Grammar, id: ProductionId) -> Vec<String> {
    let list = |occurrences: &[Occurrence]| {
        let labels = occurrences.iter().map(|&each| grammar.occurrence_label(id, each));
        labels.collect::<Vec<_>>().join(", ")
    };
    let production = &grammar.productions[id];
    let rules = production.rules.iter().map(|rule| {
        let value = list(&rule.uses);
        let value = if rule.is_copy { value } else { format!("f({value})") };
        let mut text = format!("{} = {value}", list(&rule.defines));
        for (word, occurrences) in [("after", &rule.after), ("lazy", &rule.lazy)] {
            if !occurrences.is_empty() {
                _ = write!(text, " {word} {}", list(occurrences));
            }
        }
        text
    });
    let orderings = production.orderings.iter();
    rules.chain(orderings.map(|o| format!("{} < {}", list(&[o.first]), list(&[o.then])))).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Mode, Shape, for_seeds, random_grammar};

    #[test]
    fn kinds_follow_from_definitions() {
        let text = "S -> X1 \"+\" X2@t { X1.i = X2.s; t, X2.i = f(g(X1.s), 1) after S.j }\n\
                    x: X -> { X.s = 1\n X.i < X.s }";
        let expected = "roots S\ninh S j\ninh X i\nsyn X s\n\
             p1: S -> X1 X2@t { X1.i = X2.s; t, X2.i = f(X1.s) after S.j }\n\
             x: X -> { X.s = f(); X.i < X.s }\n";
        assert_eq!(show(&grammar(text)), expected);
    }

    #[test]
    fn a_shown_grammar_reads_back() {
        for_seeds(100, |rng| {
            let text = show(&random_grammar(rng, &Shape::small(Mode::Any)));
            let sorted = |text: &str| {
                let mut lines: Vec<_> = text.lines().map(str::to_owned).collect();
                lines.sort();
                lines
            };
            assert_eq!(sorted(&show(&grammar(&text))), sorted(&text));
        });
    }
}
