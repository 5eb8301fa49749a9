//! Exact circularity, where the absolute test has failed.
//!
//! Every cycle in a tree has a highest production, and lies there in a cyclic component of the
//! graph with the IO graphs pasted in: a [`Site`]. Sites that share an attribute count as one
//! cycle. Its shortest path usually fits in one tree, which proves it. Only where the path needs
//! two different productions at one node does Knuth's exponential test run, on that cycle alone.

mod entangled;
mod knuth;
mod path;
mod sites;
mod witness;

use ag_grammar::{Grammar, ProductionId};
use rustc_hash::FxHashMap;

pub(crate) use self::path::shortest_walks_at;
use self::path::{Forest, Move, Walk};
pub(crate) use self::sites::{Site, attributes_on_cycles, sites_in};
use self::witness::Trees;
pub use self::witness::{Witness, WitnessNode};
use crate::digraph::Workspace;
use crate::flow::Flow;
use crate::graph::Graphs;
use crate::partition::{Hop, MANY_TRIES, hops};
use crate::reach::Reach;
use crate::survey::{Standing, Suspicion};
use crate::{Budget, Dependency, Effort, OutOfBudget, Survey, Verdict};

/// More than anyone would read.
const MOST_CYCLES: usize = 200;
/// For making the witness of one cycle smaller, while a typist waits.
const STEPS_TO_SHRINK: u64 = 200_000;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Cycle {
    /// The highest production on it, in which it closes.
    pub production: ProductionId,
    /// Each leads to the next, and the last to the first. If the budget ran out, the parts in
    /// other productions may be missing.
    pub path: Vec<Dependency>,
    /// Whether it stays among the rules of `production`.
    pub is_direct: bool,
    /// The other productions in which cycles through the same attributes close.
    pub also_in: Vec<ProductionId>,
    pub reality: Reality,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Reality {
    Real(Witness),
    /// The budget ran out.
    Unknown,
    /// It needs a production that occurs in no tree.
    Useless,
    /// It joins paths through subtrees that exclude one another.
    Apparent,
}

struct Finder<'a> {
    grammar: &'a Grammar,
    graphs: &'a Graphs,
    suspicion: &'a Suspicion,
    budget: &'a Budget<'a>,
    trees: Trees<'a>,
    workspace: Workspace,
}

/// Real ones first, then those of unknown reality; shorter ones first among equals.
pub(crate) fn cycles(
    grammar: &Grammar,
    graphs: &Graphs,
    suspicion: &Suspicion,
    budget: &Budget<'_>,
) -> Vec<Cycle> {
    let mut finder = Finder::new(grammar, graphs, suspicion, budget);
    let mut cycles = finder.direct_cycles();
    let groups = sites::groups(grammar, graphs, suspicion);
    cycles.extend(finder.induced_cycles(&groups));
    // Out of budget, the cycles found so far still stand.
    _ = finder.add_entangled(groups, &mut cycles);
    cycles.sort_by_key(|cycle| {
        let doubt = match cycle.reality {
            Reality::Real(_) => 0,
            Reality::Unknown => 1,
            Reality::Useless | Reality::Apparent => 2,
        };
        (doubt, !cycle.is_direct, cycle.path.len())
    });
    distinct(cycles)
}

/// A cycle in the smallest tree that has any, budget permitting. It can be longer than those of
/// the verdict, which are the shortest. `None` unless the grammar is known to be circular.
pub fn cycle_in_smallest_tree(
    grammar: &Grammar,
    survey: &Survey,
    verdict: &Verdict,
    poll: &dyn Fn(),
) -> Option<Cycle> {
    let Standing::Suspect(suspicion) = &survey.standing else { return None };
    let known = Cycle::in_smallest_tree(&verdict.cycles)?;
    let steps = 4 * Effort::Quick.steps(survey);
    let budget = Budget::new(steps, poll);
    let mut sites = sites_in(&survey.graphs, &suspicion.summaries, &suspicion.cyclic);
    sites.retain(|site| !site.entries.is_empty());
    let found =
        Finder::new(grammar, &survey.graphs, suspicion, &budget).search_trees(&sites, steps);
    Cycle::in_smallest_tree([known].into_iter().chain(found.iter().flatten())).cloned()
}

impl Cycle {
    pub fn witness(&self) -> Option<&Witness> {
        if let Reality::Real(witness) = &self.reality { Some(witness) } else { None }
    }

    /// Among those that are real.
    pub fn in_smallest_tree<'a>(cycles: impl IntoIterator<Item = &'a Cycle>) -> Option<&'a Cycle> {
        let sizes = cycles.into_iter().filter_map(|cycle| Some((cycle, cycle.witness()?.size)));
        sizes.min_by_key(|&(_, size)| size).map(|(cycle, _)| cycle)
    }
}

/// Cycles through one dependency have one cure, so the first stands for the others.
fn distinct(cycles: Vec<Cycle>) -> Vec<Cycle> {
    let mut kept: Vec<Cycle> = vec![];
    let mut owners: FxHashMap<Dependency, usize> = FxHashMap::default();
    for cycle in cycles {
        let is_real = |cycle: &Cycle| cycle.witness().is_some();
        match cycle.path.iter().find_map(|dependency| owners.get(dependency)) {
            Some(&owner) if is_real(&kept[owner]) != is_real(&cycle) => {}
            Some(&owner) => {
                kept[owner].also_in.extend([cycle.production].iter().chain(&cycle.also_in))
            }
            None if kept.len() == MOST_CYCLES => {}
            None => {
                owners.extend(cycle.path.iter().map(|&dependency| (dependency, kept.len())));
                kept.push(cycle);
            }
        }
    }
    for Cycle { production, also_in, .. } in &mut kept {
        also_in.retain(|other| other != production);
        also_in.sort_unstable();
        also_in.dedup();
    }
    kept
}

