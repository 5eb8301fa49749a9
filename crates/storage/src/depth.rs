//! Whether a stack grows with the tree.
//!
//! It does when a production holds a cell of its own across a visit that can lead back to the same
//! visit. Piles also add up along a recursion that holds nothing during its visits.

use ag_analysis::Step;
use ag_grammar::{Place, ProductionId};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use crate::above::{self, Frame};
use crate::below::{self, Member, Phase, Piles, Run};
use crate::class::Class;
use crate::lifetime::Lifetimes;
use crate::model::EntityId;
use crate::plans::Position;
use crate::summary::VisitIndex;

pub(crate) struct Recursion<'a> {
    lifetimes: Lifetimes<'a>,
    index: VisitIndex,
    visit_component: Vec<usize>,
    symbol_component: Vec<usize>,
}

impl<'a> Recursion<'a> {
    pub(crate) fn new(lifetimes: Lifetimes<'a>) -> Recursion<'a> {
        let index = VisitIndex::new(lifetimes.plans);
        let (mut calls, mut derives) = (vec![], vec![]);
        for (context, timeline) in lifetimes.model.contexts.iter().zip(&lifetimes.plans.timelines) {
            for (place, symbol) in context.children() {
                derives.push((context.lhs().index(), symbol.index()));
                for (&position, visit) in timeline.crossings(place).iter().zip(1..) {
                    let from = index.of(context.lhs(), timeline.section(position));
                    calls.push((from, index.of(symbol, visit)));
                }
            }
        }
        let visit_component = components(index.len(), &calls);
        let symbol_component = components(lifetimes.model.symbols.len(), &derives);
        Recursion { lifetimes, index, visit_component, symbol_component }
    }

    /// The visits of a context that can lead back to the visit in which they are made.
    fn recursive_visits(&self, id: ProductionId) -> impl Iterator<Item = Position> {
        let (context, timeline) = self.lifetimes.at(id);
        let visits = context.children().flat_map(move |(place, _)| timeline.crossings(place));
        visits.copied().filter(move |&position| {
            let Step::Visit(place, visit) = timeline.steps[position] else { return false };
            let from = self.index.of(context.lhs(), timeline.section(position));
            self.visit_component[from] == self.visit_component[self.index.at(context, place, visit)]
        })
    }

    /// Whether this context makes the stack of these members grow.
    pub(crate) fn deepens(&self, id: ProductionId, class: Class, members: &[Member]) -> bool {
        let mut visits = self.recursive_visits(id).peekable();
        if visits.peek().is_none() {
            return false;
        }
        if class == Class::Above {
            let events = Frame::new(self.lifetimes, id, members).events;
            return visits.any(|position| {
                let count = |action, end| {
                    events.iter().filter(|it| it.action == action && it.position < end).count()
                };
                count(above::Action::Push, position + 1) > count(above::Action::Pop, position)
            });
        }
        let run = Run::new(self.lifetimes, id, members, &Piles::default());
        visits.any(|position| self.holds(id, &run, members, position))
    }

    /// Whether a cell is on the stack during a visit, other than one that the child answers for.
    fn holds(&self, id: ProductionId, run: &Run, members: &[Member], position: Position) -> bool {
        let Step::Visit(child, visit) = self.lifetimes.at(id).1.steps[position] else {
            return false;
        };
        run.items.iter().zip(members).any(|(&(place, pushed, popped), (_, window))| {
            let handed_over = place == Some(child)
                && window.is_some_and(|window| (window.first..=window.last).contains(&visit));
            pushed.0 <= position
                && pushed < (position, Phase::Read)
                && (position, Phase::Read) < popped
                && !handed_over
        })
    }

    /// Whether some recursive production puts more on the stack than its recursive child's pile.
    pub(crate) fn piles_up(&self, entity: EntityId) -> bool {
        let (model, window) = (self.lifetimes.model, self.lifetimes.window(entity));
        let Ok(piles) = below::test(self.lifetimes, entity, window, true) else { return true };
        let parents = piles.keys().flat_map(|&symbol| &model.symbols[symbol].parents);
        let contexts = parents.map(|parent| parent.0).chain(model.homes(entity));
        contexts.into_iter().any(|id| {
            let (context, timeline) = self.lifetimes.at(id);
            let slots = context.slots_of(model, entity);
            let members: Vec<Member> = slots.iter().map(|&slot| (slot, window)).collect();
            let run = Run::new(self.lifetimes, id, &members, &piles);
            let component = self.symbol_component[context.lhs().index()];
            let mut recursive = context
                .children()
                .filter(|&(_, symbol)| self.symbol_component[symbol.index()] == component);
            recursive.any(|(child, symbol)| {
                let own_piles = piles.get(&symbol).into_iter().flatten();
                let visits = timeline.crossings(child).iter().map(|&at| (at, at));
                let mut busy = own_piles
                    .map(|&(first, last)| {
                        (timeline.crossing(child, first), timeline.crossing(child, last))
                    })
                    .chain(visits);
                busy.any(|(start, end)| {
                    run.items.iter().any(|&(place, pushed, popped)| {
                        let outlives = timeline.section(pushed.0) < timeline.section(popped.0);
                        let meets = pushed < (end, Phase::Read) && (start, Phase::Read) < popped;
                        let lasting = outlives && place != Some(Place::LHS);
                        place != Some(child) && meets && (lasting || start == end)
                    })
                })
            })
        })
    }
}

/// The number of each node's strongly connected component.
fn components(nodes: usize, edges: &[(usize, usize)]) -> Vec<usize> {
    let mut graph = DiGraph::<(), ()>::with_capacity(nodes, edges.len());
    (0..nodes).for_each(|_| _ = graph.add_node(()));
    for &(from, to) in edges {
        graph.add_edge(NodeIndex::new(from), NodeIndex::new(to), ());
    }
    let mut component = vec![0; nodes];
    for (number, members) in kosaraju_scc(&graph).into_iter().enumerate() {
        members.into_iter().for_each(|node| component[node.index()] = number);
    }
    component
}
