//! What a picture holds, apart from how DOT spells it.

use ag_frontend::Span;
use ag_grammar::Kind;
use index_vec::IndexVec;
use unicode_width::UnicodeWidthStr;

index_vec::define_index_type! { pub(super) struct NodeId = u32; }

/// Lengths are in points. All text is in one fixed-width font, so that its width is known here.
pub(super) const FONT_SIZE: f32 = 12.0;
const CHARACTER_WIDTH: f32 = 0.6 * FONT_SIZE;
const PADDING: f32 = 12.0;
pub(super) const BOX_HEIGHT: f32 = 22.0;
const LONGEST_LABEL: usize = 60;

#[derive(Default)]
pub(super) struct Figure {
    pub(super) nodes: IndexVec<NodeId, Node>,
    pub(super) edges: Vec<Edge>,
    pub(super) frames: Vec<Frame>,
}

/// Nodes that Graphviz keeps together. Frames, and the columns in them, go from left to right.
pub(super) struct Frame {
    pub(super) title: String,
    pub(super) columns: Vec<Vec<NodeId>>,
}

/// `y` grows downwards.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Point {
    pub(super) x: f32,
    pub(super) y: f32,
}

pub(super) struct Node {
    pub(super) label: String,
    pub(super) look: Look,
    pub(super) on_cycle: bool,
    pub(super) focused: bool,
    pub(super) width: f32,
    pub(super) height: f32,
    /// Either every node of a figure has a centre, or Graphviz places them all.
    pub(super) centre: Option<Point>,
    pub(super) link: Option<Link>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Look {
    Symbol,
    Text,
    Caption,
    Attribute(Kind),
    Local,
    Variable,
    Stack,
    TreeNode,
    /// A small solid mark.
    Dot,
    /// A faint line that guides the eye.
    Guide,
    /// A line that sets sections apart.
    Divider,
}

pub(super) struct Edge {
    pub(super) from: NodeId,
    pub(super) to: NodeId,
    pub(super) line: Line,
    pub(super) on_cycle: bool,
    /// A cubic Bézier curve, where the nodes have centres.
    pub(super) curve: Option<[Point; 4]>,
    pub(super) link: Option<Link>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Line {
    Written,
    /// By a rule that the notation supplies.
    Implied,
    /// Through other productions.
    Induced,
    /// Orders its ends, and carries no value.
    Ordering,
    /// From parent to child in the syntax tree.
    Branch,
}

/// Where a click on a node or edge leads.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Link {
    pub label: String,
    pub span: Span,
    /// The name under which the node can be asked for as the focus.
    pub focus: Option<String>,
}

impl Figure {
    /// An arrow on a cycle marks its ends too.
    pub(super) fn connect(&mut self, edge: Edge) {
        for end in [edge.from, edge.to] {
            self.nodes[end].on_cycle |= edge.on_cycle;
        }
        self.edges.push(edge);
    }

    /// Explains the shapes and lines of a dependency graph that are in use.
    pub(super) fn legend(&self) -> Vec<String> {
        let has = |line| self.edges.iter().any(|it| it.line == line);
        let has_attributes = self.nodes.iter().any(|it| matches!(it.look, Look::Attribute(_)));
        let sentences = [
            (has_attributes, "Square boxes are inherited, round ones synthesized."),
            (has(Line::Induced), "Dashed arrows are induced by other productions."),
            (has(Line::Implied), "Grey arrows are implied rules."),
            (has(Line::Ordering), "Hollow arrows only order their ends."),
            (self.edges.iter().any(|it| it.on_cycle), "The cycle is red."),
        ];
        sentences.iter().filter(|(applies, _)| *applies).map(|(_, it)| it.to_string()).collect()
    }
}

impl Link {
    pub(super) fn new(label: impl Into<String>, span: Span) -> Link {
        Link { label: label.into(), span, focus: None }
    }
}

impl Node {
    pub(super) fn new(label: &str, look: Look) -> Node {
        Node::cut(label, LONGEST_LABEL, look)
    }

    pub(super) fn cut(label: &str, longest: usize, look: Look) -> Node {
        let mut characters = label.chars();
        let mut label: String = characters.by_ref().take(longest).collect();
        label.extend(characters.next().map(|_| '…'));
        let width = label.width() as f32 * CHARACTER_WIDTH + PADDING;
        Node {
            label,
            look,
            on_cycle: false,
            focused: false,
            width: width.max(BOX_HEIGHT),
            height: BOX_HEIGHT,
            centre: None,
            link: None,
        }
    }

    /// A shape without text.
    pub(super) fn between(look: Look, top_left: Point, bottom_right: Point) -> Node {
        let (width, height) = (bottom_right.x - top_left.x, bottom_right.y - top_left.y);
        let centre = Point { x: top_left.x + width / 2.0, y: top_left.y + height / 2.0 };
        Node { width, height, centre: Some(centre), ..Node::new("", look) }
    }

    pub(super) fn linked(self, link: Link) -> Node {
        Node { link: Some(link), ..self }
    }
}

impl Edge {
    pub(super) fn new(from: NodeId, to: NodeId, line: Line) -> Edge {
        Edge { from, to, line, on_cycle: false, curve: None, link: None }
    }
}
