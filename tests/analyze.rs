//! `analyze` on the published grammars, with the values that their papers and theory give.

use expect_test::expect;
use serde_json::{Value, json};

use crate::support::{Folder, codes, sample};

const CLASSES: [&str; 6] = [
    "s_attributed",
    "l_attributed",
    "ordered",
    "partitioned",
    "absolutely_noncircular",
    "noncircular",
];

fn report(name: &str, flags: &[&str]) -> Value {
    let folder = Folder::with(&[(name, &sample(name))]);
    let outcome = folder.run(&[&["analyze", "--json", name], flags].concat());
    assert_eq!(outcome.code, 0);
    outcome.json()
}

fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap()
}

fn attributes(report: &Value) -> impl Iterator<Item = &Value> {
    list(&report["symbols"]).iter().flat_map(|symbol| list(&symbol["attributes"]))
}

fn count(report: &Value, storage: &str) -> usize {
    attributes(report).filter(|attribute| attribute["storage"] == storage).count()
}

#[test]
fn each_grammar_is_in_its_class_and_in_every_weaker_one() {
    for (name, strongest, verdict) in [
        ("calculator.agr", "s_attributed", None),
        ("factorial.agr", "s_attributed", None),
        ("top-down-product.agr", "l_attributed", None),
        ("kastens-appendix.agr", "ordered", None),
        ("kastens-fig1.agr", "ordered", None),
        ("kastens-stack.agr", "ordered", None),
        ("not-l-attributed.agr", "ordered", None),
        ("significant-attribute.agr", "ordered", None),
        ("two-visit-plan.agr", "ordered", None),
        ("type3.agr", "partitioned", Some("not-ordered")),
        ("no-plan.agr", "absolutely_noncircular", Some("not-partitionable")),
        ("not-absolutely-noncircular.agr", "noncircular", Some("not-partitionable")),
        ("circular-deep.agr", "none", Some("circular")),
    ] {
        let report = report(name, &[]);
        let first = CLASSES.iter().position(|&class| class == strongest).unwrap_or(CLASSES.len());
        for (index, class) in CLASSES.iter().enumerate() {
            assert_eq!(report["classes"][class], index >= first, "{name} {class}");
        }
        let mut found = codes(list(&report["diagnostics"]));
        found.retain(|&code| code != "unused-attribute");
        assert_eq!(found, Vec::from_iter(verdict), "{name}");
        assert_eq!(report["provisional"].is_null(), report["classes"]["partitioned"], "{name}");
    }
}

#[test]
fn induced_dependencies_are_transitively_closed() {
    let chain = "a<b a<c a<d b<c b<d c<d";
    for (name, symbol, expected) in [
        ("calculator.agr", "E", ""),
        ("factorial.agr", "N", "number<value"),
        ("kastens-appendix.agr", "Decls", "dec<env"),
        ("kastens-appendix.agr", "Expr", "env<tp"),
        ("kastens-fig1.agr", "Y", chain),
        ("kastens-stack.agr", "Y", chain),
        ("no-plan.agr", "X", "a<b c<d"),
        ("not-l-attributed.agr", "B", "b<i"),
        ("significant-attribute.agr", "X", chain),
        ("top-down-product.agr", "T'", "inh<syn"),
        ("two-visit-plan.agr", "X", chain),
    ] {
        let report = report(name, &[]);
        let symbol = list(&report["symbols"]).iter().find(|it| it["name"] == symbol).unwrap();
        let pairs: Vec<[String; 2]> = serde_json::from_value(symbol["ds"].clone()).unwrap();
        let mut pairs: Vec<_> = pairs.iter().map(|pair| pair.join("<")).collect();
        pairs.sort();
        assert_eq!(pairs.join(" "), expected, "{name}");
    }
}

#[test]
fn no_attribute_of_an_ordered_grammar_needs_a_tree_node() {
    for (name, textbook, best) in [
        ("calculator.agr", 2, 3),
        ("factorial.agr", 3, 3),
        ("kastens-appendix.agr", 6, 8),
        ("kastens-fig1.agr", 4, 4),
        ("kastens-stack.agr", 3, 3),
        ("not-l-attributed.agr", 4, 4),
        ("significant-attribute.agr", 4, 5),
        ("top-down-product.agr", 4, 4),
        ("two-visit-plan.agr", 5, 5),
    ] {
        for (flags, variables) in [(&["--order", "textbook"][..], textbook), (&[], best)] {
            let report = report(name, flags);
            assert!(count(&report, "variable") >= variables, "{name} {flags:?}");
            assert_eq!(count(&report, "tree"), 0, "{name} {flags:?}");
        }
    }
}

