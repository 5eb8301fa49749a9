//! Loops, whose rounds run a stretch of a plan again.

use super::support::{allocated, entity};
use crate::{Order, Reason};

/// The attributes that a loop keeps in the tree.
fn kept(text: &str, labels: &[&str]) -> Vec<bool> {
    let (evaluation, allocation) = allocated(text, Order::Textbook);
    let placement = |label| allocation.placement(entity(&evaluation.grammar, label));
    labels.iter().map(|label| matches!(placement(label).reason, Reason::Repeated(..))).collect()
}

#[test]
fn only_a_value_that_enters_the_loop_and_ends_there_stays_in_the_tree() {
    let text = "S -> A X { X.n = f(A.ends, A.lasts); X.step = f(A.ends) after X.n
                           S.done = f(X.n, X.next) lazy X.n; S.v = f(A.lasts, S.done) }
        A -> { A.ends = 1; A.lasts = 2 }
        X -> { X.next = f(X.n, X.step) }";
    let labels = ["A.ends", "A.lasts", "X.n", "X.step", "X.next"];
    assert_eq!(kept(text, &labels), [true, false, false, false, false]);
}

#[test]
fn a_value_that_leaves_the_loop_may_be_a_variable_but_not_on_a_stack() {
    let text =
        "S -> X1 X2 { X1.n = 0; S.done = f(X1.n, X1.next) lazy X1.n; X2.n = f(S.done, X1.one)
                             S.v = f(X1.two, X2.two) }
        X -> { X.next = f(X.n); X.one = f(X.n); X.two = f(X.n) }";
    assert_eq!(kept(text, &["X.one", "X.two"]), [false, true]);
}

#[test]
fn a_value_from_an_earlier_visit_below_the_loop_stays_in_the_tree() {
    let text = "S -> X { X.n = f(X.first); S.done = f(X.n, X.next) lazy X.n }
        X -> Y { X.first = f(Y.s); X.next = f(X.n, Y.s) }
        Y -> { Y.s = 1 }";
    assert_eq!(kept(text, &["Y.s", "X.first"]), [true, false]);
    assert_eq!(kept(&text.replace(" lazy X.n", ""), &["Y.s"]), [false]);
}
