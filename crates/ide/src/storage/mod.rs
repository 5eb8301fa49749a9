//! Where each value lives, in the user's own names: for hover, the visit-sequence view and the
//! storage report. All three read one allocation, so they always describe the same plans.

mod chart;
mod reason;
mod report;
mod steps;
mod visit_sequence;

use ag_storage::{Allocation, Storage};

use crate::view::View;

impl<'db> View<'db> {
    pub(crate) fn allocation(&self) -> &'db Allocation {
        ag_db::allocation(self.db, self.key)
    }

    /// Why the plans and the storage could still change, as a clause.
    pub(crate) fn provisional_plans(&self) -> Option<String> {
        let evaluation = self.evaluation();
        let lazy = evaluation.provisional.then(|| {
            let deferred = counted(evaluation.deferred.len(), "dependency", "dependencies");
            format!("no visit sequences were found without treating {deferred} as lazy")
        });
        match (self.provisional(), lazy) {
            (Some(broken), Some(lazy)) => Some(format!("{broken}; {lazy}")),
            (broken, lazy) => broken.or(lazy),
        }
    }
}

/// `variable 2`, `stack 1`, `tree node`.
pub(crate) fn cell_name(storage: Storage) -> String {
    match storage {
        Storage::Variable(variable) => format!("variable {}", variable.index() + 1),
        Storage::Stack(stack) => format!("stack {}", stack.index() + 1),
        Storage::Tree | Storage::None => storage.name().to_owned(),
    }
}

fn counted(count: usize, one: &str, many: &str) -> String {
    format!("{count} {}", if count == 1 { one } else { many })
}

/// `a, b and c`, or past `most` items `a, b and 7 more`.
fn listing(items: &[String], most: usize) -> String {
    match items {
        [] => String::new(),
        [only] => only.clone(),
        _ if items.len() > most + 1 => {
            format!("{} and {} more", items[..most].join(", "), items.len() - most)
        }
        [rest @ .., last] => format!("{} and {last}", rest.join(", ")),
    }
}

/// Lines of cells in columns two spaces apart. A column of numbers is set to the right.
fn table(indent: usize, rows: &[Vec<String>]) -> String {
    let columns = rows.iter().map(Vec::len).max().unwrap_or(0);
    let layout: Vec<_> = (0..columns)
        .map(|column| {
            let cells = rows.iter().filter_map(|row| row.get(column));
            let is_number = |cell: &String| cell.parse::<usize>().is_ok() || cell == "-";
            let width = cells.clone().map(|cell| cell.chars().count()).max().unwrap_or(0);
            (width, cells.skip(1).all(is_number) && rows.len() > 1)
        })
        .collect();
    let mut text = String::new();
    for row in rows {
        let mut line = " ".repeat(indent);
        for (cell, &(width, to_the_right)) in row.iter().zip(&layout) {
            let padding = " ".repeat(width - cell.chars().count());
            let [first, second] = if to_the_right { [&padding, cell] } else { [cell, &padding] };
            line.extend([first, second, "  "]);
        }
        text.extend([line.trim_end(), "\n"]);
    }
    text
}