impl<'a> Finder<'a> {
    fn new(
        grammar: &'a Grammar,
        graphs: &'a Graphs,
        suspicion: &'a Suspicion,
        budget: &'a Budget<'a>,
    ) -> Finder<'a> {
        let (trees, workspace) = (Trees::new(grammar, &suspicion.useful), Workspace::default());
        Finder { grammar, graphs, suspicion, budget, trees, workspace }
    }

    fn direct_cycles(&mut self) -> Vec<Cycle> {
        let useful = &self.suspicion.useful;
        let useless = useful.indices().filter(|&id| !useful[id]);
        let suspects = self.suspicion.cyclic.iter().copied().filter(|&id| useful[id]);
        let (mut cycles, mut reach) = (vec![], Reach::default());
        for id in suspects.chain(useless) {
            let graph = &self.graphs.productions[id];
            if !reach.has_direct_cycle(graph) {
                continue;
            }
            graph.load(&mut self.workspace.graph, |_, _, _| ());
            self.workspace.analyze();
            for members in self.workspace.cyclic_components() {
                if cycles.len() == MOST_CYCLES {
                    return cycles;
                }
                let nodes = self.workspace.shortest_cycle(&members, MANY_TRIES);
                let walk = self.walk_along(id, &nodes);
                let witness = useful[id].then(|| self.trees.realize(&walk, Forest::Grammar(None)));
                let reality = witness.flatten().map_or(Reality::Useless, Reality::Real);
                cycles.push(Cycle { is_direct: true, ..self.cycle(&walk, reality) });
            }
        }
        cycles
    }

    fn induced_cycles(&mut self, groups: &[Vec<Site>]) -> Vec<Cycle> {
        let Suspicion { useful, among_useful, summaries, .. } = self.suspicion;
        let forest = Forest::Grammar(among_useful.then_some(useful));
        let search = path::Search::new(self.grammar, self.graphs, summaries, forest);
        let walks = search.weighing(&self.trees).shortest_in_each(groups, self.budget);
        let (mut cycles, mut doubtful) = (vec![], vec![]);
        for (sites, walk) in groups.iter().zip(walks) {
            if cycles.len() == MOST_CYCLES {
                return cycles;
            }
            let mut cycle = match &walk {
                Some(walk) => self.cycle(walk, Reality::Unknown),
                None => self.outline(&sites[0]),
            };
            cycle.also_in = sites.iter().map(|site| site.production).collect();
            if !among_useful {
                cycles.push(Cycle { reality: Reality::Useless, ..cycle });
            } else if let Some(witness) = walk.and_then(|walk| self.trees.realize(&walk, forest)) {
                cycles.push(Cycle { reality: Reality::Real(witness), ..cycle });
            } else {
                doubtful.push((sites, cycle));
            }
        }
        for (sites, cycle) in doubtful {
            cycles.push(match self.search_trees(sites, STEPS_TO_SHRINK) {
                Ok(Some(real)) => Cycle { also_in: cycle.also_in, ..real },
                Ok(None) => Cycle { reality: Reality::Apparent, ..cycle },
                Err(OutOfBudget) => cycle,
            });
        }
        cycles
    }

    /// The cycle as it is in the smallest tree that Knuth's test finds, if any tree has it.
    fn search_trees(
        &mut self,
        sites: &[Site],
        steps_to_shrink: u64,
    ) -> Result<Option<Cycle>, OutOfBudget> {
        let Finder { grammar, graphs, suspicion, budget, .. } = *self;
        let found = knuth::cyclic_tree(
            grammar,
            graphs,
            suspicion,
            sites,
            &mut self.trees,
            steps_to_shrink,
            budget,
        )?;
        let Some(top) = found else { return Ok(None) };
        let nodes = self.trees.nodes_under(top);
        let top = nodes.len() - 1;
        let there = sites.iter().filter(|site| site.production == nodes[top].production);
        let forest = Forest::Tree(&nodes);
        let mut search = path::Search::new(grammar, graphs, &suspicion.summaries, forest);
        // Without a walk, the tree's cycle passes through no child, so it is among the direct ones.
        let walk = search.shortest(there.map(|site| (top, site)), budget)?;
        Ok(walk.map(|walk| {
            let witness = self.trees.realize(&walk, forest).expect("the walk lies in one tree");
            self.cycle(&walk, Reality::Real(witness))
        }))
    }

    /// A cycle of a site, without its parts in other productions.
    fn outline(&mut self, site: &Site) -> Cycle {
        let graph = &self.graphs.productions[site.production];
        Flow::Upward.load(self.graphs, graph, &self.suspicion.summaries, &mut self.workspace.graph);
        self.workspace.analyze();
        let nodes = self.workspace.shortest_cycle(&site.members, 1);
        self.cycle(&self.walk_along(site.production, &nodes), Reality::Unknown)
    }

    fn walk_along(&self, production: ProductionId, nodes: &[usize]) -> Walk {
        let graph = &self.graphs.productions[production];
        let direct = hops(self.grammar, graph, nodes).into_iter().filter_map(|hop| match hop {
            Hop::Direct(edge, end) => Some(Move::Along(graph.dependency(self.grammar, edge, end))),
            Hop::Pasted(_) | Hop::Gate(_) => None,
        });
        Walk { production, moves: direct.collect() }
    }

    fn cycle(&self, walk: &Walk, reality: Reality) -> Cycle {
        let path = walk.dependencies().collect();
        Cycle { production: walk.production, path, is_direct: false, also_in: vec![], reality }
    }
}
