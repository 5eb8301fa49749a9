//! Sets of nonterminals and of constructors.
//!
//! As in uuagc, a name in any set is a nonterminal unless a `SET` defines it. Only those that get
//! a constructor become symbols.

use std::collections::hash_map::Entry;

use ag_frontend::{Diagnostic, NameKind, Role, Severity, Target, limits};
use ag_grammar::SymbolId;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::report::CYCLIC_SET;
use super::{Lowering, TooLarge};
use crate::items::{Declaration, Set, SetStep, Word};

/// Handling this many members of sets counts as much toward the limit as one rule.
pub(super) const WORK_PER_UNIT: usize = 8;

/// An index into [`Nonterminals::all`].
pub(super) type Nonterminal = usize;

#[derive(Default)]
pub(super) struct Nonterminals<'a> {
    /// Where each is first named, and its symbol if it has one.
    pub(super) all: Vec<(&'a Word, Option<SymbolId>)>,
    pub(super) ids: FxHashMap<&'a str, Nonterminal>,
    /// Each after the sets that it is made of.
    sets: Vec<NamedSet<'a>>,
    set_ids: FxHashMap<&'a str, usize>,
    /// The types of each one's fields, and the reverse. Empty until every `DATA` is read.
    edges: [Vec<Vec<Nonterminal>>; 2],
}

struct NamedSet<'a> {
    name: &'a Word,
    parts: Vec<&'a Set>,
    members: Vec<Nonterminal>,
}

impl Nonterminals<'_> {
    pub(super) fn symbol(&self, name: &str) -> Option<SymbolId> {
        self.all[*self.ids.get(name)?].1
    }

    pub(super) fn is_set(&self, name: &str) -> bool {
        self.set_ids.contains_key(name)
    }

    /// The names of the symbols and of the sets.
    pub(super) fn known_names(&self) -> impl Iterator<Item = &str> {
        let symbols = self.all.iter().filter(|(_, symbol)| symbol.is_some()).map(|(name, _)| name);
        symbols.chain(self.sets.iter().map(|set| &set.name)).map(|name| name.text.as_str())
    }

    fn evaluate(&self, set: &Set) -> (Vec<Nonterminal>, usize) {
        evaluate(set, |step, members, work| match step {
            SetStep::Name(name) => match self.ids.get(name.text.as_str()) {
                Some(&nonterminal) => members.push(nonterminal),
                None => members.extend(&self.sets[self.set_ids[name.text.as_str()]].members),
            },
            SetStep::Path(from, to) => {
                members.extend(self.path(from, to, work).unwrap_or_default())
            }
            _ => members.extend(0..self.all.len()),
        })
    }

    /// What lies on a path down from `from`, which is left out, to `to`.
    fn path(&self, from: &Word, to: &Word, work: &mut usize) -> Option<Vec<Nonterminal>> {
        let [down, up] = &self.edges;
        let [from, to] = [from, to].map(|name| self.ids.get(name.text.as_str()).copied());
        let below = reachable(down, down.get(from?)?.clone(), work);
        let mut between: Vec<_> =
            reachable(up, vec![to?], work).intersection(&below).copied().collect();
        between.sort_unstable();
        Some(between)
    }
}

fn reachable(
    edges: &[Vec<Nonterminal>],
    mut pending: Vec<Nonterminal>,
    work: &mut usize,
) -> FxHashSet<Nonterminal> {
    let mut reached = FxHashSet::default();
    while let Some(next) = pending.pop() {
        *work += 1;
        if reached.insert(next) {
            pending.extend(&edges[next]);
        }
    }
    reached
}

/// The sorted members of a set, and the work that finding them took. `leaf` appends the sorted
/// members of a name, a path or `*`. Past the limit on expansion it stops short.
pub(super) fn evaluate<'s, T: Ord>(
    set: &'s Set,
    mut leaf: impl FnMut(&'s SetStep, &mut Vec<T>, &mut usize),
) -> (Vec<T>, usize) {
    // The operands lie end to end in `members`.
    let (mut members, mut starts, mut work) = (vec![], SmallVec::<[usize; 8]>::new(), 0);
    for step in &set.steps {
        match step {
            SetStep::Union(operands) => {
                starts.truncate(starts.len() + 1 - operands);
                let mut all = members.split_off(starts[starts.len() - 1]);
                all.sort_unstable();
                all.dedup();
                members.append(&mut all);
            }
            SetStep::Intersection | SetStep::Difference => {
                let right = members.split_off(starts.pop().unwrap_or_default());
                let mut left = members.split_off(starts[starts.len() - 1]);
                let keeps_shared = *step == SetStep::Intersection;
                left.retain(|member| right.binary_search(member).is_ok() == keeps_shared);
                members.append(&mut left);
            }
            _ => {
                starts.push(members.len());
                leaf(step, &mut members, &mut work);
            }
        }
        work += 1 + members.len() - starts[starts.len() - 1];
        if work > WORK_PER_UNIT * limits::EXPANSION {
            return (vec![], work);
        }
    }
    (members, work)
}

