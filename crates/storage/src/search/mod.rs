//! The order of evaluation, chosen for storage (Farrow and Yellin, section 5.1).
//!
//! A local search starts from the textbook schedule. It tries the paper's partitions symbol by
//! symbol, then repairs the conflicts of one entity after another, following up on those that a
//! repair harms. A change is kept only for a strict gain in the paper's order of goals, and at the
//! end each plan returns to the textbook's where that loses nothing. A change is first judged by the
//! entities it moved alone, and only a promising one by all that it can affect.

mod edit;
mod partitions;
mod repair;

use ag_analysis::{Budget, Precedence};
use ag_grammar::ProductionId;
use index_vec::{IndexVec, index_vec};

use self::edit::Editor;
use self::repair::{Goal, Outcome, Repair, TACTICS};
use crate::bits::{Block, blocks};
use crate::class::{Class, Classes, classify};
use crate::model::{EntityId, Model, Origin};
use crate::plans::Plans;
use crate::summary::Summaries;

/// The budget, in steps of about one occurrence or one step of a plan.
const STEPS_PER_SLOT: u64 = 400;
const FEWEST_STEPS: u64 = 400_000;
const MOST_STEPS: u64 = 12_000_000;
/// How many harmed entities one change may go on to repair.
const FOLLOW_UPS: usize = 12;

/// Also says whether the budget ran out.
pub(crate) fn improve(
    model: &Model<'_>,
    precedence: &Precedence,
    textbook: Plans,
    poll: &dyn Fn(),
) -> (Plans, bool) {
    let slots: usize = model.contexts.iter().map(|context| context.slots.len()).sum();
    let steps = (STEPS_PER_SLOT * slots as u64).clamp(FEWEST_STEPS, MOST_STEPS);
    // A summary costs a row for each visit. With many blocks of entities no budget would go far.
    let block = Block(0..model.entities.len());
    if blocks(model).nth(3).is_some() || block.0.is_empty() {
        return (textbook, !block.0.is_empty());
    }
    let (budget, reserve) = (Budget::new(steps, poll), Budget::new(steps / 4, poll));
    let editor = Editor::new(model, precedence, &budget, textbook.clone());
    let summaries = Summaries::new(editor.lifetimes(), block.clone());
    let classes = block.entities().map(|it| classify(editor.lifetimes(), &summaries, it)).collect();
    let settled = index_vec![false; model.entities.len()];
    let size = slots as u64;
    let mut search = Search { editor, summaries, classes, settled, size };
    search.run();
    search.editor.budget = &reserve;
    search.return_to(&textbook);
    (search.editor.plans, budget.left() == 0)
}

/// What it costs to look at each occurrence of an entity.
fn cost(model: &Model<'_>, entity: EntityId) -> u64 {
    let symbol = model.attribute(entity).map(|attribute| &model.symbols[attribute.symbol]);
    8 + 4 * symbol.map_or(1, |symbol| symbol.productions.len() + symbol.parents.len()) as u64
}

/// A change in the number of entities that are no better than a tree node, a stack, a pile and a
/// stack popped from above. Less is better, and earlier counts come first.
#[derive(Debug, Clone, Copy, Default)]
struct Balance {
    all: [i32; 4],
    attributes: [i32; 2],
    /// Tree nodes among the attributes that the user wrote.
    written: i32,
}

impl Balance {
    fn add(&mut self, model: &Model<'_>, entity: EntityId, old: Class, new: Class) {
        let counts = |class| {
            [Class::Tree, Class::Below, Class::Piled, Class::Above].map(|at| i32::from(class >= at))
        };
        let change: [i32; 4] = std::array::from_fn(|index| counts(new)[index] - counts(old)[index]);
        self.all = std::array::from_fn(|index| self.all[index] + change[index]);
        if let Some(attribute) = model.attribute(entity) {
            self.attributes = [self.attributes[0] + change[0], self.attributes[1] + change[1]];
            self.written += if attribute.transports.is_none() { change[0] } else { 0 };
        }
    }

