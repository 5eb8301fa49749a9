use expect_test::expect;

use super::outcome;

/// Each expression with its value.
pub(super) const TABLE: &[(&str, &str)] = &[
    ("1 + 2 * 3 - 4", "3"),
    ("(2 ^ 3 ^ 2, -2 ^ 2, 2 ^ -2, (-1) ^ 1001, 0 ^ 0)", "(512, -4, 0.25, -1, 1)"),
    ("[1 / 3, 1 / 3 + 2 / 3, 0.1 + 0.2, -7 / 2, 6 / 3]", "[1/3, 1, 0.3, -3.5, 2]"),
    (
        "[-7 div 2, -7 mod 2, 7 % -2, 7.5 mod 2, floor(-0.5), abs(-1 / 3)]",
        "[-4, 1, -1, 1.5, -1, 1/3]",
    ),
    ("9223372036854775807 + 1", "9223372036854775808"),
    ("(2 ^ 100 / 2 ^ 99, -(-9223372036854775807 - 1) - 1)", "(2, 9223372036854775807)"),
    (
        "[0 <= 1 < 2, 0 <= 2 < 2, 1 / 3 < 0.34, 'a' < 'b', [1] < [1, 0], 1 == 'a']",
        "[true, false, true, true, true, false]",
    ),
    (
        "[false and 1 / 0 == 1, true or 1 / 0 == 1, not 1 > 2, false || true]",
        "[false, true, true, true]",
    ),
    ("if 1 = 2 then 'a' else if true then 'b' else 'c'", "\"b\""),
    (
        "['t' ++ 1, 'a' || 'b', 'a\\n' + '\"', str([1, 'x']), number('1.5e1'), ε]",
        r#"["t1", "ab", "a\n\"", "[1, \"x\"]", 15, ""]"#,
    ),
    (
        "(len('größe'), 'größe'[2], slice('größe', 1, 3), 'öß' in 'größe')",
        r#"(5, "ö", "rö", true)"#,
    ),
    ("((1..40) + (41..80))[59] + len((1..40) ++ (1..40))", "140"),
    (
        "(slice([1, 2, 3], 1, 9), max(1, 3, 2), min([2, 1]), 2 in 1..3, (1,), ())",
        "([2, 3], 3, 1, true, (1,), ())",
    ),
    ("put({b: 1, a: 2} + {a: 3}, 0, 4)", "{0: 4, a: 3, b: 1}"),
    (
        "({2, 1} ∪ {3}, keys({1: 2}), values({1: 2}), get({}, 1, none), {1: 2}[1], 1 ∈ {1})",
        "({1, 2, 3}, [1], [2], none, 2, true)",
    ),
    (
        "(f(1, g), functor(f(1)), f(1, 2)[1], f(1) == f(1), len(1, 2))",
        "(f(1, g), \"f\", 2, true, len(1, 2))",
    ),
    ("gen('x') || gen('y')", r#"[gen("x"), gen("y")]"#),
    ("'' || '' || g(1) || (g(2) ++ g(3)) || λ || 'halt'", r#"[g(1), g(2), g(3), "halt"]"#),
    ("(g(1) || [g(2)], 'to ' ++ g(1), '' ++ int)", r#"([g(1), g(2)], "to g(1)", "int")"#),
    ("(fib(15), twice(twice(three)))", "(610, 12)"),
];

pub(super) fn grammar(expression: &str) -> String {
    format!(
        "fn fib(n) = if n < 2 then n else fib(n - 1) + fib(n - 2)
         fn twice(x) = x + x
         fn three = 3
         fn forever(n) = 1 + forever(n)
         fn grow(x, n) = if n == 0 then x else grow(f(x, x), n - 1)
         fn nest(x, n) = if n == 0 then x else nest({{x: x == x}}, n - 1)
         S -> {{ S.v = ({expression}) }}"
    )
}

#[test]
fn operators_and_functions() {
    for (expression, value) in TABLE {
        assert_eq!(outcome(&grammar(expression), ""), format!("S.v = {value}\n"), "{expression}");
    }
}

#[test]
fn faults_and_limits() {
    let all = [
        "1 / (2 - 2)",
        "0 ^ -1",
        "1 + 'a'",
        "if 1 then 2 else 3",
        "1 and true",
        "[1][1]",
        "{}[a]",
        "2 ^ 0.5",
        "len(1)",
        "twice(true)",
        "fail('no')",
        "1 < 'a'",
        "forever(0)",
        "2 ^ 2 ^ 30",
        "(1 / 3) ^ 100000",
        "grow(1, 100)",
        "nest(1, 200)",
        "0..1000000000000",
    ];
    expect![[r#"
        error[failed-rule] 0..0: division by zero
        error[failed-rule] 0..0: division by zero
        error[failed-rule] 0..0: cannot apply `+` to the number `1` and the string `"a"`
        error[failed-rule] 0..0: expected `true` or `false`, found the number `1`
        error[failed-rule] 0..0: cannot apply `and` to the number `1` and the boolean `true`
        error[failed-rule] 0..0: the list `[1]` has no index `1`
        error[failed-rule] 0..0: the map `{}` has no key `a`
        error[failed-rule] 0..0: an exponent must be an integer, not the number `0.5`
        error[failed-rule] 0..0: cannot apply `len` to the number `1`
        error[failed-rule] 0..0: cannot apply `+` to the boolean `true` and the boolean `true`
          in this function
        error[failed-rule] 0..0: no
        error[failed-rule] 0..0: cannot apply `<` to the number `1` and the string `"a"`
        error[limit] 0..0: calls nest more than 100000 deep
          in this function
        error[limit] 0..0: a number has more than 1048576 bits
        error[limit] 0..0: a fraction has more than 65536 bits
        error[limit] 0..0: a value has more than 67108864 bytes and elements
          in this function
        error[limit] 0..0: maps nest more than 100 deep
          in this function
        error[limit] 0..0: the run has used up its steps
    "#]]
    .assert_eq(&all.map(|it| outcome(&grammar(it), "")).concat());
}

#[test]
fn values_as_deep_as_the_tree_need_no_stack() {
    let text = "S -> L { S.same = L.term == L.twin; S.sizes = (len(L.text), len(L.list), len(str(L.term))) }
        L -> 'x' L1 { L.term = f(L1.term); L.twin = f(L1.twin); L.text = L1.text + 'ab'; L.list = [1] + L1.list }
        L -> ε { L.term = e; L.twin = e; L.text = ''; L.list = [] }";
    assert_eq!(
        outcome(text, &"x".repeat(30_000)),
        "S.same = true\nS.sizes = (60000, 30000, 90001)\n"
    );
}