impl<'a> Lowering<'a> {
    pub(super) fn collect_nonterminals(&mut self, declarations: &[&'a Declaration]) {
        self.collect_sets(declarations);
        let Nonterminals { all, ids, set_ids, .. } = &mut self.nonterminals;
        for declaration in declarations {
            let synonym = match declaration {
                Declaration::Synonym { name, .. } => Some(name),
                _ => None,
            };
            let mentioned = declaration.symbols().into_iter().flat_map(Set::names).chain(synonym);
            for name in mentioned.filter(|name| !set_ids.contains_key(name.text.as_str())) {
                ids.entry(&name.text).or_insert_with(|| {
                    all.push((name, None));
                    all.len() - 1
                });
            }
        }
    }

    fn collect_sets(&mut self, declarations: &[&'a Declaration]) {
        let (mut sets, mut ids) = (Vec::<NamedSet>::new(), FxHashMap::default());
        for declaration in declarations {
            let Declaration::Set { name, extends, members } = declaration else { continue };
            self.refer(
                name.anchor,
                Target::Other(NameKind::Group, name.text.clone(), None),
                Role::Declaration,
            );
            match ids.entry(name.text.as_str()) {
                Entry::Vacant(slot) => {
                    slot.insert(sets.len());
                    sets.push(NamedSet { name, parts: vec![members], members: vec![] });
                }
                Entry::Occupied(id) if *extends => sets[*id.get()].parts.push(members),
                Entry::Occupied(id) => {
                    let first = sets[*id.get()].name.anchor;
                    self.report.duplicate(Severity::Warning, name.anchor, first, || {
                        format!("the set `{}`", name.text)
                    });
                }
            }
        }
        let ranks = self.rank_sets(&sets, &ids);
        sets.sort_by_cached_key(|set| ranks[ids[set.name.text.as_str()]]);
        self.nonterminals.set_ids =
            sets.iter().enumerate().map(|(id, set)| (set.name.text.as_str(), id)).collect();
        self.nonterminals.sets = sets;
    }

    /// Numbers the sets so that each comes after those it names, and reports where none can.
    fn rank_sets(
        &mut self,
        sets: &[NamedSet<'a>],
        ids: &FxHashMap<&str, usize>,
    ) -> Vec<Option<usize>> {
        let operands = |set: usize| sets[set].parts.iter().flat_map(|part| part.names());
        let (mut ranks, mut entered, mut next_rank) =
            (vec![None; sets.len()], vec![false; sets.len()], 0..);
        for start in 0..sets.len() {
            let is_new = !std::mem::replace(&mut entered[start], true);
            let mut stack = Vec::from_iter(is_new.then(|| (start, operands(start))));
            while let Some((set, rest)) = stack.last_mut() {
                let Some(name) = rest.next() else {
                    ranks[*set] = next_rank.next();
                    stack.pop();
                    continue;
                };
                let Some(&operand) = ids.get(name.text.as_str()) else { continue };
                if !std::mem::replace(&mut entered[operand], true) {
                    stack.push((operand, operands(operand)));
                } else if ranks[operand].is_none() {
                    let message = format!("the set `{}` is defined in terms of itself", name.text);
                    let error = Diagnostic::error(CYCLIC_SET, name.anchor, message);
                    self.report.add(error.with_related(sets[operand].name.anchor, "defined here"));
                }
            }
        }
        ranks
    }

    pub(super) fn evaluate_named_sets(&mut self) -> Result<(), TooLarge> {
        for id in 0..self.nonterminals.sets.len() {
            let mut members = vec![];
            for part in self.nonterminals.sets[id].parts.clone() {
                members.extend(self.members(part)?);
            }
            members.sort_unstable();
            members.dedup();
            self.nonterminals.sets[id].members = members;
        }
        Ok(())
    }

    /// Paths have a meaning from here on.
    pub(super) fn connect_nonterminals(&mut self) {
        let Nonterminals { all, ids, edges, .. } = &mut self.nonterminals;
        let [mut down, mut up] = [vec![vec![]; all.len()], vec![vec![]; all.len()]];
        for (production, constructor) in self.grammar.productions.iter().zip(&self.constructors) {
            let parent = ids[self.grammar.symbols[production.lhs].name.as_str()];
            let types = constructor.fields.iter().filter_map(|field| field.ty.head.as_ref());
            for &child in types.filter_map(|name| ids.get(name.text.as_str())) {
                down[parent].push(child);
                up[child].push(parent);
            }
        }
        *edges = [down, up];
    }

    pub(super) fn members(&mut self, set: &Set) -> Result<Vec<Nonterminal>, TooLarge> {
        let (members, work) = self.nonterminals.evaluate(set);
        self.spend(work.div_ceil(WORK_PER_UNIT), set.whole)?;
        Ok(members)
    }
}
