//! Gives each nonterminal its attributes, with their kinds and types.
//!
//! LIDO declares an attribute by using it. Its kind follows from a `SYMBOL` declaration, from
//! `SYNT.` or `INH.`, from the place where a rule defines it, and failing those from `ATTR`. Its
//! type follows from `SYMBOL`, failing that from `ATTR`, and is otherwise `VOID`.

use ag_frontend::{Anchor, AttributeSource, Code, Diagnostic};
use ag_grammar::{AttributeId, Kind, SymbolId};
use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

use super::output::change_to;
use super::{Lowering, Step, TYPE_CONFLICT};
use crate::syntax::ast::{Access, Computation, Context, Holder, Mode, Name, Source, TypedNames};

pub(super) const VOID: &str = "VOID";
pub(super) const GENERATED_TREE: &str = "GENTREE";

/// A name in a declaration.
#[derive(Clone, Copy)]
pub(super) struct Declared<'a> {
    pub name: &'a Name,
    pub group: &'a TypedNames,
}

#[derive(Default)]
pub(super) struct Defaults<'a> {
    pub attrs: FxHashMap<&'a str, Declared<'a>>,
    kinds: FxHashMap<&'a str, Kind>,
    by_symbol: FxHashMap<(SymbolId, &'a str), Declared<'a>>,
    /// Names without a type here whose value is read, so that unseen text must give them one.
    read_as_values: FxHashSet<&'a str>,
}

pub(super) struct AttributeFacts {
    /// What settled its kind.
    kind_source: Anchor,
    /// An error about it is out, and others would only follow from that.
    pub is_faulty: bool,
    /// A class that the symbol inherits declares it or marks it with `SYNT` or `INH`.
    pub is_from_class: bool,
    /// How the first computation of it defines it.
    pub defined_by: Option<(Mode, Anchor)>,
}

impl<'a> Lowering<'a> {
    pub(super) fn declare_attributes(&mut self) -> Step {
        self.collect_defaults();
        self.declare_chains();
        let mut yielding = vec![];
        for symbol in self.symbols.indices() {
            self.declare_by_symbol_blocks(symbol, &mut yielding);
            self.out.within_limit()?;
        }
        for production in self.shapes.indices() {
            for block in self.shapes[production].blocks.clone() {
                for target in block.body.computations.iter().flat_map(|each| &each.target) {
                    if let Holder::Symbol(holder) = &target.holder
                        && let Ok(Some(place)) = self.shapes[production].place_of(holder)
                    {
                        let kind = if place.is_lhs() { Kind::Synthesized } else { Kind::Inherited };
                        self.declare(self.symbol_at(production, place), &target.attribute, kind);
                    }
                }
            }
            self.out.within_limit()?;
        }
        for (symbol, name) in yielding {
            if !self.attribute_named.contains_key(&(symbol, &*name.text)) {
                self.declare(symbol, name, Kind::Inherited);
            }
        }
        self.check_kindless();
        Ok(())
    }

    fn collect_defaults(&mut self) {
        for declared in declared_names(self.each(|part| &part.attrs)) {
            let name = declared.name;
            let first = *self.defaults.attrs.entry(&name.text).or_insert(declared);
            self.check_same_type(first, declared);
            if let Some(kind) = declared.group.kind
                && *self.defaults.kinds.entry(&name.text).or_insert(kind) != kind
            {
                let message = format!("`{}` is declared both `SYNT` and `INH`", name.text);
                self.out.error(Code::KIND_CONFLICT, name.anchor, message);
            }
        }
        let mut terminals = FxHashMap::default();
        for declared in declared_names(self.each(|part| &part.terms)) {
            self.check_same_type(
                *terminals.entry(&declared.name.text).or_insert(declared),
                declared,
            );
        }
        if self.unseen.classes {
            let operands = self.written_computations().into_iter().flat_map(|each| &each.operands);
            for operand in operands {
                let names = &mut self.defaults.read_as_values;
                let is_read = match &operand.source {
                    Source::Constituents(constituents) => constituents.with.is_some(),
                    _ => false,
                };
                if is_read || operand.context == Context::Value {
                    let remote = operand.source.remote().into_iter().flat_map(|r| &r.attributes);
                    names.extend(remote.map(|(_, name)| &*name.text));
                    if let Source::Attribute(access) = &operand.source {
                        names.insert(&access.attribute.text);
                    }
                }
            }
        }
    }

