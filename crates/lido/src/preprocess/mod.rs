//! The C preprocessor, which Eli runs on each `.lido` file by itself. It works on anchored tokens.

mod condition;
mod macros;

use std::path::{Path, PathBuf};

use ag_frontend::{
    Anchor, Code, Diagnostic, Dialect, FileId, Reference, Role, Sources, Target, limits,
};
use ag_syntax::{Kind, MAX_NESTING, TextSize};
use smol_str::SmolStr;

use self::condition::Fault;
use self::macros::Macros;
use crate::project::Settings;
use crate::syntax::ast::Specification;
use crate::syntax::directive::{Action, Condition, Line, Macro};
use crate::syntax::{self, FileItems, INCLUDED, Lexeme};

/// What preprocessing the files of one grammar finds besides their text.
#[derive(Default)]
pub(crate) struct Findings {
    pub files: Vec<(FileId, Dialect)>,
    pub diagnostics: Vec<Diagnostic>,
    pub references: Vec<Reference>,
    /// Tokens read and produced so far, which `limits::EXPANSION` bounds.
    work: usize,
}

/// Why a file cannot be preprocessed to its end.
struct Stop(Code, Anchor, String);

pub(crate) fn items(sources: &dyn Sources, file: FileId, dialect: Dialect) -> &FileItems {
    sources.items(file, dialect).get().expect("a file is parsed by the front end that asks for it")
}

/// The file that `#include` finds: beside the including one, else in a folder given with `-I`.
pub(crate) fn find_include(
    sources: &dyn Sources,
    from: FileId,
    path: &str,
    folders: &[PathBuf],
) -> Option<FileId> {
    let beside = sources.path(from).parent().unwrap_or(Path::new(""));
    let folders = std::iter::once(beside).chain(folders.iter().map(PathBuf::as_path));
    folders.map(|folder| sources.file(&folder.join(path))).find(|&file| sources.exists(file))
}

/// `None` if the file needs no preprocessing.
pub(crate) fn preprocess(
    sources: &dyn Sources,
    file: FileId,
    settings: &Settings,
    findings: &mut Findings,
) -> Option<Specification> {
    let items = items(sources, file, Dialect::default());
    if items.directives.is_empty() && settings.defines.is_empty() && settings.preludes.is_empty() {
        return None;
    }
    let start = Anchor::start_of(file, Dialect::default());
    let predefined: Vec<_> = settings.defines.iter().map(|text| predefine(text, start)).collect();
    let macros = Macros::new(predefined.iter().map(|(name, definition)| (&**name, definition)));
    let (output, open_files) = (vec![], vec![file]);
    let mut run = Run { sources, settings, findings, macros, output, open_files, lost_text: false };
    let mut preludes = settings.preludes.iter().map(|path| sources.file(path));
    let outcome =
        preludes.try_for_each(|prelude| run.included(prelude)).and_then(|()| run.file(file, items));
    let Run { output, lost_text, .. } = run;
    if let Err(Stop(code, anchor, message)) = outcome {
        if findings.diagnostics.iter().all(|diagnostic| diagnostic.message != message) {
            findings.diagnostics.push(Diagnostic::error(code, anchor, message));
        }
        return Some(Specification { damaged: true, ..Specification::default() });
    }
    let (mut specification, errors) = syntax::parse_expanded(&output);
    specification.damaged |= lost_text;
    // The tree of a file without directives has reported its errors already.
    let errors = errors.into_iter().filter(|_| !items.has_syntax_errors);
    findings.diagnostics.extend(errors.map(|(at, text)| Diagnostic::error(Code::SYNTAX, at, text)));
    Some(specification)
}

/// The macro of `-DNAME` or `-DNAME=TEXT`.
fn predefine(definition: &str, anchor: Anchor) -> (SmolStr, Macro) {
    let (name, text) = definition.split_once('=').unwrap_or((definition, "1"));
    let tokens = syntax::lexer::lex(text).0;
    let words = syntax::ranges(&tokens, TextSize::new(0)).filter(|(kind, _)| !kind.is_trivia());
    let body = words.map(|(kind, range)| Lexeme::new(kind, &text[range], anchor)).collect();
    (name.into(), Macro { parameters: None, body })
}

struct Run<'a> {
    sources: &'a dyn Sources,
    settings: &'a Settings,
    findings: &'a mut Findings,
    macros: Macros<'a>,
    output: Vec<Lexeme>,
    open_files: Vec<FileId>,
    lost_text: bool,
}

/// An `#if` whose `#endif` is still to come.
struct Branch {
    anchor: Anchor,
    is_active: bool,
    /// No later branch can be active.
    is_settled: bool,
}

