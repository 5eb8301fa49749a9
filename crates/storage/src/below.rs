//! Stacks popped from below: a value is pushed where it is defined and popped at its last use
//! (Farrow and Yellin, section 4.2.3).
//!
//! Each plan is run on a stack of its own occurrences. Where the productions of a symbol disagree
//! on the visit that defines or last reads an attribute, its lifetime is lengthened to the extreme
//! one, as Kastens does. Farrow and Yellin's section 4.2.5 notes that an attribute which outlives
//! its parent's visits may still nest. For those, the instances that a subtree leaves on the stack
//! between two of its visits count as one *pile* of unknown height, found by a fixed point, and every
//! access must find its value on top. Without piles the test costs one pass over the occurrences.

use ag_analysis::{Budget, OutOfBudget};
use ag_grammar::{Place, ProductionId, SymbolId};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::Window;
use crate::lifetime::Lifetimes;
use crate::model::{EntityId, SlotId};
use crate::plans::Position;

/// In steps, for each value or pile that is run through a context.
pub(crate) const COST_OF_AN_ITEM: u64 = 32;

/// A slot on the stack, with its attribute's window.
pub(crate) type Member = (SlotId, Option<Window>);
pub(crate) type Members = SmallVec<[Member; 4]>;

/// The moments within one step.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Phase {
    /// Ahead of the step: a visit begins, or must end.
    Enter,
    Prepare,
    Read,
    Release,
    Write,
    Finish,
}

pub(crate) type Time = (Position, Phase);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Action {
    Push,
    /// The neighbour has pushed it.
    Arrive,
    Read,
    Write,
    /// The neighbour expects it on top.
    Expose,
    Pop,
    /// The neighbour pops it, or takes it over.
    Depart,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Event {
    pub(crate) time: Time,
    pub(crate) action: Action,
    /// An index into the members, or past them for a pile.
    pub(crate) item: usize,
}

/// At `needed`, an item pushed at `pushed` lies under one that lives through `cover`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Buried {
    pub(crate) context: ProductionId,
    pub(crate) pushed: Position,
    pub(crate) needed: Position,
    pub(crate) cover: (Position, Position),
}

/// The visits that push and pop a pile.
pub(crate) type Pile = (u32, u32);
pub(crate) type Piles = FxHashMap<SymbolId, SmallVec<[Pile; 2]>>;

/// One context's use of one stack.
pub(crate) struct Run {
    context: ProductionId,
    events: SmallVec<[Event; 16]>,
    /// For each item, the place that it belongs to and when it is pushed and popped.
    pub(crate) items: SmallVec<[(Option<Place>, Time, Time); 6]>,
}

impl Run {
    pub(crate) fn new(
        lifetimes: Lifetimes<'_>,
        id: ProductionId,
        members: &[Member],
        piles: &Piles,
    ) -> Run {
        let (context, timeline) = lifetimes.at(id);
        let mut run = Run { context: id, events: SmallVec::new(), items: SmallVec::new() };
        for &member in members {
            run.add_member(lifetimes, member);
        }
        for (place, symbol) in context.children().filter(|_| !piles.is_empty()) {
            for &(first, last) in piles.get(&symbol).into_iter().flatten() {
                let start = (timeline.crossing(place, first), Phase::Release);
                let end = (timeline.crossing(place, last), Phase::Read);
                run.add_item(Some(place), (start, Action::Arrive), (end, Action::Depart));
            }
        }
        // Of two that are pushed at once, the one that lives longer goes beneath.
        let items = &run.items;
        run.events.sort_unstable_by_key(|event| {
            let order = match event.action {
                Action::Push | Action::Arrive => 0,
                Action::Read | Action::Write | Action::Expose => 1,
                Action::Pop | Action::Depart => 2,
            };
            (event.time, order, std::cmp::Reverse(items[event.item].2), event.item)
        });
        run
    }

    /// For an entity that has a stack to itself.
    pub(crate) fn alone(
        lifetimes: Lifetimes<'_>,
        id: ProductionId,
        (entity, window): (EntityId, Option<Window>),
        piles: &Piles,
    ) -> Run {
        let mut members = Members::new();
        lifetimes.model.slots_of(entity, id).for_each(|slot| members.push((slot, window)));
        Run::new(lifetimes, id, &members, piles)
    }

    fn add_member(&mut self, lifetimes: Lifetimes<'_>, (slot, window): Member) {
        let (context, timeline) = lifetimes.at(self.context);
        let (slot, item) = (&context.slots[slot], self.items.len());
        let mut note = |time, action| self.events.push(Event { time, action, item });
        let definition = timeline.definition(slot).map(|at| (at, Phase::Write));
        definition.into_iter().for_each(|time| note(time, Action::Write));
        timeline.reads(slot).for_each(|at| note((at, Phase::Read), Action::Read));
        let last_read = timeline.last_read(slot).map(|at| (at, Phase::Release));
        let pop = |earliest: Time| (last_read.map_or(earliest, |at| at.max(earliest)), Action::Pop);

        let (start, end) = match (slot.place().zip(window), definition) {
            (None, None) => {
                // An inherited attribute that no production of the left side reads never arrives.
                let never = (0, Phase::Enter);
                return self.items.push((slot.place(), never, never));
            }
            (None, Some(time)) => ((time, Action::Push), pop((time.0, Phase::Finish))),
            (Some((Place::LHS, Window { first, last })), None) => {
                let [first, last] = [first, last].map(|visit| timeline.section_start(visit));
                (((first, Phase::Enter), Action::Arrive), pop((last, Phase::Enter)))
            }
            (Some((Place::LHS, Window { first, last })), Some(time)) => {
                for visit in first..=last {
                    note((timeline.leave(visit), Phase::Prepare), Action::Expose);
                }
                let pushed = time.min((timeline.leave(first), Phase::Prepare));
                ((pushed, Action::Push), ((timeline.leave(last), Phase::Read), Action::Depart))
            }
            (Some((place, Window { first, last })), definition) => {
                for visit in first + u32::from(definition.is_none())..=last {
                    note((timeline.crossing(place, visit), Phase::Prepare), Action::Expose);
                }
                let [first, last] = [first, last].map(|visit| timeline.crossing(place, visit));
                match definition {
                    Some(time) => ((time, Action::Push), ((last, Phase::Read), Action::Depart)),
                    None => (((first, Phase::Write), Action::Arrive), pop((last, Phase::Finish))),
                }
            }
        };
        self.add_item(slot.place(), start, end);
    }

