//! Random grammars with every feature that a front end can lower to.

use ag_grammar::{
    Grammar, Kind, Occurrence, Ordering, Place, Production, ProductionId, Rule, RuleId, SymbolId,
};
use fastrand::Rng;

use crate::notation::local;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    /// Any dependencies at all. Most such grammars are circular.
    Any,
    /// As `Any`, then dependencies are removed until no tree has a cycle, and put back wherever
    /// that still holds. For small shapes only.
    JustNoncircular,
    /// Built around random partitions, so that plans exist. Many are not ordered.
    Partitioned,
}

/// Counts are upper bounds.
#[derive(Debug, Clone)]
pub struct Shape {
    pub mode: Mode,
    pub symbols: usize,
    /// Of one symbol.
    pub attributes: usize,
    /// Of one symbol.
    pub productions: usize,
    pub children: usize,
    /// Of one rule.
    pub uses: usize,
    /// Of one symbol, in [`Mode::Partitioned`].
    pub visits: usize,
    /// Locals, reads of outputs, conditions, `after`, orderings, higher-order children, rules
    /// that define several occurrences, several roots, and roots with inherited attributes.
    pub extras: bool,
    /// Missing rules, and symbols that derive no tree.
    pub unfinished: bool,
}

impl Shape {
    /// Small enough for brute force, with every feature.
    pub fn small(mode: Mode) -> Shape {
        Shape {
            mode,
            symbols: 3,
            attributes: 4,
            productions: 3,
            children: 2,
            uses: 2,
            visits: 3,
            extras: true,
            unfinished: true,
        }
    }

    /// As `small`, but every output has its rule and every symbol a tree.
    pub fn runnable(mode: Mode) -> Shape {
        Shape { unfinished: false, ..Shape::small(mode) }
    }
}

pub fn random_grammar(rng: &mut Rng, shape: &Shape) -> Grammar {
    let mut generator = Generator { rng, shape, grammar: Grammar::default(), visit_of: vec![] };
    generator.add_symbols();
    for symbol in generator.grammar.symbols.indices() {
        for alternative in 0..generator.up_to(shape.productions) {
            let id = generator.add_production(symbol, alternative);
            generator.add_rules(id);
        }
    }
    if shape.mode == Mode::JustNoncircular {
        generator.thin_out();
    }
    generator.grammar
}

struct Generator<'a> {
    rng: &'a mut Rng,
    shape: &'a Shape,
    grammar: Grammar,
    /// The hidden partition, by attribute.
    visit_of: Vec<usize>,
}

/// Digits would be read as a subscript.
pub(crate) fn letters(number: usize, first: u8) -> String {
    let last = char::from(first + (number % 26) as u8);
    if number < 26 { last.into() } else { format!("{}{last}", letters(number / 26 - 1, first)) }
}

