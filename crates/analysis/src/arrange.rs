//! Orderings that make a grammar ordered: what Kastens calls arranging it.
//!
//! The search for plans runs again under Kastens' stricter test, led by the partitions already
//! found. Each edge that the others make needless is dropped, and the rest are written into
//! productions. The result is checked by the test itself.

use ag_grammar::{Grammar, Occurrence, Ordering, ProductionId};

use crate::closure::{Closure, Flow};
use crate::graph::Graphs;
use crate::scheduling::{Choice, Search};
use crate::{Budget, Effort, Survey, Verdict};

/// Orderings after which the grammar is ordered, and of which none can be left out (budget
/// permitting). `writable` says which the user's notation can express.
///
/// `None` if there are none. That can be so even where plans exist, if rules read other outputs
/// of their production in orders that DS(X) cannot reconcile.
pub fn arrange(
    grammar: &Grammar,
    survey: &Survey,
    verdict: &Verdict,
    writable: &dyn Fn(ProductionId, Ordering) -> bool,
    poll: &dyn Fn(),
) -> Option<Vec<(ProductionId, Ordering)>> {
    let (graphs, guide) = (&*survey.graphs, verdict.partitions.as_ref()?);
    let budget = Budget::new(Effort::Full.steps(survey), poll);
    let mut closure = Closure::new(grammar, graphs, Flow::Induced);
    if closure.settle(graphs.bottom_up.iter().copied(), &budget) != Ok(None) {
        return None;
    }
    let mut search = Search::new(closure);
    let mut choices = search.run(Some(guide), &budget).ok()??;
    // One edge fewer can make another needless, so this goes round until nothing changes.
    let (mut position, mut kept_in_a_row) = (0, 0);
    while kept_in_a_row < choices.len() {
        position %= choices.len();
        let mut fewer = choices.clone();
        fewer.remove(position);
        match search.suffice(&fewer, &budget) {
            Ok(true) => (choices, kept_in_a_row) = (fewer, 0),
            Ok(false) => (position, kept_in_a_row) = (position + 1, kept_in_a_row + 1),
            Err(_) => break,
        }
    }
    let written = |&choice: &Choice| {
        candidates(grammar, graphs, choice).into_iter().find(|&(id, o)| writable(id, o))
    };
    let mut orderings: Vec<_> = choices.iter().map(written).collect::<Option<_>>()?;
    orderings.sort_unstable();
    let mut arranged = grammar.clone();
    orderings.iter().for_each(|&(id, ordering)| arranged.productions[id].orderings.push(ordering));
    crate::survey(&arranged, poll).is_ordered().then_some(orderings)
}

/// Where an edge could be written, best first. DS(X) spreads it from any one place.
fn candidates(grammar: &Grammar, graphs: &Graphs, choice: Choice) -> Vec<(ProductionId, Ordering)> {
    let Choice { production: at_fault, order } = choice;
    let symbol = grammar.attributes[order.first].symbol;
    let mut candidates = vec![];
    for id in graphs.around(grammar, symbol) {
        for (place, _) in grammar.productions[id].places().filter(|&(_, other)| other == symbol) {
            let [first, then] = [order.first, order.then].map(|a| Occurrence::Attribute(place, a));
            candidates.push((id, Ordering { first, then }, place != order.place));
        }
    }
    candidates.sort_by_cached_key(|&(id, ordering, elsewhere)| {
        let production = &grammar.productions[id];
        let rule = production.rule_defining(ordering.then).map(|rule| &production.rules[rule]);
        // Delaying a rule delays all that it defines, which may do more than is wanted.
        let delays_more = rule.is_some_and(|rule| rule.defines.len() > 1);
        (delays_more, !grammar.is_output(ordering.then), id != at_fault, elsewhere)
    });
    candidates.into_iter().map(|(id, ordering, _)| (id, ordering)).collect()
}
