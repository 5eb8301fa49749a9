//! Expands chains into a pair of attributes, inherited and synthesized, threaded left to right.
//!
//! A symbol gets the inherited one only if something at or below it reads the chain, and the
//! synthesized one only if it can change the chain and something reads that. A chain passes by any
//! other subtree, which changes no dependency in any tree.

mod declarations;
mod starts;

use ag_frontend::{Anchor, Code, Diagnostic};
use ag_grammar::{AttributeId, Kind, Local, Occurrence, Place, ProductionId, SymbolId};
use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::format_smolstr;

use super::computations::Site;
use super::output::Transport;
use super::symbol_computations::UPPER_CHAIN;
use super::{CHAIN_START, Lowering, Step};
use crate::syntax::ast::{Access, Holder, Mode, Name};

index_vec::define_index_type! { pub(super) struct ChainId = u32; }

#[derive(Default)]
pub(super) struct Chains<'a> {
    all: IndexVec<ChainId, Chain>,
    named: FxHashMap<&'a str, ChainId>,
}

struct Chain {
    transport: Transport,
    attributes: FxHashMap<(SymbolId, Kind), AttributeId>,
    /// The values of `attributes`, in the order they were added.
    carriers: Vec<AttributeId>,
    /// Where each `CHAINSTART` begins. In a production without children that is the first child's
    /// place all the same.
    starts: FxHashMap<ProductionId, (Place, Anchor)>,
    /// `HEAD` in productions without children.
    heads: FxHashMap<ProductionId, Occurrence>,
    accesses: Vec<Touch>,
    /// The symbols that can pass on something else than they were given.
    writers: FxHashSet<SymbolId>,
    /// A faulty `CHAINSTART` is reported, and explains whatever is not started.
    is_misstarted: bool,
}

/// A computation's access to a chain.
#[derive(Clone, Copy)]
struct Touch {
    production: ProductionId,
    place: Place,
    defines: bool,
    anchor: Anchor,
}

const FIRST: Place = Place(1);

impl Chains<'_> {
    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        self.named.keys().copied()
    }

    pub(super) fn attribute(
        &self,
        name: &str,
        symbol: SymbolId,
        kind: Kind,
    ) -> Option<AttributeId> {
        self.all[*self.named.get(name)?].attributes.get(&(symbol, kind)).copied()
    }
}

impl<'a> Lowering<'a> {
    pub(super) fn chain_named(&self, name: &Name) -> Option<ChainId> {
        self.chains.named.get(&*name.text).copied()
    }

    pub(super) fn not_a_chain<T>(&mut self, name: &Name) -> Option<T> {
        let message = format!("no `CHAIN` declares `{}`", name.text);
        let error = Diagnostic::error(Code::UNDEFINED_ATTRIBUTE, name.anchor, message);
        self.out.report(self.out.suggest(error, name, self.chains.names()));
        None
    }

    fn carry_chain(
        &mut self,
        id: ChainId,
        production: ProductionId,
        place: Place,
        kind: Kind,
    ) -> Occurrence {
        let (symbol, chain) = (self.symbol_at(production, place), &mut self.chains.all[id]);
        let attribute = *chain.attributes.entry((symbol, kind)).or_insert_with(|| {
            let attribute = self.out.add_transport(symbol, kind, &chain.transport);
            chain.carriers.push(attribute);
            attribute
        });
        Occurrence::Attribute(place, attribute)
    }

    /// The places that an access means. `HEAD` and `TAIL` mean `FIRST` where there is no child.
    fn chain_places(&mut self, site: Site, access: &Access) -> Option<Vec<Place>> {
        let children = self.grammar().productions[site.production].children.len();
        match access.holder {
            _ if site.upper_place().is_some() => self.invalid(access.whole, UPPER_CHAIN),
            Holder::Rule => self.invalid(access.whole, "a chain cannot be a rule attribute"),
            Holder::Head | Holder::Tail
                if children == 0
                    && site.symbol.is_none()
                    && !self.may_have_more_children(site.production) =>
            {
                self.invalid(access.whole, "`HEAD` and `TAIL` need a nonterminal on the right side")
            }
            Holder::Head => Some(vec![FIRST]),
            Holder::Tail => Some(vec![Place::child(children.saturating_sub(1))]),
            Holder::Rhs => self.right_side(site, access),
            Holder::Symbol(_) | Holder::This(_) => Some(vec![self.holder_place(site, access)?]),
        }
    }

    pub(super) fn define_chain(
        &mut self,
        site: Site,
        id: ChainId,
        access: &Access,
        mode: Mode,
    ) -> Option<Occurrence> {
        if matches!(access.holder, Holder::Tail | Holder::Rhs) {
            return self.invalid(access.whole, "`TAIL` and `RHS` can only be read");
        }
        if mode == Mode::Accumulate {
            return self.invalid(access.whole, "a chain cannot accumulate");
        }
        let (production, place) = (site.production, self.chain_places(site, access)?[0]);
        if mode == Mode::ChainStart && place.is_lhs() {
            let message = "a chain starts on the right side of a rule, or at `HEAD`";
            self.out.error(CHAIN_START, access.whole, message);
            self.chains.all[id].is_misstarted = true;
            return None;
        }
        let has_children = !self.grammar().productions[production].children.is_empty();
        let touch = Touch { production, place, defines: true, anchor: access.whole };
        self.chains.all[id].accesses.extend((place.is_lhs() || has_children).then_some(touch));
        if place.is_lhs() {
            return Some(self.carry_chain(id, production, place, Kind::Synthesized));
        }
        if has_children {
            return Some(self.carry_chain(id, production, place, Kind::Inherited));
        }
        let (name, has_value) =
            (&access.attribute.text, self.chains.all[id].transport.type_name.is_some());
        let local = Local { name: name.clone(), label: format_smolstr!("HEAD.{name}"), has_value };
        let head = self.local(production, local);
        self.chains.all[id].heads.insert(production, head);
        Some(head)
    }

