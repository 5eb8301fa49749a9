//! The operators, on values of any type.

use std::rc::Rc;

use ag_agr::program::{Comparator, Operator};
use ag_analysis::Budget;

use super::{Map, Shape, Type, Value, number};
use crate::problem::Fault;

fn mismatch(sign: &str, left: &Value, right: &Value) -> Fault {
    Fault::Invalid(format!(
        "cannot apply `{sign}` to {} and {}",
        left.described(),
        right.described()
    ))
}

pub(crate) fn negate(value: &Value, budget: &Budget<'_>) -> Result<Value, Fault> {
    match value.type_of() {
        Type::Number => number::apply(Operator::Subtract, &Value::Int(0), value, budget),
        _ => Err(Fault::Invalid(format!("cannot apply `-` to {}", value.described()))),
    }
}

pub(crate) fn apply(
    operator: Operator,
    left: Value,
    right: Value,
    budget: &Budget<'_>,
) -> Result<Value, Fault> {
    use Operator::*;
    match (operator, left.type_of(), right.type_of()) {
        (
            Add | Subtract | Multiply | Divide | Quotient | Remainder | Power,
            Type::Number,
            Type::Number,
        ) => number::apply(operator, &left, &right, budget),
        (Or | OrJoin | And, Type::Bool, Type::Bool) => Ok(right),
        (Add | Join | OrJoin, Type::Text, Type::Text)
        | (Add | Join | OrJoin, Type::List, Type::List) => left.joined(right),
        (Join | OrJoin, ..) if is_sequence(&left, &right) || is_sequence(&right, &left) => {
            as_list(left)?.joined(as_list(right)?)
        }
        (Join | OrJoin, Type::Text, Type::Number | Type::Term)
        | (Join | OrJoin, Type::Number | Type::Term, Type::Text) => {
            left.to_text(budget)?.joined(right.to_text(budget)?)
        }
        (Index, ..) => index(&left, &right, budget)?.ok_or_else(|| {
            let what = if left.type_of() == Type::Map { "key" } else { "index" };
            Fault::Invalid(format!("{} has no {what} `{}`", left.described(), right.shortened(40)))
        }),
        _ => match (operator, &left, &right) {
            (Add | Join, Value::Map(a), Value::Map(b)) => union(a, b, budget),
            (Range, &Value::Int(from), &Value::Int(to)) => {
                budget.spend(if from <= to { to.abs_diff(from).saturating_mul(4) } else { 0 })?;
                Value::compound(Shape::List, (from..=to).map(Value::Int).collect())
            }
            _ => Err(mismatch(operator.sign(), &left, &right)),
        },
    }
}

/// Whether a join strings instructions together, as the textbook's `E1.code || gen(...)` does.
fn is_sequence(one: &Value, other: &Value) -> bool {
    match (one.type_of(), other.type_of()) {
        (Type::Term, Type::Term) | (Type::List, Type::Term | Type::Text) => true,
        (Type::Text, Type::Term) => {
            one.length() == 0 && matches!(other, Value::Compound(it) if !it.parts.is_empty())
        }
        _ => false,
    }
}

/// The empty string stands for no code.
fn as_list(value: Value) -> Result<Value, Fault> {
    match value.type_of() {
        Type::List => Ok(value),
        Type::Text if value.length() == 0 => Value::compound(Shape::List, vec![]),
        _ => Value::compound(Shape::List, vec![value]),
    }
}

/// The right side wins where both have a key. The smaller map is put into the larger.
fn union(left: &Map, right: &Map, budget: &Budget<'_>) -> Result<Value, Fault> {
    let is_right_smaller = right.entries.size() <= left.entries.size();
    let (mut result, added) =
        if is_right_smaller { (left.clone(), right) } else { (right.clone(), left) };
    for (key, value) in added.entries.iter() {
        budget.spend(key_cost(key))?;
        if is_right_smaller || !result.entries.contains_key(key) {
            result.insert(key.clone(), value.clone())?;
        }
    }
    Ok(Value::Map(Rc::new(result)))
}

/// Of finding a key in a map, or of putting it there.
pub(super) fn key_cost(key: &Value) -> u64 {
    20 + key.size()
}

/// `None` if there is no such key or index.
pub(super) fn index(
    holder: &Value,
    key: &Value,
    budget: &Budget<'_>,
) -> Result<Option<Value>, Fault> {
    match (holder, holder.type_of(), key) {
        (Value::Map(map), ..) => {
            budget.spend(key_cost(key))?;
            Ok(map.entries.get(key).cloned())
        }
        (_, Type::Text, &Value::Int(at)) => {
            budget.spend(holder.size() / 8)?;
            let found = usize::try_from(at).ok().and_then(|at| holder.string().chars().nth(at));
            Ok(found.map(|it| Value::text(&it.to_string())))
        }
        (Value::Compound(_), _, &Value::Int(at)) => {
            let Ok(mut at) = usize::try_from(at) else { return Ok(None) };
            let mut holder = holder;
            while let Value::Compound(it) = holder {
                budget.spend(1)?;
                if it.shape != Shape::JoinedList {
                    return Ok(it.parts.get(at).cloned());
                }
                let first = it.parts[0].length();
                (holder, at) =
                    if at < first { (&it.parts[0], at) } else { (&it.parts[1], at - first) };
            }
            Ok(None)
        }
        _ => Err(Fault::Invalid(format!(
            "cannot index {} by {}",
            holder.described(),
            key.described()
        ))),
    }
}

pub(crate) fn compare(
    comparator: Comparator,
    left: &Value,
    right: &Value,
    budget: &Budget<'_>,
) -> Result<bool, Fault> {
    if comparator == Comparator::In {
        return contains(right, left, budget);
    }
    let is_equality = matches!(comparator, Comparator::Equal | Comparator::NotEqual);
    if !is_equality && left.type_of() != right.type_of() {
        return Err(mismatch(comparator.sign(), left, right));
    }
    budget.spend(comparison_cost(left, right))?;
    let order = left.cmp(right);
    Ok(match comparator {
        Comparator::Equal | Comparator::In => order.is_eq(),
        Comparator::NotEqual => order.is_ne(),
        Comparator::Less => order.is_lt(),
        Comparator::LessEqual => order.is_le(),
        Comparator::Greater => order.is_gt(),
        Comparator::GreaterEqual => order.is_ge(),
    })
}

/// Joins must be unfolded even where the other side is short.
fn comparison_cost(left: &Value, right: &Value) -> u64 {
    let (a, b) = (left.size(), right.size());
    a.min(b) + if left.type_of() == right.type_of() { a.max(b) / 32 } else { 0 }
}

fn contains(holder: &Value, wanted: &Value, budget: &Budget<'_>) -> Result<bool, Fault> {
    match (holder.type_of(), wanted.type_of()) {
        (Type::Map, _) => Ok(index(holder, wanted, budget)?.is_some()),
        (Type::List | Type::Tuple, _) => {
            budget.spend(holder.size())?;
            Ok(holder.elements().any(|it| it == wanted))
        }
        (Type::Text, Type::Text) => {
            budget.spend((holder.size() + wanted.size()) / 8)?;
            Ok(holder.string().contains(&*wanted.string()))
        }
        _ => Err(mismatch("in", wanted, holder)),
    }
}