impl<'a> Run<'a> {
    fn file(&mut self, file: FileId, items: &'a FileItems) -> Result<(), Stop> {
        let (mut branches, mut position) = (Vec::<Branch>::new(), 0);
        for line in items.directives.iter().map(Some).chain([None]) {
            let end = line.map_or(items.lexemes.len(), |line| line.position);
            let is_active = branches.last().is_none_or(|branch| branch.is_active);
            if is_active {
                let text = &items.lexemes[position..end];
                self.macros.expand(text, &mut self.output, &mut self.findings.work)?;
            }
            position = end;
            let Some(line) = line else { break };
            macros::spend(&mut self.findings.work, 1, line.anchor)?;
            match &line.action {
                Action::If(condition) => {
                    let holds = is_active && self.holds(condition, line.anchor)?;
                    let is_settled = holds || !is_active;
                    branches.push(Branch { anchor: line.anchor, is_active: holds, is_settled });
                }
                Action::ElseIf(_) | Action::Else | Action::EndIf => {
                    self.next_branch(line, &mut branches)?;
                }
                _ if !is_active => {}
                Action::Include { path, anchor } => self.include(file, path, *anchor)?,
                Action::Define(name, definition) => self.macros.define(name, definition),
                Action::Undefine(name) => self.macros.undefine(name),
                Action::Fault(message) => self.error(Code::SYNTAX, line.anchor, message),
            }
        }
        if let Some(branch) = branches.last() {
            self.error(Code::SYNTAX, branch.anchor, "this conditional has no `#endif`");
            self.lost_text = true;
        }
        Ok(())
    }

    fn next_branch(&mut self, line: &Line, branches: &mut Vec<Branch>) -> Result<(), Stop> {
        let Some(mut branch) = branches.pop() else {
            self.error(Code::SYNTAX, line.anchor, "there is no open `#if` for this");
            return Ok(());
        };
        branch.is_active = match &line.action {
            Action::EndIf => return Ok(()),
            _ if branch.is_settled => false,
            Action::ElseIf(condition) => self.holds(condition, line.anchor)?,
            _ => true,
        };
        branch.is_settled |= branch.is_active;
        branches.push(branch);
        Ok(())
    }

    fn holds(&mut self, condition: &Condition, anchor: Anchor) -> Result<bool, Stop> {
        let holds = match condition {
            Condition::Defined(name, _) if name.is_empty() => Err(Fault::Malformed),
            Condition::Defined(name, wanted) => Ok(self.macros.is_defined(name) == *wanted),
            Condition::Expression(written) => {
                macros::spend(&mut self.findings.work, written.len(), anchor)?;
                let (tested, mut expanded) =
                    (condition::test_macros(written, &self.macros), vec![]);
                self.macros.expand(&tested, &mut expanded, &mut self.findings.work)?;
                condition::evaluate(&expanded).map(|value| value != 0)
            }
        };
        if let Err(fault) = &holds {
            let message = match fault {
                Fault::Malformed => "this condition cannot be evaluated".to_owned(),
                Fault::TooDeep => {
                    format!("this condition nests more than {MAX_NESTING} levels deep")
                }
            };
            self.error(Code::SYNTAX, anchor, message);
            self.lost_text = true;
        }
        Ok(holds.unwrap_or(false))
    }

    fn include(&mut self, from: FileId, path: &str, anchor: Anchor) -> Result<(), Stop> {
        // Looking for a file costs as much as many tokens.
        macros::spend(&mut self.findings.work, 100, anchor)?;
        let Some(file) = find_include(self.sources, from, path, &self.settings.include_folders)
        else {
            self.error(Code::MISSING_INCLUDE, anchor, format!("cannot find `{path}`"));
            self.lost_text = true;
            return Ok(());
        };
        let reference = Reference { anchor, target: Target::File(file), role: Role::Use };
        if !self.findings.references.contains(&reference) {
            self.findings.references.push(reference);
        }
        // A guarded file may well include itself once.
        if self.open_files.iter().filter(|&&open| open == file).count() > 1 {
            return Err(Stop(Code::CYCLIC_INCLUDE, anchor, format!("`{path}` includes itself")));
        }
        if self.open_files.len() > limits::INCLUDE_DEPTH {
            let message = format!("includes nest more than {} deep", limits::INCLUDE_DEPTH);
            return Err(Stop(Code::LIMIT, anchor, message));
        }
        self.included(file)
    }

    fn included(&mut self, file: FileId) -> Result<(), Stop> {
        if !self.findings.files.contains(&(file, INCLUDED)) {
            self.findings.files.push((file, INCLUDED));
        }
        self.open_files.push(file);
        self.file(file, items(self.sources, file, INCLUDED))?;
        self.open_files.pop();
        Ok(())
    }

    fn error(&mut self, code: Code, anchor: Anchor, message: impl Into<String>) {
        self.findings.diagnostics.push(Diagnostic::error(code, anchor, message));
    }
}
