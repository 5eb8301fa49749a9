//! `example` lines: their diagnostics, and their values for inlay hints.

use ag_agr::program::Program;
use ag_analysis::Budget;
use ag_db::{Db, UnitKey};
use ag_eval::{ExampleResult, Runner, limits};
use ag_frontend::{Anchor, Diagnostic, FileId};
use ag_syntax::TextSize;

use crate::Effort;
use crate::view::View;

/// It reads the program and no text, so editing a comment runs nothing again.
#[salsa::tracked]
fn example_results<'db>(db: &'db dyn Db, key: UnitKey<'db>) -> Vec<(Anchor, ExampleResult)> {
    let Some(program) = super::program(db, key) else { return vec![] };
    let poll = || db.unwind_if_revision_cancelled();
    let budget = || Budget::new(limits::EXAMPLE_STEPS, &poll);
    match Runner::new(program, &budget()) {
        Ok(runner) => program
            .examples
            .iter()
            .map(|it| (it.anchor, runner.check_example(it, &budget())))
            .collect(),
        Err(problem) => {
            let failure = |&(anchor, _): &(Anchor, _)| {
                let diagnostics = vec![Diagnostic::error(problem.code, anchor, &problem.message)];
                (anchor, ExampleResult { summary: String::new(), diagnostics })
            };
            problem.rules.iter().take(1).map(failure).collect()
        }
    }
}

pub(crate) fn check(view: View<'_>, _: Effort, found: &mut Vec<Diagnostic>) -> bool {
    found.extend(view.example_results().iter().flat_map(|it| it.1.diagnostics.clone()));
    true
}

impl<'db> View<'db> {
    /// The domains of `rel` attributes are checked here too, since they must be evaluated.
    fn example_results(&self) -> &'db [(Anchor, ExampleResult)] {
        let has_work = Program::has_examples(self.lowered)
            || ag_agr::relational_anchors(self.context()).next().is_some();
        if has_work { example_results(self.db, self.key) } else { &[] }
    }

    /// The end of each example in a file, and what its run gave.
    pub(crate) fn example_values(
        &self,
        file: FileId,
    ) -> impl Iterator<Item = (TextSize, &'db str)> + use<'db> {
        let range = self.ranges_in(file);
        let all = self.example_results().iter().filter(|it| !it.1.summary.is_empty());
        all.filter_map(move |(anchor, result)| Some((range(*anchor)?.end(), &*result.summary)))
    }
}
