use ag_analysis::Budget;
use expect_test::expect;

use super::{STEPS, all_samples, outcome, program, sample};
use crate::Runner;

#[test]
fn the_papers_values() {
    let code = r#"Z.code = [":= 1 Z", "Br A 4 3", "Br B 4 6", "Br C 7 5", "Br D 7 6", ":= 0 Z"]"#;
    for (name, input, result) in [
        ("calculator.agr", "3*5+4n", "L.val = 19"),
        ("calculator.agr", "(3+4)*(5+6) n", "L.val = 77"),
        ("top-down-product.agr", "3*5", "T.val = 15"),
        ("factorial.agr", &"i".repeat(25), "S.value = 15511210043330985984000000"),
        ("factorial-relations.agr", &"i".repeat(12), "S.value = 479001600"),
        ("brackets.agr", "{}{{}}", "N.boole = true"),
        ("brackets.agr", "{}}{", "N.boole = false"),
        ("bbabaa.agr", "bbabaa", "Z.finish = 7"),
        ("binary-numbers.agr", "1101.01", "N.value = 13.25"),
        ("block-language.agr", "(real a = 1; (int a = 2; a + a))", "Prog.tp = \"int\""),
        ("short-circuit.agr", "(A or B) and (C or D)", code),
    ] {
        let outcome = outcome(&sample(name), input);
        assert_eq!(outcome.lines().last(), Some(result), "{name}");
        assert_eq!(outcome.contains("warning"), name == "bbabaa.agr", "{outcome}");
    }
}

#[test]
fn the_block_language_reports_each_fault_once() {
    let input = "(int a = 1; int a = 0.5; bool b = c; (int c = 1; c) + b + c)";
    expect![[r#"
        error[failed-condition] 12..23: expected int, found real
          `Expr.tp` is `"real"`
        error[failed-condition] 1..24: `a` is declared twice
          `Decl.name` is `"a"`, `Decls2.dec` is `{"a": "int"}`
        error[failed-condition] 34..35: `c` is not declared
          `Term.env` is `{"a": "int", "b": "bool"}`
        error[failed-condition] 37..55: cannot add a bool
          `Expr2.tp` is `"int"`, `Term.tp` is `"bool"`
        error[failed-condition] 58..59: `c` is not declared
          `Term.env` is `{"a": "int", "b": "bool"}`
        Prog.tp = "unknown"
    "#]]
    .assert_eq(&outcome(&sample("block-language.agr"), input));
}

#[test]
fn every_example_holds() {
    let mut count = 0;
    for text in all_samples() {
        let (program, budget) = (program(&text), Budget::new(STEPS, &|| {}));
        let runner = Runner::new(&program, &budget).unwrap();
        for example in &program.examples {
            let found = runner.check_example(example, &budget).diagnostics;
            assert!(found.iter().all(|it| it.code.0 == "ambiguous-input"), "{found:?}");
            count += 1;
        }
    }
    assert!(count >= 15);
}
