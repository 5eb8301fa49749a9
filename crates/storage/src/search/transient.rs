//! Assigns all attributes to visits at once, so that as few as possible outlive a visit of their
//! parent. This is the aim of Farrow and Yellin's section 5.1, by other means than their heuristic.
//!
//! With the visits and leaves of each plan held in place, "attribute a comes after visit k" and
//! "rule r comes after crossing j" are propositions, and every dependency is an implication between
//! two of them. So is transience: if the last use comes after a leave, the definition does too. The
//! graph has the size of the grammar times the number of visits.

use ag_analysis::{Budget, Step};
use ag_grammar::{AttributeId, Kind, Occurrence, Place, ProductionId, RuleId};
use index_vec::{IndexVec, index_vec};

use super::implications::{FALSE, Implications, Proposition, Solver, TRUE};
use super::spare_visits;
use crate::Entity;
use crate::lifetime::Lifetimes;
use crate::model::{EntityId, Origin, SlotRef};
use crate::plans::{Plans, Position};

/// A tree node for an attribute that the user wrote, and for any other value.
const WEIGHTS: [u32; 2] = [3, 2];

/// Schedules with fewer significant values than the given one, the best first.
pub(super) fn candidates(given: Lifetimes<'_>, budget: &Budget<'_>) -> Option<Vec<Plans>> {
    let plans = spare_visits::add(given);
    let lifetimes = Lifetimes { model: given.model, plans: &plans };
    let mut network = Network::new(lifetimes, budget)?;
    let is_single = single_symbols(lifetimes);
    let (mut is_transient, mut loss) = (vec![], 0);
    for (entity, info) in given.model.entities.iter_enumerated() {
        let attribute = given.model.attribute(entity);
        let symbol = match info.entity {
            Entity::Attribute(id) => given.model.grammar.attributes[id].symbol,
            Entity::Local(id, _) => given.model.contexts[id].lhs(),
        };
        let weight = WEIGHTS[usize::from(attribute.is_none_or(|it| it.transports.is_some()))];
        let matters = info.has_value() && info.pin.is_none() && !is_single[symbol.index()];
        if matters && network.wish_transient(entity, weight) {
            let spans = given.spanning(entity, given.window(entity)).is_some();
            is_transient.push(!spans);
            loss += weight * u32::from(spans);
        }
    }
    budget.spend(network.implications.len() as u64 / 2).ok()?;
    let solver = Solver::new(&network.implications, budget)?;
    let careful = solver.choose(&is_transient).ok()?;
    let bold = solver.spared_by_cut(&careful).and_then(|spared| solver.choose(&spared)).ok();
    let choices = [bold.filter(|bold| bold.loss < careful.loss), Some(careful)];
    let better = choices.into_iter().flatten().filter(|choice| choice.loss < loss);
    let schedules = better.map(|choice| {
        let plans = network.plans(&solver.values(choice).ok()?);
        Some(spare_visits::remove(Lifetimes { model: given.model, plans: &plans }))
    });
    Some(schedules.flatten().collect())
}

/// The symbols of which no tree has two nodes, as far as a single parent shows it.
fn single_symbols(Lifetimes { model, .. }: Lifetimes<'_>) -> Vec<bool> {
    let mut is_single = vec![false; model.symbols.len()];
    let mut pending = vec![model.symbols.last_idx()];
    while let Some(symbol) = pending.pop() {
        is_single[symbol.index()] = true;
        let contexts = model.symbols[symbol].productions.iter().map(|&id| &model.contexts[id]);
        let children = contexts.flat_map(|context| context.children().map(|child| child.1));
        pending.extend(children.filter(|&child| model.symbols[child].parents.len() == 1));
    }
    is_single
}

/// A number from 1 to `most`, as one proposition for each bound that it may exceed.
#[derive(Clone, Copy)]
struct Number {
    first: Proposition,
    most: u32,
}

impl Number {
    fn new(implications: &mut Implications, most: u32, preferred: u32) -> Number {
        Number { first: implications.add_scale(most as usize - 1, preferred as usize - 1), most }
    }

    fn exceeds(self, bound: u32) -> Proposition {
        match bound {
            0 => TRUE,
            _ if bound >= self.most => FALSE,
            _ => self.first + bound - 1,
        }
    }

    fn value(self, values: &[bool]) -> u32 {
        (0..self.most).filter(|&bound| values[self.exceeds(bound) as usize]).count() as u32
    }
}

/// The crossing before which a rule runs.
#[derive(Clone, Copy)]
enum Moment {
    /// Counted among all crossings of the plan.
    Own(Number),
    /// Just in time for the one attribute that it defines, where nothing else waits for the rule.
    Due(Place, Number),
}

