//! The built-in functions.

use std::rc::Rc;

use ag_agr::Builtin;
use ag_agr::program::Comparator;
use ag_analysis::Budget;

use super::operators::{compare, index, key_cost, negate};
use super::{Shape, Type, Value, number};
use crate::problem::Fault;

pub(crate) fn call(
    builtin: Builtin,
    arguments: &[Value],
    budget: &Budget<'_>,
) -> Result<Value, Fault> {
    let first = &arguments[0];
    let walk = || budget.spend(first.size());
    Ok(match (builtin, first.type_of(), arguments) {
        (Builtin::Abs, Type::Number, _) if *first < Value::Int(0) => negate(first, budget)?,
        (Builtin::Abs | Builtin::Number, Type::Number, _) => first.clone(),
        (Builtin::Floor, Type::Number, _) => walk().map(|()| number::floor(first))?,
        (Builtin::Fail, ..) => return Err(Fault::Invalid(first.message())),
        (Builtin::Functor, ..) => Value::text(first.functor().unwrap_or_default()),
        (Builtin::Get, _, [_, key, default]) => {
            index(first, key, budget)?.unwrap_or_else(|| default.clone())
        }
        (Builtin::Keys | Builtin::Values, _, [Value::Map(map)]) => {
            budget.spend(first.length() as u64)?;
            let chosen =
                map.entries.iter().map(|it| if builtin == Builtin::Keys { it.0 } else { it.1 });
            Value::compound(Shape::List, chosen.cloned().collect())?
        }
        (Builtin::Len, Type::Text, _) => {
            walk().map(|()| Value::Int(first.string().chars().count() as i64))?
        }
        (Builtin::Len, Type::List | Type::Tuple | Type::Term | Type::Map, _) => {
            Value::Int(first.length() as i64)
        }
        (Builtin::Max | Builtin::Min, Type::List, [_]) => {
            extreme(builtin, first.elements(), budget)?
        }
        (Builtin::Max | Builtin::Min, ..) => extreme(builtin, arguments.iter(), budget)?,
        (Builtin::Number, Type::Text, _) => {
            walk()?;
            let failure = || Fault::Invalid(format!("{} is not a number", first.described()));
            number::parse(&first.string()).ok_or_else(failure)?
        }
        (Builtin::Put, _, [Value::Map(map), key, value]) => {
            budget.spend(key_cost(key))?;
            let mut map = (**map).clone();
            map.insert(key.clone(), value.clone())?;
            Value::Map(Rc::new(map))
        }
        (
            Builtin::Slice,
            kind @ (Type::Text | Type::List),
            &[_, Value::Int(from), Value::Int(to)],
        ) => {
            budget.spend(first.length() as u64)?;
            let [from, to] = [from, to].map(|it| usize::try_from(it).unwrap_or(0));
            if kind == Type::Text {
                Value::text(&first.string().chars().take(to).skip(from).collect::<String>())
            } else {
                Value::compound(
                    Shape::List,
                    first.elements().take(to).skip(from).cloned().collect(),
                )?
            }
        }
        (Builtin::Str, ..) => first.to_text(budget)?,
        _ => {
            let all: Vec<_> = arguments.iter().map(Value::described).collect();
            return Err(Fault::Invalid(format!(
                "cannot apply `{}` to {}",
                builtin.name(),
                all.join(", ")
            )));
        }
    })
}

fn extreme<'v>(
    builtin: Builtin,
    mut all: impl Iterator<Item = &'v Value>,
    budget: &Budget<'_>,
) -> Result<Value, Fault> {
    let beats = if builtin == Builtin::Max { Comparator::Greater } else { Comparator::Less };
    let mut best = all
        .next()
        .ok_or_else(|| Fault::Invalid(format!("an empty list has no `{}`", builtin.name())))?;
    for value in all {
        if compare(beats, value, best, budget)? {
            best = value;
        }
    }
    Ok(best.clone())
}