    /// Finds the symbols that can change each chain, once every definition is placed.
    pub(super) fn survey_chains(&mut self) -> Step {
        for id in self.chains.all.indices() {
            let chain = &self.chains.all[id];
            let is_outer = |touch: &&Touch| {
                touch.place.is_lhs() || !chain.starts.contains_key(&touch.production)
            };
            let seeds = chain.accesses.iter().filter(|touch| touch.defines).filter(is_outer);
            let seeds = seeds.map(|touch| self.symbol_at(touch.production, Place::LHS));
            let seeds = seeds.chain(
                self.settings.is_like_liga.then(|| self.chain_holders(id)).into_iter().flatten(),
            );
            let writers =
                self.spread_upwards(seeds, |production, _| !chain.starts.contains_key(&production));
            self.chains.all[id].writers = writers;
            self.out.within_limit()?;
        }
        Ok(())
    }

    /// Each symbol at which a computation reads or defines the chain.
    fn chain_holders(&self, id: ChainId) -> Vec<SymbolId> {
        let mut holders = vec![];
        for (production, instances) in self.computations.instances.iter_enumerated() {
            self.out.spend(instances.len());
            let last = self.grammar().productions[production].children.len();
            for (site, computation) in instances.iter().flat_map(|instance| &instance.parts) {
                let accesses = computation.accesses();
                for access in accesses.filter(|it| self.chain_named(&it.attribute) == Some(id)) {
                    let place = match &access.holder {
                        Holder::Symbol(symbol) => {
                            self.shapes[production].place_of(symbol).ok().flatten()
                        }
                        Holder::Head => Some(Place(last.min(1) as u32)),
                        Holder::Tail => Some(Place(last as u32)),
                        _ => site.symbol.map(|(place, _)| place),
                    };
                    holders.extend(place.map(|place| self.symbol_at(production, place)));
                }
            }
        }
        holders
    }

    pub(super) fn read_chain(
        &mut self,
        site: Site,
        id: ChainId,
        access: &Access,
    ) -> Option<Vec<Occurrence>> {
        if access.holder == Holder::Head {
            return self.invalid(access.whole, "`HEAD` can only be defined");
        }
        let production = site.production;
        let places = self.chain_places(site, access)?;
        let read = |place| {
            let touch = Touch { production, place, defines: false, anchor: access.whole };
            self.chains.all[id].accesses.push(touch);
            self.chain_after(id, production, place.index())
        };
        Some(places.into_iter().map(read).collect())
    }

    /// What holds the chain once it has passed the first `passed` children.
    fn chain_after(&mut self, id: ChainId, production: ProductionId, passed: usize) -> Occurrence {
        let chain = &self.chains.all[id];
        if let Some(&head) = chain.heads.get(&production).filter(|_| passed > 0) {
            return head;
        }
        for (index, child) in
            self.grammar().productions[production].children.iter().enumerate().take(passed).rev()
        {
            self.out.spend(1);
            let place = Place::child(index);
            if chain.writers.contains(&child.symbol) {
                return self.carry_chain(id, production, place, Kind::Synthesized);
            }
            let given = chain.attributes.get(&(child.symbol, Kind::Inherited));
            let given = given.map(|&attribute| Occurrence::Attribute(place, attribute));
            if let Some(given) = given.filter(|&given| self.is_computed(production, given)) {
                return given;
            }
        }
        self.carry_chain(id, production, Place::LHS, Kind::Inherited)
    }

    fn is_computed(&self, production: ProductionId, occurrence: Occurrence) -> bool {
        self.computations.definitions.contains_key(&(production, occurrence))
    }

    pub(super) fn expand_chains(&mut self) -> Step {
        for id in self.chains.all.indices() {
            let mut next = 0;
            while let Some(&attribute) = self.chains.all[id].carriers.get(next) {
                next += 1;
                let (symbol, kind) = (
                    self.grammar().attributes[attribute].symbol,
                    self.grammar().attributes[attribute].kind,
                );
                let contexts = match kind {
                    Kind::Inherited => self.out.parents[symbol].clone(),
                    Kind::Synthesized => self.grammar().symbols[symbol]
                        .productions
                        .iter()
                        .map(|&lower| (lower, Place::LHS))
                        .collect(),
                };
                for (production, place) in contexts {
                    self.pass_chain(id, production, place, attribute);
                    self.out.within_limit()?;
                }
            }
            self.check_started(id);
        }
        Ok(())
    }

    fn pass_chain(
        &mut self,
        id: ChainId,
        production: ProductionId,
        place: Place,
        attribute: AttributeId,
    ) {
        let target = Occurrence::Attribute(place, attribute);
        if self.is_computed(production, target) {
            return;
        }
        let passed = match place.child_index() {
            Some(index) => index,
            // A chain that starts here is another one, which the outer chain passes by.
            None if self.chains.all[id].starts.contains_key(&production) => 0,
            // Without children only `TAIL` reads `HEAD`. So it is in LIGA, if not in its manual.
            None => self.grammar().productions[production].children.len(),
        };
        let source = self.chain_after(id, production, passed);
        let transport = &self.chains.all[id].transport;
        self.out.add_implied(
            production,
            transport.pass(target, source),
            "`CHAIN`",
            transport.anchor,
        );
    }
}
