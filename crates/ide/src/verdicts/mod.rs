//! What the analysis of evaluation order finds, in the user's own names.

mod circular;
mod classes;
mod not_ordered;
mod not_partitionable;
mod path;
mod report;
mod required_class;
#[cfg(test)]
mod tests;
mod witness;
mod words;

use ag_analysis::{Evaluation, Survey, Verdict};
use ag_frontend::Diagnostic;

pub use self::classes::ClassSummary;
use crate::Effort;
use crate::view::View;

impl<'db> View<'db> {
    pub(crate) fn survey(&self) -> &'db Survey {
        ag_db::survey(self.db, self.key)
    }

    /// With full effort.
    pub(crate) fn verdict(&self) -> &'db Verdict {
        self.verdict_with(Effort::Full)
    }

    fn verdict_with(&self, effort: Effort) -> &'db Verdict {
        let effort = match effort {
            Effort::Quick => ag_analysis::Effort::Quick,
            Effort::Full => ag_analysis::Effort::Full,
        };
        ag_db::verdict(self.db, self.key, effort)
    }

    pub(crate) fn evaluation(&self) -> &'db Evaluation {
        ag_db::evaluation(self.db, self.key)
    }
}

pub(crate) fn check(view: View<'_>, effort: Effort, found: &mut Vec<Diagnostic>) -> bool {
    let verdict = view.verdict_with(effort);
    found.extend(circular::diagnostics(view, verdict));
    found.extend(match (&verdict.conflict, view.survey().obstacle()) {
        (Some(conflict), _) => Some(not_partitionable::diagnostic(view, conflict)),
        (None, Some(obstacle)) => Some(not_ordered::diagnostic(view, verdict, obstacle)),
        (None, None) => None,
    });
    found.extend(required_class::diagnostics(view, verdict));
    verdict.is_final
}

/// Why a search has no answer.
fn unanswered(verdict: &Verdict) -> &'static str {
    if verdict.is_final { "ran out of its budget" } else { "is still running" }
}
