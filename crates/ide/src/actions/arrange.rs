//! Add the ordering constraints after which the grammar is ordered.

use ag_frontend::Edit;

use super::Offers;
use crate::Severity;
use crate::trial::Trial;
use crate::view::View;

pub(super) fn offer(view: View<'_>, offers: &mut Offers<'_>) {
    let title = "Add ordering constraints that make the grammar ordered".into();
    // No option can name the attributes of a remote access, so there may well be no edit.
    if view.grammar.attributes.iter().any(|attribute| attribute.transports.is_some()) {
        offers.add(title, || edits(view));
    } else {
        offers.defer(title, || edits(view));
    }
}

/// Only edits that have been seen to work, by reading the edited text again.
fn edits(view: View<'_>) -> Option<Vec<Edit>> {
    let poll = || view.db.unwind_if_revision_cancelled();
    let write = |orderings: &[_]| view.front_end.add_orderings(view.context(), orderings);
    let is_writable = |production, ordering| write(&[(production, ordering)]).is_some();
    let orderings =
        ag_analysis::arrange(view.grammar, view.survey(), view.verdict(), &is_writable, &poll)?;
    let edits = write(&orderings)?;
    let trial = Trial::new(view, &edits)?;
    let after = trial.lower(view);
    let is_harmless = trial.new_fault(view, &after, Severity::Error).is_none();
    (is_harmless && ag_analysis::survey(&after.grammar, &poll).is_ordered()).then_some(edits)
}
