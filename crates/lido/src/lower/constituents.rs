//! Expands `CONSTITUENT` and `CONSTITUENTS` into synthesized attributes, each of which stands for
//! what lies below its node. Only symbols between a reader and a referred symbol get one.

use ag_frontend::{Code, Diagnostic};
use ag_grammar::{AttributeId, Kind, Occurrence, Place, ProductionId, Rule, SymbolId};
use petgraph::graph::DiGraph;
use rustc_hash::{FxHashMap, FxHashSet};

use super::operands::{Read, Reading, Referred, referred_at};
use super::output::Transport;
use super::{Lowering, REMOTE_ACCESS, Step, VOID_VALUE};
use crate::syntax::ast::Constituents;

#[derive(Default)]
pub(super) struct Gatherings {
    all: Vec<Gathering>,
    by_meaning: FxHashMap<Meaning, usize>,
    /// By the written access, whether it needs a value, and the shield that it gets by default.
    by_text: FxHashMap<(*const Constituents, bool, Option<SymbolId>), Option<usize>>,
    /// The symbols that can occur below themselves.
    recursive: Option<FxHashSet<SymbolId>>,
}

/// Accesses that agree in this share their attributes.
#[derive(PartialEq, Eq, Hash)]
struct Meaning {
    referred: Referred,
    shield: Vec<SymbolId>,
    has_value: bool,
    /// The written access, unless it only waits for all that it finds.
    own: Option<*const Constituents>,
}

struct Gathering {
    transport: Transport,
    is_single: bool,
    /// A referred attribute goes into the result unconverted.
    keeps_values: bool,
    referred: Referred,
    /// Sorted.
    shield: Vec<SymbolId>,
    /// The symbols with a referred symbol in range below them.
    fertile: FxHashSet<SymbolId>,
    attributes: FxHashMap<SymbolId, AttributeId>,
    /// The keys of `attributes`, in the order they were added.
    carriers: Vec<SymbolId>,
}

impl<'a> Lowering<'a> {
    pub(super) fn read_constituents(
        &mut self,
        reading: Reading,
        access: &'a Constituents,
    ) -> Option<Read> {
        let production = reading.site.production;
        let place = match (&access.subtree, reading.site.symbol) {
            (None, symbol) => symbol.map_or(Place::LHS, |(place, _)| place),
            (Some(subtree), None) => self.place_in_rule(production, subtree)?,
            (Some(subtree), Some(_)) => {
                return self
                    .invalid(subtree.name.anchor, "a symbol computation cannot name a subtree");
            }
        };
        let symbol = self.symbol_at(production, place);
        let default_shield =
            (access.shield.is_none() && self.is_recursive(symbol)).then_some(symbol);
        let key = (std::ptr::from_ref(access), reading.wants_value, default_shield);
        let index = self.constituents.by_text.get(&key).copied().unwrap_or_else(|| {
            let index = self.gathering_for(access, reading.wants_value, default_shield);
            self.constituents.by_text.insert(key, index);
            index
        })?;
        if place.is_lhs() {
            return Some(self.gather(index, production));
        }
        let is_fertile = self.constituents.all[index].fertile.contains(&symbol);
        let attribute = is_fertile.then(|| self.carry_gathering(index, symbol));
        let occurrences = Vec::from_iter(attribute.map(|id| Occurrence::Attribute(place, id)));
        self.check_single(index, production, occurrences.len());
        Some(Read { occurrences, is_exact: true })
    }

    fn is_recursive(&mut self, symbol: SymbolId) -> bool {
        let grammar = &self.out.grammar;
        let recursive = self.constituents.recursive.get_or_insert_with(|| {
            let graph =
                DiGraph::<(), ()>::from_edges(grammar.productions.iter().flat_map(|production| {
                    production
                        .children
                        .iter()
                        .map(|child| (production.lhs.raw(), child.symbol.raw()))
                }));
            let components = petgraph::algo::kosaraju_scc(&graph).into_iter();
            let cyclic = components
                .filter(|nodes| nodes.len() > 1 || graph.contains_edge(nodes[0], nodes[0]));
            cyclic.flatten().map(|node| SymbolId::new(node.index())).collect()
        });
        recursive.contains(&symbol)
    }

