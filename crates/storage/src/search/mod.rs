//! The order of evaluation, chosen for storage (Farrow and Yellin, section 5.1).
//!
//! The search starts from the textbook schedule. It assigns all attributes to visits at once, then
//! repairs the conflicts of one entity after another, following up on those that a repair harms,
//! and tries the paper's partitions where tree nodes remain. A change is kept only for a strict gain
//! in the paper's order of goals, and at the end each plan returns to the textbook's where that
//! loses nothing.

mod balance;
mod edit;
mod implications;
mod judge;
mod partitions;
mod repair;
mod spare_visits;
mod transient;

use ag_analysis::{Budget, Precedence};

use self::balance::Balance;
use self::edit::Editor;
use self::judge::Judge;
use self::repair::{Goal, Outcome, Repair, TACTICS};
use crate::class::{Class, Classified, allowance};
use crate::model::{EntityId, Model};
use crate::plans::Plans;

/// The budget, in steps of about one occurrence or one step of a plan. Between these bounds it
/// grows with the square of the occurrences that hold a value, as the work does.
const FEWEST_STEPS: u64 = 200_000;
const MOST_STEPS: u64 = 4_000_000;
const SQUARES_PER_STEP: u64 = 16;
/// For finding conflicts in piles and long plans, which can cost far more than mending them.
const PROBING_STEPS: u64 = 8_000_000;
/// Each verdict on a change costs a pass over the grammar. With more, no budget would go far.
const MOST_ENTITIES: usize = 12_288;

