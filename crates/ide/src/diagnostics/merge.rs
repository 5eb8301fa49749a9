//! One list from the grammars that share files.

use std::sync::Arc;

use ag_frontend::{Code, FileId};
use rustc_hash::FxHashMap;

use super::{Checked, Diagnostic};
use crate::Snapshot;
use crate::view::file_name;

/// A shared file serves all its grammars, so what only some of them leave idle is no fault.
const NEED_ALL_GRAMMARS: [Code; 2] = [Code::UNUSED_ATTRIBUTE, Code::UNREACHABLE];
const ROOTS_NAMED: usize = 3;

impl Snapshot {
    /// Without repeats, sorted by file and position. In a file that several grammars share, a note
    /// names those that a diagnostic holds for, in the order of `checks`.
    pub fn merge(&self, checks: &[Arc<Checked>]) -> Vec<Diagnostic> {
        let mut sharers: FxHashMap<FileId, usize> = FxHashMap::default();
        let mut slots = FxHashMap::default();
        let mut found: Vec<(Diagnostic, Vec<usize>)> = vec![];
        for (index, check) in checks.iter().enumerate() {
            for &file in &check.files {
                *sharers.entry(file).or_default() += 1;
            }
            for diagnostic in &check.diagnostics {
                let key = (diagnostic.span, diagnostic.code, &diagnostic.message);
                let slot = *slots.entry(key).or_insert_with(|| {
                    found.push((diagnostic.clone(), vec![]));
                    found.len() - 1
                });
                let (merged, reporters) = &mut found[slot];
                merged.severity = merged.severity.min(diagnostic.severity);
                if reporters.last() != Some(&index) {
                    reporters.push(index);
                }
            }
        }
        let mut merged = Vec::with_capacity(found.len());
        for (mut diagnostic, reporters) in found {
            let sharers = sharers.get(&diagnostic.span.file).copied().unwrap_or(1);
            if reporters.len() < sharers && NEED_ALL_GRAMMARS.contains(&diagnostic.code) {
                continue;
            }
            if sharers > 1 && diagnostic.code != Code::SYNTAX {
                let root = |&index: &usize| file_name(&self.db, checks[index].unit.roots[0]);
                diagnostic.notes.push(name_roots(reporters.iter().map(root)));
            }
            merged.push(diagnostic);
        }
        merged.sort_by_cached_key(|it| (self.path(it.span.file), it.span.range.start()));
        merged
    }
}

fn name_roots(roots: impl ExactSizeIterator<Item = String>) -> String {
    let count = roots.len();
    let named = roots.take(ROOTS_NAMED).collect::<Vec<_>>().join(", ");
    match count {
        1 => format!("in the grammar of {named}"),
        2..=ROOTS_NAMED => format!("in the grammars of {named}"),
        _ => format!("in the grammars of {named} and {} more", count - ROOTS_NAMED),
    }
}
