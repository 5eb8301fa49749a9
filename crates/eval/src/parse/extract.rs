//! From the chart to the preferred tree, and to its smallest ambiguous part.

use std::ops::Range;

use ag_agr::program::{Program, Symbol};
use ag_frontend::Code;
use ag_grammar::{ProductionId, SymbolId};
use rustc_hash::FxHashMap;

use super::chart::{Chart, Item, NONE};
use crate::limits;
use crate::problem::{AMBIGUOUS_INPUT, Problem, Result, excerpt};
use crate::tree::{Node, Token, Tree, bytes};

/// One symbol of a right side, with its tokens.
#[derive(Clone)]
struct Part {
    symbol: Symbol,
    /// [`NONE`] for a terminal, or where there are no tokens.
    item: u32,
    tokens: Range<u32>,
}

/// One way to derive a part.
#[derive(Clone)]
struct Reading {
    production: ProductionId,
    parts: Vec<Part>,
}

struct Extractor<'t, 'b> {
    program: &'t Program,
    chart: Chart<'t, 'b>,
}

pub(super) fn tree<'t>(
    program: &'t Program,
    chart: Chart<'t, '_>,
    (symbol, accepted): (SymbolId, u32),
    input: &'t str,
    tokens: Vec<Token>,
) -> Result<(Tree<'t>, Option<Problem>)> {
    let positions = &chart.tables.positions;
    let mut extractor = Extractor { program, chart };
    extractor.unfold(accepted);
    let item = extractor.chart.items.get(accepted as usize).map_or(NONE, |it| it.cause);
    let root = Part { symbol: Symbol::Nonterminal(symbol), item, tokens: 0..tokens.len() as u32 };

    let mut tree = Tree { program, positions, input, tokens, nodes: vec![], children: vec![] };
    let (mut pending, mut ambiguity) = (vec![(root, None::<usize>)], None::<(Part, [Reading; 2])>);
    let mut reading = Reading { production: ProductionId::new(0), parts: vec![] };
    while let Some((part, slot)) = pending.pop() {
        extractor.unfold(part.item);
        let rival = extractor.read(&part, None, &mut reading);
        if rival.is_some()
            && ambiguity.as_ref().is_none_or(|it| part.tokens.len() < it.0.tokens.len())
        {
            let mut other = reading.clone();
            extractor.read(&part, rival, &mut other);
            ambiguity = Some((part.clone(), [reading.clone(), other]));
        }
        extractor.chart.budget.spend(1 + reading.parts.len() as u64)?;
        if tree.children.len() > limits::ITEMS {
            return Err(Problem::error(
                Code::LIMIT,
                format!("the tree has more than {} nodes", limits::ITEMS),
            )
            .into());
        }
        slot.into_iter().for_each(|slot| tree.children[slot] = tree.nodes.len() as u32);
        let first_child = tree.children.len();
        tree.nodes.push(Node {
            production: reading.production,
            first_child: first_child as u32,
            tokens: part.tokens,
        });
        tree.children.extend(reading.parts.iter().map(|it| it.tokens.start));
        let children = reading.parts.drain(..).enumerate().rev();
        let children = children.filter(|it| matches!(it.1.symbol, Symbol::Nonterminal(_)));
        pending.extend(children.map(|(position, part)| (part, Some(first_child + position))));
    }
    let warning = ambiguity.map(|(part, readings)| warning(&tree, &part, &readings));
    Ok((tree, warning))
}

impl Extractor<'_, '_> {
    /// Makes the completions that Leo's shortcut skipped below an item. Chains may meet.
    fn unfold(&mut self, top: u32) {
        let chart = &mut self.chart;
        let bottoms: smallvec::SmallVec<[_; 2]> = chart.bottoms(top).collect();
        let key = |chart: &Chart<'_, '_>, item: Item| chart.key(item.dot, item.origin);
        let (mut known, may_meet) = (FxHashMap::default(), bottoms.len() > 1);
        known.extend(
            bottoms
                .iter()
                .filter(|_| may_meet)
                .map(|&it| (key(chart, chart.items[it as usize]), it)),
        );
        for mut below in bottoms {
            while let Some(waiting) = chart.forced_by(below) {
                let item = chart.advanced(waiting, below);
                let is_top = key(chart, item) == key(chart, chart.items[top as usize]);
                if let Some(met) =
                    is_top.then_some(top).or_else(|| known.get(&key(chart, item)).copied())
                {
                    chart.offer(met, item);
                    break;
                }
                below = chart.items.len() as u32;
                known.extend(may_meet.then(|| (key(chart, item), below)));
                chart.items.push(item);
            }
        }
    }

    /// Fills in the preferred reading, or the one with the rival derivation of `swapped`. Gives an
    /// item on the way that has a rival.
    fn read(&self, part: &Part, swapped: Option<u32>, reading: &mut Reading) -> Option<u32> {
        let chart = &self.chart;
        reading.parts.clear();
        if let (Symbol::Nonterminal(symbol), NONE) = (part.symbol, part.item) {
            let all = &chart.tables.empty[symbol];
            reading.production = all[usize::from(swapped.is_some())];
            let rhs = self.program.productions[reading.production].rhs.iter();
            reading.parts.extend(rhs.map(|it| Part { symbol: it.0, ..part.clone() }));
            return (all.len() > 1).then_some(NONE);
        }
        let item = |id: u32| {
            if swapped == Some(id) { chart.rivals[&id] } else { chart.items[id as usize] }
        };
        let (mut id, mut end, mut rival) = (part.item, part.tokens.end, None);
        reading.production = chart.dot(item(id).dot).production;
        for &(symbol, _) in self.program.productions[reading.production].rhs.iter().rev() {
            let mut cause = NONE;
            if !chart.tables.is_always_empty(symbol) {
                rival = rival.or(chart.rivals.contains_key(&id).then_some(id));
                (id, cause) = (item(id).previous, item(id).cause);
            }
            let start = match symbol {
                Symbol::Terminal(_) => end - 1,
                Symbol::Nonterminal(_) => {
                    chart.items.get(cause as usize).map_or(end, |it| it.origin)
                }
            };
            reading.parts.push(Part { symbol, item: cause, tokens: start..end });
            end = start;
        }
        reading.parts.reverse();
        rival
    }
}

fn warning(tree: &Tree<'_>, part: &Part, readings: &[Reading; 2]) -> Problem {
    let (program, range) = (tree.program, bytes(&tree.tokens, &part.tokens));
    let text = |part: &Part| excerpt(&tree.input[bytes(&tree.tokens, &part.tokens)]);
    let lhs = program.grammar.productions[readings[0].production].lhs;
    let message = format!(
        "`{}` can be read as `{}` in more than one way",
        text(part),
        program.grammar.symbols[lhs].name
    );
    let mut problem = Problem::warning(AMBIGUOUS_INPUT, message).at(range);
    for (reading, label) in readings.iter().zip(["chosen", "also possible"]) {
        let grouped = |it: &Part| match it.symbol {
            Symbol::Terminal(_) => text(it),
            Symbol::Nonterminal(_) => format!("[{}]", text(it)),
        };
        let parts: Vec<_> = reading.parts.iter().map(grouped).collect();
        let (production, parts) = (
            &program.productions[reading.production],
            if parts.is_empty() { "ε".to_owned() } else { parts.join(" ") },
        );
        problem = problem.with_note(format!("{label}: `{parts}`, by `{}`", production.signature));
        if problem.rules.iter().all(|it| it.0 != production.header) {
            problem = problem.with_rule(production.header, label);
        }
    }
    problem
        .with_note("the earlier production wins, and then the reading whose last part is shorter")
}
