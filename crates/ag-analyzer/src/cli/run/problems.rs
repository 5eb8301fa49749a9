//! The problems of a run for a terminal: the place in the input, then the rules.

use std::ops::Range;

use ag_ide::{RunProblem, Severity};
use annotate_snippets::{AnnotationKind, Element, Level, Origin, Renderer, Snippet};

use super::Input;
use crate::cli::render::snippet;
use crate::cli::workspace::Workspace;

/// In bytes. Longer lines of the input show as a bare position.
const LONGEST_SNIPPET: usize = 10_000;

pub(super) fn render(workspace: &Workspace, problems: &[RunProblem], input: &Input) -> String {
    problems.iter().map(|it| problem(workspace, it, input) + "\n\n").collect()
}

fn problem(workspace: &Workspace, problem: &RunProblem, input: &Input) -> String {
    let level = if problem.severity == Severity::Error { Level::ERROR } else { Level::WARNING };
    let marks: Vec<_> = problem
        .rules
        .iter()
        .map(|(span, label)| (AnnotationKind::Primary, *span, &**label))
        .collect();
    let rules =
        marks.chunk_by(|a, b| a.1.file == b.1.file).map(|it| snippet(workspace, it[0].1.file, it));
    let place = problem.input.clone().map(|range| in_input(input, range));
    let notes = problem.notes.iter().map(|note| Level::NOTE.no_name().message(note));
    let title = level.primary_title(&problem.message).id(problem.code.0);
    Renderer::styled().render(&[title.elements(place).elements(rules).elements(notes)])
}

fn in_input(Input { name, text }: &Input, range: Range<usize>) -> Element<'_> {
    let start = text[..range.start].rfind('\n').map_or(0, |it| it + 1);
    let end = text[range.end..].find('\n').map_or(text.len(), |it| range.end + it);
    let line = text[..start].matches('\n').count() + 1;
    if start == end || end - start > LONGEST_SNIPPET {
        return Origin::path(name)
            .line(line)
            .char_column(text[start..range.start].chars().count() + 1)
            .into();
    }
    let mark = AnnotationKind::Primary.span(range.start - start..range.end - start);
    Snippet::source(&text[start..end]).line_start(line).path(name).annotation(mark).into()
}
