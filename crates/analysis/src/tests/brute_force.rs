//! Each class straight from its definition, with sets and enumeration. Shares no code with the
//! analyses.

use std::collections::{BTreeMap, BTreeSet};

use ag_grammar::{AttributeId, Grammar, Kind, Occurrence, Place, ProductionId, SymbolId};
use ag_testkit::{Tree, dependencies};

use crate::{Direction, Partition, Plan, Step, Visit};

pub(super) type Pairs = BTreeSet<(AttributeId, AttributeId)>;
type Edges = BTreeSet<(Occurrence, Occurrence)>;

fn paths(edges: &Edges, through: impl Fn(Occurrence) -> bool) -> Edges {
    let mut paths = edges.clone();
    let mut pending: Vec<_> = edges.iter().copied().collect();
    while let Some((first, middle)) = pending.pop() {
        for &(_, then) in edges.iter().filter(|edge| edge.0 == middle && through(middle)) {
            pending.extend(paths.insert((first, then)).then_some((first, then)));
        }
    }
    paths
}

/// The paths of a production with `pairs` pasted in from place `from` on.
fn pasted(grammar: &Grammar, id: ProductionId, pairs: &Pairs, from: usize) -> Edges {
    let mut edges: Edges = dependencies(grammar, id).into_iter().collect();
    for (place, symbol) in grammar.productions[id].places().skip(from) {
        let own = pairs.iter().filter(|pair| grammar.attributes[pair.0].symbol == symbol);
        let at = |attribute| Occurrence::Attribute(place, attribute);
        edges.extend(own.map(|&(first, then)| (at(first), at(then))));
    }
    paths(&edges, |_| true)
}

/// The least pairs that hold all paths that `keeps` accepts, and whether any path is a cycle.
fn least(
    grammar: &Grammar,
    from: usize,
    keeps: impl Fn(Place, Kind, Kind) -> bool,
) -> (Pairs, bool) {
    let (mut pairs, mut cyclic) = (Pairs::new(), false);
    loop {
        let known = pairs.len();
        for id in grammar.productions.indices() {
            for path in pasted(grammar, id, &pairs, from) {
                cyclic |= path.0 == path.1;
                if let (Occurrence::Attribute(place, a), Occurrence::Attribute(same, b)) = path
                    && place == same
                    && keeps(place, grammar.attributes[a].kind, grammar.attributes[b].kind)
                {
                    pairs.insert((a, b));
                }
            }
        }
        if pairs.len() == known {
            return (pairs, cyclic);
        }
    }
}

pub(super) fn is_absolutely_noncircular(grammar: &Grammar) -> bool {
    let is_io = |place: Place, first, then| {
        place.is_lhs() && first == Kind::Inherited && then == Kind::Synthesized
    };
    !least(grammar, 1, is_io).1
}

pub(super) fn induced_dependencies(grammar: &Grammar) -> Pairs {
    least(grammar, 0, |_, _, _| true).0
}

pub(super) fn is_ordered(grammar: &Grammar) -> bool {
    let (ds, cyclic) = least(grammar, 0, |_, _, _| true);
    if cyclic {
        return false;
    }
    let lazy = grammar.symbols.iter().map(|symbol| {
        let (mut left, mut visits) = (symbol.attributes.clone(), vec![]);
        while !left.is_empty() {
            let [synthesized, inherited] = [Kind::Synthesized, Kind::Inherited].map(|kind| {
                let mut class = vec![];
                while let Some(position) = left.iter().position(|&a| {
                    grammar.attributes[a].kind == kind
                        && left.iter().all(|&b| !ds.contains(&(a, b)))
                }) {
                    class.push(left.remove(position));
                }
                class
            });
            visits.insert(0, Visit { inherited, synthesized });
        }
        visits
    });
    fits_kastens(grammar, &ds, &lazy.collect::<Vec<_>>())
}

/// Whether no production has a cycle once `ds` and the order of the partitions are pasted in.
pub(super) fn fits_kastens(grammar: &Grammar, ds: &Pairs, partitions: &[Partition]) -> bool {
    let mut completed = ds.clone();
    for visits in partitions {
        let mut earlier = vec![];
        for class in visits.iter().flat_map(|visit| [&visit.inherited, &visit.synthesized]) {
            completed.extend(earlier.iter().flat_map(|&a| class.iter().map(move |&b| (a, b))));
            earlier.extend(class);
        }
    }
    let mut all = grammar.productions.indices().flat_map(|id| pasted(grammar, id, &completed, 0));
    all.all(|(first, then)| first != then)
}

