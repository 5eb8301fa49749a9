//! The visit sequence of a production from top to bottom, with a bar beside it for each value,
//! from where the production gets it to where it last needs it.

use ag_analysis::direct_dependencies;
use ag_grammar::{Occurrence, Place, ProductionId};
use ag_storage::{Action, Entity, Lifetime, Storage};

use super::figure::{Figure, Link, Look, Node, Point};
use super::focus::{self, MOST_BOXES};
use super::production::first_defined;
use super::subject::{Subject, occurrence_name};
use super::{Drawing, parts};
use crate::storage::cell_name;
use crate::view::View;

/// A production with more values is drawn around its focus.
const ROOM: usize = 16;
const ROW_HEIGHT: f32 = 24.0;
const LANE_WIDTH: f32 = 17.0;
const BAR_WIDTH: f32 = 11.0;
const DOT_WIDTH: f32 = 4.0;
const LONGEST_STEP: usize = 34;

/// A step has one row for each value that begins with it, and at least one.
struct Row<'a> {
    step: usize,
    is_first: bool,
    begins: Option<&'a Lifetime>,
}

pub(super) fn draw(view: View<'_>, subject: Subject, all: bool) -> Drawing {
    let (grammar, id) = (view.grammar, subject.production);
    let mut lifetimes = view.allocation().lifetimes(grammar, id);
    let name = |it| occurrence_name(view, id, it);
    let choices: Vec<_> = lifetimes.iter().map(|it| name(it.occurrence)).collect();
    let has_value = |wanted: &Occurrence| lifetimes.iter().any(|it| it.occurrence == *wanted);
    let mut focus = subject.occurrence.filter(has_value);
    let mut centre = None;
    if lifetimes.len() > ROOM && !all {
        focus = focus.or(first_defined(view, id).filter(has_value));
        centre = focus;
    }
    if let Some(centre) = centre {
        let edges = direct_dependencies(grammar, id).into_iter().map(|it| (it.first, it.then));
        let near = focus::neighbourhood(centre, edges, ROOM);
        // Its other occurrences are what decides an attribute's storage.
        let is_kin = |it| Entity::of(id, it) == Entity::of(id, centre);
        lifetimes.retain(|it| near.contains(&it.occurrence) || is_kin(it.occurrence));
    }
    lifetimes.truncate(MOST_BOXES);

    let rows = rows(view, id, &lifetimes, lifetimes.len() == choices.len());
    let centre = centre.map(name);
    let mut notes =
        Vec::from_iter(focus::note(lifetimes.len(), choices.len(), "values", centre.as_deref()));
    notes.push(
        "Time runs downwards. A bar is a value while it is live, and a dot a use.".to_owned(),
    );
    if view.evaluation().provisional {
        notes.push("The sequence is provisional, since the grammar has no plans.".to_owned());
    }
    let figure = Some(Chart { view, id, rows, focus }.figure());
    Drawing { title: parts::heading(view, id), notes, figure, focus: focus.map(name), choices }
}

/// Unless `is_whole`, rules that touch none of the values are left out.
fn rows<'a>(
    view: View<'_>,
    id: ProductionId,
    lifetimes: &'a [Lifetime],
    is_whole: bool,
) -> Vec<Row<'a>> {
    let mut rows = vec![];
    for (step, instruction) in view.allocation().programs[id].instructions.iter().enumerate() {
        let touches = |it: &Lifetime| {
            it.reads.contains(&step) || [it.steps.start(), it.steps.end()].contains(&&step)
        };
        let is_crossing = matches!(instruction.action, Action::Visit(..) | Action::Leave(_));
        let is_wanted = (is_whole || is_crossing) && rows.len() < MOST_BOXES;
        if !is_wanted && !lifetimes.iter().any(touches) {
            continue;
        }
        let beginning = lifetimes.iter().filter(|it| *it.steps.start() == step);
        let (given, defined): (Vec<_>, Vec<_>) = beginning.partition(|it| is_from_parent(it));
        // What the parent gives is there before the step.
        rows.extend(given.into_iter().map(|it| Row { step, is_first: false, begins: Some(it) }));
        rows.push(Row { step, is_first: true, begins: defined.first().copied() });
        rows.extend(defined.into_iter().skip(1).map(|it| Row {
            step,
            is_first: false,
            begins: Some(it),
        }));
    }
    rows
}

fn is_from_parent(lifetime: &Lifetime) -> bool {
    lifetime.definition.is_none()
        && matches!(lifetime.occurrence, Occurrence::Attribute(Place::LHS, _))
}

struct Chart<'a> {
    view: View<'a>,
    id: ProductionId,
    rows: Vec<Row<'a>>,
    focus: Option<Occurrence>,
}

struct Bar<'a> {
    lifetime: &'a Lifetime,
    first_row: usize,
    last_row: usize,
    lane: usize,
}

