//! Tokuda's two passes over the classes that propagation left open.
//!
//! Upward, each class is summed out at the highest production that mentions it. So a table has
//! only classes of one production for its columns, and only those that constraints really tie
//! together. Downward, each class takes the least value that goes with the choices above it.

use std::cmp::Reverse;

use super::propagation::{Classes, Consequence};
use super::table::{Choice, Table, Tuple, admit};
use super::{Constraint, Found, System};
use crate::problem::Fault;

/// What mentions a class and none that is summed out before it.
#[derive(Default)]
struct Bucket<'a> {
    constraints: Vec<Constraint<'a>>,
    tables: Vec<Table>,
}

impl<'a> System<'a, '_> {
    pub(super) fn eliminate(
        &mut self,
        classes: &Classes,
        all: &[Constraint<'a>],
        rest: Vec<Constraint<'a>>,
    ) -> Result<Option<Found>, Fault> {
        let mut last_mention = vec![0; classes.len()];
        for (index, constraint) in all.iter().enumerate() {
            self.open_classes(classes, constraint)
                .into_iter()
                .for_each(|it| last_mention[it] = index);
        }
        let is_open_root = |&it: &usize| classes.find(it).0 == it && classes.is_open(it);
        let mut order: Vec<_> = (0..classes.len()).filter(is_open_root).collect();
        order.sort_by_key(|&it| (last_mention[it], Reverse(it)));
        let mut turn = last_mention;
        order.iter().enumerate().for_each(|(index, &it)| turn[it] = index);

        let mut buckets: Vec<Bucket<'a>> = order.iter().map(|_| Bucket::default()).collect();
        for constraint in rest {
            let first = self.open_classes(classes, &constraint).iter().map(|&it| turn[it]).min();
            first.into_iter().for_each(|it| buckets[it].constraints.push(constraint));
        }
        let (mut count, mut choices) = (1u64, vec![]);
        for (index, &class) in order.iter().enumerate() {
            let bucket = std::mem::take(&mut buckets[index]);
            let joined = self.join(classes, bucket)?;
            let Some(column) = joined.column(class) else {
                if joined.rows.is_empty() {
                    return Ok(None);
                }
                count = count.saturating_mul(classes.domains[class].len());
                choices.push(None);
                continue;
            };
            let (table, choice) = joined.sum_out(column);
            choices.push(Some(choice));
            match (table.rows.first(), table.columns.iter().map(|&it| turn[it]).min()) {
                (None, _) => return Ok(None),
                (Some((_, ways)), None) => count = count.saturating_mul(*ways),
                (_, Some(next)) => buckets[next].tables.push(table),
            }
        }
        Ok(Some(choose(classes, &order, &choices, count)))
    }

    /// The tuples that satisfy everything in a bucket. A class is tried at each of its values only
    /// where no equation gives it and no table lists it.
    fn join(&mut self, classes: &Classes, mut bucket: Bucket<'a>) -> Result<Table, Fault> {
        let mut table = Table::unit();
        bucket.tables.sort_by_key(|it| Reverse(it.rows.len()));
        while !table.rows.is_empty() {
            let mut waiting = vec![];
            for constraint in std::mem::take(&mut bucket.constraints) {
                let mut unbound = self.open_classes(classes, &constraint);
                unbound.retain(|it| table.column(*it).is_none());
                let is_settled = match unbound[..] {
                    [] => self.filter(classes, &constraint, &mut table).map(|()| true)?,
                    [class] => self.derive(classes, &constraint, class, &mut table)?,
                    _ => false,
                };
                if !is_settled {
                    waiting.push(constraint);
                }
            }
            bucket.constraints = waiting;
            let columns = table.columns.clone();
            let is_bound = |other: &mut Table| other.columns.iter().all(|it| columns.contains(it));
            let mut next: Vec<_> = bucket.tables.extract_if(.., is_bound).collect();
            let unbound = bucket.constraints.iter().map(|it| self.open_classes(classes, it));
            let unbound: Vec<Vec<_>> = unbound
                .map(|it| it.into_iter().filter(|it| !columns.contains(it)).collect())
                .collect();
            self.spend(unbound.len() + bucket.tables.len())?;
            if unbound.iter().any(Vec::is_empty) {
                // A column was derived after this constraint had its turn.
            } else if next.is_empty() {
                next.extend(bucket.tables.pop());
                let smallest =
                    unbound.into_iter().flatten().min_by_key(|&it| (classes.domains[it].len(), it));
                match smallest.filter(|_| next.is_empty()) {
                    Some(class) => {
                        let values = classes.domains[class].len();
                        self.spend(
                            admit(
                                values.saturating_mul(table.rows.len() as u64),
                                columns.len() + 1,
                            )? / 4,
                        )?;
                        table.extend(class, values);
                    }
                    None if next.is_empty() => break,
                    None => {}
                }
            }
            for other in next {
                table.join(&other)?;
                self.spend(2 * (table.rows.len() + other.rows.len()))?;
            }
        }
        Ok(table)
    }

    fn filter(
        &mut self,
        classes: &Classes,
        constraint: &Constraint<'_>,
        table: &mut Table,
    ) -> Result<(), Fault> {
        for row in std::mem::take(&mut table.rows) {
            let value = |it| classes.value(it, |class| Some(row.0[table.column(class)?]));
            if self.holds(constraint.node, constraint.conjunct, &value)? {
                table.rows.push(row);
            }
        }
        Ok(())
    }

    /// Adds a column that an equation gives, and says whether this one does.
    fn derive(
        &mut self,
        classes: &Classes,
        constraint: &Constraint<'_>,
        class: usize,
        table: &mut Table,
    ) -> Result<bool, Fault> {
        let mut rows = vec![];
        for (tuple, count) in &table.rows {
            let chosen = |class| Some(tuple[table.column(class)?]);
            let Consequence::Value(value) =
                self.consequence(classes, constraint, class, &chosen)?
            else {
                return Ok(false);
            };
            rows.extend(value.map(|it| (tuple.iter().copied().chain([it]).collect(), *count)));
        }
        self.spend(table.rows.len())?;
        table.rows = rows;
        table.columns.push(class);
        Ok(true)
    }
}

/// The downward pass. A class with no choice recorded is free.
fn choose(classes: &Classes, order: &[usize], choices: &[Option<Choice>], count: u64) -> Found {
    let (mut chosen, mut other) = (vec![0; classes.len()], None);
    for (&class, choice) in order.iter().zip(choices).rev() {
        let least =
            |it: &Choice| it.values[&it.columns.iter().map(|&it| chosen[it]).collect::<Tuple>()];
        let (first, second) = choice.as_ref().map_or((0, Some(1)), least);
        chosen[class] = first;
        other = other.or(second.map(|it| (class, classes.domains[class].get(it))));
    }
    let values = (0..classes.len())
        .filter_map(|it| classes.value(it, |class| Some(chosen[class])))
        .collect();
    Found { values, count: Some(count), other }
}
