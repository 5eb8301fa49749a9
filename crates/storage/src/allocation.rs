//! Where each value lives, and why.

use ag_analysis::{Schedule, Step};
use ag_grammar::{AttributeId, Grammar, LocalId, Occurrence, ProductionId, RuleId, SymbolId};
use index_vec::IndexVec;

use crate::Program;

index_vec::define_index_type! { pub struct VariableId = u32; }
index_vec::define_index_type! { pub struct StackId = u32; }

/// What gets storage: an attribute of a symbol, or a local of a production.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Entity {
    Attribute(AttributeId),
    Local(ProductionId, LocalId),
}

impl Entity {
    pub fn of(production: ProductionId, occurrence: Occurrence) -> Entity {
        match occurrence {
            Occurrence::Attribute(_, attribute) => Entity::Attribute(attribute),
            Occurrence::Local(local) => Entity::Local(production, local),
        }
    }

    /// As messages name it: `Expr.env`, `loc.sum`.
    pub fn label(self, grammar: &Grammar) -> String {
        match self {
            Entity::Attribute(attribute) => grammar.attribute_label(attribute),
            Entity::Local(production, local) => {
                grammar.occurrence_label(production, Occurrence::Local(local))
            }
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Allocation {
    /// The partitions and plans that everything else here describes.
    pub schedule: Schedule,
    pub attributes: IndexVec<AttributeId, Placement>,
    pub locals: IndexVec<ProductionId, IndexVec<LocalId, Placement>>,
    /// Who shares each variable.
    pub variables: IndexVec<VariableId, Vec<Entity>>,
    pub stacks: IndexVec<StackId, Stack>,
    /// Each plan with its reads, writes, pushes and pops.
    pub programs: IndexVec<ProductionId, Program>,
    /// For each root, what the caller does: it visits the tree as its only child.
    pub callers: Vec<(SymbolId, Program)>,
    /// Whether the search for a better order, a better class or cells to share stopped at its
    /// budget. The storage is safe all the same.
    pub out_of_budget: bool,
}

impl Allocation {
    pub fn placement(&self, entity: Entity) -> &Placement {
        match entity {
            Entity::Attribute(attribute) => &self.attributes[attribute],
            Entity::Local(production, local) => &self.locals[production][local],
        }
    }

    /// Everything in the same variable or stack, the entity itself included.
    pub fn sharers(&self, entity: Entity) -> &[Entity] {
        match self.placement(entity).storage {
            Storage::Variable(variable) => &self.variables[variable],
            Storage::Stack(stack) => &self.stacks[stack].members,
            Storage::Tree | Storage::None => &[],
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Placement {
    pub storage: Storage,
    pub reason: Reason,
    /// `None` for a local, an attribute without a value, and one that its symbol never touches.
    pub window: Option<Window>,
}

/// The first and last visit in which some production of its symbol defines or reads an attribute.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Window {
    pub first: u32,
    pub last: u32,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Storage {
    Variable(VariableId),
    Stack(StackId),
    Tree,
    /// It holds no value.
    None,
}

impl Storage {
    /// As the JSON report spells it.
    pub fn keyword(self) -> &'static str {
        match self {
            Storage::Variable(_) => "variable",
            Storage::Stack(_) => "stack",
            Storage::Tree => "tree",
            Storage::None => "none",
        }
    }

    /// As a sentence spells it.
    pub fn name(self) -> &'static str {
        match self {
            Storage::Variable(_) => "global variable",
            Storage::Stack(_) => "stack",
            Storage::Tree => "tree node",
            Storage::None => "no storage",
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Stack {
    pub members: Vec<Entity>,
    pub popped: Popped,
    /// Whether its depth grows with the tree; otherwise the grammar bounds it.
    pub grows: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Popped {
    /// Pushed where it is defined, and popped at its last use.
    FromBelow,
    /// Pushed and popped by the parent, around the visits that need it.
    FromAbove,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Reason {
    NoValue,
    /// A variable, since no rule reads it.
    NeverRead,
    /// A variable: no tree has two live instances. It may still outlive a visit of its parent.
    Disjoint(Option<Box<Span>>),
    /// A stack. With a span, it outlives a visit of its parent and yet its lifetimes nest.
    Nested(Box<Overlap>, Option<Box<Span>>),
    /// A tree node: lifetimes overlap, outlive a visit of the parent, and are not known to nest.
    Crossing(Box<Overlap>, Box<Span>),
    /// A tree node, since a cycle reads it lazily.
    OnCycle,
    /// A tree node: the rounds of the loop that this rule closes would lose it anywhere else.
    Repeated(ProductionId, RuleId),
    /// A tree node: it is the tree of a higher-order child.
    HoldsChild,
    /// A stack or a tree node, since the test for a variable stopped at its budget.
    Undecided,
}

/// A rule, and the occurrence that it defines or reads.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Site {
    pub production: ProductionId,
    pub rule: RuleId,
    pub occurrence: Occurrence,
}

/// An instance, seen from a production in which it is live.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Instance {
    pub production: ProductionId,
    pub occurrence: Occurrence,
    /// In this production or its neighbour. `None` where the rule is missing, or is the caller's.
    pub definition: Option<Site>,
    pub last_use: Option<Site>,
}

/// Why not a variable: `step` defines another instance while `live` is still needed.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Overlap {
    pub live: Instance,
    /// `None` for a definition whose rule is missing.
    pub step: Option<Step>,
}

/// `live` is still needed when its production ends its visit number `leave`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Span {
    pub live: Instance,
    pub leave: u32,
}
