//! The analyses against the papers' examples, against brute force, and against hard grammars.

mod brute_force;
mod examples;
mod hard;
mod properties;
mod revision;

use std::sync::Arc;

use ag_grammar::{Class, Grammar, Occurrence, Ordering, Place, ProductionId};
use ag_testkit::Tree;

use crate::{
    Cycle, Effort, Evaluation, Reality, Survey, Verdict, Witness, arrange, cycle_in_smallest_tree,
    decide, evaluation, survey,
};

struct Analysis {
    grammar: Arc<Grammar>,
    survey: Survey,
    verdict: Verdict,
}

impl Analysis {
    fn new(grammar: Grammar) -> Analysis {
        let survey = survey(&grammar, &|| ());
        let verdict = decide(&grammar, &survey, Effort::Full, &|| ());
        Analysis { grammar: Arc::new(grammar), survey, verdict }
    }

    fn of(text: &str) -> Analysis {
        Analysis::new(ag_testkit::grammar(text))
    }

    fn is(&self, class: Class) -> bool {
        self.verdict.holds(class).expect("the budget suffices")
    }

    fn evaluation(&self) -> Evaluation {
        evaluation(&self.grammar, &self.survey, &self.verdict, &|| ())
    }

    /// Runs every plan.
    fn check_plans(&self) -> Evaluation {
        let evaluation = self.evaluation();
        let partitions = &evaluation.schedule.partitions.raw;
        for (id, plan) in evaluation.schedule.plans.iter_enumerated() {
            assert!(brute_force::is_plan(&evaluation.grammar, id, partitions, plan), "{plan:?}");
        }
        evaluation
    }

    fn smallest(&self) -> Option<Cycle> {
        cycle_in_smallest_tree(&self.grammar, &self.survey, &self.verdict, &|| ())
    }

    /// Each is a tree under a root, with a cycle, through the very instances of its path.
    fn check_witnesses(&self) {
        let grammar = &*self.grammar;
        for cycle in self.verdict.cycles.iter().chain(&self.smallest()) {
            let Reality::Real(witness) = &cycle.reality else { continue };
            let production = |node: usize| &grammar.productions[witness.nodes[node].production];
            assert!(grammar.roots.contains(&production(witness.root()).lhs));
            for (index, node) in witness.nodes.iter().enumerate() {
                let symbols = production(index).children.iter().map(|child| child.symbol);
                assert!(symbols.eq(node.children.iter().map(|&child| production(child).lhs)));
            }
            let tree = tree(witness, witness.root());
            assert!(tree.is_cyclic(grammar) && tree.size() as u64 == witness.size);
            let ends = cycle.path.iter().zip(&witness.path).map(|(it, &node)| {
                assert_eq!(witness.nodes[node].production, it.production);
                let direct = ag_testkit::dependencies(grammar, it.production);
                assert!(direct.contains(&(it.first, it.then)));
                [it.first, it.then].map(|occurrence| match occurrence {
                    Occurrence::Attribute(place, attribute) if !place.is_lhs() => (
                        witness.nodes[node].children[place.index() - 1],
                        Occurrence::Attribute(Place::LHS, attribute),
                    ),
                    own => (node, own),
                })
            });
            let ends: Vec<_> = ends.collect();
            assert!(!ends.is_empty() && ends.len() == cycle.path.len());
            assert!(ends.iter().zip(ends.iter().cycle().skip(1)).all(|(a, b)| a[1] == b[0]));
        }
    }

    /// Says whether there is a fix. It must work, and need each of its orderings.
    fn check_fix(&self) -> bool {
        let fix = arrange(&self.grammar, &self.survey, &self.verdict, &|_, _| true, &|| ());
        let Some(orderings) = fix else { return false };
        assert!(brute_force::is_ordered(&self.arranged(&orderings)));
        for index in 0..orderings.len() {
            let fewer = [&orderings[..index], &orderings[index + 1..]].concat();
            assert!(!survey(&self.arranged(&fewer), &|| ()).is_ordered());
        }
        true
    }

    fn arranged(&self, orderings: &[(ProductionId, Ordering)]) -> Grammar {
        let mut grammar = Grammar::clone(&self.grammar);
        orderings.iter().for_each(|&(id, it)| grammar.productions[id].orderings.push(it));
        grammar
    }
}

fn tree(witness: &Witness, node: usize) -> Tree {
    let children = witness.nodes[node].children.iter().map(|&child| tree(witness, child));
    Tree { production: witness.nodes[node].production, children: children.collect() }
}