fn level(row: usize) -> f32 {
    row as f32 * ROW_HEIGHT
}

fn left_aligned(node: Node, x: f32, row: usize) -> Node {
    Node { centre: Some(Point { x: x + node.width / 2.0, y: level(row) }), ..node }
}

impl<'a> Chart<'a> {
    fn action(&self, step: usize) -> Action {
        self.view.allocation().programs[self.id].instructions[step].action
    }

    fn row_of(&self, step: usize) -> usize {
        self.rows.iter().position(|it| it.step == step && it.is_first).expect("its step has a row")
    }

    /// Each takes the leftmost lane that is free.
    fn bars(&self) -> Vec<Bar<'a>> {
        let (mut bars, mut busy_until) = (vec![], Vec::<usize>::new());
        for (first_row, row) in self.rows.iter().enumerate() {
            let Some(lifetime) = row.begins else { continue };
            let last_row = self.row_of(*lifetime.steps.end()).max(first_row);
            let lane = busy_until.iter().position(|&it| it < first_row).unwrap_or(busy_until.len());
            busy_until.resize(busy_until.len().max(lane + 1), 0);
            busy_until[lane] = last_row;
            bars.push(Bar { lifetime, first_row, last_row, lane });
        }
        bars
    }

    fn step_label(&self, step: usize) -> Node {
        let (view, action) = (self.view, self.action(step));
        let text = view.step_text(self.id, action);
        let (look, span) = match action {
            Action::Eval(rule) | Action::RemovedCopy(rule) => {
                (Look::Text, parts::rule_link(view, self.id, rule).span)
            }
            _ => (Look::Symbol, view.span(view.map.productions[self.id].header)),
        };
        Node::cut(&text, LONGEST_STEP, look).linked(Link::new(text, span))
    }

    fn figure(&self) -> Figure {
        let steps = self.rows.iter().enumerate().filter(|(_, row)| row.is_first);
        let mut front: Vec<_> = steps
            .clone()
            .map(|(index, row)| left_aligned(self.step_label(row.step), 0.0, index))
            .collect();
        let lanes_start = front.iter().map(|it| it.width).fold(0.0, f32::max);
        let lane = |lane: usize| lanes_start + (lane as f32 + 0.5) * LANE_WIDTH;
        let bars = self.bars();
        let names_start = lane(bars.iter().map(|it| it.lane + 1).max().unwrap_or(0));

        // Lines go behind everything else.
        let mut figure = Figure::default();
        let mut line = |look, from: f32, to: f32, y: f32| {
            let [from, to] = [Point { x: from, y: y - 0.5 }, Point { x: to, y: y + 0.5 }];
            figure.nodes.push(Node::between(look, from, to));
        };
        for bar in &bars {
            line(Look::Guide, lane(bar.lane), names_start, level(bar.first_row));
            front.extend(self.shapes(bar, lane(bar.lane), names_start));
        }
        let right = |it: &Node| it.centre.map_or(0.0, |centre| centre.x + it.width / 2.0);
        let width = front.iter().map(right).fold(0.0, f32::max);
        for (index, row) in steps {
            if matches!(self.action(row.step), Action::Leave(_)) && index + 1 < self.rows.len() {
                line(Look::Divider, 0.0, width, level(index) + ROW_HEIGHT / 2.0);
            }
        }
        figure.nodes.extend(front);
        figure
    }

    /// The bar, its name, and its uses.
    fn shapes(&self, bar: &Bar<'_>, x: f32, names_start: f32) -> Vec<Node> {
        let (view, occurrence) = (self.view, bar.lifetime.occurrence);
        let storage = view.allocation().placement(Entity::of(self.id, occurrence)).storage;
        let look = match storage {
            Storage::Variable(_) => Look::Variable,
            Storage::Stack(_) => Look::Stack,
            Storage::Tree | Storage::None => Look::TreeNode,
        };
        let upright = |look, rows: [usize; 2], width: f32| {
            let corner =
                |row, side: f32| Point { x: x + side * width, y: level(row) + side * width };
            Node::between(look, corner(rows[0], -0.5), corner(rows[1], 0.5))
        };
        let link = parts::occurrence_link(view, self.id, occurrence);
        let name =
            Node::new(&format!("{} · {}", link.label, cell_name(storage)), look).linked(link);
        let focused = Some(occurrence) == self.focus;
        let mut shapes = vec![
            Node { focused, ..upright(look, [bar.first_row, bar.last_row], BAR_WIDTH) },
            Node {
                focused,
                ..left_aligned(
                    Node { height: ROW_HEIGHT - 5.0, ..name },
                    names_start,
                    bar.first_row,
                )
            },
        ];
        let uses = bar.lifetime.reads.iter().map(|&step| self.row_of(step));
        shapes.extend(uses.map(|row| upright(Look::Dot, [row, row], DOT_WIDTH)));
        shapes
    }
}
