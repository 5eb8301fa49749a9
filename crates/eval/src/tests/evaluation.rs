use std::fmt::Write;

use ag_grammar::{Grammar, Kind, Occurrence, Place};
use ag_storage::Order;
use ag_testkit::{Mode, Shape, for_seeds, random_grammar, random_tree};
use expect_test::expect;

use super::{allocation, outcome, program, sample, shown, with_run};
use crate::{Options, Run};

#[test]
fn failures_are_reported_once_and_spare_the_rest() {
    let text = "token n = /[0-9]/
        S -> L { S.sum = L.sum; S.count = L.count; print(L.count) }
        L -> L1 n { L.sum = L1.sum + 6 / n.v; L.count = L1.count + 1; where L.count < 3 else 'too long'; print(n.v) }
        L -> ε { L.sum = 0; L.count = 0; where L.count > 0 }";
    expect![[r#"
        error[failed-condition] 0..0: `where L.count > 0` does not hold
          `L.count` is `0`
        error[failed-rule] 0..3: division by zero
          `L1.sum` is `6`
        error[failed-condition] 0..5: too long
          `L.count` is `3`
        print(1)
        print(0)
        print(2)
        print(3)
        S.count = 3
    "#]]
    .assert_eq(&outcome(text, "1 0 2"));
}

#[test]
fn a_grammar_with_no_plan_runs_and_a_circular_tree_shows_its_cycle() {
    let mut text = outcome(&(sample("no-plan.agr") + "start Top\nTop -> Z { Top.v = 1 }"), "t u u");
    text += &outcome(&sample("circular-deep.agr"), "(1)");
    text += &outcome(&sample("circular-deep.agr"), "(e)");
    expect![[r#"
        Top.v = 1
        error[circular] 0..3: `X.i` depends on itself in this tree
          on the cycle
          on the cycle
          on the cycle
          on the cycle
          `X.i` at `(e)` needs `X.s` at `(e)`
          `X.s` at `(e)` needs `Y.s` at `e`
          `Y.s` at `e` needs `Y.i` at `e`
          `Y.i` at `e` needs `X.i` at `(e)`
    "#]]
    .assert_eq(&text);
}

#[test]
fn an_inherited_attribute_of_the_root_is_needed_only_where_it_is_read() {
    let text = "attr S { inh base }\nS -> 'a' { S.v = 1 } | 'b' { S.v = S.base + 1 } | 'c' { S.v = S.base }";
    expect![[r#"
        S.v = 1
        error[failed-rule] 0..1: `S.base` is inherited, and the root has no parent to define it
          add a production above it, or run with `--with base=VALUE`
        error[failed-rule] 0..1: `S.base` is inherited, and the root has no parent to define it
          add a production above it, or run with `--with base=VALUE`
    "#]]
    .assert_eq(&["a", "b", "c"].map(|it| outcome(text, it)).concat());
    let program = program(text);
    let given = vec![(0usize.into(), program.constant("2 * 20").unwrap())];
    assert_eq!(
        with_run(&program, "b", &Options { given, ..Options::default() }, shown),
        "S.v = 41\n"
    );
}

/// Each production begins with its own terminal, and each rule mixes its operands into a number.
fn as_agr(grammar: &Grammar) -> String {
    let mut text = format!("start N{}x\n", grammar.roots[0].index());
    for (id, attribute) in grammar.attributes.iter_enumerated() {
        writeln!(
            text,
            "attr N{}x {{ {} a{} }}",
            attribute.symbol.index(),
            attribute.kind.short_name(),
            id.index()
        )
        .unwrap();
    }
    for (id, production) in grammar.productions.iter_enumerated() {
        let holder = |place: Place| format!("N{}x{}", production.symbol_at(place).index(), place.0);
        let spell = |it: &Occurrence| match *it {
            Occurrence::Attribute(place, attribute) => {
                format!("{}.a{}", holder(place), attribute.index())
            }
            Occurrence::Local(local) => format!("local{}", local.index()),
        };
        let children: Vec<_> = production.child_places().map(|it| holder(it.0)).collect();
        writeln!(text, "{} -> 'p{};' {} {{", holder(Place::LHS), id.index(), children.join(" "))
            .unwrap();
        for (number, rule) in production.rules.iter().enumerate() {
            let terms: String = rule
                .uses
                .iter()
                .zip(2..)
                .map(|(it, factor)| format!(" + {factor} * {}", spell(it)))
                .collect();
            let value = if rule.is_copy {
                spell(&rule.uses[0])
            } else {
                format!("({number} + 31 * {}{terms}) mod 9973", id.index())
            };
            rule.defines.iter().for_each(|it| writeln!(text, "{} = {value}", spell(it)).unwrap());
            if rule.defines.is_empty() {
                writeln!(text, "print({value})").unwrap();
            }
        }
        production.orderings.iter().for_each(|it| {
            writeln!(text, "{} before {}", spell(&it.first), spell(&it.then)).unwrap()
        });
        text += "}\n";
    }
    text
}

fn as_input(tree: &ag_testkit::Tree) -> String {
    format!(
        "p{};{}",
        tree.production.index(),
        tree.children.iter().map(as_input).collect::<String>()
    )
}

fn every_value(run: &Run<'_>) -> String {
    let nodes = (0..run.tree().unwrap().node_count()).flat_map(|it| run.annotations(it));
    shown(run) + &nodes.map(|it| format!("{} = {:?}\n", it.name, it.value)).collect::<String>()
}

#[test]
fn plans_and_topological_order_agree() {
    let (mut planned, mut circular) = (0, 0);
    for_seeds(400, |rng| {
        let mode = if rng.usize(..4) == 0 { Mode::Any } else { Mode::Partitioned };
        let mut grammar =
            random_grammar(rng, &Shape { extras: mode != Mode::Any, ..Shape::runnable(mode) });
        grammar.roots.truncate(1);
        let text = as_agr(&grammar);
        let program = program(&text);
        let inherited = program.grammar.attributes_of(program.grammar.roots[0], Kind::Inherited);
        let given =
            inherited.map(|it| (it, program.constant(&it.index().to_string()).unwrap())).collect();
        let options = Options { given, keeps_values: true, ..Options::default() };
        let allocation =
            allocation(&program, if rng.bool() { Order::Storage } else { Order::Textbook });
        for _ in 0..3 {
            let tree = random_tree(rng, &grammar, 12).unwrap();
            let (input, is_cyclic) = (as_input(&tree), tree.is_cyclic(&grammar));
            let expected = with_run(&program, &input, &options, every_value);
            assert_eq!(expected.contains("error[circular]"), is_cyclic, "{text}{input}");
            assert_eq!(expected.contains("None"), is_cyclic, "{text}{input}");
            circular += usize::from(is_cyclic);
            if allocation.is_some() {
                let options = Options { allocation: allocation.as_ref(), ..options.clone() };
                let (found, peak) = with_run(&program, &input, &options, |run| {
                    (every_value(run), run.peak_cells())
                });
                assert_eq!((found, peak.is_some()), (expected, true), "{text}{input}");
                planned += 1;
            }
        }
    });
    assert!(planned > 800 && circular > 20, "{planned} {circular}");
}
