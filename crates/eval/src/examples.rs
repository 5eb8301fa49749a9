//! Checks `example` lines. They run in topological order, so that typing never waits for plans.

use ag_agr::program::{Example, Expectation, Expression};
use ag_analysis::Budget;
use ag_frontend::{Code as ProblemCode, Diagnostic};
use ag_grammar::Place;

use crate::code::{Code, Interpreter, Operands};
use crate::problem::{FAILED_EXAMPLE, Fault, Problem, excerpt};
use crate::run::{Options, Run, Runner};
use crate::value::Value;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct ExampleResult {
    /// What the run gave, on one short line.
    pub summary: String,
    pub diagnostics: Vec<Diagnostic>,
}

/// Of the problems of one example.
const SHOWN: usize = 5;
const WIDTH: usize = 60;

impl Operands for Run<'_> {
    fn argument(&self, index: usize) -> Result<Value, Fault> {
        self.evaluated.root[index].value()
    }

    fn relational(&self, _: Place, index: usize) -> Result<Value, Fault> {
        Ok(self.assignment.of(0)[index].clone())
    }
}

impl Runner<'_> {
    pub fn check_example(&self, example: &Example, budget: &Budget<'_>) -> ExampleResult {
        let run = self.run(example.symbol, &example.input, &Options::default(), budget);
        let results = run
            .results()
            .into_iter()
            .map(|(name, value)| format!("{name} = {}", value.shortened(WIDTH)));
        let all = results.chain(run.outputs().iter().map(|it| it.shortened(WIDTH)));
        let mut summary = all.take(SHOWN).collect::<Vec<_>>().join(", ");
        if let Some(error) =
            run.problems.iter().find(|it| it.severity == ag_frontend::Severity::Error)
        {
            summary = format!("error: {}", error.message.replace('`', ""));
        }

        let is_cut_short = run.problems.iter().any(|it| it.code == ProblemCode::LIMIT);
        let is_expected = example.expectation == Expectation::Failure && !is_cut_short;
        let problems = run.problems.iter().filter(|_| !is_expected).take(SHOWN);
        let mut diagnostics: Vec<_> = problems.map(|it| diagnostic(example, it)).collect();
        let failure = match &example.expectation {
            _ if run.has_errors() => None,
            Expectation::Success => None,
            Expectation::Failure => Some("this example should fail, but it runs".to_owned()),
            Expectation::Holds(condition) => self.failure(condition, &run, budget),
        };
        let failure = failure.map(|it| Diagnostic::error(FAILED_EXAMPLE, example.anchor, it));
        let note = (!summary.is_empty()).then(|| format!("the run gives `{summary}`"));
        diagnostics.extend(failure.map(|it| Diagnostic { notes: Vec::from_iter(note), ..it }));
        ExampleResult { summary, diagnostics }
    }

    fn failure(
        &self,
        condition: &Expression,
        run: &Run<'_>,
        budget: &Budget<'_>,
    ) -> Option<String> {
        let mut interpreter = Interpreter::new(&self.functions, budget);
        let outcome = interpreter.evaluate(&Code::of(condition), run).and_then(|it| it.truth());
        match outcome {
            Ok(true) => None,
            Ok(false) => Some("this example does not hold".to_owned()),
            Err(fault) => Some(fault.problem().message),
        }
    }
}

/// At the example's input, with the rules as related places.
fn diagnostic(example: &Example, problem: &Problem) -> Diagnostic {
    let mut diagnostic =
        Diagnostic::new(problem.code, problem.severity, example.input_anchor, &problem.message);
    if let Some(range) = problem.input.clone().filter(|it| it.len() < example.input.len()) {
        let (character, text) =
            (example.input[..range.start].chars().count() + 1, &example.input[range]);
        diagnostic.label = match text.is_empty() {
            true => format!("at character {character}"),
            false => format!("at `{}`, character {character}", excerpt(text)),
        };
    }
    let labelled = |(anchor, label): &(_, String)| {
        (*anchor, if label.is_empty() { "in this rule".to_owned() } else { label.clone() })
    };
    Diagnostic {
        related: problem.rules.iter().map(labelled).collect(),
        notes: problem.notes.clone(),
        ..diagnostic
    }
}
