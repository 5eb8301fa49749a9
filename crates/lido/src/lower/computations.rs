//! Puts each computation into the productions that execute it.
//!
//! A rule's own computation overrides a symbol's, and a symbol's overrides that of a class it
//! inherits. Plain computations are never overridden, and accumulating ones are joined into one.

use ag_frontend::{Anchor, Code, Diagnostic, Role, Target};
use ag_grammar::{Local, LocalId, Occurrence, Place, ProductionId, RuleId, SymbolId};
use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::{SmolStr, format_smolstr};

use super::attributes::GENERATED_TREE;
use super::entities::EntityId;
use super::output::change_to;
use super::symbol_computations::{NAMED_HOLDER, RULE_ATTRIBUTE};
use super::tree_grammar::Misfit;
use super::{INVALID_COMPUTATION, Lowering, Step, TYPE_CONFLICT};
use crate::syntax::ast::{Access, Computation, Holder, Mode, Name, SymbolRef};

const OFFERED_INDICES: usize = 5;

/// The production that executes a computation, and how it came there.
#[derive(Clone, Copy)]
pub(super) struct Site {
    pub production: ProductionId,
    /// For a symbol computation, the place of its symbol and the symbol or class that has it.
    pub symbol: Option<(Place, EntityId)>,
}

impl Site {
    pub(super) fn upper_place(self) -> Option<Place> {
        self.symbol.map(|(place, _)| place).filter(|place| !place.is_lhs())
    }
}

/// What becomes one rule.
pub(super) struct Instance<'a> {
    pub target: Option<Occurrence>,
    /// Several only if they accumulate.
    pub parts: Vec<(Site, &'a Computation)>,
}