impl Generator<'_> {
    /// From 1, and rather large.
    fn up_to(&mut self, most: usize) -> usize {
        self.rng.usize(1..=most).max(self.rng.usize(1..=most))
    }

    fn extra(&mut self, one_in: usize) -> bool {
        self.shape.extras && self.rng.usize(..one_in) == 0
    }

    fn flaw(&mut self, one_in: usize) -> bool {
        self.shape.unfinished && self.rng.usize(..one_in) == 0
    }

    fn add_symbols(&mut self) {
        for number in 0..self.up_to(self.shape.symbols).max(2) {
            let symbol = self.grammar.add_symbol(letters(number, b'A'));
            if number == 0 || self.extra(10) {
                self.grammar.roots.push(symbol);
            }
            let closed = number == 0 && !self.extra(5);
            let count = if closed { 1 } else { self.up_to(self.shape.attributes) };
            for index in 0..if self.extra(20) { 0 } else { count } {
                let inherited = !closed && (index % 2 == 1) != (self.rng.usize(..6) == 0);
                let kind = if inherited { Kind::Inherited } else { Kind::Synthesized };
                self.grammar.add_attribute(symbol, letters(index, b'a'), kind);
                self.visit_of.push(self.rng.usize(..self.shape.visits));
            }
        }
    }

    /// A symbol's first alternative has only later symbols as children, so it derives a tree.
    fn add_production(&mut self, lhs: SymbolId, alternative: usize) -> ProductionId {
        let count = self.grammar.symbols.len();
        let least = match alternative == 0 && !self.flaw(15) {
            true => lhs.index() + 1,
            false => usize::from(!self.extra(8)),
        };
        let name = |grammar: &Grammar, symbol: SymbolId, place: usize| {
            format!("{}{place}", grammar.symbols[symbol].name)
        };
        let label = format!("p{}", self.grammar.productions.len() + 1);
        let mut production = Production::new(label, lhs, name(&self.grammar, lhs, 0));
        let fewest = usize::from(lhs.index() == 0);
        let children = if least < count { self.rng.usize(fewest..=self.shape.children) } else { 0 };
        for index in 0..children {
            let symbol = SymbolId::new(self.rng.usize(least..count));
            production.add_child(name(&self.grammar, symbol, index + 1), symbol);
        }
        self.grammar.add_production(production)
    }

    /// The visits of the hidden partitions, shuffled into one walk: each entry is a place and the
    /// visit to it that is made, or for the left side ended.
    fn walk(&mut self, id: ProductionId) -> Vec<(Place, usize)> {
        let places: Vec<_> = self.grammar.productions[id].places().map(|(p, _)| p).collect();
        let mut turns = places.repeat(self.shape.visits);
        self.rng.shuffle(&mut turns[1..]);
        turns.rotate_left(1);
        let mut made = vec![0; places.len()];
        let numbered = turns.into_iter().map(|place| {
            made[place.index()] += 1;
            (place, made[place.index()] - 1)
        });
        numbered.collect()
    }

    fn add_rules(&mut self, id: ProductionId) {
        let all: Vec<_> = self.grammar.occurrences(id).collect();
        let (outputs, inputs): (Vec<_>, Vec<_>) =
            all.iter().partition(|&&each| self.grammar.is_output(each));
        let select = |visit_of: &[usize], among: &[Occurrence], place, visit| -> Vec<_> {
            let fits = |each: &Occurrence| matches!(*each, Occurrence::Attribute(p, a) if p == place && visit_of[a.index()] == visit);
            among.iter().copied().filter(fits).collect()
        };
        let mut known = match self.shape.mode {
            Mode::Partitioned => select(&self.visit_of, &inputs, Place::LHS, 0),
            _ => inputs.clone(),
        };
        if self.shape.mode != Mode::Partitioned {
            known.extend(outputs.iter().filter(|_| self.extra(10)));
        }
        for (place, visit) in self.walk(id) {
            if let Some(child) = place.child_index().filter(|_| visit == 0 && self.extra(12)) {
                let tree = self.add_local(id, &mut known);
                self.grammar.productions[id].children[child].computed_by = Some(tree);
            }
            let mut due = select(&self.visit_of, &outputs, place, visit);
            while let Some(output) = due.pop() {
                if self.extra(8) {
                    self.add_local(id, &mut known);
                }
                let second = if self.extra(6) { due.pop() } else { None };
                if !self.flaw(25) {
                    let defines: Vec<_> = [output].into_iter().chain(second).collect();
                    self.add_rule(id, &defines, &known);
                    known.extend(defines.iter().filter(|_| self.extra(4)));
                }
            }
            if self.shape.mode == Mode::Partitioned {
                let visit = visit + usize::from(place.is_lhs());
                known.extend(select(&self.visit_of, &inputs, place, visit));
            }
        }
        if self.extra(5) {
            self.add_rule(id, &[], &known);
        }
        self.rng.shuffle(&mut self.grammar.productions[id].rules.raw);
    }

    fn add_local(&mut self, id: ProductionId, known: &mut Vec<Occurrence>) -> ag_grammar::LocalId {
        let production = &mut self.grammar.productions[id];
        let new = local(production, &format!("t{}", production.locals.len()));
        self.add_rule(id, &[Occurrence::Local(new)], known);
        known.push(Occurrence::Local(new));
        new
    }

    fn add_rule(&mut self, id: ProductionId, defines: &[Occurrence], known: &[Occurrence]) {
        let mut rule = Rule { defines: defines.into(), ..Rule::default() };
        let count = if self.rng.usize(..5) == 0 { 0 } else { self.rng.usize(1..=self.shape.uses) };
        for _ in 0..count {
            let Some(&used) = self.rng.choice(known) else { break };
            if rule.prerequisites().any(|each| each == used) {
                continue;
            }
            match defines.first() {
                Some(&then) if self.extra(20) => {
                    self.grammar.productions[id].orderings.push(Ordering { first: used, then });
                }
                _ if self.extra(15) => rule.after.push(used),
                _ => rule.uses.push(used),
            }
        }
        rule.is_copy = defines.len() == 1 && rule.uses.len() == 1 && self.rng.bool();
        self.grammar.productions[id].rules.push(rule);
    }

    fn thin_out(&mut self) {
        if !crate::is_circular(&self.grammar) {
            return;
        }
        let full = self.grammar.clone();
        let mut removed: Vec<(ProductionId, Dependency)> = vec![];
        for (id, production) in self.grammar.productions.iter_mut_enumerated() {
            removed.extend(production.orderings.drain(..).map(|o| (id, Dependency::Ordering(o))));
            for (rule_id, rule) in production.rules.iter_mut_enumerated() {
                removed.extend(rule.uses.drain(..).map(|o| (id, Dependency::Use(rule_id, o))));
                removed.extend(rule.after.drain(..).map(|o| (id, Dependency::After(rule_id, o))));
                rule.is_copy = false;
            }
        }
        self.rng.shuffle(&mut removed);
        for (id, dependency) in removed {
            let before = self.grammar.productions[id].clone();
            let production = &mut self.grammar.productions[id];
            match dependency {
                Dependency::Ordering(ordering) => production.orderings.push(ordering),
                Dependency::After(rule, first) => production.rules[rule].after.push(first),
                Dependency::Use(rule, used) => {
                    production.rules[rule].uses.push(used);
                    production.rules[rule].is_copy = full.productions[id].rules[rule].is_copy;
                }
            }
            if crate::is_circular(&self.grammar) {
                self.grammar.productions[id] = before;
            }
        }
    }
}

enum Dependency {
    Use(RuleId, Occurrence),
    After(RuleId, Occurrence),
    Ordering(Ordering),
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{for_seeds, is_circular, random_tree, show};

    #[test]
    fn only_unconstrained_grammars_have_cyclic_trees() {
        let mut cyclic = 0;
        for_seeds(60, |rng| {
            for mode in [Mode::Any, Mode::JustNoncircular, Mode::Partitioned] {
                let grammar = random_grammar(rng, &Shape::runnable(mode));
                let circular = is_circular(&grammar);
                assert!(mode == Mode::Any || !circular, "{}", show(&grammar));
                if random_tree(rng, &grammar, 10).unwrap().is_cyclic(&grammar) {
                    assert!(circular, "{}", show(&grammar));
                    cyclic += 1;
                }
            }
        });
        assert!(cyclic > 5);
    }
}
