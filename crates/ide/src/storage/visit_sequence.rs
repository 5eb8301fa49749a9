//! The visit-sequence view: plans with their pushes, pops and lifetimes.

use std::fmt::Write;

use ag_grammar::{AttributeId, Occurrence, Place, ProductionId};
use ag_storage::Action;

use super::{chart, listing};
use crate::view::View;

/// Remarks begin no further right than this, so that one long rule does not push them all away.
const REMARK_COLUMN: usize = 48;

impl View<'_> {
    /// Plain text, for some productions or else for the whole grammar.
    pub(crate) fn visit_sequence_text(&self, productions: Option<&[ProductionId]>) -> String {
        let mut sections = vec![];
        sections.extend(self.provisional_plans().map(|why| format!("Provisional: {why}.\n")));
        match productions {
            Some(some) => sections.extend(some.iter().map(|&id| self.production_text(id))),
            None => {
                sections.insert(0, format!("Visit sequences of {}\n", self.name()));
                let all = self.grammar.productions.indices();
                sections.extend(all.map(|id| self.production_text(id)));
                sections.push(self.cells_text());
            }
        }
        sections.retain(|section| !section.is_empty());
        sections.push(format!(
            "{}\nA removed rule copies a value to the cell that already holds it.\n",
            chart::LEGEND
        ));
        sections.join("\n")
    }

    fn production_text(&self, id: ProductionId) -> String {
        let sections = [self.titled_plan(id), self.lifetime_chart(id)];
        sections.into_iter().filter(|it| !it.is_empty()).collect::<Vec<_>>().join("\n")
    }

    /// The production, and its plan below it.
    pub(crate) fn titled_plan(&self, id: ProductionId) -> String {
        self.db.unwind_if_revision_cancelled();
        let (name, signature) =
            (&self.grammar.productions[id].name, &self.map.productions[id].signature);
        let mut text = match signature.starts_with(name.as_str()) && signature.contains(':') {
            true => format!("{signature}\n"),
            false => format!("{name}: {signature}\n"),
        };
        let allocation = self.allocation();
        if allocation.schedule.plans[id] != self.evaluation().schedule.plans[id] {
            text += "  (in an order chosen for storage, not from left to right)\n";
        }
        text + &self.plan_text(id)
    }

    /// The numbered steps of one production under a heading for each visit, indented by two.
    pub(crate) fn plan_text(&self, id: ProductionId) -> String {
        let (mut text, program) = (String::new(), &self.allocation().programs[id]);
        let steps: Vec<_> =
            program.instructions.iter().map(|it| self.step_text(id, it.action)).collect();
        let widths = steps.iter().map(|step| step.chars().count());
        let width = widths.filter(|&width| width <= REMARK_COLUMN).max().unwrap_or(0);
        let digits = steps.len().to_string().len();
        let mut visit = 0;
        for (index, (step, instruction)) in steps.iter().zip(&program.instructions).enumerate() {
            if index == 0 || matches!(program.instructions[index - 1].action, Action::Leave(_)) {
                _ = writeln!(text, "  {}", self.visit_heading(id, visit));
                visit += 1;
            }
            let remarks = self.step_remarks(id, instruction);
            let line = format!("    {:digits$}  {step:width$}  {remarks}", index + 1);
            text.extend([line.trim_end(), "\n"]);
        }
        text
    }

    /// `visit 1 of 2: takes Y.a, gives Y.b`.
    fn visit_heading(&self, id: ProductionId, index: usize) -> String {
        let partition = &self.allocation().schedule.partitions[self.grammar.productions[id].lhs];
        let part = |verb: &str, attributes: &[AttributeId]| {
            let occurrences = attributes.iter().map(|&it| Occurrence::Attribute(Place::LHS, it));
            let labels: Vec<_> =
                occurrences.map(|it| self.grammar.occurrence_label(id, it)).collect();
            (!labels.is_empty()).then(|| format!("{verb} {}", listing(&labels, 6)))
        };
        let visit = &partition[index];
        let parts = [part("takes", &visit.inherited), part("gives", &visit.synthesized)];
        let parts: Vec<_> = parts.into_iter().flatten().collect();
        let colon = if parts.is_empty() { "" } else { ": " };
        format!("visit {} of {}{colon}{}", index + 1, partition.len(), parts.join("; "))
    }
}
