//! The order of a LIDO specification's attributes, as a `.ctl` file for LIGA.

use ag_frontend::{Notation, Unit};
use ag_grammar::AttributeId;

use crate::Snapshot;
use crate::view::View;

impl Snapshot {
    /// The error is a sentence for the user.
    pub fn export_control(&self, unit: &Unit) -> Result<String, String> {
        if unit.notation != Notation::Lido {
            return Err("only a LIDO specification can be exported as a .ctl file".into());
        }
        let own = self.view(unit);
        // With unseen parts there may be dependencies that the options would contradict.
        if let Some(reason) = own.provisional_plans() {
            return Err(format!("there is no certain order to export: {reason}"));
        }
        if ag_lido::has_bottom_up_phase(own.lowered) {
            return Err(
                "the order cannot be exported: for `BOTTOMUP`, LIGA needs one of its own".into()
            );
        }
        let wide = self.view(&ag_lido::as_liga_expands(unit));
        let view = if wide.provisional_plans().is_none() { wide } else { own };
        let poll = || view.db.unwind_if_revision_cancelled();
        let orders =
            ag_analysis::compatible_orders(view.grammar, view.survey(), &wishes(view), &poll);
        Ok(ag_lido::control_options(view.lowered, &orders))
    }
}

/// Each attribute that options can name, before those of the next set in its symbol's partition.
fn wishes(view: View<'_>) -> Vec<(AttributeId, AttributeId)> {
    let mut wishes = vec![];
    for partition in &view.allocation().schedule.partitions {
        let sets = partition.iter().flat_map(|visit| [&visit.inherited, &visit.synthesized]);
        let is_named = |&id: &AttributeId| ag_lido::is_controllable(view.lowered, id);
        let sets = sets.map(|set| set.iter().copied().filter(is_named).collect::<Vec<_>>());
        let sets: Vec<_> = sets.filter(|set| !set.is_empty()).collect();
        for pair in sets.windows(2) {
            for &first in &pair[0] {
                wishes.extend(pair[1].iter().map(|&then| (first, then)));
            }
        }
    }
    wishes
}