/// Every tree under a root with at most `size` nodes.
pub(super) fn trees(grammar: &Grammar, size: usize) -> Vec<Tree> {
    grammar.roots.iter().flat_map(|&root| subtrees(grammar, root, size)).collect()
}

fn subtrees(grammar: &Grammar, symbol: SymbolId, size: usize) -> Vec<Tree> {
    let own = grammar.symbols[symbol].productions.iter().filter(|_| size > 0);
    let all = own.flat_map(|&production| {
        let bare = vec![Tree { production, children: vec![] }];
        grammar.productions[production].children.iter().fold(bare, |trees, child| {
            let longer = trees.iter().flat_map(|tree| {
                subtrees(grammar, child.symbol, size - tree.size()).into_iter().map(|next| Tree {
                    production,
                    children: [&tree.children[..], &[next]].concat(),
                })
            });
            longer.collect()
        })
    });
    all.collect()
}

/// Every way to deal a symbol's attributes into visits, but those with a needless visit.
fn partitions_of(grammar: &Grammar, symbol: SymbolId) -> Vec<Partition> {
    let attributes = &grammar.symbols[symbol].attributes;
    let mut all = vec![];
    for count in 1..=attributes.len() / 2 + 1 {
        for code in 0..count.pow(attributes.len() as u32) {
            let mut visits = vec![Visit::default(); count];
            for (index, &attribute) in attributes.iter().enumerate() {
                let visit = &mut visits[code / count.pow(index as u32) % count];
                match grammar.attributes[attribute].kind {
                    Kind::Inherited => visit.inherited.push(attribute),
                    Kind::Synthesized => visit.synthesized.push(attribute),
                }
            }
            let needed =
                |two: &[Visit]| !two[0].synthesized.is_empty() && !two[1].inherited.is_empty();
            all.extend(visits.windows(2).all(needed).then_some(visits));
        }
    }
    all
}

/// Whether some choice of one partition a symbol passes `accepts`, which sees the first few chosen.
pub(super) fn any_partitions(grammar: &Grammar, accepts: impl Fn(&[Partition]) -> bool) -> bool {
    let options: Vec<_> = grammar.symbols.indices().map(|id| partitions_of(grammar, id)).collect();
    let mut pending = vec![vec![]];
    while let Some(chosen) = pending.pop() {
        let Some(next) = options.get(chosen.len()) else { return true };
        let longer = next.iter().map(|option| [&chosen[..], std::slice::from_ref(option)].concat());
        pending.extend(longer.filter(|longer| accepts(longer)));
    }
    false
}

pub(super) fn is_partitioned(grammar: &Grammar) -> bool {
    any_partitions(grammar, |chosen| {
        grammar.productions.iter_enumerated().all(|(id, production)| {
            let last = production.places().map(|(_, symbol)| symbol.index()).max();
            last != Some(chosen.len() - 1) || Run::new(grammar, id, chosen).can_finish()
        })
    })
}

pub(super) fn is_plan(
    grammar: &Grammar,
    id: ProductionId,
    partitions: &[Partition],
    plan: &Plan,
) -> bool {
    let mut run = Run::new(grammar, id, partitions);
    // What lacks its rule is never waited for.
    run.defined.extend(run.lacking());
    plan.iter().all(|&step| run.take(step))
        && run.left.is_empty()
        && matches!(plan.last(), Some(Step::Leave(_)))
}

/// The evaluator's state at one node.
struct Run<'a> {
    grammar: &'a Grammar,
    id: ProductionId,
    partitions: &'a [Partition],
    left: Vec<Step>,
    defined: BTreeSet<Occurrence>,
}

