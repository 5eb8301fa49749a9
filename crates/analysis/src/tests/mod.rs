//! The analyses against the papers' examples, against brute force, and against hard grammars.

mod brute_force;
mod examples;
mod hard;
mod properties;

use std::sync::Arc;

use ag_grammar::{Class, Grammar};

use crate::{Effort, Evaluation, Survey, Verdict, decide, evaluation, survey};

struct Analysis {
    grammar: Arc<Grammar>,
    survey: Survey,
    verdict: Verdict,
}

impl Analysis {
    fn new(grammar: Grammar) -> Analysis {
        let survey = survey(&grammar, &|| ());
        let verdict = decide(&grammar, &survey, Effort::Full, &|| ());
        Analysis { grammar: Arc::new(grammar), survey, verdict }
    }

    fn of(text: &str) -> Analysis {
        Analysis::new(ag_testkit::grammar(text))
    }

    fn is(&self, class: Class) -> bool {
        self.verdict.holds(class).expect("the budget suffices")
    }

    fn evaluation(&self) -> Evaluation {
        evaluation(&self.grammar, &self.survey, &self.verdict, &|| ())
    }
}
