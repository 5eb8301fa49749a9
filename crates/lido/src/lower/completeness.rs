//! What is missing from a specification, and what it has no use for.

use ag_frontend::{Code, Diagnostic, Fix, Severity};
use ag_grammar::{AttributeId, Grammar, Occurrence, ProductionId, Rule};
use index_vec::{IndexVec, index_vec};

use super::attributes::GENERATED_TREE;
use super::{Lowering, Step, listing};
use crate::syntax::ast::Mode;

impl Lowering<'_> {
    pub(super) fn check_completeness(&mut self) -> Step {
        for production in self.shapes.indices() {
            self.check_computed(production);
            self.out.within_limit()?;
        }
        if !self.unseen.rules {
            self.check_derivable();
            self.check_terminals();
        }
        if !self.unseen.classes
            && self.out.diagnostics.is_empty()
            && !self.has_damaged_computations()
        {
            self.check_used();
        }
        Ok(())
    }

    fn check_computed(&mut self, production: ProductionId) {
        let (grammar, shape) = (&self.out.grammar, &self.shapes[production]);
        let (mut missing, mut accumulating) = (vec![], vec![]);
        for occurrence in grammar.occurrences(production).filter(|&each| grammar.is_output(each)) {
            let Some(id) =
                occurrence.attribute().filter(|&id| grammar.attributes[id].transports.is_none())
            else {
                continue;
            };
            let facts = &self.attributes[&id];
            match facts.defined_by {
                _ if self.computations.definitions.contains_key(&(production, occurrence)) => {}
                Some((Mode::Accumulate, anchor)) => accumulating.push((occurrence, anchor)),
                _ if facts.is_faulty || self.symbols[grammar.attributes[id].symbol].is_open => {}
                _ if self
                    .computations
                    .misplaced
                    .contains(&(production, &*grammar.attributes[id].name)) => {}
                _ => missing.push(occurrence),
            }
        }
        let mut labels: Vec<_> =
            missing.iter().map(|&each| grammar.occurrence_label(production, each)).collect();
        for child in shape.generated.iter().filter_map(|place| place.child_index()) {
            let child = &grammar.productions[production].children[child];
            if child.computed_by.is_none() && !self.symbols[child.symbol].is_open {
                labels.push(format!("{}.{GENERATED_TREE}", child.name));
            }
        }
        if !labels.is_empty() && !shape.is_damaged {
            self.report_missing(production, missing, &labels);
        }
        // Nothing contributes here, so the state is reached at once.
        for (occurrence, anchor) in accumulating {
            let rule = Rule { defines: [occurrence].into(), ..Rule::default() };
            self.out.add_implied(production, rule, "`+=`", anchor);
        }
    }

    fn report_missing(
        &mut self,
        production: ProductionId,
        missing: Vec<Occurrence>,
        labels: &[String],
    ) {
        let list = self.shapes[production].list;
        let source = &self.out.map.productions[list.unwrap_or(production)];
        let message = format!("nothing computes {} in `{}`", listing(labels), source.signature);
        let mut error = Diagnostic::error(Code::MISSING_RULE, source.header, message);
        if list.is_some() {
            error = error.with_note(
                "an element of a list gets inherited attributes from a `SYMBOL` computation",
            );
        }
        if !missing.is_empty() {
            error = error.with_fix(Fix::AddRules { production, missing });
        }
        // The productions of a list share their header, and each has its own element to report.
        self.out.diagnostics.push(error);
    }

    fn check_terminals(&mut self) {
        for terminal in self.entities.iter().filter(|it| it.is_terminal() && !it.is_in_rules()) {
            let message = format!("the terminal `{}` occurs in no rule", terminal.name.text);
            self.out.error(Code::UNDEFINED_SYMBOL, terminal.name.anchor, message);
        }
    }

    fn check_derivable(&mut self) {
        let (reachable, productive) =
            (self.grammar().reachable_symbols(), self.grammar().productive_symbols());
        for (symbol, _) in
            self.symbols.iter_enumerated().filter(|(_, facts)| !facts.lineage.is_empty())
        {
            let (name, anchor) = (self.symbol_name(symbol), self.out.map.symbols[symbol]);
            let is_cause = || {
                // A symbol that only inherits the fault from below is not worth a word.
                let productions = self.grammar().symbols[symbol].productions.iter();
                let mut children =
                    productions.flat_map(|&id| &self.grammar().productions[id].children);
                children.any(|child| child.symbol <= symbol && !productive[child.symbol])
            };
            if !reachable[symbol] {
                let message = format!("no tree contains `{name}`");
                self.out.report(Diagnostic::warning(Code::UNREACHABLE, anchor, message));
            } else if !productive[symbol] && is_cause() {
                let message = format!("no finite tree can be derived from `{name}`");
                self.out.report(Diagnostic::warning(Code::UNPRODUCTIVE, anchor, message));
            }
        }
    }

    /// A computation may be there for its effect, and a class offers more than each heir takes, so
    /// only a value that the symbol's own text computes gets a hint.
    fn check_used(&mut self) {
        let grammar = &self.out.grammar;
        let (is_needed, mut hints) = (read_attributes(grammar), vec![]);
        for (id, attribute) in grammar.attributes.iter_enumerated() {
            let Some((_, head)) = self.attributes.get(&id).and_then(|facts| facts.defined_by)
            else {
                continue;
            };
            if !is_needed[id]
                && attribute.has_value
                && Some(attribute.symbol) != self.root
                && !self.attributes[&id].is_from_class
            {
                let message = format!("nothing reads `{}`", grammar.attribute_label(id));
                let hint = Diagnostic::new(Code::UNUSED_ATTRIBUTE, Severity::Hint, head, message);
                hints.push(hint.with_fix(Fix::RemoveAttribute(id)));
            }
        }
        self.out.diagnostics.extend(hints);
    }
}

/// Those that some rule reads or waits for.
pub(super) fn read_attributes(grammar: &Grammar) -> IndexVec<AttributeId, bool> {
    let mut is_read = index_vec![false; grammar.attributes.len()];
    let rules = grammar.productions.iter().flat_map(|production| &production.rules);
    for attribute in rules.flat_map(Rule::prerequisites).filter_map(Occurrence::attribute) {
        is_read[attribute] = true;
    }
    is_read
}
