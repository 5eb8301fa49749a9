//! One production: its children, and the order in which its rules are gathered.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use ag_frontend::{
    Anchor, Diagnostic, NameKind, Origin, Role, RuleSource, Severity, Target, limits,
};
use ag_grammar::{
    Local, LocalId, Occurrence, Place, Production, ProductionId, Rule, RuleId, SymbolId,
};
use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::{SmolStr, SmolStrBuilder, format_smolstr};

use super::report::MISSING_SIGNATURE;
use super::{Lowering, ProductionDetails, TooLarge};
use crate::items::{self, Field, Holder, RuleBlock, Statement, Word};

/// The names of one production, and what is known of it so far.
pub(super) struct Scope<'l, 'a> {
    pub(super) lowering: &'l mut Lowering<'a>,
    pub(super) id: ProductionId,
    pub(super) production: Production,
    pub(super) blocks: &'l [(&'a Arc<RuleBlock>, bool)],
    /// Its constructor's fields, without repeats.
    pub(super) fields: Vec<&'a Field>,
    pub(super) members: FxHashMap<&'a str, Member<'a>>,
    pub(super) locals: FxHashMap<&'a str, LocalId>,
    /// The locals that hold the trees of `inst` children.
    pub(super) instances: FxHashMap<&'a str, LocalId>,
    /// What a written rule or a `UNIQUEREF` defines.
    pub(super) defined: FxHashSet<Occurrence>,
    /// The children that each child of a `MERGE` is made of.
    pub(super) merges: FxHashMap<Place, Vec<Place>>,
    /// The children that go into a `MERGE`, whose results no rule may read.
    pub(super) merged: FxHashSet<Place>,
    /// A holder that continued rules share is referred to once.
    pub(super) last_holder: Option<Anchor>,
}

#[derive(Clone, Copy)]
pub(super) struct Member<'a> {
    pub(super) anchor: Anchor,
    /// `None` for a field that holds a plain value.
    pub(super) place: Option<Place>,
    /// The field of the constructor, which an `inst` child may replace.
    pub(super) field: Option<&'a Field>,
}

impl Lowering<'_> {
    pub(super) fn lower_production(
        &mut self,
        id: ProductionId,
    ) -> Result<ProductionDetails, TooLarge> {
        let known = &self.grammar.productions[id];
        let production = Production::new(known.name.clone(), known.lhs, known.lhs_name.clone());
        let blocks = std::mem::take(&mut self.constructors[id].blocks);
        let mut scope = Scope {
            lowering: self,
            id,
            production,
            blocks: &blocks,
            fields: vec![],
            members: FxHashMap::default(),
            locals: FxHashMap::default(),
            instances: FxHashMap::default(),
            defined: FxHashSet::default(),
            merges: FxHashMap::default(),
            merged: FxHashSet::default(),
            last_holder: None,
        };
        scope.add_children();
        scope.add_merged_children();
        scope.reserve()?;
        let written = scope.resolve_targets();
        scope.add_unique_rules();
        let copyable = scope.production.locals.next_idx();
        scope.add_self_locals();
        let named = scope.add_written_rules(written);
        scope.add_implied_rules(copyable);
        scope.add_functions();
        scope.add_orderings(&named);
        scope.refer_to_signatures();
        scope.finish()
    }
}

