//! Typed indices.

index_vec::define_index_type! { pub struct SymbolId = u32; }
index_vec::define_index_type! { pub struct AttributeId = u32; }
index_vec::define_index_type! { pub struct ProductionId = u32; }
index_vec::define_index_type! {
    /// A rule of one production.
    pub struct RuleId = u32;
}
index_vec::define_index_type! {
    /// A local of one production.
    pub struct LocalId = u32;
}

/// A nonterminal's position in a production: 0 is the left side, and children count from 1.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Place(pub u32);

impl Place {
    pub const LHS: Place = Place(0);

    /// The place of `Production::children[index]`.
    pub fn child(index: usize) -> Place {
        Place(index as u32 + 1)
    }

    pub fn is_lhs(self) -> bool {
        self == Place::LHS
    }

    /// The index into `Production::children`.
    pub fn child_index(self) -> Option<usize> {
        self.index().checked_sub(1)
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}
