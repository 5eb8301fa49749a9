use std::collections::HashMap;

use ag_analysis::Budget;
use ag_testkit::{Rng, for_seeds};
use expect_test::expect;

use super::{STEPS, outcome, program, sample, try_program};
use crate::{Child, Runner, Tree};

#[test]
fn syntax_errors_say_what_would_fit() {
    let calculator = sample("calculator.agr");
    let mut text =
        ["3*+4n", "3*(5", "3n3", "3 ? 4", ""].map(|it| outcome(&calculator, it)).concat();
    text += &outcome(&sample("kastens-appendix.agr"), "(x)");
    expect![[r#"
        error[input-syntax] 2..3: expected `"("` or `digit`, found `+`
        error[input-syntax] 4..4: expected `"+"`, `"*"` or `")"`, found the end of the input
        error[input-syntax] 2..3: expected the end of the input, found `3`
        error[input-syntax] 2..3: expected `"n"`, `"+"` or `"*"`, found `?`
          no token begins with `?`
        error[input-syntax] 0..0: expected `"("` or `digit`, found the end of the input
        error[input-syntax] 1..2: expected `"("`, `typeid` or `id`, found `x`
          no token begins with `x`
          `typeid` matches only its own name; give it a pattern with `token typeid = /.../`
    "#]]
    .assert_eq(&text);
}

#[test]
fn ambiguity_shows_two_readings_and_prefers_the_earlier_production() {
    let text = "token n = /[0-9]+/
        E -> E1 '-' E2 { E.v = E1.v - E2.v } | E1 '*' E2 { E.v = E1.v * E2.v } | n { E.v = n.v }";
    let mut shown = outcome(text, "20-2*3-4");
    shown += &outcome("S -> S1 { S.v = 0 } | 'a' { S.v = 1 }", "a");
    shown += &outcome("S -> A 'a'\nA -> ε | B\nB -> ε", "a");
    expect![[r#"
        warning[ambiguous-input] 0..6: `20-2*3` can be read as `E` in more than one way
          chosen
          also possible
          chosen: `[20] - [2*3]`, by `E -> E1 "-" E2`
          also possible: `[20-2] * [3]`, by `E -> E1 "*" E2`
          the earlier production wins, and then the reading whose last part is shorter
        E.v = 10
        warning[ambiguous-input] 0..1: `a` can be read as `S` in more than one way
          chosen
          also possible
          chosen: `a`, by `S -> "a"`
          also possible: `[a]`, by `S -> S1`
          the earlier production wins, and then the reading whose last part is shorter
        S.v = 1
        warning[ambiguous-input] 0..0: `ε` can be read as `A` in more than one way
          chosen
          also possible
          chosen: `ε`, by `A -> ε`
          also possible: `[ε]`, by `A -> B`
          the earlier production wins, and then the reading whose last part is shorter
    "#]]
    .assert_eq(&shown);
}

#[test]
fn the_longest_match_wins_and_then_the_fixed_text() {
    let text = "token id = /[a-z]+/\ntoken n = /-?[0-9.]+/\nskip /[ ]+/\nskip /\\/\\*.*?\\*\\//
        S -> 'if' id n1 n2 '\\n' { S.v = (id.lexval, n1.lexval, n1.text, n2.lexval) }";
    assert_eq!(
        outcome(text, "if/* a */iffy /* b */ -0.50 1.2.3\n"),
        "S.v = (\"iffy\", -0.5, \"-0.50\", \"1.2.3\")\n"
    );
}

#[test]
fn steps_are_linear_on_lr_grammars() {
    for (text, unit, end) in [
        ("L -> L 'a' | 'a'", "a", "a"),
        ("L -> 'a' L | 'a'", "a", "a"),
        ("L -> 'a' L | ε", "a", ""),
        ("L -> 'a' L N | 'a'\nN -> ε", "a", "a"),
        ("S -> L 'a' 'b'\nL -> 'a' M | ε\nM -> L", "a", "ab"),
        ("E -> T '+' E | T\nT -> 'a' '*' T | 'a'", "a*a+", "a"),
    ] {
        let program = program(text);
        let steps = |count: usize| {
            let (budget, input) = (Budget::new(STEPS, &|| {}), unit.repeat(count) + end);
            let runner = Runner::new(&program, &budget).unwrap();
            assert_eq!(
                runner.parser.parse(program.grammar.roots[0], &input, &budget).unwrap().1,
                None
            );
            STEPS - budget.left()
        };
        assert!(steps(2000) <= 10 * steps(200) + 200, "{text}");
    }
}

/// Capital letters are nonterminals.
type Productions = Vec<(char, Vec<char>)>;
type Counts = HashMap<(char, usize, usize), u8>;

/// The trees of each symbol over each stretch, counted up to 2 by iterating to a fixed point.
fn count_trees(productions: &Productions, input: &[char]) -> Counts {
    fn ways(rhs: &[char], from: usize, to: usize, input: &[char], counts: &Counts) -> u8 {
        let Some((&first, rest)) = rhs.split_first() else { return u8::from(from == to) };
        let own = |middle| match first.is_uppercase() {
            true => counts.get(&(first, from, middle)).copied().unwrap_or(0),
            false => u8::from(input[from..middle] == [first]),
        };
        let splits = (from..=to).filter(|&it| own(it) > 0);
        splits.map(|it| own(it) * ways(rest, it, to, input, counts)).sum::<u8>().min(2)
    }
    let mut counts = Counts::new();
    for (from, to) in (0..=input.len()).flat_map(|to| (0..=to).rev().map(move |from| (from, to))) {
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for lhs in ['A', 'B', 'C'] {
                let own = productions.iter().filter(|it| it.0 == lhs);
                let count = own.map(|it| ways(&it.1, from, to, input, &counts)).sum::<u8>().min(2);
                has_changed |= counts.insert((lhs, from, to), count).unwrap_or(0) != count;
            }
        }
    }
    counts
}

fn random_productions(rng: &mut Rng) -> Productions {
    let mut productions = vec![];
    for lhs in ['A', 'B', 'C'] {
        for _ in 0..rng.usize(1..=3) {
            let rhs = (0..rng.usize(0..=3)).map(|_| ['A', 'B', 'C', 'x', 'x', 'y'][rng.usize(..6)]);
            productions.push((lhs, rhs.collect()));
        }
    }
    productions
}

/// The start of a random derivation, which is often a whole one.
fn random_input(rng: &mut Rng, productions: &Productions) -> Vec<char> {
    let (mut pending, mut input) = (vec!['A'], vec![]);
    for _ in 0..30 {
        let Some(next) = pending.pop() else { break };
        let own: Vec<_> = productions.iter().filter(|it| it.0 == next).collect();
        match own.len() {
            0 => input.push(next),
            count => pending.extend(own[rng.usize(..count)].1.iter().rev()),
        }
    }
    input.truncate(6);
    input
}

fn derived(tree: &Tree<'_>, productions: &Productions, node: usize) -> String {
    let part = |(child, &symbol): (Child, &char)| match child {
        Child::Token(..) => symbol.to_string(),
        Child::Node(child) => {
            assert_eq!(productions[tree.production(child).index()].0, symbol);
            derived(tree, productions, child)
        }
    };
    let text: String =
        tree.children(node).zip(&productions[tree.production(node).index()].1).map(part).collect();
    assert_eq!(text, tree.text(node));
    text
}

#[test]
fn the_parser_agrees_with_counting_trees() {
    let mut seen = [0; 3];
    for_seeds(700, |rng| {
        let productions = random_productions(rng);
        let line = |(lhs, rhs): &(char, Vec<char>)| {
            format!("{lhs} ->{}\n", rhs.iter().map(|it| format!(" {it}")).collect::<String>())
        };
        let text: String = productions.iter().map(line).collect();
        let (Ok(program), budget) = (try_program(&text), Budget::new(STEPS, &|| {})) else {
            return;
        };
        let runner = Runner::new(&program, &budget).unwrap();
        for _ in 0..4 {
            let symbols = random_input(rng, &productions);
            let (count, input) = (
                count_trees(&productions, &symbols)[&('A', 0, symbols.len())],
                String::from_iter(symbols),
            );
            let parsed = runner.parser.parse(program.grammar.roots[0], &input, &budget);
            let found = parsed.as_ref().map_or(0, |it| 1 + u8::from(it.1.is_some()));
            assert_eq!(found, count, "{text}{input}");
            parsed
                .iter()
                .for_each(|it| assert_eq!(derived(&it.0, &productions, 0), input, "{text}"));
            seen[usize::from(count)] += 1;
        }
    });
    assert!(seen.iter().all(|&it| it > 100), "{seen:?}");
}
