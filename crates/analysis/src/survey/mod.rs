//! The polynomial tests, which run on every edit that changes a dependency.

mod revision;

use std::sync::Arc;

use ag_grammar::{AttributeId, Grammar, Kind, ProductionId};
use index_vec::IndexVec;

use crate::closure::{Closure, Relations, Trail};
use crate::digraph::Workspace;
use crate::flow::Flow;
use crate::graph::Graphs;
use crate::one_pass::against_the_pass;
use crate::partition::Partitions;
use crate::{Budget, Dependency, Obstacle, OutOfBudget, ordered};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Survey {
    /// The first inherited attribute, which keeps the grammar from being S-attributed.
    pub inherited: Option<AttributeId>,
    /// The first dependency that keeps it from being L-attributed. Its `first` is an attribute,
    /// which the rule may read through locals.
    pub against_the_pass: Option<Dependency>,
    pub(crate) graphs: Arc<Graphs>,
    pub(crate) useful: IndexVec<ProductionId, bool>,
    pub(crate) standing: Standing,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Standing {
    Ordered {
        ds: Relations,
        trail: Trail,
        partitions: Partitions,
    },
    /// With DS(X), unless that has a cycle.
    AbsolutelyNoncircular(Obstacle, Option<Relations>),
    Suspect(Suspicion),
}

/// The state in which the test of absolute noncircularity failed.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Suspicion {
    pub(crate) useful: IndexVec<ProductionId, bool>,
    /// Whether it failed on the useful productions alone. The rest then leaves the others out.
    pub(crate) among_useful: bool,
    /// The IO graphs.
    pub(crate) summaries: Relations,
    pub(crate) trail: Trail,
    /// Ascending.
    pub(crate) cyclic: Vec<ProductionId>,
}

impl Suspicion {
    pub(crate) fn new(
        upward: Closure<'_>,
        useful: &IndexVec<ProductionId, bool>,
        cyclic: Vec<ProductionId>,
    ) -> Suspicion {
        let Closure { relations: summaries, trail, only, .. } = upward;
        Suspicion { useful: useful.clone(), among_useful: only.is_some(), summaries, trail, cyclic }
    }
}

pub fn survey(grammar: &Grammar, poll: &dyn Fn()) -> Survey {
    let graphs = Graphs::new(grammar);
    let useful = grammar.useful_productions();
    Survey {
        inherited: grammar.attributes.position(|attribute| attribute.kind == Kind::Inherited),
        against_the_pass: first_against_the_pass(grammar, &graphs, grammar.productions.indices()),
        standing: Budget::unlimited(poll, |budget| standing(grammar, &graphs, &useful, budget)),
        useful,
        graphs: Arc::new(graphs),
    }
}

fn first_against_the_pass(
    grammar: &Grammar,
    graphs: &Graphs,
    mut productions: impl Iterator<Item = ProductionId>,
) -> Option<Dependency> {
    let mut workspace = Workspace::default();
    productions.find_map(|id| against_the_pass(grammar, &graphs.productions[id], &mut workspace))
}

/// Each closure contains the one before, and so continues from it.
fn standing(
    grammar: &Grammar,
    graphs: &Graphs,
    useful: &IndexVec<ProductionId, bool>,
    budget: &Budget<'_>,
) -> Result<Standing, OutOfBudget> {
    let mut closure = Closure::new(grammar, graphs, Flow::Upward);
    for among_useful in [true, false] {
        closure.only = among_useful.then_some(useful);
        let productions = useful.indices().filter(|&id| useful[id] == among_useful);
        let cyclic = if among_useful {
            closure.summarize(budget)?;
            closure.cyclic_among(productions, budget)?
        } else {
            closure.saturate(productions, budget)?
        };
        if !cyclic.is_empty() {
            return Ok(Standing::Suspect(Suspicion::new(closure, useful, cyclic)));
        }
    }
    Ok(match ordered::test(&mut closure, budget)? {
        Ok(partitions) => {
            Standing::Ordered { ds: closure.relations, trail: closure.trail, partitions }
        }
        Err(obstacle) => {
            let ds = obstacle.is_made_by_partition().then_some(closure.relations);
            Standing::AbsolutelyNoncircular(obstacle, ds)
        }
    })
}

impl Survey {
    /// Those that occur in some tree.
    pub fn useful_productions(&self) -> &IndexVec<ProductionId, bool> {
        &self.useful
    }

    pub fn is_ordered(&self) -> bool {
        matches!(self.standing, Standing::Ordered { .. })
    }

    pub fn is_absolutely_noncircular(&self) -> bool {
        !matches!(self.standing, Standing::Suspect(_))
    }

    /// Why the grammar is not ordered, if it is absolutely noncircular.
    pub fn obstacle(&self) -> Option<&Obstacle> {
        match &self.standing {
            Standing::AbsolutelyNoncircular(obstacle, _) => Some(obstacle),
            _ => None,
        }
    }

    /// The IO graphs, if the grammar is not absolutely noncircular.
    pub fn io_graphs(&self) -> Option<&Relations> {
        match &self.standing {
            Standing::Suspect(suspicion) => Some(&suspicion.summaries),
            _ => None,
        }
    }

    /// DS(X), cycles and all. It is worked out anew only if it has cycles.
    pub fn induced_dependencies(&self, grammar: &Grammar, poll: &dyn Fn()) -> Relations {
        if let Standing::Ordered { ds, .. } | Standing::AbsolutelyNoncircular(_, Some(ds)) =
            &self.standing
        {
            return ds.clone();
        }
        let mut closure = Closure::new(grammar, &self.graphs, Flow::Induced);
        let all = self.graphs.bottom_up.iter().copied();
        Budget::unlimited(poll, |budget| closure.saturate(all, budget));
        closure.relations
    }
}
