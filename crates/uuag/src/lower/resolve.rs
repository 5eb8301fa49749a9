//! What `holder.name` means in a production, as a rule's target or after an `@`.

use ag_frontend::{Code, Diagnostic, Fix, Role, Severity, Target};
use ag_grammar::{Kind, Occurrence, Occurrences, Place};
use rustc_hash::FxHashSet;

use super::production::Scope;
use super::report::CHILD_AS_VALUE;
use crate::items::{self, Holder, Mention, Word};

/// Which way a rule uses an occurrence.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Side {
    Input,
    Output,
}

impl Side {
    fn kind_at(self, place: Place) -> Kind {
        if place.is_lhs() == (self == Side::Input) { Kind::Inherited } else { Kind::Synthesized }
    }

    fn opposite(self) -> Side {
        if self == Side::Input { Side::Output } else { Side::Input }
    }
}

/// Why a mention means no occurrence.
pub(super) enum Unresolved<'a> {
    Child(&'a Word),
    Attribute(Place),
    /// No child has it, for `first__` and `last__`.
    Anywhere,
    /// A `MERGE` hides that side of the child.
    Merged(Place),
    Local,
    Instance,
}

impl<'a> Scope<'_, 'a> {
    pub(super) fn occurrence(&self, place: Place, name: &'a str, side: Side) -> Option<Occurrence> {
        let symbol = self.production.symbol_at(place);
        let attribute = self.lowering.attribute(symbol, name, side.kind_at(place))?;
        Some(Occurrence::Attribute(place, attribute))
    }

    pub(super) fn children(&self) -> impl DoubleEndedIterator<Item = Place> + use<> {
        (0..self.production.children.len()).map(Place::child)
    }

    /// Takes a bare name for a local. Notes the references of what resolves.
    pub(super) fn resolve(
        &mut self,
        mention: &'a Mention,
        side: Side,
        role: Role,
    ) -> Result<Occurrence, Unresolved<'a>> {
        let name = mention.name.text.as_str();
        let at = |this: &Self, place| this.occurrence(place, name, side);
        let occurrence = match &mention.holder {
            Holder::Lhs => at(self, Place::LHS).ok_or(Unresolved::Attribute(Place::LHS))?,
            Holder::Loc | Holder::None => {
                Occurrence::Local(*self.locals.get(name).ok_or(Unresolved::Local)?)
            }
            Holder::Inst => {
                self.refer_to_member(&mention.name, role);
                Occurrence::Local(*self.instances.get(name).ok_or(Unresolved::Instance)?)
            }
            Holder::First => {
                self.children().find_map(|place| at(self, place)).ok_or(Unresolved::Anywhere)?
            }
            Holder::Last => self
                .children()
                .rev()
                .find_map(|place| at(self, place))
                .ok_or(Unresolved::Anywhere)?,
            Holder::Child(child) => {
                let place = self.child(child).ok_or(Unresolved::Child(child))?;
                let is_hidden = match side {
                    Side::Input => self.merged.contains(&place),
                    Side::Output => self.merges.contains_key(&place),
                };
                if is_hidden {
                    return Err(Unresolved::Merged(place));
                }
                at(self, place).ok_or(Unresolved::Attribute(place))?
            }
        };
        self.refer(&mention.name, occurrence, role);
        Ok(occurrence)
    }

    pub(super) fn child(&mut self, name: &Word) -> Option<Place> {
        let place = self.members.get(name.text.as_str())?.place?;
        if self.last_holder.replace(name.anchor) != Some(name.anchor) {
            self.lowering.refer(name.anchor, Target::Child(self.id, place), Role::Use);
        }
        Some(place)
    }

    /// Adds what the code reads to `uses`. Code that uuagc drops unread is not `checked`.
    pub(super) fn read(&mut self, code: &'a items::Code, checked: bool, uses: &mut Occurrences) {
        for mention in &code.references {
            if mention.holder == Holder::None && self.read_field(&mention.name, checked) {
                continue;
            }
            match self.resolve(mention, Side::Input, Role::Use) {
                Ok(occurrence) => self.add_use(occurrence, uses),
                Err(fault) if checked => {
                    self.unresolved(mention, Side::Input, Severity::Error, fault)
                }
                Err(_) => {}
            }
        }
        remove_repeats(uses);
    }

    /// A result of a merged child also needs that of each child it is made of.
    pub(super) fn add_use(&self, occurrence: Occurrence, uses: &mut Occurrences) {
        uses.push(occurrence);
        if let Occurrence::Attribute(place, attribute) = occurrence
            && let Some(sources) = self.merges.get(&place)
        {
            let name = self.lowering.attributes[attribute].name;
            uses.extend(
                sources.iter().filter_map(|&source| self.occurrence(source, name, Side::Input)),
            );
            remove_repeats(uses);
        }
    }

    /// A bare name means a field before a local.
    fn read_field(&mut self, name: &Word, checked: bool) -> bool {
        let Some(member) = self.members.get(name.text.as_str()) else { return false };
        if checked && member.place.is_some() {
            self.lowering.report.add_once(CHILD_AS_VALUE, name.anchor, || {
                let message = format!(
                    "`{}` is a child of `{}`, not a value",
                    name.text, self.production.name
                );
                Diagnostic::warning(CHILD_AS_VALUE, name.anchor, message)
                    .with_note("read one of its attributes; one of type `SELF` holds its tree")
            });
        }
        self.refer_to_member(name, Role::Use);
        true
    }

    /// `severity` is that of an attribute which the holder lacks.
    pub(super) fn unresolved(
        &mut self,
        mention: &Mention,
        side: Side,
        severity: Severity,
        fault: Unresolved,
    ) {
        let (name, production) = (&mention.name, &self.production.name);
        let (code, message) = match fault {
            Unresolved::Child(child) => return self.unresolved_child(child),
            Unresolved::Attribute(place) => {
                return self.unresolved_attribute(place, name, side, severity);
            }
            Unresolved::Local => return self.unresolved_local(mention),
            Unresolved::Anywhere => {
                let kind = side.kind_at(Place::child(0)).name();
                (
                    Code::UNDEFINED_ATTRIBUTE,
                    format!("no child of `{production}` has the {kind} attribute `{}`", name.text),
                )
            }
            Unresolved::Merged(place) => {
                let child = self.production.name_at(place);
                let message = match side {
                    Side::Input => {
                        format!("`{child}` goes into a `MERGE`, so its results cannot be read")
                    }
                    Side::Output => format!("`{child}` comes from a `MERGE`, so it takes no rules"),
                };
                (Code::UNDEFINED_ATTRIBUTE, message)
            }
            Unresolved::Instance => (
                Code::UNDEFINED_SYMBOL,
                format!("no rule of `{production}` defines `inst.{}`", name.text),
            ),
        };
        self.lowering
            .report
            .unresolved(code, name, [], || Diagnostic::error(code, name.anchor, message));
    }

    pub(super) fn unresolved_child(&mut self, name: &Word) {
        let production = &self.production;
        let field = self.members.get(name.text.as_str()).and_then(|member| member.field);
        let head = field.and_then(|field| field.ty.head.as_ref());
        if head.is_some_and(|ty| self.lowering.report.doubts(&ty.text)) {
            return;
        }
        let children = production.children.iter().map(|child| child.name.as_str());
        self.lowering.report.unresolved(
            Code::UNDEFINED_SYMBOL,
            name,
            children.chain(["lhs", "loc"]),
            || {
                let message = format!("`{}` has no child `{}`", production.name, name.text);
                let error = Diagnostic::error(Code::UNDEFINED_SYMBOL, name.anchor, message);
                let Some(field) = field else { return error };
                let reason = match head {
                    Some(ty) => format!("`{}` is no nonterminal", ty.text),
                    None => "its type is host code".into(),
                };
                error.with_related(
                    field.name.anchor,
                    format!("this field has no attributes: {reason}"),
                )
            },
        );
    }

    pub(super) fn unresolved_attribute(
        &mut self,
        place: Place,
        name: &Word,
        side: Side,
        severity: Severity,
    ) {
        let (symbol, kind) = (self.production.symbol_at(place), side.kind_at(place));
        let (id, grammar) = (self.id, &self.lowering.grammar);
        let candidates =
            grammar.attributes_of(symbol, kind).map(|a| grammar.attributes[a].name.as_str());
        let other_kind = side.opposite().kind_at(place);
        let other = self.lowering.attribute(symbol, &name.text, other_kind);
        let other = other.map(|other| self.lowering.map.attributes[other].anchor);
        self.lowering.report.unresolved(Code::UNDEFINED_ATTRIBUTE, name, candidates, || {
            let message = format!(
                "`{}` has no {} attribute `{}`",
                grammar.symbols[symbol].name,
                kind.name(),
                name.text
            );
            let mut diagnostic =
                Diagnostic::new(Code::UNDEFINED_ATTRIBUTE, severity, name.anchor, message);
            if severity != Severity::Error {
                diagnostic = diagnostic.with_label("so this definition is ignored");
            }
            if let Some(anchor) = other {
                diagnostic = diagnostic.with_related(
                    anchor,
                    format!("this `{}` is {} only", name.text, other_kind.name()),
                );
            } else if name.text == "self" && kind == Kind::Synthesized {
                diagnostic =
                    diagnostic.with_note("`--self` gives every nonterminal this attribute");
            }
            diagnostic =
                diagnostic.with_fix(Fix::Declare { symbol, name: name.text.clone(), kind });
            match (side, place) {
                (Side::Input, Place::LHS) => {
                    diagnostic.with_fix(Fix::PassDown { production: id, name: name.text.clone() })
                }
                _ => diagnostic,
            }
        });
    }

    fn unresolved_local(&mut self, mention: &Mention) {
        let (name, is_bare) = (&mention.name, mention.holder == Holder::None);
        let fields = self.members.iter().filter(|(_, member)| is_bare && member.place.is_none());
        let candidates = self.locals.keys().chain(fields.map(|(name, _)| name)).copied();
        let is_inherited =
            self.lowering.attribute(self.production.lhs, &name.text, Kind::Inherited).is_some();
        self.lowering.report.unresolved(Code::UNDEFINED_SYMBOL, name, candidates, || {
            let what = if is_bare { "field or local" } else { "local" };
            let message = format!("`{}` has no {what} `{}`", self.production.name, name.text);
            let error = Diagnostic::error(Code::UNDEFINED_SYMBOL, name.anchor, message);
            if !is_inherited {
                return error;
            }
            let text = format!("@lhs.{}", name.text);
            let title = format!("Change to `{text}`");
            let error = error.with_note(format!("the inherited attribute is `{text}`"));
            error.with_fix(Fix::Replace { title, anchor: mention.whole, text })
        });
    }
}

fn remove_repeats(occurrences: &mut Occurrences) {
    if occurrences.len() > 16 {
        let mut seen = FxHashSet::default();
        return occurrences.retain(|occurrence| seen.insert(*occurrence));
    }
    for index in (1..occurrences.len()).rev() {
        if occurrences[..index].contains(&occurrences[index]) {
            occurrences.remove(index);
        }
    }
}
