//! Expands `INCLUDING` into inherited attributes, on the paths from the referred symbols down to
//! the readers and nowhere else.
//!
//! Accesses that only wait share their attributes. Each computation that needs the value has its
//! own, so that the value travels in the visit that reads it and need not wait in a node.

use ag_frontend::{Anchor, Diagnostic};
use ag_grammar::{AttributeId, Kind, Occurrence, Place, ProductionId, SymbolId};
use rustc_hash::FxHashMap;

use super::operands::{Read, Reading, Referred, referred_at};
use super::output::Transport;
use super::{Lowering, REMOTE_ACCESS, Step};
use crate::syntax::ast::Remote;

/// Further computations that read the same attributes share one transport, so that the grammar
/// grows with the text and not with its square.
const OWN_TRANSPORTS: usize = 24;

#[derive(Default)]
pub(super) struct Includings {
    all: Vec<Including>,
    /// By what is referred to and, where the value is needed, the number of its transport.
    by_meaning: FxHashMap<(Referred, Option<usize>), usize>,
    /// The computations that have a transport of their own.
    readers: FxHashMap<Referred, Vec<Anchor>>,
    /// By the written access and whether it needs the value.
    by_text: FxHashMap<(*const Remote, bool), Option<usize>>,
}

struct Including {
    transport: Transport,
    referred: Referred,
    attributes: FxHashMap<SymbolId, AttributeId>,
    /// The keys of `attributes`, in the order they were added.
    carriers: Vec<SymbolId>,
    /// Each access, and the symbol above which it looks.
    readers: Vec<(Anchor, SymbolId)>,
}

impl<'a> Lowering<'a> {
    pub(super) fn read_including(&mut self, reading: Reading, remote: &'a Remote) -> Option<Read> {
        let key = (std::ptr::from_ref(remote), reading.wants_value);
        let index = self.includings.by_text.get(&key).copied().unwrap_or_else(|| {
            let index = self.including_for(reading, remote);
            self.includings.by_text.insert(key, index);
            index
        })?;
        let lhs = self.symbol_at(reading.site.production, Place::LHS);
        // An upper computation looks above its own symbol, so the left side counts.
        let at_hand =
            reading.site.upper_place().and(referred_at(&self.includings.all[index].referred, lhs));
        let attribute = at_hand.unwrap_or_else(|| {
            self.includings.all[index].readers.push((remote.whole, lhs));
            self.carry_including(index, lhs)
        });
        Some(Read {
            occurrences: vec![Occurrence::Attribute(Place::LHS, attribute)],
            is_exact: true,
        })
    }

    fn including_for(&mut self, reading: Reading, remote: &'a Remote) -> Option<usize> {
        let (referred, label) = (self.referred(remote)?, remote.label("INCLUDING"));
        if referred.is_empty() {
            if !self.unseen.rules {
                let message =
                    format!("`{label}` refers to nothing: no tree symbol inherits that class");
                self.out.error(REMOTE_ACCESS, remote.whole, message);
            }
            return None;
        }
        // LIGA reads the value in place, so that its attributes only order.
        let wants_value = reading.wants_value && !self.settings.is_like_liga;
        let type_name = wants_value.then(|| self.referred_type(remote, &referred)).flatten();
        let readers = type_name
            .as_ref()
            .map(|_| self.includings.readers.entry(referred.clone()).or_default());
        let key =
            (referred.clone(), readers.map(|readers| own_number(readers, reading.computation)));
        let all = &mut self.includings.all;
        Some(*self.includings.by_meaning.entry(key).or_insert_with(|| {
            let transport = self.out.remote_transport(label, remote.whole, type_name);
            let (attributes, carriers, readers) = Default::default();
            all.push(Including { transport, referred, attributes, carriers, readers });
            all.len() - 1
        }))
    }

    fn carry_including(&mut self, index: usize, symbol: SymbolId) -> AttributeId {
        let including = &mut self.includings.all[index];
        *including.attributes.entry(symbol).or_insert_with(|| {
            including.carriers.push(symbol);
            self.out.add_transport(symbol, Kind::Inherited, &including.transport)
        })
    }

    pub(super) fn expand_includings(&mut self) -> Step {
        for index in 0..self.includings.all.len() {
            let mut next = 0;
            while let Some(&symbol) = self.includings.all[index].carriers.get(next) {
                next += 1;
                for (production, place) in self.out.parents[symbol].clone() {
                    self.pass_including(index, production, place);
                }
                self.out.within_limit()?;
            }
            self.check_ancestors(index);
        }
        Ok(())
    }

    fn pass_including(&mut self, index: usize, production: ProductionId, place: Place) {
        let lhs = self.symbol_at(production, Place::LHS);
        let referred = referred_at(&self.includings.all[index].referred, lhs);
        let source = referred.unwrap_or_else(|| self.carry_including(index, lhs));
        let including = &self.includings.all[index];
        let target = including.attributes[&self.symbol_at(production, place)];
        let (target, source) =
            (Occurrence::Attribute(place, target), Occurrence::Attribute(Place::LHS, source));
        let rule = including.transport.pass(target, source);
        self.out.add_implied(production, rule, "`INCLUDING`", including.transport.anchor);
    }

    /// Reports each reader that some path from the root reaches without passing a referred symbol.
    fn check_ancestors(&mut self, index: usize) {
        let including = &self.includings.all[index];
        let Some(root) = self.root.filter(|root| including.attributes.contains_key(root)) else {
            return;
        };
        let grammar = &self.out.grammar;
        let (mut above, mut queue, mut next) =
            (FxHashMap::from_iter([(root, None)]), vec![root], 0);
        while let Some(&symbol) = queue.get(next) {
            next += 1;
            if referred_at(&including.referred, symbol).is_some() {
                continue;
            }
            let productions = grammar.symbols[symbol].productions.iter();
            for child in productions.flat_map(|&id| &grammar.productions[id].children) {
                self.out.spend(1);
                if including.attributes.contains_key(&child.symbol)
                    && !above.contains_key(&child.symbol)
                {
                    above.insert(child.symbol, Some(symbol));
                    queue.push(child.symbol);
                }
            }
        }
        // Unseen text may well override a class's computation at the root.
        let is_certain = |at: SymbolId| at != root || !self.symbols[root].is_open;
        let readers = including.readers.iter();
        for &(anchor, reader) in
            readers.filter(|&&(_, at)| above.contains_key(&at) && is_certain(at))
        {
            let path = std::iter::successors(Some(reader), |symbol| above[symbol]);
            let written = path.take(100).filter(|&symbol| !self.symbols[symbol].lineage.is_empty());
            let mut path: Vec<_> = written.map(|symbol| self.symbol_name(symbol)).collect();
            path.reverse();
            let (label, reader) = (&including.transport.label, self.symbol_name(reader));
            let note = match path[..] {
                [root] => format!("`{root}` is the root, and the search begins above the context"),
                _ => format!("a tree can reach it through {}", path.join(" > ")),
            };
            let message = format!("`{label}` may find no such symbol above `{reader}`");
            self.out.report(Diagnostic::error(REMOTE_ACCESS, anchor, message).with_note(note));
        }
    }
}

fn own_number(readers: &mut Vec<Anchor>, computation: Anchor) -> usize {
    if !readers.contains(&computation) && readers.len() < OWN_TRANSPORTS {
        readers.push(computation);
    }
    readers.iter().position(|&reader| reader == computation).unwrap_or(OWN_TRANSPORTS)
}
