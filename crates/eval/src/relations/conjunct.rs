//! The parts of a relation, and what the solver can tell from their form.

use ag_agr::program::{Comparator, Expression, Operator};
use ag_grammar::Place;

use crate::code::Code;

/// An occurrence of a `rel` attribute.
type Variable = (Place, usize);

pub(super) struct Conjunct {
    /// An index into the production's relations.
    pub(super) relation: usize,
    pub(super) code: Code,
    /// Without repeats.
    pub(super) variables: Vec<Variable>,
    pub(super) linear: Option<Linear>,
    /// Whether it says that its two variables are equal, whatever their type.
    pub(super) is_identity: bool,
    /// For each side of an equation that is one variable: its index, and the other side.
    pub(super) definitions: Vec<(usize, Code)>,
}

/// Compares a sum of multiples of integer variables, plus a constant, with 0.
pub(super) struct Linear {
    /// One for each variable.
    pub(super) coefficients: Vec<i64>,
    pub(super) comparator: Comparator,
    /// The left side less the right. With all variables 0 it gives the constant.
    pub(super) difference: Code,
}

/// Splits a condition at `and`, and a chain of comparisons into its links.
pub(crate) fn conjuncts(condition: &Expression) -> Vec<Expression> {
    let (mut pending, mut parts) = (vec![condition], vec![]);
    while let Some(next) = pending.pop() {
        match next {
            Expression::Binary(Operator::And, both) => pending.extend(both.iter().rev()),
            Expression::Comparison(comparators, operands) => {
                let link = |(&it, pair): (_, &[_])| Expression::Comparison(vec![it], pair.to_vec());
                parts.extend(comparators.iter().zip(operands.windows(2)).map(link));
            }
            other => parts.push(other.clone()),
        }
    }
    parts
}

fn variable(expression: &Expression) -> Option<Variable> {
    if let &Expression::Relational(place, index) = expression { Some((place, index)) } else { None }
}

fn variables(expression: &Expression) -> Vec<Variable> {
    let mut all: Vec<_> = expression.descendants().filter_map(variable).collect();
    all.sort();
    all.dedup();
    all
}

impl Conjunct {
    pub(super) fn new(
        relation: usize,
        expression: &Expression,
        is_integer: &dyn Fn(Variable) -> bool,
    ) -> Conjunct {
        let (code, all) = (Code::of(expression), variables(expression));
        let (mut linear, mut is_identity, mut definitions) = (None, false, vec![]);
        if let Expression::Comparison(comparators, sides) = expression
            && let ([comparator], [left, right]) = (&comparators[..], &sides[..])
        {
            if *comparator != Comparator::In && all.iter().all(|&it| is_integer(it)) {
                let difference =
                    Expression::Binary(Operator::Subtract, [left.clone(), right.clone()].into());
                linear = coefficients(&difference, &all).map(|it| Linear {
                    coefficients: it,
                    comparator: *comparator,
                    difference: Code::of(&difference),
                });
            }
            for (side, other) in [(left, right), (right, left)]
                .into_iter()
                .filter(|_| *comparator == Comparator::Equal)
            {
                let defined = variable(side).filter(|it| !variables(other).contains(it));
                is_identity = defined.is_some() && variable(other).is_some();
                definitions.extend(
                    defined
                        .and_then(|it| all.binary_search(&it).ok())
                        .map(|it| (it, Code::of(other))),
                );
            }
        }
        Conjunct { relation, code, variables: all, linear, is_identity, definitions }
    }
}

/// `None` unless the sum is linear, with small coefficients that are written as numbers.
fn coefficients(sum: &Expression, all: &[Variable]) -> Option<Vec<i64>> {
    let (mut coefficients, mut pending) = (vec![0; all.len()], vec![(sum, 1i32)]);
    while let Some((term, scale)) = pending.pop() {
        match (term, term.operands()) {
            (&Expression::Relational(place, index), _) => {
                coefficients[all.binary_search(&(place, index)).ok()?] += i64::from(scale);
            }
            (Expression::Negate(_), [inner]) => pending.push((inner, scale.checked_neg()?)),
            (Expression::Binary(Operator::Add, _), [a, b]) => {
                pending.extend([(a, scale), (b, scale)])
            }
            (Expression::Binary(Operator::Subtract, _), [a, b]) => {
                pending.extend([(a, scale), (b, scale.checked_neg()?)])
            }
            _ if term.descendants().all(|it| variable(it).is_none()) => {}
            (
                Expression::Binary(Operator::Multiply, _),
                [Expression::Number(factor), inner] | [inner, Expression::Number(factor)],
            ) => {
                pending.push((inner, scale.checked_mul(factor.parse().ok()?)?));
            }
            _ => return None,
        }
    }
    Some(coefficients)
}
