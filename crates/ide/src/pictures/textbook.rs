//! Arranges a figure as the textbooks do: a syntax tree, with each symbol's inherited attributes
//! on its left and its synthesized ones on its right. A tree too wide for that is laid on its
//! side, so that names stack and the picture scrolls like a page.
//!
//! The convention fixes every place, and Graphviz routes edges within a row badly, so places and
//! curves are both computed here. All of it is worked out upright, and turned at the end.

use std::collections::BTreeMap;

use ag_grammar::{Kind, Occurrence};

use super::figure::{BOX_HEIGHT, Edge, Figure, Line, NodeId, Point};

const BOX_GAP: f32 = 5.0;
const SUBTREE_GAP: f32 = 24.0;
/// Between the borders of two rows.
const ROW_GAP: f32 = 100.0;
/// Between rows that have no attributes, and so no arrows.
const BARE_ROW_GAP: f32 = 28.0;
/// Where there is another row to keep clear of.
const HIGHEST_ARC: f32 = 70.0;
/// About the width of a panel beside the text.
const WIDEST_UPRIGHT: f32 = 720.0;

/// A node of the syntax tree. A parent comes before its children, and those from left to right.
pub(super) struct Site {
    pub(super) parent: Option<usize>,
    inherited: Vec<NodeId>,
    symbol: NodeId,
    synthesized: Vec<NodeId>,
    locals: Vec<NodeId>,
}

impl Site {
    pub(super) fn new(parent: Option<usize>, symbol: NodeId) -> Site {
        Site { parent, inherited: vec![], symbol, synthesized: vec![], locals: vec![] }
    }

    /// A local has no kind.
    pub(super) fn add(&mut self, kind: Option<Kind>, node: NodeId) {
        match kind {
            Some(Kind::Inherited) => self.inherited.push(node),
            Some(Kind::Synthesized) => self.synthesized.push(node),
            None => self.locals.push(node),
        }
    }

    fn boxes(&self) -> impl Iterator<Item = NodeId> {
        let right = self.synthesized.iter().chain(&self.locals);
        self.inherited.iter().chain([&self.symbol]).chain(right).copied()
    }