impl<'l, 'a> Scope<'l, 'a> {
    pub(super) fn rules(&self) -> impl Iterator<Item = &'a items::Rule> + use<'l, 'a> {
        self.blocks.iter().flat_map(|&(block, _)| &block.rules)
    }

    pub(super) fn statements(&self) -> impl Iterator<Item = &'a Statement> + use<'l, 'a> {
        self.blocks.iter().flat_map(|&(block, _)| &block.others)
    }

    /// Fields in order, then the `inst` children that replace none, in the order of their rules.
    fn add_children(&mut self) {
        let instances = self.find_instances();
        let replacing: FxHashMap<_, _> =
            instances.iter().map(|&(name, symbol)| (&name.text, symbol)).collect();
        for field in std::mem::take(&mut self.lowering.constructors[self.id].fields) {
            let name = &field.name;
            let symbol = replacing.get(&name.text).copied().or(self.symbol_of(field));
            if self.add_member(name, symbol, Some(field)) {
                self.fields.push(field);
            }
            if field.is_named {
                self.refer_to_member(name, Role::Declaration);
            }
        }
        for (name, symbol) in instances {
            if !self.members.contains_key(name.text.as_str()) {
                self.add_member(name, Some(symbol), None);
            }
            let local = self.add_local(
                format_smolstr!("inst:{}", name.text),
                format_smolstr!("inst.{}", name.text),
            );
            self.instances.insert(&name.text, local);
            self.wait_for(self.members[name.text.as_str()].place, local);
        }
    }

    pub(super) fn symbol_of(&self, field: &Field) -> Option<SymbolId> {
        self.lowering.nonterminals.symbol(&field.ty.head.as_ref()?.text)
    }

    pub(super) fn wait_for(&mut self, child: Option<Place>, local: LocalId) {
        if let Some(index) = child.and_then(Place::child_index) {
            self.production.children[index].computed_by = Some(local);
        }
    }

    /// Says whether the name was free.
    pub(super) fn add_member(
        &mut self,
        name: &'a Word,
        symbol: Option<SymbolId>,
        field: Option<&'a Field>,
    ) -> bool {
        match self.members.entry(&name.text) {
            Entry::Vacant(slot) => {
                let place =
                    symbol.map(|symbol| self.production.add_child(name.text.clone(), symbol));
                slot.insert(Member { anchor: name.anchor, place, field });
                true
            }
            Entry::Occupied(first) => {
                let what = || format!("the field `{}` of `{}`", name.text, self.production.name);
                self.lowering.report.duplicate(
                    Severity::Warning,
                    name.anchor,
                    first.get().anchor,
                    what,
                );
                false
            }
        }
    }

    /// A rule for `inst.x` makes the child, and a signature gives its nonterminal.
    fn find_instances(&mut self) -> Vec<(&'a Word, SymbolId)> {
        let signatures = self.signatures();
        let targets = self.rules().flat_map(|rule| &rule.targets);
        let mut names: Vec<_> =
            targets.filter(|target| target.holder == Holder::Inst).map(|t| &t.name).collect();
        // The last rule for a child is the one that counts.
        let mut seen = FxHashSet::default();
        names.reverse();
        names.retain(|name| seen.insert(&name.text));
        let mut instances = vec![];
        for name in names.into_iter().rev() {
            if let Some(&(declared, Some(ty))) = signatures.get(name.text.as_str()) {
                if let Some(symbol) = self.lowering.nonterminals.symbol(&ty.text) {
                    instances.push((declared, symbol));
                    continue;
                }
                self.lowering.undefined_symbol(ty, Severity::Error);
            } else {
                self.lowering.report.unresolved(MISSING_SIGNATURE, name, [], || {
                    let message = format!("the child `inst.{}` has no signature", name.text);
                    Diagnostic::error(MISSING_SIGNATURE, name.anchor, message).with_note(format!(
                        "name its nonterminal: `inst.{} : Nonterminal`",
                        name.text
                    ))
                });
            }
            self.lowering.report.doubt([name.text.as_str()]);
        }
        instances
    }

    /// The first signature of each name, with its nonterminal if it is an `inst` child's.
    fn signatures(&mut self) -> FxHashMap<&'a str, (&'a Word, Option<&'a Word>)> {
        let mut signatures = FxHashMap::default();
        for statement in self.statements() {
            let (name, symbol) = match statement {
                Statement::Signature { name, symbol } => (name, symbol.as_ref()),
                Statement::Unique { name, .. } => (name, None),
                _ => continue,
            };
            let (first, _) = *signatures.entry(name.text.as_str()).or_insert((name, symbol));
            if first.anchor != name.anchor {
                let what = || format!("the type of `{}` in `{}`", name.text, self.production.name);
                self.lowering.report.duplicate(Severity::Warning, name.anchor, first.anchor, what);
            }
        }
        signatures
    }

    fn refer_to_signatures(&mut self) {
        for statement in self.statements() {
            match statement {
                Statement::Signature { name, symbol: Some(_) } => {
                    self.refer_to_member(name, Role::Declaration)
                }
                Statement::Signature { name, symbol: None } => {
                    if let Some(&local) = self.locals.get(name.text.as_str()) {
                        self.refer(name, Occurrence::Local(local), Role::Declaration);
                    }
                }
                _ => {}
            }
        }
    }

    /// Checks the production's size before anything of that size is built.
    fn reserve(&mut self) -> Result<(), TooLarge> {
        let occurrences = self.checked_size()?;
        let source = &mut self.lowering.map.productions[self.id];
        let written: usize = self.blocks.iter().map(|(block, _)| block.rules.len()).sum();
        source.rules.reserve(occurrences / 2 + written);
        self.production.rules.reserve(occurrences / 2 + written);
        self.defined.reserve(written);
        let header = source.header;
        self.lowering.spend(occurrences, header)
    }

    fn checked_size(&mut self) -> Result<usize, TooLarge> {
        let symbols = &self.lowering.grammar.symbols;
        let attributes =
            self.production.places().map(|(_, symbol)| symbols[symbol].attributes.len());
        let size = attributes.sum::<usize>() + self.production.locals.len();
        if size <= limits::PRODUCTION_SIZE {
            return Ok(size);
        }
        let (name, limit) = (&self.production.name, limits::PRODUCTION_SIZE);
        let message = format!("`{name}` has more than {limit} attribute occurrences");
        Err(self.lowering.report.too_large(self.lowering.map.productions[self.id].header, message))
    }

    fn finish(mut self) -> Result<ProductionDetails, TooLarge> {
        self.checked_size()?;
        self.lowering.map.productions[self.id].signature = self.signature();
        let is_child = |field: &Field| self.members[field.name.text.as_str()].place.is_some();
        let details = ProductionDetails {
            shape: self.lowering.constructors[self.id].shape,
            fields: self
                .fields
                .iter()
                .map(|field| (field.name.text.clone(), is_child(field)))
                .collect(),
            own_blocks: self
                .blocks
                .iter()
                .filter(|(_, is_own)| *is_own)
                .map(|(b, _)| b.whole)
                .collect(),
        };
        self.lowering.grammar.productions[self.id] = self.production;
        Ok(details)
    }

    /// `Tree -> Node left:Tree size:Int`
    fn signature(&self) -> SmolStr {
        let mut text = SmolStrBuilder::new();
        text.push_str(&self.lowering.grammar.symbols[self.production.lhs].name);
        text.push_str(" -> ");
        text.push_str(self.lowering.constructors[self.id].name);
        for Field { name, ty, .. } in &self.fields {
            let needs_braces = ty.head.is_none() && ty.text.contains(' ');
            let (open, close) = if needs_braces { (":{", "}") } else { (":", "") };
            [" ", &name.text, open, &ty.text, close]
                .into_iter()
                .for_each(|part| text.push_str(part));
        }
        text.finish()
    }

    pub(super) fn add_local(&mut self, name: SmolStr, label: SmolStr) -> LocalId {
        self.production.locals.push(Local { name, label, has_value: true })
    }

    /// The local `loc.name`, which is made if it is new.
    pub(super) fn local(&mut self, name: &'a str) -> LocalId {
        *self.locals.entry(name).or_insert_with(|| {
            let label = ["loc.", name].into_iter().collect();
            self.production.locals.push(Local { name: name.into(), label, has_value: true })
        })
    }

    pub(super) fn add_rule(&mut self, rule: Rule, source: RuleSource) -> RuleId {
        self.lowering.map.productions[self.id].rules.push(source);
        self.production.rules.push(rule)
    }

    pub(super) fn add_implied(&mut self, rule: Rule, anchor: Anchor, by: &'static str) {
        self.add_rule(
            rule,
            RuleSource { whole: anchor, head: anchor, origin: Origin::Implied(by) },
        );
    }

    pub(super) fn refer(&mut self, name: &Word, occurrence: Occurrence, role: Role) {
        self.lowering.refer(name.anchor, Target::Occurrence(self.id, occurrence), role);
    }

    pub(super) fn refer_to_member(&mut self, name: &Word, role: Role) {
        let target = match self.members.get(name.text.as_str()) {
            Some(Member { place: Some(place), .. }) => Target::Child(self.id, *place),
            Some(_) => Target::Other(NameKind::Terminal, name.text.clone(), Some(self.id)),
            None => return,
        };
        self.lowering.refer(name.anchor, target, role);
    }

    pub(super) fn label(&self, occurrence: Occurrence) -> String {
        match occurrence {
            Occurrence::Local(local) => self.production.locals[local].label.to_string(),
            Occurrence::Attribute(place, attribute) => {
                format!(
                    "{}.{}",
                    self.production.name_at(place),
                    self.lowering.attributes[attribute].name
                )
            }
        }
    }
}