    /// No way of counting comes out worse.
    fn is_harmless(self) -> bool {
        self.all <= [0; 4] && self.attributes <= [0; 2] && self.written <= 0
    }

    fn is_gain(self) -> bool {
        self.is_harmless() && self.all < [0; 4]
    }
}

struct Search<'a> {
    editor: Editor<'a>,
    /// These two describe the schedule as last committed.
    summaries: Summaries,
    classes: Classes,
    /// Entities that were tried in vain, and whose productions have not changed since.
    settled: IndexVec<EntityId, bool>,
    size: u64,
}

impl Search<'_> {
    fn run(&mut self) {
        self.try_partitions();
        let stages: [&[Class]; 3] =
            [&[Class::Tree], &[Class::Tree, Class::Piled], &[Class::Below, Class::Above]];
        for stage in
            stages.into_iter().chain([&[Class::Tree, Class::Piled, Class::Above, Class::Below][..]])
        {
            let mut gained = true;
            while std::mem::take(&mut gained) && self.editor.budget.left() > 0 {
                for entity in self.classes.indices() {
                    if stage.contains(&self.classes[entity]) && !self.settled[entity] {
                        self.settled[entity] = true;
                        gained |= self.try_entity(entity);
                    }
                }
            }
        }
    }

    fn try_partitions(&mut self) {
        let model = self.editor.model;
        for symbol in model.grammar.symbols.indices() {
            let mut attributes =
                model.attributes(symbol).iter().map(|it| EntityId::new(it.index()));
            if !attributes
                .any(|it| self.classes[it] >= Class::Piled && model.entities[it].pin.is_none())
            {
                continue;
            }
            for partition in partitions::candidates(&self.editor, symbol) {
                if self.editor.try_to(|editor| partitions::adopt(editor, symbol, &partition))
                    && self.conclude(0)
                {
                    break;
                }
            }
        }
    }

    fn try_entity(&mut self, entity: EntityId) -> bool {
        let goals: &[Goal] = match self.classes[entity] {
            _ if self.editor.model.entities[entity].pin.is_some() => &[],
            Class::Tree => &[Goal::Transient, Goal::Nested],
            Class::Piled => &[Goal::Transient],
            Class::Above => &[Goal::Disjoint, Goal::Nested],
            Class::Below => &[Goal::Disjoint],
            Class::Variable | Class::None => &[],
        };
        for &goal in goals {
            for tactic in 0..TACTICS {
                let repair = Repair { summaries: &self.summaries, entity, goal, tactic };
                match repair.run(&mut self.editor) {
                    Outcome::Hopeless => break,
                    Outcome::Failed => {}
                    Outcome::Reached => {
                        self.editor.touched.push(entity);
                        if self.conclude(tactic) {
                            return true;
                        }
                    }
                }
            }
        }
        false
    }

    /// Commits the pending change if it is a gain, or can be made one; else rolls it back.
    fn conclude(&mut self, tactic: usize) -> bool {
        let mut changes: Vec<(EntityId, Class)> = vec![];
        let mut repaired = vec![];
        while self.estimate(&mut changes).is_some() {
            if self.balance(&changes).is_gain() {
                let Some((summaries, verified)) = self.verify() else { break };
                changes = verified;
                if self.balance(&changes).is_gain() {
                    self.commit(summaries, &changes);
                    return true;
                }
            }
            let harmed = changes.iter().filter(|(entity, class)| {
                *class > self.classes[*entity] && !repaired.contains(entity)
            });
            let worst =
                harmed.max_by_key(|change| change.1).filter(|_| repaired.len() < FOLLOW_UPS);
            let Some(&(entity, class)) = worst else { break };
            repaired.push(entity);
            let goals: &[Goal] = match (self.classes[entity], class) {
                (Class::Piled, _) => &[Goal::Nested],
                (_, Class::Tree) => &[Goal::Transient, Goal::Nested],
                (_, Class::Piled) => &[Goal::Transient],
                (Class::Variable, _) => &[Goal::Disjoint],
                _ => &[Goal::Nested],
            };
            let mended = goals.iter().any(|&goal| {
                let repair = Repair { summaries: &self.summaries, entity, goal, tactic };
                repair.run(&mut self.editor) == Outcome::Reached
            });
            if !mended && self.balance(&changes).all[0] <= 0 && class < Class::Tree {
                break;
            }
        }
        self.editor.roll_back();
        false
    }

    /// Reclassifies what has moved, by the old summaries. `None` if the budget is spent.
    fn estimate(&mut self, changes: &mut Vec<(EntityId, Class)>) -> Option<()> {
        let mut touched = std::mem::take(&mut self.editor.touched);
        touched.retain(|&entity| self.classes[entity] != Class::None);
        touched.sort_unstable();
        touched.dedup();
        changes.retain(|change| touched.binary_search(&change.0).is_err());
        self.reclassify(&self.summaries, touched, changes)
    }

    fn reclassify(
        &self,
        summaries: &Summaries,
        entities: impl IntoIterator<Item = EntityId>,
        changes: &mut Vec<(EntityId, Class)>,
    ) -> Option<()> {
        for entity in entities {
            self.editor.budget.spend(2 * cost(self.editor.model, entity)).ok()?;
            let class = classify(self.editor.lifetimes(), summaries, entity);
            if class != self.classes[entity] {
                changes.push((entity, class));
            }
        }
        Some(())
    }

    /// The new summaries, and every class that the pending change alters.
    fn verify(&self) -> Option<(Summaries, Vec<(EntityId, Class)>)> {
        let (lifetimes, block) = (self.editor.lifetimes(), &self.summaries.block);
        self.editor.budget.spend(self.size).ok()?;
        let summaries = Summaries::new(lifetimes, block.clone());
        let changed = self.editor.changed();
        let (mut affected, below) = summaries.differences(&self.summaries, lifetimes, &changed);
        for slot in changed.iter().flat_map(|&id| &lifetimes.model.contexts[id].slots) {
            block.set(&mut affected, slot.entity, true);
        }
        // Piles depend on the order of visits anywhere above them.
        let entities = block.entities().filter(|&entity| match self.classes[entity] {
            Class::None => false,
            Class::Piled | Class::Tree if block.get(&below, entity) => true,
            _ => block.get(&affected, entity),
        });
        let mut changes = vec![];
        self.reclassify(&summaries, entities, &mut changes)?;
        Some((summaries, changes))
    }

    fn balance(&self, changes: &[(EntityId, Class)]) -> Balance {
        let mut balance = Balance::default();
        for &(entity, class) in changes {
            balance.add(self.editor.model, entity, self.classes[entity], class);
        }
        balance
    }

    fn commit(&mut self, summaries: Summaries, changes: &[(EntityId, Class)]) {
        for id in self.editor.changed() {
            for slot in &self.editor.model.contexts[id].slots {
                self.settled[slot.entity] = false;
            }
        }
        changes.iter().for_each(|&(entity, class)| self.classes[entity] = class);
        self.summaries = summaries;
        self.editor.commit();
    }

    fn return_to(&mut self, textbook: &Plans) {
        let contexts = self.editor.model.contexts.iter_enumerated();
        let own: Vec<ProductionId> =
            contexts.filter(|it| it.1.origin == Origin::Production).map(|it| it.0).collect();
        for id in own {
            let timeline = &textbook.timelines[id];
            if self.editor.plans.timelines[id] == *timeline
                || !self.editor.try_to(|editor| editor.restore(id, timeline))
            {
                continue;
            }
            match self.verify().filter(|(_, changes)| self.balance(changes).is_harmless()) {
                Some((summaries, changes)) => self.commit(summaries, &changes),
                None => self.editor.roll_back(),
            }
        }
    }
}
