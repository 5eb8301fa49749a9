//! Remove an attribute that nothing reads, with its rules, from every grammar that declares it.

use ag_grammar::AttributeId;

use super::Offers;
use crate::view::View;

pub(super) fn offer(
    view: View<'_>,
    sharers: &[View<'_>],
    attribute: AttributeId,
    offers: &mut Offers<'_>,
) {
    let identity = |view: &View<'_>, it: AttributeId| {
        let declaration = view.span(view.map.attributes[it].anchor);
        (declaration, view.grammar.attributes[it].kind, view.grammar.attribute_label(it))
    };
    let (wanted, name) = (identity(&view, attribute), &view.grammar.attributes[attribute].name);
    if view.front_end.remove_attribute(view.context(), attribute).is_none() {
        return;
    }
    offers.defer(format!("Remove `{}` and its rules", wanted.2), || {
        let mut edits = vec![];
        for sharer in sharers {
            let attributes = &sharer.grammar.attributes;
            let is_same =
                |&it: &AttributeId| attributes[it].name == *name && identity(sharer, it) == wanted;
            let Some(same) = attributes.indices().find(is_same) else { continue };
            let mut more = sharer.front_end.remove_attribute(sharer.context(), same)?;
            more.retain(|edit| !edits.contains(edit));
            edits.append(&mut more);
        }
        sharers.iter().try_fold(edits, |edits, sharer| sharer.if_harmless(edits))
    });
}
