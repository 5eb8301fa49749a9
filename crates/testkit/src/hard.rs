//! Families of grammars that are hard to analyse. The texts are also valid `.agr`.

use std::fmt::Write;

use ag_grammar::{Grammar, Kind, Occurrence, Place, Production, Rule};

use crate::generate::letters;

/// Noncircular, but the subtrees of `X` give `size`! incomparable graphs: each permutes one set of
/// attributes, and undoes that on another.
pub fn permutations(size: usize) -> String {
    let rules = |rule: &dyn Fn(usize) -> String| (0..size).map(rule).collect::<Vec<_>>().join("; ");
    let top = rules(&|n| match n {
        0 => "X.a0 = 1; X.c0 = X.b0".to_owned(),
        _ => format!("X.a{n} = X.d{}; X.c{n} = X.b{n}", n - 1),
    });
    let leaf = rules(&|n| format!("X.b{n} = X.a{n}; X.d{n} = X.c{n}"));
    let mut text = format!("top: S -> X {{ {top} }}\nleaf: X -> \"x\" {{ {leaf} }}\n");
    for (name, moved) in [("swap", 2), ("rotate", size)] {
        let body = rules(&|n| {
            let to = if n < moved { (n + 1) % moved } else { n };
            format!("X2.a{to} = X1.a{n}; X1.b{n} = X2.b{n}; X2.c{n} = X1.c{n}; X1.d{n} = X2.d{to}")
        });
        _ = writeln!(text, "{name}: X1 -> \"{name}\" X2 {{ {body} }}");
    }
    text
}

/// Has plans exactly if the clauses of (variable, sign) are satisfiable. A variable is a symbol
/// with two independent computations, of which either can come first; a clause is a production
/// with a ring through its literals.
pub fn formula(clauses: &[Vec<(usize, bool)>]) -> String {
    let symbol = |variable| format!("V{}", letters(variable, b'a'));
    let mut text = String::new();
    for clause in clauses {
        // The ring must not close on one computation, so even one literal takes two children.
        let ring = if clause.len() == 1 { clause.repeat(2) } else { clause.clone() };
        let child = |index: usize| format!("{}{}", symbol(ring[index].0), index + 1);
        let rules = (0..ring.len()).map(|index| {
            let before = (index + ring.len() - 1) % ring.len();
            let (entry, other) = if ring[index].1 { ('a', 'c') } else { ('c', 'a') };
            let exit = if ring[before].1 { 'd' } else { 'b' };
            format!("{0}.{entry} = {1}.{exit}; {0}.{other} = 1", child(index), child(before))
        });
        let children: Vec<_> = (0..ring.len()).map(child).collect();
        let rules: Vec<_> = rules.collect();
        _ = writeln!(text, "S -> {} {{ {} }}", children.join(" "), rules.join("; "));
    }
    let variables: std::collections::BTreeSet<_> =
        clauses.iter().flatten().map(|it| it.0).collect();
    for name in variables.into_iter().map(symbol) {
        _ = writeln!(text, "{name} -> \"v\" {{ {name}.b = {name}.a; {name}.d = {name}.c }}");
    }
    text
}

/// The [`formula`] that puts one pigeon more than there are holes each in a hole of its own.
pub fn pigeons(holes: usize) -> String {
    let mut clauses = vec![];
    for pigeon in 0..=holes {
        clauses.push((0..holes).map(|hole| (pigeon * holes + hole, true)).collect());
        for (other, hole) in (0..pigeon).flat_map(|it| (0..holes).map(move |hole| (it, hole))) {
            clauses.push(vec![(pigeon * holes + hole, false), (other * holes + hole, false)]);
        }
    }
    formula(&clauses)
}

/// `S -> X1 X2` with the rules `top`, where `X` heads a chain of `depth` more symbols that copy
/// `i` down, and `s` and `t` up. At the bottom `s` is `i`, and `t` a constant.
pub fn chain(top: &str, depth: usize) -> Grammar {
    let mut grammar = crate::grammar(&format!("inh X i\nsyn X s t\nS -> X1 X2 {{ {top} }}"));
    let mut upper = grammar.attributes[0].symbol;
    let at = |grammar: &Grammar, place, symbol: ag_grammar::SymbolId| {
        [0, 1, 2].map(|it| Occurrence::Attribute(place, grammar.symbols[symbol].attributes[it]))
    };
    for level in 0..=depth {
        let mut production = Production::new(format!("level{level}"), upper, "lhs");
        let [i, s, t] = at(&grammar, Place::LHS, upper);
        if level == depth {
            production
                .rules
                .extend([Rule::copy(s, i), Rule { defines: [t].into(), ..Rule::default() }]);
        } else {
            upper = grammar.add_symbol(format!("Y{}", letters(level, b'a')));
            for (name, kind) in
                [("i", Kind::Inherited), ("s", Kind::Synthesized), ("t", Kind::Synthesized)]
            {
                grammar.add_attribute(upper, name, kind);
            }
            let below = at(&grammar, production.add_child("below", upper), upper);
            production.rules.extend(
                [(below[0], i), (s, below[1]), (t, below[2])]
                    .map(|(to, from)| Rule::copy(to, from)),
            );
        }
        grammar.add_production(production);
    }
    grammar
}
