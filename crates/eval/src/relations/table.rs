//! Multisets of tuples: Tokuda's sets, with the counts that tell one assignment from several.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::limits;
use crate::problem::Fault;

/// Indices into the domains of some classes.
pub(super) type Tuple = SmallVec<[u64; 3]>;

#[derive(Default)]
pub(super) struct Table {
    /// The class of each column.
    pub(super) columns: Vec<usize>,
    /// Each with the number of ways to complete it below.
    pub(super) rows: Vec<(Tuple, u64)>,
}

/// For each tuple of the other columns, the least values of one that went with it.
pub(super) struct Choice {
    pub(super) columns: Vec<usize>,
    pub(super) values: FxHashMap<Tuple, (u64, Option<u64>)>,
}

/// Fails where a table of this many rows would not fit.
pub(super) fn admit(rows: u64, columns: usize) -> Result<usize, Fault> {
    match rows.saturating_mul(columns as u64 + 4) {
        cells if cells > limits::ITEMS as u64 => {
            Err(Fault::Limit("a set of tuples is too large to list".to_owned()))
        }
        cells => Ok(cells as usize),
    }
}

impl Table {
    /// The one empty tuple.
    pub(super) fn unit() -> Table {
        Table { columns: vec![], rows: vec![(Tuple::new(), 1)] }
    }

    pub(super) fn column(&self, class: usize) -> Option<usize> {
        self.columns.iter().position(|&it| it == class)
    }

    pub(super) fn extend(&mut self, class: usize, values: u64) {
        let extended = |(tuple, count): &(Tuple, u64)| {
            let (tuple, count) = (tuple.clone(), *count);
            (0..values).map(move |it| (tuple.iter().copied().chain([it]).collect(), count))
        };
        self.rows = self.rows.iter().flat_map(extended).collect();
        self.columns.push(class);
    }

    pub(super) fn join(&mut self, other: &Table) -> Result<(), Fault> {
        let (shared, new): (Vec<_>, Vec<_>) =
            (0..other.columns.len()).partition(|&it| self.column(other.columns[it]).is_some());
        let own: Vec<_> = shared.iter().filter_map(|&it| self.column(other.columns[it])).collect();
        let pick = |tuple: &Tuple, columns: &[usize]| -> Tuple {
            columns.iter().map(|&it| tuple[it]).collect()
        };
        let mut index: FxHashMap<Tuple, SmallVec<[usize; 2]>> = FxHashMap::default();
        for (at, (tuple, _)) in other.rows.iter().enumerate() {
            index.entry(pick(tuple, &shared)).or_default().push(at);
        }
        self.columns.extend(new.iter().map(|&it| other.columns[it]));
        for (tuple, count) in std::mem::take(&mut self.rows) {
            for (partner, ways) in
                index.get(&pick(&tuple, &own)).into_iter().flatten().map(|&it| &other.rows[it])
            {
                self.rows.push((
                    tuple.iter().copied().chain(pick(partner, &new)).collect(),
                    count.saturating_mul(*ways),
                ));
            }
            admit(self.rows.len() as u64, self.columns.len())?;
        }
        Ok(())
    }

    /// Drops a column, and adds up the counts of the tuples that become equal.
    pub(super) fn sum_out(mut self, column: usize) -> (Table, Choice) {
        self.columns.remove(column);
        let mut rows: Vec<_> = self
            .rows
            .into_iter()
            .map(|(mut tuple, count)| (tuple.remove(column), tuple, count))
            .collect();
        rows.sort_unstable_by(|a, b| (&a.1, a.0).cmp(&(&b.1, b.0)));
        let mut choice = Choice { columns: self.columns.clone(), values: FxHashMap::default() };
        let mut table = Table { columns: self.columns, rows: vec![] };
        for group in rows.chunk_by(|a, b| a.1 == b.1) {
            choice.values.insert(group[0].1.clone(), (group[0].0, group.get(1).map(|it| it.0)));
            table.rows.push((
                group[0].1.clone(),
                group.iter().fold(0, |sum, it| it.2.saturating_add(sum)),
            ));
        }
        (table, choice)
    }
}