#[test]
fn the_report_of_kastens_first_figure() {
    let report = report("kastens-fig1.agr", &[]);
    assert!(attributes(&report).all(|it| it["storage"] == "variable" && it["cell"] == 1));
    assert_eq!((&report["version"], &report["roots"]), (&json!(1), &json!(["S"])));
    assert_eq!(report["passes"], json!({ "left_to_right": null, "alternating": null }));
    assert_eq!(
        report["symbols"][1]["partition"],
        json!([{ "inh": ["a"], "syn": ["b"] }, { "inh": ["c"], "syn": ["d"] }])
    );
    let recursive = &report["productions"][1];
    assert_eq!(recursive["children"], json!([{ "name": "Y2", "symbol": "Y" }]));
    assert_eq!(recursive["rules"][1], json!({ "defines": ["1.a"], "uses": ["0.c"], "after": [] }));
    assert_eq!(
        recursive["plan"].to_string(),
        r#"[["eval",0],["leave",1],["eval",1],["visit",1,1],["eval",2],["visit",1,2],["eval",3],["leave",2]]"#
    );
}

#[test]
fn the_report_tells_kinds_locals_and_orderings_apart() {
    let text = "DATA L | L\nATTR L [ | n : Int | ]\nSEM L | L\n  loc.a = 1\n  loc.b = 2\n  lhs.n = @lhs.n + @loc.a + @loc.b\n  loc.b < loc.a\n";
    let report = Folder::with(&[("a.ag", text)]).run(&["analyze", "--json", "a.ag"]).json();
    assert_eq!(report["symbols"][0]["ds"], json!([["n:inh", "n:syn"]]));
    let rules = list(&report["productions"][0]["rules"]);
    assert_eq!(rules[0], json!({ "defines": ["loc.a"], "uses": [], "after": ["loc.b"] }));
    assert_eq!(rules[2]["uses"], json!(["0.n:inh", "loc.a", "loc.b"]));
}

#[test]
fn tables() {
    let text = "list: L -> L1 \"x\" { L1.depth = L.depth + 1; L.sum = L1.sum + L.depth }\nend: L -> { L.sum = 0 }\n";
    expect![[r#"
        == Grammar
        a.agr: 1 nonterminal, 2 productions, 2 attributes, 3 rules

        == Classes
        Class: L-attributed
          Not S-attributed: `L.depth` is inherited.

          S-attributed            no       `L.depth` is inherited
          L-attributed            yes
          ordered                 yes
          partitioned             yes
          absolutely noncircular  yes
          noncircular             yes

        Left-to-right passes: 1
          pass 1, left to right: all attributes
        Alternating passes: 1
          pass 1, left to right: all attributes

        == Symbols
        L, 1 visit
          visit  kind  attribute  storage          why
          1      inh   depth      stack            Not a global variable: in `list`, `L.depth` is still needed for `L.sum` when `L1.depth` is defined.
          1      syn   sum        global variable  No tree has two live instances of it at once.
          DS(L): depth → sum

        == Visit sequences
        list: L -> L1 "x"
          visit 1 of 1: takes L.depth; gives L.sum
            1  EVAL L1.depth = L.depth + 1    read L.depth at top; push L1.depth
            2  VISIT L1, 1
            3  EVAL L.sum = L1.sum + L.depth  read and pop L.depth
            4  LEAVE 1

        end: L -> ε
          visit 1 of 1: takes L.depth; gives L.sum
            1  EVAL L.sum = 0  pop L.depth
            2  LEAVE 1

        == Storage
        Storage of 2 attributes with a value, and 0 copy rules
                                GAG  LINGUIST-86  Kastens  ag-analyzer
          global variables        1            0        1            1
          stacks                  1            2        1            1
          tree nodes              0            0        0            0
          copy rules removed      0            0        0            0

        Cells
          variable 1: L.sum
          stack 1 (popped from below, grows): L.depth

        LINGUIST-86's view: one pass, from left to right
          pass 1, transient: L.depth, L.sum
    "#]].assert_eq(&Folder::with(&[("a.agr", text)]).run(&["analyze", "a.agr"]).stdout);
}
