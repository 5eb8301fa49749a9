//! Settles what needs no search.
//!
//! Variables that differ by a constant, as in `E.next = E.start + 1`, become one class with one
//! domain. Then a constraint with one open class fixes or narrows it where its form allows, which
//! may leave other constraints with one open class in turn.

use ag_agr::program::Comparator;
use num_integer::Integer;
use smallvec::SmallVec;

use super::domain::{Domain, shifted};
use super::{Constraint, System};
use crate::problem::Fault;
use crate::value::Value;

/// A union-find forest in which each variable is its parent plus an offset.
pub(super) struct Classes {
    parents: Vec<(usize, i64)>,
    ranks: Vec<u8>,
    /// Meaningful at the roots.
    pub(super) domains: Vec<Domain>,
}

impl Classes {
    pub(super) fn new(domains: Vec<Domain>) -> Classes {
        Classes {
            parents: (0..domains.len()).map(|it| (it, 0)).collect(),
            ranks: vec![0; domains.len()],
            domains,
        }
    }

    pub(super) fn len(&self) -> usize {
        self.domains.len()
    }

    /// A variable's root, and how much greater than that it is.
    pub(super) fn find(&self, mut variable: usize) -> (usize, i64) {
        let mut offset = 0;
        while self.parents[variable].0 != variable {
            offset += self.parents[variable].1;
            variable = self.parents[variable].0;
        }
        (variable, offset)
    }

    /// Makes `a = b + difference`, and says whether any values are left.
    fn unite(&mut self, a: usize, b: usize, difference: i64) -> bool {
        let ((a, above_a), (b, above_b)) = (self.find(a), self.find(b));
        let offset = above_b + difference - above_a;
        if a == b {
            return offset == 0;
        }
        let (child, root, offset) =
            if self.ranks[a] <= self.ranks[b] { (a, b, offset) } else { (b, a, -offset) };
        self.ranks[root] = self.ranks[root].max(self.ranks[child] + 1);
        self.parents[child] = (root, offset);
        self.domains[root] = self.domains[root].within(&self.domains[child], offset);
        self.domains[root].len() > 0
    }

    pub(super) fn is_open(&self, root: usize) -> bool {
        self.domains[root].len() > 1
    }

    /// A variable's value, where `chosen` gives the index into the domain of an open class.
    pub(super) fn value(
        &self,
        variable: usize,
        chosen: impl Fn(usize) -> Option<u64>,
    ) -> Option<Value> {
        let (root, offset) = self.find(variable);
        let index = if self.is_open(root) { chosen(root)? } else { 0 };
        Some(shifted(self.domains[root].get(index), offset))
    }
}

/// What a constraint says of its last open class.
pub(super) enum Consequence {
    /// An index into the class's domain; `None` if no value fits.
    Value(Option<u64>),
    Between(i128, i128),
    /// Only trying each value would tell.
    Unknown,
}