/// The visits and leaves of one plan, which stay in place.
#[derive(Default)]
struct Frame {
    crossings: Vec<Position>,
    /// For each position of a crossing, how many crossings there are up to and with it.
    ranks: Vec<u32>,
    moments: IndexVec<RuleId, Moment>,
}

struct Network<'a> {
    lifetimes: Lifetimes<'a>,
    implications: Implications,
    visit_of: IndexVec<AttributeId, Number>,
    frames: IndexVec<ProductionId, Frame>,
}

impl<'a> Network<'a> {
    fn new(lifetimes: Lifetimes<'a>, budget: &Budget<'_>) -> Option<Network<'a>> {
        let (model, plans, mut implications) =
            (lifetimes.model, lifetimes.plans, Implications::new());
        let attributes = model.grammar.attributes.iter().zip(&plans.visit_of);
        let visit_of = attributes
            .map(|(it, &visit)| Number::new(&mut implications, plans.visits[it.symbol], visit))
            .collect();
        let mut network = Network { lifetimes, implications, visit_of, frames: index_vec![] };
        for id in model.grammar.productions.indices() {
            network.add_frame(id, budget)?;
            network.add_dependencies(id);
        }
        Some(network)
    }

    fn add_frame(&mut self, id: ProductionId, budget: &Budget<'_>) -> Option<()> {
        let (context, timeline) = self.lifetimes.at(id);
        let mut frame = Frame::default();
        for (position, step) in timeline.steps.iter().enumerate() {
            frame.crossings.extend((!matches!(step, Step::Eval(_))).then_some(position));
            frame.ranks.push(frame.crossings.len() as u32);
        }
        for (rule, computation) in context.rules.iter_enumerated() {
            let only = match computation.defines[..] {
                [slot] if context.gates.iter().all(|gate| gate.0 != slot) => {
                    Some(&context.slots[slot])
                }
                _ => None,
            };
            frame.moments.push(
                match only.filter(|it| it.waiters.is_empty()).map(|it| it.occurrence) {
                    Some(Occurrence::Attribute(place, it)) => Moment::Due(place, self.visit_of[it]),
                    _ => {
                        let most = frame.crossings.len() as u32;
                        budget
                            .spend(u64::from(most) * (1 + computation.waits.len() as u64) / 2)
                            .ok()?;
                        let now = frame.ranks[timeline.position(Step::Eval(rule))] + 1;
                        Moment::Own(Number::new(&mut self.implications, most, now))
                    }
                },
            );
        }
        self.frames.push(frame);
        Some(())
    }

    /// That a rule runs after the crossing at a position.
    fn after(&self, id: ProductionId, rule: RuleId, crossing: Position) -> Proposition {
        match self.frames[id].moments[rule] {
            Moment::Own(number) => number.exceeds(self.frames[id].ranks[crossing]),
            Moment::Due(place, visit) => {
                visit.exceeds(self.lifetimes.at(id).1.crossings_before(place, crossing + 1))
            }
        }
    }

    /// Calls `each` with crossings, and for each the proposition that a slot is not ready before it.
    fn for_each_delay(
        &mut self,
        (id, slot): SlotRef,
        mut each: impl FnMut(&mut Self, Position, Proposition),
    ) {
        let (context, timeline) = self.lifetimes.at(id);
        match (context.slots[slot].definer, context.slots[slot].occurrence) {
            (None, Occurrence::Attribute(place, attribute)) => {
                let visit = self.visit_of[attribute];
                for (&crossing, bound) in timeline.crossings(place).iter().zip(0..) {
                    each(self, crossing, visit.exceeds(bound + u32::from(place.is_lhs())));
                }
            }
            (Some(rule), _) => {
                for index in 0..self.frames[id].crossings.len() {
                    let crossing = self.frames[id].crossings[index];
                    each(self, crossing, self.after(id, rule, crossing));
                }
            }
            (None, Occurrence::Local(_)) => {}
        }
    }

    fn add_dependencies(&mut self, id: ProductionId) {
        let (context, timeline) = self.lifetimes.at(id);
        for (slot, info) in context.slots.iter_enumerated() {
            for &waiter in &info.waiters {
                self.for_each_delay((id, slot), |network, crossing, delay| {
                    network.implications.require(delay, network.after(id, waiter, crossing));
                });
            }
            if let (Some(rule), Occurrence::Attribute(place, it)) = (info.definer, info.occurrence)
                && matches!(self.frames[id].moments[rule], Moment::Own(_))
            {
                for (&crossing, visit) in timeline.crossings(place).iter().zip(1..) {
                    let late = self.after(id, rule, crossing);
                    self.implications.require(late, self.visit_of[it].exceeds(visit));
                }
            }
        }
        for &(child, tree) in &context.computed {
            if let Some(rule) = context.slots[tree].definer {
                self.implications.require(self.after(id, rule, timeline.crossing(child, 1)), FALSE);
            }
        }
        for &(first, then) in &context.gates {
            let Occurrence::Attribute(place, it) = context.slots[then].occurrence else { continue };
            if !self.lifetimes.plans.gate_holds(id, context, (first, then)) {
                continue;
            }
            // A rule must come before the crossing that brings `then`; an input may come with it.
            let is_rule = context.slots[first].definer.is_some();
            let visit = self.visit_of[it];
            if is_rule && place.is_lhs() {
                self.implications.require(TRUE, visit.exceeds(1));
            }
            self.for_each_delay((id, first), |network, crossing, delay| {
                let passed = timeline.crossings_before(place, crossing + usize::from(is_rule));
                network
                    .implications
                    .require(delay, visit.exceeds(passed + u32::from(place.is_lhs())));
            });
        }
    }

    /// Bounds on the visits in which the inner productions define and use an attribute.
    fn window(&mut self, entity: EntityId) -> Option<[Number; 2]> {
        let model = self.lifetimes.model;
        let visit = *self.visit_of.raw.get(entity.index())?;
        let mut touches = vec![];
        for &at in model.inner(entity) {
            if model.contexts[at.0].origin != Origin::Production {
                return Some([visit; 2]);
            }
            let slot = model.slot(at);
            touches.extend(slot.definer.iter().chain(&slot.readers).map(|&rule| (at.0, rule)));
        }
        let is_synthesized = model.kind(entity) == Some(Kind::Synthesized);
        let is_due = |&(id, rule): &(ProductionId, RuleId)| {
            matches!(self.frames[id].moments[rule], Moment::Due(..))
        };
        if touches.is_empty() || is_synthesized && touches.iter().all(is_due) {
            return is_synthesized.then_some([visit; 2]);
        }
        let last = Number::new(&mut self.implications, visit.most, 1);
        let first =
            if is_synthesized { Number::new(&mut self.implications, visit.most, 1) } else { visit };
        for (id, rule) in touches {
            for (&leave, visit) in self.lifetimes.at(id).1.crossings(Place::LHS).iter().zip(1..) {
                let late = self.after(id, rule, leave);
                self.implications.require(late, last.exceeds(visit));
                if is_synthesized {
                    self.implications.require(first.exceeds(visit), late);
                }
            }
        }
        Some([first, last])
    }

    /// Says whether any assignment could make the entity significant.
    fn wish_transient(&mut self, entity: EntityId, weight: u32) -> bool {
        let (model, window, mut pairs) = (self.lifetimes.model, self.window(entity), vec![]);
        for &at @ (id, _) in model.outer(entity) {
            let (slot, timeline) = (model.slot(at), self.lifetimes.at(id).1);
            let leaves = timeline.crossings(Place::LHS);
            for &leave in &leaves[..leaves.len() - 1] {
                let inside = slot.place().zip(window).map(|(place, window)| {
                    window.map(|it| it.exceeds(timeline.crossings_before(place, leave)))
                });
                let defined = slot.definer.map(|rule| self.after(id, rule, leave));
                let Some(start) = defined.or(inside.map(|it| it[0])) else { continue };
                let reads = slot.readers.iter().map(|&rule| self.after(id, rule, leave));
                pairs.extend(reads.chain(inside.map(|it| it[1])).map(|end| [end, start]));
            }
        }
        self.implications.wish(weight, &mut pairs)
    }

    fn plans(&self, values: &[bool]) -> Plans {
        let Lifetimes { model, plans } = self.lifetimes;
        let visit_of = self.visit_of.iter().map(|visit| visit.value(values)).collect();
        Plans::build(model, plans.visits.clone(), visit_of, |id| {
            let (frame, timeline) = (&self.frames[id], &plans.timelines[id]);
            let key = |(position, &step): (Position, &Step)| match step {
                Step::Eval(rule) => match frame.moments[rule] {
                    Moment::Own(it) => (2 * frame.crossings[it.value(values) as usize - 1], step),
                    Moment::Due(place, it) => {
                        (2 * timeline.crossing(place, it.value(values)), step)
                    }
                },
                _ => (2 * position + 1, step),
            };
            // Rules that meet before one crossing keep their order, which respects their needs.
            let mut keyed: Vec<_> = timeline.steps.iter().enumerate().map(key).collect();
            keyed.sort_by_key(|entry| entry.0);
            keyed.into_iter().map(|entry| entry.1).collect()
        })
    }
}
