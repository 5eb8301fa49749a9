//! The relations of one production as equations, and the rules that follow from them.

use ag_frontend::{Anchor, Context};
use ag_grammar::{Kind, Place, ProductionId, SymbolId};
use rustc_hash::FxHashSet;

use super::directions::Kinds;
use crate::editing::node_at;
use crate::items::is_chain;
use crate::lower::scope::{Found, Scope};
use crate::lower::{Member, Resolved};
use crate::program::Access;
use crate::syntax::kind::{Node, SyntaxKind as K, one_line, tokens};

/// An occurrence of a `rel` attribute.
type Variable = (Place, usize);

pub(super) struct System {
    /// By place.
    pub(super) symbols: Vec<SymbolId>,
    relations: Vec<Relation>,
    may_invert: bool,
}

struct Relation {
    anchor: Anchor,
    /// The relation as a condition, for where it defines nothing.
    condition: String,
    /// `else` and the message, or nothing.
    suffix: String,
    /// What `and` joins. Each is a list of terms that are equal, or one condition of another kind.
    parts: Vec<Vec<Term>>,
}

struct Term {
    node: Node,
    variables: Vec<(Variable, Node)>,
}

/// One term of a part is solved for its only unknown variable, from another term.
struct Derivation {
    /// The relation and its part.
    part: (usize, usize),
    solved: usize,
    variable: usize,
    source: usize,
}

impl System {
    pub(super) fn read(
        context: Context<'_>,
        resolved: &Resolved,
        id: ProductionId,
        may_invert: bool,
    ) -> Option<System> {
        let (production, header) =
            (&context.lowered.grammar.productions[id], &resolved.productions[id]);
        let scope = Scope::new(&header.written);
        let variable = |node: Node| {
            let access = Access::of(&node)?;
            let (symbol, subscript) = access.symbol(resolved);
            let Found::One(at) = scope.find(symbol, subscript) else { return None };
            let place = header.written[at].part.place()?;
            match resolved.attributes.get(&(production.symbol_at(place), access.attribute))? {
                &Member::Relational(index) => Some(((place, index), node)),
                Member::Directed(_) => None,
            }
        };
        let term = |node: Node| {
            let accesses = node.descendants().filter(|it| it.kind() == K::Access);
            Term { variables: accesses.filter_map(variable).collect(), node }
        };
        let relation = |&anchor: &Anchor| {
            let node = node_at(context, anchor, K::Condition)
                .or_else(|| node_at(context, anchor, K::Definition))?;
            let (first, second) = (node.first_child()?, node.children().nth(1));
            let (mut condition, mut suffix) = (one_line(&node), String::new());
            let parts = if node.kind() == K::Condition {
                suffix.extend(second.map(|it| format!(" else {}", one_line(&it))));
                conjuncts(first)
            } else {
                let value = second?;
                let is_chain = is_chain(&node);
                if is_chain && !is_equality(&value) {
                    return None;
                }
                let rest: Vec<_> = if is_chain { value.children().collect() } else { vec![value] };
                let terms = [vec![first], rest].concat();
                condition = format!(
                    "where {}",
                    terms.iter().map(compared).collect::<Vec<_>>().join(" == ")
                );
                vec![terms]
            };
            let parts =
                parts.into_iter().map(|part| part.into_iter().map(term).collect()).collect();
            Some(Relation { anchor, condition, suffix, parts })
        };
        let relations = header.relations.iter().map(relation).collect::<Option<_>>()?;
        Some(System {
            symbols: production.places().map(|it| it.1).collect(),
            relations,
            may_invert,
        })
    }

    /// Attributes that are undecided count as inputs, so `false` is final.
    pub(super) fn is_solvable(&self, kinds: &Kinds) -> bool {
        self.derive(kinds).is_some()
    }

    fn derive(&self, kinds: &Kinds) -> Option<Vec<Derivation>> {
        let mut unknown = FxHashSet::default();
        for (place, &symbol) in (0..).map(Place).zip(&self.symbols) {
            let output = Some(if place.is_lhs() { Kind::Synthesized } else { Kind::Inherited });
            let all = kinds[symbol].iter().enumerate();
            unknown.extend(all.filter(|it| *it.1 == output).map(|it| (place, it.0)));
        }
        let mut derivations = vec![];
        while !unknown.is_empty() {
            let before = derivations.len();
            for (at, relation) in self.relations.iter().enumerate() {
                for (index, terms) in relation.parts.iter().enumerate() {
                    self.derive_in(terms, (at, index), &mut unknown, &mut derivations);
                }
            }
            if derivations.len() == before {
                return None;
            }
        }
        Some(derivations)
    }