    fn width(&self, figure: &Figure) -> f32 {
        self.boxes().map(|id| figure.nodes[id].width + BOX_GAP).sum::<f32>() - BOX_GAP
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Side {
    Above,
    Below,
}

impl Side {
    /// The side of an occurrence that faces the rest of its production.
    pub(super) fn inner(occurrence: Occurrence) -> Side {
        match occurrence {
            Occurrence::Attribute(place, _) if !place.is_lhs() => Side::Above,
            _ => Side::Below,
        }
    }

    pub(super) fn opposite(self) -> Side {
        if self == Side::Above { Side::Below } else { Side::Above }
    }

    fn sign(self) -> f32 {
        if self == Side::Above { -1.0 } else { 1.0 }
    }
}

/// `sides` says, for each edge, where it runs if both its ends are in one row.
pub(super) fn arrange(figure: &mut Figure, sites: &[Site], sides: &[Side]) {
    let mut depths: Vec<usize> = vec![];
    for site in sites {
        depths.push(site.parent.map_or(0, |parent| depths[parent] + 1));
    }
    let mut widest = vec![0.0_f32; depths.iter().max().map_or(0, |deepest| deepest + 1)];
    for (site, &depth) in sites.iter().zip(&depths) {
        widest[depth] = site.boxes().map(|id| figure.nodes[id].width).fold(widest[depth], f32::max);
    }
    let mut gaps = vec![BARE_ROW_GAP; widest.len()];
    for (site, &depth) in sites.iter().zip(&depths) {
        if site.boxes().count() > 1 || figure.edges.iter().any(|it| it.from == site.symbol) {
            gaps[depth.saturating_sub(1)..=depth].fill(ROW_GAP);
        }
    }
    let width_on_side: f32 = widest.iter().chain(&gaps).sum();
    let is_turned = strips(figure, sites)[0].0 > WIDEST_UPRIGHT.max(width_on_side);
    if is_turned {
        for (site, &depth) in sites.iter().zip(&depths) {
            for id in site.boxes() {
                (figure.nodes[id].width, figure.nodes[id].height) = (BOX_HEIGHT, widest[depth]);
            }
        }
    }
    place(figure, sites, depths.iter().map(|&depth| gaps[depth]));
    route(figure, sides, if sites.len() > 1 { HIGHEST_ARC } else { f32::INFINITY });
    for site in sites {
        let Some(parent) = site.parent else { continue };
        let (from, to) = (sites[parent].symbol, site.symbol);
        let (top, bottom) =
            (port(figure, from, Side::Below, 0.5), port(figure, to, Side::Above, 0.5));
        let curve = Some([top, top, bottom, bottom]);
        figure.edges.push(Edge { curve, ..Edge::new(from, to, Line::Branch) });
    }
    if is_turned {
        turn(figure);
    }
}

fn turn(figure: &mut Figure) {
    let mirrored = |Point { x, y }| Point { x: y, y: x };
    for node in &mut figure.nodes {
        (node.width, node.height) = (node.height, node.width);
        node.centre = node.centre.map(mirrored);
    }
    for edge in &mut figure.edges {
        edge.curve = edge.curve.map(|curve| curve.map(mirrored));
    }
}

/// For each site, the width that its subtree needs, and that its children need.
fn strips(figure: &Figure, sites: &[Site]) -> Vec<(f32, f32)> {
    let mut strips = vec![(0.0_f32, 0.0_f32); sites.len()];
    for (index, site) in sites.iter().enumerate().rev() {
        strips[index].0 = strips[index].1.max(site.width(figure) + SUBTREE_GAP);
        if let Some(parent) = site.parent {
            strips[parent].1 += strips[index].0;
        }
    }
    strips
}

/// Each subtree gets a strip as wide as it needs, and its root stands in the middle of it.
fn place(figure: &mut Figure, sites: &[Site], gaps_below: impl Iterator<Item = f32>) {
    let mut next_child: Vec<Point> = vec![];
    for ((site, (strip, below)), gap) in sites.iter().zip(strips(figure, sites)).zip(gaps_below) {
        let corner = site.parent.map_or(Point { x: 0.0, y: 0.0 }, |parent| next_child[parent]);
        if let Some(parent) = site.parent {
            next_child[parent].x += strip;
        }
        let centred = |width: f32| corner.x + (strip - width) / 2.0;
        let height = figure.nodes[site.symbol].height;
        next_child.push(Point { x: centred(below), y: corner.y + height + gap });
        let mut x = centred(site.width(figure));
        for id in site.boxes() {
            let node = &mut figure.nodes[id];
            node.centre = Some(Point { x: x + node.width / 2.0, y: corner.y + height / 2.0 });
            x += node.width + BOX_GAP;
        }
    }
}

fn centre(figure: &Figure, id: NodeId) -> Point {
    figure.nodes[id].centre.expect("every node belongs to a site")
}

/// A point on the upper or lower border, `share` of the way from the left.
fn port(figure: &Figure, id: NodeId, side: Side, share: f32) -> Point {
    let (Point { x, y }, node) = (centre(figure, id), &figure.nodes[id]);
    Point { x: x + (share - 0.5) * node.width, y: y + side.sign() * node.height / 2.0 }
}

/// One end of an edge.
struct End {
    edge: usize,
    is_head: bool,
    /// From here to the other end.
    offset: Point,
}

impl End {
    /// Ends on one border go in this order, which nests arcs and keeps them clear of the edges
    /// that go to another row.
    fn order(&self) -> (i8, f32) {
        match self.offset {
            Point { x, y } if y != 0.0 => (0, x),
            Point { x, .. } => (if x < 0.0 { -1 } else { 1 }, -x),
        }
    }
}

fn route(figure: &mut Figure, sides: &[Side], highest_arc: f32) {
    let mut borders: BTreeMap<(NodeId, Side), Vec<End>> = BTreeMap::new();
    for (index, (edge, &in_row)) in figure.edges.iter().zip(sides).enumerate() {
        for (is_head, here, there) in [(false, edge.from, edge.to), (true, edge.to, edge.from)] {
            let (start, end) = (centre(figure, here), centre(figure, there));
            let offset = Point { x: end.x - start.x, y: end.y - start.y };
            let side = match offset.y {
                0.0 => in_row,
                ..0.0 => Side::Above,
                _ => Side::Below,
            };
            borders.entry((here, side)).or_default().push(End { edge: index, is_head, offset });
        }
    }
    for ((node, side), mut ends) in borders {
        ends.sort_by(|a, b| a.order().partial_cmp(&b.order()).expect("lengths are finite"));
        for (rank, end) in ends.iter().enumerate() {
            let at = port(figure, node, side, (rank + 1) as f32 / (ends.len() + 1) as f32);
            let reach = match end.offset {
                Point { x, y: 0.0 } => (4.0 + 4.0 * x.abs().sqrt()).max(24.0).min(highest_arc),
                _ => ROW_GAP / 2.0,
            };
            let control = Point { x: at.x, y: at.y + side.sign() * reach };
            let curve = figure.edges[end.edge].curve.get_or_insert([at; 4]);
            match end.is_head {
                false => [curve[0], curve[1]] = [at, control],
                true => [curve[2], curve[3]] = [control, at],
            }
        }
    }
}
