//! Diagnostics for a terminal, in the manner of rustc.

use ag_ide::{Diagnostic, FileId, Severity, Span, TextRange};
use annotate_snippets::{AnnotationKind, Element, Level, Origin, Renderer, Snippet};

use super::workspace::Workspace;

/// Nobody reads further, and the other formats list them all.
const MOST_SHOWN: usize = 1000;
/// Laying out a snippet takes time in its length, so a longer one shows as a bare position.
const LONGEST_SNIPPET: usize = 1 << 19;

pub(super) fn diagnostics(workspace: &Workspace, diagnostics: &[Diagnostic]) -> String {
    let mut shown: Vec<_> = diagnostics.iter().collect();
    if shown.len() > MOST_SHOWN {
        shown.sort_by_key(|diagnostic| diagnostic.severity);
        shown.truncate(MOST_SHOWN);
    }
    let mut text: String = shown.iter().map(|it| diagnostic(workspace, it) + "\n\n").collect();
    if diagnostics.len() > shown.len() {
        let more = diagnostics.len() - shown.len();
        text += &format!("and {more} more; `--format json` lists them all\n");
    }
    text
}

type Mark<'a> = (AnnotationKind, Span, &'a str);

fn diagnostic(workspace: &Workspace, diagnostic: &Diagnostic) -> String {
    let level = match diagnostic.severity {
        Severity::Error => Level::ERROR,
        Severity::Warning => Level::WARNING,
        Severity::Info => Level::INFO,
        Severity::Hint => Level::HELP.with_name("hint"),
    };
    let related =
        diagnostic.related.iter().map(|(at, text)| (AnnotationKind::Context, *at, &**text));
    let primary = (AnnotationKind::Primary, diagnostic.span, &*diagnostic.label);
    let mut files: Vec<(FileId, Vec<Mark<'_>>)> = vec![];
    for mark in [primary].into_iter().chain(related) {
        match files.iter_mut().find(|(file, _)| *file == mark.1.file) {
            Some((_, marks)) => marks.push(mark),
            None => files.push((mark.1.file, vec![mark])),
        }
    }
    let title = level.primary_title(&diagnostic.message).id(diagnostic.code.0);
    let snippets = files.iter().map(|(file, marks)| snippet(workspace, *file, marks));
    let notes = diagnostic.notes.iter().map(|note| Level::NOTE.no_name().message(note));
    Renderer::styled().render(&[title.elements(snippets).elements(notes)])
}

pub(super) fn snippet<'a>(
    workspace: &'a Workspace,
    file: FileId,
    marks: &[Mark<'a>],
) -> Element<'a> {
    let (text, lines) = (workspace.snapshot().text(file), workspace.snapshot().line_index(file));
    let marked = marks.iter().map(|mark| mark.1.range).fold(marks[0].1.range, TextRange::cover);
    let [first, last] = [marked.start(), marked.end()].map(|offset| lines.line_col(offset).line);
    let shown =
        [first, last].into_iter().filter_map(|it| lines.line(it)).fold(marked, TextRange::cover);
    if text.is_empty() || usize::from(shown.len()) > LONGEST_SNIPPET {
        let line = lines.line_col(marks[0].1.range.start()).line as usize + 1;
        return Origin::path(workspace.name(file)).line(line).into();
    }
    let annotations = marks.iter().map(|&(kind, span, label)| {
        kind.span((span.range - shown.start()).into()).label((!label.is_empty()).then_some(label))
    });
    let snippet = Snippet::source(&text[shown]).line_start(first as usize + 1);
    snippet.path(workspace.name(file)).annotations(annotations).into()
}
