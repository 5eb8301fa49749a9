//! `UNIQUEREF`, `AUGMENT`, `AROUND`, `MERGE` and `<`.

use ag_frontend::{Anchor, Code, Diagnostic, Origin, Role, RuleSource, Severity};
use ag_grammar::{LocalId, Occurrence, Occurrences, Ordering, Place, Rule, RuleId};
use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::{SmolStr, format_smolstr};

use super::production::Scope;
use super::report::UNSUPPORTED;
use super::resolve::Side;
use super::written::NamedRules;
use crate::items::{Function, Holder, Mention, Statement, Word};

impl<'a> Scope<'_, 'a> {
    /// Each counter gets one rule, which draws all its values and passes it on.
    pub(super) fn add_unique_rules(&mut self) {
        let mut rules: Vec<(Rule, Anchor)> = vec![];
        let mut by_counter = FxHashMap::default();
        for statement in self.statements() {
            let Statement::Unique { name, counter, whole } = statement else { continue };
            let local = Occurrence::Local(self.local(&name.text));
            self.refer(name, local, Role::Definition);
            let input = self.counter(counter);
            let index = *by_counter.entry(counter.text.as_str()).or_insert_with(|| {
                let next = input.and(self.next_counter(&counter.text));
                let defines = next.filter(|&next| self.defined.insert(next)).into_iter().collect();
                rules.push((
                    Rule { defines, uses: input.into_iter().collect(), ..Rule::default() },
                    *whole,
                ));
                rules.len() - 1
            });
            rules[index].0.defines.extend(self.defined.insert(local).then_some(local));
        }
        for (rule, anchor) in rules.into_iter().filter(|(rule, _)| !rule.defines.is_empty()) {
            self.add_implied(rule, anchor, "`UNIQUEREF`");
        }
    }

    /// The inherited half of a chained attribute of the left side.
    fn counter(&mut self, name: &'a Word) -> Option<Occurrence> {
        let input = self.own_attribute(name, Side::Input, Role::Use)?;
        self.own_attribute(name, Side::Output, Role::Use).and(Some(input))
    }

    fn own_attribute(&mut self, name: &'a Word, side: Side, role: Role) -> Option<Occurrence> {
        let found = self.occurrence(Place::LHS, &name.text, side);
        match found {
            Some(occurrence) => self.refer(name, occurrence, role),
            None => self.unresolved_attribute(Place::LHS, name, side, Severity::Error),
        }
        found
    }

    /// A counter goes on to the first child that hands it back, or else up.
    fn next_counter(&self, name: &'a str) -> Option<Occurrence> {
        let chained =
            self.children().find(|&place| self.occurrence(place, name, Side::Input).is_some());
        self.occurrence(chained.unwrap_or(Place::LHS), name, Side::Output)
    }

    /// They follow the other children, in the order of their names.
    pub(super) fn add_merged_children(&mut self) {
        let mut merges =
            Vec::from_iter(self.statements().filter_map(|statement| match statement {
                Statement::Merge { sources, symbol, function } => {
                    Some((&function.name, sources, symbol))
                }
                _ => None,
            }));
        merges.sort_by_key(|(name, ..)| &name.text);
        for (name, sources, ty) in merges {
            let places: Vec<_> =
                sources.iter().filter_map(|source| self.checked_child(source)).collect();
            let Some(symbol) = self.lowering.nonterminals.symbol(&ty.text) else {
                self.lowering.undefined_symbol(ty, Severity::Error);
                self.lowering.report.doubt([name.text.as_str()]);
                continue;
            };
            if self.add_member(name, Some(symbol), None) {
                self.merged.extend(&places);
                self.merges.insert(Place::child(self.production.children.len() - 1), places);
            }
            self.refer_to_member(name, Role::Declaration);
        }
    }

    fn checked_child(&mut self, name: &Word) -> Option<Place> {
        let place = self.child(name);
        if place.is_none() {
            self.unresolved_child(name);
        }
        place
    }

    pub(super) fn add_functions(&mut self) {
        let mut definers = None;
        for statement in self.statements() {
            match statement {
                Statement::Augment(function) => {
                    let definers = definers.get_or_insert_with(|| self.result_rules());
                    self.augment(function, definers);
                }
                Statement::Around(function) => {
                    let child = self.checked_child(&function.name);
                    child.inspect(|_| self.check_around(&function.name));
                    self.control(child, "AROUND", function);
                }
                Statement::Merge { function, .. } => {
                    let member = self.members.get(function.name.text.as_str());
                    self.control(member.and_then(|member| member.place), "MERGE", function);
                }
                _ => {}
            }
        }
    }

    fn check_around(&mut self, child: &Word) {
        let field = self.members[child.text.as_str()].field;
        if field.and_then(|field| self.symbol_of(field)).is_none() {
            let message = format!(
                "`AROUND` takes a child of the constructor, and `{}` is computed",
                child.text
            );
            self.refuse(child.anchor, message);
        }
    }

    /// For what has a clear meaning, and is an error to uuagc all the same.
    pub(super) fn refuse(&mut self, anchor: Anchor, message: String) {
        let error = || Diagnostic::error(UNSUPPORTED, anchor, message);
        self.lowering.report.add_once(UNSUPPORTED, anchor, error);
    }

    /// The rule for each synthesized attribute of the left side.
    fn result_rules(&self) -> FxHashMap<Occurrence, RuleId> {
        let rules = self.production.rules.iter_enumerated();
        let targets =
            rules.flat_map(|(id, rule)| rule.defines.iter().map(move |&target| (target, id)));
        targets
            .filter(|(target, _)| matches!(target, Occurrence::Attribute(Place::LHS, _)))
            .collect()
    }

    /// The value so far moves to a local, and the function makes the attribute from that.
    fn augment(&mut self, function: &'a Function, definers: &mut FxHashMap<Occurrence, RuleId>) {
        let Some(result) = self.own_attribute(&function.name, Side::Output, Role::Definition)
        else {
            return;
        };
        let label = format_smolstr!("lhs.{} before AUGMENT", function.name.text);
        let before = Occurrence::Local(self.hidden_local("AUGMENT", &function.name, label));
        let rule = self.add_function(function, result, [before].into());
        if let Some(earlier) = definers.insert(result, rule) {
            let targets = self.production.rules[earlier].defines.iter_mut();
            targets.filter(|target| **target == result).for_each(|target| *target = before);
        }
    }

    /// The function becomes a local that every visit to the child waits for.
    fn control(&mut self, child: Option<Place>, keyword: &str, function: &'a Function) {
        let Some(index) = child.and_then(Place::child_index) else { return };
        let earlier = self.production.children[index].computed_by.map(Occurrence::Local);
        let label = format_smolstr!("{keyword} {}", function.name.text);
        let local = self.hidden_local(keyword, &function.name, label);
        self.add_function(function, Occurrence::Local(local), earlier.into_iter().collect());
        self.wait_for(child, local);
    }

    /// A local that no rule can name.
    fn hidden_local(&mut self, keyword: &str, subject: &Word, label: SmolStr) -> LocalId {
        let (keyword, number) = (keyword.to_ascii_lowercase(), self.production.locals.len());
        self.add_local(format_smolstr!("{keyword}:{}:{number}", subject.text), label)
    }

    fn add_function(
        &mut self,
        function: &'a Function,
        target: Occurrence,
        mut uses: Occurrences,
    ) -> RuleId {
        self.read(&function.code, true, &mut uses);
        for mention in &function.code.references {
            if matches!(mention.holder, Holder::First | Holder::Last) {
                let message = "`first__` and `last__` stand only in plain rules; name the child";
                self.refuse(mention.whole, message.into());
            }
        }
        let source = RuleSource {
            whole: function.whole,
            head: function.name.anchor,
            origin: Origin::Written,
        };
        self.add_rule(Rule { defines: [target].into(), uses, ..Rule::default() }, source)
    }

    pub(super) fn add_orderings(&mut self, named: &NamedRules<'a>) {
        let mut seen = FxHashSet::default();
        for statement in self.statements() {
            let Statement::Order { before, after, whole } = statement else { continue };
            let then = self.order_point(after, Side::Output, named);
            for point in before {
                if let Some((first, then)) = self.order_point(point, Side::Input, named).zip(then)
                    && seen.insert((first, then))
                {
                    self.production.orderings.push(Ordering { first, then });
                    self.lowering.map.productions[self.id].orderings.push(*whole);
                }
            }
        }
    }

    fn order_point(
        &mut self,
        point: &'a Mention,
        side: Side,
        named: &NamedRules<'a>,
    ) -> Option<Occurrence> {
        let name = &point.name;
        if point.holder != Holder::None {
            let resolved = self.resolve(point, side, Role::Use);
            return resolved
                .map_err(|fault| self.unresolved(point, side, Severity::Error, fault))
                .ok();
        }
        if let Some(&(_, defined)) = named.get(name.text.as_str()) {
            self.refer_to_rule(name, Role::Use);
            return defined;
        }
        self.lowering.report.unresolved(
            Code::UNDEFINED_SYMBOL,
            name,
            named.keys().copied(),
            || {
                let message =
                    format!("`{}` has no rule named `{}`", self.production.name, name.text);
                Diagnostic::error(Code::UNDEFINED_SYMBOL, name.anchor, message)
            },
        );
        None
    }
}