    fn derive_in(
        &self,
        terms: &[Term],
        part: (usize, usize),
        unknown: &mut FxHashSet<Variable>,
        derivations: &mut Vec<Derivation>,
    ) {
        let is_known = |term: &Term| term.variables.iter().all(|it| !unknown.contains(&it.0));
        let earlier = derivations.iter().find(|it| it.part == part).map(|it| it.source);
        let Some(source) = earlier.or_else(|| terms.iter().position(is_known)) else { return };
        for (solved, term) in terms.iter().enumerate() {
            let open: Vec<_> = (0..term.variables.len())
                .filter(|&it| unknown.contains(&term.variables[it].0))
                .collect();
            let [variable] = open[..] else { continue };
            let node = &term.variables[variable].1;
            if *node == term.node
                || self.may_invert && solve(&term.node, node, &terms[source].node).is_some()
            {
                unknown.remove(&term.variables[variable].0);
                derivations.push(Derivation { part, solved, variable, source });
            }
        }
    }

    /// The lines that replace each relation. What defines nothing remains as a condition.
    pub(super) fn rules(&self, kinds: &Kinds) -> Option<Vec<(Anchor, Vec<String>)>> {
        let derivations = self.derive(kinds)?;
        let mut replacements = vec![];
        for (at, Relation { anchor, condition, suffix, parts }) in self.relations.iter().enumerate()
        {
            if derivations.iter().all(|it| it.part.0 != at) {
                replacements.push((*anchor, vec![condition.clone()]));
                continue;
            }
            let mut lines = vec![];
            for (index, terms) in parts.iter().enumerate() {
                let own: Vec<_> = derivations.iter().filter(|it| it.part == (at, index)).collect();
                for it in &own {
                    let (term, source) = (&terms[it.solved], &terms[it.source].node);
                    let variable = &term.variables[it.variable].1;
                    lines.push(format!("{variable} = {}", solve(&term.node, variable, source)?));
                }
                let rest = terms
                    .iter()
                    .enumerate()
                    .filter(|term| own.iter().all(|it| it.solved != term.0));
                let rest: Vec<_> = rest.map(|it| compared(&it.1.node)).collect();
                if let [only] = &terms[..] {
                    lines.push(format!("where {}{suffix}", one_line(&only.node)));
                } else if rest.len() > 1 {
                    lines.push(format!("where {}{suffix}", rest.join(" == ")));
                }
            }
            replacements.push((*anchor, lines));
        }
        Some(replacements)
    }
}

fn sign(node: &Node) -> Option<K> {
    tokens(node).next().map(|it| it.kind())
}

fn is_equality(node: &Node) -> bool {
    node.kind() == K::Comparison && tokens(node).all(|it| matches!(it.kind(), K::Equal | K::Equals))
}

fn conjuncts(condition: Node) -> Vec<Vec<Node>> {
    let (mut pending, mut parts) = (vec![condition], vec![]);
    while let Some(node) = pending.pop() {
        if node.kind() == K::Parens || node.kind() == K::Binary && sign(&node) == Some(K::And) {
            pending.extend(node.children().collect::<Vec<_>>().into_iter().rev());
        } else {
            parts.push(if is_equality(&node) { node.children().collect() } else { vec![node] });
        }
    }
    parts
}

/// 0 binds looser than a sum, 1 is a sum, and 2 binds tighter.
fn tightness(node: &Node) -> u8 {
    match (node.kind(), sign(node)) {
        (K::Binary, Some(K::Plus | K::PlusPlus | K::Minus)) => 1,
        (K::Binary, Some(K::Or | K::BarBar | K::And | K::DotDot)) => 0,
        (K::Comparison | K::If, _) | (K::Unary, Some(K::Not)) => 0,
        _ => 2,
    }
}

fn bracketed((text, tightness): (String, u8), needed: u8) -> String {
    if tightness < needed { format!("({text})") } else { text }
}

fn compared(node: &Node) -> String {
    bracketed((one_line(node), tightness(node)), 1)
}

/// The value of `variable`, given that `term` equals `value`. Sums and differences are undone.
fn solve(term: &Node, variable: &Node, value: &Node) -> Option<String> {
    let written = |node: &Node| (one_line(node), tightness(node));
    let (mut term, mut value) = (term.clone(), written(value));
    while term != *variable {
        let holds = |it: &Node| it.text_range().contains_range(variable.text_range());
        let (inner, other) = (term.children().find(holds)?, term.children().find(|it| !holds(it)));
        let difference = |left, sign, right| {
            (format!("{} {sign} {}", bracketed(left, 1), bracketed(right, 2)), 1)
        };
        value = match (term.kind(), sign(&term)?, other) {
            (K::Parens, ..) => value,
            (K::Unary, K::Minus, _) => (format!("-{}", bracketed(value, 2)), 2),
            (K::Binary, K::Plus, Some(other)) => difference(value, '-', written(&other)),
            (K::Binary, K::Minus, Some(other)) if other.prev_sibling().is_some() => {
                difference(value, '+', written(&other))
            }
            (K::Binary, K::Minus, Some(other)) => difference(written(&other), '-', value),
            _ => return None,
        };
        term = inner;
    }
    Some(value.0)
}
