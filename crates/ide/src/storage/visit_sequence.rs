//! The visit-sequence view: plans with their pushes, pops and lifetimes.

use std::fmt::Write;

use ag_grammar::{AttributeId, Occurrence, Place, ProductionId};
use ag_storage::Action;
use unicode_width::UnicodeWidthStr;

use super::chart;
use crate::view::View;
use crate::wording::listing;

/// Remarks begin no further right than this, so that one long rule does not push them all away.
const REMARK_COLUMN: usize = 56;
const REMOVED: &str = "A removed rule copies a value to the cell that already holds it.";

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
        let mut legend = format!("{}\n{REMOVED}\n", chart::LEGEND);
        if self.grammar.attributes.indices().any(|it| self.only_relays_order(it)) {
            legend += "Implied steps that only pass on an ordering are left out.\n";
        }
        sections.push(legend);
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
        let mut text = format!("{name}: {signature}\n");
        let allocation = self.allocation();
        if allocation.schedule.plans[id] != self.evaluation().schedule.plans[id] {
            text += "  (reordered for storage)\n";
        }
        text + &self.plan_text(id)
    }

    /// The numbered steps of one production under a heading for each visit, indented by two.
    pub(crate) fn plan_text(&self, id: ProductionId) -> String {
        let (mut text, program) = (String::new(), &self.allocation().programs[id]);
        let all = program.instructions.iter().zip(1..);
        let shown = all.filter(|(instruction, _)| !self.is_hidden(id, instruction.action));
        let steps: Vec<_> =
            shown.map(|(it, number)| (number, it, self.step_text(id, it.action))).collect();
        let widths = steps.iter().map(|step| step.2.width());
        let width = widths.filter(|&width| width <= REMARK_COLUMN).max().unwrap_or(0);
        let digits = program.instructions.len().to_string().len();
        let visits = steps.split_inclusive(|step| matches!(step.1.action, Action::Leave(_)));
        for (index, visit) in visits.enumerate() {
            _ = writeln!(text, "  {}", self.visit_heading(id, index));
            for (number, instruction, step) in visit {
                _ = write!(text, "    {number:digits$}  {step}");
                let remarks = self.step_remarks(id, instruction);
                if !remarks.is_empty() {
                    text.extend(std::iter::repeat_n(' ', 2 + width.saturating_sub(step.width())));
                }
                text.extend([&remarks, "\n"]);
            }
        }
        text
    }

    /// `visit 1 of 2: takes Y.a, gives Y.b`.
    fn visit_heading(&self, id: ProductionId, index: usize) -> String {
        let partition = &self.allocation().schedule.partitions[self.grammar.productions[id].lhs];
        let part = |verb: &str, attributes: &[AttributeId]| {
            let shown = attributes.iter().filter(|&&it| !self.only_relays_order(it));
            let occurrences = shown.map(|&it| Occurrence::Attribute(Place::LHS, it));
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
