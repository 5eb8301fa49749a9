//! The annotated tree as DOT. With the dependency graph, the tree's own edges are dotted, as in the
//! textbook, and each attribute has its number in the topological order.

use std::fmt::Write;

use ag_ide::{RunReport, Slot};
use rustc_hash::FxHashMap;

use super::text::annotation;

pub(super) fn tree(report: &RunReport) -> String {
    let order = report.graph.iter().flat_map(|it| it.order.iter().flatten());
    let numbers: FxHashMap<Slot, usize> = order.copied().zip(1..).collect();
    let style = if report.graph.is_some() { "dotted" } else { "solid" };
    let mut text = String::from("digraph tree {\n  node [shape=plain, fontname=\"sans-serif\"]\n");
    for (index, node) in report.nodes.iter().enumerate() {
        let mut cells =
            format!("<td port=\"symbol\" border=\"0\"><b>{}</b></td>", escaped(&node.label));
        for (at, attribute) in node.attributes.iter().enumerate() {
            let number =
                numbers.get(&(index, at)).map(|it| format!("<sup>{it}</sup> ")).unwrap_or_default();
            _ = write!(
                cells,
                "<td port=\"a{at}\">{number}{}</td>",
                escaped(&annotation(attribute))
            );
        }
        _ = writeln!(
            text,
            "  n{index} [label=<<table border=\"0\" cellborder=\"1\" cellspacing=\"4\"><tr>{cells}</tr></table>>]"
        );
        if let Some(parent) = node.parent {
            _ = writeln!(
                text,
                "  n{parent}:symbol:s -> n{index}:symbol:n [dir=none, style={style}]"
            );
        }
    }
    for ((from, a), (to, b)) in report.graph.iter().flat_map(|it| &it.edges) {
        // Within one node, an edge would otherwise cross the labels.
        let side = if from == to { ":s" } else { "" };
        _ = writeln!(
            text,
            "  n{from}:a{a}{side} -> n{to}:a{b}{side} [constraint=false, color=\"#1f6fb2\"]"
        );
    }
    text + "}\n"
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}