#[derive(Default)]
pub(super) struct Placed<'a> {
    pub instances: IndexVec<ProductionId, Vec<Instance<'a>>>,
    /// The instance that defines each occurrence.
    pub definitions: FxHashMap<(ProductionId, Occurrence), usize>,
    /// The symbol computations that some production executes.
    pub executed: FxHashSet<(SymbolId, Anchor)>,
    pub locals: FxHashMap<(ProductionId, SmolStr), LocalId>,
    /// The attribute names of targets that stand for no occurrence, and may be meant for any.
    pub misplaced: FxHashSet<(ProductionId, &'a str)>,
    /// Each computation marked `BOTTOMUP`, and its rule.
    pub bottom_up: Vec<(ProductionId, RuleId, &'a Computation)>,
    /// The rules that call a function, and so are more than a dependency.
    pub calling: FxHashSet<(ProductionId, RuleId)>,
}

impl<'a> Lowering<'a> {
    pub(super) fn place_computations(&mut self) -> Step {
        for symbol in self.symbols.indices() {
            self.sort_symbol_computations(symbol);
            self.out.within_limit()?;
        }
        for production in self.shapes.indices() {
            self.computations.instances.push(vec![]);
            for block in self.shapes[production].blocks.clone() {
                for computation in &block.body.computations {
                    self.place(Site { production, symbol: None }, computation);
                }
            }
            for (place, symbol) in
                self.grammar().productions[production].places().collect::<Vec<_>>()
            {
                let facts = &self.symbols[symbol];
                for (owner, computation) in
                    if place.is_lhs() { &facts.lower } else { &facts.upper }.clone()
                {
                    self.place(Site { production, symbol: Some((place, owner)) }, computation);
                }
                self.out.within_limit()?;
            }
        }
        Ok(())
    }

    fn sort_symbol_computations(&mut self, symbol: SymbolId) {
        let lineage = self.symbols[symbol].lineage.iter();
        let blocks =
            lineage.flat_map(|&id| self.entities[id].blocks.iter().map(move |&it| (id, it)));
        let all =
            blocks.flat_map(|(id, block)| block.computations().iter().map(move |it| (id, it)));
        let all: Vec<_> = all.collect();
        self.out.spend(all.len());
        for &(owner, computation) in &all {
            let is_upper = match computation.target.as_ref().or(computation.iterated.as_ref()) {
                Some(target) => self.defines_in_upper_context(symbol, target),
                None => Some(false),
            };
            let facts = &mut self.symbols[symbol];
            match is_upper {
                Some(true) => facts.upper.push((owner, computation)),
                Some(false) => facts.lower.push((owner, computation)),
                None => {}
            }
        }
        // Reading an attribute declares it, even if every rule overrides the reader.
        for read in all.iter().flat_map(|(_, computation)| computation.reads()) {
            let name = &read.attribute;
            let is_plain = self.chain_named(name).is_none() && name.text != GENERATED_TREE;
            if matches!(read.holder, Holder::This(_))
                && is_plain
                && self.attribute(symbol, name).is_none()
            {
                self.offer_including(symbol, read);
            }
        }
    }

    fn place(&mut self, site: Site, computation: &'a Computation) {
        self.out.spend(1 + computation.operands.len());
        let production = site.production;
        let target = computation.target.as_ref().and_then(|access| {
            let target = self.resolve_target(site, access, computation.mode)?;
            self.check_mode(production, target, computation);
            Some((access, target))
        });
        if let Some(access) = computation.target.as_ref().filter(|_| target.is_none()) {
            self.computations.misplaced.insert((production, &access.attribute.text));
            if site.symbol.is_some() {
                return;
            }
        }
        let instances = &mut self.computations.instances[production];
        let next = instances.len();
        let index = target.map_or(next, |(_, target)| {
            *self.computations.definitions.entry((production, target)).or_insert(next)
        });
        let mut instance =
            Instance { target: target.map(|t| t.1), parts: vec![(site, computation)] };
        if let Some(earlier) = instances.get_mut(index) {
            let (earlier_site, first) = earlier.parts[0];
            if (first.mode, computation.mode) == (Mode::Accumulate, Mode::Accumulate) {
                earlier.parts.append(&mut instance.parts);
            } else if earlier_site.symbol != site.symbol {
                return;
            } else if let Some((_, target)) = target {
                // It stays as a plain computation, so that what it reads is still checked.
                instances.push(Instance { target: None, ..instance });
                let label = self.grammar().occurrence_label(production, target);
                let message = format!("`{label}` is computed twice");
                let error = Diagnostic::error(Code::DUPLICATE_RULE, computation.head, message);
                self.out.report(error.with_related(first.head, "first here"));
            }
        } else {
            instances.push(instance);
        }
        if let Some((access, target)) = target {
            self.out.refer(
                &access.attribute,
                Target::Occurrence(production, target),
                Role::Definition,
            );
            if computation.mode == Mode::ChainStart && index == next {
                self.start_chain(production, target, access);
            }
        }
        if let Some((place, _)) = site.symbol {
            self.computations
                .executed
                .insert((self.symbol_at(production, place), computation.whole));
        }
    }

    fn check_mode(
        &mut self,
        production: ProductionId,
        target: Occurrence,
        computation: &Computation,
    ) {
        let accumulates = computation.mode == Mode::Accumulate;
        if accumulates && self.out.has_value(production, target) {
            let label = self.grammar().occurrence_label(production, target);
            let message =
                format!("`{label}` has a value, and only a `VOID` attribute can accumulate");
            return self.out.error(TYPE_CONFLICT, computation.head, message);
        }
        let own = (computation.mode, computation.head);
        let facts = target.attribute().and_then(|id| self.attributes.get_mut(&id));
        let Some(facts) = facts else { return };
        let (mode, first) = *facts.defined_by.get_or_insert(own);
        if accumulates != (mode == Mode::Accumulate)
            && !std::mem::replace(&mut facts.is_faulty, true)
        {
            let label = self.grammar().occurrence_label(production, target);
            let message = format!("`{label}` is computed both with `=` and with `+=`");
            let error = Diagnostic::error(INVALID_COMPUTATION, computation.head, message);
            self.out.report(error.with_related(first, "the other way here"));
        }
    }

    fn resolve_target(&mut self, site: Site, access: &'a Access, mode: Mode) -> Option<Occurrence> {
        let name = &access.attribute;
        if let Some(chain) = self.chain_named(name) {
            return self.define_chain(site, chain, access, mode);
        }
        match access.holder {
            _ if mode == Mode::ChainStart => return self.not_a_chain(name),
            Holder::Head | Holder::Tail => return self.not_a_chain(name),
            Holder::Rhs => return self.invalid(access.whole, "`RHS` can only be read"),
            Holder::Rule => return self.rule_attribute(site, access, true),
            Holder::Symbol(_) | Holder::This(_) => {}
        }
        let place = self.holder_place(site, access)?;
        if name.text == GENERATED_TREE {
            return self.generated_tree(site, place, access);
        }
        let attribute = self.attribute(self.symbol_at(site.production, place), name)?;
        let occurrence = Occurrence::Attribute(place, attribute);
        if !self.grammar().is_output(occurrence) {
            // Its kind conflict is reported.
            self.out.refer(name, Target::Occurrence(site.production, occurrence), Role::Definition);
            return None;
        }
        Some(occurrence)
    }

    pub(super) fn invalid<T>(&mut self, anchor: Anchor, message: impl Into<String>) -> Option<T> {
        self.out.error(INVALID_COMPUTATION, anchor, message);
        None
    }

    /// The place that `X.`, `X[2].`, `THIS.`, `SYNT.` or `INH.` means.
    pub(super) fn holder_place(&mut self, site: Site, access: &Access) -> Option<Place> {
        match (&access.holder, site.symbol) {
            (Holder::This(_), Some((place, _))) => Some(place),
            (Holder::Symbol(symbol), None) => self.place_in_rule(site.production, symbol),
            (_, Some(_)) => self.invalid(access.whole, NAMED_HOLDER),
            (_, None) => self.invalid(
                access.whole,
                "`THIS`, `SYNT` and `INH` belong in symbol computations: a rule names the symbol",
            ),
        }
    }

    /// `None` for a terminal, too, whose misuse is reported once for all.
    pub(super) fn place_in_rule(
        &mut self,
        production: ProductionId,
        symbol: &SymbolRef,
    ) -> Option<Place> {
        let (shape, name) = (&self.shapes[production], &symbol.name);
        let text = &name.text;
        let message = match shape.place_of(symbol) {
            Ok(place) => return place,
            Err(_) if shape.is_damaged => return None,
            Err(Misfit::Index(1)) => format!("`{text}` occurs only once in this rule"),
            Err(Misfit::Index(count)) => {
                format!(
                    "`{text}` occurs {count} times in this rule: write `{text}[1]` to `{text}[{count}]`"
                )
            }
            Err(Misfit::Absent)
                if shape.is_list() && shape.blocks[0].symbols().any(|s| s.text == *text) =>
            {
                format!("`{text}` is an element of the list, which only `CONSTITUENTS` can reach")
            }
            Err(Misfit::Absent) => format!("`{text}` does not occur in this rule"),
        };
        let mut error = Diagnostic::error(Code::UNDEFINED_SYMBOL, name.anchor, message);
        if let (Some(places), None) = (shape.places.get(&**text), symbol.index) {
            let indexed =
                (1..=places.len().min(OFFERED_INDICES)).map(|index| format!("{text}[{index}]"));
            error.fixes.extend(indexed.map(|text| change_to(name.anchor, text)));
            self.out.report(error);
        } else {
            self.out.report(self.out.suggest(error, name, shape.places.keys().copied()));
        }
        None
    }

    pub(super) fn rule_attribute(
        &mut self,
        site: Site,
        access: &Access,
        defines: bool,
    ) -> Option<Occurrence> {
        let (production, name) = (site.production, &access.attribute);
        if site.symbol.is_some() {
            return self.invalid(access.whole, RULE_ATTRIBUTE);
        }
        if name.text == GENERATED_TREE {
            return self.invalid(access.whole, "`GENTREE` belongs to a symbol marked with `$`");
        }
        if defines {
            let (_, has_value) = self.type_of(self.defaults.attrs.get(&*name.text).copied(), name);
            let label = format_smolstr!(".{}", name.text);
            return Some(
                self.local(production, Local { name: name.text.clone(), label, has_value }),
            );
        }
        let found = self.computations.locals.get(&(production, name.text.clone()));
        if found.is_none() && !self.shapes[production].is_damaged && !self.unseen.text {
            self.report_undefined_local(production, name);
            // Its other uses have the same cause.
            let label = format_smolstr!(".{}", name.text);
            self.local(production, Local { name: name.text.clone(), label, has_value: true });
            return None;
        }
        found.copied().map(Occurrence::Local)
    }

    fn report_undefined_local(&mut self, production: ProductionId, name: &Name) {
        let message = format!("nothing in this rule computes `.{}`", name.text);
        let error = Diagnostic::error(Code::UNDEFINED_ATTRIBUTE, name.anchor, message);
        let locals = self.grammar().productions[production].locals.iter();
        let candidates = locals.filter_map(|local| local.label.strip_prefix('.'));
        self.out.report(self.out.suggest(error, name, candidates));
    }

    pub(super) fn local(&mut self, production: ProductionId, local: Local) -> Occurrence {
        let locals = &mut self.out.grammar.productions[production].locals;
        let known = self.computations.locals.entry((production, local.name.clone()));
        Occurrence::Local(*known.or_insert_with(|| locals.push(local)))
    }
}