    pub(super) fn check_same_type(&mut self, first: Declared<'_>, second: Declared<'_>) {
        if let (Some(old), Some(new)) = (&first.group.type_name, &second.group.type_name)
            && old != new
        {
            let message = format!("`{}` is declared as `{old}` and as `{new}`", first.name.text);
            let error = Diagnostic::error(TYPE_CONFLICT, second.name.anchor, message);
            self.out.report(error.with_related(first.name.anchor, format!("`{old}` here")));
        }
    }

    /// `yielding` gets what a class declares inherited for a symbol that may turn out to be the root.
    fn declare_by_symbol_blocks(
        &mut self,
        symbol: SymbolId,
        yielding: &mut Vec<(SymbolId, &'a Name)>,
    ) {
        let lineage = self.symbols[symbol].lineage.iter();
        let blocks = lineage.flat_map(|&id| self.entities[id].blocks.iter().map(move |&b| (id, b)));
        let blocks: Vec<_> = blocks.collect();
        let declared = || declared_names(blocks.iter().flat_map(|(_, block)| &block.attributes));
        for declared in declared() {
            self.out.spend(1);
            let name = &*declared.name.text;
            let first = *self.defaults.by_symbol.entry((symbol, name)).or_insert(declared);
            self.check_same_type(first, declared);
        }
        for &(owner, block) in &blocks {
            let declared = declared_names(&block.attributes);
            let declared = declared.filter_map(|each| Some((each.name, each.group.kind?)));
            let accesses = block.computations().iter().flat_map(Computation::accesses);
            let marked = accesses.filter_map(|access| match access.holder {
                Holder::This(kind) => Some((&access.attribute, kind?)),
                _ => None,
            });
            // The root has no upper context, so it does a class's upper computations itself.
            let is_class = self.entities[owner].symbol.is_none();
            let turns = is_class && Some(symbol) == self.root;
            for (name, kind) in declared.chain(marked) {
                self.out.spend(1);
                if is_class
                    && kind == Kind::Inherited
                    && self.root.is_none()
                    && self.out.parents[symbol].is_empty()
                {
                    yielding.push((symbol, name));
                    continue;
                }
                self.declare(symbol, name, if turns { Kind::Synthesized } else { kind });
                if let Some(&id) = self.attribute_named.get(&(symbol, &*name.text)) {
                    self.facts(id).is_from_class |= is_class;
                }
            }
        }
    }

    fn declare(&mut self, symbol: SymbolId, name: &'a Name, kind: Kind) {
        if self.chain_named(name).is_some() || name.text == GENERATED_TREE {
            return;
        }
        let existing = self.attribute_named.get(&(symbol, &*name.text)).copied();
        let id = existing.unwrap_or_else(|| self.add_written(symbol, name, kind));
        let (known, label) =
            (self.grammar().attributes[id].kind, || self.grammar().attribute_label(id));
        let error = if known != kind {
            kind_conflict(&label(), (name, kind), (self.attributes[&id].kind_source, known))
        } else if kind == Kind::Inherited && Some(symbol) == self.root {
            let message =
                format!("`{}` cannot be inherited, since nothing is above the root", label());
            Diagnostic::error(Code::KIND_CONFLICT, name.anchor, message)
        } else {
            return;
        };
        if !std::mem::replace(&mut self.facts(id).is_faulty, true) {
            self.out.report(error);
        }
    }

    pub(super) fn facts(&mut self, attribute: AttributeId) -> &mut AttributeFacts {
        self.attributes.get_mut(&attribute).expect("only written attributes are asked about")
    }

    fn add_written(&mut self, symbol: SymbolId, name: &'a Name, kind: Kind) -> AttributeId {
        let declared = self.defaults.by_symbol.get(&(symbol, &*name.text));
        let declared = declared.or(self.defaults.attrs.get(&*name.text)).copied();
        let (type_name, has_value) = self.type_of(declared, name);
        let anchor = declared.map_or(name.anchor, |declared| declared.name.anchor);
        let id = self.out.add_attribute(
            symbol,
            name.text.clone(),
            kind,
            AttributeSource { anchor, type_name },
        );
        self.out.grammar.attributes[id].has_value = has_value;
        self.attribute_named.insert((symbol, &name.text), id);
        let facts = AttributeFacts {
            kind_source: name.anchor,
            is_faulty: false,
            is_from_class: false,
            defined_by: None,
        };
        self.attributes.insert(id, facts);
        id
    }

    /// The type if it is known, and whether there is a value.
    pub(super) fn type_of(
        &self,
        declared: Option<Declared<'_>>,
        name: &Name,
    ) -> (Option<SmolStr>, bool) {
        match declared.map(|declared| declared.group.type_name.clone()) {
            Some(type_name) => (type_name.clone(), type_name.as_deref() != Some(VOID)),
            None if self.defaults.read_as_values.contains(&*name.text) => (None, true),
            None => (Some(SmolStr::new_static(VOID)).filter(|_| !self.unseen.classes), false),
        }
    }

    /// The attribute that a computation means. Reports it if there is none.
    pub(super) fn attribute(&mut self, symbol: SymbolId, name: &'a Name) -> Option<AttributeId> {
        if let Some(&id) = self.attribute_named.get(&(symbol, &*name.text)) {
            return Some(id);
        }
        if let Some(&kind) = self.defaults.kinds.get(&*name.text) {
            let kind = if Some(symbol) == self.root { Kind::Synthesized } else { kind };
            return Some(self.add_written(symbol, name, kind));
        }
        self.report_undefined_attribute(symbol, name);
        None
    }

    /// A declaration that gives a type and no kind promises an attribute all the same.
    fn check_kindless(&mut self) {
        for symbol in self.symbols.indices() {
            let lineage = self.symbols[symbol].lineage.iter();
            let blocks: Vec<_> = lineage.flat_map(|&id| self.entities[id].blocks.clone()).collect();
            for declared in declared_names(blocks.iter().flat_map(|block| &block.attributes)) {
                if self.chain_named(declared.name).is_none() {
                    self.attribute(symbol, declared.name);
                }
            }
        }
    }

    /// Whether `THIS.a = ...` and the like belong to the contexts above the symbol. `None` if the
    /// kind of the attribute is unknown.
    pub(super) fn defines_in_upper_context(
        &mut self,
        symbol: SymbolId,
        target: &'a Access,
    ) -> Option<bool> {
        let name = &target.attribute;
        let Holder::This(written) = target.holder else { return Some(false) };
        if self.chain_named(name).is_some() {
            return Some(written == Some(Kind::Inherited));
        }
        if name.text == GENERATED_TREE {
            return Some(true);
        }
        let is_known = self.attribute_named.contains_key(&(symbol, &*name.text))
            || self.defaults.kinds.contains_key(&*name.text);
        if !is_known && self.grammar().roots.contains(&symbol) {
            // Nothing is above the root, so its attributes need no mark.
            self.add_written(symbol, name, Kind::Synthesized);
        } else if !is_known && !self.symbols[symbol].is_open && !self.unseen.rules {
            let message = format!(
                "nothing tells the kind of `{0}`: write `SYNT.{0}` or `INH.{0}`",
                name.text
            );
            let mut error = Diagnostic::error(Code::UNDEFINED_ATTRIBUTE, name.anchor, message);
            let marked = ["SYNT", "INH"].map(|kind| format!("{kind}.{}", name.text));
            error.fixes.extend(marked.map(|text| change_to(target.whole, text)));
            self.out.report(error);
        }
        let id = self.attribute(symbol, name)?;
        Some(self.grammar().attributes[id].kind == Kind::Inherited)
    }
}

pub(super) fn declared_names<'a>(
    groups: impl IntoIterator<Item = &'a TypedNames>,
) -> impl Iterator<Item = Declared<'a>> {
    groups
        .into_iter()
        .flat_map(|group| group.names.iter().map(move |name| Declared { name, group }))
}

pub(super) fn kind_conflict(label: &str, here: (&Name, Kind), other: (Anchor, Kind)) -> Diagnostic {
    let ((name, kind), (anchor, known)) = (here, other);
    let message = format!("`{label}` is {} here, and {} elsewhere", kind.name(), known.name());
    Diagnostic::error(Code::KIND_CONFLICT, name.anchor, message)
        .with_related(anchor, format!("{} here", known.name()))
}
