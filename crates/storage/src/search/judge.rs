//! Decides whether a change to the schedule is kept.
//!
//! A change is first judged by the entities that it moved. One that stays within the visits of its
//! productions leaves what each visit defines as it was, and is kept on that estimate; any other is
//! verified on all that it can affect. Now and then everything is classified afresh, and the search
//! goes back to the last such checkpoint unless it has gained, so no estimate can make it worse.

use ag_analysis::Budget;
use index_vec::{IndexVec, index_vec};

use super::balance::Balance;
use super::edit::Editor;
use crate::class::{Class, Classes, Classified, classify};
use crate::model::{EntityId, Model};
use crate::plans::Plans;
use crate::summary::Summaries;

pub(super) type Changes = Vec<(EntityId, Class)>;

struct Checkpoint {
    plans: Plans,
    classified: Classified,
}

pub(super) struct Judge<'a> {
    pub(super) editor: Editor<'a>,
    /// For the tests of classes. Once it is spent, no change is kept.
    pub(super) testing: &'a Budget<'a>,
    /// For the repairs whose conflicts are dear to find. Once it is spent, the others go on.
    pub(super) probing: &'a Budget<'a>,
    /// These two describe the schedule as last committed.
    pub(super) summaries: Summaries,
    pub(super) classes: Classes,
    /// Entities that were tried in vain, and whose productions have not changed since.
    pub(super) settled: IndexVec<EntityId, bool>,
    checkpoint: Checkpoint,
    /// Whether anything was committed since the checkpoint.
    has_moved: bool,
    /// Estimates are no longer trusted once they have misled.
    verifies_all: bool,
    size: u64,
}

/// What it costs to look at each occurrence of an entity.
pub(super) fn cost(model: &Model<'_>, entity: EntityId) -> u64 {
    8 + 4 * model.occurrences(entity).len() as u64
}

impl<'a> Judge<'a> {
    pub(super) fn new(
        editor: Editor<'a>,
        classified: Classified,
        testing: &'a Budget<'a>,
        probing: &'a Budget<'a>,
    ) -> Self {
        Judge {
            testing,
            probing,
            summaries: classified.summaries.clone(),
            classes: classified.classes.clone(),
            settled: index_vec![false; editor.model.entities.len()],
            size: editor.model.size(),
            checkpoint: Checkpoint { plans: editor.plans.clone(), classified },
            editor,
            has_moved: false,
            verifies_all: false,
        }
    }

    pub(super) fn into_checkpoint(self) -> (Plans, Classified) {
        (self.checkpoint.plans, self.checkpoint.classified)
    }

    /// Takes a whole other schedule if that is a gain. Nothing may have moved since the checkpoint.
    pub(super) fn consider(&mut self, plans: Plans) -> bool {
        self.editor.plans = plans;
        self.compare_with_checkpoint(Balance::is_gain)
    }

    /// Makes a checkpoint if what was committed since the last one is good enough; else undoes it.
    pub(super) fn take_stock(&mut self, is_enough: fn(Balance) -> bool) {
        if std::mem::take(&mut self.has_moved) && !self.compare_with_checkpoint(is_enough) {
            self.verifies_all = true;
            self.settled.iter_mut().for_each(|settled| *settled = false);
        }
    }

    fn compare_with_checkpoint(&mut self, is_enough: fn(Balance) -> bool) -> bool {
        _ = self.editor.budget.spend(3 * self.size);
        let old = &self.checkpoint.classified;
        let new = Classified::within(self.editor.lifetimes(), self.testing, self.testing);
        let changes = old.classes.iter_enumerated().map(|(id, &old)| (id, old, new.classes[id]));
        let is_kept = !new.out_of_budget && is_enough(Balance::of(self.editor.model, changes));
        match is_kept {
            true => {
                self.checkpoint = Checkpoint { plans: self.editor.plans.clone(), classified: new }
            }
            false => self.editor.plans = self.checkpoint.plans.clone(),
        }
        self.summaries = self.checkpoint.classified.summaries.clone();
        self.classes = self.checkpoint.classified.classes.clone();
        is_kept
    }

    /// Brings `changes` up to date with what has moved, by the old summaries. `None` if the budget
    /// is spent.
    pub(super) fn estimate(&mut self, changes: &mut Changes) -> Option<()> {
        let touched = self.editor.take_touched();
        changes.retain(|change| touched.binary_search(&change.0).is_err());
        self.reclassify(&self.summaries, touched, changes)
    }

    /// Commits the pending change if its estimated `changes` are good enough, and hold. Corrects
    /// them where they do not.
    pub(super) fn commit_if(
        &mut self,
        changes: &mut Changes,
        is_enough: fn(Balance) -> bool,
    ) -> bool {
        if !is_enough(self.balance(changes)) {
            return false;
        }
        let is_significant = |&(_, class): &(_, Class)| class >= Class::Piled;
        if self.verifies_all
            || !self.editor.stays_within_visits()
            || changes.iter().any(is_significant)
        {
            let Some((summaries, verified)) = self.verify() else { return false };
            *changes = verified;
            if !is_enough(self.balance(changes)) {
                return false;
            }
            self.summaries = summaries;
        }
        for id in self.editor.changed() {
            for slot in &self.editor.model.contexts[id].slots {
                self.settled[slot.entity] = false;
            }
        }
        changes.iter().for_each(|&(entity, class)| self.classes[entity] = class);
        self.editor.commit();
        self.has_moved = true;
        true
    }

    pub(super) fn balance(&self, changes: &Changes) -> Balance {
        let changes = changes.iter().map(|&(entity, class)| (entity, self.classes[entity], class));
        Balance::of(self.editor.model, changes)
    }

    fn reclassify(
        &self,
        summaries: &Summaries,
        entities: impl IntoIterator<Item = EntityId>,
        changes: &mut Changes,
    ) -> Option<()> {
        for entity in entities {
            self.editor.budget.spend(cost(self.editor.model, entity)).ok()?;
            let class = classify(self.editor.lifetimes(), summaries, entity, self.testing);
            if class != self.classes[entity] {
                changes.push((entity, class));
            }
        }
        (self.testing.left() > 0).then_some(())
    }

    /// The new summaries, and every class that the pending change alters.
    fn verify(&self) -> Option<(Summaries, Changes)> {
        let lifetimes = self.editor.lifetimes();
        self.editor.budget.spend(self.size).ok()?;
        let summaries = Summaries::new(lifetimes, self.testing);
        let changed = self.editor.changed();
        let (mut affected, below) = summaries.differences(&self.summaries, lifetimes, &changed);
        let slots = changed.iter().flat_map(|&id| &lifetimes.model.contexts[id].slots);
        slots.filter_map(|slot| slot.column).for_each(|column| affected.insert(column));
        // Piles depend on the order of visits anywhere above them.
        let entities = lifetimes.model.columns.iter_enumerated().filter(|&(column, &entity)| {
            affected.contains(column)
                || self.classes[entity] >= Class::Piled && below.contains(column)
        });
        let entities = entities.map(|(_, &entity)| entity);
        let mut changes = vec![];
        self.reclassify(&summaries, entities, &mut changes)?;
        Some((summaries, changes))
    }
}
