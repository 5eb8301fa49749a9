//! The tree that proves a cycle, as a term and as an input.

use std::fmt::Write;

use ag_analysis::{Cycle, Witness};
use ag_frontend::Piece;
use ag_grammar::Occurrence;
use rustc_hash::FxHashMap;

use super::words;
use crate::view::View;

/// In bytes, of a term or an input.
const LONGEST: usize = 240;
/// Bounds the work on an input, since most nodes may give no text.
const MOST_NODES: u64 = 10_000;

/// "top(wrap(echo)), the input `( e )`".
pub(super) fn describe(view: View<'_>, witness: &Witness) -> String {
    let term = term(view, witness, &FxHashMap::default());
    input(view, witness).map_or_else(|| term.clone(), |input| format!("{term}, {input}"))
}

/// The tree with a number on each node that the cycle passes, and the cycle's attribute instances
/// by those numbers, each needing the next.
pub(super) fn instances(view: View<'_>, cycle: &Cycle, witness: &Witness) -> (String, Vec<String>) {
    let holders = cycle.path.iter().zip(&witness.path).map(|(it, &node)| match it.then {
        Occurrence::Attribute(place, _) => {
            place.child_index().map_or(node, |child| witness.nodes[node].children[child])
        }
        Occurrence::Local(_) => node,
    });
    let mut steps: Vec<_> = cycle.path.iter().zip(holders).collect();
    let start = super::path::start(view, cycle.production, &cycle.path);
    steps.rotate_left(start.map_or(0, |start| start + 1));
    steps.reverse();
    steps.extend(steps.first().copied());
    let mut numbers = FxHashMap::default();
    let instances = steps.into_iter().map(|(it, holder)| {
        let next = numbers.len() + 1;
        let number = *numbers.entry(holder).or_insert(next);
        format!("{}#{number}", words::subject(view, it.production, it.then))
    });
    let instances = instances.collect();
    (term(view, witness, &numbers), instances)
}

/// Where the whole is too long, `_` stands for each subtree that the cycle does not enter.
fn term(view: View<'_>, witness: &Witness, numbers: &FxHashMap<usize, usize>) -> String {
    let mut matters = vec![false; witness.nodes.len()];
    witness.path.iter().chain(numbers.keys()).for_each(|&node| matters[node] = true);
    for (index, node) in witness.nodes.iter().enumerate() {
        matters[index] |= node.children.iter().any(|&child| matters[child]);
    }
    let write = |shows: &dyn Fn(usize) -> bool| {
        let (mut text, mut pending) = (String::new(), vec![Ok(witness.root())]);
        while let Some(next) = pending.pop() {
            match next {
                _ if text.len() > LONGEST => return Err(text + "…"),
                Err(punctuation) => text.push_str(punctuation),
                Ok(node) if !shows(node) => text.push('_'),
                Ok(node) => {
                    text.push_str(&view.grammar.productions[witness.nodes[node].production].name);
                    numbers.get(&node).inspect(|number| _ = write!(text, "#{number}"));
                    let children = &witness.nodes[node].children;
                    pending.extend(children.first().map(|_| Err(")")));
                    for (index, &child) in children.iter().enumerate().rev() {
                        pending.extend([Ok(child), Err(if index == 0 { "(" } else { ", " })]);
                    }
                }
            }
        }
        Ok(text)
    };
    write(&|_| true).or_else(|_| write(&|node| matters[node])).unwrap_or_else(|start| start)
}

/// `None` where the notation has no concrete syntax, or the input is too long to show.
pub(super) fn input(view: View<'_>, witness: &Witness) -> Option<String> {
    let pieces = |node: usize| {
        let sample = view.map.productions[witness.nodes[node].production].sample.as_ref()?;
        Some(sample.iter().rev().map(move |piece| (node, piece)))
    };
    let mut pending: Vec<_> =
        pieces(witness.root()).filter(|_| witness.size <= MOST_NODES)?.collect();
    let mut tokens = vec![];
    while let Some((node, piece)) = pending.pop() {
        match piece {
            Piece::Text(text) | Piece::Token { text, .. } => tokens.push(text.as_str()),
            Piece::Child(place) => {
                pending.extend(pieces(witness.nodes[node].children[place.child_index()?])?);
            }
        }
    }
    match tokens.join(" ").replace('\n', "\\n") {
        input if input.is_empty() => Some("the empty input".to_owned()),
        input => (input.len() <= LONGEST).then(|| format!("the input `{input}`")),
    }
}
