//! Productions and their rules.

use index_vec::IndexVec;
use smallvec::SmallVec;
use smol_str::SmolStr;

use crate::{AttributeId, LocalId, Place, RuleId, SymbolId};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Production {
    pub name: SmolStr,
    pub lhs: SymbolId,
    /// What rules call the left side: `E1`, `lhs`, `Expr[1]`.
    pub lhs_name: SmolStr,
    /// Nonterminals only.
    pub children: Vec<Child>,
    pub locals: IndexVec<LocalId, Local>,
    pub rules: IndexVec<RuleId, Rule>,
    pub orderings: Vec<Ordering>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Child {
    pub name: SmolStr,
    pub symbol: SymbolId,
    /// For a higher-order child, the local that holds its tree. Every visit to the child and all
    /// its synthesized attributes wait for that local.
    pub computed_by: Option<LocalId>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Local {
    /// Unique in the production; the report writes `loc.NAME`.
    pub name: SmolStr,
    /// As the user writes it: `sum`, `loc.sum`, `inst.body`, `.sum`.
    pub label: SmolStr,
    pub has_value: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Occurrence {
    Attribute(Place, AttributeId),
    Local(LocalId),
}

impl Occurrence {
    pub fn attribute(self) -> Option<AttributeId> {
        match self {
            Occurrence::Attribute(_, attribute) => Some(attribute),
            Occurrence::Local(_) => None,
        }
    }
}

/// A list without repeats. Most rules are copies, so one element is kept inline.
pub type Occurrences = SmallVec<[Occurrence; 1]>;

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Rule {
    /// Empty for a condition or a plain computation; several for a pattern.
    pub defines: Occurrences,
    pub uses: Occurrences,
    /// Must be defined first, but is not read, so it is not kept alive.
    pub after: Vec<Occurrence>,
    /// Read across a cycle, so it imposes no order. As a front end gives it, this rule closes a loop
    /// that replaces the value and runs again from its definition.
    pub lazy: Vec<Occurrence>,
    /// The one defined value is exactly the one used value.
    pub is_copy: bool,
}

impl Rule {
    pub fn copy(target: Occurrence, source: Occurrence) -> Rule {
        Rule { defines: [target].into(), uses: [source].into(), is_copy: true, ..Rule::default() }
    }

    /// Everything that must be defined before the rule runs.
    pub fn prerequisites(&self) -> impl Iterator<Item = Occurrence> {
        self.uses.iter().chain(&self.after).copied()
    }
}

/// A pure ordering that stands apart from any rule. It counts as a dependency and keeps no value
/// alive. `then` is an inherited attribute of the left side only if `first` is on the left side too.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Ordering {
    pub first: Occurrence,
    pub then: Occurrence,
}

impl Production {
    pub fn new(name: impl Into<SmolStr>, lhs: SymbolId, lhs_name: impl Into<SmolStr>) -> Self {
        Production {
            name: name.into(),
            lhs,
            lhs_name: lhs_name.into(),
            children: vec![],
            locals: IndexVec::new(),
            rules: IndexVec::new(),
            orderings: vec![],
        }
    }

    pub fn add_child(&mut self, name: impl Into<SmolStr>, symbol: SymbolId) -> Place {
        self.children.push(Child { name: name.into(), symbol, computed_by: None });
        Place::child(self.children.len() - 1)
    }

    pub fn child_places(&self) -> impl Iterator<Item = (Place, SymbolId)> {
        self.children.iter().enumerate().map(|(index, child)| (Place::child(index), child.symbol))
    }

    /// The left side, then the children.
    pub fn places(&self) -> impl Iterator<Item = (Place, SymbolId)> {
        std::iter::once((Place::LHS, self.lhs)).chain(self.child_places())
    }

    pub fn symbol_at(&self, place: Place) -> SymbolId {
        place.child_index().map_or(self.lhs, |index| self.children[index].symbol)
    }

    pub fn name_at(&self, place: Place) -> &str {
        place.child_index().map_or(&self.lhs_name, |index| &self.children[index].name)
    }

    /// The rule that defines an occurrence, by a linear search.
    pub fn rule_defining(&self, occurrence: Occurrence) -> Option<RuleId> {
        self.rules.position(|rule| rule.defines.contains(&occurrence))
    }
}