    fn add_item(&mut self, place: Option<Place>, start: (Time, Action), end: (Time, Action)) {
        let item = self.items.len();
        self.events.extend([start, end].map(|(time, action)| Event { time, action, item }));
        self.items.push((place, start.0, end.0));
    }

    /// Reports each event with the item's distance from the top, which `strict` holds to zero.
    pub(crate) fn play(
        &self,
        strict: bool,
        mut report: impl FnMut(Event, usize),
    ) -> Result<(), Buried> {
        let mut stack: SmallVec<[usize; 8]> = SmallVec::new();
        let mut heights: SmallVec<[usize; 8]> = smallvec::smallvec![0; self.items.len()];
        for &event in &self.events {
            let (_, pushed, popped) = self.items[event.item];
            let buried = |cover: usize| Buried {
                context: self.context,
                pushed: pushed.0,
                needed: event.time.0,
                cover: (self.items[cover].1.0, self.items[cover].2.0),
            };
            match event.action {
                Action::Push | Action::Arrive => {
                    heights[event.item] = stack.len();
                    stack.push(event.item);
                    report(event, 0);
                }
                Action::Read | Action::Write | Action::Expose => {
                    if stack.get(heights[event.item]) != Some(&event.item) {
                        // The child has popped what its parent still reads.
                        let cover = (popped.0, popped.0);
                        return Err(Buried { cover, ..buried(event.item) });
                    }
                    let offset = stack.len() - 1 - heights[event.item];
                    if offset > 0 && (strict || event.action == Action::Expose) {
                        return Err(buried(stack[stack.len() - 1]));
                    }
                    report(event, offset);
                }
                // Those that end together go in the stack's order.
                Action::Pop | Action::Depart => match stack.pop() {
                    Some(top) if self.items[top].2 != event.time => return Err(buried(top)),
                    Some(item) => report(Event { item, ..event }, 0),
                    None => {}
                },
            }
        }
        Ok(())
    }

    /// The piles that this context leaves on the stack between visits to its left side.
    fn piles(&self, lifetimes: Lifetimes<'_>) -> Result<SmallVec<[Pile; 4]>, Buried> {
        let timeline = lifetimes.at(self.context).1;
        let sections = |item: usize| {
            let (place, pushed, popped) = self.items[item];
            let pile = (timeline.section(pushed.0), timeline.section(popped.0));
            (place != Some(Place::LHS) && pile.0 < pile.1).then_some(pile)
        };
        for event in &self.events {
            let section = timeline.section(event.time.0);
            if sections(event.item).is_some_and(|(first, last)| first < section && section < last) {
                // In between, nothing is known of what lies on a pile.
                let (_, (pushed, _), (needed, _)) = self.items[event.item];
                let cover = (event.time.0, event.time.0);
                return Err(Buried { context: self.context, pushed, needed, cover });
            }
        }
        Ok((0..self.items.len()).filter_map(sections).collect())
    }
}

/// Whether an entity that outlives no visit of its parent can be popped from below.
pub(crate) fn test(
    lifetimes: Lifetimes<'_>,
    entity: EntityId,
    window: Option<Window>,
) -> Result<(), Buried> {
    let none = Piles::default();
    let play = |&id| Run::alone(lifetimes, id, (entity, window), &none).play(false, |_, _| {});
    lifetimes.model.homes(entity).iter().rev().try_for_each(play)
}

/// The same for one that does. Its piles can reach through the whole grammar, hence the budget.
pub(crate) fn piles(
    lifetimes: Lifetimes<'_>,
    entity: EntityId,
    window: Option<Window>,
    budget: &Budget<'_>,
) -> Result<Result<Piles, Buried>, OutOfBudget> {
    let model = lifetimes.model;
    let mut piles = Piles::default();
    let mut pending = model.homes(entity);
    while let Some(id) = pending.pop() {
        if !piles.is_empty() {
            budget.spend(COST_OF_AN_ITEM * model.contexts[id].symbols.len() as u64)?;
        }
        let run = Run::alone(lifetimes, id, (entity, window), &piles);
        let found = match run.play(true, |_, _| {}).and_then(|()| run.piles(lifetimes)) {
            Ok(found) => found,
            Err(buried) => return Ok(Err(buried)),
        };
        let (lhs, mut grew) = (model.contexts[id].lhs(), false);
        for pile in found {
            let known = piles.entry(lhs).or_default();
            if !known.contains(&pile) {
                known.push(pile);
                grew = true;
            }
        }
        if grew {
            let parents = model.symbols[lhs].parents.chunk_by(|a, b| a.0 == b.0);
            budget.spend(model.symbols[lhs].parents.len() as u64)?;
            pending.extend(parents.map(|places| places[0].0));
        }
    }
    Ok(Ok(piles))
}
