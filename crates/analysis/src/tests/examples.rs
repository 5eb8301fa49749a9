//! The papers' examples, and cases that random grammars seldom hit.

use ag_grammar::{AttributeId, Class};

use super::{Analysis, tree};
use crate::{Dependency, Direction, Reality, Step, passes};

const KASTENS_FIGURE_1: &str = "
    p1: S -> Y { Y.a = 1; Y.c = f(Y.b) }
    p2: Y1 -> Y2 { Y1.b = f(Y1.a); Y2.a = f(Y1.c); Y2.c = f(Y2.b); Y1.d = f(Y2.d) }
    p3: Y -> { Y.b = f(Y.a); Y.d = f(Y.c) }";

impl Analysis {
    fn spell(&self, it: &Dependency) -> String {
        let label = |occurrence| self.grammar.occurrence_label(it.production, occurrence);
        let name = &self.grammar.productions[it.production].name;
        format!("{name}: {} > {}", label(it.first), label(it.then))
    }

    fn witnesses(&self) -> Vec<String> {
        self.check_witnesses();
        let trees = self.verdict.cycles.iter().map(|cycle| match &cycle.reality {
            Reality::Real(it) => tree(it, it.root()).show(&self.grammar),
            other => format!("{other:?}"),
        });
        trees.collect()
    }

    fn deferred(&self) -> Vec<String> {
        self.check_plans().deferred.iter().map(|it| self.spell(it)).collect()
    }

    fn partition(&self, symbol: usize) -> String {
        let names = |class: &[AttributeId]| {
            class.iter().map(|&it| &*self.grammar.attributes[it].name).collect::<String>()
        };
        let partitions = self.check_plans().schedule.partitions;
        let visits = partitions[symbol].iter();
        let visits =
            visits.map(|it| format!("{}>{}", names(&it.inherited), names(&it.synthesized)));
        visits.collect::<Vec<_>>().join(" ")
    }
}

#[test]
fn kastens_example_takes_two_visits_and_no_fixed_number_of_passes() {
    let it = Analysis::of(KASTENS_FIGURE_1);
    assert_eq!((it.verdict.strongest(), &*it.partition(1)), (Some(Class::Ordered), "a>b c>d"));
    let unbounded = passes(&it.grammar, &it.survey).unwrap().alternating.unwrap_err();
    assert_eq!(unbounded.attributes.len(), 3);
    assert_eq!(it.spell(&unbounded.against[0].1), "p1: Y.b > Y.c");
}

#[test]
fn teitelbaums_plan_alternates_between_the_children() {
    let it = Analysis::of(
        "Z -> X1 X2 { X1.a = 1; X2.a = X1.b; X1.c = X2.b; X2.c = X1.d; Z.m = X2.d }
         X -> { X.b = X.a; X.d = X.c }",
    );
    let plans = it.check_plans().schedule.plans;
    let steps = plans[0].iter().map(|step| match step {
        Step::Eval(rule) => format!("e{}", rule.index()),
        Step::Visit(place, visit) => format!("v{}.{visit}", place.0),
        Step::Leave(visit) => format!("l{visit}"),
    });
    assert_eq!(steps.collect::<Vec<_>>().join(" "), "e0 v1.1 e1 v2.1 e2 v1.2 e3 v2.2 e4 l1");
}

#[test]
fn teitelbaums_counterexample_has_four_demands_and_no_plans() {
    let it = Analysis::of(
        "s: Z -> X1 X2 { X1.a = X2.d; X1.c = 1; X2.a = X1.d; X2.c = 2 }
         t: Z -> X1 X2 { X1.a = 3; X1.c = X2.b; X2.a = 4; X2.c = X1.b }
         u: X -> { X.b = X.a; X.d = X.c }",
    );
    assert_eq!(it.verdict.strongest(), Some(Class::AbsolutelyNoncircular));
    let demands = &it.verdict.conflict.as_ref().unwrap().demands;
    assert_eq!(demands.iter().map(|it| it.production.index()).collect::<Vec<_>>(), [0, 1, 2, 2]);
    assert_eq!(it.deferred().len(), 1);
}

#[test]
fn a_cycle_of_the_partitions_costs_one_more_visit() {
    let it = Analysis::of("S -> X Y { X.i = Y.s; Y.i = X.s }\nX -> { X.s = 1 }\nY -> { Y.s = 2 }");
    assert!(it.survey.obstacle().unwrap().is_made_by_partition() && it.check_fix());
    let mut partitions = [it.partition(1), it.partition(2)];
    partitions.sort();
    assert_eq!(partitions, [">s i>", "i>s"]);
}