    fn gathering_for(
        &mut self,
        access: &'a Constituents,
        wants_value: bool,
        default_shield: Option<SymbolId>,
    ) -> Option<usize> {
        let (remote, is_single) = (&access.remote, access.is_single);
        let referred = self.referred(remote)?;
        let shield = self.shield(access, default_shield)?;
        let found_type = wants_value.then(|| self.referred_type(remote, &referred)).flatten();
        let type_name = match &access.with {
            Some(with) => {
                if !wants_value && !self.unseen.classes {
                    let message =
                        "no value is needed here, so the functions after `WITH` are never called";
                    self.out.report(Diagnostic::warning(VOID_VALUE, remote.whole, message));
                }
                wants_value.then(|| with.type_name.clone())
            }
            None if wants_value && !is_single => {
                let message = "`CONSTITUENTS` must yield a value here, so it needs a `WITH` clause";
                self.out.error(VOID_VALUE, remote.whole, message);
                None
            }
            None => found_type.clone(),
        };
        let is_own = is_single || (type_name.is_some() && !self.settings.is_like_liga);
        let own = is_own.then_some(std::ptr::from_ref(access));
        let has_value = type_name.is_some();
        let key = Meaning { referred: referred.clone(), shield: shield.clone(), has_value, own };
        if let Some(&index) = self.constituents.by_meaning.get(&key) {
            return Some(index);
        }

        let holders = referred.iter().flat_map(|&(symbol, _)| &self.out.parents[symbol]);
        let seeds = holders.map(|&(production, _)| self.symbol_at(production, Place::LHS));
        let fertile = self.spread_upwards(seeds, |_, child| shield.binary_search(&child).is_err());
        let index = self.constituents.all.len();
        let keeps_values =
            type_name == found_type && access.with.as_ref().is_none_or(|w| w.keeps_values);
        let transport = self.out.remote_transport(access.label(), remote.whole, type_name);
        let (attributes, carriers) = Default::default();
        self.constituents.all.push(Gathering {
            transport,
            is_single,
            keeps_values,
            referred,
            shield,
            fertile,
            attributes,
            carriers,
        });
        self.constituents.by_meaning.insert(key, index);
        Some(index)
    }

    fn shield(
        &mut self,
        access: &Constituents,
        default: Option<SymbolId>,
    ) -> Option<Vec<SymbolId>> {
        let mut shield = Vec::from_iter(default);
        for name in access.shield.iter().flatten() {
            let Some(entity) = self.entity(name) else {
                if !self.unseen.classes && !self.unseen.rules {
                    let message = format!("no rule and no `SYMBOL` defines `{}`", name.text);
                    let error = Diagnostic::error(Code::UNDEFINED_SYMBOL, name.anchor, message);
                    self.out.report(self.out.suggest(
                        error,
                        name,
                        self.entity_named.keys().copied(),
                    ));
                }
                return None;
            };
            self.out.spend(entity.heirs.len());
            shield.extend(&entity.heirs);
        }
        shield.sort_unstable();
        shield.dedup();
        Some(shield)
    }

    fn carry_gathering(&mut self, index: usize, symbol: SymbolId) -> AttributeId {
        let gathering = &mut self.constituents.all[index];
        *gathering.attributes.entry(symbol).or_insert_with(|| {
            gathering.carriers.push(symbol);
            self.out.add_transport(symbol, Kind::Synthesized, &gathering.transport)
        })
    }

    /// What the children of a production contribute, in post-order.
    fn gather(&mut self, index: usize, production: ProductionId) -> Read {
        let mut read = Read { occurrences: vec![], is_exact: true };
        let children = self.grammar().productions[production].children.len();
        self.out.spend(children);
        for place in (0..children).map(Place::child) {
            let (symbol, gathering) =
                (self.symbol_at(production, place), &self.constituents.all[index]);
            let own = referred_at(&gathering.referred, symbol);
            read.is_exact &= own.is_none() || gathering.keeps_values;
            let is_entered = gathering.fertile.contains(&symbol)
                && gathering.shield.binary_search(&symbol).is_err();
            let below = is_entered.then(|| self.carry_gathering(index, symbol));
            read.occurrences
                .extend(below.into_iter().chain(own).map(|id| Occurrence::Attribute(place, id)));
        }
        self.check_single(index, production, read.occurrences.len());
        read
    }

    fn check_single(&mut self, index: usize, production: ProductionId, count: usize) {
        let gathering = &self.constituents.all[index];
        if !gathering.is_single || count == 1 || (count == 0 && self.unseen.rules) {
            return;
        }
        let found = if count == 0 { "none" } else { "several" };
        let Transport { label, anchor, .. } = &gathering.transport;
        let message = format!("`{label}` must find exactly one node, and may find {found}");
        let header = self.out.map.productions[production].header;
        let error = Diagnostic::error(REMOTE_ACCESS, *anchor, message);
        self.out.report(error.with_related(header, format!("{found} below this rule")));
    }

    pub(super) fn expand_constituents(&mut self) -> Step {
        for index in 0..self.constituents.all.len() {
            let mut next = 0;
            while let Some(&symbol) = self.constituents.all[index].carriers.get(next) {
                next += 1;
                for production in self.grammar().symbols[symbol].productions.clone() {
                    let Read { occurrences, is_exact } = self.gather(index, production);
                    let Gathering { transport, attributes, is_single, .. } =
                        &self.constituents.all[index];
                    let target = Occurrence::Attribute(Place::LHS, attributes[&symbol]);
                    let mut rule = Rule { defines: [target].into(), ..Rule::default() };
                    let has_value = transport.type_name.is_some();
                    let is_used = |&each: &_| has_value && self.out.has_value(production, each);
                    let (uses, after): (Vec<_>, _) = occurrences.into_iter().partition(is_used);
                    rule.is_copy = is_exact && uses.len() == 1 && after.is_empty();
                    (rule.uses, rule.after) = (uses.into(), after);
                    let by = if *is_single { "`CONSTITUENT`" } else { "`CONSTITUENTS`" };
                    self.out.add_implied(production, rule, by, transport.anchor);
                }
                self.out.within_limit()?;
            }
        }
        Ok(())
    }
}
