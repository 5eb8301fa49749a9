use expect_test::expect;

use super::Fixture;

/// Every prefix of a rule leaves the rule and the production after it as they are.
#[test]
fn a_half_typed_rule_spares_the_next() {
    let rules = [
        "S.a = f([X.s + 1, (2 * X.s)], \"text\")[0]",
        "let t = if X.s >= 2 and not X.s == 3 then -1 else X.s",
        "where X.s = 1 or X.s in [1, 2] else 'message'",
        "S.a = len({1: 2, 3: 4})",
        "X.s before S.b",
    ];
    for rule in rules {
        for end in 0..=rule.len() {
            let typed = &rule[..end];
            let text = format!("S -> X {{\n  {typed}\n  S.b = X.s\n}}\nX -> 'x' {{ X.s = 1 }}");
            let fixture = Fixture::new(&text);
            let grammar = fixture.grammar();
            assert!(grammar.contains("S.b = X.s"), "{typed}\n{grammar}");
            assert!(grammar.contains("p2: X -> { X.s = f() }"), "{typed}\n{grammar}");
            let shown = fixture.diagnostics();
            let errors: Vec<_> = shown.lines().filter(|it| it.starts_with("line")).collect();
            assert!(errors.len() <= 1, "{typed}\n{shown}");
            assert!(errors.iter().all(|it| it.starts_with("line 2")), "{typed}\n{shown}");
        }
    }
}

#[test]
fn a_half_typed_item_spares_the_next() {
    let items = [
        "more: S -> \"(\" X[1] ')' { S.b = X[1].s } | 'y' { S.b = 2 }",
        "attr X, S { inh i: List<Int>; rel r: 0..3 }",
        "fn twice(x, y) = 2 * (x + y)",
        "token n = /[0-9]+/",
        "example \"x\" => S.b == 1",
        "require l-attributed",
    ];
    for item in items {
        for end in 0..=item.len() {
            let typed = &item[..end];
            let text = format!("S -> X {{ S.b = X.s }}\n{typed}\nlast: X -> 'x' {{ X.s = 1 }}");
            let grammar = Fixture::new(&text).grammar();
            assert!(grammar.contains("p1: S -> X { S.b = X.s }"), "{typed}\n{grammar}");
            assert!(grammar.contains("last: X -> { X.s = f() }"), "{typed}\n{grammar}");
        }
    }
}

#[test]
fn messages() {
    let text = "token a = /(/
token b = /[a/
attr S { syn ; val; rel r }
S -> 'a' { S.v = 1 2 }
S -> 'b' { S.v = 1
  + 2 }
S -> 'c' { S.v = (1
S -> 'd' S.v = 1
S = 'e' { S.v = 1 }
S -> 'f { S.v = 1 }
S.v = 3
S -> 'g' { S. }
S -> 'h' { S.v = # }
/* never closed";
    expect![[r##"
        line 1 "/(/": invalid regular expression: unclosed group
        line 2 "/[a/": this regular expression has a `[` with no `]`
        line 3 ";": expected the name of an attribute, found `;`
        line 3 "val": expected `syn`, `inh` or `rel`
        line 3 "": expected `:` and a domain, such as `0..8`
        line 4 "2": expected an operator, `;` or the end of the line, found `2`
        line 6 "+": a rule cannot begin with an operator; put it at the end of the line before
        line 7 "": expected `)`
        line 8 "S": expected `{` before the rules, found `S`
        line 10 "'f ": this string has no closing quote
        line 11 "S": a rule belongs between the braces of a production
        line 12 "": expected the name of an attribute
        line 13 "#": expected an expression, found `#`
        line 14 "/*": this comment has no `*/`
    "##]]
    .assert_eq(&Fixture::new(text).diagnostics());
}
