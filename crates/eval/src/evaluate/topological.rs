//! Evaluation in a topological order of the tree's dependency graph, as in "Evaluation Orders for
//! SDDs". It needs no plans, and a cell for every instance. Time and memory are linear in the tree.

use ag_frontend::Code;
use ag_grammar::{Kind, RuleId};
use ag_storage::Action;

use super::Evaluator;
use crate::instances::{Instance, Instances};
use crate::problem::{Problem, Result, excerpt};
use crate::tree::Walk;

/// A tree's dependency graph.
#[derive(Debug)]
pub struct Dependencies {
    /// From what is needed to what needs it.
    pub edges: Vec<(Instance, Instance)>,
    /// Left to right where there is a choice; `None` if the graph has a cycle.
    pub order: Option<Vec<Instance>>,
}

pub(crate) struct Graph<'a> {
    instances: &'a Instances<'a>,
    /// The node and rule that define each instance.
    definers: Vec<Option<(u32, RuleId)>>,
    /// Where each instance's needs begin, and at last where they end.
    first: Vec<usize>,
    needs: Vec<usize>,
}

#[derive(Clone, Copy, PartialEq)]
enum Mark {
    New,
    Open,
    Done,
}

impl<'a> Graph<'a> {
    pub(crate) fn new(instances: &'a Instances<'a>) -> Self {
        let (mut definers, mut first) =
            (vec![None; instances.count()], vec![0; instances.count() + 1]);
        let mut edges = vec![];
        for node in 0..instances.tree.node_count() {
            let production = instances.production(node);
            for rule in production.rules.indices() {
                let target = instances.number(instances.target(node, rule));
                definers[target] = Some((node as u32, rule));
                edges.extend(instances.reads(node, rule).map(|it| (instances.number(it), target)));
            }
            let number = |it| instances.number(instances.of(node, it));
            edges.extend(production.orderings.iter().map(|it| (number(it.first), number(it.then))));
        }
        edges.iter().for_each(|it| first[it.1] += 1);
        (1..first.len()).for_each(|it| first[it] += first[it - 1]);
        let mut needs = vec![0; edges.len()];
        for (needed, target) in edges.into_iter().rev() {
            first[target] -= 1;
            needs[first[target]] = needed;
        }
        Graph { instances, definers, first, needs }
    }

    fn needs(&self, instance: usize) -> &[usize] {
        &self.needs[self.first[instance]..self.first[instance + 1]]
    }

    /// The instances as a depth-first walk would meet them: inherited ones on the way down.
    fn left_to_right(&self) -> impl Iterator<Item = usize> {
        let (instances, grammar) = (self.instances, &self.instances.tree.program.grammar);
        instances.tree.walk().flat_map(move |step| {
            let (Walk::Enter(node) | Walk::Leave(node)) = step;
            let attributes = &grammar.symbols[instances.tree.symbol(node)].attributes;
            let is_inherited = |slot: usize| {
                attributes
                    .get(slot)
                    .is_some_and(|&it| grammar.attributes[it].kind == Kind::Inherited)
            };
            let all = instances.of_node(node).enumerate();
            all.filter(move |it| step == Walk::Leave(node) || is_inherited(it.0)).map(|it| it.1)
        })
    }

    /// Or a cycle, in which each instance needs the next.
    fn order(&self) -> Result<Vec<usize>, Vec<usize>> {
        let mut marks = vec![Mark::New; self.definers.len()];
        let (mut order, mut path) = (Vec::with_capacity(marks.len()), vec![]);
        for wanted in self.left_to_right() {
            let mut next = Some(wanted);
            loop {
                match next.map(|it| (it, marks[it])) {
                    Some((it, Mark::New)) => {
                        marks[it] = Mark::Open;
                        path.push((it, self.needs(it).iter()));
                    }
                    Some((it, Mark::Open)) => {
                        return Err(path
                            .into_iter()
                            .map(|it| it.0)
                            .skip_while(|&other| other != it)
                            .collect());
                    }
                    Some((_, Mark::Done)) => {}
                    None => {
                        let done = path.pop().map(|it| it.0);
                        done.into_iter().for_each(|it| marks[it] = Mark::Done);
                        order.extend(done);
                    }
                }
                let Some((_, needs)) = path.last_mut() else { break };
                next = needs.next().copied();
            }
        }
        Ok(order)
    }

    pub(crate) fn dependencies(&self) -> Dependencies {
        let instance = |it| self.instances.numbered(it);
        let edges = (0..self.definers.len())
            .flat_map(|to| self.needs(to).iter().map(move |&from| (instance(from), instance(to))));
        Dependencies {
            edges: edges.collect(),
            order: self.order().ok().map(|it| it.into_iter().map(instance).collect()),
        }
    }

    fn circular(&self, cycle: &[usize]) -> Problem {
        const SHOWN: usize = 12;
        let (tree, grammar) = (&self.instances.tree, &self.instances.tree.program.grammar);
        let label = |number: usize| {
            let Instance { node, slot } = self.instances.numbered(number);
            let attributes = &grammar.symbols[tree.symbol(node)].attributes;
            let local = || {
                self.instances.production(node).locals[slot - attributes.len()].label.to_string()
            };
            (attributes.get(slot).map_or_else(local, |&it| grammar.attribute_label(it)), node)
        };
        let (name, node) = label(cycle[0]);
        let mut problem =
            Problem::error(Code::CIRCULAR, format!("`{name}` depends on itself in this tree"))
                .at(tree.range(node));
        let placed = |it| format!("`{}` at `{}`", label(it).0, excerpt(tree.text(label(it).1)));
        for (&instance, &needed) in cycle.iter().zip(cycle.iter().cycle().skip(1)).take(SHOWN) {
            problem = problem.with_note(format!("{} needs {}", placed(instance), placed(needed)));
            let Some((node, rule)) = self.definers[instance] else { continue };
            let anchor =
                tree.program.productions[tree.production(node as usize)].rules[rule].anchor;
            if problem.rules.iter().all(|it| it.0 != anchor) {
                problem = problem.with_rule(anchor, "on the cycle");
            }
        }
        problem.notes.extend(
            (cycle.len() > SHOWN).then(|| format!("and {} more steps", cycle.len() - SHOWN)),
        );
        problem
    }
}

impl Evaluator<'_, '_> {
    pub(super) fn in_topological_order(&mut self) -> Result<()> {
        let (instances, graph) = (self.instances, Graph::new(self.instances));
        self.make_room();
        let mut arguments = vec![];
        for instance in graph.order().map_err(|cycle| graph.circular(&cycle))? {
            let Some((node, rule)) = graph.definers[instance].map(|it| (it.0 as usize, it.1))
            else {
                continue;
            };
            arguments.clear();
            arguments.extend(
                instances
                    .reads(node, rule)
                    .map(|it| self.result.values[instances.number(it)].clone()),
            );
            self.result.values[instance] = self.apply(node, rule, &arguments)?;
            self.record(Some(node), Action::Eval(rule), |_| None);
        }
        let count = self.result.root.len();
        self.result.root = self.result.values[..count].to_vec();
        Ok(())
    }
}