impl<'a> System<'a, '_> {
    /// The constraints that are still undecided; `None` if one cannot hold.
    pub(super) fn propagate(
        &mut self,
        classes: &mut Classes,
        all: &[Constraint<'a>],
    ) -> Result<Option<Vec<Constraint<'a>>>, Fault> {
        let mut rest = vec![];
        for constraint in all {
            let variables = self.variables(constraint);
            let linear =
                constraint.conjunct.linear.as_ref().filter(|it| it.comparator == Comparator::Equal);
            let difference = match (linear.map(|it| &it.coefficients[..]), constraint.constant) {
                _ if constraint.conjunct.is_identity => 0,
                (Some([1, -1]), Some(constant)) => -constant,
                (Some([-1, 1]), Some(constant)) => constant,
                _ => {
                    rest.push(Some(*constraint));
                    continue;
                }
            };
            self.spend(
                variables.iter().map(|&it| classes.domains[classes.find(it).0].listed()).sum(),
            )?;
            if !classes.unite(variables[0], variables[1], difference) {
                return Ok(None);
            }
        }

        let mut watchers = vec![SmallVec::<[u32; 2]>::new(); classes.len()];
        for (index, constraint) in (0..).zip(rest.iter().flatten()) {
            self.open_classes(classes, constraint)
                .into_iter()
                .for_each(|it| watchers[it].push(index));
        }
        let mut pending: Vec<_> = (0..rest.len() as u32).rev().collect();
        while let Some(index) = pending.pop() {
            let Some(constraint) = rest[index as usize] else { continue };
            self.spend(1)?;
            let is_possible = match self.open_classes(classes, &constraint)[..] {
                [] => self.holds(constraint.node, constraint.conjunct, &|it| {
                    classes.value(it, |_| None)
                })?,
                [root] => {
                    let domain = &classes.domains[root];
                    classes.domains[root] =
                        match self.consequence(classes, &constraint, root, &|_| None)? {
                            Consequence::Unknown => continue,
                            Consequence::Value(None) => return Ok(None),
                            Consequence::Value(Some(index)) => domain.only(index),
                            Consequence::Between(from, to) => domain.between(from, to),
                        };
                    if !classes.is_open(root) {
                        pending.extend(watchers[root].drain(..));
                    }
                    classes.domains[root].len() > 0
                }
                _ => continue,
            };
            if !is_possible {
                return Ok(None);
            }
            rest[index as usize] = None;
        }
        Ok(Some(rest.into_iter().flatten().collect()))
    }

    /// Sorted roots.
    pub(super) fn open_classes(
        &self,
        classes: &Classes,
        constraint: &Constraint<'_>,
    ) -> SmallVec<[usize; 4]> {
        let mut roots = self.variables(constraint);
        roots.iter_mut().for_each(|it| *it = classes.find(*it).0);
        roots.retain(|it| classes.is_open(*it));
        roots.sort_unstable();
        roots.dedup();
        roots
    }

    /// `chosen` gives the other open classes. Whether the answer is `Value` depends on them not at all.
    pub(super) fn consequence(
        &mut self,
        classes: &Classes,
        constraint: &Constraint<'_>,
        root: usize,
        chosen: &dyn Fn(usize) -> Option<u64>,
    ) -> Result<Consequence, Fault> {
        let (variables, domain) = (self.variables(constraint), &classes.domains[root]);
        if let (Some(linear), Some(constant)) = (&constraint.conjunct.linear, constraint.constant) {
            let (mut factor, mut rest) = (0, i128::from(constant));
            for (&variable, &coefficient) in variables.iter().zip(&linear.coefficients) {
                let known = match (classes.find(variable), classes.value(variable, chosen)) {
                    ((own, offset), _) if own == root => {
                        factor += i128::from(coefficient);
                        offset
                    }
                    (_, Some(Value::Int(value))) => value,
                    _ => return Ok(Consequence::Unknown),
                };
                rest += i128::from(coefficient) * i128::from(known);
            }
            return Ok(solve(factor, rest, linear.comparator, domain));
        }
        let mut inside = (0..variables.len()).filter(|&it| classes.find(variables[it]).0 == root);
        let only = inside.next().filter(|_| inside.next().is_none());
        let Some((index, code)) =
            constraint.conjunct.definitions.iter().find(|it| Some(it.0) == only)
        else {
            return Ok(Consequence::Unknown);
        };
        let value = self.evaluate(constraint.node, code, &|it| classes.value(it, chosen))?;
        let offset = classes.find(variables[*index]).1;
        Ok(Consequence::Value(value.and_then(|it| domain.index_of(&shifted(it, -offset)))))
    }
}

/// The `x` for which `factor * x + rest` compares with 0 as asked.
fn solve(factor: i128, rest: i128, comparator: Comparator, domain: &Domain) -> Consequence {
    // Each inequality becomes `factor * x <= most`.
    let (factor, most) = match comparator {
        _ if factor == 0 => return Consequence::Unknown,
        Comparator::Equal => {
            let value = (rest % factor == 0).then(|| i64::try_from(-rest / factor).ok()).flatten();
            return Consequence::Value(value.and_then(|it| domain.index_of(&Value::Int(it))));
        }
        Comparator::LessEqual => (factor, -rest),
        Comparator::Less => (factor, -rest - 1),
        Comparator::GreaterEqual => (-factor, rest),
        Comparator::Greater => (-factor, rest - 1),
        Comparator::NotEqual | Comparator::In => return Consequence::Unknown,
    };
    match factor > 0 {
        true => Consequence::Between(i128::MIN, Integer::div_floor(&most, &factor)),
        false => Consequence::Between(Integer::div_ceil(&most, &factor), i128::MAX),
    }
}
