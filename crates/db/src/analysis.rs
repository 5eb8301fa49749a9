//! The analysis of evaluation order. Each query reads `grammar` and nothing before it.

use std::sync::{Arc, Mutex, PoisonError};

use ag_analysis::{Effort, Evaluation, Passes, Survey, Verdict};
use ag_grammar::Grammar;

use crate::{Db, UnitKey, grammar};

/// What the polynomial tests say.
#[salsa::tracked(no_eq, returns(deref))]
pub fn survey<'db>(db: &'db dyn Db, key: UnitKey<'db>) -> Arc<Survey> {
    let (grammar, poll) = (grammar(db, key), || db.unwind_if_revision_cancelled());
    let last = || last_survey(db, key).lock().unwrap_or_else(PoisonError::into_inner);
    let earlier = last().clone();
    let survey = Arc::new(match earlier {
        Some((earlier, survey)) => survey.revised(&earlier, grammar, &poll),
        None => ag_analysis::survey(grammar, &poll),
    });
    *last() = Some((grammar.clone(), survey.clone()));
    survey
}

/// salsa does not show a query its last result. What this holds changes only how fast the next comes.
#[salsa::tracked(no_eq)]
fn last_survey<'db>(
    _db: &'db dyn Db,
    _key: UnitKey<'db>,
) -> Mutex<Option<(Arc<Grammar>, Arc<Survey>)>> {
    Mutex::default()
}

/// The long searches run only if the short ones leave something open.
pub fn verdict<'db>(db: &'db dyn Db, key: UnitKey<'db>, effort: Effort) -> &'db Verdict {
    let quick = decide(db, key, Effort::Quick);
    if quick.is_final { quick } else { decide(db, key, effort) }
}

#[salsa::tracked(no_eq)]
fn decide<'db>(db: &'db dyn Db, key: UnitKey<'db>, effort: Effort) -> Verdict {
    let poll = || db.unwind_if_revision_cancelled();
    ag_analysis::decide(grammar(db, key), survey(db, key), effort, &poll)
}

/// The textbook schedule, which every grammar has, if only provisionally.
#[salsa::tracked(no_eq)]
pub fn evaluation<'db>(db: &'db dyn Db, key: UnitKey<'db>) -> Evaluation {
    let (survey, verdict) = (survey(db, key), verdict(db, key, Effort::Full));
    let poll = || db.unwind_if_revision_cancelled();
    ag_analysis::evaluation(grammar(db, key), survey, verdict, &poll)
}

/// `None` unless the grammar is absolutely noncircular.
#[salsa::tracked(no_eq, returns(as_ref))]
pub fn passes<'db>(db: &'db dyn Db, key: UnitKey<'db>) -> Option<Passes> {
    ag_analysis::passes(grammar(db, key), survey(db, key))
}
