//! Evaluation by the visit sequences, on the storage crate's machine: a value lives only in the
//! variable, stack or tree field that was allocated for it.

use ag_grammar::{Occurrence, Place, ProductionId, RuleId};
use ag_storage::{Action, Executed, Fault, Held, Host, Machine};

use super::{Cell, Datum, Evaluator, Storage};
use crate::problem::{Problem, Result};

impl Host for Evaluator<'_, '_> {
    type Value = Datum;
    type Error = Box<Problem>;

    fn node_count(&self) -> usize {
        self.instances.tree.node_count()
    }

    fn production(&self, node: usize) -> ProductionId {
        self.instances.tree.production(node)
    }

    fn child(&self, node: usize, place: Place) -> usize {
        self.instances.tree.at(node, place)
    }

    fn evaluate(
        &mut self,
        node: usize,
        rule: RuleId,
        arguments: &[Datum],
        results: &mut Vec<Datum>,
    ) -> Result<()> {
        let datum = self.apply(node, rule, arguments)?;
        self.keep(node, rule, &datum);
        results.extend(self.instances.production(node).rules[rule].defines.first().map(|_| datum));
        Ok(())
    }

    fn supply(&mut self, node: usize, occurrence: Occurrence) -> Option<Datum> {
        self.result.root.get(self.instances.of(node, occurrence).slot).cloned()
    }
}

impl Evaluator<'_, '_> {
    /// `None` if there are no plans for this tree.
    pub(super) fn by_plans(&mut self) -> Option<Result<()>> {
        let mut machine =
            Machine::new(self.options.allocation?, self, 0, self.instances.tree.symbol(0))?;
        if self.options.keeps_values {
            self.make_room();
        }
        let ending = loop {
            match machine.step(self) {
                Ok(None) => break Ok(()),
                Ok(Some(executed)) => self.note(executed, &machine),
                Err(Fault::Host(problem)) => break Err(problem),
                Err(Fault::Undefined(..)) => panic!("the plans read a cell before it was written"),
            }
        };
        for (attribute, datum) in machine.delivered() {
            self.result.root[self.runner.program.grammar.attributes[*attribute].index] =
                datum.clone();
        }
        self.result.peak_cells = Some(machine.peak_cells());
        Some(ending)
    }

    /// A cell for every instance, with the root's inherited attributes filled in.
    pub(super) fn make_room(&mut self) {
        self.result.values = self.result.root.clone();
        self.result.values.resize(self.instances.count(), Datum::Failed);
    }

    fn keep(&mut self, node: usize, rule: RuleId, datum: &Datum) {
        if self.options.keeps_values {
            self.result.values[self.instances.number(self.instances.target(node, rule))] =
                datum.clone();
        }
    }

    fn note(&mut self, Executed { node, action, .. }: Executed, machine: &Machine<'_, Datum>) {
        match (node, action) {
            (_, Action::Supply(_) | Action::Deliver(_)) | (None, Action::Leave(_)) => return,
            (Some(node), Action::RemovedCopy(rule)) if self.options.keeps_values => {
                for source in self.instances.reads(node, rule) {
                    self.keep(
                        node,
                        rule,
                        &self.result.values[self.instances.number(source)].clone(),
                    );
                }
            }
            _ => {}
        }
        self.record(node, action, |it| it.options.records_storage.then(|| it.storage(machine)));
    }

    fn storage(&self, machine: &Machine<'_, Datum>) -> Storage {
        let cell = |it: &Held<Datum>| Cell {
            instance: self.instances.of(it.node, it.occurrence),
            value: it.value.value().ok(),
        };
        let cells =
            |all: &[Option<Held<Datum>>]| all.iter().map(|it| it.as_ref().map(cell)).collect();
        Storage {
            variables: cells(&machine.variables().raw),
            stacks: machine.stacks().iter().map(|it| cells(it)).collect(),
        }
    }
}
