//! Grammars that are built to blow up a search, or are very large.

use std::cell::Cell;
use std::fmt::Write;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;

use ag_grammar::{Class, Grammar};
use ag_testkit::{for_seeds, hard};

use super::Analysis;
use crate::{Effort, Reality, decide, evaluation, passes, survey};

fn quickly(text: &str) -> Analysis {
    let grammar = ag_testkit::grammar(text);
    let survey = survey(&grammar, &|| ());
    let verdict = decide(&grammar, &survey, Effort::Quick, &|| ());
    Analysis { grammar: Arc::new(grammar), survey, verdict }
}

#[test]
fn few_permutations_are_seen_through() {
    let it = Analysis::of(&hard::permutations(4));
    assert_eq!(it.verdict.strongest(), Some(Class::Noncircular));
}

#[test]
fn many_permutations_leave_circularity_unknown_and_still_get_plans() {
    let it = quickly(&hard::permutations(12));
    assert_eq!((it.verdict.holds(Class::Noncircular), it.verdict.is_final), (None, false));
    assert_eq!(it.verdict.cycles[0].reality, Reality::Unknown);
    assert!(it.check_plans().provisional);
}

#[test]
fn few_pigeons_have_a_conflict() {
    let it = Analysis::of(&hard::pigeons(3));
    assert!(it.verdict.conflict.is_some());
    assert_eq!(it.check_plans().deferred.len(), 1);
}

#[test]
fn many_pigeons_leave_scheduling_unknown_and_still_get_plans() {
    let it = quickly(&hard::pigeons(11));
    assert_eq!((it.verdict.holds(Class::Partitioned), it.verdict.is_final), (None, false));
    assert!(it.is(Class::AbsolutelyNoncircular) && it.check_plans().provisional);
}

#[test]
fn both_searches_can_be_cancelled() {
    for text in [hard::permutations(12), hard::pigeons(11)] {
        let (it, polls) = (quickly(&text), Cell::new(0));
        let poll = || {
            if polls.replace(polls.get() + 1) == 100 {
                resume_unwind(Box::new(()));
            }
        };
        let search = || decide(&it.grammar, &it.survey, Effort::Full, &poll);
        assert!(catch_unwind(AssertUnwindSafe(search)).is_err());
        assert_eq!(polls.get(), 101);
    }
}

#[test]
fn a_formula_has_plans_exactly_if_it_is_satisfiable() {
    const VARIABLES: usize = 8;
    let mut counts = [0, 0];
    for_seeds(40, |rng| {
        let mut clause = || (0..3).map(|_| (rng.usize(..VARIABLES), rng.bool())).collect();
        let clauses: Vec<Vec<_>> = (0..38).map(|_| clause()).collect();
        let is_satisfiable = (0..1 << VARIABLES).any(|model: usize| {
            let is_true = |&(variable, sign): &(usize, bool)| (model >> variable & 1 == 1) == sign;
            clauses.iter().all(|clause| clause.iter().any(is_true))
        });
        let it = Analysis::of(&hard::formula(&clauses));
        assert_eq!(it.is(Class::Partitioned), is_satisfiable);
        assert_eq!(it.verdict.conflict.is_none(), is_satisfiable);
        if is_satisfiable {
            it.check_plans();
            assert!(it.check_fix());
        }
        counts[usize::from(is_satisfiable)] += 1;
    });
    assert!(counts.iter().all(|&count| count > 5), "{counts:?}");
}

#[test]
fn a_witness_shares_the_subtrees_of_a_huge_tree() {
    let mut text = "S -> X A { X.i = X.s }\nX -> { X.s = X.i }\n".to_owned();
    for depth in 1..100 {
        let [upper, lower] = [depth, depth + 1].map(|length| "A".repeat(length));
        _ = writeln!(text, "{upper} -> {lower}1 {lower}2");
    }
    let it = Analysis::of(&format!("{text}{} ->", "A".repeat(100)));
    let Reality::Real(witness) = &it.verdict.cycles[0].reality else { panic!() };
    assert_eq!((witness.nodes.len(), witness.size), (102, u64::MAX));
}

/// The classes, and how often all stages polled, which they do in step with their work.
fn work_on(grammar: Grammar) -> (Option<Class>, usize) {
    let (grammar, polls) = (Arc::new(grammar), Cell::new(0));
    let poll = || polls.set(polls.get() + 1);
    let survey = survey(&grammar, &poll);
    let verdict = decide(&grammar, &survey, Effort::Full, &poll);
    assert!(evaluation(&grammar, &survey, &verdict, &poll).deferred.len() <= 1);
    assert_eq!(passes(&grammar, &survey).is_some(), survey.is_absolutely_noncircular());
    (verdict.strongest(), polls.get())
}

#[test]
fn deep_grammars_take_linear_work_and_little_stack() {
    let tops = [
        ("X1.i = 1; X2.i = X1.s", Some(Class::LAttributed)),
        ("X1.i = X2.t; X2.i = X1.t", Some(Class::Partitioned)),
        ("X1.i = X1.s; X2.i = 1", None),
    ];
    let all = move || {
        for (top, class) in tops {
            let [small, large] = [300, 3000].map(|depth| work_on(hard::chain(top, depth)));
            assert_eq!((small.0, large.0), (class, class));
            assert!(large.1 <= 13 * small.1, "{small:?} {large:?}");
        }
    };
    std::thread::Builder::new().stack_size(128 << 10).spawn(all).unwrap().join().unwrap();
}
