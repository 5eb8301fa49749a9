use ag_testkit::{Rng, for_seeds};
use expect_test::expect;

use super::{outcome, program, sample, with_run};
use crate::{Options, Run, Solver, Value};

#[test]
fn none_one_or_several() {
    let colours = "attr T { rel colour: {red, green} }
        T -> '(' T1 T2 ')' { where T1.colour != T.colour and T2.colour != T.colour }
        T -> 'x' | 'r' { T.colour = red } | 'g' { T.colour = green }";
    let mut text =
        ["(x (x x))", "(r (g x))", "(x (x (r g)))"].map(|it| outcome(colours, it)).concat();
    text += &outcome(&sample("factorial-relations.agr"), &"i".repeat(14));
    text += &outcome("attr S { rel a: 0..9 }\nS -> { where S.a + 'x' == 1 else 'never' }", "");
    expect![[r#"
        warning[several-assignments] 0..9: the relations have 2 solutions for this input
          `T.colour` is taken as `green`, and could be `red`
        T.colour = green
        T.colour = green
        error[no-assignment] 6..11: no values are left for `T` at `(r g)`
          this rules out the last of them
        error[no-assignment] 0..13: no values are left for `N` at `iiiiiiiiiiiii`
          this rules out the last of them
        error[no-assignment] 0..0: never
          this rules out the last of them
          no values are left for `S` at `ε`
          a relation that fails counts as false: cannot apply `+` to the number `9` and the string `"x"`
    "#]].assert_eq(&text);
}

#[test]
fn large_domains_are_not_listed() {
    let text = "attr S { rel a, b, c, d: 0..1000000000 }
        S -> { S.b = S.a + 5; where 3 * S.c + 1 == 22; where S.a >= 999999990; S.d = S.a - S.c }";
    expect![[r#"
        warning[several-assignments] 0..0: the relations have 6 solutions for this input
          `S.b` is taken as `999999995`, and could be `999999996`
        S.a = 999999990
        S.b = 999999995
        S.c = 7
        S.d = 999999983
    "#]]
    .assert_eq(&outcome(text, ""));
    let long = vec!["(A or not B)"; 500].join(" and ");
    assert!(
        outcome(&sample("short-circuit.agr"), &long)
            .starts_with(r#"Z.code = [":= 1 Z", "Br A 4 3", "Br B 1002 4""#)
    );
}

/// A relation's text, and its meaning for the values of `X`, `Y` and `Z`.
type Form = (&'static str, fn(i64, i64, i64) -> bool);

/// With the place and attribute of its three operands.
type Relation = (&'static Form, [(usize, usize); 3]);

const FORMS: &[Form] = &[
    ("X == Y", |x, y, _| x == y),
    ("X == Y + 1", |x, y, _| x == y + 1),
    ("Y - 2 == X", |x, y, _| y - 2 == x),
    ("X + Y == Z", |x, y, z| x + y == z),
    ("X == Y * Z", |x, y, z| x == y * z),
    ("X == 2 / Y", |x, y, _| y != 0 && x * y == 2),
    ("2 * X - Y <= 1", |x, y, _| 2 * x - y <= 1),
    ("X < Y", |x, y, _| x < y),
    ("3 > 2 * X", |x, _, _| 3 > 2 * x),
    ("X >= 1", |x, _, _| x >= 1),
    ("X != Y", |x, y, _| x != y),
    ("X != Y", |x, y, _| x != y),
    ("X <= Y <= Z", |x, y, z| x <= y && y <= z),
    ("X == 1 or Y == Z", |x, y, z| x == 1 || y == z),
    ("X in {0, 2} and Y + Z > 0", |x, y, z| (x == 0 || x == 2) && y + z > 0),
];

const DOMAINS: [(&str, &[i64]); 3] =
    [("0..2", &[0, 1, 2]), ("{0, 1, 3}", &[0, 1, 3]), ("1..2", &[1, 2])];

/// One symbol with two attributes, and a production for each number of children up to two.
pub(super) struct System {
    domains: [&'static [i64]; 2],
    relations: [Vec<Relation>; 3],
    pub(super) text: String,
    /// The children of each node, in preorder.
    nodes: Vec<Vec<usize>>,
    pub(super) input: String,
}

impl System {
    pub(super) fn random(rng: &mut Rng) -> System {
        let domains = [0, 1].map(|_| DOMAINS[rng.usize(..3)]);
        let mut text = format!("attr T {{ rel a: {}, b: {} }}\n", domains[0].0, domains[1].0);
        let relations = [0, 1, 2].map(|arity| {
            text += &format!("T0 -> '{arity}' {} {{\n", ["", "T1", "T1 T2"][arity]);
            let count = rng.usize(0..=arity + 1);
            let relation = |_| {
                (
                    &FORMS[rng.usize(..FORMS.len())],
                    [0; 3].map(|_| (rng.usize(..=arity), rng.usize(..2))),
                )
            };
            let all: Vec<_> = (0..count).map(relation).collect();
            for (form, operands) in &all {
                let [x, y, z] =
                    operands.map(|(place, index)| format!("T{place}.{}", ["a", "b"][index]));
                text += &format!(
                    "where {}\n",
                    form.0.replace('X', &x).replace('Y', &y).replace('Z', &z)
                );
            }
            text += "}\n";
            all
        });
        let input =
            ["0", "10", "200", "110", "2100", "2010", "1200", "22000"][rng.usize(..8)].to_owned();
        let (mut nodes, mut open) = (vec![], vec![]);
        for (node, digit) in input.bytes().enumerate() {
            nodes.push(vec![]);
            open.pop().into_iter().for_each(|parent: usize| nodes[parent].push(node));
            open.extend(vec![node; usize::from(digit - b'0')]);
        }
        System { domains: domains.map(|it| it.1), relations, text, nodes, input }
    }

    fn holds_at(&self, node: usize, values: &[[i64; 2]]) -> bool {
        let children = &self.nodes[node];
        self.relations[children.len()].iter().all(|(form, operands)| {
            let [x, y, z] = operands.map(|(place, index)| {
                values[if place == 0 { node } else { children[place - 1] }][index]
            });
            form.1(x, y, z)
        })
    }

    /// The assignments to the nodes from `first` up to `end`, by trying every value, last node first.
    fn count(&self, first: usize, end: usize, values: &mut [[i64; 2]]) -> u64 {
        if end == first {
            return 1;
        }
        let pairs =
            self.domains[0].iter().flat_map(|&a| self.domains[1].iter().map(move |&b| [a, b]));
        let ways = |pair| {
            values[end - 1] = pair;
            if self.holds_at(end - 1, values) { self.count(first, end - 1, values) } else { 0 }
        };
        pairs.map(ways).sum()
    }

    fn count_below(&self, node: usize) -> u64 {
        let last =
            std::iter::successors(Some(node), |&it| self.nodes[it].last().copied()).last().unwrap();
        self.count(node, last + 1, &mut vec![[0; 2]; self.nodes.len()])
    }

    fn check(&self, run: &Run<'_>, count: u64) {
        let context = format!("{}{}", self.text, self.input);
        assert_eq!(run.has_errors(), count == 0, "{context}");
        if count == 0 {
            // One token to a node, so the offset is the node.
            let node = run.problems[0].input.clone().unwrap().start;
            let is_lowest = self.nodes[node].iter().all(|&it| self.count_below(it) > 0);
            return assert!(self.count_below(node) == 0 && is_lowest, "{context}");
        }
        let value = |node, index: usize| match run
            .annotations(node)
            .into_iter()
            .rev()
            .nth(1 - index)
            .unwrap()
            .value
        {
            Some(Value::Int(it)) if self.domains[index].contains(&it) => it,
            other => panic!("{other:?} in {context}"),
        };
        let values: Vec<_> =
            (0..self.nodes.len()).map(|node| [0, 1].map(|it| value(node, it))).collect();
        assert!((0..values.len()).all(|it| self.holds_at(it, &values)), "{context}");
    }
}

#[test]
fn the_solver_agrees_with_backtracking_and_with_trying_everything() {
    let mut seen = [0; 3];
    for_seeds(1200, |rng| {
        let system = System::random(rng);
        let (program, count) = (program(&system.text), system.count_below(0));
        with_run(&program, &system.input, &Options::default(), |run| {
            system.check(run, count);
            assert_eq!(
                run.assignments.map_or(Some(0), |it| it.count),
                Some(count),
                "{}{}",
                system.text,
                system.input
            );
            assert_eq!(run.problems.is_empty(), count == 1);
        });
        let options = Options { solver: Solver::Backtracking, ..Options::default() };
        with_run(&program, &system.input, &options, |run| system.check(run, count));
        seen[count.min(2) as usize] += 1;
    });
    assert!(seen.iter().all(|&it| it > 10), "{seen:?}");
}