#[test]
fn results_that_read_each_other_in_both_orders_take_one_pass_but_are_not_ordered() {
    let it = Analysis::of("S -> { S.a = 1; S.b = S.a }\nS -> { S.b = 1; S.a = S.b }");
    assert!(it.is(Class::SAttributed) && it.is(Class::Partitioned) && !it.is(Class::Ordered));
    assert!(!it.survey.obstacle().unwrap().is_made_by_partition() && !it.check_fix());
}

const EXCLUSIVE: &str = "
    top: S -> X { X.a = X.d; X.c = X.b }
    first: X -> { X.b = X.a; X.d = 0 }
    second: X -> { X.b = 0; X.d = X.c }\n";

#[test]
fn paths_that_exclude_one_another_only_look_circular() {
    let it = Analysis::of(EXCLUSIVE);
    assert_eq!(it.witnesses(), ["Apparent"]);
    assert!(!it.evaluation().on_cycle.contains(&true));
}

#[test]
fn the_exact_test_finds_a_cycle_that_is_longer_than_the_apparent_one() {
    let both = "both: X -> X1 X2 { X1.a = X.a; X.b = X1.b; X2.c = X.c; X.d = X2.d }";
    assert_eq!(
        Analysis::of(&format!("{EXCLUSIVE}{both}")).witnesses(),
        ["top(both(first, second))"]
    );
}

#[test]
fn a_cycle_that_needs_a_useless_production_is_in_no_tree() {
    let it = Analysis::of("S -> X { X.i = X.s }\nX -> { X.s = 1 }\nX -> E { X.s = X.i }\nE -> E1");
    assert_eq!(it.witnesses(), ["Useless"]);
}

#[test]
fn a_cycle_that_closes_in_many_productions_is_one_cycle_with_one_cut() {
    let tops = "S -> X { X.i = X.s }\n".repeat(40);
    let it = Analysis::of(&format!("{tops}echo: X -> {{ X.s = X.i }}"));
    assert_eq!(it.witnesses(), ["p1(echo)"]);
    assert_eq!(it.verdict.cycles[0].also_in.len(), 39);
    assert_eq!(it.deferred(), ["echo: X.i > X.s"]);
}

#[test]
fn separate_cycles_are_reported_apart_and_spare_other_attributes() {
    let it = Analysis::of(
        "top: S -> X { X.i = X.s; X.j = X.t; X.k = 1; u = f(u) }
         echo: X -> { X.s = X.i; X.t = X.j; X.r = f(X.k, X.i) }",
    );
    assert_eq!((it.witnesses().len(), it.deferred().len()), (3, 3));
    let on_cycle = it.evaluation().on_cycle;
    let spared = it.grammar.attributes.iter().zip(&on_cycle).filter(|(_, on)| !**on);
    assert_eq!(spared.map(|(it, _)| &*it.name).collect::<String>(), "kr");
}

#[test]
fn a_cycle_that_is_entangled_with_a_shorter_one_is_reported_too() {
    let it = Analysis::of(
        "top: S -> X { X.i = f(X.s, X.t); X.j = f(X.s, X.t) }
         near: X -> { X.s = X.i; X.t = 1 }
         far: X -> Y { X.s = 1; Y.k = X.j; X.t = Y.u }
         echo: Y -> { Y.u = Y.k }",
    );
    assert_eq!(it.witnesses(), ["top(near)", "top(far(echo))"]);
}

#[test]
fn an_entangled_cycle_is_reported_even_if_its_shortest_path_fits_in_no_tree() {
    let it = Analysis::of(
        "top: S -> X { X.i = f(X.s, X.b); X.a = f(X.d, X.s); X.c = X.b }
         near: X -> { X.s = X.i }
         first: X -> { X.b = X.a }
         second: X -> { X.d = X.c }
         both: X -> X1 X2 { X1.a = X.a; X.b = X1.b; X2.c = X.c; X.d = X2.d }",
    );
    assert_eq!(it.witnesses(), ["top(near)", "top(both(first, second))"]);
}

#[test]
fn cycles_that_enter_by_one_attribute_are_cut_at_its_reads() {
    let tops = "S -> X { X.i = f(X.s, X.t) }\n".repeat(10);
    let leaves = "X -> { u = X.i; X.s = u; X.t = u }\n".repeat(3);
    assert_eq!(Analysis::of(&format!("{tops}{leaves}")).deferred().len(), 3);
}

#[test]
fn alternating_passes_may_start_from_the_right() {
    let it = Analysis::of(
        "S -> L { L.i = 1 }
         L -> L1 L2 { L2.i = L.i; L1.i = L2.s; L.s = L1.s }
         L -> { L.s = L.i }",
    );
    let passes = passes(&it.grammar, &it.survey).unwrap();
    assert!(passes.left_to_right.is_err());
    assert_eq!(passes.alternating.unwrap().directions, [Direction::RightToLeft]);
}