impl<'a> Run<'a> {
    fn new(grammar: &'a Grammar, id: ProductionId, partitions: &'a [Partition]) -> Run<'a> {
        let production = &grammar.productions[id];
        let mut left: Vec<_> = production.rules.indices().map(Step::Eval).collect();
        for (place, symbol) in production.places() {
            let step = |n| if place.is_lhs() { Step::Leave(n) } else { Step::Visit(place, n) };
            left.extend((1..=partitions[symbol.index()].len() as u32).map(step));
        }
        let given = at(Place::LHS, &partitions[production.lhs.index()][0].inherited);
        Run { grammar, id, partitions, left, defined: given.into_iter().collect() }
    }

    fn lacking(&self) -> Vec<Occurrence> {
        let outputs = self.grammar.occurrences(self.id).filter(|&it| self.grammar.is_output(it));
        outputs
            .filter(|&it| self.grammar.productions[self.id].rule_defining(it).is_none())
            .collect()
    }

    /// No step ever blocks another, so any order will do.
    fn can_finish(mut self) -> bool {
        self.defined.extend(self.lacking());
        while self.left.clone().into_iter().any(|step| self.take(step)) {}
        self.left.is_empty()
    }

    fn take(&mut self, step: Step) -> bool {
        let production = &self.grammar.productions[self.id];
        let visits = |place| &self.partitions[production.symbol_at(place).index()];
        let (previous, needs, gives) = match step {
            Step::Eval(rule) => {
                let rule = &production.rules[rule];
                let orderings =
                    production.orderings.iter().filter(|o| rule.defines.contains(&o.then));
                let needs = rule.prerequisites().chain(orderings.map(|o| o.first)).collect();
                (None, needs, rule.defines.to_vec())
            }
            Step::Visit(place, number) => {
                let visit = &visits(place)[number as usize - 1];
                let mut needs = at(place, &visit.inherited);
                let tree = production.children[place.index() - 1].computed_by;
                needs.extend(tree.map(Occurrence::Local));
                (Some(Step::Visit(place, number - 1)), needs, at(place, &visit.synthesized))
            }
            Step::Leave(number) => {
                let (visits, number) = (visits(Place::LHS), number as usize);
                let gives = visits.get(number).map_or(vec![], |it| at(Place::LHS, &it.inherited));
                let needs = at(Place::LHS, &visits[number - 1].synthesized);
                (Some(Step::Leave(number as u32 - 1)), needs, gives)
            }
        };
        let is_ready = self.left.contains(&step)
            && previous.is_none_or(|previous| !self.left.contains(&previous))
            && needs.iter().all(|need| self.defined.contains(need));
        if is_ready {
            self.left.retain(|&other| other != step);
            self.defined.extend(gives);
        }
        is_ready
    }
}

fn at(place: Place, attributes: &[AttributeId]) -> Vec<Occurrence> {
    attributes.iter().map(|&attribute| Occurrence::Attribute(place, attribute)).collect()
}

/// Each attribute's pass, by Bochmann's algorithm: a pass starts with all that are left, and drops
/// those that need one that it does not have in time. `None` if the passes stop making progress.
pub(super) fn passes(grammar: &Grammar, turns: &[Direction]) -> Option<BTreeMap<AttributeId, u32>> {
    let mut needs = vec![];
    for id in grammar.productions.indices() {
        let direct = dependencies(grammar, id).into_iter().collect();
        for path in paths(&direct, |middle| middle.attribute().is_none()) {
            if let (Occurrence::Attribute(from, first), Occurrence::Attribute(to, then)) = path {
                needs.push(((from, first), (to, then)));
            }
        }
    }
    let is_result = |attribute: AttributeId| grammar.attributes[attribute].kind != Kind::Inherited;
    let mut pass_of = BTreeMap::new();
    for (pass, direction) in (1..=2 * grammar.attributes.len() as u32).zip(turns.iter().cycle()) {
        let is_in_time = |(from, first): (Place, _), (to, then): (Place, _)| match direction {
            _ if from == to => !is_result(first) || is_result(then),
            _ if from.is_lhs() => !is_result(first),
            _ if to.is_lhs() => is_result(then),
            Direction::LeftToRight => from < to,
            Direction::RightToLeft => from > to,
        };
        let mut now: BTreeSet<_> = grammar.attributes.indices().collect();
        now.retain(|attribute| !pass_of.contains_key(attribute));
        while let Some(&(_, (_, late))) = needs.iter().find(|&&(first, then)| {
            let is_had = now.contains(&first.1) && is_in_time(first, then);
            now.contains(&then.1) && !pass_of.contains_key(&first.1) && !is_had
        }) {
            now.remove(&late);
        }
        pass_of.extend(now.into_iter().map(|attribute| (attribute, pass)));
    }
    (pass_of.len() == grammar.attributes.len()).then_some(pass_of)
}
