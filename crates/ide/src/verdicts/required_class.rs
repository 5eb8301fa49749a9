//! The classes that the grammar's text or the command line asks for.

use ag_analysis::Verdict;
use ag_frontend::{Anchor, Code, Diagnostic};
use ag_grammar::Class;

use super::{classes, not_ordered};
use crate::view::View;

pub(super) fn diagnostics(view: View<'_>, verdict: &Verdict) -> Vec<Diagnostic> {
    let diagnostic = |class: Class| {
        let written = view.lowered.required.iter().find(|(asked, _)| *asked == class);
        let is_required = written.is_some() || ag_db::required(view.db).contains(&class);
        is_required.then(|| diagnostic(view, verdict, class, written.map(|&(_, at)| at)))?
    };
    Class::ALL.into_iter().filter_map(diagnostic).collect()
}

fn diagnostic(
    view: View<'_>,
    verdict: &Verdict,
    class: Class,
    written: Option<Anchor>,
) -> Option<Diagnostic> {
    let name = class.name();
    let message = match verdict.holds(class) {
        Some(false) => format!("the grammar is not {name}"),
        None if verdict.is_final => format!("the grammar could not be shown to be {name}"),
        Some(true) | None => return None,
    };
    let (reason, anchor) = classes::why_not(view, verdict, class)?;
    let diagnostic = Diagnostic::error(Code::REQUIRED_CLASS, anchor, message);
    let mut diagnostic = match written {
        Some(at) => diagnostic.with_related(at, "required here"),
        None => diagnostic.with_note(format!("required by `--require {}`", class.keyword())),
    };
    let obstacle = view.survey().obstacle().filter(|_| class == Class::Ordered);
    diagnostic.fixes.extend(obstacle.and_then(|obstacle| not_ordered::fix(verdict, obstacle)));
    Some(diagnostic.with_label(reason))
}
