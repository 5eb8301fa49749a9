//! Finite sets of values. A range of integers is never listed.

use std::rc::Rc;

use ag_agr::program::{Expression, Operator, Relational};

use crate::code::{Code, Constant, Interpreter};
use crate::problem::{Fault, Result};
use crate::value::Value;

/// Sums and products of integers up to this size cannot overflow in the solver.
const LARGEST: i64 = 1 << 40;

#[derive(Debug, Clone)]
pub(super) enum Domain {
    /// Both ends are in it.
    Range(i64, i64),
    /// Sorted.
    Values(Rc<[Value]>),
}

pub(super) fn small_integer(value: &Value) -> Option<i64> {
    if let &Value::Int(it) = value {
        (-LARGEST..=LARGEST).contains(&it).then_some(it)
    } else {
        None
    }
}

/// A value plus an offset, which is 0 unless it is an integer.
pub(super) fn shifted(value: Value, offset: i64) -> Value {
    if let Value::Int(it) = value { Value::Int(it.saturating_add(offset)) } else { value }
}

impl Domain {
    pub(super) fn of(attribute: &Relational, interpreter: &mut Interpreter<'_>) -> Result<Domain> {
        let mut evaluate = |it| interpreter.evaluate(&Code::of(it), &Constant);
        let invalid =
            |what: &str| Fault::Invalid(format!("the domain of `{}` {what}", attribute.name));
        let mut domain = || {
            let domain = if let Expression::Binary(Operator::Range, ends) = &attribute.domain {
                let ends =
                    small_integer(&evaluate(&ends[0])?).zip(small_integer(&evaluate(&ends[1])?));
                let (from, to) =
                    ends.ok_or_else(|| invalid("must run between integers of at most 40 bits"))?;
                Domain::Range(from, to)
            } else {
                let mut values = evaluate(&attribute.domain)?
                    .members()
                    .ok_or_else(|| invalid("must be a range, a set or a list"))?;
                values.sort();
                values.dedup();
                Domain::Values(values.into())
            };
            if domain.len() == 0 { Err(invalid("is empty")) } else { Ok(domain) }
        };
        domain().map_err(|fault: Fault| fault.problem().with_rule(attribute.anchor, "").into())
    }

    pub(super) fn len(&self) -> u64 {
        match self {
            Domain::Range(from, to) => (to - from + 1).max(0) as u64,
            Domain::Values(values) => values.len() as u64,
        }
    }

    /// What it takes to walk it, where a range takes nothing.
    pub(super) fn listed(&self) -> usize {
        if let Domain::Values(values) = self { values.len() } else { 0 }
    }

    pub(super) fn is_integer(&self) -> bool {
        !matches!(self, Domain::Values(values) if values.iter().any(|it| small_integer(it).is_none()))
    }

    pub(super) fn get(&self, index: u64) -> Value {
        match self {
            Domain::Range(from, _) => Value::Int(from + index as i64),
            Domain::Values(values) => values[index as usize].clone(),
        }
    }

    pub(super) fn index_of(&self, value: &Value) -> Option<u64> {
        match self {
            Domain::Range(from, to) => small_integer(value)
                .filter(|it| (from..=to).contains(&it))
                .map(|it| (it - from) as u64),
            Domain::Values(values) => values.binary_search(value).ok().map(|it| it as u64),
        }
    }

    pub(super) fn only(&self, index: u64) -> Domain {
        match self {
            Domain::Range(from, _) => Domain::Range(from + index as i64, from + index as i64),
            Domain::Values(_) => Domain::Values([self.get(index)].into()),
        }
    }

    /// Its values `v` for which `v + offset` is in `other`.
    pub(super) fn within(&self, other: &Domain, offset: i64) -> Domain {
        match (self, other) {
            (Domain::Range(a, b), Domain::Range(c, d)) => {
                Domain::Range(*a.max(&(c - offset)), *b.min(&(d - offset)))
            }
            (Domain::Values(a), Domain::Values(b)) if Rc::ptr_eq(a, b) && offset == 0 => {
                self.clone()
            }
            (Domain::Values(values), _) => {
                let fits = |it: &Value| other.index_of(&shifted(it.clone(), offset)).is_some();
                Domain::Values(values.iter().filter(|it| fits(it)).cloned().collect())
            }
            (_, Domain::Values(values)) => {
                let all = values.iter().map(|it| shifted(it.clone(), -offset));
                Domain::Values(all.filter(|it| self.index_of(it).is_some()).collect())
            }
        }
    }

    /// Its integers between two bounds.
    pub(super) fn between(&self, from: i128, to: i128) -> Domain {
        let clamp = |it: i128| it.clamp((-2 * LARGEST).into(), (2 * LARGEST).into()) as i64;
        self.within(&Domain::Range(clamp(from), clamp(to)), 0)
    }
}