/// The chosen plans with their classes, which also say whether the search ran out of budget.
pub(crate) fn improve(
    model: &Model<'_>,
    precedence: &Precedence,
    textbook: Plans,
    classified: Classified,
    poll: &dyn Fn(),
) -> (Plans, Classified) {
    if model.entities.is_empty() {
        return (textbook, classified);
    }
    if model.entities.len() > MOST_ENTITIES || classified.out_of_budget {
        return (textbook, Classified { out_of_budget: true, ..classified });
    }
    let values = model.columns.iter().map(|&it| model.occurrences(it).len() as u64).sum::<u64>();
    let steps = (values.pow(2) / SQUARES_PER_STEP).clamp(FEWEST_STEPS, MOST_STEPS);
    let (budget, reserve) = (Budget::new(steps, poll), Budget::new(steps / 4, poll));
    let (editor, testing) =
        (Editor::new(model, precedence, &budget, textbook.clone()), allowance(model, poll));
    let probing = Budget::new(PROBING_STEPS, poll);
    let mut search = Judge::new(editor, classified, &testing, &probing);
    // Cheap tries come before dear ones, and a stage leaves half of the steps to those after it.
    let half = || budget.left() / 2;
    let stacks = [Class::Below, Class::Above];
    search.assign_visits();
    search.repair_all(Effort::Nesting, &[Class::Tree], half());
    search.repair_all(Effort::Quick, &[Class::Tree], half());
    search.repair_all(Effort::Quick, &stacks, half() / 2);
    search.repair_all(Effort::Thorough, &[Class::Tree], half());
    search.try_partitions(half());
    search.repair_all(Effort::Thorough, &[Class::Tree, Class::Piled, stacks[0], stacks[1]], 0);
    search.editor.budget = &reserve;
    search.return_to(&textbook);
    let out_of_budget = [&budget, &testing, &probing].iter().any(|it| it.left() == 0);
    let (plans, classified) = search.into_checkpoint();
    (plans, Classified { out_of_budget, ..classified })
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Effort {
    /// As `Quick`, and a tree node is only tried as a pile.
    Nesting,
    Quick,
    Thorough,
}

impl Effort {
    fn tactics(self) -> usize {
        if self == Effort::Thorough { TACTICS } else { 1 }
    }

    /// How many harmed entities one change may go on to repair.
    fn follow_ups(self) -> usize {
        if self == Effort::Thorough { 12 } else { 2 }
    }
}

impl Judge<'_> {
    fn can_leave_the_tree(&self, entity: EntityId) -> bool {
        self.classes[entity] == Class::Tree && self.editor.model.entities[entity].pin.is_none()
    }

    fn assign_visits(&mut self) {
        let is_free = self.editor.model.grammar.timing.is_none();
        if is_free && self.classes.indices().any(|entity| self.can_leave_the_tree(entity)) {
            let all = transient::candidates(self.editor.lifetimes(), self.editor.budget);
            all.into_iter().flatten().any(|plans| self.consider(plans));
        }
    }

    /// Stops when only `spare` steps are left.
    fn repair_all(&mut self, effort: Effort, classes: &[Class], spare: u64) {
        self.settled.iter_mut().for_each(|settled| *settled = false);
        let is_open = |search: &Self, entity: EntityId| {
            let has_budget = search.editor.budget.left() > spare && search.testing.left() > 0;
            has_budget && !search.settled[entity] && classes.contains(&search.classes[entity])
        };
        let any_open = |search: &Self| search.classes.indices().any(|it| is_open(search, it));
        while any_open(self) {
            for entity in self.classes.indices() {
                if is_open(self, entity) {
                    self.settled[entity] = true;
                    self.repair(entity, effort);
                }
            }
            if !any_open(self) {
                self.take_stock(Balance::is_gain);
            }
        }
    }

    fn repair(&mut self, entity: EntityId, effort: Effort) {
        let goals: &[Goal] = match (self.classes[entity], effort) {
            _ if self.editor.model.entities[entity].pin.is_some() => &[],
            (Class::Tree, Effort::Nesting) => &[Goal::Nested],
            (Class::Tree, _) => &[Goal::Transient, Goal::Nested],
            (Class::Piled, _) => &[Goal::Transient],
            (Class::Above, Effort::Thorough) => &[Goal::Disjoint, Goal::Nested],
            (Class::Above | Class::Below, _) => &[Goal::Disjoint],
            (Class::Variable | Class::None, _) => &[],
        };
        for &goal in goals {
            for tactic in 0..effort.tactics() {
                match self.attempt(entity, goal, tactic) {
                    Outcome::Hopeless => break,
                    Outcome::Failed => {}
                    Outcome::Reached => {
                        self.editor.touch(entity);
                        if self.conclude(tactic, effort) {
                            return;
                        }
                    }
                }
            }
        }
    }

    fn attempt(&mut self, entity: EntityId, goal: Goal, tactic: usize) -> Outcome {
        let (summaries, probing) = (&self.summaries, self.probing);
        Repair { summaries, probing, entity, goal, tactic }.run(&mut self.editor)
    }

    fn try_partitions(&mut self, spare: u64) {
        let model = self.editor.model;
        for symbol in model.grammar.symbols.indices() {
            let mut attributes = model.attributes(symbol).iter();
            if self.editor.budget.left() <= spare
                || !attributes.any(|it| self.can_leave_the_tree(EntityId::new(it.index())))
            {
                continue;
            }
            for partition in partitions::candidates(&self.editor, symbol) {
                if self.editor.try_to(|editor| partitions::adopt(editor, symbol, &partition))
                    && self.conclude(0, Effort::Thorough)
                {
                    break;
                }
            }
        }
        self.take_stock(Balance::is_gain);
    }

    /// Commits the pending change if it is a gain, or can be made one; else rolls it back.
    fn conclude(&mut self, tactic: usize, effort: Effort) -> bool {
        let (mut changes, mut repaired) = (vec![], vec![]);
        while self.estimate(&mut changes).is_some() {
            if self.commit_if(&mut changes, Balance::is_gain) {
                return true;
            }
            let harmed = changes.iter().filter(|(entity, class)| {
                *class > self.classes[*entity] && !repaired.contains(entity)
            });
            let worst = harmed.max_by_key(|change| change.1);
            let Some(&(entity, class)) = worst.filter(|_| repaired.len() < effort.follow_ups())
            else {
                break;
            };
            repaired.push(entity);
            let goals: &[Goal] = match (self.classes[entity], class) {
                (Class::Piled, _) => &[Goal::Nested],
                (_, Class::Tree) => &[Goal::Transient, Goal::Nested],
                (_, Class::Piled) => &[Goal::Transient],
                (Class::Variable, _) => &[Goal::Disjoint],
                _ => &[Goal::Nested],
            };
            let mended =
                goals.iter().any(|&it| self.attempt(entity, it, tactic) == Outcome::Reached);
            if !mended && !self.balance(&changes).adds_tree_nodes() && class < Class::Tree {
                break;
            }
        }
        self.editor.roll_back();
        false
    }

    fn return_to(&mut self, textbook: &Plans) {
        for id in self.editor.model.grammar.productions.indices() {
            let (timeline, mut changes) = (&textbook.timelines[id], vec![]);
            if self.editor.plans.timelines[id] != *timeline
                && self.editor.try_to(|editor| editor.restore(id, timeline))
                && !(self.estimate(&mut changes).is_some()
                    && self.commit_if(&mut changes, Balance::is_harmless))
            {
                self.editor.roll_back();
            }
        }
        self.take_stock(Balance::is_harmless);
    }
}
