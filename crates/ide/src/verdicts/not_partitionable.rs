//! The few demands of productions that no partitions meet together.

use ag_analysis::{Conflict, Demand, Order};
use ag_frontend::{Anchor, Code, Diagnostic};
use ag_grammar::Occurrence;

use super::{path, words};
use crate::view::View;

const MOST_MARKS: usize = 100;

pub(super) fn diagnostic(view: View<'_>, conflict: &Conflict) -> Diagnostic {
    let (reason, anchor) = reason(view, conflict);
    let (severity, message) =
        (view.lowered.levels.not_partitionable, format!("no visit sequences exist: {reason}"));
    let mut diagnostic = Diagnostic::new(Code::NOT_PARTITIONABLE, severity, anchor, message);
    for (index, demand) in ranked(conflict).into_iter().enumerate().take(MOST_MARKS) {
        let orders: Vec<_> = demand.any_of.iter().map(|&order| before(view, order)).collect();
        let production = words::production(view, demand.production);
        let label = format!("{production} needs {}", orders.join(", or "));
        match index {
            0 => diagnostic.label = label,
            _ => diagnostic.related.push((mark(view, demand), label)),
        }
    }
    diagnostic.notes.extend(circle(view, conflict));
    diagnostic.with_note(
        "no tree has a cycle, so a lazy or dynamic evaluator works; for a static one, \
         give each of the conflicting uses a symbol of its own",
    )
}

pub(super) fn reason(view: View<'_>, conflict: &Conflict) -> (String, Anchor) {
    let demands = ranked(conflict);
    let productions = words::productions(view, demands.iter().map(|demand| demand.production));
    let symbols = demands.iter().flat_map(|demand| &demand.any_of).map(|order| {
        format!("`{}`", view.grammar.symbols[view.grammar.attributes[order.first].symbol].name)
    });
    let symbols = words::list(symbols);
    let text = format!("no one order of the attributes of {symbols} suits {productions}");
    (text, mark(view, demands[0]))
}

/// Demands on children come first: that a result needs an argument surprises nobody.
fn ranked(conflict: &Conflict) -> Vec<&Demand> {
    let mut demands: Vec<_> = conflict.demands.iter().collect();
    demands.sort_by_key(|demand| demand.any_of.iter().all(|order| order.place.is_lhs()));
    demands
}

fn mark(view: View<'_>, demand: &Demand) -> Anchor {
    let then = demand.any_of.first().map(|order| Occurrence::Attribute(order.place, order.then));
    let header = view.map.productions[demand.production].header;
    then.map_or(header, |then| path::definition(view, demand.production, then))
}

fn before(view: View<'_>, order: Order) -> String {
    let [first, then] = [order.first, order.then].map(|it| words::attribute(view, it));
    format!("{first} before {then}")
}

/// Where no demand leaves a choice, they chain up to a circle.
fn circle(view: View<'_>, conflict: &Conflict) -> Option<String> {
    let only = |demand: &Demand| if let [only] = demand.any_of[..] { Some(only) } else { None };
    let mut orders: Vec<_> = ranked(conflict).into_iter().map(only).collect::<Option<_>>()?;
    let mut chain = vec![orders.first().filter(|_| orders.len() <= MOST_MARKS)?.first];
    while !orders.is_empty() {
        let next = orders.iter().position(|order| Some(&order.first) == chain.last())?;
        chain.push(orders.remove(next).then);
    }
    let names: Vec<_> = chain.into_iter().map(|it| words::attribute(view, it)).collect();
    Some(format!("together: {}", names.join(" before ")))
}
