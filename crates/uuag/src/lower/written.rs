//! The rules that a production's `SEM` alternatives write out.

use ag_frontend::{Anchor, Code, Diagnostic, NameKind, Origin, Role, RuleSource, Severity, Target};
use ag_grammar::{Kind, Occurrence, Occurrences, Rule};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::production::{Member, Scope};
use super::resolve::Side;
use crate::items::{self, Holder, Mention, Word};

/// A rule with the targets that resolve and that no later rule takes over.
pub(super) struct Written<'a> {
    rule: &'a items::Rule,
    targets: SmallVec<[(Occurrence, &'a Mention); 1]>,
}

/// For each named rule, its name and something that it defines.
pub(super) type NamedRules<'a> = FxHashMap<&'a str, (Anchor, Option<Occurrence>)>;

impl<'a> Scope<'_, 'a> {
    pub(super) fn resolve_targets(&mut self) -> Vec<Written<'a>> {
        let rules = self.rules();
        let resolve = |rule: &'a items::Rule| {
            let targets = rule.targets.iter();
            Written { rule, targets: targets.filter_map(|t| Some((self.target(t)?, t))).collect() }
        };
        let mut written: Vec<_> = rules.map(resolve).collect();
        // From the last rule back, each target with the nearest rule for it so far.
        let mut later: FxHashMap<Occurrence, (&Mention, &items::Rule)> = FxHashMap::default();
        later.reserve(written.len());
        for Written { rule, targets } in written.iter_mut().rev() {
            targets.retain(|&mut (occurrence, mention)| {
                let Some((next, next_rule)) = later.insert(occurrence, (mention, rule)) else {
                    return self.defined.insert(occurrence);
                };
                if !next_rule.overrides || next_rule.whole == rule.whole || !is_alike(next, mention)
                {
                    self.duplicate_rule(occurrence, next, mention);
                }
                false
            });
        }
        written
    }

    fn target(&mut self, mention: &'a Mention) -> Option<Occurrence> {
        match mention.holder {
            Holder::Loc => _ = self.local(&mention.name.text),
            // What keeps it from being a child is reported already.
            Holder::Inst if !self.instances.contains_key(mention.name.text.as_str()) => {
                return None;
            }
            Holder::Child(ref child) if !self.replaced_field_allows(child, &mention.name) => {
                return None;
            }
            _ => {}
        }
        let resolved = self.resolve(mention, Side::Output, Role::Definition);
        resolved
            .map_err(|fault| self.unresolved(mention, Side::Output, Severity::Warning, fault))
            .ok()
    }

    /// Where an `inst` child replaces a field, uuagc holds its rules against the field's type.
    fn replaced_field_allows(&mut self, child: &'a Word, attribute: &'a Word) -> bool {
        if !self.instances.contains_key(child.text.as_str()) {
            return true;
        }
        let Member { field: Some(field), place: Some(place), .. } =
            self.members[child.text.as_str()]
        else {
            return true;
        };
        let has =
            |symbol| self.lowering.attribute(symbol, &attribute.text, Kind::Inherited).is_some();
        let severity = match self.symbol_of(field) {
            None => Severity::Error,
            Some(declared) if !has(declared) && has(self.production.symbol_at(place)) => {
                Severity::Warning
            }
            Some(_) => return true,
        };
        let code = Code::UNDEFINED_ATTRIBUTE;
        self.lowering.report.unresolved(code, attribute, [], || {
            let message =
                format!("`{}` has no inherited attribute `{}`", field.ty.text, attribute.text);
            Diagnostic::new(code, severity, attribute.anchor, message).with_related(
                field.name.anchor,
                format!("uuagc goes by this type, though `inst.{}` replaces the field", child.text),
            )
        });
        false
    }

    fn duplicate_rule(&mut self, occurrence: Occurrence, later: &Mention, earlier: &Mention) {
        let message =
            format!("`{}` has two rules for `{}`", self.production.name, self.label(occurrence));
        self.lowering.report.add_once(Code::DUPLICATE_RULE, later.whole, || {
            Diagnostic::error(Code::DUPLICATE_RULE, later.whole, message)
                .with_related(earlier.whole, "the other rule")
                .with_note("remove one, or override the other by writing `:=` here")
        });
    }

    pub(super) fn add_written_rules(&mut self, written: Vec<Written<'a>>) -> NamedRules<'a> {
        let mut named = NamedRules::default();
        for Written { rule, targets } in written {
            let defines: Occurrences = targets.iter().map(|&(occurrence, _)| occurrence).collect();
            if let Some(name) = &rule.name {
                self.name_rule(name, defines.first().copied(), &mut named);
            }
            let mut uses = Occurrences::new();
            self.read(&rule.code, !defines.is_empty(), &mut uses);
            if !defines.is_empty() {
                self.check_shadowed_fields(rule);
                let is_copy = rule.code.is_reference && !rule.is_pattern && uses.len() == 1;
                let source =
                    RuleSource { whole: rule.whole, head: rule.head, origin: Origin::Written };
                self.add_rule(Rule { defines, uses, is_copy, ..Rule::default() }, source);
            }
        }
        named
    }

    /// The cycle test of uuagc, unlike its generated code, takes a field for a local of that name.
    fn check_shadowed_fields(&mut self, rule: &items::Rule) {
        if !self.lowering.options.cycle || self.lowering.options.kennedy_warren {
            return;
        }
        for Mention { name, .. } in rule.targets.iter().filter(|it| it.holder == Holder::Loc) {
            if !self.members.contains_key(name.text.as_str()) {
                continue;
            }
            let mut read = rule.code.references.iter();
            if let Some(field) =
                read.find(|it| it.holder == Holder::None && it.name.text == name.text)
            {
                let message = format!(
                    "the cycle test of uuagc takes the field `@{0}` for `loc.{0}`; rename the local",
                    name.text
                );
                self.refuse(field.whole, message);
            }
        }
    }

    fn name_rule(
        &mut self,
        name: &'a Word,
        defined: Option<Occurrence>,
        named: &mut NamedRules<'a>,
    ) {
        self.refer_to_rule(name, Role::Declaration);
        if let Some((first, _)) = named.insert(&name.text, (name.anchor, defined)) {
            let what = || format!("the rule name `{}` of `{}`", name.text, self.production.name);
            self.lowering.report.duplicate(Severity::Error, name.anchor, first, what);
        }
    }

    pub(super) fn refer_to_rule(&mut self, name: &Word, role: Role) {
        let target = Target::Other(NameKind::Function, name.text.clone(), Some(self.id));
        self.lowering.refer(name.anchor, target, role);
    }
}

/// uuagc settles `:=` before it knows which child `first__` and `last__` are.
fn is_alike(one: &Mention, other: &Mention) -> bool {
    std::mem::discriminant(&one.holder) == std::mem::discriminant(&other.holder)
}
